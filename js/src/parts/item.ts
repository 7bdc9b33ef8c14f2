/** The open row in full, with its nearest neighbours in the data. */

import { busyNote, button, WAITING } from "../controls/control";
import { ICONS } from "../controls/icons";
import type { Table } from "../generated/contract";
import { rowPicture } from "../glyphs/cards";
import { besidePictures } from "../glyphs/rows";
import { cellText, rowName, tableOf } from "../state/rows";
import { clearSelection, selectedRows } from "../state/selection";
import type { Store } from "../state/store";
import { el, fill } from "../view/dom";
import type { Fact } from "../view/layer";
import { factList } from "../view/tooltip";
import { rowList } from "./row_list";

const MOST_FACTS = 60;
const NOT_ALL_HERE = "This file does not hold all of the row's values in full.";

/** The table that holds the open row, and the places in it of that row and its neighbours. */
function itemOf(store: Store, row: number): [Table, number[]] {
  const fromPython = store.feed("item");
  if (fromPython?.rows) return [fromPython, Array.from(fromPython.rows, (_, i) => i)];
  const all = store.feed("neighbors");
  const near = all
    ? Array.from({ length: all.count }, (_, i) => all.rows[row * all.count + i])
    : [];
  return [tableOf(store), [row, ...near.filter((other) => other >= 0)]];
}

export function neighborsOf(store: Store, row: number): number[] {
  const [table, places] = itemOf(store, row);
  return places.slice(1).map((at) => table.rows?.[at] ?? at);
}

export function itemCard(store: Store): HTMLElement {
  const [title, busy, body] = [el("span", "title"), busyNote(), el("div", "blocks")];
  const close = button({
    name: "opened",
    label: "Close",
    icon: ICONS.close,
    action: () =>
      selectedRows(store).count === 1 ? clearSelection(store) : store.set({ opened: null }),
  });
  const box = el("div", "card item", el("div", "header", title, busy, close.element), body);
  store.watch(() => {
    const row = store.get("opened");
    box.hidden = row === null;
    if (row === null) return fill(body);
    busy.textContent = store.live && !store.feed("item") ? WAITING : "";
    const [table, [at, ...near]] = itemOf(store, row);
    const [unit, name] = [store.map.bmu[row], rowName(store, row)];
    title.textContent = `${name ? `${name}: row` : "Row"} ${row}${unit < 0 ? "" : `, on unit ${unit}`}`;
    const text = table.columns.find(({ name }) => name === table.text);
    const facts = besidePictures(store, table)
      .columns.filter((column) => column !== text)
      .slice(0, MOST_FACTS)
      .map((column): Fact => [column.name, cellText(column, at)])
      .filter(([, value]) => value);
    const scrolling = (name: string, ...children: (Node | string)[]) =>
      Object.assign(el("div", name, ...children), { tabIndex: 0 });
    fill(
      body,
      rowPicture(store, row, "full"),
      facts.length > 0 && scrolling(text ? "block fields" : "block fields wide", factList(facts)),
      text && scrolling("block wide text", cellText(text, at)),
      !store.live && !table.complete && el("span", "note full-width", NOT_ALL_HERE),
      near.length > 0 && el("span", "legend-title full-width", "Nearest neighbours in the data"),
      near.length > 0 && rowList(store, table, near),
    );
  });
  return box;
}
