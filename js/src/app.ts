/** A whole view on any model: its panels, and what they share. */
import { type Control, row } from "./controls/control";
import { distinct, type LegendItem, showLegend } from "./controls/legend";
import { LAYERS } from "./generated/layers";
import { clusterControls } from "./layers/units/cluster_controls";
import { inspector } from "./parts/inspector";
import { itemCard } from "./parts/item";
import { controlsOf, isShared, legendOf, panelBox } from "./parts/panel_box";
import { codeBox } from "./parts/python_code";
import { adviceLine, errorLine, statusLine } from "./parts/status";
import { toolbar } from "./parts/toolbar";
import { transport } from "./parts/transport";
import { sidePanel } from "./side/side_panel";
import { joinGroups } from "./state/linking";
import { Memo } from "./state/memo";
import { panelSpecs } from "./state/panels";
import { type Model, Store } from "./state/store";
import { el, fill } from "./view/dom";
import { Panel } from "./view/panel";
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
  /** For the menu of methods and k. */
  clusters: HTMLElement;
}

/** The panel that gets most room: the one in which the rows themselves are seen. */
function leadOf(panels: Panel[]): Panel | undefined {
  const named = (view: string) => panels.find((panel) => panel.view === view);
  const lead = named("image") ?? named("prototypes") ?? named("sky");
  return panels.length === 3 || panels.length === 4 ? lead : undefined;
}

/** Two pictures that are nearly square fill a wide room, and leave half of a square one empty. */
function isBanner(lead: Panel): boolean {
  const shape = lead.view === "image" && lead.latest("image")?.shape;
  return !!shape && shape[1] > 0.75 * shape[0] && shape[1] < 1.25 * shape[0];
}

/** The main controls of all panels, each once. */
function sharedControls(store: Store, panels: Panel[], signal: AbortSignal): HTMLElement {
  const bar = el("div", "controls");
  const memo = new Memo();
  store.watch(() => {
    const controls = memo.of("controls", [panels.map((one) => one.get("layers")).join(";")], () => {
      const all = panels.flatMap((one) => controlsOf(one).filter((own) => isShared(one, own)));
      const once = all.filter((one, at) => all.findIndex(({ name }) => name === one.name) === at);
      fill(bar, ...once.map((one) => one.element));
      return once;
    });
    for (const one of controls) one.sync();
  }, signal);
  return bar;
}

function buildPanels(store: Store, slots: Slots, shown: [number, string][], signal: AbortSignal) {
  const roomy = shown.length === 1;
  const panels = shown.map(([index, view]) => new Panel(store, LAYERS, index, view, roomy, signal));
  const tools = toolbar(store, panels);
  const controls: Control[] = [tools];
  if (store.setup.view) {
    fill(slots.grid, panelBox(panels[0], tools.element));
  } else {
    const lattice = panels.find((panel) => panel.preset.space === "lattice") ?? panels[0];
    const clusters = row({ name: "clusters" }, ...clusterControls(lattice));
    clusters.element.className = "sw-controls";
    controls.push(clusters);
    const [legend, lead] = [el("div", "legend"), leadOf(panels)];
    const boxes = panels.map((panel) => panelBox(panel));
    if (lead) boxes[panels.indexOf(lead)].classList.add("sw-lead");
    store.watch(() => {
      if (lead) boxes[panels.indexOf(lead)].classList.toggle("sw-banner", isBanner(lead));
    }, signal);
    fill(slots.tools, tools.element);
    fill(slots.grid, ...boxes);
    fill(slots.clusters, clusters.element);
    fill(slots.shared, legend, sharedControls(store, panels, signal));
    store.watch(() => {
      const items = roomy ? [] : panels.toReversed().flatMap(legendOf);
      const isSaid = (item: LegendItem) => item.onCards && store.get("side_panel");
      showLegend(legend, distinct(items.filter((item) => item.shared && !isSaid(item))));
    }, signal);
  }
  slots.grid.dataset.panels = String(panels.length);
  store.watch(() => {
    for (const one of controls) one.sync();
  }, signal);
}

/** Puts what surrounds the panels in the side panel, or where there is none, below them. */
function arrange(store: Store, slots: Slots, root: HTMLElement): void {
  const isExplorer = !store.setup.view;
  const [views, main] = [el("div", "views", slots.grid), el("div", "main")];
  const reading = [itemCard(store), inspector(store)];
  const advice = isExplorer && !store.has("recording") && adviceLine(store);
  root.append(main);
  let life = new AbortController();
  store.signal.addEventListener("abort", () => life.abort());
  store.watch(() => {
    const hasSide = !!store.get("side_panel");
    root.classList.toggle("sw-with-side", hasSide);
    root.classList.toggle("sw-fitted", hasSide && store.get("height") === null);
    store.memo.of("side panel", [hasSide], () => {
      life.abort();
      life = new AbortController();
      if (hasSide) {
        fill(views, slots.grid, slots.shared);
        return fill(main, views, sidePanel(store, slots.clusters, reading, life.signal));
      }
      fill(
        views,
        advice,
        slots.grid,
        isExplorer && el("div", "below", slots.shared, slots.clusters),
      );
      fill(main, views, ...reading);
    });
  });
}

export function mount(model: Model, host: HTMLElement, { live, signal }: Options): void {
  const store = new Store(model, live, signal);
  const slots: Slots = {
    tools: el("div"),
    grid: el("div", "grid"),
    shared: el("div", "shared"),
    clusters: el("div", "cluster-controls"),
  };
  const isPlayer = store.has("recording");
  const isExplorer = !store.setup.view;
  const root = el(
    "div",
    "root",
    isExplorer && el("div", "header top", statusLine(store), slots.tools),
    errorLine(store),
    codeBox(store),
    isPlayer && transport(store),
  );
  arrange(store, slots, root);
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
