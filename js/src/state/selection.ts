/** The selected rows and units, which follow each other. */
import type { Values } from "./data";
import type { Store } from "./store";
import { fromBits, toBits } from "./wire";

export type Combine = "replace" | "add" | "remove";
export type Picked = { rows: Uint8Array } | { units: Uint8Array };

export interface Chosen {
  mask: Uint8Array;
  count: number;
}

export function maskOf(length: number, test: (index: number) => unknown): Uint8Array {
  const mask = new Uint8Array(length);
  for (let i = 0; i < length; i++) if (test(i)) mask[i] = 1;
  return mask;
}

export function members(mask: Uint8Array, most = Infinity): number[] {
  const found: number[] = [];
  for (let i = 0; i < mask.length && found.length < most; i++) if (mask[i]) found.push(i);
  return found;
}

export function counted(mask: Uint8Array): Chosen {
  let count = 0;
  for (let i = 0; i < mask.length; i++) count += mask[i];
  return { mask, count };
}

export function selectedRows(store: Store): Chosen {
  const bits = store.get("selection");
  const rows = store.map.bmu.length;
  return store.memo.of("selection", [bits, rows], () => counted(fromBits(bits, rows)));
}

function unitsOf(store: Store, rows: Uint8Array): Uint8Array {
  const { bmu, hits } = store.map;
  const units = new Uint8Array(hits.length);
  for (let row = 0; row < rows.length; row++) if (rows[row] && bmu[row] >= 0) units[bmu[row]] = 1;
  return units;
}

/** The units of the selected rows, and the selected units that have no rows. */
export function selectedUnits(store: Store): Chosen {
  const bits = store.get("selected_units");
  const rows = selectedRows(store);
  const map = store.map;
  // Derived from the rows, so that it holds in every frame of a recording and on a linked map.
  return store.memo.of("selected units", [bits, rows, map], () => {
    const units = unitsOf(store, rows.mask);
    const given = fromBits(bits, units.length);
    const agree = given.every((on, unit) => on === units[unit] || (on && !map.hits[unit]));
    return counted(agree ? given : units);
  });
}

function combined(old: Uint8Array, picked: Uint8Array, how: Combine): Uint8Array {
  if (how === "replace") return picked;
  return old.map((on, i) => (how === "add" ? on | picked[i] : on & ~picked[i]));
}

export function select(store: Store, picked: Picked, how: Combine = "replace"): void {
  const { bmu, hits } = store.map;
  const pickedRows =
    "rows" in picked ? picked.rows : maskOf(bmu.length, (r) => picked.units[bmu[r]]);
  const rows = combined(selectedRows(store).mask, pickedRows, how);
  const pickedUnits = "units" in picked ? picked.units : new Uint8Array(hits.length);
  const empty = combined(selectedUnits(store).mask, pickedUnits, how);
  const units = unitsOf(store, rows).map((on, unit) => on | (hits[unit] ? 0 : empty[unit]));
  const first = "rows" in picked ? members(rows, 2) : [];
  store.set({
    selection: toBits(rows),
    selected_units: toBits(units),
    opened: first.length === 1 ? first[0] : null,
  });
}

/** The traits that bring the present selection back. */
export function selectionTraits(store: Store): Values {
  return {
    selection: toBits(selectedRows(store).mask),
    selected_units: toBits(selectedUnits(store).mask),
    opened: store.get("opened"),
  };
}

export function clearSelection(store: Store): void {
  select(store, { units: new Uint8Array(store.map.hits.length) });
}
