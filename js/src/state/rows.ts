/** What the browser knows of rows: their units, classes, columns and search matches. */
import type { Table } from "../generated/contract";
import { number, shorten } from "../view/format";
import type { Categories, Column } from "./data";
import { type Chosen, counted, maskOf } from "./selection";
import type { Store } from "./store";

/** The rows of unit u are `order[first[u]]` up to `order[first[u + 1]]`. */
export interface RowsByUnit {
  order: Uint32Array;
  first: Uint32Array;
}

export function rowsByUnit(store: Store): RowsByUnit {
  const { bmu, hits } = store.map;
  return store.memo.of("rows by unit", [bmu], () => {
    const first = new Uint32Array(hits.length + 1);
    for (let row = 0; row < bmu.length; row++) if (bmu[row] >= 0) first[bmu[row] + 1]++;
    for (let unit = 0; unit < hits.length; unit++) first[unit + 1] += first[unit];
    const order = new Uint32Array(first[hits.length]);
    const next = first.slice();
    for (let row = 0; row < bmu.length; row++) if (bmu[row] >= 0) order[next[bmu[row]]++] = row;
    return { order, first };
  });
}

export function classesOf(store: Store): Categories | undefined {
  return store.feed("classes") ?? undefined;
}

/** [code, count], the commonest first. */
export function tally(classes: Categories, rows: Iterable<number>): [number, number][] {
  const counts = new Map<number, number>();
  for (const row of rows) {
    const code = classes.codes[row];
    if (code >= 0) counts.set(code, (counts.get(code) ?? 0) + 1);
  }
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
}

export function unitClasses(store: Store, unit: number): [number, number][] {
  const classes = classesOf(store);
  if (!classes) return [];
  const { order, first } = rowsByUnit(store);
  const known = store.memo.of<[number, number][][]>("unit classes", [classes, order], () => []);
  known[unit] ??= tally(classes, order.subarray(first[unit], first[unit + 1]));
  return known[unit];
}

export function tableOf(store: Store): Table {
  return store.latest("table") ?? { columns: [], text: null };
}

export function rowNames(store: Store): string[] | undefined {
  return store.get("name_by") === null ? undefined : store.latest("row_names")?.text;
}

export const rowName = (store: Store, row: number) => rowNames(store)?.[row] ?? "";

/** "Norway, Iceland and 20 more", or "" where rows have no names. */
export function listedNames(store: Store, rows: ArrayLike<number>, most: number): string {
  const first = Array.from({ length: Math.min(most, rows.length) }, (_, i) => rows[i]);
  const names = first.map((row) => shorten(rowName(store, row), 40)).filter(Boolean);
  const more = rows.length - names.length;
  return names.length && more ? `${names.join(", ")} and ${number(more)} more` : names.join(", ");
}

/** A cell as a reader wants it; "" where it is missing. */
export function cellText(column: Column, row: number): string {
  if ("codes" in column) return column.categories[column.codes[row]] ?? "";
  const value = column.values[row];
  if (Number.isNaN(value)) return "";
  return Number.isInteger(value) && Math.abs(value) < 2 ** 53 ? String(value) : number(value, 6);
}

export function searchTable(table: Table, search: string, rows: number): Uint8Array {
  const found = new Uint8Array(rows).fill(1);
  for (const word of search.toLowerCase().split(/\s+/).filter(Boolean)) {
    const hasWord = new Uint8Array(rows);
    for (const column of table.columns) {
      if (!("codes" in column)) continue;
      const matching = column.categories.map((text) => text.toLowerCase().includes(word));
      for (let row = 0; row < rows; row++) if (matching[column.codes[row]]) hasWord[row] = 1;
    }
    for (let row = 0; row < rows; row++) found[row] &= hasWord[row];
  }
  return found;
}

/** Whether the matches so far come from cut texts, and Python's are still to come. */
export function awaitsMatches(store: Store): boolean {
  const isAsked = store.live && store.get("search").trim() !== "" && !tableOf(store).complete;
  return isAsked && store.feed("matches") === undefined;
}

/** The browser searches what it has at once; Python follows with the whole texts. */
export function matches(store: Store): Chosen | undefined {
  const search = store.get("search");
  if (!search.trim()) return undefined;
  const table = tableOf(store);
  const fromPython = store.feed("matches");
  const rows = store.map.bmu.length;
  return store.memo.of("matches", [search, table, fromPython], () => {
    if (!fromPython) return counted(searchTable(table, search, rows));
    const found = new Set(fromPython.rows);
    return counted(maskOf(rows, (row) => found.has(row)));
  });
}
