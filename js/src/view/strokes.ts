/**
 * Thousands of short lines, written straight into pixels.
 *
 * Without a GPU a canvas spends several microseconds on each path, which is too slow for
 * 10,000 arrows in a frame. This spends a few nanoseconds on each pixel that a line covers.
 */
import { blankCanvas } from "./dom";
import type { Box, Frame } from "./frame";
import { rgb } from "./theme";

const RECIPROCALS = Int32Array.from({ length: 256 }, (_, i) => Math.ceil(65536 / Math.max(i, 1)));

type Shape = "round" | "square" | "wedge";

interface Sheet {
  ctx: CanvasRenderingContext2D;
  image: ImageData;
}

// A new image for every frame would cost more than drawing on it.
const sheets = new WeakMap<HTMLCanvasElement, Sheet>();

function sheetFor(canvas: HTMLCanvasElement): Sheet {
  const { width, height } = canvas;
  const old = sheets.get(canvas);
  if (old?.image.width === width && old.image.height === height) return old;
  const ctx = blankCanvas(width, height);
  const sheet = { ctx, image: ctx.createImageData(width, height) };
  sheets.set(canvas, sheet);
  return sheet;
}

export class Strokes {
  /** From 0 to 1, on top of the canvas's own `globalAlpha`. */
  opacity = 1;
  private readonly sheet: Sheet;
  private readonly pixels: Int32Array;
  /** The device pixels that may be drawn on, both ends included. */
  private readonly bounds: Box;
  private ink = 0;

  /** Nothing is drawn outside `within`, a box of the world. */
  constructor(
    private readonly frame: Frame,
    within = frame.view,
  ) {
    const { ctx, ratio } = frame;
    const { width, height } = ctx.canvas;
    this.sheet = sheetFor(ctx.canvas);
    this.pixels = new Int32Array(this.sheet.image.data.buffer).fill(0);
    const [x, y, wide, high] = frame.rect(within).map((measure) => Math.round(measure * ratio));
    this.bounds = [
      Math.max(x, 0),
      Math.max(y, 0),
      Math.min(x + wide, width) - 1,
      Math.min(y + high, height) - 1,
    ];
  }

  set color(color: string) {
    const [red, green, blue] = rgb(color);
    this.ink = red | (green << 8) | (blue << 16);
  }

  /** With round ends. All measures are CSS pixels. */
  line(x0: number, y0: number, x1: number, y1: number, width: number): void {
    const isLong = Math.abs(x1 - x0) + Math.abs(y1 - y0) > 5 * width;
    if (isLong && width < 1.25) this.bar(x0, y0, x1, y1, width);
    else this.stroke(x0, y0, x1, y1, width, "round");
  }

  /** With square ends, so that a translucent line can meet another shape without overlap. */
  plank(x0: number, y0: number, x1: number, y1: number, width: number): void {
    this.stroke(x0, y0, x1, y1, width, "square");
  }

  /** A triangle from the middle of its base to its tip. */
  wedge(x0: number, y0: number, x1: number, y1: number, base: number): void {
    this.stroke(x0, y0, x1, y1, base, "wedge");
  }

  finish(): void {
    const { ctx, ratio } = this.frame;
    const { image } = this.sheet;
    this.sheet.ctx.putImageData(image, 0, 0);
    ctx.imageSmoothingEnabled = false;
    ctx.drawImage(this.sheet.ctx.canvas, 0, 0, image.width / ratio, image.height / ratio);
  }

  /** The ink over what is there, neither premultiplied. `alpha` runs from 0 to 255. */
  private blend(at: number, alpha: number): void {
    const { ink, pixels } = this;
    const old = pixels[at];
    const total = alpha + (Math.imul(old >>> 24, 256 - alpha) >> 8);
    const share = Math.imul(alpha, RECIPROCALS[total]) >> 8;
    const redBlue = Math.imul(ink & 0xff00ff, share) + Math.imul(old & 0xff00ff, 256 - share);
    const green = Math.imul(ink & 0xff00, share) + Math.imul(old & 0xff00, 256 - share);
    pixels[at] = ((redBlue >>> 8) & 0xff00ff) | ((green >>> 8) & 0xff00) | (total << 24);
  }

  /** A line with cut ends, which is quicker: one short run of pixels for each step along it. */
  bar(ax: number, ay: number, bx: number, by: number, thick: number): void {
    const { ratio } = this.frame;
    // Rounding must not cut the two halves of a diagonal in different ways, or they leave a notch.
    const steep = Math.abs(by - ay) > Math.abs(bx - ax) + 1e-6;
    const from = (steep ? ay : ax) * ratio;
    const to = (steep ? by : bx) * ratio;
    const aside = (steep ? ax : ay) * ratio;
    const slope = ((steep ? bx : by) * ratio - aside) / (to - from);
    const half = (thick * ratio * Math.sqrt(1 + slope * slope)) / 2;
    const strength = 255 * this.opacity;
    const alongStride = steep ? this.sheet.image.width : 1;
    const asideStride = steep ? 1 : this.sheet.image.width;
    const lowest = this.bounds[steep ? 0 : 1];
    const highest = this.bounds[steep ? 2 : 3] + 1;
    const first = Math.max(Math.round(Math.min(from, to)), this.bounds[steep ? 1 : 0]) | 0;
    const last = Math.min(Math.round(Math.max(from, to)) - 1, this.bounds[steep ? 3 : 2]) | 0;
    let middle = aside + (first + 0.5 - from) * slope;
    for (let along = first; along <= last; along++, middle += slope) {
      let edge = Math.max(middle - half, lowest);
      const end = Math.min(middle + half, highest);
      for (let pixel = edge | 0; edge < end; edge = ++pixel) {
        const cover = Math.min(pixel + 1, end) - edge;
        this.blend(along * alongStride + pixel * asideStride, (cover * strength) | 0);
      }
    }
  }

  private stroke(ax: number, ay: number, bx: number, by: number, thick: number, shape: Shape) {
    const { bounds } = this;
    const { width } = this.sheet.image;
    const { ratio } = this.frame;
    const x0 = ax * ratio - 0.5;
    const y0 = ay * ratio - 0.5;
    const dx = (bx - ax) * ratio;
    const dy = (by - ay) * ratio;
    const length = Math.sqrt(dx * dx + dy * dy);
    const ux = length > 0 ? dx / length : 1;
    const uy = length > 0 ? dy / length : 0;
    // A line thinner than a pixel is a fainter one.
    const half = Math.max(thick * ratio, 1) / 2;
    const strength = 255 * this.opacity * Math.min(thick * ratio, 1);
    const reach = half + 0.5;
    const left = Math.max(bounds[0], Math.min(x0, x0 + dx) - reach);
    const right = Math.min(bounds[2], Math.max(x0, x0 + dx) + reach);
    const top = Math.max(bounds[1], Math.ceil(Math.min(y0, y0 + dy) - reach));
    const bottom = Math.min(bounds[3], Math.max(y0, y0 + dy) + reach);
    if (!(left <= right && top <= bottom)) return;
    const isLevel = Math.abs(uy) < 1e-4;
    const slope = isLevel ? 0 : ux / uy;
    const span = isLevel ? width + Math.abs(x0) : reach / Math.abs(uy);
    const isRound = shape === "round";
    const narrowing = shape === "wedge" ? half / length : 0;
    for (let y = top | 0; y <= bottom; y++) {
      const down = y - y0;
      const middle = x0 + down * slope;
      const last = Math.min(right, middle + span);
      for (let x = Math.ceil(Math.max(left, middle - span)) | 0; x <= last; x++) {
        const along = (x - x0) * ux + down * uy;
        const aside = Math.abs((x - x0) * uy - down * ux);
        const past = along < 0 ? along : along - length;
        let cover = reach - aside;
        if (!isRound)
          cover = Math.min(cover - along * narrowing, along + 0.5, length - along + 0.5);
        else if (along < 0 || past > 0) cover = reach - Math.sqrt(aside * aside + past * past);
        if (cover > 0) this.blend(y * width + x, (cover < 1 ? cover * strength : strength) | 0);
      }
    }
  }
}
