/** Which colour each cluster gets, so that none means two things. Figures have a twin. */
import type { Feeds } from "../generated/contract";
import { look } from "../generated/look";
import { palettes } from "../view/theme";
import { type Clusters, clustersOf } from "./clusters";
import type { Categories } from "./data";
import { panelSpecs } from "./panels";
import { classesOf } from "./rows";
import type { Store } from "./store";

export const NEUTRAL = -1;

export interface ClusterColors {
  /** Places in the palette, or NEUTRAL: of each cluster, and of each unit's. */
  clusters: number[];
  units: Int16Array;
}

function coloredColumn(store: Store): Feeds["colors"] | undefined {
  const layers = panelSpecs(store).flatMap((spec) => spec.layers);
  const hasMarks = ["stars", "links", "net", "glyphs"].some((name) => layers.includes(name));
  const isColored = store.get("color_by") !== null && (hasMarks || store.get("side_panel"));
  return isColored ? store.latest("colors") : undefined;
}

/** The categories that own the palette: those that colour the rows, or else the classes. */
export function paletteOwner(store: Store): Categories | undefined {
  const column = coloredColumn(store);
  return column && "codes" in column ? column : classesOf(store);
}

/** For each cluster, its rows of each category. */
export function crossCounts(store: Store, clusters: Clusters, key: Categories): Uint32Array[] {
  const { bmu } = store.map;
  return store.memo.of("cross counts", [clusters, key.codes, bmu], () => {
    const counts = clusters.names.map(() => new Uint32Array(key.categories.length));
    const [{ units }, { codes }] = [clusters, key];
    for (let row = 0; row < bmu.length; row++) {
      if (bmu[row] >= 0 && units[bmu[row]] >= 0 && codes[row] >= 0)
        counts[units[bmu[row]]][codes[row]]++;
    }
    return counts;
  });
}

function mainClass(counts: Uint32Array): number {
  let [best, total] = [0, 0];
  counts.forEach((rows, code) => {
    total += rows;
    if (rows > counts[best]) best = code;
  });
  return counts[best] > look.clusters.main_class_share * total ? best : NEUTRAL;
}

/** How many of the palette's colours stand for the levels of a background. */
function takenByBackgrounds(store: Store): number {
  const shown = panelSpecs(store).map((spec) => spec.background);
  const ends = store.variants("background").map(({ params, data: { cells } }) => {
    const counts = cells.kind === "category" && shown.includes(params.background ?? null);
    return counts ? cells.first_color + cells.categories.length : 0;
  });
  return Math.max(0, ...ends);
}

function codesOf(store: Store, clusters: Clusters): number[] {
  const [specs, column, key] = [panelSpecs(store), coloredColumn(store), paletteOwner(store)];
  const counts = key ? crossCounts(store, clusters, key) : [];
  const neutral = clusters.names.map(() => NEUTRAL);
  const main = key ? counts.map(mainClass) : neutral;
  // Nothing but colour tells clusters apart there.
  const needOwn = specs.some(
    (one) => one.background === "clusters" || one.layers.includes("image"),
  );
  const colorsRows = store.get("side_panel") || specs.some((one) => one.layers.includes("stars"));
  if (main.length === 1 && !needOwn && store.get("cluster_method") !== "cuts") return neutral;
  if (column && colorsRows && !needOwn) return key === column ? main : neutral;

  const taken = Math.max(key?.categories.length ?? 0, takenByBackgrounds(store));
  const spare = palettes.light.categories.length - taken;
  const owners = new Map<number, number>();
  main.forEach((code, cluster) => {
    const owner = owners.get(code);
    if (code >= 0 && (owner === undefined || counts[cluster][code] > counts[owner][code]))
      owners.set(code, cluster);
  });
  return main.map((code, cluster) => {
    if (owners.get(code) === cluster) return code;
    return spare > 0 ? taken + (cluster % spare) : needOwn ? cluster : NEUTRAL;
  });
}

/** Undefined where there are no clusters, or all are neutral. */
export function clusterColors(store: Store): ClusterColors | undefined {
  const clusters = clustersOf(store);
  const codes = clusters ? codesOf(store, clusters) : [];
  if (!clusters || codes.every((code) => code === NEUTRAL)) return undefined;
  return store.memo.of("cluster colors", [clusters, codes.join()], () => ({
    clusters: codes,
    units: Int16Array.from(clusters.units, (cluster) => codes[cluster] ?? NEUTRAL),
  }));
}
