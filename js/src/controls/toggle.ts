import type { Values } from "../state/store";
import { el } from "../view/dom";
import { type Common, type Control, control, input, NEEDS_PYTHON, type Owner } from "./control";

interface ToggleSpec extends Common {
  read?(): boolean;
  write?(on: boolean): Values;
  /** Where several boxes make up one trait. */
  value?: string;
}

export function toggle(owner: Owner, spec: ToggleSpec): Control {
  const box = input("checkbox", spec.name);
  if (spec.value) box.value = spec.value;
  const values = (on: boolean) => spec.write?.(on) ?? { [spec.name]: on };
  box.addEventListener("change", () => owner.set(values(box.checked)));
  const element = el("label", "control toggle", box, spec.label);
  return control(spec, element, () => {
    box.checked = spec.read?.() ?? owner.get<boolean>(spec.name);
    box.disabled = !owner.offers(values(!box.checked));
    element.title = box.disabled ? NEEDS_PYTHON : "";
  });
}
