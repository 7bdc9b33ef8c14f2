/** A whole view on any model: its panels, and what they share. */
import { type Control, row } from "./controls/control";
import { distinct, showLegend } from "./controls/legend";
import { LAYERS } from "./generated/layers";
import { clusterControls } from "./layers/units/clusters";
import { inspector } from "./parts/inspector";
import { itemCard } from "./parts/item";
import { legendOf, panelBox } from "./parts/panel_box";
import { codeBox } from "./parts/python_code";
import { adviceLine, errorLine, statusLine } from "./parts/status";
import { toolbar } from "./parts/toolbar";
import { transport } from "./parts/transport";
import { joinGroups } from "./state/linking";
import { type Model, Store } from "./state/store";
import { el, fill } from "./view/dom";
import { Panel, panelSpecs } from "./view/panel";
import { followHostTheme, themeOf } from "./view/theme";

interface Options {
  /** Whether Python stands behind the model. */
  live: boolean;
  /** Aborting it removes the view and frees all that it holds. */
  signal: AbortSignal;
}

interface Slots {
  tools: HTMLElement;
  grid: HTMLElement;
  shared: HTMLElement;
}

function buildPanels(store: Store, slots: Slots, shown: [number, string][], signal: AbortSignal) {
  const roomy = shown.length === 1;
  const panels = shown.map(([index, view]) => new Panel(store, LAYERS, index, view, roomy, signal));
  const tools = toolbar(store, panels);
  const controls: Control[] = [tools];
  if (store.setup.view) {
    fill(slots.grid, panelBox(panels[0], tools.element));
  } else {
    const lead = panels.find((panel) => panel.preset.space === "lattice") ?? panels[0];
    const clusters = row({ name: "clusters" }, ...clusterControls(lead));
    clusters.element.className = "sw-controls";
    controls.push(clusters);
    const legend = el("div", "legend");
    fill(slots.tools, tools.element);
    fill(slots.grid, ...panels.map((panel) => panelBox(panel)));
    fill(slots.shared, legend, clusters.element);
    store.watch(() => {
      const items = roomy ? [] : panels.toReversed().flatMap(legendOf);
      showLegend(legend, distinct(items.filter((item) => item.shared)));
    }, signal);
  }
  slots.grid.dataset.panels = String(panels.length);
  store.watch(() => {
    for (const one of controls) one.sync();
  }, signal);
}

export function mount(model: Model, host: HTMLElement, { live, signal }: Options): void {
  const store = new Store(model, live, signal);
  const slots: Slots = { tools: el("div"), grid: el("div", "grid"), shared: el("div", "shared") };
  const isPlayer = store.has("recording");
  const isExplorer = !store.setup.view;
  const root = el(
    "div",
    "root",
    isExplorer && el("div", "header top", statusLine(store), slots.tools),
    isExplorer && !isPlayer && adviceLine(store),
    errorLine(store),
    codeBox(store),
    isPlayer && transport(store),
    slots.grid,
    isExplorer && slots.shared,
    itemCard(store),
    inspector(store),
  );
  // This keeps JupyterLab's shortcuts out of the view. It looks at the focused element first.
  root.addEventListener("focusin", ({ target }) => {
    (target as HTMLElement).dataset.lmSuppressShortcuts = "true";
  });
  host.append(root);
  joinGroups(store);

  const checkTheme = followHostTheme(store, root);
  checkTheme();
  // A host may attach the view to the page only after it is rendered.
  const observer = new ResizeObserver(checkTheme);
  observer.observe(root);
  store.watch(() => {
    root.dataset.theme = themeOf(store).dark ? "dark" : "light";
    root.dataset.tool = store.get("$tool") ?? "pan";
  });

  let panelLife = new AbortController();
  store.watch(() => {
    const all = panelSpecs(store).map(({ view }, index): [number, string] => [index, view]);
    const enlarged = isExplorer && all[store.get("enlarged") ?? -1];
    const shown = enlarged ? [enlarged] : all;
    store.memo.of("panels", [shown.join()], () => {
      panelLife.abort();
      panelLife = new AbortController();
      buildPanels(store, slots, shown, panelLife.signal);
    });
  });
  signal.addEventListener("abort", () => {
    panelLife.abort();
    observer.disconnect();
    root.remove();
  });
}
