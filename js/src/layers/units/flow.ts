/** Where the gradient field rests: cluster centres and interpolating units. */
import { look } from "../../generated/look";
import { flowOf } from "../../state/clusters";
import { classesOf } from "../../state/rows";
import { clamped, shorten } from "../../view/format";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import { categoryColor, mix } from "../../view/theme";
import { sigmaSlider } from "./field";

export const centers: Layer = {
  title: "Cluster centres",
  needs: () => ["flow"],
  controls: (panel) => [sigmaSlider(panel)],

  draw(panel, frame) {
    const flow = flowOf(panel.store);
    if (!flow) return;
    const { theme } = frame;
    const [lattice, classes] = [latticeOf(panel.store), classesOf(panel.store)];
    const spacing = frame.scale * Math.sqrt(lattice.size / flow.centers.length);
    const radius = clamped(look.flow.center_radius, spacing);
    const places = Array.from(flow.centers, (unit) => [
      frame.x(lattice.x[unit]),
      frame.y(lattice.y[unit]),
    ]);
    places.forEach(([x, y], number) => {
      const edge = flow.classes ? categoryColor(theme, flow.classes[number]) : theme.accent;
      frame.disc(
        x,
        y,
        radius,
        mix(edge, theme.paper, look.flow.center_fade),
        edge,
        look.flow.center_edge_width,
      );
      frame.claim([x - radius, y - radius, x + radius, y + radius]);
      if (radius < look.flow.least_numbered_radius) return;
      frame.text(String(number), x, y + 0.5, {
        size: radius * look.flow.number_size,
        weight: 600,
        halo: false,
      });
    });
    places.forEach(([x, y], number) => {
      const name = flow.classes && classes?.categories[flow.classes[number]];
      const unit = flow.centers[number];
      if (
        !name ||
        radius < look.flow.least_named_radius ||
        !frame.sees(lattice.x[unit], lattice.y[unit])
      )
        return;
      // A class that is only a number would be mistaken for the centre's number.
      const spelt = /^\d+$/.test(name) ? `${classes?.name} ${name}` : name;
      const write = (side: number) =>
        frame.label(
          shorten(spelt, panel.roomy ? look.flow.longest_name : look.flow.longest_name_in_grid),
          x,
          y + side * (radius + look.flow.name_offset),
          { weight: 600 },
          look.flow.name_gap,
        );
      if (!write(1)) write(-1);
    });
  },

  facts(panel, { unit, row, link }) {
    const flow = flowOf(panel.store);
    return flow && row === undefined && link === undefined
      ? [["Drains to centre", String(flow.basins[unit])]]
      : [];
  },

  legend(panel) {
    const color = classesOf(panel.store) ? panel.theme.muted : panel.theme.accent;
    return [{ title: "", keys: [{ label: "Cluster centre", color, shape: "ring" }] }];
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
