/** Cutting clusters out of CONN by hand. */

import { button, type Control, control, row } from "../../controls/control";
import { ICONS } from "../../controls/icons";
import { slider } from "../../controls/slider";
import { textbox } from "../../controls/textbox";
import type { Cut } from "../../maths/cuts";
import { handCutGroups } from "../../state/clusters";
import type { Values } from "../../state/data";
import { members, selectedUnits } from "../../state/selection";
import type { Store } from "../../state/store";
import { el } from "../../view/dom";
import { canRedo, canUndo, checkpoint, edit, redo, undo } from "../../view/history";
import { latticeOf } from "../../view/lattice";
import type { Tool } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { linkAt, linksAcross, shownLinks } from "./link_geometry";

const MOST_TARGETS = 50;

const cutsOf = (store: Store) => store.get("cuts");
const withCuts = (cuts: Cut[]): Values => ({ cuts, cluster_method: "cuts", show_clusters: true });

function add(store: Store, steps: Cut[]): void {
  if (steps.length) edit(store, withCuts([...cutsOf(store), ...steps]));
}

function cutLinks(panel: Panel, numbers: number[]): void {
  const links = shownLinks(panel)?.links;
  if (links)
    add(
      panel.store,
      numbers.map((link) => [links.start[link], links.end[link]]),
    );
}

export const cutTool: Tool = {
  name: "cut",
  title: "Cut links: click one, or draw across several",
  icon: ICONS.cut,
  click(panel, frame, at) {
    const link = linkAt(panel, at, 6 / frame.scale);
    if (link !== undefined) cutLinks(panel, [link]);
  },
  stroke: (panel, path) => cutLinks(panel, linksAcross(panel, path)),
};

export function historyButtons(store: Store): Control[] {
  return [
    button({
      name: "undo",
      label: "Undo",
      icon: ICONS.undo,
      enabled: () => canUndo(store),
      action: () => undo(store),
    }),
    button({
      name: "redo",
      label: "Redo",
      icon: ICONS.redo,
      enabled: () => canRedo(store),
      action: () => redo(store),
    }),
  ];
}

function weakestSlider(panel: Panel): Control {
  const { store } = panel;
  const total = () => panel.latest("links")?.start.length ?? 0;
  return slider(panel, {
    name: "cuts",
    label: "Cut weakest",
    range: () => [0, total(), 1],
    read: () => cutsOf(store).find((step) => "weakest" in step)?.weakest ?? 0,
    start: () => checkpoint(store, withCuts([])),
    write(weakest) {
      const others = cutsOf(store).filter((step) => !("weakest" in step));
      return withCuts(weakest ? [{ weakest, binning: panel.get("binning") }, ...others] : others);
    },
  });
}

/** For each group that the selection touches, its unit nearest to the group's middle. */
function touchedGroups(store: Store): number[] {
  const units = handCutGroups(store)?.units ?? [];
  const { x, y } = latticeOf(store);
  const touched = new Set(members(selectedUnits(store).mask).map((unit) => units[unit]));
  const own = new Map<number, number[]>([...touched].filter((g) => g >= 0).map((g) => [g, []]));
  for (let unit = 0; unit < units.length; unit++) own.get(units[unit])?.push(unit);
  return [...own.values()].map((all) => {
    const [mx, my] = [x, y].map((axis) => all.reduce((sum, u) => sum + axis[u], 0) / all.length);
    const gap = (u: number) => Math.hypot(x[u] - mx, y[u] - my);
    return all.reduce((best, u) => (gap(u) < gap(best) ? u : best));
  });
}

function assignMenu(store: Store): Control {
  const menu = Object.assign(el("select"), {
    name: "assign",
    ariaLabel: "Assign the selected units to a group",
  });
  menu.addEventListener("change", () => {
    const units = Array.from(handCutGroups(store)?.units ?? []);
    const to = menu.value === "new" ? null : units.indexOf(Number(menu.value));
    add(store, [{ assign: members(selectedUnits(store).mask), to }]);
    menu.selectedIndex = 0;
  });
  return control({ name: "assign", label: "" }, menu, () => {
    const names = handCutGroups(store)?.names.slice(0, MOST_TARGETS) ?? [];
    const groups = names.map(
      (name, group) => new Option(name === String(group) ? `Group ${name}` : name, String(group)),
    );
    menu.replaceChildren(new Option("Assign to…", ""), new Option("A new group", "new"), ...groups);
  });
}

function groupEditor(panel: Panel): Control {
  const { store } = panel;
  const touched = () => {
    const inputs = [handCutGroups(store), selectedUnits(store)];
    return panel.memo.of("touched groups", inputs, () => touchedGroups(store));
  };
  const cutting = () =>
    store.get("cluster_method") === "cuts" && (panel.roomy || store.get("show_clusters"));
  return row(
    { name: "groups", place: "main", when: () => cutting() && selectedUnits(store).count },
    textbox({
      name: "group_name",
      label: "Name this group",
      when: () => touched().length === 1,
      read() {
        const groups = handCutGroups(store);
        const group = groups?.units[touched()[0]] ?? -1;
        return groups && groups.names[group] !== String(group) ? groups.names[group] : "";
      },
      commit: (name) => name.trim() && add(store, [{ name: name.trim(), unit: touched()[0] }]),
    }),
    button({
      name: "merge",
      label: "Merge groups",
      hint: "Merge the groups that the selection touches",
      when: () => touched().length > 1,
      action: () =>
        add(
          store,
          touched()
            .slice(1)
            .map((unit) => ({ merge: [touched()[0], unit] })),
        ),
    }),
    assignMenu(store),
  );
}

export function cutControls(panel: Panel): Control[] {
  const { store } = panel;
  const hidden = () => {
    const shown = shownLinks(panel);
    return shown ? shown.visible.map((on, link) => +!(on || shown.cut[link])) : new Uint8Array();
  };
  const cutting = row(
    {
      name: "cutting",
      place: "main",
      when: () => panel.roomy || store.get("$tool") === "cut" || cutsOf(store).length,
    },
    weakestSlider(panel),
    ...historyButtons(store),
    button({
      name: "cut_hidden",
      label: "Cut hidden",
      hint: "Cut the links that are hidden now, so that they no longer join groups",
      when: () => hidden().includes(1),
      action: () => cutLinks(panel, members(hidden())),
    }),
    button({
      name: "clear_cuts",
      label: "Reset",
      hint: "Take back all cuts",
      when: () => cutsOf(store).length,
      action: () => edit(store, { cuts: [] }),
    }),
  );
  return [cutting, groupEditor(panel)];
}
