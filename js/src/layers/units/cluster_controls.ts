/** Choosing the method and the number of clusters. */

import type { Control } from "../../controls/control";
import { menu, type Option } from "../../controls/select";
import { slider } from "../../controls/slider";
import type { Traits } from "../../generated/contract";
import { clustered, clusterFeed } from "../../state/clusters";
import { panelSpecs } from "../../state/panels";
import type { Panel } from "../../view/panel";
import { sigmaSlider } from "./field";

const FIELD_LAYERS = ["arrows", "borders", "centers"];
const METHODS: Option<Traits["cluster_method"]>[] = [
  ["conn", "CONN"],
  ["ward", "Ward"],
  ["kmeans", "k-means"],
  ["flow", "Flow"],
  ["cuts", "Cut by hand"],
];

/** Whether the field's own slider for the radius is in sight. */
const hasRadius = ({ store }: Panel) =>
  panelSpecs(store).some(({ layers }) => layers.some((name) => FIELD_LAYERS.includes(name)));

export function clusterControls(panel: Panel): Control[] {
  const { store } = panel;
  const method = () => panel.get("cluster_method");
  const byK = () => store.latest("clusters");
  const place = panel.view === "image" ? "main" : panel.view === "sky" ? "drawer" : "roomy";
  return [
    menu<Traits["cluster_method"] | null>(panel, {
      name: "cluster_method",
      label: "Clusters",
      place,
      options: panel.shows("image") ? METHODS : [[null, "None"], ...METHODS],
      read: () => (clustered(panel) ? method() : null),
      write: (value) =>
        value ? { cluster_method: value, show_clusters: true } : { show_clusters: false },
    }),
    slider(panel, {
      name: "k",
      label: "k",
      place,
      when: () => clustered(panel) && clusterFeed(store) === "clusters" && byK(),
      range: () => [1, Array.from(byK()?.ks ?? [1]).findLast((k, i) => k === i + 1) ?? 1, 1],
      read: () => panel.get("k") ?? byK()?.chosen ?? 1,
      write: (k) => ({ k: k === byK()?.chosen ? null : k }),
      text: (k) => (k === byK()?.chosen ? `${k} (auto)` : String(k)),
    }),
    sigmaSlider(panel, "main", () => clustered(panel) && method() === "flow" && !hasRadius(panel)),
  ];
}

/** An Explorer has these controls once, beside its panels. */
export const ownClusterControls = (panel: Panel) =>
  panel.store.setup.view ? clusterControls(panel).map(named) : [];

// A panel keeps one control for each name, and the field has a σ slider too.
const named = (one: Control): Control =>
  one.name === "sigma" ? { ...one, name: "flow sigma" } : one;
