/** Clusters, tinted and outlined over any view. */

import type { Control } from "../../controls/control";
import type { LegendItem } from "../../controls/legend";
import { menu, type Option } from "../../controls/select";
import { slider } from "../../controls/slider";
import type { Traits } from "../../generated/contract";
import { look } from "../../generated/look";
import { clusterFeed, clustersOf } from "../../state/clusters";
import { maskOf, select as selectRows } from "../../state/selection";
import { fillCells, strokeBorders, strokeSide } from "../../view/cells";
import { clamped, count } from "../../view/format";
import { latticeOf } from "../../view/lattice";
import type { Fact, Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { categoryColor } from "../../view/theme";
import { categoryCells } from "./background";
import { sigmaSlider } from "./field";

const METHODS: Option<Traits["cluster_method"]>[] = [
  ["conn", "CONN"],
  ["ward", "Ward"],
  ["kmeans", "k-means"],
  ["flow", "Flow"],
  ["cuts", "Cut by hand"],
];
const MOST_KEYS = look.common.most_keys;

const outlined = (panel: Panel) =>
  panel.get("show_clusters") ? clustersOf(panel.store) : undefined;

/** Whether the panel has clusters even with the outlines off. */
const alwaysClustered = (panel: Panel) =>
  panel.get("background") === "clusters" || panel.shows("image");
const clustered = (panel: Panel) => panel.get("show_clusters") || alwaysClustered(panel);

export function clusterControls(panel: Panel): Control[] {
  const { store } = panel;
  const method = () => panel.get("cluster_method");
  const byK = () => store.latest("clusters");
  const place = panel.view === "image" ? "main" : panel.view === "sky" ? "drawer" : "roomy";
  return [
    menu<Traits["cluster_method"] | null>(panel, {
      name: "cluster_method",
      label: "Clusters",
      place,
      options: panel.shows("image") ? METHODS : [[null, "None"], ...METHODS],
      read: () => (clustered(panel) ? method() : null),
      write: (value) =>
        value ? { cluster_method: value, show_clusters: true } : { show_clusters: false },
    }),
    slider(panel, {
      name: "k",
      label: "k",
      place,
      when: () => clustered(panel) && clusterFeed(store) === "clusters" && byK(),
      range: () => [1, Array.from(byK()?.ks ?? [1]).findLast((k, i) => k === i + 1) ?? 1, 1],
      read: () => panel.get("k") ?? byK()?.chosen ?? 1,
      text: (k) => (k === byK()?.chosen ? `${k} (auto)` : String(k)),
    }),
    sigmaSlider(
      panel,
      "main",
      () =>
        clustered(panel) &&
        method() === "flow" &&
        !(panel.roomy && panel.shows("arrows", "borders", "centers")),
    ),
  ];
}

/** An Explorer has these controls once, below its panels. */
export const ownClusterControls = (panel: Panel) =>
  panel.store.setup.view ? clusterControls(panel).map(named) : [];

// A panel keeps one control for each name, and the field has a σ slider too.
const named = (one: Control): Control =>
  one.name === "sigma" ? { ...one, name: "flow sigma" } : one;

export function clusterLegend(panel: Panel): LegendItem[] {
  const { store, theme } = panel;
  const clusters = clustered(panel) && clustersOf(store);
  if (!clusters) return [];
  const { names, units, centers } = clusters;
  const keys = names.slice(0, MOST_KEYS).map((label, cluster) => ({
    label,
    color: categoryColor(theme, cluster),
    shape: "square" as const,
    action: () =>
      selectRows(store, { units: maskOf(units.length, (unit) => units[unit] === cluster) }),
  }));
  const note = names.length > MOST_KEYS ? `and ${names.length - MOST_KEYS} more` : undefined;
  const items: LegendItem[] = [{ title: count(names.length, "cluster"), keys, note, shared: true }];
  if (!centers || panel.preset.space !== "lattice") return items;
  return [
    ...items,
    { title: "", shared: true, keys: [{ label: "Centre unit", color: theme.ink, shape: "dot" }] },
  ];
}

export function clusterFacts(panel: Panel, unit: number): Fact[] {
  const clusters = clustered(panel) && clustersOf(panel.store);
  const name = clusters ? clusters.names[clusters.units[unit]] : undefined;
  return name === undefined ? [] : [["Cluster", name]];
}

export const clusterNeeds = (panel: Panel) => (clustered(panel) ? [clusterFeed(panel.store)] : []);

export const clusterTint: Layer = {
  draw(panel, frame) {
    const clusters = outlined(panel);
    // A tint would distort a background's colours, which stand for values.
    if (!clusters || panel.get("background")) return;
    fillCells(
      frame,
      latticeOf(panel.store),
      categoryCells(panel, "tint", clusters.units, look.clusters.tint_fade),
    );
  },
};

export const clusterOutlines: Layer = {
  needs: clusterNeeds,
  controls: ownClusterControls,
  legend: clusterLegend,
  facts: (panel, { unit, link }) => (link === undefined ? clusterFacts(panel, unit) : []),

  draw(panel, frame) {
    const clusters =
      panel.get("background") === "clusters" ? clustersOf(panel.store) : outlined(panel);
    if (!clusters) return;
    const { ctx, theme } = frame;
    const { units, names } = clusters;
    const lattice = latticeOf(panel.store);
    const width = clamped(look.clusters.outline_width, frame.scale);
    const parts = (unit: number, other: number) =>
      other >= 0 && units[unit] >= 0 && units[unit] !== units[other];
    if (panel.shows("stars")) ctx.globalAlpha = look.clusters.opacity_under_stars;
    if (panel.get("background") && panel.get("background") !== "clusters") {
      // With no tint to tell the clusters apart, each has a rim in its colour.
      ctx.lineWidth = width + look.clusters.rim_extra_width;
      ctx.lineCap = "round";
      lattice.each(frame.view, 1, (unit) => {
        ctx.strokeStyle = categoryColor(theme, units[unit]);
        lattice.corners.forEach(([x, y], side) => {
          if (!parts(unit, lattice.across(unit, side))) return;
          const [nextX, nextY] = lattice.corners[(side + 1) % lattice.corners.length];
          const inset = -width / frame.scale;
          strokeSide(frame, lattice, unit, side, (x + nextX) * inset, (y + nextY) * inset);
        });
      });
      ctx.lineWidth = width * look.clusters.outline_between_rims;
    } else ctx.lineWidth = width;
    ctx.strokeStyle = theme.ink;
    strokeBorders(
      frame,
      lattice,
      (unit, other) => (unit > other || lattice.toroid) && parts(unit, other) && units[other] >= 0,
    );
    ctx.globalAlpha = 1;
    for (const unit of clusters.centers ?? []) {
      const radius = clamped(look.clusters.center_radius, frame.scale);
      frame.disc(
        frame.x(lattice.x[unit]),
        frame.y(lattice.y[unit]),
        radius,
        theme.ink,
        theme.paper,
        look.clusters.center_edge_width,
      );
    }
    // A name that the user gave is written at the step's unit.
    for (const step of panel.get("cluster_method") === "cuts" ? panel.get("cuts") : []) {
      if (!("name" in step)) continue;
      const { name, unit } = step;
      if (!name || names[units[unit]] !== name || !frame.sees(lattice.x[unit], lattice.y[unit]))
        continue;
      frame.label(name, frame.x(lattice.x[unit]), frame.y(lattice.y[unit]), {
        size: look.clusters.name_size,
        weight: 600,
      });
    }
  },
};
