/** CONN: the data's topology as links between units. */

import { columnSelect, select } from "../../controls/select";
import { limitSlider, slider } from "../../controls/slider";
import { toggle } from "../../controls/toggle";
import { look } from "../../generated/look";
import type { Numbers } from "../../state/wire";
import { fillCells } from "../../view/cells";
import {
  coloringLegend,
  coloringNeeds,
  coloringOf,
  isolatedCode,
  tintOf,
} from "../../view/coloring";
import { clamped, count, largest } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { Strokes } from "../../view/strokes";
import { mix, NONE } from "../../view/theme";
import { cutControls, cutTool } from "./cutting";
import { eachCopy, emptyEnds, linkAt, type Shown, shownLinks } from "./link_geometry";
import { linkLegend, rankColors } from "./link_legend";

const nodeRadius = (frame: Frame) => clamped(look.links.node_radius, frame.scale);

/** Half-links, 2i at the start and 2i + 1 at the end, with the best ranks last and so on top. */
function drawingOrder(panel: Panel, { links }: Shown): number[] {
  return panel.memo.of("halves", [links], () => {
    const rank = (half: number) => (half & 1 ? links.endRank : links.startRank)[half >> 1];
    const halves = Array.from({ length: 2 * links.start.length }, (_, half) => half);
    return halves.sort(
      (a, b) => rank(b) - rank(a) || links.strength[a >> 1] - links.strength[b >> 1],
    );
  });
}

function drawLinks(
  panel: Panel,
  frame: Frame,
  strokes: Strokes,
  shown: Shown,
  wanted: Numbers,
  boost = 1,
): void {
  const { links, width, directed } = shown;
  const [lattice, colors, { hits }] = [latticeOf(panel.store), rankColors(panel), panel.store.map];
  const thickness = boost * clamped(look.links.width_factor, frame.scale);
  const limit = panel.get("local_limit");
  let color = "";
  for (const half of drawingOrder(panel, shown)) {
    const link = half >> 1;
    if (!wanted[link] || (directed && half & 1)) continue;
    const from = (half & 1 ? links.end : links.start)[link];
    const to = (half & 1 ? links.start : links.end)[link];
    const rank = (half & 1 ? links.endRank : links.startRank)[link];
    const next = colors[Math.min(rank, colors.length) - 1];
    if (next !== color) strokes.color = color = next;
    const isFaint =
      (links.length[link] > limit && width[link] < look.links.least_thick_class) ||
      (links.length[link] > 1 && width[link] === 1);
    const opacity = isFaint ? look.links.long_thin_opacity : 1;
    strokes.opacity =
      boost > 1 ? 1 : hits[from] && hits[to] ? opacity : look.links.empty_unit_opacity;
    const thick = look.links.widths[width[link] - 1] * thickness;
    eachCopy(lattice, from, to, (x, y, dx, dy) => {
      const [x0, y0] = [frame.x(x), frame.y(y)];
      if (directed)
        strokes.wedge(x0, y0, frame.x(x + dx), frame.y(y + dy), look.links.wedge_base * thick);
      else strokes.bar(x0, y0, frame.x(x + dx / 2), frame.y(y + dy / 2), thick);
    });
  }
}

/** On a toroid, links that wrap end at the edge. */
function strokesFor(panel: Panel, frame: Frame): Strokes {
  const { toroid, box } = latticeOf(panel.store);
  return new Strokes(frame, toroid ? box : frame.view);
}

/** Dots are too small to show a class beside the links' own colours, so cells show it too. */
function drawTint(panel: Panel, frame: Frame): void {
  const isFree =
    !panel.get("background") &&
    !panel.get("show_clusters") &&
    !panel.shows(...look.links.no_tint_with) &&
    !tintOf(panel);
  const coloring = isFree ? coloringOf(panel) : undefined;
  if (!coloring) return;
  const isolated = isolatedCode(panel, coloring.feed);
  const tint = panel.memo.of("class tint", [coloring, isolated], () => ({
    index: coloring.units.map((color, unit) =>
      isolated < 0 || coloring.feed.units[unit] === isolated ? color : NONE,
    ),
    colors: coloring.colors.map((color) => mix(color, frame.theme.paper, look.links.tint_fade)),
  }));
  fillCells(frame, latticeOf(panel.store), tint);
}

/** A dot on each unit with hits, in its class's colour, or else its cluster's. */
function drawNodes(panel: Panel, frame: Frame, strokes: Strokes): void {
  const { theme } = frame;
  const [lattice, { hits }] = [latticeOf(panel.store), panel.store.map];
  const coloring = coloringOf(panel);
  const isolated = isolatedCode(panel, coloring?.feed);
  const radius = nodeRadius(frame) * (coloring ? look.links.colored_node : look.links.plain_node);
  strokes.opacity = 1;
  lattice.each(frame.view, 1, (unit) => {
    if (!hits[unit] || (isolated >= 0 && coloring?.feed.units[unit] !== isolated)) return;
    const [x, y] = [frame.x(lattice.x[unit]), frame.y(lattice.y[unit])];
    const own = coloring && (coloring.colors[coloring.units[unit]] ?? theme.missing);
    if (own && radius > look.links.least_haloed_radius) {
      strokes.color = theme.paper;
      strokes.line(x, y, x, y, 2 * radius + look.links.node_halo);
    }
    strokes.color = own ?? theme.ink;
    strokes.line(x, y, x, y, 2 * radius);
  });
}

/** A link to a unit with no hits ends in a ring, and so does not look broken off. */
function drawRings(panel: Panel, frame: Frame, strokes: Strokes, shown: Shown): void {
  const lattice = latticeOf(panel.store);
  const diameter = 2 * clamped(look.links.ring_radius, frame.scale);
  const width = clamped(look.links.ring_width, frame.scale);
  strokes.opacity = 1;
  for (const unit of emptyEnds(shown.links, shown.visible, panel.store.map.hits)) {
    const [x, y] = [frame.x(lattice.x[unit]), frame.y(lattice.y[unit])];
    strokes.color = frame.theme.muted;
    strokes.line(x, y, x, y, diameter + width);
    strokes.color = frame.theme.paper;
    strokes.line(x, y, x, y, diameter - width);
  }
}

export const links: Layer = {
  title: "CONN links",
  tool: cutTool,
  needs: (panel) => [
    "links",
    ...(panel.get("directed") ? ["directed_links" as const] : []),
    ...coloringNeeds(panel),
  ],

  draw(panel, frame) {
    const shown = shownLinks(panel);
    if (!shown) return;
    if (panel.shows("stars")) frame.ctx.globalAlpha = look.links.opacity_under_stars;
    else drawTint(panel, frame);
    const strokes = strokesFor(panel, frame);
    drawLinks(panel, frame, strokes, shown, shown.visible);
    if (!panel.shows("stars") && frame.scale >= look.links.least_dotted_cell) {
      drawRings(panel, frame, strokes, shown);
      drawNodes(panel, frame, strokes);
    }
    strokes.finish();
  },

  drawHover(panel, frame, { unit, link, row }) {
    const shown = shownLinks(panel);
    if (!shown || (row !== undefined && panel.shows("stars"))) return;
    const { start, end } = shown.links;
    const touches = (i: number) => start[i] === unit || (!shown.directed && end[i] === unit);
    // Also those that had no room in the whole picture.
    const wanted = shown.passes.map(
      (on, i) => +(on && (link === undefined ? touches(i) : i === link)),
    );
    if (!wanted.includes(1)) return;
    if (link === undefined) {
      frame.ctx.fillStyle = `${frame.theme.paper}c0`;
      frame.ctx.fillRect(0, 0, frame.width, frame.height);
    }
    const strokes = strokesFor(panel, frame);
    drawLinks(panel, frame, strokes, shown, wanted, link === undefined ? 1.5 : 2.6);
    strokes.finish();
    const { x, y } = latticeOf(panel.store);
    const { ink, paper } = frame.theme;
    wanted.forEach((on, i) => {
      for (const u of on ? [start[i], end[i]] : []) {
        const [fill, edge] = panel.store.map.hits[u] ? [ink, paper] : [paper, ink];
        frame.disc(frame.x(x[u]), frame.y(y[u]), nodeRadius(frame) + 1, fill, edge);
      }
    });
  },

  pick(panel, frame, at) {
    const lattice = latticeOf(panel.store);
    const unit = lattice.unitAt(...at);
    const cutting = panel.get("$tool") === "cut";
    const onNode = unit >= 0 && Math.hypot(at[0] - lattice.x[unit], at[1] - lattice.y[unit]) < 0.3;
    if (unit < 0 || (onNode && !cutting)) return undefined;
    const link = linkAt(panel, at, (cutting ? 6 : 3) / frame.scale);
    return link === undefined ? undefined : { unit, link };
  },

  facts(panel, { unit, link, row }) {
    const shown = shownLinks(panel);
    if (!shown || row !== undefined) return [];
    const { start, end, strength, startRank, endRank, length } = shown.links;
    if (link === undefined) {
      const own = shown.cut.filter(
        (cut, i) => !cut && (start[i] === unit || (!shown.directed && end[i] === unit)),
      );
      return [["Links", String(own.length)]];
    }
    const kind =
      length[link] <= 1
        ? ""
        : length[link] > panel.get("local_limit")
          ? ", a global violation"
          : ", a local violation";
    const atEnd = shown.directed ? "" : `, ${endRank[link]} at unit ${end[link]}`;
    return [
      ["Units", `${start[link]} ${shown.directed ? "→" : "and"} ${end[link]}`],
      ["Strength", count(strength[link], "row")],
      ["Rank", `${startRank[link]} at unit ${start[link]}${atEnd}`],
      ["Length", count(length[link], "step") + kind],
    ];
  },

  legend(panel) {
    const shown = shownLinks(panel);
    if (!shown) return [];
    return [
      ...linkLegend(panel, shown),
      ...(panel.get("show_clusters") ? [] : coloringLegend(panel)),
    ];
  },

  controls(panel) {
    const most = (of: (shown: Shown) => Numbers) => () => {
      const shown = shownLinks(panel);
      return shown ? largest(of(shown)) : 1;
    };
    const strongest = most((shown) => shown.links.strength);
    return [
      slider(panel, {
        name: "min_strength",
        label: "Min. strength",
        place: "main",
        range: () => [1, strongest(), 1],
      }),
      limitSlider(panel, {
        name: "max_length",
        label: "Max. length",
        place: "main",
        most: most((shown) => shown.links.length),
      }),
      toggle(panel, { name: "all_links", label: "Minor links too", place: "roomy" }),
      ...cutControls(panel),
      limitSlider(panel, {
        name: "max_rank",
        label: "Max. rank",
        most: most((shown) => shown.links.startRank),
      }),
      slider(panel, { name: "local_limit", label: "Local up to", range: () => [1, 12, 1] }),
      toggle(panel, { name: "hide_weak_global", label: "Hide weak global violations" }),
      toggle(panel, { name: "only_violations", label: "Only violations" }),
      toggle(panel, { name: "directed", label: "Directed (CADJ)" }),
      select(panel, {
        name: "palette",
        label: "Ranks",
        place: "roomy",
        options: [
          ["auto", "Automatic"],
          ["paper", "As in the paper"],
          ["safe", "Colour-blind safe"],
          ["grey", "Grey"],
        ],
      }),
      select(panel, {
        name: "binning",
        label: "Widths by",
        options: [
          ["auto", "Automatic"],
          ["deviation", "Mean and deviation"],
          ["rank", "Means of the ranks"],
        ],
      }),
      columnSelect(panel, { name: "color_by", label: "Colour by" }, panel.store.setup.columns),
    ];
  },
};
