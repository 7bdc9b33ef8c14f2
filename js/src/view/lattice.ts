/** The geometry of a map's cells, for drawing and picking. */
import type { MapData } from "../generated/contract";
import type { Store } from "../state/store";
import type { Box, Point } from "./frame";

const mod = (value: number, size: number) => ((value % size) + size) % size;

export class Lattice {
  readonly rows: number;
  readonly cols: number;
  readonly size: number;
  readonly hex: boolean;
  readonly toroid: boolean;
  readonly rowHeight: number;
  readonly rowShift: number;
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** A cell's corners around its centre. Side k runs from corner k to corner k + 1. */
  readonly corners: Point[];
  readonly box: Box;
  private neighbors?: Int32Array;

  constructor(map: Pick<MapData, "rows" | "cols" | "hex" | "toroid" | "rowHeight" | "rowShift">) {
    ({ rows: this.rows, cols: this.cols, hex: this.hex, toroid: this.toroid } = map);
    ({ rowHeight: this.rowHeight, rowShift: this.rowShift } = map);
    this.size = map.rows * map.cols;
    const row = (unit: number) => Math.floor(unit / map.cols);
    this.x = new Float64Array(this.size).map(
      (_, u) => (u % map.cols) + map.rowShift * (row(u) % 2),
    );
    this.y = new Float64Array(this.size).map((_, u) => row(u) * map.rowHeight);
    const sides = map.hex ? 6 : 4;
    // A rectangular cell is as high as its row.
    const flat = map.hex ? 1 : map.rowHeight;
    const radius = 0.5 / Math.cos(Math.PI / sides);
    this.corners = Array.from({ length: sides }, (_, k) => {
      const angle = ((2 * k - 1) * Math.PI) / sides;
      return [radius * Math.cos(angle), flat * radius * Math.sin(angle)];
    });
    const shift = map.rows > 1 ? map.rowShift : 0;
    const top = map.hex ? radius : flat / 2;
    this.box = [
      Math.min(shift, 0) - 0.5,
      -top,
      map.cols - 0.5 + Math.max(shift, 0),
      (map.rows - 1) * map.rowHeight + top,
    ];
  }

  /** The unit whose cell holds a point, or -1. With `wrap`, a toroid goes on for ever. */
  unitAt(x: number, y: number, wrap = false): number {
    const above = Math.floor(y / this.rowHeight);
    const [first, second] = [above, above + 1].map((row) => {
      const across = x - this.rowShift * mod(row, 2);
      const col = Math.round(across);
      return { row, col, gap: Math.hypot(across - col, y - row * this.rowHeight) };
    });
    const { row, col } = first.gap <= second.gap ? first : second;
    if (wrap && this.toroid) return mod(row, this.rows) * this.cols + mod(col, this.cols);
    return row >= 0 && row < this.rows && col >= 0 && col < this.cols ? row * this.cols + col : -1;
  }

  /** The unit on the other side of a cell's side, or -1. */
  across(unit: number, side: number): number {
    const sides = this.corners.length;
    this.neighbors ??= new Int32Array(this.size * sides).map((_, i) => {
      const [u, angle] = [Math.floor(i / sides), (2 * Math.PI * (i % sides)) / sides];
      const down = Math.sin(angle) * (this.hex ? 1 : this.rowHeight);
      return this.unitAt(this.x[u] + Math.cos(angle), this.y[u] + down, true);
    });
    return this.neighbors[unit * sides + side];
  }

  /** From one unit to another, the shorter way round a toroid. */
  offset(from: number, to: number): Point {
    const around = (gap: number, period: number) =>
      this.toroid && Math.abs(gap) > period / 2 + 1e-6 ? gap - Math.sign(gap) * period : gap;
    return [
      around(this.x[to] - this.x[from], this.cols),
      around(this.y[to] - this.y[from], this.rows * this.rowHeight),
    ];
  }

  /** Visits the units within `margin` cells of a box. */
  each(box: Box, margin: number, visit: (unit: number) => void): void {
    const top = Math.max(0, Math.ceil((box[1] - margin) / this.rowHeight));
    const bottom = Math.min(this.rows - 1, (box[3] + margin) / this.rowHeight);
    const left = Math.max(0, Math.ceil(box[0] - margin - 0.5));
    const right = Math.min(this.cols - 1, box[2] + margin + 0.5);
    for (let row = top; row <= bottom; row++) {
      for (let col = left; col <= right; col++) visit(row * this.cols + col);
    }
  }

  name(unit: number): string {
    return `Unit ${unit} (row ${Math.floor(unit / this.cols)}, column ${unit % this.cols})`;
  }
}

/** Cells are flattened to fit wide pictures, in a view that shows nothing else. */
function cellHeight(store: Store): number {
  const isAlone = store.setup.view && store.get("layers").join() === "glyphs";
  return (isAlone && !store.get("background") && store.latest("glyphs")?.cellHeight) || 1;
}

export function latticeOf(store: Store): Lattice {
  const map = store.map;
  const rowHeight = map.rowHeight * cellHeight(store);
  const shape = [map.rows, map.cols, map.hex, map.toroid, map.rowShift, rowHeight];
  return store.memo.of("lattice", shape, () => new Lattice({ ...map, rowHeight }));
}
