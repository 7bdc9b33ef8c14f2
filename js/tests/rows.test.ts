import { expect, test } from "vitest";
import type { Table } from "../src/generated/contract";
import { contrast, mostTelling, tableContrasts } from "../src/maths/explain";
import { searchTable } from "../src/state/rows";
import { maskOf, members } from "../src/state/selection";
import { expectClose, feedOf, twins } from "./twins";

const table = feedOf<Table>(twins.table);
const ROWS = twins.hits.reduce((sum, hits) => sum + hits);

test.each(twins.explain)("effect sizes, means and histograms are Python's, case %#", (part) => {
  const chosen = maskOf(ROWS, (row) => part.rows.includes(row));
  const own = mostTelling(tableContrasts(table, chosen), 6);
  expect(own.map(({ name }) => name)).toEqual(part.features.map(({ name }) => name));
  part.features.forEach(({ effect, mean, restMean, histograms }, i) => {
    expectClose(
      [own[i].effect ?? Number.NaN, own[i].mean, own[i].restMean],
      [effect, mean, restMean],
    );
    expect(own[i].histograms?.map((counts) => [...counts]) ?? null).toEqual(histograms);
  });
});

test("a constant feature tells nothing, and one that splits the sides cleanly comes first", () => {
  const chosen = Uint8Array.of(1, 1, 0, 0);
  const features = { constant: [3, 3, 3, 3], noisy: [1, 2, 4, 6], clean: [0, 0, 1, 1] };
  const all = Object.entries(features).map(([name, values]) => contrast(name, values, chosen));
  expect(mostTelling(all, 6).map(({ name }) => name)).toEqual(["clean", "noisy"]);
  expect(all[2].effect).toBe(-Infinity);
});

test.each(twins.search)("a search for $search finds Python's rows", ({ search, rows }) => {
  expect(members(searchTable(table, search, ROWS))).toEqual(rows);
});
