/** Where the gradient field rests: cluster centres and interpolating units. */
import type { FlowAtRadius } from "../../generated/contract";
import { look } from "../../generated/look";
import { flowOf } from "../../state/clusters";
import { classesOf } from "../../state/rows";
import { clamped, shortenApart } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { categoryColor, mix } from "../../view/theme";
import { sigmaSlider } from "./field";

/** The method of the groups on show, if any. Colours and numbers then stand for those. */
const groupsShown = (panel: Panel) =>
  panel.get("show_clusters") || panel.get("background") === "clusters"
    ? panel.get("cluster_method")
    : undefined;

const plainColor = (panel: Panel) =>
  groupsShown(panel) || classesOf(panel.store) ? panel.theme.ink : panel.theme.accent;

/** `side` is that of a square as large as the map, and `radius` that of a centre, in pixels. */
function nameCenters(panel: Panel, frame: Frame, flow: FlowAtRadius, side: number, radius: number) {
  const [lattice, classes] = [latticeOf(panel.store), classesOf(panel.store)];
  if (!classes || !flow.classes) return;
  const longest = Math.floor(clamped(look.flow.longest_name, side));
  const names = panel.memo.of("centre names", [classes, longest], () => {
    // A class that is only a number would be mistaken for a centre's or a group's number.
    const spell = (name: string) => (/^\d+$/.test(name) ? `${classes.name} ${name}` : name);
    return shortenApart(classes.categories.map(spell), longest);
  });
  const style = { size: clamped(look.flow.name_size, side), weight: 600 };
  const drop = radius + style.size * look.flow.name_offset;
  const named = new Set<number>();
  for (const basin of flow.byHits) {
    const [code, unit] = [flow.classes[basin], flow.centers[basin]];
    const [x, y] = [lattice.x[unit], lattice.y[unit]];
    if (!names[code] || !frame.sees(x, y)) continue;
    if (side < look.flow.least_repeating_side && named.has(code)) continue;
    const write = (below: number) =>
      frame.label(names[code], frame.x(x), frame.y(y) + below, style, look.flow.name_gap);
    if (write(drop) || write(-drop)) named.add(code);
  }
}

/** A centre has its class's name or else its number, but never both. */
export const centers: Layer = {
  title: "Cluster centres",
  needs: () => ["flow"],
  controls: (panel) => [sigmaSlider(panel)],

  draw(panel, frame) {
    const flow = flowOf(panel.store);
    if (!flow) return;
    const { theme } = frame;
    const [lattice, groups] = [latticeOf(panel.store), groupsShown(panel)];
    const side = frame.scale * Math.sqrt(lattice.size);
    const spacing = side / Math.sqrt(flow.centers.length);
    const ring = clamped(look.flow.center_radius, spacing);
    const isNumbered =
      !flow.classes && (!groups || groups === "flow") && ring >= look.flow.least_numbered_radius;
    const radius = isNumbered ? ring : clamped(look.flow.dot_radius, spacing);
    const edge = look.flow.center_edge_width;
    Array.from(flow.centers).forEach((unit, number) => {
      const [x, y] = [frame.x(lattice.x[unit]), frame.y(lattice.y[unit])];
      const color =
        flow.classes && !groups ? categoryColor(theme, flow.classes[number]) : plainColor(panel);
      frame.claim([x - radius, y - radius, x + radius, y + radius]);
      if (!isNumbered) {
        frame.disc(x, y, radius + edge / 2, color, theme.paper, edge);
        return;
      }
      frame.disc(x, y, radius, mix(color, theme.paper, look.flow.center_fade), color, edge);
      const size = radius * look.flow.number_size;
      frame.text(String(number), x, y + 0.5, { size, weight: 600, halo: false });
    });
    if (spacing >= look.flow.least_named_spacing) nameCenters(panel, frame, flow, side, radius);
  },

  facts(panel, { unit, row, link }) {
    const flow = flowOf(panel.store);
    if (!flow || row !== undefined || link !== undefined) return [];
    const basin = flow.basins[unit];
    const name = flow.classes && classesOf(panel.store)?.categories[flow.classes[basin]];
    return [name ? ["Basin's commonest class", name] : ["Drains to centre", String(basin)]];
  },

  legend(panel) {
    const label = panel.roomy ? "Cluster centre" : "Centre";
    return [{ title: "", keys: [{ label, color: plainColor(panel), shape: "dot" }] }];
  },
};

export const interpolating: Layer = {
  title: "Interpolating units",
  needs: () => ["flow"],
  controls: (panel) => [sigmaSlider(panel)],

  draw(panel, frame) {
    const { ctx } = frame;
    const lattice = latticeOf(panel.store);
    const radius = clamped(look.flow.diamond_radius, frame.scale);
    ctx.strokeStyle = frame.theme.accent;
    ctx.lineWidth = look.flow.diamond_edge_width;
    for (const unit of flowOf(panel.store)?.interpolating ?? []) {
      frame.diamond(frame.x(lattice.x[unit]), frame.y(lattice.y[unit]), radius);
    }
  },

  legend: (panel) => [
    {
      title: "",
      keys: [{ label: "Interpolating unit", color: panel.theme.accent, shape: "diamond" }],
    },
  ],
};
