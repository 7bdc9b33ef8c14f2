/** One glyph as a curve, bars or a star. export/figures/layers/glyphs/shapes.py is its twin. */
import type { GlyphForm } from "../generated/contract";
import { look } from "../generated/look";
import { clamped } from "../view/format";
import type { Box } from "../view/frame";
import type { Theme } from "../view/theme";
import type { Pen } from "./pens";

const style = look.glyph_form;
const RIM_POINTS = 36;

/** A glyph's levels begin at `start` in each of these. */
export interface Glyph {
  levels: ArrayLike<number>;
  start: number;
  band?: [ArrayLike<number>, ArrayLike<number>];
  /** Without one, the usual. */
  color?: string;
  opacity?: number;
}

/** A glyph with its place: left, top, width and height in pixels. */
export interface Placed extends Glyph {
  box: Box;
}

/** Where a value lies across a glyph, from 0 to 1. */
export function across({ kind, length }: GlyphForm, place: number): number {
  return kind === "bars" || length === 1 ? (place + 0.5) / length : place / (length - 1);
}

/** The end of a star's spoke, as a share of its radius. */
export function spoke(length: number, place: number): [number, number] {
  const angle = (2 * Math.PI * place) / length;
  return [Math.sin(angle), -Math.cos(angle)];
}

/** The points of each stretch of a curve that has no gap. */
function stretches(form: GlyphForm, levels: ArrayLike<number>, start: number, box: Box) {
  const found: number[][] = [];
  let points: number[] | undefined;
  for (let place = 0; place < form.length; place++) {
    const level = levels[start + place];
    if (level > form.top) {
      points = undefined;
      continue;
    }
    if (!points) {
      points = [];
      found.push(points);
    }
    points.push(box[0] + box[2] * across(form, place), box[1] + box[3] * (1 - level / form.top));
  }
  return found;
}

export function drawCurve(pen: Pen, form: GlyphForm, glyph: Placed, color: string): void {
  const { levels, start, band, box, opacity = 1 } = glyph;
  if (band) {
    const uppers = stretches(form, band[1], start, box);
    stretches(form, band[0], start, box).forEach((points, at) => {
      const upper = uppers[at];
      for (let i = upper.length - 2; i >= 0; i -= 2) points.push(upper[i], upper[i + 1]);
      pen.fill(points, color, style.band_opacity * opacity);
    });
  }
  const width = clamped(style.line_width, box[2]);
  for (const points of stretches(form, levels, start, box)) {
    // A value between two gaps is a short dash.
    const shown = points.length > 2 ? points : [points[0] - 1, points[1], points[0] + 1, points[1]];
    pen.stroke(shown, color, opacity, width);
  }
}

function drawBars(pen: Pen, form: GlyphForm, glyph: Placed, color: string): void {
  const { levels, start, box, opacity = 1 } = glyph;
  const width = (style.bar_width * box[2]) / form.length;
  const base = form.zero ?? 0;
  for (let place = 0; place < form.length; place++) {
    const own = levels[start + place] / form.top;
    const share = form.zero === null ? style.least_bar + own * (1 - style.least_bar) : own;
    const x = box[0] + box[2] * across(form, place) - width / 2;
    const y = box[1] + box[3] * (1 - Math.max(share, base));
    pen.rect(x, y, width, box[3] * Math.abs(share - base), color, opacity);
  }
}

/** Closed, with `radius` as a share of the box's. */
function ring(box: Box, length: number, radius: (place: number) => number): number[] {
  const points: number[] = [];
  for (let place = 0; place <= length; place++) {
    const along = spoke(length, place);
    const reach = (radius(place % length) * box[3]) / 2;
    points.push(box[0] + box[2] / 2 + along[0] * reach, box[1] + box[3] / 2 + along[1] * reach);
  }
  return points;
}

function drawStar(pen: Pen, form: GlyphForm, glyph: Placed, color: string): void {
  const { levels, start, box, opacity = 1 } = glyph;
  const radius = (place: number) =>
    style.star_hub + ((1 - style.star_hub) * levels[start + place]) / form.top;
  const points = ring(box, form.length, radius);
  pen.fill(points, color, style.star_opacity * opacity);
  pen.stroke(points, color, opacity, clamped(style.line_width, box[2]));
}

/** What values are read against: a tile and the line at 0, or a star's rim and spokes. */
function drawGuides(pen: Pen, form: GlyphForm, box: Box, theme: Theme): void {
  const [x, y, width, height] = box;
  if (width < style.least_guided) return;
  if (form.kind !== "star") pen.rect(x, y, width, height, theme.faint, style.tile_opacity);
  const guide = (points: number[]) =>
    pen.stroke(points, theme.missing, style.guide_opacity, style.guide_width);
  if (form.kind === "star") {
    pen.fill(
      ring(box, RIM_POINTS, () => 1),
      theme.faint,
      style.tile_opacity,
    );
    const ends = ring(box, form.length, () => 1);
    for (let i = 2; i < ends.length; i += 2)
      guide([x + width / 2, y + height / 2, ends[i], ends[i + 1]]);
  } else if (form.zero) {
    const level = y + height * (1 - form.zero);
    guide([x, level, x + width, level]);
  }
}

export function drawShape(pen: Pen, form: GlyphForm, glyph: Placed, theme: Theme): void {
  drawGuides(pen, form, glyph.box, theme);
  const draw = form.kind === "star" ? drawStar : form.kind === "bars" ? drawBars : drawCurve;
  draw(pen, form, glyph, glyph.color ?? theme.muted);
}
