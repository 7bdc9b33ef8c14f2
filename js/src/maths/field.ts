/** The gradient field between the radii at which Python computed it. */
import type { Numbers } from "../state/wire";

export interface FieldGroup {
  name: string;
  /** (radii, units, 2), where the longest arrow of a radius is FULL_ARROW. */
  arrows: Numbers;
  /** (radii, units, 4): right, left, down and up, in steps of `rhoStep`. */
  rho: Numbers;
  rhoStep: Numbers;
}

export interface Field {
  radii: Numbers;
  /** False for kernels with a hard edge, whose field jumps. */
  smooth: boolean;
  groups: FieldGroup[];
}

const FULL_ARROW = 32767;

export function nearestRung(rungs: Numbers, value: number): number {
  const gap = (rung: number) => Math.abs(Math.log(rungs[rung] / value));
  let best = 0;
  for (let rung = 1; rung < rungs.length; rung++) if (gap(rung) < gap(best)) best = rung;
  return best;
}

/** The rungs either side of a value, and the share of the upper one, by logarithm. */
export function between(rungs: Numbers, value: number): [number, number, number] {
  let upper = 0;
  while (upper < rungs.length - 1 && rungs[upper] < value) upper++;
  if (upper === 0 || rungs[upper] <= value) return [upper, upper, 0];
  const lower = upper - 1;
  return [lower, upper, Math.log(value / rungs[lower]) / Math.log(rungs[upper] / rungs[lower])];
}

function blend(field: Field, sigma: number): [number, number, number] {
  const rung = nearestRung(field.radii, sigma);
  return field.smooth ? between(field.radii, sigma) : [rung, rung, 0];
}

/** (units, 2): the arrows as shares of the longest. */
export function arrowsAt(field: Field, group: FieldGroup, sigma: number): Float32Array {
  const [lower, upper, share] = blend(field, sigma);
  const size = group.arrows.length / field.radii.length;
  const arrows = new Float32Array(size);
  for (let i = 0; i < size; i++) {
    const mixed =
      group.arrows[lower * size + i] * (1 - share) + group.arrows[upper * size + i] * share;
    arrows[i] = mixed / FULL_ARROW;
  }
  return arrows;
}

export function rhoAt(field: Field, group: FieldGroup, sigma: number, unit: number): number[] {
  const [lower, upper, share] = blend(field, sigma);
  const size = group.rho.length / field.radii.length;
  const at = (rung: number, side: number) =>
    group.rho[rung * size + unit * 4 + side] * group.rhoStep[rung];
  return [0, 1, 2, 3].map((side) => at(lower, side) * (1 - share) + at(upper, side) * share);
}
