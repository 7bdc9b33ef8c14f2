/** The selected units stand out, and the hovered one is outlined. */
import { look } from "../../generated/look";
import { selectedUnits } from "../../state/selection";
import { type CellColors, fillCells, strokeBorders, traceCell } from "../../view/cells";
import { clamped } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";

export function drawSelectedUnits(panel: Panel, frame: Frame, dx = 0, dy = 0): void {
  const { mask, count } = selectedUnits(panel.store);
  if (!count) return;
  const { ctx, theme } = frame;
  const lattice = latticeOf(panel.store);
  const veil = panel.memo.of<CellColors>("veil", [mask, theme], () => ({
    index: mask,
    colors: [theme.paper],
  }));
  // A single unit is only outlined, so that it can be compared with those around it.
  if (count > 1) {
    ctx.globalAlpha = look.selection.veil_opacity;
    fillCells(frame, lattice, veil, dx, dy);
    ctx.globalAlpha = 1;
  }
  if (count > 1 && (frame.scale < look.selection.smallest_outlined_cell || panel.shows("stars")))
    return;
  ctx.strokeStyle = theme.accent;
  ctx.lineWidth = clamped(look.selection.outline_width, frame.scale);
  strokeBorders(frame, lattice, (unit, other) => mask[unit] && !mask[other], dx, dy);
}

export function outlineUnit(panel: Panel, frame: Frame, unit: number, dx = 0, dy = 0): void {
  const { ctx, theme } = frame;
  traceCell(frame, latticeOf(panel.store), unit, dx, dy, Math.max(1, 5 / frame.scale));
  for (const [color, width] of [
    [theme.paper, 3.5],
    [theme.ink, 1.5],
  ] as const) {
    ctx.strokeStyle = color;
    ctx.lineWidth = width;
    ctx.stroke();
  }
}

export const selection: Layer = {
  draw(panel, frame) {
    // In the sky the stars show the selection themselves.
    if (!panel.shows("stars")) drawSelectedUnits(panel, frame);
  },

  drawHover(panel, frame, { unit, row, link }) {
    const starShowsIt = row !== undefined && panel.shows("stars");
    if (unit < 0 || link !== undefined || starShowsIt) return;
    if (panel.shows("stars")) frame.ctx.globalAlpha = 0.4;
    outlineUnit(panel, frame, unit);
  },
};
