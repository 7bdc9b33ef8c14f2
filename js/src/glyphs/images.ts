/** Glyphs that are pictures. export/figures/layers/glyphs/images.py is the twin. */
import type { GlyphForm, GlyphScale } from "../generated/contract";
import { imageOf, pixelTable } from "../view/cells";
import type { Box } from "../view/frame";
import { NONE, palettes, ramp, type Theme } from "../view/theme";
import type { Glyph } from "./shapes";

/** The pictures of many glyphs, side by side on one canvas for each scale. */
export interface Atlas {
  form: GlyphForm;
  across: number;
  canvases: HTMLCanvasElement[];
}

export function rampOf({ colors }: GlyphScale, theme: Theme): string[] {
  if (colors === "heat" || colors === "diverging") return ramp(palettes[colors]);
  return ramp(colors === "ink" ? [theme.paper, theme.ink] : ["#000000", "#ffffff"]);
}

/** Whether a glyph's colour is that of its pictures. Other pictures get a frame in it. */
export const isInked = ({ scales }: GlyphForm) => scales.every(({ colors }) => colors === "ink");

export function atlasOf(form: GlyphForm, glyphs: Glyph[], theme: Theme): Atlas {
  const across = Math.max(1, Math.ceil(Math.sqrt(glyphs.length)));
  const [none] = pixelTable([theme.missing]);
  const inks = new Map<string, number>();
  const canvases = form.scales.map((scale) => {
    const [high, wide, channels = 1] = scale.shape;
    const table = pixelTable(rampOf(scale, theme));
    const isInk = scale.colors === "ink";
    return imageOf(across * wide, Math.ceil(glyphs.length / across || 1) * high, (pixels) => {
      glyphs.forEach(({ levels, start, color = theme.ink }, number) => {
        const ink = inks.get(color) ?? pixelTable([color])[0] & 0xffffff;
        inks.set(color, ink);
        let from = start + scale.start;
        for (let y = 0; y < high; y++) {
          let to = ((Math.floor(number / across) * high + y) * across + (number % across)) * wide;
          for (let x = 0; x < wide; x++, from += channels) {
            const level = levels[from] | 0;
            if (level === NONE) pixels[to++] = isInk ? 0 : none;
            else if (channels > 1)
              pixels[to++] =
                level | (levels[from + 1] << 8) | (levels[from + 2] << 16) | (255 << 24);
            else pixels[to++] = isInk ? ink | (level << 24) : table[level];
          }
        }
      });
    });
  });
  return { form, across, canvases };
}

/** The atlas's glyph of this number, in a box of CSS pixels. */
export function drawImage(
  ctx: CanvasRenderingContext2D,
  ratio: number,
  { form, across, canvases }: Atlas,
  number: number,
  [x, y, width, height]: Box,
): void {
  const snap = (pixels: number) => Math.round(pixels * ratio) / ratio;
  form.scales.forEach(({ shape: [high, wide], box }, at) => {
    const [left, top] = [snap(x + box[0] * width), snap(y + box[1] * height)];
    const right = snap(x + (box[0] + box[2]) * width);
    const bottom = snap(y + (box[1] + box[3]) * height);
    // Cells that can be seen stay sharp, and those that cannot are averaged.
    ctx.imageSmoothingEnabled = (right - left) * ratio < wide;
    const [column, row] = [number % across, Math.floor(number / across)];
    ctx.drawImage(
      canvases[at],
      column * wide,
      row * high,
      wide,
      high,
      left,
      top,
      right - left,
      bottom - top,
    );
  });
}
