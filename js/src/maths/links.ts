/** Widths, filters and violations of CONN's links. See somwidgets/analysis/conn.py. */
import type { Links, Traits } from "../generated/contract";
import { look } from "../generated/look";
import type { Numbers } from "../state/wire";

export const FILTERS = [
  "min_strength",
  "max_length",
  "max_rank",
  "local_limit",
  "hide_weak_global",
  "only_violations",
] as const;
export type Filters = Pick<Traits, (typeof FILTERS)[number]>;

export function widths(links: Links, binning: string): Uint8Array {
  const [two, three, four] = links.thresholds[binning];
  return Uint8Array.from(links.strength, (s) => 1 + +(s >= two) + +(s >= three) + +(s >= four));
}

export function passing(links: Links, width: Uint8Array, filters: Filters): Uint8Array {
  const longest = filters.max_length ?? Infinity;
  const lowest = filters.max_rank ?? Infinity;
  return width.map((wide, i) => {
    const length = links.length[i];
    const hidden =
      links.strength[i] < filters.min_strength ||
      length > longest ||
      Math.min(links.startRank[i], links.endRank[i]) > lowest ||
      (filters.only_violations && length <= 1) ||
      (filters.hide_weak_global && wide === 1 && length > filters.local_limit);
    return hidden ? 0 : 1;
  });
}

/** The most prominent links of a mask whose lengths add up to at most `steps`. Ties stay together. */
export function uncrowded(links: Links, among: Uint8Array, steps: number): Uint8Array {
  const lengths = new Float64Array(256);
  for (let i = 0; i < among.length; i++) lengths[links.prominence[i]] += among[i] * links.length[i];
  let [least, total] = [lengths.length, 0];
  while (least > 0 && (!total || total + lengths[least - 1] <= steps)) total += lengths[--least];
  return among.map((on, i) => on & +(links.prominence[i] >= least));
}

/** The room for links, in steps, given a picture's usual height times the square of its zoom. */
export function roomForLinks(hits: Numbers, height: number, directed: boolean): number {
  const cell = height * Math.sqrt(look.links.usual_aspect / hits.length);
  let withHits = 0;
  for (let unit = 0; unit < hits.length; unit++) withHits += +(hits[unit] > 0);
  const steps = withHits * (look.links.steps_per_unit + look.links.steps_per_pixel * cell);
  return directed ? 2 * steps : steps;
}

/** Those of the passing links that have room. See `drawn_links` in Python. */
export function drawnLinks(
  links: Links,
  width: Uint8Array,
  passes: Uint8Array,
  localLimit: number,
  steps: number,
): Uint8Array {
  const far = passes.map((on, i) => on & +(links.length[i] > localLimit));
  const near = passes.map((on, i) => on & ~far[i]);
  const strong = far.map((on, i) => on & +(width[i] > 1));
  const folds = uncrowded(links, strong, steps * look.links.global_share);
  return uncrowded(links, near, steps).map((on, i) => on | folds[i] | (far[i] & ~strong[i]));
}

/** The numbers of local weak, local strong, global weak and global strong violations. */
export function violations(links: Links, width: Uint8Array, localLimit: number): number[] {
  const counts = [0, 0, 0, 0];
  for (let i = 0; i < width.length; i++) {
    if (links.length[i] > 1) counts[2 * +(links.length[i] > localLimit) + +(width[i] > 1)]++;
  }
  return counts;
}
