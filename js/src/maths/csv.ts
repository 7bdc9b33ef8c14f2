/** CSV that a spreadsheet opens as data, never as formulas. */
import type { Table } from "../generated/contract";
import type { Column } from "../state/data";

function quoted(text: string): string {
  const safe = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
  return `"${safe.replaceAll('"', '""')}"`;
}

function cell(column: Column, at: number): string {
  if ("codes" in column) {
    return column.codes[at] < 0 ? "" : quoted(column.categories[column.codes[at]]);
  }
  const value = column.values[at];
  if (Number.isNaN(value)) return "";
  if (!(column.values instanceof Float32Array)) return String(value);
  // The fewest digits that give the same float32 back.
  const candidates = [7, 8, 9].map((digits) => Number(value.toPrecision(digits)));
  return String(candidates.find((short) => Math.fround(short) === value));
}

/** `places` are rows of the table; where it holds only some rows, it knows their numbers. */
export function toCsv(table: Table, places: number[]): string {
  const header = ["row", ...table.columns.map((column) => column.name)].map(quoted);
  const lines = places.map((at) => [
    table.rows?.[at] ?? at,
    ...table.columns.map((column) => cell(column, at)),
  ]);
  // Excel needs the byte-order mark to read UTF-8.
  return `\ufeff${[header, ...lines].map((line) => line.join(",")).join("\r\n")}\r\n`;
}
