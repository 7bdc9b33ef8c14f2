/** One step of sequential training: the sample, its winner, the neighbourhood and the move. */

import type { Step } from "../../generated/contract";
import { look } from "../../generated/look";
import { fillCells } from "../../view/cells";
import { clamped } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { Strokes } from "../../view/strokes";
import { level, mix, ramp } from "../../view/theme";

const stepOf = (panel: Panel) => panel.store.feed("step") ?? undefined;
const influenceRamp = ({ theme }: Panel) =>
  ramp([theme.paper, mix(theme.paper, theme.accent, look.step.tint)]);
const sampleColor = ({ theme }: Panel) => theme.categories[1];

function drawInData(panel: Panel, frame: Frame, { winner, influence, sample, before }: Step): void {
  const after = panel.latest("net")?.points;
  if (!after || panel.get("projection") !== "data") return;
  const { theme, ctx } = frame;
  const [sx, sy] = [frame.x(sample[0]), frame.y(sample[1])];
  const strokes = new Strokes(frame);
  strokes.color = theme.accent;
  for (let unit = 0; unit < influence.length; unit++) {
    if (influence[unit] < look.step.least_influence) continue;
    const [x0, y0] = [frame.x(before[2 * unit]), frame.y(before[2 * unit + 1])];
    const [x1, y1] = [frame.x(after[2 * unit]), frame.y(after[2 * unit + 1])];
    strokes.opacity = look.step.faintest_move + (1 - look.step.faintest_move) * influence[unit];
    strokes.line(x0, y0, x1, y1, look.step.move_width);
    strokes.line(
      x1,
      y1,
      x1,
      y1,
      look.step.moved_diameter + look.step.moved_growth * influence[unit],
    );
  }
  strokes.finish();
  const [wx, wy] = [frame.x(after[2 * winner]), frame.y(after[2 * winner + 1])];
  ctx.strokeStyle = theme.ink;
  ctx.setLineDash(look.step.sample_dashes);
  frame.line(wx, wy, sx, sy);
  ctx.setLineDash([]);
  frame.disc(
    wx,
    wy,
    look.step.winner_radius_in_data,
    undefined,
    theme.ink,
    look.step.winner_edge_width,
  );
  frame.disc(
    sx,
    sy,
    look.step.sample_radius,
    sampleColor(panel),
    theme.ink,
    look.step.sample_edge_width,
  );
}

function drawOnLattice(panel: Panel, frame: Frame, { winner, influence }: Step): void {
  const { ctx, theme } = frame;
  const lattice = latticeOf(panel.store);
  const index = Uint8Array.from(influence, (share) =>
    level(share < look.step.least_influence ? Number.NaN : share),
  );
  ctx.save();
  ctx.globalAlpha = look.step.tint_opacity;
  ctx.globalCompositeOperation = theme.dark ? "screen" : "multiply";
  fillCells(frame, lattice, { index, colors: influenceRamp(panel) });
  ctx.restore();
  const radius = clamped(look.step.winner_radius, frame.scale);
  frame.disc(
    frame.x(lattice.x[winner]),
    frame.y(lattice.y[winner]),
    radius,
    undefined,
    theme.ink,
    look.step.winner_edge_width,
  );
}

export const step: Layer = {
  draw(panel, frame) {
    const taken = stepOf(panel);
    if (taken) (panel.preset.space === "net" ? drawInData : drawOnLattice)(panel, frame, taken);
  },

  legend(panel) {
    if (!stepOf(panel)) return [];
    const { theme } = panel;
    return [
      {
        title: "This step",
        shared: true,
        keys: [
          { label: "Sample", color: sampleColor(panel), shape: "dot" },
          { label: "Winner", color: theme.ink, shape: "ring" },
          { label: "Move", color: theme.accent, shape: "line" },
        ],
      },
      {
        title: "Neighbourhood",
        shared: true,
        ramp: { colors: influenceRamp(panel), low: "0", high: "1" },
      },
    ];
  },
};
