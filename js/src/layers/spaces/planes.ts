/** Every feature's component plane, as small multiples. */

import { select } from "../../controls/select";
import { textbox } from "../../controls/textbox";
import type { Planes } from "../../generated/contract";
import { look } from "../../generated/look";
import { maskOf } from "../../state/selection";
import { type CellColors, fillCells } from "../../view/cells";
import { clamp, within } from "../../view/format";
import type { Box, Frame, Point } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { level, palettes, ramp } from "../../view/theme";
import { drawSelectedUnits, outlineUnit } from "../units/selection";

interface Tiles {
  planes: Planes;
  /** Each tile's feature, and how far the lattice is moved for it. */
  tiles: { plane: number; at: Point }[];
  box: Box;
  /** The room above a tile for its name, in cells. */
  caption: number;
}

const FULL = 65535;
// A caption this many pixels high has two lines. Zooming in can give it the second.
const TWO_LINES = 28;

function tilesOf(panel: Panel): Tiles | undefined {
  const planes = panel.latest("planes");
  if (!planes) return undefined;
  const [order, filter] = [panel.get("order"), panel.get("name_filter").toLowerCase()];
  const lattice = latticeOf(panel.store);
  const { width } = panel.stage;
  const height = panel.get("height") ?? (panel.stage.room || Math.min(panel.tallest, 0.85 * width));
  return panel.memo.of("tiles", [planes, order, filter, lattice, width, height], () => {
    const all =
      order === "similarity" ? Array.from(planes.similarity) : planes.names.map((_, i) => i);
    const shown = all.filter((plane) => planes.names[plane].toLowerCase().includes(filter));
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

function valueAt(
  { levels, values, low, high, names }: Planes,
  plane: number,
  unit: number,
): string {
  const at = (plane * levels.length) / names.length + unit;
  const value = values?.[at] ?? low[plane] + (levels[at] / FULL) * (high[plane] - low[plane]);
  return within(value, low[plane], high[plane]);
}

function drawCaption(
  panel: Panel,
  frame: Frame,
  plane: number,
  at: Point,
  { planes, caption }: Tiles,
) {
  const { box } = latticeOf(panel.store);
  const [x, y, width] = frame.rect([at[0] + box[0], at[1] + box[1], at[0] + box[2], 0]);
  const twoLines = caption * frame.scale >= TWO_LINES;
  const style = {
    size: look.planes.name_sizes.find(([least]) => width >= least)?.[1],
    weight: 600,
    align: "left",
    halo: false,
  } as const;
  let name = planes.names[plane].slice(0, look.planes.longest_name);
  while (name.length > 2 && frame.measure(name, style) > width) name = `${name.slice(0, -2)}…`;
  frame.text(
    name,
    x,
    y - (twoLines ? look.planes.name_offset_over_range : look.planes.name_offset),
    style,
  );
  if (!twoLines) return;
  const [low, high] = [planes.low[plane], planes.high[plane]];
  const range = `${within(low, low, high)} to ${within(high, low, high)}`;
  frame.text(range, x, y - look.planes.range_offset, {
    size: look.planes.range_size,
    align: "left",
    halo: false,
    color: frame.theme.muted,
  });
}

export const planes: Layer = {
  needs: () => ["planes"],
  box: (panel) => tilesOf(panel)?.box,

  draw(panel, frame) {
    const lattice = latticeOf(panel.store);
    eachTile(panel, frame, (plane, at, layout) => {
      const { levels } = layout.planes;
      const cells = panel.memo.of<CellColors>(`plane ${plane}`, [levels], () => ({
        index: Uint8Array.from(
          levels.subarray(plane * lattice.size, (plane + 1) * lattice.size),
          (v) => level(v / FULL),
        ),
        colors: ramp(palettes.heat),
      }));
      fillCells(frame, lattice, cells, ...at);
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
      frame.text(valueAt(planes, plane, unit), x, y, { size: 11, weight: 600, align: "right" });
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
    return all && plane !== undefined ? [[all.names[plane], valueAt(all, plane, unit)]] : [];
  },

  legend(panel) {
    const all = panel.latest("planes");
    const note =
      all && all.total > all.names.length
        ? `the ${all.names.length} of ${all.total} features that vary most`
        : undefined;
    return [
      {
        title: "Each feature",
        ramp: { colors: ramp(palettes.heat), low: "low", high: "high" },
        note,
      },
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
  ],
};
