/** What CONN's colours and widths mean, and how many links are hidden. */
import type { Key, LegendItem } from "../../controls/legend";
import { look } from "../../generated/look";
import { violations } from "../../maths/links";
import { tintOf } from "../../view/coloring";
import { count, number } from "../../view/format";
import type { Panel } from "../../view/panel";
import { emptyEnds, type Shown } from "./link_geometry";

/** In an Explorer a hue stands for a group or a column's value, and so not for a rank as well. */
export function rankColors(panel: Panel): string[] {
  const palette = panel.get("palette");
  if (palette !== "auto") return panel.theme.ranks[palette];
  return panel.theme.ranks[panel.get("side_panel") && tintOf(panel) ? "grey" : "paper"];
}

function rankLegend(panel: Panel, { directed }: Shown): LegendItem {
  const keys = look.links.rank_names.map(
    (label, i): Key => ({
      label,
      color: rankColors(panel)[i],
      shape: "line",
      size: look.links.rank_key_width,
    }),
  );
  const note = directed && panel.roomy ? "links taper towards the second-best unit" : undefined;
  return { title: "Rank", keys, note };
}

function widthKeys(panel: Panel, { links }: Shown): Key[] {
  const edges = [1, ...links.thresholds[panel.get("binning")], Infinity].map((edge) =>
    Math.max(1, Math.ceil(edge)),
  );
  return look.links.widths.flatMap((width, bin): Key[] => {
    const [low, high] = [edges[bin], edges[bin + 1] - 1];
    const rest = high === Infinity ? "+" : low === high ? "" : `–${number(high)}`;
    const label = `${number(low)}${rest}${panel.roomy && !bin ? " (weak)" : ""}`;
    const size = width * look.links.strength_key_factor;
    return low > high ? [] : [{ label, color: panel.theme.ink, shape: "line", size }];
  });
}

/** A panel among several has one line for it: the thinnest, the widest and what is hidden. */
function strengthLegend(panel: Panel, shown: Shown): LegendItem[] {
  const { links, width, visible, cut } = shown;
  const keys = widthKeys(panel, shown);
  const uncut = cut.reduce((sum, isCut) => sum + 1 - isCut, 0);
  const hidden = visible.reduce((rest, on) => rest - on, uncut);
  if (!panel.roomy) {
    const ends = keys.filter((_, i) => i === 0 || i === keys.length - 1);
    return [{ title: "Rows", keys: ends, note: hidden ? `${number(hidden)} hidden` : undefined }];
  }
  const items: LegendItem[] = [
    { title: "Strength", keys, note: width.includes(1) ? undefined : "none is weak" },
  ];
  if (emptyEnds(links, visible, panel.store.map.hits).size)
    items.push({
      title: "",
      keys: [{ label: "No hits", color: panel.theme.muted, shape: "ring" }],
    });
  if (hidden) items.push({ title: "Hidden", note: `${number(hidden)} of ${count(uncut, "link")}` });
  const [, local, , beyond] = violations(links, width, panel.get("local_limit"));
  const note = `${number(local)} local, ${number(beyond)} global`;
  return [...items, { title: "Strong violations", note }];
}

export function linkLegend(panel: Panel, shown: Shown): LegendItem[] {
  // Panning asks for the legend in every frame.
  return panel.memo.of("link legend", [shown, rankColors(panel)], () => [
    rankLegend(panel, shown),
    ...strengthLegend(panel, shown),
  ]);
}
