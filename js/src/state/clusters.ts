/** The clusters on show, whichever method makes them. */
import type { FlowAtRadius, Links } from "../generated/contract";
import { cutGroups, cutLinks } from "../maths/cuts";
import { nearestStop } from "../maths/field";
import type { FeedName } from "./data";
import type { Scope, Store } from "./store";
import type { Numbers } from "./wire";

export interface Clusters {
  /** Each unit's cluster, or -1. */
  units: Numbers;
  names: string[];
  /** The unit at the centre of each, for k-means. */
  centers?: Numbers;
}

const numbered = (count: number) => Array.from({ length: count }, (_, i) => String(i));

export function flowOf(store: Store): FlowAtRadius | undefined {
  const flow = store.feed("exact_flow") ?? store.latest("flow");
  return flow?.byRadius[nearestStop(flow.radii, store.get("sigma"))];
}

/** Whether a panel has clusters: outlined, as its background, or as an image's colours. */
export function clustered(panel: Scope): boolean {
  const isOwn = panel.get("background") === "clusters" || panel.get("layers").includes("image");
  return panel.get("show_clusters") || isOwn;
}

export function clusterFeed(store: Store, method = store.get("cluster_method")): FeedName {
  return method === "cuts" ? "links" : method === "flow" ? "flow" : "clusters";
}

/** 1 for each link that has been cut. */
export function cutMask(store: Store, links: Links): Uint8Array {
  const cuts = store.get("cuts");
  return store.memo.of("cut mask", [links, cuts], () => cutLinks(links, cuts));
}

export function handCutGroups(store: Store): Clusters | undefined {
  const links = store.latest("links");
  if (!links) return undefined;
  const cuts = store.get("cuts");
  const { hits } = store.map;
  const cut = cutMask(store, links);
  return store.memo.of("groups", [cut, hits], () => cutGroups(links, cut, hits, cuts));
}

export function clustersOf(store: Store): Clusters | undefined {
  const method = store.get("cluster_method");
  if (method === "cuts") return handCutGroups(store);
  if (method === "flow") {
    const flow = flowOf(store);
    if (!flow) return undefined;
    const make = () => ({ units: flow.basins, names: numbered(flow.centers.length) });
    return store.memo.of("clusters", [flow], make);
  }
  const byK = store.latest("clusters");
  if (!byK) return undefined;
  const stop = nearestStop(byK.ks, store.get("k") ?? byK.chosen);
  const size = byK.labels.length / byK.ks.length;
  return store.memo.of("clusters", [byK, stop], () => ({
    units: byK.labels.slice(stop * size, (stop + 1) * size),
    names: numbered(byK.ks[stop]),
    centers: byK.centers?.[stop],
  }));
}
