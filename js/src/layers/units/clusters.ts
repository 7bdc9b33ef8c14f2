/** Clusters, tinted, outlined and named over any view. */

import type { LegendItem } from "../../controls/legend";
import { look } from "../../generated/look";
import { clusterColors, NEUTRAL } from "../../state/cluster_colors";
import { clustered, clusterFeed, clustersOf } from "../../state/clusters";
import { extentsOf, titlesOf, wordsFor } from "../../state/groups";
import { panelSpecs } from "../../state/panels";
import { maskOf, select as selectRows } from "../../state/selection";
import { fillCells, strokeBorders } from "../../view/cells";
import { canBeTinted, coloringLegend, coloringNeeds, tintOf } from "../../view/coloring";
import { clamped, count, shorten } from "../../view/format";
import type { Frame, Point } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Fact, Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { categoryColor, mix } from "../../view/theme";
import { ownClusterControls } from "./cluster_controls";

const MOST_KEYS = look.common.most_keys;

const shownClusters = (panel: Panel) => (clustered(panel) ? clustersOf(panel.store) : undefined);

/** Whether the background's own colours leave no room for those of the clusters. */
function hasStrongBackground(panel: Panel): boolean {
  const isOwn = [null, "clusters"].includes(panel.get("background"));
  return !(isOwn || canBeTinted(panel) || panel.shows("stars", "links"));
}

export function clusterLegend(panel: Panel): LegendItem[] {
  const { store, theme } = panel;
  const clusters = shownClusters(panel);
  if (!clusters) return [];
  const { units, centers } = clusters;
  const titles = titlesOf(store, clusters);
  const codes = hasStrongBackground(panel) ? undefined : clusterColors(store)?.clusters;
  const keys = titles.slice(0, MOST_KEYS).map((label, cluster) => ({
    label,
    color: categoryColor(theme, codes?.[cluster] ?? NEUTRAL),
    shape: "square" as const,
    action: () =>
      selectRows(store, { units: maskOf(units.length, (unit) => units[unit] === cluster) }),
  }));
  const note = titles.length > MOST_KEYS ? `and ${titles.length - MOST_KEYS} more` : undefined;
  const title = count(titles.length, "cluster");
  // Beside other panels, the legend is left to one that shows the colours.
  const items: LegendItem[] =
    codes || panel.roomy ? [{ title, keys, note, shared: true, onCards: true }] : [];
  if (!centers || panel.preset.space !== "lattice") return items;
  return [
    ...items,
    { title: "", shared: true, keys: [{ label: "Centre unit", color: theme.ink, shape: "dot" }] },
  ];
}

export function clusterFacts(panel: Panel, unit: number): Fact[] {
  const clusters = shownClusters(panel);
  const name = clusters && titlesOf(panel.store, clusters)[clusters.units[unit]];
  return name === undefined ? [] : [[panel.get("side_panel") ? "Group" : "Cluster", name]];
}

export const clusterNeeds = (panel: Panel) => (clustered(panel) ? [clusterFeed(panel.store)] : []);

export const clusterTint: Layer = {
  needs: (panel) => (panel.get("side_panel") ? coloringNeeds(panel) : []),
  legend: (panel) => (panel.get("side_panel") && tintOf(panel) ? coloringLegend(panel) : []),

  draw(panel, frame) {
    const tint = tintOf(panel);
    if (!tint) return;
    frame.ctx.globalAlpha = tint.opacity;
    fillCells(frame, latticeOf(panel.store), tint.cells);
  },
};

export const clusterOutlines: Layer = {
  needs: clusterNeeds,
  controls: ownClusterControls,
  legend: clusterLegend,
  facts: (panel, { unit, link }) => (link === undefined ? clusterFacts(panel, unit) : []),

  draw(panel, frame) {
    const clusters = shownClusters(panel);
    if (!clusters) return;
    const { ctx, theme } = frame;
    const [{ units }, lattice, style] = [clusters, latticeOf(panel.store), look.clusters];
    const stroke = (color: string, width: number) => {
      [ctx.strokeStyle, ctx.lineWidth] = [color, width];
      strokeBorders(frame, lattice, (unit, other) => {
        const isOnce = unit > other || lattice.toroid;
        return isOnce && units[unit] >= 0 && units[other] >= 0 && units[unit] !== units[other];
      });
    };
    const [width, isStrong] = [
      clamped(style.outline_width, frame.scale),
      hasStrongBackground(panel),
    ];
    const fade = panel.shows("stars") ? style.outline_fade_under_stars : style.outline_fade;
    if (isStrong) stroke(theme.paper, width + style.casing_width);
    stroke(mix(theme.ink, theme.paper, isStrong ? 0 : fade), width);
    for (const unit of clusters.centers ?? []) {
      const [x, y] = [frame.x(lattice.x[unit]), frame.y(lattice.y[unit])];
      const radius = clamped(style.center_radius, frame.scale);
      frame.disc(x, y, radius, theme.ink, theme.paper, style.center_edge_width);
    }
  },
};

/** The place of the one of these units that is nearest to the mean of their rows. */
function middleOf(panel: Panel, units: number[]): Point {
  const [{ x, y }, { hits }] = [latticeOf(panel.store), panel.store.map];
  const weigh = (value: (unit: number) => number) =>
    units.reduce(
      (sum, unit) => sum + value(unit) * (hits[unit] + look.clusters.empty_unit_weight),
      0,
    );
  const [across, down] = [x, y].map((axis) => weigh((unit) => axis[unit]) / weigh(() => 1));
  const gap = (unit: number) => Math.round(1e6 * ((x[unit] - across) ** 2 + (y[unit] - down) ** 2));
  const nearest = units.reduce((best, unit) => (gap(unit) < gap(best) ? unit : best));
  return [x[nearest], y[nearest]];
}

function linesOf(name: string): string[] {
  const most = look.clusters.longest_name_line;
  const comma = name.length > most ? name.indexOf(", ") : -1;
  const parts = comma < 0 ? [name] : [name.slice(0, comma), name.slice(comma + 2)];
  return parts.map((part) => shorten(part, most));
}

/** Of several pictures, only those with stars are written on, if there are any. */
function isWrittenOn(panel: Panel, { width, height }: Frame): boolean {
  const hasSky =
    !panel.roomy && panelSpecs(panel.store).some(({ layers }) => layers.includes("stars"));
  const isSmall = Math.min(width, height) < look.clusters.least_side_for_names;
  return !isSmall && (!hasSky || panel.shows("stars"));
}

export const clusterNames: Layer = {
  draw(panel, frame) {
    const { store } = panel;
    const clusters = shownClusters(panel);
    if (!clusters) return;
    const [titles, extents] = [titlesOf(store, clusters), extentsOf(store, clusters)];
    const hasSide = !!store.get("side_panel");
    if (hasSide && (titles.length === 1 || !isWrittenOn(panel, frame))) return;
    // A number is written only where no colour stands for it, and no words are on their way.
    const lacksColors =
      hasStrongBackground(panel) || (clusterColors(store)?.clusters ?? [NEUTRAL]).includes(NEUTRAL);
    const namesAll = hasSide
      ? !store.live || wordsFor(store, clusters)
      : lacksColors && titles.length > 1;
    const named = [...titles.keys()]
      .filter((at) => extents[at].units.length && (namesAll || titles[at] !== String(at)))
      .sort((a, b) => extents[b].rows - extents[a].rows)
      .slice(0, look.clusters.most_names);
    const middles = panel.memo.of<Point[]>("middles", [extents], () => []);
    const size = clamped(look.clusters.name_size, frame.width);
    const leading = look.clusters.name_leading * size;
    const secondLines: [string, number, number][] = [];
    for (const cluster of named) {
      middles[cluster] ??= middleOf(panel, extents[cluster].units);
      if (!frame.sees(...middles[cluster])) continue;
      const [x, y] = [frame.x(middles[cluster][0]), frame.y(middles[cluster][1])];
      const [first, second] = linesOf(titles[cluster]);
      const drop = [second ? -leading / 2 : 0, -2 * leading, leading].find((tried) =>
        frame.label(first, x, y + tried, { size, weight: 600 }, look.clusters.name_gap),
      );
      if (second && drop !== undefined) secondLines.push([second, x, y + drop + leading]);
    }
    for (const [line, x, y] of secondLines)
      frame.label(line, x, y, { size }, look.clusters.name_gap);
  },
};
