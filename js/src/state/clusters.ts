/** The clusters on show, whichever method makes them. */
import { type Cut, cutGroups, cutLinks } from "../maths/cuts";
import { nearestRung } from "../maths/field";
import type { Links } from "../maths/links";
import type { Store } from "./store";
import type { Numbers } from "./wire";

export interface Clusters {
  /** Each unit's cluster, or -1. */
  units: Numbers;
  names: string[];
  /** The unit at the centre of each, for k-means. */
  centers?: Numbers;
}

export interface Ladder {
  ks: Numbers;
  chosen: number;
  labels: Int8Array;
  centers: Numbers[] | null;
}

export interface FlowRung {
  basins: Numbers;
  centers: Numbers;
  interpolating: Numbers;
  classes: Numbers | null;
}

interface Flow {
  radii: Numbers;
  rungs: FlowRung[];
}

const numbered = (count: number) => Array.from({ length: count }, (_, i) => String(i));

export function flowOf(store: Store): FlowRung | undefined {
  const flow = store.feed<Flow>("exact_flow") ?? store.latest<Flow>("flow");
  return flow?.rungs[nearestRung(flow.radii, store.get("sigma"))];
}

export function clusterFeed(store: Store, method = store.get<string>("cluster_method")): string {
  return method === "cuts" ? "links" : method === "flow" ? "flow" : "clusters";
}

/** 1 for each link that has been cut. */
export function cutMask(store: Store, links: Links): Uint8Array {
  const cuts = store.get<Cut[]>("cuts");
  return store.memo.of("cut mask", [links, cuts], () => cutLinks(links, cuts));
}

export function handCutGroups(store: Store): Clusters | undefined {
  const links = store.latest<Links>("links");
  if (!links) return undefined;
  const cuts = store.get<Cut[]>("cuts");
  const { hits } = store.map;
  const cut = cutMask(store, links);
  return store.memo.of("groups", [cut, hits], () => cutGroups(links, cut, hits, cuts));
}

export function clustersOf(store: Store): Clusters | undefined {
  const method = store.get<string>("cluster_method");
  if (method === "cuts") return handCutGroups(store);
  if (method === "flow") {
    const rung = flowOf(store);
    if (!rung) return undefined;
    const make = () => ({ units: rung.basins, names: numbered(rung.centers.length) });
    return store.memo.of("clusters", [rung], make);
  }
  const ladder = store.latest<Ladder>("clusters");
  if (!ladder) return undefined;
  const rung = nearestRung(ladder.ks, store.get<number | null>("k") ?? ladder.chosen);
  const size = ladder.labels.length / ladder.ks.length;
  return store.memo.of("clusters", [ladder, rung], () => ({
    units: ladder.labels.subarray(rung * size, (rung + 1) * size),
    names: numbered(ladder.ks[rung]),
    centers: ladder.centers?.[rung],
  }));
}
