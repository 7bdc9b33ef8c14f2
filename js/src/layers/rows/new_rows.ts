import { look } from "../../generated/look";
import { clamped, number } from "../../view/format";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { Strokes } from "../../view/strokes";

/** They stay where they are while Python works on another placement. */
const rowsOf = (panel: Panel) =>
  panel.store.variants("new_rows").length ? panel.latest("new_rows") : undefined;

export const newRows: Layer = {
  draw(panel, frame) {
    const rows = rowsOf(panel);
    if (!rows) return;
    const { units, offsets } = rows;
    const [lattice, pull] = [latticeOf(panel.store), panel.get("pull")];
    const { theme } = frame;
    const size = clamped(look.new_rows.diameter, 1 / Math.sqrt(rows.errors.length));
    const strokes = new Strokes(frame);
    for (const flagged of [false, true]) {
      for (let i = 0; i < rows.errors.length; i++) {
        if (Number.isNaN(rows.errors[i]) || rows.errors[i] > (rows.limit ?? Infinity) !== flagged)
          continue;
        const x = frame.x(lattice.x[units[i]] + pull * offsets[2 * i]);
        const y = frame.y(lattice.y[units[i]] + pull * offsets[2 * i + 1]);
        const wide = flagged ? size * look.new_rows.flagged_factor : size;
        for (const [color, growth] of [
          [theme.paper, look.new_rows.halo],
          [flagged ? theme.accent : theme.ink, look.new_rows.edge],
          [flagged ? theme.accent : theme.paper, look.new_rows.inside],
        ] as const) {
          strokes.color = color;
          strokes.line(x, y, x, y, wide + growth);
        }
      }
    }
    strokes.finish();
  },

  legend(panel) {
    const [rows, { theme }] = [rowsOf(panel), panel];
    if (!rows) return [];
    const errors = Array.from(rows.errors);
    const limit = rows.limit ?? Infinity;
    const [good, bad] = [errors.filter((e) => e <= limit), errors.filter((e) => e > limit)];
    return [
      {
        title: "New rows",
        shared: true,
        keys: [
          { label: `${number(good.length)} fit`, color: theme.ink, shape: "ring" },
          { label: `${number(bad.length)} fit badly`, color: theme.accent, shape: "dot" },
        ],
      },
    ];
  },
};
