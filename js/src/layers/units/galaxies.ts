/** The smoothed data histogram as a glow, tinted by the stars in it. Empty regions stay black. */
import type { LegendItem } from "../../controls/legend";
import { look } from "../../generated/look";
import type { Scaled } from "../../state/data";

import { imageOf } from "../../view/cells";
import { coloringOf, rampLegend } from "../../view/coloring";
import { clamp, clamped, largest } from "../../view/format";
import type { Box, Frame } from "../../view/frame";
import { type Lattice, latticeOf } from "../../view/lattice";
import type { Panel } from "../../view/panel";
import { mix, palettes, rgb } from "../../view/theme";

const REACH = look.background.galaxy_reach;
const PIXELS_ACROSS = 320;
const STOPS = 9;
const TINT_LUMA = look.stars.tint_luma;

/** The glow's opacity at a share of the highest density. */
const glow = (share: number, units: number) =>
  look.background.galaxy_opacity *
  clamped(look.background.galaxy_dimming, Math.sqrt(units)) *
  share ** look.background.galaxy_gamma;

const tintsOf = (panel: Panel) => (panel.shows("stars") ? coloringOf(panel) : undefined);

function luma(color: string): number {
  const [red, green, blue] = rgb(color);
  return (0.299 * red + 0.587 * green + 0.114 * blue) / 255;
}

/** A star's colour as a glow. All are equally bright, so that brightness means density alone. */
function tintOf(color: string): string {
  const tint = mix(palettes.galaxy, color, look.background.galaxy_tint);
  const [own, wanted] = [luma(tint), TINT_LUMA];
  return own > wanted
    ? mix(tint, "#000000", 1 - wanted / own)
    : mix(tint, "#ffffff", (wanted - own) / (1 - own));
}

/** The glow up to a share of the highest density. It is grey where the stars give the hue. */
export function galaxyRamp(panel: Panel, top = 1): string[] {
  const color = tintsOf(panel) ? mix("#000000", "#ffffff", TINT_LUMA) : palettes.galaxy;
  const { size } = latticeOf(panel.store);
  return Array.from({ length: STOPS }, (_, i) =>
    mix(panel.theme.paper, color, glow((top * i) / (STOPS - 1), size)),
  );
}

/** The colour bar. It ends at the brightest glow, which the spline leaves below the fullest unit. */
export function galaxyLegend(panel: Panel, { shares, high }: Scaled): LegendItem {
  const lattice = latticeOf(panel.store);
  const top = panel.memo.of("brightest galaxy", [shares, lattice], () => {
    const units = new Float32Array(4 * lattice.size).map((_, i) => shares[i >> 2]);
    // A dot on every unit, and between every two of a row for a hexagonal lattice's shifted rows.
    const { rows, cols, rowHeight } = lattice;
    const box: Box = [-0.25, -rowHeight / 2, cols - 0.25, (rows - 0.5) * rowHeight];
    return largest(interpolated(lattice, units, box, 2 * cols, rows));
  });
  return rampLegend("Rows per unit", galaxyRamp(panel, top), 0, top * high);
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
  const coloring = tintsOf(panel);
  const margin = lattice.toroid ? 0 : REACH;
  const box = lattice.box.map((edge, i) => edge + (i < 2 ? -margin : margin)) as Box;
  const image = panel.memo.of("galaxies", [shares, coloring, lattice], () => {
    const tints = (coloring?.colors ?? []).map((color) => rgb(tintOf(color)));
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
