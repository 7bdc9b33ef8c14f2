/** A panel with what surrounds it: title, buttons, controls, drawer and legend. */

import { busyNote, button, type Control, row, WAITING } from "../controls/control";
import { ICONS } from "../controls/icons";
import { distinct, type LegendItem, showLegend } from "../controls/legend";
import { menu } from "../controls/select";
import { toggle } from "../controls/toggle";
import { panelSpecs } from "../state/panels";
import { same } from "../state/store";
import { el, fill } from "../view/dom";
import { attachGestures } from "../view/gestures";
import type { Panel } from "../view/panel";
import { savePicture } from "./picture";

const GESTURES =
  "Drag to pan. Zoom with the wheel after a click, or with Ctrl; double-click to reset. Click, " +
  "box or lasso to select: Shift adds, Alt takes away, Escape clears.";

export function legendOf(panel: Panel): LegendItem[] {
  return distinct(panel.layers.flatMap((layer) => layer.legend?.(panel) ?? []));
}

function viewMenu(panel: Panel): Control {
  const { presets } = panel.store.setup;
  return menu(panel, {
    name: "panels",
    label: `View of panel ${panel.index + 1}`,
    bare: true,
    options: Object.entries(presets).map(([view, { title }]): [string, string] => [view, title]),
    read: () => panel.view,
    write(view) {
      const { background, layers } = presets[view];
      return { view, background, layers };
    },
  });
}

function layerToggles(panel: Panel): Control[] {
  if (panel.preset.space !== "lattice") return [];
  const shown = () => panel.get("layers");
  const toggles = panel.available.flatMap(({ name: value, title, applies }) =>
    title && (applies?.(panel) ?? true)
      ? toggle(panel, {
          name: "layers",
          value,
          label: title,
          read: () => shown().includes(value),
          write: (on) => ({
            layers: on ? [...shown(), value] : shown().filter((v) => v !== value),
          }),
        })
      : [],
  );
  const all = row({ name: "layers" }, ...toggles);
  all.element.className = "sw-layers";
  return [all];
}

function headerButtons(
  panel: Panel,
  open: (part: string) => Partial<Parameters<typeof button>[0]>,
) {
  const { store, index } = panel;
  const enlarged = () => store.get("enlarged") === index;
  const opener = (name: string, label: string, icon: string) =>
    button({ name, label, icon, action() {}, ...open(name) });
  return row(
    { name: "buttons" },
    opener("help", "How to read this view", ICONS.help),
    button({
      name: "save",
      label: "Save as PNG",
      icon: ICONS.save,
      action: () => savePicture(panel, legendOf(panel)),
    }),
    opener("settings", "More settings", ICONS.settings),
    button({
      name: "enlarged",
      label: "Enlarge",
      icon: ICONS.enlarge,
      when: () => panelSpecs(store).length > 1,
      pressed: enlarged,
      action: () => store.set({ enlarged: enlarged() ? null : index }),
    }),
  );
}

export function controlsOf(panel: Panel): Control[] {
  return panel.layers.toReversed().flatMap((layer) => layer.controls?.(panel) ?? []);
}

/** An Explorer has these once, below its panels. All but a background hold for every panel. */
export function isShared(panel: Panel, { name, place }: Control): boolean {
  return !panel.roomy && place === "main" && name !== "background";
}

/** `tools` is the toolbar, where the view has no other place for it. */
export function panelBox(panel: Panel, tools?: HTMLElement): HTMLElement {
  const { store, signal, preset, index } = panel;
  const isOpen = (part: string) => same(store.get("$open"), { panel: index, part });
  const buttons = headerButtons(panel, (part) => ({
    pressed: () => isOpen(part),
    action: () => store.show({ $open: isOpen(part) ? undefined : { panel: index, part } }),
  }));
  /** Beside a side panel, help and settings lie over it, and need a title and a way out. */
  const heading = (text: string, part: string) => {
    const close = button({
      name: "close",
      label: "Close",
      icon: ICONS.close,
      action() {
        store.show({ $open: undefined });
        buttons.element.querySelector<HTMLElement>(`[name=${part}]`)?.focus();
      },
    });
    return el("div", "header heading", el("span", "title", text), close.element);
  };
  const drawerHeading = heading(`${preset.title}: settings`, "settings");
  const views = store.setup.view ? undefined : viewMenu(panel);
  const busy = busyNote();
  const help = el(
    "div",
    "help",
    heading(preset.title, "help"),
    el("p", "", preset.help),
    el("p", "note", GESTURES),
  );
  const [controls, drawer, legend] = ["controls", "drawer", "legend"].map((name) =>
    el("div", name),
  );
  const title = views?.element ?? el("span", "title", preset.title);
  const box = el(
    "div",
    panel.roomy ? "panel roomy" : "panel",
    el("div", "header", title, busy, tools, buttons.element),
    help,
    el("div", preset.always_dark ? "body night" : "body", panel.stage.element, legend),
    controls,
    drawer,
  );
  box.dataset.view = panel.view;
  attachGestures(panel);

  const made = new Map<string, Control>();
  let current: Control[] = [];
  const arrange = () => {
    const own = controlsOf(panel).filter((one) => !isShared(panel, one));
    // An input that stays is kept, so that it keeps the focus.
    for (const one of [...own, ...layerToggles(panel)])
      if (!made.has(one.name)) made.set(one.name, one);
    const names = new Set([...own.map((one) => one.name), "layers"]);
    current = [...names].flatMap((name) => made.get(name) ?? []);
    const inSight = ({ place }: Control) => place === "main" || (place === "roomy" && panel.roomy);
    const focused = box.querySelector<HTMLElement>(":focus");
    const mainFirst = current.toSorted((a, b) => +(b.place === "main") - +(a.place === "main"));
    fill(controls, ...mainFirst.filter(inSight).map((one) => one.element));
    fill(
      drawer,
      drawerHeading,
      ...current.filter((one) => !inSight(one)).map((one) => one.element),
    );
    focused?.focus({ preventScroll: true });
  };
  store.watch(() => {
    panel.memo.of("controls", [panel.get("layers").join()], arrange);
    help.hidden = !isOpen("help");
    drawer.hidden = !isOpen("settings");
    for (const one of [buttons, views, ...current]) one?.sync();
    busy.textContent = store.live && panel.missing().length ? WAITING : "";
  }, signal);
  store.watch(() => {
    showLegend(
      legend,
      legendOf(panel).filter((item) => panel.roomy || !item.shared),
    );
  }, signal);
  return box;
}
