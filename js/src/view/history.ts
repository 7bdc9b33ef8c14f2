/** Undo and redo of the work done by hand: cuts and constellations. */
import { namesIn, type Values, withValue } from "../state/data";
import type { Store } from "../state/store";

const stack = (store: Store, name: "$undo" | "$redo") => store.get(name) ?? [];

const present = (store: Store, values: Values): Values =>
  Object.assign({}, ...namesIn(values).map((name) => withValue(name, store.get(name))));

/** Notes the present state of these traits as the one to go back to. */
export function checkpoint(store: Store, values: Values): void {
  store.show({ $undo: [...stack(store, "$undo"), present(store, values)], $redo: [] });
}

export function edit(store: Store, values: Values): void {
  checkpoint(store, values);
  store.set(values);
}

function travel(store: Store, from: "$undo" | "$redo", to: "$undo" | "$redo"): void {
  const values = stack(store, from).at(-1);
  if (!values) return;
  const back = [...stack(store, to), present(store, values)];
  store.set({ ...values, [from]: stack(store, from).slice(0, -1), [to]: back });
}

export const undo = (store: Store) => travel(store, "$undo", "$redo");
export const redo = (store: Store) => travel(store, "$redo", "$undo");
export const canUndo = (store: Store) => stack(store, "$undo").length > 0;
export const canRedo = (store: Store) => stack(store, "$redo").length > 0;
