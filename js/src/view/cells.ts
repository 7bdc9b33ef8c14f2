/** Filling and outlining a lattice's cells. */
import { look } from "../generated/look";
import type { Numbers } from "../state/wire";
import { blankCanvas } from "./dom";
import type { Box, Frame } from "./frame";
import type { Lattice } from "./lattice";
import { LEVELS, NONE, rgb } from "./theme";

/** Each unit's colour, as an index into `colors`. An index past them leaves a cell empty. */
export interface CellColors {
  index: Uint8Array;
  colors: string[];
}

const MOST_RUNS = 1200;

export function imageOf(width: number, height: number, fill: (pixels: Uint32Array) => void) {
  const ctx = blankCanvas(width, height);
  const image = ctx.createImageData(width, height);
  fill(new Uint32Array(image.data.buffer));
  ctx.putImageData(image, 0, 0);
  return ctx.canvas;
}

/** Colours as pixels of an image, transparent past the last. */
export function pixelTable(colors: string[]): Uint32Array {
  const table = new Uint32Array(256);
  const bytes = new Uint8Array(table.buffer);
  colors.forEach((color, i) => {
    bytes.set([...rgb(color), 255], 4 * i);
  });
  return table;
}

const bricks = new WeakMap<CellColors, HTMLCanvasElement>();

/** The cells as an image of rectangles, two pixels wide, so that rows can shift by half a cell. */
function bricksOf(lattice: Lattice, cells: CellColors): HTMLCanvasElement {
  const { box, cols, x } = lattice;
  const width = Math.round(2 * (box[2] - box[0]));
  const image =
    bricks.get(cells) ??
    imageOf(width, lattice.rows, (pixels) => {
      const table = pixelTable(cells.colors);
      cells.index.forEach((color, unit) => {
        const at = Math.floor(unit / cols) * width + Math.round(2 * (x[unit] - 0.5 - box[0]));
        pixels[at] = pixels[at + 1] = table[color];
      });
    });
  bricks.set(cells, image);
  return image;
}

/** [first unit, length] of each run of one colour, if they are few: quicker than an image with gaps. */
function runsOf({ cols }: Lattice, { index, colors }: CellColors): [number, number][] | undefined {
  // On a ramp, neighbours seldom have the same colour.
  if (colors.length === LEVELS) return undefined;
  const runs: [number, number][] = [];
  for (let unit = 0; unit < index.length && runs.length <= MOST_RUNS; unit++) {
    if (index[unit] >= colors.length) continue;
    if (unit % cols && index[unit] === index[unit - 1]) runs[runs.length - 1][1]++;
    else runs.push([unit, 1]);
  }
  return runs.length <= MOST_RUNS ? runs : undefined;
}

export function traceCell(frame: Frame, lattice: Lattice, unit: number, dx = 0, dy = 0, grow = 1) {
  const [x, y] = [lattice.x[unit] + dx, lattice.y[unit] + dy];
  frame.ctx.beginPath();
  for (const [cx, cy] of lattice.corners) {
    frame.ctx.lineTo(frame.x(x + cx * grow), frame.y(y + cy * grow));
  }
  frame.ctx.closePath();
}

const shifted = (box: Box, dx: number, dy: number): Box => [
  box[0] + dx,
  box[1] + dy,
  box[2] + dx,
  box[3] + dy,
];

/** `dx` and `dy` move the whole lattice, for small multiples. */
export function fillCells(frame: Frame, lattice: Lattice, cells: CellColors, dx = 0, dy = 0) {
  const { ctx } = frame;
  const runs = lattice.hex ? undefined : runsOf(lattice, cells);
  if (runs) {
    const snap = (pixels: number) => Math.round(pixels * frame.ratio) / frame.ratio;
    const high = lattice.rowHeight;
    for (const [unit, length] of runs) {
      const [x, y] = [lattice.x[unit] + dx - 0.5, lattice.y[unit] + dy - high / 2];
      const [left, top] = [snap(frame.x(x)), snap(frame.y(y))];
      ctx.fillStyle = cells.colors[cells.index[unit]];
      ctx.fillRect(left, top, snap(frame.x(x + length)) - left, snap(frame.y(y + high)) - top);
    }
    return;
  }
  if (!lattice.hex || frame.scale < look.common.smallest_hexagon) {
    const { box, rowHeight, rows } = lattice;
    const area: Box = [box[0], -rowHeight / 2, box[2], (rows - 0.5) * rowHeight];
    ctx.imageSmoothingEnabled = false;
    ctx.drawImage(bricksOf(lattice, cells), ...frame.rect(shifted(area, dx, dy)));
    return;
  }
  // Opaque cells overlap slightly, or the paper would show through their seams.
  const grow = ctx.globalAlpha === 1 ? 1 + 1 / frame.scale : 1;
  lattice.each(shifted(frame.view, -dx, -dy), 1, (unit) => {
    const color = cells.colors[cells.index[unit]];
    if (!color) return;
    ctx.fillStyle = color;
    traceCell(frame, lattice, unit, dx, dy, grow);
    ctx.fill();
  });
}

export const isUnsure = (rows: number) => rows > 0 && rows <= look.color_scale.unsure_sides.length;

const wholeCells = new WeakMap<CellColors, CellColors>();

/** As `fillCells`, but a cell whose value rests on very few `rows` is smaller. */
export function fillSizedCells(
  frame: Frame,
  lattice: Lattice,
  cells: CellColors,
  rows?: Numbers | null,
  dx = 0,
  dy = 0,
): void {
  const { index, colors } = cells;
  const whole = !rows
    ? cells
    : (wholeCells.get(cells) ?? {
        colors,
        index: index.map((own, unit) => (isUnsure(rows[unit]) ? NONE : own)),
      });
  wholeCells.set(cells, whole);
  fillCells(frame, lattice, whole, dx, dy);
  if (!rows) return;
  lattice.each(shifted(frame.view, -dx, -dy), 1, (unit) => {
    if (!isUnsure(rows[unit]) || !colors[index[unit]]) return;
    frame.ctx.fillStyle = colors[index[unit]];
    traceCell(frame, lattice, unit, dx, dy, look.color_scale.unsure_sides[rows[unit] - 1]);
    frame.ctx.fill();
  });
}

export function strokeSide(
  frame: Frame,
  lattice: Lattice,
  unit: number,
  side: number,
  dx = 0,
  dy = 0,
) {
  const { corners } = lattice;
  const [from, to] = [corners[side], corners[(side + 1) % corners.length]];
  const [x, y] = [lattice.x[unit] + dx, lattice.y[unit] + dy];
  frame.line(frame.x(x + from[0]), frame.y(y + from[1]), frame.x(x + to[0]), frame.y(y + to[1]));
}

/** Strokes each side for which `parts(unit, other)` holds; `other` is -1 off the map. */
export function strokeBorders(
  frame: Frame,
  lattice: Lattice,
  parts: (unit: number, other: number) => unknown,
  dx = 0,
  dy = 0,
): void {
  frame.ctx.lineCap = "round";
  lattice.each(shifted(frame.view, -dx, -dy), 1, (unit) => {
    for (let side = 0; side < lattice.corners.length; side++) {
      if (parts(unit, lattice.across(unit, side))) strokeSide(frame, lattice, unit, side, dx, dy);
    }
  });
}
