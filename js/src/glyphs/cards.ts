/** Rows as pictures on the cards that would otherwise list their features. */
import { members } from "../state/selection";
import type { Store } from "../state/store";
import { el } from "../view/dom";
import { count, number } from "../view/format";
import { type Theme, themeOf } from "../view/theme";
import { portrait, portraitElement } from "./portrait";
import { meanGlyph, rowForm, rowGlyph } from "./rows";
import type { Glyph } from "./shapes";

/** The most room for a picture and for a curve, in pixels. */
const SIZES = {
  line: [
    [64, 28],
    [72, 24],
  ],
  card: [
    [76, 40],
    [92, 40],
  ],
  pair: [
    [140, 96],
    [220, 96],
  ],
  full: [
    [240, 128],
    [200, 96],
  ],
} as const;
type Size = keyof typeof SIZES;

function element(store: Store, glyph: Glyph, size: Size, label: string, beside?: Glyph) {
  const form = rowForm(store);
  if (!form) return undefined;
  const room = SIZES[size][form.kind === "image" ? 0 : 1];
  const labelled = size === "full" || size === "pair";
  return portraitElement(portrait(form, glyph, themeOf(store), room, { labelled, beside }), label);
}

export function rowPicture(store: Store, row: number, size: Size): HTMLElement | undefined {
  const glyph = rowGlyph(store, row);
  return glyph && element(store, glyph, size, `Row ${row}`);
}

function meanOf(used: number, all: number): string {
  return all === 1
    ? "1 row"
    : `Mean of ${used < all ? `${number(used)} of ` : ""}${count(all, "row")}`;
}

/** The mean of some rows, in a colour if it is a curve. */
export function meanPicture(store: Store, rows: ArrayLike<number>, size: Size, color?: string) {
  const mean = meanGlyph(store, rows);
  if (!mean) return undefined;
  const label = meanOf(mean.count, rows.length);
  const glyph = rowForm(store)?.kind === "curve" ? { ...mean, color } : mean;
  const picture = element(store, glyph, size, label);
  if (picture) picture.title = label;
  return picture;
}

export function captioned(picture: HTMLElement | undefined, text = picture?.title) {
  return picture && el("div", "captioned", picture, el("span", "note", text));
}

/** The selected rows against the others: two pictures, or two curves in one. */
export function selectionPictures(store: Store, mask: Uint8Array, theme: Theme) {
  const form = rowForm(store);
  if (!form) return undefined;
  const [chosen, others] = [members(mask), members(mask.map((on) => 1 - on))];
  const [own, rest] = [chosen, others].map((rows) => meanGlyph(store, rows));
  if (!own) return undefined;
  const label = meanOf(own.count, chosen.length);
  if (form.kind === "curve") {
    const beside = rest && { ...rest, band: undefined };
    const both = element(store, { ...own, color: theme.accent }, "pair", label, beside);
    const text = `${label}, with the middle 80%${rest ? ". Grey: the rest" : ""}`;
    return el("div", "block portraits", captioned(both, text));
  }
  return el(
    "div",
    "block portraits",
    captioned(element(store, own, "pair", label), label),
    rest && captioned(element(store, rest, "pair", "The rest"), "The rest"),
  );
}
