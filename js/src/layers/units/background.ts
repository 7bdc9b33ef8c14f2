/** A value for each unit, drawn as coloured cells. */

import { colormapMenu, limitsControl, rowsLegend, scaleLegend } from "../../controls/color_scale";
import type { Control } from "../../controls/control";
import { menu, type Option } from "../../controls/select";
import { slider } from "../../controls/slider";
import type { BackgroundData, Fences } from "../../generated/contract";
import { look } from "../../generated/look";
import { type ColorScale, colorScale, limitsFor, type Shaded } from "../../maths/color_scale";
import { histogramAt } from "../../maths/histogram";
import { clusterColors } from "../../state/cluster_colors";
import { clusterFeed } from "../../state/clusters";
import type { Scaled } from "../../state/data";
import { classesOf } from "../../state/rows";
import type { Numbers } from "../../state/wire";
import { type CellColors, fillSizedCells, strokeSide } from "../../view/cells";
import { categoryLegend, isolatedCode, rampLegend, tintOf } from "../../view/coloring";
import { clamped, count, largest, within } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Fact, Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { categoryIndex, level, mix, NONE, palettes, ramp } from "../../view/theme";
import { drawGalaxies, galaxyRamp } from "./galaxies";

type Background = BackgroundData["cells"];

function backgroundOf(panel: Panel): Background | undefined {
  return panel.get("background") ? panel.latest("background")?.cells : undefined;
}

const titleOf = (panel: Panel) => panel.latest("background")?.title ?? "";

const isUnderMarks = (panel: Panel) => panel.shows(...look.background.pale_under);

function heatStops(panel: Panel, { shares }: Shaded): string[] {
  const { theme } = panel;
  if (tintOf(panel)) return theme.shade;
  if (!isUnderMarks(panel)) return theme.heat;
  // The relief starts at the paper's colour, which a blank unit has too.
  return panel.memo.of("stops", [shares, theme], () =>
    Array.from(shares).some(Number.isNaN)
      ? theme.heat.map((color) => mix(color, theme.paper, look.color_scale.fade_under_marks))
      : theme.relief,
  );
}

function fromZero(values: Numbers): Scaled {
  const high = largest(values);
  return { shares: Float32Array.from(values, (value) => value / (high || 1)), low: 0, high };
}

function valuesOf(panel: Panel, data: Background): Shaded | undefined {
  if (data.kind === "heat") return data;
  if (data.kind === "fences") {
    const { hits } = panel.store.map;
    return panel.memo.of("values", [hits], () => fromZero(hits));
  }
  if (!("histograms" in data)) return undefined;
  const spread = panel.get("spread");
  return panel.memo.of("values", [data, spread], () => fromZero(histogramAt(data, spread)));
}

/** Galaxies and fences have colours of their own. */
function scaleOf(panel: Panel): ColorScale | undefined {
  const data = backgroundOf(panel);
  const values = (data?.kind === "heat" || data?.kind === "histogram") && valuesOf(panel, data);
  if (!values) return undefined;
  // While Python works, the old picture keeps its own limits.
  const name = panel.store.feed("background", panel) && panel.get("background");
  const last = panel.memo.of("limits' name", [values], () => ({ name: "" }));
  last.name = name ?? last.name;
  const limits = limitsFor(panel.get("color_limits"), last.name);
  const [colormap, { theme }, usual] = [panel.get("colormap"), panel, heatStops(panel, values)];
  const fade = isUnderMarks(panel) ? look.color_scale.fade_under_marks : 0;
  return panel.memo.of("scale", [values, String(limits), colormap, theme, usual, fade], () =>
    colorScale(values, limits, colormap, theme, usual, fade),
  );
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
      code >= 0 && (only < 0 || code === only) ? categoryIndex(theme, firstColor + code) : NONE,
    ),
    colors: theme.categories.map((color) => mix(color, theme.paper, fade)),
  }));
}

function cellsOf(panel: Panel, data: Background): CellColors | undefined {
  const values = valuesOf(panel, data);
  if (values) {
    const scale = scaleOf(panel);
    return panel.memo.of("cells", [values, scale], () => ({
      index: Uint8Array.from(values.shares, scale?.level ?? level),
      colors: scale?.colors ?? ramp(palettes.hits),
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

/** The background, and for a column the statistic that is shown of it. */
function backgroundMenus(panel: Panel): Control[] {
  const place = panel.view === "heatmap" ? "main" : panel.view === "sky" ? "drawer" : "roomy";
  const shown = () => (panel.get("background") ? panel.store.feed("background", panel) : undefined);
  const entry = () => shown()?.entry ?? panel.get("background");
  const write = (background: string | null) => ({ background });
  // What Python chose beyond the menu, such as an array, stays there to come back to.
  const listed = new Map<string | null, string>([[null, "None"], ...panel.store.setup.backgrounds]);
  const options = (): Option<string | null>[] => {
    const title = shown()?.title;
    if (title !== undefined && !listed.has(entry()))
      listed.set(entry(), shown()?.entry ?? `${title} (from Python)`);
    return [...listed];
  };
  const statistics = () =>
    (panel.get("background") && panel.latest("background")?.statistics) || [];
  const statistic = menu(panel, {
    name: "background",
    label: "Statistic",
    place: panel.roomy ? place : "drawer",
    when: () => statistics().length > 1,
    options: statistics,
    read: () => panel.get("background"),
    write,
  });
  statistic.element.querySelector("select")?.setAttribute("name", "statistic");
  return [
    menu(panel, { name: "background", label: "Background", place, options, read: entry, write }),
    { ...statistic, name: "statistic" },
  ];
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
    const rows = panel.latest("background")?.rows;
    if (cells) fillSizedCells(frame, latticeOf(panel.store), cells, rows);
    if (data.kind === "fences") drawFences(panel, frame, data);
  },

  facts(panel, { unit, row, link }) {
    const data = backgroundOf(panel);
    const rows = data && panel.latest("background")?.rows?.[unit];
    // Gaps can leave fewer rows with a value than the unit has.
    const behind: Fact[] =
      rows && rows < panel.store.map.hits[unit] ? [["Rests on", count(rows, "row")]] : [];
    if (data?.kind === "category" && row === undefined && link === undefined)
      return [[titleOf(panel), data.categories[data.codes[unit]] ?? "–"], ...behind];
    const values =
      data && data.kind !== "fences" && titleOf(panel) !== "Hits" && valuesOf(panel, data);
    if (!values || row !== undefined || link !== undefined) return [];
    const { shares, low, high } = values;
    const title = data.kind === "galaxies" ? "Density" : titleOf(panel);
    const own = data.kind === "heat" ? data.values?.[unit] : undefined;
    return [[title, within(own ?? low + shares[unit] * (high - low), low, high)], ...behind];
  },

  legend(panel) {
    const data = backgroundOf(panel);
    const classes = classesOf(panel.store);
    if (data?.kind === "classes" && classes) return [categoryLegend(panel, classes)];
    const sizes = data ? rowsLegend(panel.theme, panel.latest("background")?.rows) : [];
    if (data?.kind === "category")
      return [categoryLegend(panel, { name: titleOf(panel), ...data }, data.first_color), ...sizes];
    const scale = scaleOf(panel);
    if (scale) return [scaleLegend(titleOf(panel), scale, panel.roomy), ...sizes];
    const values = data && valuesOf(panel, data);
    if (!data || !values) return [];
    const { low, high } = values;
    if (data.kind === "galaxies")
      return [rampLegend("Rows per unit", galaxyRamp(panel), low, high)];
    if (data.kind !== "fences") return [];
    return [
      rampLegend("Hits", ramp(palettes.hits), low, high),
      rampLegend("Fence: distance", ramp(palettes.fences), data.low, data.high),
    ];
  },

  controls: (panel) => [
    ...backgroundMenus(panel),
    slider(panel, {
      name: "spread",
      label: "Spread",
      place: panel.view === "heatmap" ? "main" : "roomy",
      when: () => ["galaxies", "smoothed_histogram"].includes(panel.get("background") ?? ""),
      range: () => [1, 30, 1],
    }),
    colormapMenu(panel, () => scaleOf(panel)),
    limitsControl(panel, {
      key: () => panel.get("background") ?? "",
      ends: () => scaleOf(panel),
      when: () => scaleOf(panel),
    }),
  ],
};
