/** The clusters on show as groups of rows: their sizes, their names, and Python's words for them. */
import type { Groups } from "../generated/contract";
import type { Clusters } from "./clusters";
import type { Store } from "./store";

export interface Extent {
  units: number[];
  /** The sum of their hits. */
  rows: number;
}

export function extentsOf(store: Store, clusters: Clusters): Extent[] {
  const { hits } = store.map;
  return store.memo.of("extents", [clusters, hits], () => {
    const extents = clusters.names.map((): Extent => ({ units: [], rows: 0 }));
    for (let unit = 0; unit < hits.length; unit++) {
      const own = extents[clusters.units[unit]];
      if (!own) continue;
      own.units.push(unit);
      own.rows += hits[unit];
    }
    return extents;
  });
}

/** What Python has said of just these clusters, if it has. */
export function wordsFor(store: Store, clusters: Clusters): Groups | undefined {
  const variants = store.get("side_panel") ? store.variants("groups") : undefined;
  const isOfThese = ({ units }: Groups) =>
    units.length === clusters.units.length &&
    Array.from(units).every((cluster, unit) => cluster === clusters.units[unit]);
  return store.memo.of("words", [variants, clusters], () =>
    variants?.map(({ data }) => data).find(isOfThese),
  );
}

function clusterNamed(store: Store, clusters: Clusters, given: { unit: number; size: number }) {
  const cluster = clusters.units[given.unit];
  return extentsOf(store, clusters)[cluster]?.units.length === given.size ? cluster : -1;
}

/** The user's names; and for the others, beside a side panel, words, or else numbers. */
export function titlesOf(store: Store, clusters: Clusters): string[] {
  const words = wordsFor(store, clusters);
  const titles = clusters.names.map((name, at) =>
    name === String(at) ? (words?.groups[at]?.name ?? name) : name,
  );
  for (const given of store.get("group_names")) {
    const cluster = clusterNamed(store, clusters, given);
    if (cluster >= 0 && given.name) titles[cluster] = given.name;
  }
  return titles;
}

/** An empty name brings the automatic one back. */
export function rename(store: Store, clusters: Clusters, cluster: number, name: string): void {
  const { units } = extentsOf(store, clusters)[cluster];
  const others = store
    .get("group_names")
    .filter((given) => clusterNamed(store, clusters, given) !== cluster);
  const own = name ? [{ name, unit: units[0], size: units.length }] : [];
  store.set({ group_names: [...others, ...own] });
}
