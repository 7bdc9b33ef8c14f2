/** The code that makes the view as it is now. */
import type { PanelSpec } from "../generated/contract";
import type { Name, TraitName } from "../state/data";
import { members, selectedRows, selectedUnits } from "../state/selection";
import { type Store, same } from "../state/store";
import { el } from "../view/dom";

export function literal(value: unknown): string {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  const items = Object.entries(value).map(([key, item]) => `${literal(key)}: ${literal(item)}`);
  return `{${items.join(", ")}}`;
}

function settings(store: Store): [string, unknown][] {
  const { defaults, presets } = store.setup;
  const changed = new Map<Name | "constellations", unknown>();
  for (const name of Object.keys(defaults) as TraitName[]) {
    const value = store.get(name);
    if (name[0] !== "_" && !name.startsWith("select") && !same(value, defaults[name])) {
      changed.set(name, value);
    }
  }
  if (changed.has("k") || changed.has("cuts") || changed.has("cluster_method")) {
    // In Python each of these would set the other two.
    for (const name of ["cluster_method", "show_clusters"] as const)
      changed.set(name, store.get(name));
  }
  const camera = changed.get("camera") as number[] | undefined;
  if (camera)
    changed.set(
      "camera",
      camera.map((part) => Number(part.toFixed(4))),
    );
  const plain = ({ view, background, layers }: PanelSpec) =>
    background === presets[view].background && same(layers, presets[view].layers);
  const panels = changed.get("panels") as PanelSpec[] | undefined;
  if (panels)
    changed.set(
      "panels",
      panels.map((spec) => (plain(spec) ? spec.view : spec)),
    );
  // This trait stays in Python; its feed has the same pairs.
  const ends = store.feed("constellations")?.pairs ?? [];
  const pairs = Array.from({ length: ends.length / 2 }, (_, i) => [ends[2 * i], ends[2 * i + 1]]);
  if (pairs.length) changed.set("constellations", pairs);
  const [rows, units, { bmu }] = [selectedRows(store), selectedUnits(store), store.map];
  const wholeUnits = rows.mask.every((on, row) => on === (units.mask[bmu[row]] ?? 0));
  if (!wholeUnits) changed.set("selection", members(rows.mask));
  else if (units.count) changed.set("selected_units", members(units.mask));
  return [...changed];
}

function called(name: string, parts: string[]): string {
  const lines = parts.map((part) => `    ${part},\n`);
  return parts.length > 1 ? `sw.${name}(\n${lines.join("")})` : `sw.${name}(${parts[0]})`;
}

export function pythonCode(store: Store): string {
  const { name, source = "m", call } = store.setup;
  const changed = settings(store);
  const parts = changed.map(([trait, value]) => `${trait}=${literal(value)}`);
  if (!call) return called(name, [source, ...parts]);
  // explore has a features= of its own.
  if (!changed.some(([trait]) => trait === "features"))
    return called("explore", [...call, ...parts]);
  return called(name, [`${called("explore", call).replaceAll("\n", "\n    ")}.mapping`, ...parts]);
}

export function copyAsPython(store: Store): void {
  store.show({ $code: !store.get("$code") });
  // Where the clipboard is closed to us, the code is still there to be selected.
  if (store.get("$code")) navigator.clipboard?.writeText(pythonCode(store)).catch(() => {});
}

export function codeBox(store: Store): HTMLElement {
  const code = Object.assign(el("textarea"), { readOnly: true, ariaLabel: "Python code" });
  const hint =
    store.setup.source || store.setup.call ? "" : " m is the Mapping, which view.mapping gives.";
  const box = el(
    "div",
    "code",
    code,
    el("span", "note", `The code for this view as it is now.${hint}`),
  );
  store.watch(() => {
    box.hidden = !store.get("$code");
    if (box.hidden) return;
    code.value = pythonCode(store);
    code.rows = Math.min(code.value.split("\n").length, 10);
  });
  return box;
}
