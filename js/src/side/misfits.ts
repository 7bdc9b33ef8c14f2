/** The rows that fit the map worst. */

import { button } from "../controls/control";
import { standingFor } from "../parts/row_list";
import { rowName } from "../state/rows";
import { maskOf, select, selectedRows } from "../state/selection";
import type { Store } from "../state/store";
import { el, fill } from "../view/dom";
import { number } from "../view/format";

const misfitsOf = (store: Store) => store.feed("misfits") ?? [];

export function misfitsButton(store: Store, signal: AbortSignal): HTMLElement {
  const show = button({
    name: "misfits",
    label: "Rows that fit worst",
    hint: "Select the rows that lie furthest from their units",
    when: () => misfitsOf(store).length,
    action() {
      const rows = new Set(misfitsOf(store).map(({ row }) => row));
      store.show({ $passedOver: undefined });
      select(store, { rows: maskOf(store.map.bmu.length, (row) => rows.has(row)) });
    },
  });
  store.watch(show.sync, signal);
  return show.element;
}

/** Shown while just those rows are selected. */
export function misfitList(store: Store, signal: AbortSignal): HTMLElement {
  const box = el("div", "misfits");
  store.watch(() => {
    const [misfits, { mask, count }] = [misfitsOf(store), selectedRows(store)];
    box.hidden = !count || count !== misfits.length || misfits.some(({ row }) => !mask[row]);
    if (box.hidden) return fill(box);
    const lines = misfits.map(({ row, times_usual, feature, difference }) => {
      const line = el(
        "button",
        "misfit",
        el("span", "clip title", rowName(store, row) || `Row ${row}`),
        el("span", "figure", times_usual === null ? "" : `${number(times_usual, 2)}×`),
        feature !== null &&
          el("span", "clip note", [feature, difference].filter(Boolean).join(": ")),
      );
      return standingFor(store, row, Object.assign(line, { type: "button" }));
    });
    const about =
      "How far each lies from its unit, against the usual row, and where it differs most.";
    fill(box, el("span", "title", "The rows that fit worst"), el("p", "note", about), ...lines);
  }, signal);
  return box;
}
