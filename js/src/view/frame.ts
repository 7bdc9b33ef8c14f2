/** One drawing of a panel: a canvas in CSS pixels, and where the world lies on it. */
import { look } from "../generated/look";
import { type Theme, withOpacity } from "./theme";

export type Point = [number, number];
/** Left, top, right, bottom. */
export type Box = [number, number, number, number];
/** The point at the centre as shares of the box, and the zoom. */
export type Camera = [number, number, number];

export const FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';
export const MARGIN = look.common.margin;

export interface TextStyle {
  size?: number;
  weight?: number;
  color?: string;
  align?: CanvasTextAlign;
  halo?: boolean;
}

/** The pixels for one unit of the world, and the pixel at its origin. */
export interface Placement {
  scale: number;
  left: number;
  top: number;
  /** The part of the world that decides how much detail is drawn. Usually all that is seen. */
  sight: Box;
}

export class Frame implements Placement {
  /** Pixels for one unit of the world: on a lattice, the size of a cell. */
  readonly scale: number;
  readonly left: number;
  readonly top: number;
  /** The part of the world that can be seen. */
  readonly view: Box;
  readonly sight: Box;
  private readonly taken: Box[] = [];

  constructor(
    readonly ctx: CanvasRenderingContext2D,
    readonly width: number,
    readonly height: number,
    /** Device pixels for one CSS pixel. */
    readonly ratio: number,
    readonly theme: Theme,
    readonly box: Box,
    readonly camera: Camera,
    /** By default the camera places the world. */
    placed?: Placement,
  ) {
    const [wide, high] = [box[2] - box[0], box[3] - box[1]];
    const fit = Math.min((width - 2 * MARGIN) / wide, (height - 2 * MARGIN) / high);
    this.scale = placed?.scale ?? camera[2] * fit;
    this.left = placed?.left ?? width / 2 - (box[0] + camera[0] * wide) * this.scale;
    this.top = placed?.top ?? height / 2 - (box[1] + camera[1] * high) * this.scale;
    this.view = [...this.world([0, 0]), ...this.world([width, height])];
    this.sight = placed?.sight ?? this.view;
  }

  x(x: number): number {
    return this.left + x * this.scale;
  }

  y(y: number): number {
    return this.top + y * this.scale;
  }

  world([x, y]: Point): Point {
    return [(x - this.left) / this.scale, (y - this.top) / this.scale];
  }

  sees(x: number, y: number): boolean {
    return x >= this.view[0] && x <= this.view[2] && y >= this.view[1] && y <= this.view[3];
  }

  /** A box of the world as x, y, width and height in pixels. */
  rect(box: Box): Box {
    const scale = this.scale;
    return [this.x(box[0]), this.y(box[1]), (box[2] - box[0]) * scale, (box[3] - box[1]) * scale];
  }

  disc(x: number, y: number, radius: number, fill?: string, edge?: string, width = 1): void {
    const ctx = this.ctx;
    ctx.beginPath();
    ctx.arc(x, y, radius, 0, 2 * Math.PI);
    if (fill) {
      ctx.fillStyle = fill;
      ctx.fill();
    }
    if (edge) {
      ctx.strokeStyle = edge;
      ctx.lineWidth = width;
      ctx.stroke();
    }
  }

  /** An outline in the context's present style. `radius` reaches to its corners. */
  diamond(x: number, y: number, radius: number): void {
    this.ctx.stroke(
      new Path2D(`M${x} ${y - radius}L${x + radius} ${y}L${x} ${y + radius}L${x - radius} ${y}z`),
    );
  }

  /** In pixels, with the context's present style. Many short paths draw faster than one long. */
  line(x0: number, y0: number, x1: number, y1: number): void {
    const ctx = this.ctx;
    ctx.beginPath();
    ctx.moveTo(x0, y0);
    ctx.lineTo(x1, y1);
    ctx.stroke();
  }

  measure(text: string, { size = look.common.text_size, weight = 400 }: TextStyle): number {
    this.ctx.font = `${weight} ${size}px ${FONT}`;
    return this.ctx.measureText(text).width;
  }

  text(text: string, x: number, y: number, style: TextStyle = {}): void {
    const ctx = this.ctx;
    ctx.font = `${style.weight ?? 400} ${style.size ?? look.common.text_size}px ${FONT}`;
    ctx.textAlign = style.align ?? "center";
    ctx.textBaseline = "middle";
    if (style.halo !== false) {
      ctx.strokeStyle = withOpacity(this.theme.paper, look.common.halo_opacity);
      ctx.lineWidth = look.common.halo_width;
      ctx.lineJoin = "round";
      ctx.strokeText(text, x, y);
    }
    ctx.fillStyle = style.color ?? this.theme.ink;
    ctx.fillText(text, x, y);
  }

  /** Takes a box of pixels for a label, unless it would overlap one that is already there. */
  claim(box: Box): boolean {
    const overlaps = (other: Box) =>
      box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3];
    if (this.taken.some(overlaps)) return false;
    this.taken.push(box);
    return true;
  }

  /** Text centred on a point and kept inside the picture, if there is room for it. */
  label(
    text: string,
    x: number,
    y: number,
    style: TextStyle,
    gap: number | readonly [across: number, down: number] = look.common.label_gap,
  ): boolean {
    const [half, high] = [
      this.measure(text, style) / 2,
      (style.size ?? look.common.text_size) * look.common.label_half_height,
    ];
    const [beside, above] = look.common.label_inset;
    const across = Math.max(half + beside, Math.min(x, this.width - half - beside));
    const down = Math.max(high + above, Math.min(y, this.height - high - above));
    const [aside, below] = typeof gap === "number" ? [gap, gap] : gap;
    const box: Box = [
      across - half - aside,
      down - high - below,
      across + half + aside,
      down + high + below,
    ];
    if (!this.claim(box)) return false;
    this.text(text, across, down, style);
    return true;
  }
}
