/** The colours that `color_by` gives to rows and units. */

import type { LegendItem } from "../controls/legend";
import type { Feeds } from "../generated/contract";
import { look } from "../generated/look";
import type { Categories, FeedName, Scaled } from "../state/data";
import type { Numbers } from "../state/wire";
import { within } from "./format";
import type { Panel } from "./panel";
import { categoryColor, categoryIndex, level, palettes, ramp } from "./theme";

export interface Coloring {
  colors: string[];
  /** Indices into `colors`; past them where the value is missing. */
  rows: Uint8Array;
  units: Uint8Array;
  feed: Feeds["colors"];
}

const MOST_KEYS = look.common.most_keys;

export function coloringOf(panel: Panel): Coloring | undefined {
  const feed = panel.get("color_by") === null ? undefined : panel.latest("colors");
  if (!feed) return undefined;
  const { theme } = panel;
  return panel.memo.of("coloring", [feed, theme], () => {
    const categorical = "codes" in feed;
    const index = categorical ? (code: number) => categoryIndex(theme, code) : level;
    const indices = (values: Numbers) =>
      new Uint8Array(values.length).map((_, i) => index(values[i]));
    return {
      colors: categorical ? theme.categories : ramp(theme.dark ? palettes.starHeat : palettes.heat),
      rows: indices(categorical ? feed.codes : feed.shares),
      units: indices(feed.units),
      feed,
    };
  });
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
  if (!coloring) return [];
  const { feed, colors } = coloring;
  return [
    "codes" in feed
      ? categoryLegend(panel, feed)
      : rampLegend(feed.name, colors, feed.low, feed.high),
  ];
}

export function coloringNeeds(panel: Panel): FeedName[] {
  return panel.get("color_by") === null ? [] : ["colors"];
}
