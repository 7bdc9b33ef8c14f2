/** A small hit map for each group of rows, or the difference between two. */

import { row } from "../../controls/control";
import type { Key } from "../../controls/legend";
import { menu, type Option } from "../../controls/select";
import { toggle } from "../../controls/toggle";
import type { Comparison, Difference } from "../../generated/contract";
import { look } from "../../generated/look";
import { maskOf } from "../../state/selection";
import { type CellColors, fillCells } from "../../view/cells";
import { clamp, clamped, count, number, shorten } from "../../view/format";
import { type Box, type Frame, MARGIN, type Point } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Fact, Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { level, ramp } from "../../view/theme";
import { drawSelectedUnits, outlineUnit } from "../units/selection";

const own = look.comparison;
const percent = (share: number) => `${number(100 * share, 2)}%`;
const rows = (amount: number) => count(Number(amount.toFixed(1)), "row");

/** How far the lattice is moved for each tile, and the box around them all. */
function tilesOf(panel: Panel): { origins: Point[]; box: Box } | undefined {
  const data = panel.latest("comparison");
  if (!data?.names.length) return undefined;
  const total = data.difference ? 1 : data.names.length;
  const [left, top, right, bottom] = latticeOf(panel.store).box;
  const [wide, high] = [right - left, bottom - top];
  const step = wide * (1 + own.column_gap);
  const width = panel.stage.width - 2 * MARGIN;
  const height = (panel.stage.room || (panel.get("height") ?? panel.tallest)) - 2 * MARGIN;
  const layouts = Array.from({ length: total }, (_, i) => {
    const down = Math.ceil(total / (i + 1));
    const across = Math.ceil(total / down);
    const span = (across - 1) * step + wide;
    const room = Math.max(height - down * own.caption_height, height / 4);
    return { across, down, span, scale: Math.min(width / span, room / (down * high)) };
  });
  const least = own.least_size * Math.max(...layouts.map(({ scale }) => scale));
  const { across, down, span, scale } = layouts.findLast((one) => one.scale >= least) ?? layouts[0];
  const caption = own.caption_height / scale;
  const origins = layouts.map(
    (_, i): Point => [
      (i % across) * step - left,
      Math.floor(i / across) * (high + caption) + caption - top,
    ],
  );
  return { origins, box: [0, 0, span, down * (high + caption)] };
}

const unitsIn = (data: Comparison) => data.counts.length / data.names.length;
const countAt = (data: Comparison, group: number, unit: number) =>
  data.counts[group * unitsIn(data) + unit];
const shareAt = (data: Comparison, group: number, unit: number) =>
  countAt(data, group, unit) / data.sizes[group];
const isMarked = (q: number) => q <= own.false_discovery_rate;

function colorsOf({ theme }: Panel, { difference }: Comparison): string[] {
  const shade = theme.dark ? "dark" : "light";
  return ramp([...own[`${shade}_${difference ? "difference" : "shares"}`]]);
}

function cellsOf(panel: Panel, data: Comparison, tile: number): CellColors {
  const [{ difference }, colors] = [data, colorsOf(panel, data)];
  const shade = (unit: number) => {
    if (!difference) return shareAt(data, tile, unit) / data.top;
    const [first, second] = difference.pair.map((group) => shareAt(data, group, unit));
    return 0.5 + (first - second) / (2 * difference.reach);
  };
  return panel.memo.of(`group ${tile}`, [data, colors], () => ({
    index: Uint8Array.from({ length: unitsIn(data) }, (_, unit) => level(clamp(shade(unit), 0, 1))),
    colors,
  }));
}

function drawMarks(panel: Panel, frame: Frame, { q }: Difference, [dx, dy]: Point): void {
  const { x, y } = latticeOf(panel.store);
  const radius = clamped(own.mark_radius, frame.scale);
  const edge = clamped(own.mark_edge, frame.scale);
  const { ink, paper } = frame.theme;
  for (let unit = 0; unit < q.length; unit++) {
    if (!isMarked(q[unit])) continue;
    frame.disc(frame.x(x[unit] + dx), frame.y(y[unit] + dy), radius, ink, paper, edge);
  }
}

function drawCaption(panel: Panel, frame: Frame, data: Comparison, tile: number, at: Point): void {
  const { box } = latticeOf(panel.store);
  const [x, top, width] = frame.rect([at[0] + box[0], at[1] + box[1], at[0] + box[2], 0]);
  const [groups, y] = [data.difference?.pair ?? [tile], top - own.caption_offset];
  const sizes = groups.map((group) => data.sizes[group]);
  const size = sizes.length > 1 ? `${number(sizes[0])} and ${rows(sizes[1])}` : rows(sizes[0]);
  const small = { size: 11, align: "right", halo: false, color: frame.theme.muted } as const;
  const style = { weight: 600, align: "left", halo: false } as const;
  let name = groups.map((group) => shorten(data.titles[group], 60)).join(" against ");
  if (frame.measure(name, style) + own.caption_gap + frame.measure(size, small) <= width)
    frame.text(size, x + width, y, small);
  while (name.length > 2 && frame.measure(name, style) > width)
    name = shorten(name, name.length - 1);
  frame.text(name, x, y, style);
}

function pairMenu(panel: Panel, side: 0 | 1) {
  const pair = () => panel.get("difference") ?? [];
  return menu(panel, {
    name: "difference",
    label: side ? "against" : "First group",
    bare: !side,
    when: () => pair().length,
    options: () =>
      (panel.latest("comparison")?.names ?? []).map((one): Option<string> => [one, one]),
    read: () => pair()[side],
    // Choosing the other side's group swaps the two.
    write: (name) => ({
      difference: name === pair()[1 - side] ? pair().toReversed() : pair().with(side, name),
    }),
  });
}

export const comparison: Layer = {
  needs: () => ["comparison"],
  box: (panel) => tilesOf(panel)?.box ?? [0, 0, 8, 1],

  draw(panel, frame) {
    const [data, lattice] = [panel.latest("comparison"), latticeOf(panel.store)];
    if (!data) return;
    if (!data.names.length) {
      const lacking = panel.store.live
        ? "Set by= to the rows' groups"
        : "No groups are in this file";
      const hint = data.choices.length ? "Choose the groups to compare" : lacking;
      frame.text(hint, frame.width / 2, frame.height / 2, { color: frame.theme.muted });
    }
    tilesOf(panel)?.origins.forEach((at, tile) => {
      fillCells(frame, lattice, cellsOf(panel, data, tile), ...at);
      if (data.difference) drawMarks(panel, frame, data.difference, at);
      drawSelectedUnits(panel, frame, ...at);
      drawCaption(panel, frame, data, tile, at);
    });
  },

  drawHover(panel, frame, { unit }) {
    if (unit < 0) return;
    for (const at of tilesOf(panel)?.origins ?? []) outlineUnit(panel, frame, unit, ...at);
  },

  pick(panel, _, [x, y]) {
    const lattice = latticeOf(panel.store);
    for (const [plane, at] of (tilesOf(panel)?.origins ?? []).entries()) {
      const unit = lattice.unitAt(x - at[0], y - at[1]);
      if (unit >= 0) return { unit, plane };
    }
    return undefined;
  },

  enclose(panel, inside) {
    const [{ x, y, size }, origins] = [latticeOf(panel.store), tilesOf(panel)?.origins ?? []];
    const isInside = (unit: number) =>
      origins.some(([dx, dy]) => inside(x[unit] + dx, y[unit] + dy));
    return { units: maskOf(size, isInside) };
  },

  facts(panel, { unit, plane = 0 }) {
    const data = panel.latest("comparison");
    if (!data || plane >= data.names.length) return [];
    const facts = (data.difference?.pair ?? [plane]).map(
      (group): Fact => [
        data.titles[group],
        `${rows(countAt(data, group, unit))}, ${percent(shareAt(data, group, unit))} of the group`,
      ],
    );
    return data.difference ? [...facts, ["q", number(data.difference.q[unit], 2)]] : facts;
  },

  legend(panel) {
    const data = panel.latest("comparison");
    if (!data?.names.length) return [];
    const [{ difference }, colors] = [data, colorsOf(panel, data)];
    const note = data.caution || undefined;
    if (!difference) {
      const high = `${data.isClipped ? "≥ " : ""}${percent(data.top)}`;
      return [
        { title: `Share of each group, by ${data.by}`, ramp: { colors, low: "0%", high }, note },
      ];
    }
    const reach = percent(difference.reach);
    const keys = difference.pair.map(
      (group, side): Key => ({
        label: `more ${data.titles[group]}`,
        color: colors[level(side ? 0.1 : 0.9)],
        shape: "square",
      }),
    );
    const marked = Array.from(difference.q).filter(isMarked).length;
    const label = `${count(marked, "unit")} with q ≤ ${own.false_discovery_rate}`;
    return [
      {
        title: `Difference in share, by ${data.by}`,
        ramp: { colors, low: `−${reach}`, high: `+${reach}` },
        note,
      },
      { title: "", keys: [...keys, { label, color: panel.theme.ink, shape: "dot", size: 6 }] },
    ];
  },

  controls(panel) {
    const data = () => panel.latest("comparison");
    const choices = () => (data()?.choices ?? []).map((one): Option<string | null> => [one, one]);
    return [
      menu(panel, {
        name: "by",
        label: "Compare by",
        place: "main",
        options: () => (panel.get("by") === null ? [[null, "Nothing"], ...choices()] : choices()),
        read: () => panel.get("by"),
        write: (by) => ({ by, period: null, difference: null }),
      }),
      menu(panel, {
        name: "period",
        label: "Period",
        place: "main",
        when: () => data()?.period,
        options: [
          ["year", "Year"],
          ["season", "Season"],
          ["month", "Month"],
        ],
        read: () => panel.get("period") ?? data()?.period ?? null,
        write: (period) => ({ period, difference: null }),
      }),
      row(
        { name: "difference", place: "main", when: () => data()?.names.length },
        toggle(panel, {
          name: "difference",
          label: "Difference",
          read: () => panel.get("difference") !== null,
          write: (on) => ({ difference: on ? (data()?.names.slice(0, 2) ?? null) : null }),
        }),
        pairMenu(panel, 0),
        pairMenu(panel, 1),
      ),
    ];
  },
};
