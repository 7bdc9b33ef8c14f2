import { clamp, number } from "../../view/format";
import type { Layer } from "../../view/layer";
import { Strokes } from "../../view/strokes";

export const newRows: Layer = {
  draw(panel, frame) {
    const rows = panel.store.feed("new_rows");
    if (!rows) return;
    const { theme } = frame;
    const size = clamp(120 / Math.sqrt(rows.errors.length), 2.5, 7);
    const strokes = new Strokes(frame);
    for (const flagged of [false, true]) {
      for (let i = 0; i < rows.errors.length; i++) {
        if (Number.isNaN(rows.errors[i]) || rows.errors[i] > (rows.limit ?? Infinity) !== flagged)
          continue;
        const [x, y] = [frame.x(rows.positions[2 * i]), frame.y(rows.positions[2 * i + 1])];
        const wide = flagged ? size * 1.4 : size;
        for (const [color, edge] of [
          [theme.paper, 5],
          [flagged ? theme.accent : theme.ink, 2.5],
          [flagged ? theme.accent : theme.paper, 0],
        ] as const) {
          strokes.color = color;
          strokes.line(x, y, x, y, wide + edge - 1.5);
        }
      }
    }
    strokes.finish();
  },

  legend({ store, theme }) {
    const rows = store.feed("new_rows");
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
