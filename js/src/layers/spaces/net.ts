/** The prototypes projected to the plane, with the lattice as a net. */

import { columnSelect, select } from "../../controls/select";
import type { Net } from "../../generated/contract";
import { clustersOf } from "../../state/clusters";
import { maskOf, selectedRows, selectedUnits } from "../../state/selection";
import type { Numbers } from "../../state/wire";
import { coloringLegend, coloringNeeds, coloringOf, isolatedCode } from "../../view/coloring";
import { clamp } from "../../view/format";
import type { Box, Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { Strokes } from "../../view/strokes";
import { categoryColor } from "../../view/theme";
import { clusterFacts, clusterLegend, clusterNeeds, ownClusterControls } from "../units/clusters";

function boundsOf(points: Numbers): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    if (points[i] < box[i & 1]) box[i & 1] = points[i];
    if (points[i] > box[2 + (i & 1)]) box[2 + (i & 1)] = points[i];
  }
  const [wide, high] = [box[2] - box[0], box[3] - box[1]];
  const margin = 0.05 * Math.max(wide, high) || 1;
  const above = margin + Math.max(0, 0.7 * wide - high) / 2;
  return [box[0] - margin, box[1] - above, box[2] + margin, box[3] + above];
}

const dotSize = (panel: Panel, frame: Frame) =>
  clamp(
    (0.22 * frame.width * Math.sqrt(frame.camera[2])) / Math.sqrt(latticeOf(panel.store).size),
    2.5,
    8,
  );

function drawSamples(
  panel: Panel,
  frame: Frame,
  strokes: Strokes,
  { rows = [], samples = [] }: Net,
) {
  const [coloring, chosen] = [coloringOf(panel), selectedRows(panel.store)];
  const size = clamp(130 / Math.sqrt(rows.length), 2.5, 6);
  for (let i = 0; i < rows.length; i++) {
    const [x, y] = [frame.x(samples[2 * i]), frame.y(samples[2 * i + 1])];
    if (Number.isNaN(x + y)) continue;
    strokes.color = coloring
      ? (coloring.colors[coloring.rows[rows[i]]] ?? frame.theme.missing)
      : frame.theme.categories[0];
    strokes.opacity = chosen.count ? (chosen.mask[rows[i]] ? 0.9 : 0.12) : 0.5;
    strokes.line(x, y, x, y, size);
  }
}

export const net: Layer = {
  needs: (panel) => ["net", ...coloringNeeds(panel), ...clusterNeeds(panel)],

  box(panel) {
    const data = panel.latest("net");
    // The rows stay where they are while a net unfolds among them.
    return data && panel.memo.of("bounds", [data], () => boundsOf(data.samples ?? data.points));
  },

  draw(panel, frame) {
    const data = panel.latest("net");
    if (!data) return;
    const { store, theme } = panel;
    const [lattice, chosen, { hits }] = [latticeOf(store), selectedUnits(store), store.map];
    const x = (unit: number) => frame.x(data.points[2 * unit]);
    const y = (unit: number) => frame.y(data.points[2 * unit + 1]);
    const strokes = new Strokes(frame);
    drawSamples(panel, frame, strokes, data);
    strokes.color = data.samples ? theme.ink : theme.muted;
    strokes.opacity = data.samples ? 0.75 : 0.5;
    for (let unit = 0; unit < lattice.size; unit++) {
      for (let side = 0; side < lattice.corners.length; side++) {
        const other = lattice.across(unit, side);
        if (other > unit)
          strokes.line(x(unit), y(unit), x(other), y(other), lattice.size > 600 ? 0.7 : 1);
      }
    }
    const clusters = panel.get("show_clusters") ? clustersOf(store) : undefined;
    const coloring = data.samples ? undefined : coloringOf(panel);
    const isolated = isolatedCode(panel, coloring?.feed);
    const size = dotSize(panel, frame) * (data.samples ? 0.75 : 1);
    for (let unit = 0; unit < lattice.size; unit++) {
      const faded =
        (chosen.count && !chosen.mask[unit]) ||
        (isolated >= 0 && coloring?.feed.units[unit] !== isolated);
      strokes.opacity = faded ? 0.2 : 1;
      if (chosen.mask[unit]) {
        strokes.color = theme.accent;
        strokes.line(x(unit), y(unit), x(unit), y(unit), size + 3);
      }
      strokes.color = clusters
        ? categoryColor(theme, clusters.units[unit])
        : coloring
          ? (coloring.colors[coloring.units[unit]] ?? theme.missing)
          : theme.ink;
      strokes.line(x(unit), y(unit), x(unit), y(unit), hits[unit] ? size : size / 2);
    }
    strokes.finish();
  },

  drawHover(panel, frame, { unit }) {
    const points = panel.latest("net")?.points;
    if (!points || unit < 0) return;
    const [x, y] = [frame.x(points[2 * unit]), frame.y(points[2 * unit + 1])];
    frame.disc(x, y, dotSize(panel, frame) / 2 + 4, undefined, frame.theme.ink, 1.5);
  },

  pick(panel, frame, [x, y]) {
    const points = panel.latest("net")?.points ?? [];
    let [unit, least] = [-1, 12 / frame.scale];
    for (let other = 0; other < points.length / 2; other++) {
      const gap = Math.hypot(points[2 * other] - x, points[2 * other + 1] - y);
      if (gap < least) [unit, least] = [other, gap];
    }
    return unit < 0 ? undefined : { unit };
  },

  enclose(panel, inside) {
    const points = panel.latest("net")?.points;
    return (
      points && {
        units: maskOf(points.length / 2, (unit) => inside(points[2 * unit], points[2 * unit + 1])),
      }
    );
  },

  facts: (panel, { unit }) => clusterFacts(panel, unit),

  legend(panel) {
    const { theme } = panel;
    const hasSamples = panel.latest("net")?.samples;
    const dot = (label: string, color: string, size: number) => ({
      label,
      color,
      size,
      shape: "dot" as const,
    });
    const keys = [dot("Prototype", theme.ink, 8), dot("with no hits", theme.ink, 4)];
    if (hasSamples && !coloringOf(panel)) keys.push(dot("Row", theme.categories[0], 6));
    const byColumn = hasSamples || !panel.get("show_clusters") ? coloringLegend(panel) : [];
    return [{ title: "", keys }, ...clusterLegend(panel), ...byColumn];
  },

  controls: (panel) => [
    select(panel, {
      name: "projection",
      label: "Projection",
      place: panel.store.setup.source ? "drawer" : "main",
      options: [
        ["pca", "PCA of the prototypes"],
        ["sammon", "Sammon's mapping"],
        ["data", "Among the rows"],
      ],
    }),
    columnSelect(
      panel,
      { name: "color_by", label: "Colour by", place: "roomy" },
      panel.store.setup.columns,
    ),
    ...ownClusterControls(panel),
  ],
};
