/** Stars as light that adds up: each is stamped into a buffer, which is then exposed like film. */
import { look } from "../../generated/look";
import type { Memo } from "../../state/memo";
import type { RowsByUnit } from "../../state/rows";
import { blankCanvas } from "../../view/dom";
import { clamped } from "../../view/format";
import type { Frame } from "../../view/frame";
import type { Lattice } from "../../view/lattice";
import { countStars, type Dust, LIT_COUNT } from "./stardust";

/** Everything in the order of `RowsByUnit`, so that drawing reads and writes memory in runs. */
export interface Sky extends RowsByUnit {
  lattice: Lattice;
  offsets: Float32Array;
  pull: number;
  reach: number;
  color: Uint8Array;
  /** (256, 3): red, green and blue from 0 to 1. */
  palette: Float32Array;
  /** 0 for a dimmed star. */
  lit?: Uint8Array;
  litCount: number;
  /** From 0 to SIZES - 1. */
  size?: Uint8Array;
}

export const SIZES = look.stars.sizes;
export const sizeFactor = (size: number) =>
  look.stars.smallest_size + (look.stars.size_range * size) / (SIZES - 1);

// Stamps are made for this many positions within a pixel, along each axis.
const PHASES = 4;
const MOST_STAMPED_PIXELS = 2_500_000;
const DIMMED = look.stars.dimmed;
const HALF_WHITE = look.stars.half_white_light;
// The light of a star that is a single pixel.
const POINT = 1.5;

interface Stamp {
  radius: number;
  weights: Float32Array;
}

function stampOf(core: number, halo: number): Stamp {
  const radius = Math.round(core * halo);
  const side = 2 * radius + 1;
  const weights = new Float32Array(PHASES * PHASES * side * side).map((_, i) => {
    const phase = Math.floor(i / (side * side));
    const dx = (i % side) - radius + 0.5 - ((phase % PHASES) + 0.5) / PHASES;
    const dy =
      (Math.floor(i / side) % side) - radius + 0.5 - (Math.floor(phase / PHASES) + 0.5) / PHASES;
    const gap = Math.hypot(dx, dy) / core;
    const fade = Math.max(0, 1 - ((gap * core) / (radius + 0.7)) ** 2);
    const glow = look.stars.glow_light * Math.exp(-gap / look.stars.glow_decay) * fade;
    return look.stars.core_light * Math.exp(-look.stars.core_falloff * gap * gap) + glow;
  });
  return { radius, weights };
}

const EXPOSURE_STEPS = 32;
const OPACITY = Uint8Array.from(
  { length: 8 * EXPOSURE_STEPS },
  (_, i) => 255 * (1 - Math.exp(-(i + 0.5) / EXPOSURE_STEPS)),
);

/** Turns light into pixels, and clears it. Bright places whiten, but keep their hue. */
function expose(light: Float32Array, pixels: Uint32Array, dark: boolean): void {
  const whitening = dark ? 255 * look.stars.whitening : 0;
  const brightest = dark ? 255 : 255 * look.stars.ink_brightness;
  for (let at = 0, i = 0; at < pixels.length; at++, i += 3) {
    const red = light[i];
    const green = light[i + 1];
    const blue = light[i + 2];
    if (red + green + blue === 0) continue;
    const most = Math.max(red, green, blue);
    light[i] = light[i + 1] = light[i + 2] = 0;
    const white = (whitening * most) / (most + HALF_WHITE);
    const scale = (brightest - white) / most;
    const alpha = most < 8 ? OPACITY[(most * EXPOSURE_STEPS) | 0] : 255;
    pixels[at] =
      (white + red * scale) |
      ((white + green * scale) << 8) |
      ((white + blue * scale) << 16) |
      (alpha << 24);
  }
}

/** The same exposure for stars that are single pixels, by table. */
function exposeDust(
  { counts, hues }: Dust,
  palette: Float32Array,
  gain: number,
  pixels: Uint32Array,
  dark: boolean,
): void {
  const steps = 128;
  const light = new Float32Array(3 * steps);
  const tables: Uint32Array[] = [];
  // The table is finer for faint light, where the eye sees small differences.
  const stepOf = Math.sqrt(gain / LIT_COUNT) * 24;
  for (let at = 0; at < pixels.length; at++) {
    if (counts[at] === 0) continue;
    const hue = hues[at];
    if (!tables[hue]) {
      for (let i = 0; i < light.length; i++)
        light[i] = (Math.floor(i / 3) / 24) ** 2 * palette[3 * hue + (i % 3)];
      tables[hue] = new Uint32Array(steps);
      expose(light, tables[hue], dark);
    }
    pixels[at] = tables[hue][Math.min((Math.sqrt(counts[at]) * stepOf + 0.5) | 0, steps - 1)];
  }
}

/** A star's core in CSS pixels: larger where stars are far apart, so also as one zooms in. */
export function coreRadius(frame: Frame, lattice: Lattice, stars: number): number {
  const spacing = frame.scale * Math.sqrt(lattice.size / Math.max(stars, 1));
  return clamped(look.stars.core_radius, Math.sqrt(spacing));
}

export function drawStarlight(frame: Frame, memo: Memo, sky: Sky): void {
  const { lattice, first, offsets, color, palette, lit, size } = sky;
  const total = sky.order.length;
  const margin = sky.reach + look.stars.reach / frame.scale;
  let seen = 0;
  lattice.each(frame.sight, margin, (unit) => {
    seen += first[unit + 1] - first[unit];
  });
  // To stay quick with very many stars, the glow is cut short, and then the resolution lowered.
  const core = coreRadius(frame, lattice, total);
  const budget = MOST_STAMPED_PIXELS * (frame.ratio > devicePixelRatio ? 40 : 1);
  const affordable = Math.max(0, Math.floor((Math.sqrt(budget / Math.max(seen, 1)) - 1) / 2));
  const ratio = affordable >= 2 * core * frame.ratio ? frame.ratio : 1;
  const pixelCore = Math.max(core * ratio, look.stars.least_core);
  const halo = Math.min(look.stars.glow_radius, affordable / pixelCore);
  // Dense skies are exposed less, so that their crowds keep some structure.
  const crowding =
    (total / (lattice.size * frame.scale ** 2)) *
    (halo > 0 ? look.stars.star_area * (pixelCore / ratio) ** 2 : POINT);
  const gain = 1 / Math.max(1, crowding / look.stars.most_coverage);
  const litGain = lit
    ? Math.min(look.stars.most_lit_gain, gain * Math.sqrt(total / Math.max(sky.litCount, 1)))
    : gain;

  const [width, height] = [Math.round(frame.width * ratio), Math.round(frame.height * ratio)];
  const ctx = memo.of("film", [width, height], () => blankCanvas(width, height));
  const image = memo.of("exposure", [ctx], () => ctx.createImageData(width, height));
  const pixels = new Uint32Array(image.data.buffer).fill(0);
  const show = () => {
    ctx.putImageData(image, 0, 0);
    frame.ctx.imageSmoothingEnabled = ratio !== frame.ratio;
    frame.ctx.drawImage(ctx.canvas, 0, 0, width / ratio, height / ratio);
  };
  if (halo === 0) {
    const dust = countStars(frame, memo, sky, Math.round((LIT_COUNT * litGain) / gain));
    exposeDust(dust, palette, POINT * gain, pixels, frame.theme.dark);
    show();
    return;
  }
  const stamps = memo.of("stamps", [pixelCore, halo, !!size], () =>
    Array.from({ length: size ? SIZES : 1 }, (_, i) =>
      stampOf(pixelCore * (size ? sizeFactor(i) : 1), halo),
    ),
  );
  const light = memo.of("light", [width, height], () => new Float32Array(3 * width * height));
  const step = sky.pull * frame.scale * ratio;
  lattice.each(frame.view, margin, (unit) => {
    const unitX = frame.x(lattice.x[unit]) * ratio;
    const unitY = frame.y(lattice.y[unit]) * ratio;
    for (let star = first[unit], end = first[unit + 1]; star < end; star++) {
      const x = unitX + step * offsets[2 * star];
      const y = unitY + step * offsets[2 * star + 1];
      const strength = lit && !lit[star] ? gain * DIMMED : litGain;
      const red = strength * palette[3 * color[star]];
      const green = strength * palette[3 * color[star] + 1];
      const blue = strength * palette[3 * color[star] + 2];
      const { radius, weights } = stamps[size ? size[star] : 0];
      const col = Math.floor(x);
      const row = Math.floor(y);
      const side = 2 * radius + 1;
      const phase = (((y - row) * PHASES) | 0) * PHASES + (((x - col) * PHASES) | 0);
      const left = Math.max(col - radius, 0);
      const right = Math.min(col + radius, width - 1);
      for (let j = Math.max(row - radius, 0); j <= row + radius && j < height; j++) {
        let from = (phase * side + j - row + radius) * side + left - col + radius;
        for (let at = 3 * (j * width + left), last = 3 * (j * width + right); at <= last; at += 3) {
          const weight = weights[from++];
          light[at] += weight * red;
          light[at + 1] += weight * green;
          light[at + 2] += weight * blue;
        }
      }
    }
  });
  expose(light, pixels, frame.theme.dark);
  show();
}
