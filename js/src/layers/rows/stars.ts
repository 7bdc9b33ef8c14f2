/** Every row as a star. */

import type { Control } from "../../controls/control";
import type { LegendItem } from "../../controls/legend";
import { columnSelect, select } from "../../controls/select";
import { slider } from "../../controls/slider";
import { textbox } from "../../controls/textbox";
import { toggle } from "../../controls/toggle";
import { look } from "../../generated/look";
import { neighborsOf } from "../../parts/item";
import { awaitsMatches, matches, rowsByUnit, tableOf } from "../../state/rows";
import {
  type Chosen,
  counted,
  maskOf,
  members,
  selectedRows,
  select as selectRows,
} from "../../state/selection";
import { flyTo } from "../../view/camera";
import { coloringLegend, coloringNeeds, coloringOf, isolatedCode } from "../../view/coloring";
import { count, number, within } from "../../view/format";
import type { Box, Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { NONE, palettes, rgb, withOpacity } from "../../view/theme";
import { placesOf, starAt } from "./star_places";
import { coreRadius, drawStarlight, SIZES, sizeFactor } from "./starlight";

const SEARCH_PAUSE_MS = 500;

const sizesOf = (panel: Panel) => (panel.get("size_by") ? panel.latest("sizes") : undefined);

/** The stars that stay bright: selected, matching the search and of the isolated class. */
export function litRows(panel: Panel): Chosen | undefined {
  const selected = selectedRows(panel.store);
  const found = matches(panel.store);
  const feed = coloringOf(panel)?.feed;
  const isolated = isolatedCode(panel, feed);
  // A single selected star gets a ring instead, and the others are not dimmed.
  const chosen = selected.count > 1 ? selected : undefined;
  if (!chosen && !found && isolated < 0) return undefined;
  return panel.memo.of("lit", [chosen, found, feed, isolated], () => {
    const codes = isolated >= 0 && feed && "codes" in feed ? feed.codes : undefined;
    const isLit = (row: number) =>
      (!chosen || chosen.mask[row]) &&
      (!found || found.mask[row]) &&
      (!codes || codes[row] === isolated);
    return counted(maskOf(selected.mask.length, isLit));
  });
}

function ring(panel: Panel, frame: Frame, row: number, color: string, grow = 0): void {
  const [x, y] = placesOf(panel)?.of(row) ?? [];
  if (x === undefined || y === undefined || Number.isNaN(x)) return;
  const core = coreRadius(frame, latticeOf(panel.store), panel.store.map.bmu.length);
  const radius = look.stars.ring_cores * core + look.stars.ring_gap + grow;
  frame.disc(frame.x(x), frame.y(y), radius, undefined, color, look.stars.ring_width);
}

function drawStars(panel: Panel, frame: Frame): void {
  const places = placesOf(panel, true);
  if (!places) return;
  const { memo, theme } = panel;
  const byUnit = rowsByUnit(panel.store);
  const { order } = byUnit;
  const sorted = (key: string, source: unknown, value: (row: number) => number) =>
    memo.of(key, [order, source], () =>
      new Uint8Array(order.length).map((_, i) => value(order[i])),
    );
  const [coloring, sizes, lit] = [coloringOf(panel), sizesOf(panel), litRows(panel)];
  const plain = coloring ? theme.missing : theme.dark ? palettes.starlight : theme.categories[0];
  drawStarlight(frame, memo, {
    ...byUnit,
    ...places,
    lattice: latticeOf(panel.store),
    offsets: memo.of("sorted offsets", [order, places.offsets], () =>
      new Float32Array(2 * order.length).map((_, i) => places.offsets[2 * order[i >> 1] + (i & 1)]),
    ),
    color: sorted("sorted colors", coloring, (row) => coloring?.rows[row] ?? NONE),
    palette: memo.of("palette", [coloring?.colors, plain], () => {
      const colors = Array.from({ length: 256 }, (_, i) => rgb(coloring?.colors[i] ?? plain));
      return Float32Array.from(colors.flat(), (part) => part / 255);
    }),
    lit: lit && sorted("sorted lit", lit, (row) => lit.mask[row]),
    litCount: lit?.count ?? 0,
    size:
      sizes &&
      sorted("sorted sizes", sizes, (row) =>
        Math.round(Math.sqrt(sizes.shares[row] || 0) * (SIZES - 1)),
      ),
  });
}

function drawMarkers(panel: Panel, frame: Frame): void {
  const { store, theme } = panel;
  const [found, selected, opened] = [matches(store), selectedRows(store), panel.get("opened")];
  if (found && found.count <= look.stars.most_ringed_matches) {
    const color = withOpacity(theme.ink, look.stars.match_ring_opacity);
    for (const row of members(found.mask)) ring(panel, frame, row, color);
  }
  if (selected.count === 1)
    ring(panel, frame, selected.mask.indexOf(1), theme.accent, look.stars.chosen_ring_growth);
  if (opened === null) return;
  const fainter = withOpacity(theme.accent, look.stars.neighbor_ring_opacity);
  for (const row of neighborsOf(store, opened)) ring(panel, frame, row, fainter);
  ring(panel, frame, opened, theme.accent, look.stars.chosen_ring_growth);
}

/** A card over the old stars, while Python places the new ones. */
function drawProgress(panel: Panel, frame: Frame): void {
  const percent = panel.get("_placing");
  if (percent === null) return;
  const { ctx, theme } = frame;
  const [wide, high] = look.stars.progress_card;
  const [left, top, inset] = [(frame.width - wide) / 2, (frame.height - high) / 2, 10];
  frame.claim([left, top, left + wide, top + high]);
  ctx.fillStyle = theme.paper;
  ctx.fillRect(left, top, wide, high);
  frame.text(`Placing the stars… ${percent}%`, left + wide / 2, top + high / 3, { halo: false });
  for (const [color, share] of [
    [theme.faint, 1],
    [theme.accent, percent / 100],
  ] as const) {
    ctx.fillStyle = color;
    ctx.fillRect(left + inset, top + high - inset - 4, share * (wide - 2 * inset), 4);
  }
}

/** Flies to the matches, leaving out the few that lie far from the rest. */
function flyToMatches(panel: Panel): void {
  const [found, places] = [matches(panel.store), placesOf(panel)];
  if (!places || !found?.count) return;
  const points = members(found.mask, 20_000)
    .map(places.of)
    .filter(([x]) => !Number.isNaN(x));
  if (!points.length) return;
  const outliers = Math.floor(points.length / 10);
  const [xs, ys] = [0, 1].map((axis) => Float64Array.from(points, (point) => point[axis]).sort());
  const last = points.length - 1 - outliers;
  const box: Box = [xs[outliers] - 3, ys[outliers] - 3, xs[last] + 3, ys[last] + 3];
  flyTo(panel, box);
}

function searchBox(panel: Panel): Control {
  const { store } = panel;
  let timer: number | undefined;
  const flySoon = () => {
    clearTimeout(timer);
    timer = window.setTimeout(() => panel.signal.aborted || flyToMatches(panel), SEARCH_PAUSE_MS);
  };
  // Enter may come before Python's answer, and must not select only a part of the matches.
  // The store keeps it, because an Explorer makes this box more than once.
  const entered = store.memo.of<{ search?: string }>("entered search", [], () => ({}));
  const selectMatches = () => {
    if (entered.search !== store.get("search")) entered.search = undefined;
    if (entered.search === undefined || awaitsMatches(store)) return;
    entered.search = undefined;
    const found = matches(store);
    if (found) selectRows(store, { rows: found.mask });
  };
  panel.memo.of("search listeners", [], () => {
    for (const listener of [flySoon, selectMatches])
      store.onChange(["search", "_matches"], listener, panel.signal);
  });
  const box = textbox({
    name: "search",
    label: "Search",
    place: "main",
    when: () => tableOf(store).columns.some((column) => "codes" in column),
    read: () => store.get("search"),
    type: (search) => store.drag({ search }),
    note() {
      if (awaitsMatches(store)) return "Searching…";
      const [found, { text, complete }] = [matches(store), tableOf(store)];
      // A report may hold only the start of each text, and has no Python to search the rest.
      const where = !store.live && text !== null && !complete ? " in what this file holds" : "";
      return found ? count(found.count, "match", "matches") + where : "";
    },
  });
  box.element.title = "Enter selects the matches";
  box.element.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    entered.search = store.get("search");
    selectMatches();
  });
  return box;
}

function sizeLegend(panel: Panel): LegendItem[] {
  const sizes = sizesOf(panel);
  if (!sizes) return [];
  const { name, low, high } = sizes;
  const keys = look.stars.size_key_shares.map((share) => ({
    label: within(low + share * (high - low), low, high),
    color: panel.theme.ink,
    shape: "dot" as const,
    size: look.stars.size_key_diameter * sizeFactor(Math.sqrt(share) * (SIZES - 1)),
  }));
  return [{ title: `Size: ${name}`, keys }];
}

export const stars: Layer = {
  title: "Stars",
  needs: (panel) => [
    "stars",
    ...coloringNeeds(panel),
    ...(panel.get("size_by") ? ["sizes" as const] : []),
    ...(awaitsMatches(panel.store) ? ["matches" as const] : []),
  ],

  draw(panel, frame) {
    drawStars(panel, frame);
    drawMarkers(panel, frame);
    drawProgress(panel, frame);
  },

  drawHover(panel, frame, { row }) {
    if (row !== undefined) ring(panel, frame, row, frame.theme.ink, 1);
  },

  pick(panel, frame, at) {
    const row = starAt(panel, frame, at, litRows(panel)?.mask);
    return row === undefined ? undefined : { row, unit: panel.store.map.bmu[row] };
  },

  enclose(panel, inside) {
    const places = placesOf(panel);
    return (
      places && { rows: maskOf(places.offsets.length / 2, (row) => inside(...places.of(row))) }
    );
  },

  legend(panel) {
    const { bmu, allRows } = panel.store.map;
    const note = `${number(bmu.length)} of ${count(allRows, "row")}, with every rare unit`;
    return [
      ...(allRows > bmu.length ? [{ title: "A sample", note }] : []),
      ...sizeLegend(panel),
      ...coloringLegend(panel),
    ];
  },

  controls: (panel) => [
    slider(panel, { name: "pull", label: "Pull λ", place: "main", range: () => [0, 0.75, 0.01] }),
    searchBox(panel),
    select(panel, {
      name: "placement",
      label: "Placement",
      place: "roomy",
      options: [
        ["neighbors", "Neighbours"],
        ["forces", "Forces (paper)"],
        ["smooth", "Smooth"],
      ],
    }),
    columnSelect(
      panel,
      { name: "color_by", label: "Colour by", place: "roomy" },
      panel.store.setup.columns,
    ),
    columnSelect(panel, { name: "size_by", label: "Size by" }, panel.store.setup.measurements),
    toggle(panel, {
      name: "repel",
      label: "Move overlapping stars apart",
      when: () => panel.get("placement") !== "neighbors",
    }),
  ],
};
