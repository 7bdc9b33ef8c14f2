/** The smoothed data histogram as a glow, tinted by the stars in it. Empty regions stay black. */
import { look } from "../../generated/look";
import type { Scaled } from "../../state/data";

import { imageOf } from "../../view/cells";
import { coloringOf } from "../../view/coloring";
import { clamp, clamped } from "../../view/format";
import type { Box, Frame } from "../../view/frame";
import { type Lattice, latticeOf } from "../../view/lattice";
import type { Panel } from "../../view/panel";
import { mix, palettes, ramp, rgb } from "../../view/theme";

const REACH = look.background.galaxy_reach;
const PIXELS_ACROSS = 320;

/** The glow's opacity at a share of the highest density. */
const glow = (share: number, units: number) =>
  look.background.galaxy_opacity *
  clamped(look.background.galaxy_dimming, Math.sqrt(units)) *
  share ** look.background.galaxy_gamma;

export function galaxyRamp(panel: Panel): string[] {
  return ramp(
    look.background.galaxy_legend_shares.map((share) =>
      mix(panel.theme.paper, palettes.galaxy, glow(share, latticeOf(panel.store).size)),
    ),
  );
}

/** A cubic B-spline: smooth, never negative, and zero beyond two cells. */
function spline(gap: number): number {
  const t = Math.abs(gap);
  return t < 1 ? 2 / 3 - t * t + (t * t * t) / 2 : t < 2 ? (2 - t) ** 3 / 6 : 0;
}

/** Interpolates four channels a unit, along the rows and then down. */
function interpolated(
  lattice: Lattice,
  units: Float32Array,
  box: Box,
  width: number,
  height: number,
) {
  const { rows, cols, rowHeight } = lattice;
  const lines = new Float32Array(rows * width * 4);
  const place = (at: number, size: number) => (lattice.toroid ? (at + size * REACH) % size : at);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < width; i++) {
      const x = box[0] + ((i + 0.5) / width) * (box[2] - box[0]) - lattice.x[row * cols];
      for (let near = Math.ceil(x - REACH); near < x + REACH; near++) {
        const [col, weight] = [place(near, cols), spline(x - near)];
        if (col < 0 || col >= cols) continue;
        for (let c = 0; c < 4; c++)
          lines[(row * width + i) * 4 + c] += weight * units[(row * cols + col) * 4 + c];
      }
    }
  }
  const field = new Float32Array(height * width * 4);
  for (let j = 0; j < height; j++) {
    const y = (box[1] + ((j + 0.5) / height) * (box[3] - box[1])) / rowHeight;
    for (let near = Math.ceil(y - REACH); near < y + REACH; near++) {
      const [row, weight] = [place(near, rows), spline(y - near)];
      if (row < 0 || row >= rows) continue;
      for (let i = 0; i < width * 4; i++)
        field[j * width * 4 + i] += weight * lines[row * width * 4 + i];
    }
  }
  return field;
}

export function drawGalaxies(panel: Panel, frame: Frame, { shares }: Scaled): void {
  const lattice = latticeOf(panel.store);
  const coloring = panel.shows("stars") ? coloringOf(panel) : undefined;
  const margin = lattice.toroid ? 0 : REACH;
  const box = lattice.box.map((edge, i) => edge + (i < 2 ? -margin : margin)) as Box;
  const image = panel.memo.of("galaxies", [shares, coloring, lattice], () => {
    const tints = (coloring?.colors ?? []).map((color) =>
      rgb(mix(palettes.galaxy, color, look.background.galaxy_tint)),
    );
    const units = new Float32Array(lattice.size * 4);
    for (let unit = 0; unit < lattice.size; unit++) {
      const tint = (coloring && tints[coloring.units[unit]]) ?? rgb(palettes.galaxy);
      units.set(
        [...tint, 1].map((part) => part * shares[unit]),
        unit * 4,
      );
    }
    const detail = clamp(PIXELS_ACROSS / Math.max(lattice.cols, lattice.rows), 2, 24);
    const [width, height] = [box[2] - box[0], box[3] - box[1]].map((side) =>
      Math.round(side * detail),
    );
    const field = interpolated(lattice, units, box, width, height);
    return imageOf(width, height, (pixels) => {
      const bytes = new Uint8ClampedArray(pixels.buffer);
      for (let at = 0; at < field.length; at += 4) {
        const density = field[at + 3];
        if (density <= 0) continue;
        for (let c = 0; c < 3; c++) bytes[at + c] = field[at + c] / density;
        bytes[at + 3] = 255 * glow(density, lattice.size);
      }
    });
  });
  frame.ctx.drawImage(image, ...frame.rect(box));
}
