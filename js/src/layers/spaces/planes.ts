/** Every feature's component plane, as small multiples. */

import { colormapMenu, endTexts, limitsControl, rowsLegend } from "../../controls/color_scale";
import type { LegendItem } from "../../controls/legend";
import { select } from "../../controls/select";
import { textbox } from "../../controls/textbox";
import { toggle } from "../../controls/toggle";
import type { ColumnPlane, Planes } from "../../generated/contract";
import { look } from "../../generated/look";
import { type ColorScale, colorScale, limitsFor, namedStops } from "../../maths/color_scale";
import { maskOf } from "../../state/selection";
import { type CellColors, fillSizedCells } from "../../view/cells";
import { clamp, shorten, shortenApart, within } from "../../view/format";
import type { Box, Frame, Point } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { ramp } from "../../view/theme";
import { drawSelectedUnits, outlineUnit } from "../units/selection";

type Plane = Omit<ColumnPlane, "column">;

interface Tiles {
  /** The features, and then the other columns. */
  planes: Plane[];
  /** Each tile's feature, and how far the lattice is moved for it. */
  tiles: { plane: number; at: Point }[];
  box: Box;
  /** The room above a tile for its name, in cells. */
  caption: number;
}

const FULL = 65535;
// A caption this many pixels high has two lines. Zooming in can give it the second.
const TWO_LINES = 28;
const SHORTEST_NAME = 4;

function featurePlanes(all: Planes): Plane[] {
  const size = all.levels.length / all.names.length;
  const values = all.values && Float64Array.from(all.values);
  return all.names.map((name, at) => ({
    name,
    key: name,
    isTrained: true,
    rows: null,
    shares: new Float32Array(all.levels.subarray(at * size, (at + 1) * size)).map((v) => v / FULL),
    values: all.bent[at] ? values?.subarray(at * size, (at + 1) * size) : undefined,
    low: all.low[at],
    high: all.high[at],
    usual: [all.usual[2 * at], all.usual[2 * at + 1]],
  }));
}

function hasColumns(panel: Panel): boolean {
  const chosen = panel.get("extra_columns");
  return Array.isArray(chosen) ? chosen.length > 0 : chosen;
}

function scaleOf(panel: Panel, { planes }: Tiles, at: number): ColorScale {
  const [plane, colormap, { theme }] = [planes[at], panel.get("colormap"), panel];
  const limits = limitsFor(panel.get("color_limits"), plane.key);
  return panel.memo.of(`scale ${at}`, [plane, String(limits), colormap, theme], () =>
    colorScale(plane, limits, colormap, theme, theme.heat),
  );
}

function tilesOf(panel: Panel): Tiles | undefined {
  const features = panel.latest("planes");
  if (!features) return undefined;
  const others = hasColumns(panel) ? panel.latest("column_planes") : undefined;
  const planes = panel.memo.of("planes", [features, others], () => [
    ...featurePlanes(features),
    ...(others ?? []),
  ]);
  const [order, filter] = [panel.get("order"), panel.get("name_filter").toLowerCase()];
  const lattice = latticeOf(panel.store);
  const { width } = panel.stage;
  const height = panel.get("height") ?? (panel.stage.room || Math.min(panel.tallest, 0.85 * width));
  return panel.memo.of("tiles", [planes, order, filter, lattice, width, height], () => {
    const all = planes.map((_, i) => (order === "similarity" ? (features.similarity[i] ?? i) : i));
    const shown = all.filter((plane) => planes[plane].name.toLowerCase().includes(filter));
    const [left, top, right, bottom] = lattice.box;
    const [wide, high] = [right - left, bottom - top];
    const layout = (across: number) => {
      const pixels = width / across;
      const hasRange = pixels > look.planes.least_width_for_range;
      const captionPixels = hasRange ? look.planes.name_and_range_height : look.planes.name_height;
      const caption = (captionPixels / pixels) * wide * (1 + look.planes.column_gap);
      const step: Point = [
        wide * (1 + look.planes.column_gap),
        high + caption + wide * look.planes.row_gap,
      ];
      const rows = Math.max(1, Math.ceil(shown.length / across));
      return { caption, step, rows, fits: (rows * step[1] * pixels) / step[0] <= height };
    };
    let across = clamp(Math.floor(width / look.planes.widest_tile), 1, Math.max(shown.length, 2));
    while (!layout(across).fits && across < shown.length) across++;
    const { caption, step, rows } = layout(across);
    const tiles = shown.map((plane, i) => ({
      plane,
      at: [
        (i % across) * step[0] - left,
        Math.floor(i / across) * step[1] + caption - top,
      ] as Point,
    }));
    const box: Box = [0, 0, across * step[0] - wide * look.planes.column_gap, rows * step[1]];
    return { planes, tiles, caption, box };
  });
}

function eachTile(
  panel: Panel,
  frame: Frame,
  visit: (plane: number, at: Point, layout: Tiles) => void,
): void {
  const layout = tilesOf(panel);
  const { box } = latticeOf(panel.store);
  const { view } = frame;
  for (const { plane, at } of layout?.tiles ?? []) {
    const outside =
      at[0] + box[2] < view[0] ||
      at[0] + box[0] > view[2] ||
      at[1] + box[3] < view[1] ||
      at[1] + box[1] - (layout?.caption ?? 0) > view[3];
    if (layout && !outside) visit(plane, at, layout);
  }
}

function valueAt({ shares, values, low, high }: Plane, unit: number): string {
  return within(values?.[unit] ?? low + shares[unit] * (high - low), low, high);
}

/** The longest form of a plane's name that fits, and tells it from the others if any does. */
function fittedName(panel: Panel, planes: Plane[], at: number, fits: (text: string) => boolean) {
  const byLength = panel.memo.of<string[][]>("plane names", [planes], () => []);
  let name = "";
  for (let most = look.planes.longest_name; most >= SHORTEST_NAME; most--) {
    byLength[most] ??= shortenApart(
      planes.map((plane) => plane.name),
      most,
    );
    if (byLength[most][at] === name) continue;
    name = byLength[most][at];
    if (fits(name)) return name;
  }
  while (name.length > 2 && !fits(name)) name = shorten(name, name.length - 1);
  return name;
}

function drawCaption(panel: Panel, frame: Frame, plane: number, at: Point, layout: Tiles) {
  const { planes, caption } = layout;
  const { box } = latticeOf(panel.store);
  const [x, y, width] = frame.rect([at[0] + box[0], at[1] + box[1], at[0] + box[2], 0]);
  const twoLines = caption * frame.scale >= TWO_LINES;
  const style = {
    size: look.planes.name_sizes.find(([least]) => width >= least)?.[1],
    weight: 600,
    align: "left",
    halo: false,
  } as const;
  const mark = planes[plane].isTrained ? "" : " *";
  const name = fittedName(
    panel,
    planes,
    plane,
    (text) => frame.measure(text + mark, style) <= width,
  );
  frame.text(
    name + mark,
    x,
    y - (twoLines ? look.planes.name_offset_over_range : look.planes.name_offset),
    style,
  );
  if (!twoLines) return;
  const range = endTexts(scaleOf(panel, layout, plane)).join(" to ");
  frame.text(range, x, y - look.planes.range_offset, {
    size: look.planes.range_size,
    align: "left",
    halo: false,
    color: frame.theme.muted,
  });
}

/** One bar for the planes that run from low to high, and one for those around 0. */
function colorBars(panel: Panel, layout: Tiles): LegendItem[] {
  const scales = layout.tiles.map(({ plane }) => scaleOf(panel, layout, plane));
  const colormap = panel.get("colormap");
  return [false, true].flatMap((isSigned): LegendItem[] => {
    const some = scales.filter(({ zero }) => (zero !== undefined) === isSigned);
    if (!some.length) return [];
    const clipped: [boolean, boolean] = [
      some.some(({ data, low }) => data.low < low),
      some.some(({ data, high }) => data.high > high),
    ];
    const isUsual = colormap === "auto" && !isSigned;
    const colors = ramp(isUsual ? panel.theme.heat : namedStops(colormap, panel.theme)[0]);
    return isSigned
      ? [{ title: "Signed values", ramp: { colors, low: "−", high: "+", clipped, zero: 0.5 } }]
      : [{ title: "Each feature", ramp: { colors, low: "low", high: "high", clipped } }];
  });
}

export const planes: Layer = {
  needs: (panel) => (hasColumns(panel) ? ["planes", "column_planes"] : ["planes"]),
  box: (panel) => tilesOf(panel)?.box,

  draw(panel, frame) {
    const lattice = latticeOf(panel.store);
    eachTile(panel, frame, (plane, at, layout) => {
      const [scale, { shares, rows }] = [scaleOf(panel, layout, plane), layout.planes[plane]];
      const cells = panel.memo.of<CellColors>(`plane ${plane}`, [scale], () => ({
        index: new Uint8Array(shares.length).map((_, unit) => scale.level(shares[unit])),
        colors: scale.colors,
      }));
      fillSizedCells(frame, lattice, cells, rows, ...at);
      drawSelectedUnits(panel, frame, ...at);
      drawCaption(panel, frame, plane, at, layout);
    });
  },

  drawHover(panel, frame, { unit }) {
    if (unit < 0) return;
    const { box } = latticeOf(panel.store);
    eachTile(panel, frame, (plane, at, { planes, caption }) => {
      outlineUnit(panel, frame, unit, ...at);
      if (caption * frame.scale < TWO_LINES) return;
      const [x, y] = [frame.x(at[0] + box[2]), frame.y(at[1] + box[1]) - look.planes.range_offset];
      frame.text(valueAt(planes[plane], unit), x, y, { size: 11, weight: 600, align: "right" });
    });
  },

  pick(panel, _, [x, y]) {
    const lattice = latticeOf(panel.store);
    for (const { plane, at } of tilesOf(panel)?.tiles ?? []) {
      const unit = lattice.unitAt(x - at[0], y - at[1]);
      if (unit >= 0) return { unit, plane };
    }
    return undefined;
  },

  enclose(panel, inside) {
    const [{ x, y, size }, tiles] = [latticeOf(panel.store), tilesOf(panel)?.tiles ?? []];
    return {
      units: maskOf(size, (unit) =>
        tiles.some(({ at }) => inside(x[unit] + at[0], y[unit] + at[1])),
      ),
    };
  },

  facts(panel, { unit, plane }) {
    const all = tilesOf(panel)?.planes;
    const own = plane === undefined ? undefined : all?.[plane];
    return own ? [[own.name + (own.isTrained ? "" : " (not trained on)"), valueAt(own, unit)]] : [];
  },

  legend(panel) {
    const all = panel.latest("planes");
    const note =
      all && all.total > all.names.length
        ? `the ${all.names.length} of ${all.total} features that vary most`
        : undefined;
    const layout = tilesOf(panel);
    if (!layout) return [];
    const shown = layout.tiles.map(({ plane }) => layout.planes[plane]);
    const notes = [note, shown.some((one) => !one.isTrained) && "* not trained on"].filter(Boolean);
    return [
      ...colorBars(panel, layout),
      ...rowsLegend(panel.theme, ...shown.map((one) => one.rows)),
      ...(notes.length ? [{ title: "", note: notes.join("; ") }] : []),
    ];
  },

  controls: (panel) => [
    textbox({
      name: "name_filter",
      label: "Find features",
      place: "main",
      read: () => panel.get("name_filter"),
      type: (text) => panel.store.drag({ name_filter: text }),
      note: () => (tilesOf(panel)?.tiles.length === 0 ? "No feature has that name" : ""),
    }),
    select(panel, {
      name: "order",
      label: "Order",
      place: "main",
      options: [
        ["similarity", "By similarity"],
        ["original", "As in the data"],
      ],
    }),
    toggle(panel, {
      name: "extra_columns",
      label: "Other columns",
      place: "roomy",
      when: () => hasColumns(panel) || panel.store.setup.hasOtherColumns,
      read: () => hasColumns(panel),
      write: (on) => ({ extra_columns: on }),
    }),
    colormapMenu(panel),
    limitsControl(panel, { ends: () => undefined }),
  ],
};
