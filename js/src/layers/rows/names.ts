import { look } from "../../generated/look";
import { clamped, shorten } from "../../view/format";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import { mix } from "../../view/theme";
import { meanOffsets } from "./star_places";

export const names: Layer = {
  title: "Region names",
  needs: () => ["names"],

  draw(panel, frame) {
    const found = panel.latest("names");
    if (!found) return;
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
      const style = level[i]
        ? {
            size: Math.max(largest - look.names.size_drop - level[i], look.names.least_size),
            color: mix(theme.ink, theme.paper, look.names.fade),
          }
        : { size: largest, weight: 600 };
      frame.label(
        shorten(text[i], look.names.longest),
        frame.x(x[i]),
        frame.y(y[i]),
        style,
        look.names.gap,
      );
    }
  },
};
