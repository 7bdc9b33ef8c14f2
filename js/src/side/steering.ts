/** Changing how the map is trained, training it again, and going back. */

import { button, type Control, control, input } from "../controls/control";
import type { Command, Plan, Steering } from "../generated/contract";
import { type Store, same } from "../state/store";
import { el } from "../view/dom";

declare module "../state/data" {
  interface Local {
    /** The plan as the user has changed it since the map was trained. */
    $plan?: Plan;
    /** The number of the last command that was sent from here. */
    $asked?: number;
  }
}

const CATEGORY = "category";
const SCALES: [string, string][] = [
  ["standard", "standard"],
  ["range", "0 to 1"],
  ["log", "log"],
  ["rank", "rank"],
  ["none", "as it is"],
];
const LONGEST_SIDE = 200;

export const planOf = (store: Store) => store.get("$plan") ?? store.latest("steering")?.plan;

function change(store: Store, changes: Partial<Plan>): void {
  store.show({ $plan: { ...(planOf(store) as Plan), ...changes } });
}

function isChanged(store: Store): boolean {
  const [draft, own] = [store.get("$plan"), store.latest("steering")?.plan];
  const plain = (plan: Plan) => ({ ...plan, features: plan.features.toSorted() });
  return !!draft && !!own && !same(plain(draft), plain(own));
}

export function isTraining(store: Store): boolean {
  const [asked, { number, share }] = [store.get("$asked"), store.get("_progress")];
  return asked !== undefined && (number < asked || share < 1);
}

function command(store: Store, asked: Omit<Command, "number">): void {
  const number = Math.max(store.get("_command").number, store.get("_progress").number) + 1;
  store.set({ _command: { number, ...asked }, $asked: number });
}

/** `advice` is the place of a piece of advice to follow too. */
export function train(store: Store, advice?: number): void {
  command(store, { plan: planOf(store), ...(advice === undefined ? {} : { advice }) });
}

function planMenu(
  name: string,
  label: string,
  options: [string, string][],
  read: () => string,
  write: (value: string) => void,
): Control {
  const list = Object.assign(el("select"), { name, ariaLabel: label });
  list.append(...options.map(([value, title]) => new Option(title, value)));
  list.addEventListener("change", () => write(list.value));
  return control({ name, label }, list, () => {
    list.value = read();
  });
}

/** The box that ticks a column in or out, and the menu of its scale. */
export function columnSteering(store: Store, steering: Steering, name: string): [Control, Control] {
  const plan = () => planOf(store) as Plan;
  const box = Object.assign(input("checkbox", "features"), { value: name });
  box.ariaLabel = box.title = `Train on ${name}`;
  box.addEventListener("change", () => {
    const others = plan().features.filter((other) => other !== name);
    change(store, { features: box.checked ? [...others, name] : others });
  });
  const isTicked = () => plan().features.includes(name);
  const tick = control({ name: "features", label: "" }, box, () => {
    box.checked = isTicked();
  });
  const scale = planMenu(
    "scale",
    `Scale of ${name}`,
    steering.hasTable ? [...SCALES, [CATEGORY, CATEGORY]] : SCALES,
    () => plan().scales[name],
    (kind) => change(store, { scales: { ...plan().scales, [name]: kind } }),
  );
  const when = () => isTicked() && !steering.words.includes(name);
  return [tick, control({ name: "scale", label: "", when }, scale.element, scale.sync)];
}

function sideBox(store: Store, name: "rows" | "cols", label: string): Control {
  const box = Object.assign(input("number", `map_${name}`), { min: "1", ariaLabel: label });
  const most = Math.max(LONGEST_SIDE, store.map[name]);
  box.max = String(most);
  box.addEventListener("input", () => {
    if (box.value && box.validity.valid) change(store, { [name]: box.valueAsNumber });
  });
  // What cannot be a size gives way to the nearest that can.
  box.addEventListener("blur", () => {
    const typed = Math.round(box.valueAsNumber);
    const side = Number.isNaN(typed) ? store.map[name] : Math.min(Math.max(typed, 1), most);
    box.value = String(side);
    change(store, { [name]: side });
  });
  return control({ name, label }, box, () => {
    const side = String(planOf(store)?.[name]);
    if (!box.matches(":focus")) box.value = side;
  });
}

/** The map's size and lattice, the labels, and one scale for all. */
export function mapSteering(store: Store, steering: Steering): Control {
  const plan = () => planOf(store) as Plan;
  const [rows, cols] = [sideBox(store, "rows", "Map rows"), sideBox(store, "cols", "Map columns")];
  const lattices: [string, string][] = [
    ["rect", "squares"],
    ["hex", "hexagons"],
  ];
  const lattice = planMenu(
    "lattice",
    "Lattice",
    lattices,
    () => plan().lattice,
    (kind) => change(store, { lattice: kind }),
  );
  const named = steering.labelChoices.map((name): [string, string] => [name, name]);
  const labels = planMenu(
    "labels",
    "Labels",
    [["", "none"], ...named],
    () => plan().labels ?? "",
    (name) => {
      // A map that is trained on the labels is told the answer.
      const features = plan().features.filter((other) => other !== name);
      change(store, { labels: name || null, features });
    },
  );
  const scaled = () => Object.entries(plan().scales).filter(([, kind]) => kind !== CATEGORY);
  const all = planMenu(
    "scales",
    "Scale of all numbers",
    [...SCALES, ["", "mixed"]],
    () => {
      const used = scaled().filter(([name]) => plan().features.includes(name));
      const kinds = new Set(used.map(([, kind]) => kind));
      return kinds.size === 1 ? [...kinds][0] : "";
    },
    (kind) => {
      const changed = Object.fromEntries(scaled().map(([name]) => [name, kind]));
      change(store, { scales: { ...plan().scales, ...changed } });
    },
  );
  (all.element.lastElementChild as HTMLOptionElement).disabled = true;
  const line = (title: string, ...parts: (HTMLElement | string)[]) =>
    el("div", "control", el("span", "name", title), ...parts);
  const element = el(
    "div",
    "plan",
    line("Map", rows.element, "×", cols.element, lattice.element),
    named.length > 0 && line("Labels", labels.element),
    scaled().length > 0 && line("Scale", all.element),
  );
  return control({ name: "plan", label: "" }, element, () => {
    for (const one of [rows, cols, lattice, labels, all]) one.sync();
  });
}

/** The buttons stay focusable while they can do nothing, so that the keyboard keeps its place. */
export function trainingBar(store: Store, signal: AbortSignal): HTMLElement {
  const { call, canUndo } = store.setup;
  if (!call) {
    const why = store.live
      ? "This map was given, so it stays as it is. explore(data) makes one that you can change here."
      : "Training the map again needs Python.";
    return el("div", "foot note", why);
  }
  const canTrain = () => isChanged(store) && !isTraining(store);
  const again = button({
    name: "train",
    label: "Train again",
    action: () => canTrain() && train(store),
  });
  again.element.classList.add("sw-primary");
  const undo = button({
    name: "undo_training",
    label: "Undo",
    hint: "Go back to the map before this one",
    when: () => canUndo,
    action: () => isTraining(store) || command(store, {}),
  });
  const reset = button({
    name: "reset",
    label: "Discard changes",
    when: canTrain,
    action() {
      store.show({ $plan: undefined });
      again.element.focus({ preventScroll: true });
    },
  });
  const progress = Object.assign(el("progress"), { ariaLabel: "Training" });
  store.watch(() => {
    for (const one of [undo, reset]) one.sync();
    again.element.ariaDisabled = String(!canTrain());
    progress.hidden = !isTraining(store);
    const { number, share } = store.get("_progress");
    if (number === store.get("$asked")) progress.value = share;
    else progress.removeAttribute("value");
  }, signal);
  return el("div", "foot training", again.element, undo.element, reset.element, progress);
}
