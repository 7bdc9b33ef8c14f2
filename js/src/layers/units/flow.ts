/** Where the gradient field rests: cluster centres and interpolating units. */
import { flowOf } from "../../state/clusters";
import { classesOf } from "../../state/rows";
import { clamp, shorten } from "../../view/format";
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
    const room = frame.scale * Math.sqrt(lattice.size / flow.centers.length);
    const radius = clamp(room / 7, 2.5, 9);
    const places = Array.from(flow.centers, (unit) => [
      frame.x(lattice.x[unit]),
      frame.y(lattice.y[unit]),
    ]);
    places.forEach(([x, y], number) => {
      const edge = flow.classes ? categoryColor(theme, flow.classes[number]) : theme.accent;
      frame.disc(x, y, radius, mix(edge, theme.paper, 0.78), edge, 1.6);
      frame.claim([x - radius, y - radius, x + radius, y + radius]);
      if (radius < 6.5) return;
      frame.text(String(number), x, y + 0.5, { size: radius * 1.2, weight: 600, halo: false });
    });
    places.forEach(([x, y], number) => {
      const name = flow.classes && classes?.categories[flow.classes[number]];
      const unit = flow.centers[number];
      if (!name || radius < 5 || !frame.sees(lattice.x[unit], lattice.y[unit])) return;
      // A bare number would be taken for the centre's own.
      const spelt = /^\d+$/.test(name) ? `${classes?.name} ${name}` : name;
      const write = (side: number) =>
        frame.label(
          shorten(spelt, panel.roomy ? 22 : 15),
          x,
          y + side * (radius + 10),
          { weight: 600 },
          1,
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
    const size = clamp(frame.scale * 0.32, 2.5, 7);
    ctx.strokeStyle = frame.theme.accent;
    ctx.lineWidth = 1.5;
    for (const unit of flowOf(panel.store)?.interpolating ?? []) {
      const [x, y] = [frame.x(lattice.x[unit]), frame.y(lattice.y[unit])];
      ctx.stroke(
        new Path2D(`M${x} ${y - size}L${x + size} ${y}L${x} ${y + size}L${x - size} ${y}z`),
      );
    }
  },

  legend: (panel) => [
    {
      title: "",
      keys: [{ label: "Interpolating unit", color: panel.theme.accent, shape: "diamond" }],
    },
  ],
};
