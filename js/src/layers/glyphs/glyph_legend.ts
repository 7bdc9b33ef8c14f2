/** The key to the glyphs: colour bars for pictures, and else one glyph with its labels. */
import type { LegendItem } from "../../controls/legend";
import type { GlyphBlocks, GlyphScale, Glyphs } from "../../generated/contract";
import { look } from "../../generated/look";
import { rampOf } from "../../glyphs/images";
import { portrait } from "../../glyphs/portrait";
import type { Glyph } from "../../glyphs/shapes";
import { largest, shortenApart, within } from "../../view/format";
import type { Panel } from "../../view/panel";
import type { Theme } from "../../view/theme";

// With spaces that do not break, so that a range stays on one line.
const range = ({ low, high }: { low: number; high: number }) =>
  `${within(low, low, high)}\u00a0to\u00a0${within(high, low, high)}`;

export function glyphAt({ form }: Glyphs, { levels, band }: GlyphBlocks, at: number): Glyph {
  return { levels, band, start: at * form.length };
}

/** What each number in the key stands for. */
function entries({ form: { scales }, names }: Glyphs): string[] {
  const listed = names.length ? names : scales.length > 1 ? scales.map(({ name }) => name) : [];
  return shortenApart(listed, look.glyph_form.longest_entry).map(
    (name, at) => `${at + 1}. ${name}${scales.length > 1 ? `: ${range(scales[at])}` : ""}`,
  );
}

function colorBar(scale: GlyphScale, theme: Theme): LegendItem {
  const [low, high] = [scale.low, scale.high].map(
    (end, at) => (scale.clipped?.[at] ? ["≤ ", "≥ "][at] : "") + within(end, scale.low, scale.high),
  );
  return { title: scale.name || "Value", ramp: { colors: rampOf(scale, theme), low, high } };
}

export function glyphKey(panel: Panel, data: Glyphs): LegendItem[] {
  const [{ form, blocks }, { theme }] = [data, panel];
  const [units, [first]] = [blocks[0], form.scales];
  const notes = [
    ...(form.kind === "star" && form.scales.length === 1 ? [`Hub to rim: ${range(first)}`] : []),
    ...(units.band ? ["Band: the middle 80% of a unit's rows"] : []),
    ...(panel.get("glyph_size") === "hits" ? ["Area follows hits"] : []),
    ...(panel.get("glyph_size") === "same" && Array.from(units.hits).includes(0)
      ? ["Faint: a unit with no rows"]
      : []),
    ...data.notes,
  ];
  if (form.kind === "image") {
    const bars = form.scales
      .filter(({ colors }) => colors !== "rgb")
      .map((one) => colorBar(one, theme));
    return notes.length && panel.roomy ? [...bars, { title: "", entries: notes }] : bars;
  }
  // Beside other panels there is no room, and a hover card has the labels.
  if (!panel.roomy)
    return form.scales.length > 1 ? [] : [{ title: first.name || "Scale", note: range(first) }];
  const glyph = glyphAt(data, units, Array.from(units.hits).indexOf(largest(units.hits)));
  const drawing = portrait(form, glyph, theme, look.glyph_form.key_size, { labelled: true });
  const levels = Array.from(units.levels.slice(glyph.start, glyph.start + form.length));
  return [
    {
      title: (form.scales.length === 1 && first.name) || "Key",
      drawing: { ...drawing, from: [form, theme.dark, levels] },
      entries: [...entries(data), ...notes],
    },
  ];
}
