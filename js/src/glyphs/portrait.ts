/** One glyph by itself: in a key, on a card or in a list. */
import type { GlyphForm } from "../generated/contract";
import { look } from "../generated/look";
import { blankCanvas, el } from "../view/dom";
import { shorten, within } from "../view/format";
import { type Box, FONT } from "../view/frame";
import type { Theme } from "../view/theme";
import { atlasOf, drawImage } from "./images";
import { canvasPen } from "./pens";
import { across, drawCurve, drawShape, type Glyph, spoke } from "./shapes";

const style = look.glyph_form;

export interface Portrait {
  width: number;
  height: number;
  /** In CSS pixels, with the top left at the origin. */
  draw(ctx: CanvasRenderingContext2D): void;
}

interface Options {
  /** Write the ends of the scale and the ticks. */
  labelled?: boolean;
  /** A curve to compare with, drawn faintly. */
  beside?: Glyph;
}

function drawLabels(ctx: CanvasRenderingContext2D, form: GlyphForm, box: Box, theme: Theme): void {
  const [x, y, width, height] = box;
  const size = style.key_text_size;
  Object.assign(ctx, { font: `${size}px ${FONT}`, fillStyle: theme.muted, globalAlpha: 1 });
  const write = (text: string, left: number, top: number, textAlign: CanvasTextAlign) =>
    Object.assign(ctx, { textAlign, textBaseline: "middle" }).fillText(text, left, top);
  for (const [place, text] of form.ticks) {
    if (form.kind === "star") {
      const [[dx, dy], reach] = [spoke(form.length, place), height / 2 + 0.7 * size];
      write(text, x + width / 2 + dx * reach, y + height / 2 + dy * reach, "center");
    } else {
      const share = across(form, place);
      const align = share === 0 ? "left" : share === 1 ? "right" : "center";
      write(shorten(text, style.longest_tick), x + share * width, y + height + size, align);
    }
  }
  if (form.kind === "star") return;
  const [low, high] = endsOf(form);
  write(high, x - 4, y + size / 2, "right");
  write(low, x - 4, y + height - size / 2, "right");
  if (form.zero && Math.min(form.zero, 1 - form.zero) * height > 1.5 * size)
    write("0", x - 4, y + height * (1 - form.zero), "right");
}

function endsOf({ scales }: GlyphForm): string[] {
  const [{ low, high }] = scales;
  return scales.length > 1 ? ["low", "high"] : [low, high].map((end) => within(end, low, high));
}

/** As large as fits in `wide` by `high` pixels, beside its labels. */
export function portrait(
  form: GlyphForm,
  glyph: Glyph,
  theme: Theme,
  [wide, high]: readonly [number, number],
  { labelled, beside }: Options = {},
): Portrait {
  if (form.kind === "image") {
    const width = Math.min(wide, high * form.aspect);
    const height = width / form.aspect;
    const draw = (ctx: CanvasRenderingContext2D) =>
      drawImage(ctx, ctx.getTransform().a, atlasOf(form, [glyph], theme), 0, [0, 0, width, height]);
    return { width, height, draw };
  }
  const [least, below, around] = labelled ? style.key_margins : [0, 0, 0];
  const longest = Math.max(...endsOf(form).map((end) => end.length));
  const left = labelled ? Math.max(least, 4 + 0.62 * style.key_text_size * longest) : 0;
  const isStar = form.kind === "star";
  const box: Box = isStar ? [around, around, high, high] : [left, 0, wide + least - left, high];
  return {
    width: isStar ? high + 2 * around : wide + least,
    height: high + (isStar ? 2 * around : below),
    draw(ctx) {
      const pen = canvasPen(ctx);
      drawShape(pen, form, { ...glyph, box }, theme);
      if (beside) drawCurve(pen, form, { ...beside, box, opacity: 0.45 }, theme.muted);
      if (labelled) drawLabels(ctx, form, box, theme);
    },
  };
}

export function portraitElement({ width, height, draw }: Portrait, label: string): HTMLElement {
  const ctx = blankCanvas(width * devicePixelRatio, height * devicePixelRatio);
  ctx.scale(devicePixelRatio, devicePixelRatio);
  draw(ctx);
  // An image can be copied or dragged out, and a panel keeps its one canvas.
  const image = Object.assign(el("img", "portrait"), { alt: label, decoding: "sync" });
  Object.assign(image.style, { width: `${width}px`, height: `${height}px` });
  image.src = ctx.canvas.toDataURL();
  return image;
}
