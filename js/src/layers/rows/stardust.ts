/** Too many stars for a glow: each pixel counts its stars, and takes the hue of one of them. */
import type { Memo } from "../../state/memo";
import type { Frame } from "../../view/frame";
import type { Sky } from "./starlight";

/** What a lit star counts for, where a dimmed one counts 1. */
export const LIT_COUNT = 16;

export interface Dust {
  counts: Uint32Array;
  hues: Uint8Array;
}

/** The loop that a million stars go through. */
function addUnit(dust: Dust, sky: Sky, unit: number, place: number[]): void {
  const { counts, hues } = dust;
  const { first, offsets, color, lit } = sky;
  const [unitX, unitY, step, width, height, litCount] = place;
  for (let star = first[unit] | 0, end = first[unit + 1] | 0; star < end; star++) {
    const x = unitX + step * offsets[2 * star];
    const y = unitY + step * offsets[2 * star + 1];
    if (!(x >= 0 && y >= 0 && x < width && y < height)) continue;
    const at = Math.imul(y | 0, width) + (x | 0);
    const isLit = lit === undefined || lit[star] === 1;
    if (isLit || counts[at] < LIT_COUNT) hues[at] = color[star];
    counts[at] += isLit ? litCount | 0 : 1;
  }
}

/** One pixel for a CSS pixel. `litCount` is LIT_COUNT, or more where few stars are lit. */
export function countStars(frame: Frame, memo: Memo, sky: Sky, litCount: number): Dust {
  const [width, height] = [Math.round(frame.width), Math.round(frame.height)];
  const dust = memo.of<Dust>("dust", [width, height], () => ({
    counts: new Uint32Array(width * height),
    hues: new Uint8Array(width * height),
  }));
  dust.counts.fill(0);
  const { lattice } = sky;
  const step = sky.pull * frame.scale;
  lattice.each(frame.view, sky.reach, (unit) => {
    const [x, y] = [frame.x(lattice.x[unit]), frame.y(lattice.y[unit])];
    addUnit(dust, sky, unit, [x, y, step, width, height, litCount]);
  });
  return dust;
}
