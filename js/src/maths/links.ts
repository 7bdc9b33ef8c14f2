/** Widths, filters and violations of CONN's links. See somwidgets/analysis/conn.py. */
import type { Links, Traits } from "../generated/contract";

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

/** The numbers of local weak, local strong, global weak and global strong violations. */
export function violations(links: Links, width: Uint8Array, localLimit: number): number[] {
  const counts = [0, 0, 0, 0];
  for (let i = 0; i < width.length; i++) {
    if (links.length[i] > 1) counts[2 * +(links.length[i] > localLimit) + +(width[i] > 1)]++;
  }
  return counts;
}
