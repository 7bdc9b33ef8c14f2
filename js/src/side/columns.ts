/** Every column with its picture on the map, and where Python stands behind it, the steering. */

import type { Control } from "../controls/control";
import { NEEDS_PYTHON, WAITING } from "../controls/control";
import { textbox } from "../controls/textbox";
import type { ColumnList, ListedColumn, Steering } from "../generated/contract";
import { percent } from "../parts/percent";
import type { Values } from "../state/data";
import { Memo } from "../state/memo";
import { panelSpecs } from "../state/panels";
import type { Store } from "../state/store";
import { imageOf, pixelTable } from "../view/cells";
import { hasSky } from "../view/coloring";
import { el, fill } from "../view/dom";
import { number } from "../view/format";
import { palettes, ramp, themeOf } from "../view/theme";
import { adviceList } from "./advice";
import { columnSteering, mapSteering, trainingBar } from "./steering";

declare module "../state/data" {
  interface Local {
    $columnSearch?: string;
    /** How many columns are listed. */
    $columnsListed?: number;
  }
}

const PAGE = 80;

function picture(store: Store, list: ColumnList, at: number): HTMLElement {
  const [theme, [rows, cols]] = [themeOf(store), list.shape];
  const stops = theme.dark || hasSky(store) ? palettes.starHeat : palettes.heat;
  const table = pixelTable(list.columns[at].isCategory ? theme.categories : ramp(stops));
  const image = imageOf(cols, rows, (pixels) => {
    for (let cell = 0; cell < pixels.length; cell++)
      pixels[cell] = table[list.pictures[at * pixels.length + cell]];
  });
  return Object.assign(el("img", "plane"), { src: image.toDataURL(), alt: "" });
}

interface Showing {
  isOn: boolean;
  /** What a click sets, if the view can show that. */
  next?: Values;
}

/** A column colours the rows and units. A term is no column, and becomes a background. */
function showing(store: Store, name: string): Showing {
  const { columns, presets, defaults, backgrounds } = store.setup;
  if (columns.includes(name)) {
    const isOn = store.get("color_by") === name;
    const usual = defaults.color_by === name ? null : (defaults.color_by as string | null);
    return { isOn, next: { color_by: isOn ? usual : name, isolated: null } };
  }
  const specs = panelSpecs(store);
  const isPlain = ({ view }: (typeof specs)[0]) =>
    presets[view].space === "lattice" && !presets[view].always_dark;
  const value = `feature:${name}`;
  const held = backgrounds.find(([, title]) => title === name)?.[0];
  const background = store.live ? (held ?? value) : held;
  if (!background || !specs.some(isPlain)) return { isOn: false };
  const isOn = specs.some((spec) => spec.background === background);
  const panels = specs.map((spec) =>
    isPlain(spec)
      ? { ...spec, background: isOn ? presets[spec.view].background : background }
      : spec,
  );
  return { isOn, next: { panels } };
}

interface Entry {
  name: string;
  /** Its place in the list of pictures. A column that is only a candidate for training has none. */
  at?: number;
  listed?: ListedColumn;
}

function line(store: Store, list: ColumnList, { name, at, listed }: Entry, steering?: Steering) {
  const fit = el("span", "fit", el("span"));
  (fit.firstChild as HTMLElement).style.width = `${100 * (listed?.explained ?? 0)}%`;
  const isOther = listed && !listed.isFeature;
  const show = el(
    "button",
    "column",
    at === undefined ? el("span", "plane") : picture(store, list, at),
    el("span", "clip title", name),
    el(
      "span",
      "about note",
      listed && fit,
      listed && percent(listed.explained),
      (isOther || !listed) && el("span", "clip", "not trained on"),
    ),
  );
  Object.assign(show, { type: "button", name: "column", value: name });
  show.addEventListener("click", () => {
    const { next } = showing(store, name);
    if (next) store.set(next);
  });
  const own =
    steering && Object.hasOwn(steering.plan.scales, name)
      ? columnSteering(store, steering, name)
      : [];
  const element = el("li", "", own[0]?.element, show, own[1]?.element);
  const sync = () => {
    const { isOn, next } = showing(store, name);
    show.disabled = !listed || !next;
    show.ariaPressed = String(isOn);
    const meaning = `The map explains ${percent(listed?.explained ?? 0)} of how ${name} varies.`;
    show.title = !listed ? name : next || store.live ? meaning : `${meaning} ${NEEDS_PYTHON}`;
    for (const one of own) one.sync();
  };
  return { element, sync };
}

function entriesOf(list: ColumnList, steering?: Steering): Entry[] {
  const pictured = list.columns.map((listed, at): Entry => ({ name: listed.name, at, listed }));
  const known = new Set(pictured.map(({ name }) => name));
  const others = Object.keys(steering?.plan.scales ?? {}).filter((name) => !known.has(name));
  return [...pictured, ...others.map((name) => ({ name }))];
}

export function columnsPart(store: Store, signal: AbortSignal): HTMLElement {
  const search = textbox({
    name: "column_search",
    label: "Find columns",
    read: () => store.get("$columnSearch") ?? "",
    type: (text) => store.show({ $columnSearch: text, $columnsListed: undefined }),
  });
  const [lines, plan, note] = [el("ul", "columns"), el("div"), el("p", "note end")];
  const more = Object.assign(el("button", "button end", "List more"), { type: "button" });
  const listed = () => store.get("$columnsListed") ?? PAGE;
  more.addEventListener("click", () => store.show({ $columnsListed: listed() + PAGE }));
  const memo = new Memo();
  store.watch(() => {
    if (store.get("side_panel") !== "columns") return;
    const [list, steering] = [store.feed("column_list"), store.feed("steering")];
    search.sync();
    more.hidden = true;
    note.textContent = store.live ? WAITING : NEEDS_PYTHON;
    if (!list) return;
    const controls = memo.of<Pick<Control, "sync">[]>("plan", [steering], () => {
      const made = steering ? [mapSteering(store, steering)] : [];
      fill(plan, made[0]?.element);
      return made;
    });
    const text = (store.get("$columnSearch") ?? "").trim().toLowerCase();
    const found = entriesOf(list, steering).filter(({ name }) => name.toLowerCase().includes(text));
    const shown = memo.of("lines", [list, steering, text, listed(), themeOf(store)], () => {
      const made = found.slice(0, listed()).map((entry) => line(store, list, entry, steering));
      fill(lines, ...made.map((one) => one.element));
      return made;
    });
    for (const one of [...controls, ...shown]) one.sync();
    more.hidden = found.length <= shown.length;
    const omitted = list.omitted
      ? `${number(list.omitted)} that it explains less are not listed.`
      : "";
    note.textContent = found.length
      ? omitted
      : `No column ${text ? "has that name" : "can be shown"}. ${omitted}`;
  }, signal);
  const order = el("span", "note", "Best explained by the map first");
  return el(
    "div",
    "part",
    el("div", "find", search.element, order),
    el("div", "scroll", adviceList(store, signal), lines, more, note),
    plan,
    trainingBar(store, signal),
  );
}
