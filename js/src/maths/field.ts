/** The gradient field between the radii at which Python computed it. */
import type { Field, FieldGroup } from "../generated/contract";
import { look } from "../generated/look";
import type { Numbers } from "../state/wire";

const FULL_ARROW = 32767;

export function nearestStop(stops: Numbers, value: number): number {
  const gap = (stop: number) => Math.abs(Math.log(stops[stop] / value));
  let best = 0;
  for (let stop = 1; stop < stops.length; stop++) if (gap(stop) < gap(best)) best = stop;
  return best;
}

/** The stops of a slider either side of a value, and the share of the upper one, by logarithm. */
export function between(stops: Numbers, value: number): [number, number, number] {
  let upper = 0;
  while (upper < stops.length - 1 && stops[upper] < value) upper++;
  if (upper === 0 || stops[upper] <= value) return [upper, upper, 0];
  const lower = upper - 1;
  return [lower, upper, Math.log(value / stops[lower]) / Math.log(stops[upper] / stops[lower])];
}

function blend(field: Field, sigma: number): [number, number, number] {
  const stop = nearestStop(field.radii, sigma);
  return field.smooth ? between(field.radii, sigma) : [stop, stop, 0];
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

/** How long to draw an arrow, given the lengths of all. See somwidgets/analysis/field/lengths.py. */
export function drawnLength(shares: Float32Array): (share: number) => number {
  const moving = shares.filter((share) => share > 0).sort();
  const count = moving.length;
  const median = count ? (moving[(count - 1) >> 1] + moving[count >> 1]) / 2 : 1;
  const odds = look.field.median_length / (1 - look.field.median_length);
  const stretch = Math.min(Math.max((odds * (1 - median)) / median, 1), look.field.most_stretch);
  return (share) => (stretch * share) / (1 + (stretch - 1) * share);
}

export function rhoAt(field: Field, group: FieldGroup, sigma: number, unit: number): number[] {
  const [lower, upper, share] = blend(field, sigma);
  const size = group.rho.length / field.radii.length;
  const at = (stop: number, side: number) =>
    group.rho[stop * size + unit * 4 + side] * group.rhoStep[stop];
  return [0, 1, 2, 3].map((side) => at(lower, side) * (1 - share) + at(upper, side) * share);
}
