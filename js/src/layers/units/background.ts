/** A value for each unit, drawn as coloured cells. */

import { select } from "../../controls/select";
import { slider } from "../../controls/slider";
import type { BackgroundData, Fences } from "../../generated/contract";
import { look } from "../../generated/look";
import { histogramAt } from "../../maths/histogram";
import { clusterColors } from "../../state/cluster_colors";
import { clusterFeed } from "../../state/clusters";
import type { Scaled } from "../../state/data";
import { classesOf } from "../../state/rows";
import type { Numbers } from "../../state/wire";
import { type CellColors, fillCells, strokeSide } from "../../view/cells";
import { categoryLegend, isolatedCode, rampLegend, tintOf } from "../../view/coloring";
import { clamped, largest, within } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { categoryIndex, level, mix, NONE, palettes, ramp } from "../../view/theme";
import { drawGalaxies, galaxyRamp } from "./galaxies";

type Background = BackgroundData["cells"];

function backgroundOf(panel: Panel): Background | undefined {
  return panel.get("background") ? panel.latest("background")?.cells : undefined;
}

const titleOf = (panel: Panel) => panel.latest("background")?.title ?? "";

const isUnderMarks = (panel: Panel) => panel.shows(...look.background.pale_under);

function heatRamp(panel: Panel): string[] {
  if (tintOf(panel)) return ramp(panel.theme.shade);
  return ramp(isUnderMarks(panel) ? panel.theme.relief : palettes.heat);
}

function fromZero(values: Numbers): Scaled {
  const high = largest(values);
  return { shares: Float32Array.from(values, (value) => value / (high || 1)), low: 0, high };
}

function valuesOf(panel: Panel, data: Background): Scaled | undefined {
  if (data.kind === "heat") return data;
  if (data.kind === "fences") {
    const { hits } = panel.store.map;
    return panel.memo.of("values", [hits], () => fromZero(hits));
  }
  if (!("histograms" in data)) return undefined;
  const spread = panel.get("spread");
  return panel.memo.of("values", [data, spread], () => fromZero(histogramAt(data, spread)));
}

function categoryCells(
  panel: Panel,
  key: string,
  codes: Numbers,
  fade: number,
  only = -1,
  firstColor = 0,
): CellColors {
  const { theme } = panel;
  return panel.memo.of(key, [codes, theme, fade, only], () => ({
    index: Uint8Array.from(codes, (code) =>
      only < 0 || code === only ? categoryIndex(theme, firstColor + code) : NONE,
    ),
    colors: theme.categories.map((color) => mix(color, theme.paper, fade)),
  }));
}

function cellsOf(panel: Panel, data: Background): CellColors | undefined {
  const values = valuesOf(panel, data);
  if (values) {
    const colors = data.kind === "fences" ? ramp(palettes.hits) : heatRamp(panel);
    return panel.memo.of("cells", [values, colors], () => ({
      index: Uint8Array.from(values.shares, level),
      colors,
    }));
  }
  const fade = isUnderMarks(panel) ? look.background.fade_under_marks : look.background.fade;
  if (data.kind === "classes") {
    return categoryCells(
      panel,
      "cells",
      data.units,
      fade,
      isolatedCode(panel, classesOf(panel.store)),
    );
  }
  if (data.kind === "category") {
    const only = isolatedCode(panel, { name: titleOf(panel), ...data });
    return categoryCells(panel, "cells", data.codes, fade, only, data.first_color);
  }
  const codes = clusterColors(panel.store)?.units;
  return codes && categoryCells(panel, "cells", codes, fade);
}

function drawFences(panel: Panel, frame: Frame, { start, end, shares }: Fences): void {
  const lattice = latticeOf(panel.store);
  const colors = ramp(palettes.fences);
  const order = panel.memo.of("fences", [shares], () =>
    Array.from(shares, (_, i) => i).sort((a, b) => shares[a] - shares[b]),
  );
  frame.ctx.lineWidth = clamped(look.background.fence_width, frame.scale);
  frame.ctx.lineCap = "round";
  const half = lattice.corners.length / 2;
  for (const fence of order) {
    frame.ctx.strokeStyle = colors[level(shares[fence])];
    for (let side = 0; side < 2 * half; side++) {
      if (lattice.across(start[fence], side) !== end[fence]) continue;
      strokeSide(frame, lattice, start[fence], side);
      // On a toroid the other unit's side may lie at the far edge.
      if (lattice.toroid) strokeSide(frame, lattice, end[fence], (side + half) % (2 * half));
    }
  }
}

export const background: Layer = {
  needs(panel) {
    const name = panel.get("background");
    return name === "clusters"
      ? ["background", clusterFeed(panel.store)]
      : name
        ? ["background"]
        : [];
  },

  draw(panel, frame) {
    const data = backgroundOf(panel);
    if (!data) return;
    if (data.kind === "galaxies")
      return drawGalaxies(panel, frame, valuesOf(panel, data) as Scaled);
    const cells = cellsOf(panel, data);
    if (cells) fillCells(frame, latticeOf(panel.store), cells);
    if (data.kind === "fences") drawFences(panel, frame, data);
  },

  facts(panel, { unit, row, link }) {
    const data = backgroundOf(panel);
    if (data?.kind === "category" && row === undefined && link === undefined)
      return [[titleOf(panel), data.categories[data.codes[unit]]]];
    const values =
      data && data.kind !== "fences" && titleOf(panel) !== "Hits" && valuesOf(panel, data);
    if (!values || row !== undefined || link !== undefined) return [];
    const { shares, low, high } = values;
    const title = data.kind === "galaxies" ? "Density" : titleOf(panel);
    const own = data.kind === "heat" ? data.values?.[unit] : undefined;
    return [[title, within(own ?? low + shares[unit] * (high - low), low, high)]];
  },

  legend(panel) {
    const data = backgroundOf(panel);
    const classes = classesOf(panel.store);
    if (data?.kind === "classes" && classes) return [categoryLegend(panel, classes)];
    if (data?.kind === "category")
      return [categoryLegend(panel, { name: titleOf(panel), ...data }, data.first_color)];
    const values = data && valuesOf(panel, data);
    if (!data || !values) return [];
    const { low, high } = values;
    if (data.kind === "galaxies")
      return [rampLegend("Rows per unit", galaxyRamp(panel), low, high)];
    if (data.kind !== "fences") return [rampLegend(titleOf(panel), heatRamp(panel), low, high)];
    return [
      rampLegend("Hits", ramp(palettes.hits), low, high),
      rampLegend("Fence: distance", ramp(palettes.fences), data.low, data.high),
    ];
  },

  controls: (panel) => [
    select(panel, {
      name: "background",
      label: "Background",
      place: panel.view === "heatmap" ? "main" : panel.view === "sky" ? "drawer" : "roomy",
      options: [[null, "None"], ...panel.store.setup.backgrounds],
    }),
    slider(panel, {
      name: "spread",
      label: "Spread",
      place: panel.view === "heatmap" ? "main" : "roomy",
      when: () => ["galaxies", "smoothed_histogram"].includes(panel.get("background") ?? ""),
      range: () => [1, 30, 1],
    }),
  ],
};
