import { el } from "../view/dom";
import { type Common, type Control, control, input } from "./control";

interface TextSpec extends Common {
  read(): string;
  /** Runs for every key. */
  type?(text: string): void;
  /** Runs on Enter, and when the box loses the focus. */
  commit?(text: string): void;
  /** A few words beside the box. */
  note?(): string;
}

export function textbox(spec: TextSpec): Control {
  const box = input(spec.type ? "search" : "text", spec.name);
  Object.assign(box, { placeholder: spec.label, ariaLabel: spec.label, autocomplete: "off" });
  box.addEventListener("input", () => spec.type?.(box.value));
  let shown: string | undefined;
  const commit = () => {
    if (!spec.commit || box.value === shown) return;
    shown = box.value;
    spec.commit(shown);
  };
  box.addEventListener("change", commit);
  // A host can cancel Enter's default action, and with it the change event.
  box.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && !event.isComposing) commit();
  });
  const note = el("span", "note");
  return control(spec, el("div", "control textbox", box, spec.note && note), () => {
    const text = spec.read();
    // A name that is half typed stays, unless the value behind it has changed.
    if (text !== shown || !box.matches(":focus")) box.value = text;
    shown = text;
    note.textContent = spec.note?.() ?? "";
  });
}
