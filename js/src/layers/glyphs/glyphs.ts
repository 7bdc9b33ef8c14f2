/** Each unit's prototype in its cell: a curve, bars, a star or an image. */
import { columnSelect, type Option, select } from "../../controls/select";
import { toggle } from "../../controls/toggle";
import type { GlyphBlocks, GlyphForm, Glyphs, Traits } from "../../generated/contract";
import { look } from "../../generated/look";
import { atlasOf, drawImage, isInked } from "../../glyphs/images";
import { canvasPen, pixelPen } from "../../glyphs/pens";
import { portrait, portraitElement } from "../../glyphs/portrait";
import { drawShape, type Placed } from "../../glyphs/shapes";
import { percent } from "../../parts/percent";
import { clusterColors } from "../../state/cluster_colors";
import {
  coloringLegend,
  coloringNeeds,
  coloringOf,
  isolatedCode,
  tintOf,
} from "../../view/coloring";
import { clamped, largest, shorten, within } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Fact, Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { Strokes } from "../../view/strokes";
import { hasSmallCards } from "../../view/tooltip";
import { glyphAt, glyphKey } from "./glyph_legend";

const style = look.glyphs;
// So many glyphs are drawn as canvas paths, which are smoother.
const MOST_PATHS = 300;
const ENLARGED = {
  image: [260, 170],
  star: [130, 130],
  curve: [220, 120],
  bars: [220, 90],
} as const;
const SMALL = [110, 56] as const;
const TITLES = { curve: "Curves", bars: "Bars", star: "Stars", image: "Images" };

interface Seen extends Placed {
  /** Its number among the blocks. */
  at: number;
}

/** While Python works on another map, what was here before would not fit the lattice. */
function glyphsOf(panel: Panel): Glyphs | undefined {
  const data = panel.latest("glyphs");
  return data?.blocks[0].hits.length === panel.store.map.hits.length ? data : undefined;
}

const byCluster = ({ store }: Panel) =>
  store.get("show_clusters") ? clusterColors(store)?.units : undefined;

/** Each unit's colour: that of its cluster, or else by `color_by`. */
function unitColors(panel: Panel): (string | undefined)[] | undefined {
  const [codes, { theme, memo }] = [byCluster(panel), panel];
  const coloring = codes ? undefined : coloringOf(panel);
  return memo.of("glyph colors", [codes, coloring, theme], () => {
    if (codes) return Array.from(codes, (code) => theme.categories[code % theme.categories.length]);
    return coloring && Array.from(coloring.units, (index) => coloring.colors[index]);
  });
}

/** The least merged that can be read. */
function blocksFor({ form, blocks }: Glyphs, scale: number): GlyphBlocks {
  const bars = form.kind === "bars" ? style.least_cell_for_bar * form.length : 0;
  const least = Math.max(style.least_cell, bars);
  return blocks.find(({ side }) => side * scale >= least) ?? blocks[blocks.length - 1];
}

/** The size of the text above each glyph, or 0 for none. */
function shareSize(panel: Panel, { side, hits }: GlyphBlocks, scale: number): number {
  const cell = side * scale;
  const isSmallMap = hits.length <= style.most_shares && cell >= style.least_cell_for_shares;
  const isShown = panel.get("glyph_shares") ?? isSmallMap;
  const size = clamped(style.share_size, cell);
  return isShown && cell >= 3 * size ? size : 0;
}

/** A cell's height as a share of the usual. */
function flatness({ store }: Panel): number {
  return latticeOf(store).rowHeight / store.map.rowHeight;
}

/** A full-sized glyph's width and height, and the room above it. In pixels. */
function roomFor(panel: Panel, form: GlyphForm, blocks: GlyphBlocks, scale: number) {
  const { step, side } = blocks;
  const isHexagon = step === 1 && latticeOf(panel.store).hex;
  const fill = form.kind === "star" ? style.star_fill : isHexagon ? style.hexagon_fill : style.fill;
  const above = style.share_leading * shareSize(panel, blocks, scale);
  const room = side * scale * fill;
  const height = Math.min(room / form.aspect, room * flatness(panel) - above);
  return {
    width: form.kind === "curve" || form.kind === "bars" ? room : height * form.aspect,
    height,
    above,
  };
}

function seenGlyphs(panel: Panel, frame: Frame, data: Glyphs, blocks: GlyphBlocks): Seen[] {
  const { width, height, above } = roomFor(panel, data.form, blocks, frame.scale);
  const [colors, most] = [unitColors(panel), largest(blocks.hits) || 1];
  const column = byCluster(panel) ? undefined : coloringOf(panel)?.feed;
  const [isolated, bySize] = [isolatedCode(panel, column), panel.get("glyph_size") === "hits"];
  const [{ levels, band }, flat] = [blocks, flatness(panel)];
  const seen: Seen[] = [];
  for (let at = 0; at < blocks.hits.length; at++) {
    const x = frame.x(blocks.x[at]);
    const y = frame.y(flat * blocks.y[at]) + above / 2;
    const size = bySize ? Math.sqrt(blocks.hits[at] / most) : 1;
    const isBeside = x < -width || x > frame.width + width;
    if (!size || isBeside || y < -height || y > frame.height + height + above) continue;
    const unit = blocks.unit[at];
    const isFaint = !blocks.hits[at] || (isolated >= 0 && column?.units[unit] !== isolated);
    seen.push({
      at,
      levels,
      band,
      start: at * data.form.length,
      box: [x - (size * width) / 2, y - (size * height) / 2, size * width, size * height],
      color: colors?.[unit],
      opacity: isFaint ? style.empty_opacity : 1,
    });
  }
  return seen;
}

function drawImages(panel: Panel, frame: Frame, data: Glyphs, blocks: GlyphBlocks, seen: Seen[]) {
  const [{ ctx, ratio, theme }, { form }] = [frame, data];
  const inks = isInked(form) ? unitColors(panel) : undefined;
  const atlas = panel.memo.of("glyph atlas", [blocks, inks, theme], () => {
    const all = Array.from(blocks.unit, (unit, at) => ({
      ...glyphAt(data, blocks, at),
      color: inks?.[unit],
    }));
    return atlasOf(form, all, theme);
  });
  // A tint on the cells would say the same as a frame.
  const isFramed = !isInked(form) && !tintOf(panel);
  for (const { at, box, color, opacity = 1 } of seen) {
    ctx.globalAlpha = opacity;
    drawImage(ctx, ratio, atlas, at, box);
    if (!color || !isFramed) continue;
    [ctx.strokeStyle, ctx.lineWidth] = [color, clamped(style.frame_width, box[2])];
    ctx.strokeRect(...box);
  }
}

function drawShares(
  panel: Panel,
  frame: Frame,
  form: GlyphForm,
  blocks: GlyphBlocks,
  seen: Seen[],
) {
  const size = shareSize(panel, blocks, frame.scale);
  if (!size) return;
  const { width, height, above } = roomFor(panel, form, blocks, frame.scale);
  const total = Array.from(blocks.hits).reduce((sum, hits) => sum + hits, 0) || 1;
  const hasUnit = blocks.step === 1 && width >= style.least_width_for_unit;
  frame.ctx.globalAlpha = 1;
  for (const { at } of seen) {
    const [x, y] = [frame.x(blocks.x[at]), frame.y(flatness(panel) * blocks.y[at]) - height / 2];
    const [share, own] = [percent(blocks.hits[at] / total), { size, weight: 600, halo: false }];
    if (!hasUnit) frame.text(share, x, y, own);
    else {
      frame.text(share, x + width / 2, y, { ...own, align: "right" });
      const color = frame.theme.muted;
      frame.text(`Unit ${at}`, x - width / 2, y, { size, color, align: "left", halo: false });
    }
    frame.claim([x - width / 2, y - above / 2, x + width / 2, y + above / 2]);
  }
}

export const glyphs: Layer = {
  title: "Prototypes",
  needs: (panel) => ["glyphs", ...coloringNeeds(panel)],

  draw(panel, frame) {
    const data = glyphsOf(panel);
    if (!data) return;
    const [blocks, { form }] = [blocksFor(data, frame.scale), data];
    const seen = seenGlyphs(panel, frame, data, blocks);
    if (form.kind === "image") drawImages(panel, frame, data, blocks, seen);
    else {
      const strokes = seen.length > MOST_PATHS ? new Strokes(frame) : undefined;
      const pen = strokes ? pixelPen(strokes, frame.ratio) : canvasPen(frame.ctx);
      for (const glyph of seen) drawShape(pen, form, glyph, frame.theme);
      strokes?.finish();
    }
    drawShares(panel, frame, form, blocks, seen);
  },

  card(panel, { unit, row, link }) {
    const data = row === undefined && link === undefined && unit >= 0 && glyphsOf(panel);
    if (!data) return undefined;
    const glyph = { ...glyphAt(data, data.blocks[0], unit), color: unitColors(panel)?.[unit] };
    const isSmall = hasSmallCards(panel);
    const room = isSmall ? SMALL : ENLARGED[data.form.kind];
    const drawing = portrait(data.form, glyph, panel.theme, room, { labelled: !isSmall });
    return portraitElement(drawing, `The prototype of unit ${unit}`);
  },

  facts(panel, { unit, row, link }) {
    const data = row === undefined && link === undefined && unit >= 0 && glyphsOf(panel);
    if (!data || data.names.length > 16) return [];
    return data.names.map((name, at): Fact => {
      const { low, high } = data.form.scales[at] ?? data.form.scales[0];
      const value = data.values[unit * data.names.length + at];
      const shown = Math.abs(value) < 1e-4 * Math.min(high - low, 1) ? 0 : value;
      return [`${at + 1}. ${shorten(name, 30)}`, within(shown, low, high)];
    });
  },

  legend(panel) {
    const data = glyphsOf(panel);
    return data
      ? [...glyphKey(panel, data), ...(byCluster(panel) ? [] : coloringLegend(panel))]
      : [];
  },

  controls(panel) {
    const { setup } = panel.store;
    const kind = () => glyphsOf(panel)?.form.kind;
    const kinds = setup.glyphs.map((one): Option<Traits["glyph"]> => [one, TITLES[one]]);
    return [
      select(panel, {
        name: "glyph",
        label: "Draw as",
        place: "roomy",
        options: [["auto", "Automatic"], ...kinds],
      }),
      toggle(panel, {
        name: "glyph_size",
        label: "Size by hits",
        place: "roomy",
        read: () => panel.get("glyph_size") === "hits",
        write: (on) => ({ glyph_size: on ? "hits" : "same" }),
      }),
      columnSelect(panel, { name: "color_by", label: "Colour by", place: "roomy" }, setup.columns),
      toggle(panel, { name: "glyph_band", label: "Band of rows", when: () => kind() === "curve" }),
      select(panel, {
        name: "glyph_scale",
        label: "Scale",
        when: () => kind() !== "image",
        options: [
          ["auto", "Automatic"],
          ["shared", "One for all features"],
          ["feature", "One for each feature"],
        ],
      }),
      select(panel, {
        name: "glyph_colors",
        label: "Colours",
        when: () => kind() === "image" && glyphsOf(panel)?.form.scales[0].colors !== "rgb",
        options: [
          ["auto", "Automatic"],
          ["ink", "Ink"],
          ["grey", "Black to white"],
          ["heat", "Heat"],
          ["diverging", "Diverging from 0"],
        ],
      }),
      select(panel, {
        name: "glyph_shares",
        label: "Shares of rows",
        options: [
          [null, "On small maps"],
          [true, "Wherever they fit"],
          [false, "None"],
        ],
      }),
    ];
  },
};
