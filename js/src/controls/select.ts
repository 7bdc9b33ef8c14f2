import {
  type PanelValues,
  type State,
  type TraitName,
  type Values,
  withValue,
} from "../state/data";
import { same } from "../state/store";
import { el } from "../view/dom";
import { shorten } from "../view/format";
import { type Common, type Control, control, NEEDS_PYTHON, type Owner } from "./control";

export type Option<V> = [value: V, title: string];

interface MenuSpec<V> extends Common {
  name: TraitName;
  options: Option<V>[] | (() => Option<V>[]);
  read(): V;
  write(value: V): PanelValues;
  /** Show no label: the chosen option says it all. */
  bare?: boolean;
}

interface SelectSpec<N extends TraitName> extends Common {
  name: N;
  options: Option<State[N]>[];
  write?(value: State[N]): Values;
}

/** A menu of the values of one trait. */
export function select<N extends TraitName>(owner: Owner, spec: SelectSpec<N>): Control {
  const write = (value: State[N]) => withValue(spec.name, value);
  return menu(owner, { read: () => owner.get(spec.name), write, ...spec });
}

/** A menu whose options stand for anything else. */
export function menu<V>(owner: Owner, spec: MenuSpec<V>): Control {
  let options: Option<V>[] = [];
  const list = Object.assign(el("select"), { name: spec.name });
  list.addEventListener("change", () => owner.set(spec.write(options[list.selectedIndex][0])));
  if (spec.bare) list.ariaLabel = spec.label;
  const element = spec.bare ? list : el("label", "control", el("span", "name", spec.label), list);
  return control(spec, element, () => {
    const value = spec.read();
    const isChosen = ([known]: Option<V>) => same(known, value);
    const listed = Array.isArray(spec.options) ? spec.options : spec.options();
    // Python can choose what the menu does not list, such as one of thousands of terms.
    const wanted = listed.some(isChosen)
      ? listed
      : [...listed, [value, String(value)] as Option<V>];
    if (!same(wanted, options)) {
      options = wanted;
      list.replaceChildren(
        ...options.map(([key, title]) => new Option(shorten(title, 48), String(key ?? ""))),
      );
    }
    list.selectedIndex = options.findIndex(isChosen);
    if (owner.store.live) return;
    options.forEach(([other], i) => {
      list.options[i].disabled = i !== list.selectedIndex && !owner.offers(spec.write(other));
    });
    const lacking = [...list.options].filter((option) => option.disabled).length;
    list.disabled = lacking > 0 && lacking === options.length - 1;
    element.title = !lacking
      ? ""
      : list.disabled
        ? NEEDS_PYTHON
        : "The greyed choices need Python.";
  });
}

export function columnSelect(
  owner: Owner,
  spec: Common & { name: "color_by" | "size_by" | "name_by" },
  columns: string[],
): Control {
  const options = columns.map((name): Option<string> => [name, name]);
  return select(owner, {
    when: () => columns.length,
    ...spec,
    options: [[null, "Nothing"], ...options],
  });
}
