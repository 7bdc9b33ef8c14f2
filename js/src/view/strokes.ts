/**
 * Thousands of short lines, written straight into pixels.
 *
 * Without a GPU a canvas spends several microseconds on each path, which is too slow for
 * 10,000 arrows in a frame. This spends a few nanoseconds on each pixel that a line covers.
 */
import type { Memo } from "../state/memo";
import { blankCanvas } from "./dom";
import type { Frame } from "./frame";
import { rgb } from "./theme";

/** A transparent image as large as the picture, kept from frame to frame. */
export function scratchImage(memo: Memo, width: number, height: number, key = "strokes") {
  const scratch = memo.of(key, [width, height], () => {
    const ctx = blankCanvas(width, height);
    const image = ctx.createImageData(width, height);
    return { ctx, image, pixels: new Uint32Array(image.data.buffer) };
  });
  scratch.pixels.fill(0);
  return scratch;
}

export class Strokes {
  /** From 0 to 1. */
  opacity = 1;
  private readonly scratch: ReturnType<typeof scratchImage>;
  private readonly width: number;
  private readonly height: number;
  private ink = 0;

  constructor(
    private readonly frame: Frame,
    memo: Memo,
  ) {
    ({ width: this.width, height: this.height } = frame.ctx.canvas);
    this.scratch = scratchImage(memo, this.width, this.height);
  }

  set color(color: string) {
    const [red, green, blue] = rgb(color);
    this.ink = red | (green << 8) | (blue << 16);
  }

  /** With round ends. All measures are CSS pixels. */
  line(x0: number, y0: number, x1: number, y1: number, width: number): void {
    this.stroke(x0, y0, x1, y1, width, false);
  }

  /** A triangle from the middle of its base to its tip. */
  wedge(x0: number, y0: number, x1: number, y1: number, base: number): void {
    this.stroke(x0, y0, x1, y1, base, true);
  }

  finish(): void {
    const { ctx, image } = this.scratch;
    ctx.putImageData(image, 0, 0);
    const { ratio } = this.frame;
    this.frame.ctx.imageSmoothingEnabled = false;
    this.frame.ctx.drawImage(ctx.canvas, 0, 0, this.width / ratio, this.height / ratio);
  }

  private stroke(ax: number, ay: number, bx: number, by: number, thick: number, tapers: boolean) {
    const { width, height, ink } = this;
    const { pixels } = this.scratch;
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
    const left = Math.max(0, Math.min(x0, x0 + dx) - reach);
    const right = Math.min(width - 1, Math.max(x0, x0 + dx) + reach);
    const bottom = Math.min(height - 1, Math.max(y0, y0 + dy) + reach);
    if (left > right) return;
    const isLevel = Math.abs(uy) < 1e-4;
    const slope = isLevel ? 0 : ux / uy;
    const span = isLevel ? width + Math.abs(x0) : reach / Math.abs(uy);
    const narrowing = tapers ? half / length : 0;
    for (let y = Math.max(0, Math.ceil(Math.min(y0, y0 + dy) - reach)); y <= bottom; y++) {
      const down = y - y0;
      const middle = x0 + down * slope;
      const last = Math.min(right, middle + span);
      for (let x = Math.ceil(Math.max(left, middle - span)); x <= last; x++) {
        const along = (x - x0) * ux + down * uy;
        const aside = Math.abs((x - x0) * uy - down * ux);
        let cover = reach - aside;
        if (tapers) cover = Math.min(cover - along * narrowing, along + 0.5, length - along + 0.5);
        else if (along < 0) cover = reach - Math.sqrt(aside * aside + along * along);
        else if (along > length) cover = reach - Math.sqrt(aside * aside + (along - length) ** 2);
        if (cover <= 0) continue;
        const alpha = (cover < 1 ? cover * strength : strength) | 0;
        const at = y * width + x;
        const old = pixels[at] | 0;
        pixels[at] = old === 0 || alpha === 255 ? ink | (alpha << 24) : over(ink, alpha, old);
      }
    }
  }
}

/** One colour over another, neither premultiplied. */
function over(ink: number, alpha: number, old: number): number {
  const total = alpha + (((old >>> 24) * (256 - alpha)) >> 8);
  const share = total ? ((alpha << 8) / total) | 0 : 0;
  const redBlue = (Math.imul(ink & 0xff00ff, share) + Math.imul(old & 0xff00ff, 256 - share)) >>> 8;
  const green = ((ink & 0xff00) * share + (old & 0xff00) * (256 - share)) >>> 8;
  return (redBlue & 0xff00ff) | (green & 0xff00) | (total << 24);
}
