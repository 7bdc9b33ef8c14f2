import { expect, test } from "vitest";
import { average } from "../src/glyphs/rows";

test("the mean of rows leaves out their gaps, and its band is the middle 80%", () => {
  // Twenty rows of three values: 1 to 20; only in the last row; in none.
  const levels = Array.from({ length: 20 }, (_, i) => [20 - i, i === 19 ? 7 : 255, 255]).flat();
  const rows = Array.from({ length: 20 }, (_, i) => ({ levels, start: 3 * i }));
  const mean = average(rows, 3, 254, true);
  expect(Array.from(mean.levels)).toEqual([10.5, 7, 255]);
  expect(mean.band?.map((edge) => Array.from(edge))).toEqual([
    [2, 7, 255],
    [18, 7, 255],
  ]);
});
