import { type TraitName, type TraitOf, type Values, withValue } from "../state/data";
import { el } from "../view/dom";
import { type Common, type Control, control, input, NEEDS_PYTHON, type Owner } from "./control";

/** The trait is a flag, or `read` says whether the box is ticked. */
type Ticked = { name: TraitOf<boolean>; read?: undefined } | { name: TraitName; read(): boolean };

interface ToggleSpec extends Common {
  write?(on: boolean): Values;
  /** Where several boxes make up one trait. */
  value?: string;
}

export function toggle(owner: Owner, spec: ToggleSpec & Ticked): Control {
  const box = input("checkbox", spec.name);
  if (spec.value) box.value = spec.value;
  const values = (on: boolean) => spec.write?.(on) ?? withValue(spec.name, on);
  box.addEventListener("change", () => owner.set(values(box.checked)));
  const element = el("label", "control toggle", box, spec.label);
  return control(spec, element, () => {
    box.checked = spec.read ? spec.read() : owner.get(spec.name);
    box.disabled = !owner.offers(values(!box.checked));
    element.title = box.disabled ? NEEDS_PYTHON : "";
  });
}
