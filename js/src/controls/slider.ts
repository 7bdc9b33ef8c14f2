import { type TraitName, type TraitOf, type Values, withValue } from "../state/data";
import { el } from "../view/dom";
import { number } from "../view/format";
import { type Common, type Control, control, input, type Owner } from "./control";

/** The trait is a number, or `read` says where the slider stands. */
type Position = { name: TraitOf<number>; read?: undefined } | { name: TraitName; read(): number };

interface SliderSpec extends Common {
  range(): [min: number, max: number, step: number];
  /** The traits that a position stands for. */
  write?(position: number): Values;
  text?(position: number): string;
  /** Runs when a drag begins. */
  start?(): void;
  /** Python hears only of the release: for changes that cost it much. */
  onRelease?: boolean;
}

export function slider(owner: Owner, spec: SliderSpec & Position): Control {
  const range = input("range", spec.name);
  const readout = el("span", "readout");
  const { store } = owner;
  const values = () =>
    spec.write?.(range.valueAsNumber) ?? withValue(spec.name, range.valueAsNumber);
  const text = (position: number) => spec.text?.(position) ?? number(position);
  let dragging = false;
  range.addEventListener("input", () => {
    if (!dragging) spec.start?.();
    dragging = true;
    if (spec.onRelease) readout.textContent = text(range.valueAsNumber);
    else store.drag(values());
  });
  // A drag that ends where it began has no change event.
  range.addEventListener("pointerup", () => {
    dragging = false;
    store.send();
  });
  range.addEventListener("change", () => {
    dragging = false;
    store.set(values());
  });
  const element = el("label", "control slider", el("span", "name", spec.label), range, readout);
  return control(spec, element, () => {
    const position = spec.read ? spec.read() : owner.get(spec.name);
    const [min, max, step] = spec.range();
    // Python may set a value past the usual range.
    const bounds = { min: Math.min(min, position), max: Math.max(max, position), step };
    if (!dragging) Object.assign(range, bounds, { value: position });
    readout.textContent = range.ariaValueText = text(position);
  });
}

/** For a trait that is an upper limit, or null for none: the slider's right end. */
export function limitSlider(
  owner: Owner,
  spec: Common & { name: TraitOf<number | null>; most(): number },
): Control {
  const limit = () => owner.get(spec.name);
  return slider(owner, {
    ...spec,
    range: () => [1, Math.max(spec.most(), 1), 1],
    read: () => limit() ?? Math.max(spec.most(), 1),
    write: (position) => withValue(spec.name, position >= spec.most() ? null : position),
    text: (position) => (limit() === null ? "all" : String(position)),
  });
}
