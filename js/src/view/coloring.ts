/** The colours that `color_by`, or else the clusters, give to rows and units. */

import { scaleLegend } from "../controls/color_scale";
import type { LegendItem } from "../controls/legend";
import type { Feeds } from "../generated/contract";
import { look } from "../generated/look";
import { type ColorScale, limitsFor, plainScale } from "../maths/color_scale";
import { clusterColors } from "../state/cluster_colors";
import type { Categories, FeedName, Scaled } from "../state/data";
import { panelSpecs } from "../state/panels";
import type { Store } from "../state/store";
import type { Numbers } from "../state/wire";
import type { CellColors } from "./cells";
import { within } from "./format";
import type { Panel } from "./panel";
import { categoryColor, categoryIndex, NONE, palettes } from "./theme";

export interface Coloring {
  colors: string[];
  /** Indices into `colors`; past them where the value is missing. */
  rows: Uint8Array;
  units: Uint8Array;
  feed: Feeds["colors"];
  /** Only for numbers. */
  scale?: ColorScale;
}

const MOST_KEYS = look.common.most_keys;

/** The stars take their clusters' colours where nothing else colours them. */
function byCluster({ store }: Panel): Feeds["colors"] | undefined {
  const units = store.get("show_clusters") ? clusterColors(store)?.units : undefined;
  if (!units) return undefined;
  const { bmu } = store.map;
  return store.memo.of("rows by cluster", [units, bmu], () => {
    const codes = new Int16Array(bmu.length);
    for (let row = 0; row < bmu.length; row++) codes[row] = units[bmu[row]] ?? -1;
    return { name: "", categories: [], codes, units };
  });
}

export function coloringOf(panel: Panel): Coloring | undefined {
  const feed = panel.get("color_by") === null ? byCluster(panel) : panel.latest("colors");
  if (!feed) return undefined;
  const { theme } = panel;
  const stops = theme.dark || hasSky(panel.store) ? palettes.starHeat : palettes.heat;
  const limits = limitsFor(panel.get("color_limits"), feed.name, true);
  return panel.memo.of("coloring", [feed, theme, stops, String(limits)], () => {
    const categorical = "codes" in feed;
    const scale = categorical ? undefined : plainScale(feed, limits, stops);
    const index = scale?.level ?? ((code: number) => categoryIndex(theme, code));
    const indices = (values: Numbers) =>
      new Uint8Array(values.length).map((_, i) => index(values[i]));
    return {
      colors: scale?.colors ?? theme.categories,
      scale,
      rows: indices(categorical ? feed.codes : feed.shares),
      units: indices(feed.units),
      feed,
    };
  });
}

/** Beside a sky, every panel uses the ramp that reads on black, so that a value has one colour. */
export function hasSky(store: Store): boolean {
  return panelSpecs(store).some(({ view }) => store.setup.presets[view].always_dark);
}

/** A tint would distort a background's colours, but a U-matrix under marks can be grey. */
export function canBeTinted(panel: Panel): boolean {
  const background = panel.get("background");
  const isRelief =
    background === "u_matrix" &&
    panel.get("colormap") === "auto" &&
    panel.shows(...look.background.pale_under);
  return panel.preset.space === "lattice" && (!background || isRelief);
}

/** What lies over the units: a column that was picked in the side panel, or the clusters. */
export function tintOf(panel: Panel): { cells: CellColors; opacity: number } | undefined {
  if (!canBeTinted(panel)) return undefined;
  const { store, theme, memo } = panel;
  const [column, labels] = [panel.get("color_by"), store.setup.defaults.color_by];
  const coloring =
    store.get("side_panel") && column !== null && column !== labels && coloringOf(panel);
  if (coloring) {
    const { feed, units, colors } = coloring;
    const only = isolatedCode(panel, feed);
    return memo.of("tint", [coloring, only], () => {
      const index = units.map((own, unit) => (only < 0 || feed.units[unit] === only ? own : NONE));
      return { cells: { index, colors }, opacity: look.clusters.column_opacity };
    });
  }
  const codes = panel.get("show_clusters") ? clusterColors(store)?.units : undefined;
  return (
    codes &&
    memo.of("tint", [codes, theme], () => {
      const index = Uint8Array.from(codes, (code) => categoryIndex(theme, code));
      return { cells: { index, colors: theme.categories }, opacity: look.clusters.tint_opacity };
    })
  );
}

/** The code of the category that the legend has isolated, or -1. */
export function isolatedCode(panel: Panel, column: Categories | Scaled | undefined): number {
  const isolated = panel.get("isolated");
  return column && "codes" in column && isolated !== null
    ? column.categories.indexOf(isolated)
    : -1;
}

export function categoryLegend(panel: Panel, column: Categories, firstColor = 0): LegendItem {
  const isolated = isolatedCode(panel, column);
  const { categories } = column;
  return {
    title: column.name,
    shared: true,
    note: categories.length > MOST_KEYS ? `and ${categories.length - MOST_KEYS} more` : undefined,
    keys: categories.slice(0, MOST_KEYS).map((label, code) => ({
      label,
      color: categoryColor(panel.theme, firstColor + code),
      shape: "dot",
      faded: isolated >= 0 && code !== isolated,
      pressed: code === isolated,
      action: () => panel.store.set({ isolated: code === isolated ? null : label }),
    })),
  };
}

export function rampLegend(title: string, colors: string[], low: number, high: number): LegendItem {
  return { title, ramp: { colors, low: within(low, low, high), high: within(high, low, high) } };
}

export function coloringLegend(panel: Panel): LegendItem[] {
  const coloring = coloringOf(panel);
  if (!coloring || panel.get("color_by") === null) return [];
  const { feed, scale } = coloring;
  if ("codes" in feed) return [categoryLegend(panel, feed)];
  return scale ? [{ ...scaleLegend(feed.name, scale), shared: true }] : [];
}

export function coloringNeeds(panel: Panel): FeedName[] {
  return panel.get("color_by") === null ? [] : ["colors"];
}
