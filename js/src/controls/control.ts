/** Native, labelled inputs. Each one's `name` attribute is the name of its trait. */
import type { Name, PanelValues, State } from "../state/data";
import type { Store } from "../state/store";
import { el, svg } from "../view/dom";

/** "main" is always in sight, "roomy" where the panel has the whole width, "drawer" on request. */
export type Place = "main" | "roomy" | "drawer";

export interface Control {
  /** Layers that offer a control with the same name get one between them. */
  name: string;
  element: HTMLElement;
  place: Place;
  /** Brings the input up to date. It runs again whenever something that it read changes. */
  sync(): void;
}

/** What a control belongs to: a panel, or the whole view. */
export interface Owner {
  store: Store;
  get<N extends Name>(name: N): State[N];
  set(values: PanelValues): void;
  offers(values: PanelValues): boolean;
}

export interface Common {
  name: string;
  label: string;
  place?: Place;
  /** The control is hidden while this is false. */
  when?(): unknown;
}

export const NEEDS_PYTHON = "This needs Python, and was not included in this file.";
export const WAITING = "Waiting for Python…";

/** Empty until it is given words. A screen reader says them. */
export const busyNote = () => Object.assign(el("span", "busy"), { role: "status" });

export function control(spec: Common, element: HTMLElement, sync: () => void): Control {
  return {
    name: spec.name,
    element,
    place: spec.place ?? "drawer",
    sync() {
      element.hidden = spec.when ? !spec.when() : false;
      if (!element.hidden) sync();
    },
  };
}

export function input(type: string, name: string): HTMLInputElement {
  return Object.assign(el("input"), { type, name });
}

export function icon(path: string): SVGElement {
  const image = svg("svg", { viewBox: "0 0 16 16", class: "sw-icon", "aria-hidden": "true" });
  image.append(svg("path", { d: path }));
  return image;
}

interface ButtonSpec extends Common {
  icon?: string;
  /** A longer explanation, shown on hover. */
  hint?: string;
  action(): void;
  enabled?(): unknown;
  pressed?(): boolean;
}

export function button(spec: ButtonSpec): Control {
  const element = spec.icon
    ? el("button", "button square", icon(spec.icon))
    : el("button", "button", spec.label);
  Object.assign(element, { type: "button", name: spec.name, title: spec.hint ?? spec.label });
  if (spec.icon) element.ariaLabel = spec.label;
  element.addEventListener("click", () => spec.action());
  return control(spec, element, () => {
    element.disabled = spec.enabled ? !spec.enabled() : false;
    if (spec.pressed) element.ariaPressed = String(spec.pressed());
  });
}

/** Several controls that stay on one line. */
export function row(spec: Omit<Common, "label">, ...controls: Control[]): Control {
  const element = el("div", "row", ...controls.map((one) => one.element));
  return control({ ...spec, label: "" }, element, () => {
    for (const one of controls) one.sync();
  });
}
