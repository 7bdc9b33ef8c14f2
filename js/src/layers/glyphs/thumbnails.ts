/** Rows that are pictures or curves, on hover cards and in place of their stars. */
import { toggle } from "../../controls/toggle";
import type { GlyphForm } from "../../generated/contract";
import { look } from "../../generated/look";
import { captioned, meanPicture, rowPicture } from "../../glyphs/cards";
import { atlasOf, drawImage, isInked } from "../../glyphs/images";
import { canvasPen } from "../../glyphs/pens";
import { canPicture, rowForm, rowGlyph } from "../../glyphs/rows";
import { drawCurve, type Placed } from "../../glyphs/shapes";
import { rowsByUnit } from "../../state/rows";
import { selectedRows } from "../../state/selection";
import { coloringOf } from "../../view/coloring";
import { clamped } from "../../view/format";
import type { Box, Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { hasSmallCards } from "../../view/tooltip";
import { placesOf } from "../rows/star_places";
import { litRows } from "../rows/stars";

const style = look.thumbnails;

interface Thumbnail extends Placed {
  row: number;
}

/** Those of the last drawing, for the pointer to find. */
const drawnOn = (panel: Panel) =>
  panel.memo.of<{ all: Thumbnail[] }>("thumbnails", [], () => ({ all: [] }));

const padded = ([x, y, width, height]: Box, by: number): Box => [
  x - by,
  y - by,
  width + 2 * by,
  height + 2 * by,
];

/** The rows in sight: the open one, the lit ones, and then the others, each in their order. */
function candidates(panel: Panel, frame: Frame, reach: number): number[] {
  const [{ order, first }, lit] = [rowsByUnit(panel.store), litRows(panel)?.mask];
  const [opened, rows] = [panel.get("opened"), [] as number[]];
  latticeOf(panel.store).each(frame.view, reach, (unit) => {
    for (let at = first[unit]; at < first[unit + 1]; at++) rows.push(order[at]);
  });
  const rank = (row: number) => (row === opened ? 0 : lit?.[row] ? 1 : 2);
  return rows.sort((a, b) => rank(a) - rank(b) || a - b);
}

/** As many as fit without overlapping. The other rows stay stars. */
function thumbnailsOf(panel: Panel, frame: Frame, form: GlyphForm): Thumbnail[] {
  const { store } = panel;
  const room = frame.scale * Math.sqrt(store.map.hits.length / store.map.bmu.length);
  const places = room >= style.least_room && placesOf(panel);
  if (!places) return [];
  const [size, aspect] = [
    clamped(style.size, room),
    form.kind === "image" ? form.aspect : style.curve_aspect,
  ];
  const [width, height] = [size * Math.sqrt(aspect), size / Math.sqrt(aspect)];
  const apart = 2 * style.padding + style.gap;
  const [coloring, lit, isHeld] = [coloringOf(panel), litRows(panel)?.mask, canPicture(store)];
  const [taken, found] = [[] as Box[], [] as Thumbnail[]];
  let tries: number = style.most_tried;
  for (const row of candidates(panel, frame, places.reach)) {
    const at = places.of(row);
    if (!frame.sees(...at) || !isHeld(row)) continue;
    if (taken.length >= style.most || tries-- <= 0) break;
    const box: Box = [frame.x(at[0]) - width / 2, frame.y(at[1]) - height / 2, width, height];
    const overlaps = (other: Box) =>
      Math.abs(other[0] - box[0]) < width + apart && Math.abs(other[1] - box[1]) < height + apart;
    if (taken.some(overlaps)) continue;
    taken.push(box);
    const [glyph, color] = [rowGlyph(store, row), coloring?.colors[coloring.rows[row]]];
    const opacity = !lit || lit[row] ? 1 : style.dimmed_opacity;
    if (glyph) found.push({ ...glyph, row, box, color, opacity });
  }
  return found;
}

function outline({ ctx }: Frame, box: Box, color: string, width: number): void {
  [ctx.strokeStyle, ctx.lineWidth] = [color, width];
  ctx.strokeRect(...padded(box, style.padding));
}

export const thumbnails: Layer = {
  draw(panel, frame) {
    const form = panel.shows("stars") && panel.get("thumbnails") && rowForm(panel.store);
    const all = form ? thumbnailsOf(panel, frame, form) : [];
    drawnOn(panel).all = all;
    if (!form || !all.length) return;
    const [{ ctx, theme, ratio }, selected] = [frame, selectedRows(panel.store)];
    const [atlas, pen] = [form.kind === "image" && atlasOf(form, all, theme), canvasPen(ctx)];
    all.forEach((one, at) => {
      pen.rect(...padded(one.box, style.padding), theme.paper, 1);
      ctx.globalAlpha = one.opacity ?? 1;
      if (atlas) drawImage(ctx, ratio, atlas, at, one.box);
      else drawCurve(pen, form, one, one.color ?? theme.ink);
      const isChosen =
        one.row === panel.get("opened") || (selected.count === 1 && selected.mask[one.row]);
      if (isChosen) outline(frame, one.box, theme.accent, 2 * style.edge_width);
      else outline(frame, one.box, (!isInked(form) && one.color) || theme.faint, style.edge_width);
    });
  },

  drawHover(panel, frame, { row }) {
    const hovered = drawnOn(panel).all.find((one) => one.row === row);
    if (hovered) outline(frame, hovered.box, frame.theme.ink, 1.5 * style.edge_width);
  },

  pick(panel, frame, [across, down]) {
    const [px, py] = [frame.x(across), frame.y(down)];
    const found = drawnOn(panel).all.find(({ box }) => {
      const [x, y, width, height] = padded(box, style.padding);
      return px >= x && px <= x + width && py >= y && py <= y + height;
    });
    return found && { row: found.row, unit: panel.store.map.bmu[found.row] };
  },

  card(panel, { row, unit, link }) {
    const { store } = panel;
    const size = hasSmallCards(panel) ? "card" : "full";
    if (row !== undefined) return rowPicture(store, row, size);
    if (link !== undefined || unit < 0 || panel.shows("glyphs") || !rowForm(store))
      return undefined;
    const { order, first } = rowsByUnit(store);
    const mean = meanPicture(store, order.subarray(first[unit], first[unit + 1]), size);
    return size === "full" ? captioned(mean) : mean;
  },

  controls: (panel) => [
    toggle(panel, {
      name: "thumbnails",
      label: "Show rows as you zoom in",
      when: () => panel.shows("stars") && rowForm(panel.store),
    }),
  ],
};
