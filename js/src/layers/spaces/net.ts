/** The prototypes projected to the plane, with the lattice as a net. */

import { columnSelect, select } from "../../controls/select";
import type { Net } from "../../generated/contract";
import { look } from "../../generated/look";
import { clusterColors } from "../../state/cluster_colors";
import { maskOf, selectedRows, selectedUnits } from "../../state/selection";
import type { Numbers } from "../../state/wire";
import { coloringLegend, coloringNeeds, coloringOf, isolatedCode } from "../../view/coloring";
import { clamped } from "../../view/format";
import type { Box, Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { Strokes } from "../../view/strokes";
import { categoryColor } from "../../view/theme";
import { ownClusterControls } from "../units/cluster_controls";
import { clusterFacts, clusterLegend, clusterNeeds } from "../units/clusters";

function boundsOf(points: Numbers): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    if (points[i] < box[i & 1]) box[i & 1] = points[i];
    if (points[i] > box[2 + (i & 1)]) box[2 + (i & 1)] = points[i];
  }
  const [wide, high] = [box[2] - box[0], box[3] - box[1]];
  const margin = look.net.padding * Math.max(wide, high) || 1;
  const above = margin + Math.max(0, look.net.least_aspect * wide - high) / 2;
  return [box[0] - margin, box[1] - above, box[2] + margin, box[3] + above];
}

const dotSize = (panel: Panel, frame: Frame) =>
  clamped(
    look.net.unit_diameter,
    panel.stage.width * Math.sqrt(frame.camera[2] / latticeOf(panel.store).size),
  );

function drawSamples(
  panel: Panel,
  frame: Frame,
  strokes: Strokes,
  { rows = [], samples = [] }: Net,
) {
  const [coloring, chosen] = [coloringOf(panel), selectedRows(panel.store)];
  const size = clamped(look.net.row_diameter, 1 / Math.sqrt(rows.length));
  for (let i = 0; i < rows.length; i++) {
    const [x, y] = [frame.x(samples[2 * i]), frame.y(samples[2 * i + 1])];
    if (Number.isNaN(x + y)) continue;
    strokes.color = coloring
      ? (coloring.colors[coloring.rows[rows[i]]] ?? frame.theme.missing)
      : frame.theme.categories[0];
    strokes.opacity = chosen.count
      ? chosen.mask[rows[i]]
        ? look.net.selected_row_opacity
        : look.net.unselected_row_opacity
      : look.net.row_opacity;
    strokes.line(x, y, x, y, size);
  }
}

export const net: Layer = {
  needs: (panel) => ["net", ...coloringNeeds(panel), ...clusterNeeds(panel)],

  box(panel) {
    const data = panel.latest("net");
    // Fitted to the rows if there are any, so that the picture holds still during training.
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
    strokes.opacity = data.samples ? look.net.line_opacity_among_rows : look.net.line_opacity;
    const width =
      lattice.size > look.net.most_units_for_wide_lines
        ? look.net.thin_line_width
        : look.net.line_width;
    for (let unit = 0; unit < lattice.size; unit++) {
      for (let side = 0; side < lattice.corners.length; side++) {
        const other = lattice.across(unit, side);
        if (other > unit) strokes.line(x(unit), y(unit), x(other), y(other), width);
      }
    }
    const clusters = panel.get("show_clusters") ? clusterColors(store) : undefined;
    const coloring = data.samples ? undefined : coloringOf(panel);
    const isolated = isolatedCode(panel, coloring?.feed);
    const size = dotSize(panel, frame) * (data.samples ? look.net.unit_among_rows : 1);
    for (let unit = 0; unit < lattice.size; unit++) {
      const faded =
        (chosen.count && !chosen.mask[unit]) ||
        (isolated >= 0 && coloring?.feed.units[unit] !== isolated);
      strokes.opacity = faded ? look.net.faded_unit_opacity : 1;
      if (chosen.mask[unit]) {
        strokes.color = theme.accent;
        strokes.line(x(unit), y(unit), x(unit), y(unit), size + look.net.selected_growth);
      }
      strokes.color = clusters
        ? categoryColor(theme, clusters.units[unit])
        : coloring
          ? (coloring.colors[coloring.units[unit]] ?? theme.missing)
          : theme.ink;
      const diameter = hits[unit] ? size : size * look.net.unit_without_hits;
      strokes.line(x(unit), y(unit), x(unit), y(unit), diameter);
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
    const keys = [
      dot("Prototype", theme.ink, look.net.unit_key),
      dot("with no hits", theme.ink, look.net.unit_key * look.net.unit_without_hits),
    ];
    if (hasSamples && !coloringOf(panel))
      keys.push(dot("Row", theme.categories[0], look.net.row_key));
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
