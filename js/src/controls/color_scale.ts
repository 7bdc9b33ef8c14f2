/** The colour map, the limits of a colour bar, and what a legend says of them. */
import { look } from "../generated/look";
import { areByName, type ColorScale, type Limits, limitsFor, NAMED } from "../maths/color_scale";
import type { Numbers } from "../state/wire";
import { isUnsure } from "../view/cells";
import { el } from "../view/dom";
import { within } from "../view/format";
import type { Theme } from "../view/theme";
import { type Control, control, input, type Owner } from "./control";
import type { LegendItem } from "./legend";
import { menu, type Option } from "./select";

const clippedEnds = ({ data, low, high }: ColorScale): [boolean, boolean] => [
  data.low < low,
  data.high > high,
];

export function endTexts(scale: ColorScale): [string, string] {
  const [{ low, high }, [below, above]] = [scale, clippedEnds(scale)];
  return [
    (below ? "≤ " : "") + within(low, low, high),
    (above ? "≥ " : "") + within(high, low, high),
  ];
}

export function scaleLegend(title: string, scale: ColorScale, withNote = false): LegendItem {
  const [[low, high], clipped, { data, colors, zero }] = [
    endTexts(scale),
    clippedEnds(scale),
    scale,
  ];
  const span = [data.low, data.high].map((end) => within(end, data.low, data.high)).join(" to ");
  const note = withNote && clipped.includes(true) ? `full range ${span}` : undefined;
  return { title, ramp: { colors, low, high, clipped, zero }, note };
}

export function rowsLegend(theme: Theme, ...all: (Numbers | null | undefined)[]): LegendItem[] {
  if (!all.some((rows) => Array.from(rows ?? []).some(isUnsure))) return [];
  const keys = [...look.color_scale.unsure_sides, 1].map((side, i) => ({
    label: `${i + 1}${side === 1 ? "+" : ""}`,
    color: theme.muted,
    shape: "square" as const,
    size: side * look.common.key_square,
  }));
  return [{ title: "Rows per unit", keys }];
}

const capitalised = (name: string) => name[0].toUpperCase() + name.slice(1);

export function colormapMenu(owner: Owner, when?: () => unknown): Control {
  const options = ["diverging", ...Object.keys(NAMED)].flatMap((name): Option<string>[] => [
    [name, capitalised(name)],
    [`${name}_r`, `${capitalised(name)}, reversed`],
  ]);
  return menu(owner, {
    name: "colormap",
    label: "Colours",
    when,
    options: [["auto", "Automatic"], ...options],
    read: () => owner.get("colormap"),
    write: (colormap) => ({ colormap }),
  });
}

interface LimitsSpec {
  /** The background that the limits are kept for. Without one, they hold for all. */
  key?(): string;
  /** The ends in force, where all that is shown has the same. */
  ends(): { low: number; high: number } | undefined;
  when?(): unknown;
}

/** A menu of rules, and a box for each end. An empty box leaves its end to the data. */
export function limitsControl(owner: Owner, spec: LimitsSpec): Control {
  const read = () => limitsFor(owner.get("color_limits"), spec.key?.() ?? "");
  const write = (limits: Limits) => {
    const [all, key] = [owner.get("color_limits"), spec.key?.()];
    const others = areByName(all) ? all : {};
    return { color_limits: key === undefined ? limits : { ...others, [key]: limits } };
  };
  const rules: Option<string>[] = [
    ["robust", "Without outliers"],
    ["full", "Full range"],
  ];
  const rule = menu(owner, {
    name: "color_limits",
    label: "Limits",
    options: () => (Array.isArray(read()) ? [...rules, ["own", "As typed"]] : rules),
    read: () => (Array.isArray(read()) ? "own" : String(read())),
    write: (chosen) => write(chosen === "own" ? read() : chosen),
  });
  const boxes = ["Lower", "Upper"].map((end) =>
    Object.assign(input("number", `color_limits_${end.toLowerCase()}`), {
      step: "any",
      ariaLabel: `${end} colour limit`,
    }),
  );
  const note = Object.assign(el("span", "note"), { role: "alert" });
  const commit = () => {
    const [low, high] = boxes.map((box) => (box.value ? box.valueAsNumber : null));
    const rises = low === null || high === null || low < high;
    note.textContent = rises ? "" : "The first must be lower";
    if (rises) owner.set(write(low === null && high === null ? "robust" : [low, high]));
  };
  for (const box of boxes) {
    box.addEventListener("change", commit);
    // A host can cancel Enter's default action, and with it the change event.
    box.addEventListener("keydown", (event) => event.key === "Enter" && commit());
  }
  const ends = el("span", "control textbox limits", boxes[0], "to", boxes[1]);
  const element = el("div", "control wrapping", rule.element, ends, note);
  let shown = "";
  return control({ name: "color_limits", label: "", when: spec.when }, element, () => {
    rule.sync();
    const [limits, found] = [read(), spec.ends()];
    const state = JSON.stringify([spec.key?.(), limits]);
    boxes.forEach((box, i) => {
      box.placeholder = found ? within(i ? found.high : found.low, found.low, found.high) : "";
      // A number that is half typed stays, unless the limits behind it have changed.
      if (state !== shown) box.value = Array.isArray(limits) ? String(limits[i] ?? "") : "";
    });
    if (state !== shown) note.textContent = "";
    shown = state;
  });
}
