/** The gradient field, as arrows or as border lines. */

import { type Control, control } from "../../controls/control";
import type { LegendItem } from "../../controls/legend";
import { select } from "../../controls/select";
import { slider } from "../../controls/slider";
import { toggle } from "../../controls/toggle";
import type { Field, Traits } from "../../generated/contract";
import { look } from "../../generated/look";
import { arrowsAt, nearestStop, rhoAt } from "../../maths/field";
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
  return field.groups[group].name ? categoryColor(panel.theme, group) : panel.theme.ink;
}

/** Visits the longest arrow of each block of units, in pixels, with the block's size. */
function eachArrow(
  panel: Panel,
  frame: Frame,
  spacing: number,
  visit: (strokes: Strokes, x: number, y: number, dx: number, dy: number, cell: number) => void,
): void {
  const field = fieldOf(panel);
  if (!field) return;
  const lattice = latticeOf(panel.store);
  const { rows, cols } = lattice;
  const stride = Math.ceil(spacing / frame.scale);
  const cell = stride * frame.scale;
  const strokes = new Strokes(frame);
  field.groups.forEach((group, number) => {
    const arrows = arrowsAt(field, group, panel.get("sigma"));
    strokes.color = colorOf(panel, field, number);
    lattice.each(frame.view, 2 * stride, (unit) => {
      const [top, left] = [Math.floor(unit / cols), unit % cols];
      if (top % stride || left % stride) return;
      // Not the mean: arrows on the two sides of a border point apart, and would cancel.
      let [dx, dy, x, y, count] = [0, 0, 0, 0, 0];
      for (let row = top; row < Math.min(top + stride, rows); row++) {
        for (let col = left; col < Math.min(left + stride, cols); col++) {
          const u = row * cols + col;
          if (arrows[2 * u] ** 2 + arrows[2 * u + 1] ** 2 > dx * dx + dy * dy) {
            dx = arrows[2 * u];
            dy = arrows[2 * u + 1];
          }
          x += lattice.x[u];
          y += lattice.y[u];
          count++;
        }
      }
      visit(strokes, frame.x(x / count), frame.y(y / count), dx, dy, cell);
    });
  });
  strokes.finish();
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
  const radii = () => (panel.latest("field") ?? panel.latest("flow"))?.radii ?? [1];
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
  draw: (panel, frame) =>
    eachArrow(panel, frame, look.field.arrow_spacing, (strokes, x, y, dx, dy, cell) => {
      const share = Math.sqrt(dx * dx + dy * dy);
      const length = share * look.field.arrow_cells * cell;
      const width = clamped(look.field.arrow_width, cell);
      if (length < look.field.shortest_arrow * width)
        return strokes.line(x, y, x, y, width * look.field.dot_diameter);
      const [ux, uy] = [dx / share, dy / share];
      const [tipX, tipY] = [x + (ux * length) / 2, y + (uy * length) / 2];
      const head = Math.min(
        length * look.field.longest_head,
        cell * (look.field.head_cells + look.field.head_growth * share),
      );
      const [neckX, neckY] = [tipX - ux * head, tipY - uy * head];
      strokes.line(tipX - ux * length, tipY - uy * length, neckX, neckY, width);
      const base = head * look.field.head_base + width * look.field.head_base_of_width;
      strokes.wedge(neckX, neckY, tipX, tipY, base);
    }),
};

export const borders: Layer = {
  ...common,
  title: "Border lines",
  facts: (panel, hover) => (panel.shows("arrows") ? [] : facts(panel, hover)),
  drawHover: (panel, frame, hover) => panel.shows("arrows") || drawFootprint(panel, frame, hover),
  draw(panel, frame) {
    if (panel.shows(...look.field.faint_borders_with))
      frame.ctx.globalAlpha = look.field.faint_border_opacity;
    eachArrow(panel, frame, look.field.border_spacing, (strokes, x, y, dx, dy, cell) => {
      const half = (look.field.border_cells * cell) / 2;
      const width =
        clamped(look.field.border_width, cell) *
        (look.field.thinnest_border + Math.sqrt(dx * dx + dy * dy));
      strokes.line(x + dy * half, y - dx * half, x - dy * half, y + dx * half, width);
    });
  },
};
