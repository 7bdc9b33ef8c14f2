/** The gradient field, as arrows or as border lines. */

import { type Control, control } from "../../controls/control";
import type { LegendItem } from "../../controls/legend";
import { select } from "../../controls/select";
import { slider } from "../../controls/slider";
import { toggle } from "../../controls/toggle";
import type { Field, Traits } from "../../generated/contract";
import { look } from "../../generated/look";
import { arrowsAt, drawnLength, nearestStop, rhoAt } from "../../maths/field";
import { KERNELS } from "../../maths/kernels";
import type { Hover } from "../../state/data";
import { fillCells } from "../../view/cells";
import { el } from "../../view/dom";
import { clamped, number } from "../../view/format";
import type { Frame } from "../../view/frame";
import { latticeOf } from "../../view/lattice";
import type { Fact, Layer } from "../../view/layer";
import type { Panel } from "../../view/panel";
import { Strokes } from "../../view/strokes";
import { categoryColor, level, ramp } from "../../view/theme";

/** The exact field once Python has sent it. Until then, the one computed for the slider's stops. */
function fieldOf(panel: Panel): Field | undefined {
  const atAllRadii = panel.latest("field");
  return panel.store.feed("exact_field") ?? atAllRadii;
}

function colorOf(panel: Panel, field: Field, group: number): string {
  if (!field.groups[group].name) return panel.theme.ink;
  return categoryColor(panel.theme, look.field.group_colors[group]);
}

/** An arrow that stands for a block of units. Places and sizes are in pixels. */
interface Mark {
  x: number;
  y: number;
  /** Its direction, of length 1. */
  ux: number;
  uy: number;
  /** Its length as a share of the longest, and as it is drawn. */
  share: number;
  drawn: number;
  /** The block's side. */
  cell: number;
}

/** Each group's arrows and their lengths. All are stretched alike, so that they can be compared. */
function arrowsOf(panel: Panel, field: Field) {
  const sigma = panel.get("sigma");
  return panel.memo.of("arrows", [field, sigma], () => {
    const arrows = field.groups.map((group) => arrowsAt(field, group, sigma));
    const units = arrows[0].length / 2;
    const shares = new Float32Array(arrows.length * units).map((_, i) => {
      const [own, at] = [arrows[Math.floor(i / units)], 2 * (i % units)];
      return Math.sqrt(own[at] ** 2 + own[at + 1] ** 2);
    });
    return { arrows, shares, stretched: drawnLength(shares) };
  });
}

/** Visits the longest arrow of each block of units. The blocks share the map out evenly. */
function eachArrow(
  panel: Panel,
  frame: Frame,
  spacing: number,
  visit: (strokes: Strokes, mark: Mark) => void,
): void {
  const field = fieldOf(panel);
  if (!field) return;
  const lattice = latticeOf(panel.store);
  const { rows, cols, box, size } = lattice;
  const stride = Math.ceil(spacing / frame.scale);
  const [wide, high] = [box[2] - box[0], box[3] - box[1]];
  const down = stride > 1 ? Math.max(Math.floor((rows * lattice.rowHeight) / stride), 1) : rows;
  const across = Math.max(Math.floor(cols / stride), 1);
  const cell = Math.min(stride, wide, high) * frame.scale;
  const { arrows, shares, stretched } = arrowsOf(panel, field);
  const strokes = new Strokes(frame);
  arrows.forEach((own, group) => {
    // Not the mean: arrows on the two sides of a border point apart, and would cancel.
    const longest = new Int32Array(down * across).fill(-1);
    const shareOf = (unit: number) => shares[group * size + unit];
    lattice.each(frame.view, 3 * stride, (unit) => {
      const [row, col] = [Math.floor(unit / cols), unit % cols];
      const block = Math.floor((row * down) / rows) * across + Math.floor((col * across) / cols);
      if (longest[block] < 0 || shareOf(unit) > shareOf(longest[block])) longest[block] = unit;
    });
    strokes.color = colorOf(panel, field, group);
    longest.forEach((unit, block) => {
      if (unit < 0) return;
      const share = shareOf(unit);
      const x = stride > 1 ? box[0] + (((block % across) + 0.5) * wide) / across : lattice.x[unit];
      const y =
        stride > 1 ? box[1] + ((Math.floor(block / across) + 0.5) * high) / down : lattice.y[unit];
      const [ux, uy] = share ? [own[2 * unit] / share, own[2 * unit + 1] / share] : [1, 0];
      visit(strokes, {
        x: frame.x(x),
        y: frame.y(y),
        ux,
        uy,
        share,
        drawn: stretched(share),
        cell,
      });
    });
  });
  strokes.finish();
}

/** From `least` at a share of 0 to 1 at a share of 1. */
const rising = (least: number, share: number) => least + (1 - least) * Math.min(share, 1);

function drawArrow(strokes: Strokes, { x, y, ux, uy, drawn, cell }: Mark): void {
  const length = drawn * look.field.arrow_cells * cell;
  const width = clamped(look.field.arrow_width, cell);
  strokes.opacity = rising(look.field.faintest_arrow, drawn);
  if (length < look.field.shortest_arrow * width) {
    strokes.line(x, y, x, y, width * look.field.dot_diameter);
    return;
  }
  const [tipX, tipY] = [x + (ux * length) / 2, y + (uy * length) / 2];
  const head = Math.min(
    length * look.field.longest_head,
    clamped(look.field.head_length, cell) * rising(look.field.smallest_head, drawn),
  );
  const [neckX, neckY] = [tipX - ux * head, tipY - uy * head];
  strokes.plank(tipX - ux * length, tipY - uy * length, neckX, neckY, width);
  const base = head * look.field.head_base + width * look.field.head_base_of_width;
  strokes.wedge(neckX, neckY, tipX, tipY, base);
}

function drawBorder(strokes: Strokes, { x, y, ux, uy, share, drawn, cell }: Mark): void {
  const width = clamped(look.field.border_width, cell) * (look.field.thinnest_border + share);
  // The round ends count towards the length.
  const half = Math.max(drawn * look.field.arrow_cells * cell - width, 0) / 2;
  strokes.opacity = rising(look.field.faintest_border, share);
  strokes.line(x + uy * half, y - ux * half, x - uy * half, y + ux * half, width);
}

function drawFootprint(panel: Panel, frame: Frame, { unit }: Hover): void {
  if (!panel.get("footprint") || unit < 0) return;
  const lattice = latticeOf(panel.store);
  const { weight } = KERNELS[panel.get("kernel")];
  const sigma = panel.get("sigma");
  const index = new Uint8Array(lattice.size).map((_, other) => {
    const [dx, dy] = lattice.offset(unit, other);
    const share = weight(Math.sqrt(Math.round(dx * dx + dy * dy)), sigma);
    return level(share < 0.01 ? Number.NaN : share);
  });
  frame.ctx.globalAlpha = 0.6;
  frame.ctx.globalCompositeOperation = frame.theme.dark ? "screen" : "multiply";
  fillCells(frame, lattice, { index, colors: footprintRamp(panel) });
}

const footprintRamp = ({ theme }: Panel) =>
  ramp([theme.dark ? "#000000" : "#ffffff", theme.accent]);

function featureList(panel: Panel): Control {
  const { features } = panel.store.setup;
  const list = Object.assign(el("select"), {
    name: "features",
    multiple: true,
    size: Math.min(features.length, 4),
  });
  for (const feature of features) list.add(new Option(feature, feature));
  list.addEventListener("change", () => {
    const chosen = [...list.selectedOptions].map((option) => option.value);
    panel.set({ features: chosen.length % features.length ? chosen : null });
  });
  const chosen = () => panel.get("features") ?? features;
  const when = () => panel.store.live && features.length > 1 && Array.isArray(chosen());
  const element = el("label", "control", el("span", "name", "Features"), list);
  return control({ name: "features", label: "Features", when }, element, () => {
    for (const option of list.options)
      option.selected = (chosen() as string[]).includes(option.value);
  });
}

export function sigmaSlider(
  panel: Panel,
  place: "main" | "drawer" = "main",
  when?: () => boolean,
): Control {
  const radii = () =>
    (panel.latest("field") ?? panel.latest("flow"))?.radii ?? [panel.get("sigma")];
  const snaps = () => !panel.get("kernel").startsWith("gaussian");
  return slider(panel, {
    name: "sigma",
    label: "Radius σ",
    place,
    when,
    range: () => [
      Math.ceil(radii()[0] * 10) / 10,
      Math.floor(radii()[radii().length - 1] * 10) / 10,
      0.1,
    ],
    write: (sigma) => ({ sigma: snaps() ? radii()[nearestStop(radii(), sigma)] : sigma }),
  });
}

function legend(panel: Panel): LegendItem[] {
  const field = fieldOf(panel);
  const features = panel.get("features");
  const items: LegendItem[] = [];
  if (field?.groups[0].name) {
    const keys = field.groups.map(({ name }, i) => ({
      label: name,
      color: colorOf(panel, field, i),
      shape: "line" as const,
    }));
    items.push({ title: "Features", keys });
  } else if (Array.isArray(features)) {
    items.push({
      title: "Features",
      note:
        features.length > look.field.most_named_features
          ? `${features.length} of them`
          : features.join(", "),
    });
  }
  if (panel.get("footprint")) {
    items.push({ title: "Kernel", ramp: { colors: footprintRamp(panel), low: "0", high: "1" } });
  }
  return items;
}

function facts(panel: Panel, { unit, row, link }: Hover): Fact[] {
  const field = fieldOf(panel);
  if (!field || row !== undefined || link !== undefined) return [];
  return field.groups.flatMap((group): Fact[] => {
    const [right, left, down, up] = rhoAt(field, group, panel.get("sigma"), unit).map((v) =>
      number(v),
    );
    const of = group.name ? `${group.name}: ` : "";
    return [
      [`${of}ρ left, right`, `${left}, ${right}`],
      [`${of}ρ up, down`, `${up}, ${down}`],
    ];
  });
}

const common: Layer = {
  needs: () => ["field"],
  legend,
  controls: (panel) => [
    sigmaSlider(panel),
    select(panel, {
      name: "kernel",
      label: "Kernel",
      place: "roomy",
      options: (Object.keys(KERNELS) as Traits["kernel"][]).map((name) => [
        name,
        KERNELS[name].title,
      ]),
    }),
    toggle(panel, { name: "footprint", label: "Show the kernel on hover" }),
    featureList(panel),
  ],
};

export const arrows: Layer = {
  ...common,
  title: "Arrows",
  facts,
  drawHover: drawFootprint,
  legend: (panel) => [
    ...legend(panel),
    ...(panel.roomy ? [{ title: "Arrows", note: "to similar units, longest beside borders" }] : []),
  ],
  draw: (panel, frame) => eachArrow(panel, frame, look.field.arrow_spacing, drawArrow),
};

export const borders: Layer = {
  ...common,
  title: "Border lines",
  facts: (panel, hover) => (panel.shows("arrows") ? [] : facts(panel, hover)),
  drawHover: (panel, frame, hover) => panel.shows("arrows") || drawFootprint(panel, frame, hover),
  draw(panel, frame) {
    if (panel.shows(...look.field.faint_borders_with))
      frame.ctx.globalAlpha = look.field.faint_border_opacity;
    eachArrow(panel, frame, look.field.border_spacing, drawBorder);
  },
};
