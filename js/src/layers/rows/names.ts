import { clamp, shorten } from "../../view/format";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import { mix } from "../../view/theme";

// A level's names appear once each of its regions has this many square pixels.
const ROOM = 17_000;

export const names: Layer = {
  title: "Region names",
  needs: () => ["names"],

  draw(panel, frame) {
    const found = panel.latest("names");
    if (!found) return;
    const { text, x, y, level, weight } = found;
    const { theme } = frame;
    const order = panel.memo.of("names", [found], () =>
      text.map((_, i) => i).sort((a, b) => level[a] - level[b] || weight[b] - weight[a]),
    );
    const regions: number[] = [];
    for (const depth of level) regions[depth] = (regions[depth] ?? 0) + 1;
    const area = latticeOf(panel.store).size * frame.scale ** 2;
    const largest = clamp(frame.width / 48, 11, 14.5);
    for (const i of order) {
      if (level[i] > 0 && area / regions[level[i]] < ROOM) break;
      if (!frame.sees(x[i], y[i])) continue;
      const style = level[i]
        ? {
            size: Math.max(largest - 1.5 - level[i], 10.5),
            color: mix(theme.ink, theme.paper, 0.16),
          }
        : { size: largest, weight: 600 };
      frame.label(shorten(text[i], 40), frame.x(x[i]), frame.y(y[i]), style, 7);
    }
  },
};
