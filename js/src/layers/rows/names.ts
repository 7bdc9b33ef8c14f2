import { look } from "../../generated/look";
import { clustersOf } from "../../state/clusters";
import { titlesOf } from "../../state/groups";
import { clamped, shorten } from "../../view/format";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { mix } from "../../view/theme";
import { meanOffsets } from "./star_places";

/** The parts of the groups' names, where a side panel has those written on the map. */
function groupPhrases({ store }: Panel): Set<string> | undefined {
  const hasGroups = store.get("side_panel") && store.get("show_clusters");
  const clusters = hasGroups ? clustersOf(store) : undefined;
  if (!clusters || clusters.names.length < 2) return undefined;
  return new Set(titlesOf(store, clusters).flatMap((title) => title.split(", ")));
}

export const names: Layer = {
  title: "Region names",
  needs: () => ["names"],

  draw(panel, frame) {
    const found = panel.latest("names");
    const said = groupPhrases(panel);
    // Three kinds of names in one picture could not be told apart.
    if (!found || (said && panel.shows("stars") && panel.get("name_by") !== null)) return;
    const { text, level, weight } = found;
    const offsets = panel.shows("stars") ? meanOffsets(panel, found.unit) : undefined;
    const [x, y] = [found.x, found.y].map((places, axis) =>
      offsets ? Array.from(places, (at, i) => at + panel.get("pull") * offsets[i][axis]) : places,
    );
    const { theme } = frame;
    const order = panel.memo.of("names", [found], () =>
      text.map((_, i) => i).sort((a, b) => level[a] - level[b] || weight[b] - weight[a]),
    );
    const { regions } = look.names;
    const area = latticeOf(panel.store).size * frame.scale ** 2;
    const largest = clamped(look.names.top_size, frame.width);
    for (const i of order) {
      if (level[i] > 0 && area / regions[level[i]] < look.names.least_region_area) break;
      if (!frame.sees(x[i], y[i])) continue;
      if (said?.has(text[i].split(", ")[0])) continue;
      const rank = level[i] + (said ? 1 : 0);
      const style = rank
        ? {
            size: Math.max(largest - look.names.size_drop - rank, look.names.least_size),
            color: mix(theme.ink, theme.paper, look.names.fade),
          }
        : { size: largest, weight: 600 };
      const name = shorten(text[i], look.names.longest);
      const write = (drop: number) =>
        frame.label(name, frame.x(x[i]), frame.y(y[i]) + drop * largest, style, look.names.gap);
      if (rank) write(0);
      else look.names.drops.some(write);
    }
  },
};
