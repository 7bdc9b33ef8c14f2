/** Clusters cut out of CONN by hand. somwidgets/analysis/clustering/cuts.py does the same in Python. */
import type { Links, Traits } from "../generated/contract";
import type { Numbers } from "../state/wire";
import { Components } from "./components";

export type Cut = Traits["cuts"][number];

/** One number for a pair of units, whichever comes first. */
export const pairKey = (a: number, b: number) => Math.min(a, b) * 2 ** 24 + Math.max(a, b);

export function cutLinks(links: Links, cuts: Cut[]): Uint8Array {
  const cut = new Uint8Array(links.start.length);
  const pairs = new Set<number>();
  for (const step of cuts) {
    if (Array.isArray(step)) pairs.add(pairKey(...step));
    else if ("weakest" in step) {
      const order = links.cutOrder[step.binning];
      for (let i = 0; i < Math.min(step.weakest, cut.length); i++) cut[order[i]] = 1;
    }
  }
  for (let i = 0; pairs.size && i < cut.length; i++) {
    if (pairs.has(pairKey(links.start[i], links.end[i]))) cut[i] = 1;
  }
  return cut;
}

/** Groups are numbered from the one with the most hits; a unit in none has -1. */
export function cutGroups(
  links: Links,
  cut: Uint8Array,
  hits: Numbers,
  cuts: Cut[],
): { units: Int32Array; names: string[] } {
  const components = new Components(hits.length);
  for (let i = 0; i < cut.length; i++) {
    const [a, b] = [links.start[i], links.end[i]];
    if (!cut[i] && hits[a] && hits[b]) components.join(a, b);
  }
  let groups = new Int32Array(hits.length).map((_, u) => (hits[u] ? components.root(u) : -1));
  cuts.forEach((step, number) => {
    if ("merge" in step) {
      const [kept, gone] = step.merge.map((unit) => groups[unit]);
      if (kept >= 0 && gone >= 0) groups = groups.map((group) => (group === gone ? kept : group));
    } else if ("assign" in step) {
      const target = step.to === null ? -1 : groups[step.to];
      for (const unit of step.assign) groups[unit] = target >= 0 ? target : hits.length + number;
    }
  });
  const sizes = new Map<number, number>();
  groups.forEach((group, unit) => {
    if (group >= 0) sizes.set(group, (sizes.get(group) ?? 0) + hits[unit]);
  });
  const ranks = new Map([...sizes].sort((a, b) => b[1] - a[1]).map(([group], i) => [group, i]));
  const units = groups.map((group) => ranks.get(group) ?? -1);
  const names = [...ranks.values()].map(String);
  for (const step of cuts) {
    if ("name" in step && units[step.unit] >= 0) names[units[step.unit]] = step.name;
  }
  return { units, names };
}
