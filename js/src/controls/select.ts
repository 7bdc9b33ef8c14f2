import { same, type Values } from "../state/store";
import { el } from "../view/dom";
import { shorten } from "../view/format";
import { type Common, type Control, control, NEEDS_PYTHON, type Owner } from "./control";

export type Option = [value: unknown, title: string];

interface SelectSpec extends Common {
  options: Option[] | (() => Option[]);
  read?(): unknown;
  write?(value: unknown): Values;
  /** Show no label: the chosen option says it all. */
  bare?: boolean;
}

export function select(owner: Owner, spec: SelectSpec): Control {
  let options: Option[] = [];
  const menu = Object.assign(el("select"), { name: spec.name });
  const values = (value: unknown) => spec.write?.(value) ?? { [spec.name]: value };
  menu.addEventListener("change", () => owner.set(values(options[menu.selectedIndex][0])));
  if (spec.bare) menu.ariaLabel = spec.label;
  const element = spec.bare ? menu : el("label", "control", el("span", "name", spec.label), menu);
  return control(spec, element, () => {
    const value = spec.read ? spec.read() : owner.get(spec.name);
    const isChosen = ([known]: Option) => same(known, value);
    const listed = Array.isArray(spec.options) ? spec.options : spec.options();
    // Python can choose what the menu does not list, such as one of thousands of terms.
    const wanted = listed.some(isChosen) ? listed : [...listed, [value, String(value)] as Option];
    if (!same(wanted, options)) {
      options = wanted;
      menu.replaceChildren(
        ...options.map(([key, title]) => new Option(shorten(title, 48), String(key ?? ""))),
      );
    }
    menu.selectedIndex = options.findIndex(isChosen);
    if (owner.store.live) return;
    options.forEach(([other], i) => {
      menu.options[i].disabled = i !== menu.selectedIndex && !owner.offers(values(other));
    });
    const lacking = [...menu.options].filter((option) => option.disabled).length;
    menu.disabled = lacking > 0 && lacking === options.length - 1;
    element.title = !lacking
      ? ""
      : menu.disabled
        ? NEEDS_PYTHON
        : "The greyed choices need Python.";
  });
}

export function columnSelect(owner: Owner, spec: Common, columns: string[]): Control {
  const options = columns.map((name): Option => [name, name]);
  return select(owner, {
    when: () => columns.length,
    ...spec,
    options: [[null, "Nothing"], ...options],
  });
}
