/** Rows as a table. A click on a row's number opens it. */
import type { Table } from "../generated/contract";
import { rowPicture } from "../glyphs/cards";
import { besidePictures, rowForm } from "../glyphs/rows";
import { cellText } from "../state/rows";
import type { Store } from "../state/store";
import { el } from "../view/dom";
import { shorten } from "../view/format";

const MOST_COLUMNS = 24;

/** Pointing at the element marks the row in every panel, and a click opens it. */
export function standingFor(store: Store, row: number, element: HTMLElement): HTMLElement {
  element.addEventListener("click", () => store.set({ opened: row }));
  element.addEventListener("pointerenter", () =>
    store.drag({ $hover: { row, unit: store.map.bmu[row] } }),
  );
  element.addEventListener("pointerleave", () => store.drag({ $hover: undefined }));
  return element;
}

export function rowList(store: Store, table: Table, places: number[]): HTMLElement {
  const isName = (column: Table["columns"][0]) => +(column.name === store.get("name_by"));
  const hasPictures = !!rowForm(store);
  const columns = besidePictures(store, table)
    .columns.toSorted((a, b) => isName(b) - isName(a))
    .slice(0, MOST_COLUMNS);
  const kind = (column: Table["columns"][0]) => ("values" in column ? "figure" : "");
  const lines = places.map((at) => {
    const row = table.rows?.[at] ?? at;
    const open = Object.assign(el("button", "link", String(row)), { ariaLabel: `Open row ${row}` });
    const cells = columns.map((column) =>
      el("td", kind(column), shorten(cellText(column, at).slice(0, 400).replace(/\s+/g, " "), 90)),
    );
    const picture = hasPictures && el("td", "", rowPicture(store, row, "line"));
    const line = el("tr", "", el("td", "figure", open), picture, ...cells);
    return standingFor(store, row, line);
  });
  const names = columns.map((column) => el("th", kind(column), shorten(column.name, 30)));
  const head = el(
    "thead",
    "",
    el("tr", "", el("th", "figure", "row"), hasPictures && el("th", "", "picture"), ...names),
  );
  return el("div", "rows", el("table", "", head, el("tbody", "", ...lines)));
}
