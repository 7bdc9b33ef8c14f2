import { describe, expect, test } from "vitest";
import { toCsv } from "../src/maths/csv";
import { literal } from "../src/parts/python_code";
import type { Column } from "../src/state/data";
import { count, number, shorten, shortenApart, within } from "../src/view/format";
import { twins } from "./twins";

describe("CSV", () => {
  const csv = (column: Column, places: number[], rows?: number[]) =>
    toCsv({ columns: [column], text: null, rows }, places);
  const cell = (column: Column) =>
    csv(column, [0]).replace('\ufeff"row","a"\r\n0,', "").slice(0, -2);
  const text = (value: string) => cell({ name: "a", codes: [0], categories: [value] });

  test.each(["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1", "\r1", "＝1"])(
    "%j is not a formula",
    (value) => expect(text(value)).toBe(`"'${value}"`),
  );

  test("quotes, commas and line breaks stay in their cell", () => {
    expect(text('say "a,b"\n=1')).toBe('"say ""a,b""\n=1"');
  });

  test("a header is as safe as a cell, and rows keep their own numbers", () => {
    const column = { name: "=cmd", codes: [-1, 0], categories: ["x"] };
    expect(csv(column, [0, 1], [7, 9])).toBe('\ufeff"row","\'=cmd"\r\n7,\r\n9,"x"\r\n');
  });

  test("numbers stay numbers, with every digit and no more", () => {
    expect(cell({ name: "a", values: Float64Array.of(-0.1 - 0.2) })).toBe("-0.30000000000000004");
    expect(cell({ name: "a", values: Float32Array.of(5.1) })).toBe("5.1");
    expect(cell({ name: "a", values: Float32Array.of(16777215) })).toBe("16777215");
    expect(cell({ name: "a", values: Float32Array.of(Number.NaN) })).toBe("");
  });
});

test.each([
  [null, "None"],
  [[true, false, 0.5, 1e-7], "[True, False, 0.5, 1e-7]"],
  ['a "b" \\ \n true null', '"a \\"b\\" \\\\ \\n true null"'],
  [{ assign: [1, 2], to: null }, '{"assign": [1, 2], "to": None}'],
  [JSON.parse('{"__proto__": []}'), '{"__proto__": []}'],
])("%j as a Python literal", (value, code) => expect(literal(value)).toBe(code));

test.each([
  [0, "0"],
  [-0, "0"],
  [0.123456, "0.123"],
  [-2.5, "−2.5"],
  [1234567, "1,234,567"],
  [1000, "1,000"],
  [0.00001234, "1.23e-5"],
  [3e15, "3.00e+15"],
  [Number.NaN, "–"],
  [-Infinity, "−∞"],
])("the number %d reads %s", (value, text) => expect(number(value)).toBe(text));

test("values far from zero get the digits that tell them apart", () => {
  expect(within(1000000.25, 1000000, 1000001)).toBe("1,000,000.25");
  expect(within(5.4321, 5.4321, 5.4321)).toBe("5.43");
});

test("a rounding error at the end of a range reads as zero", () => {
  expect(within(1.9e-16, 1.9e-16, 1.38)).toBe("0");
  expect(within(1.9e-16, 1.9e-16, 5e-16)).toBe("1.90e-16");
});

test("counts have their plural", () => {
  expect([count(1, "row"), count(1200, "row"), count(0, "match", "matches")]).toEqual([
    "1 row",
    "1,200 rows",
    "0 matches",
  ]);
});

test("a shortened text ends in an ellipsis, never in half a character", () => {
  expect([shorten("abcd", 4), shorten("ab cde", 4)]).toEqual(["abcd", "ab…"]);
  expect(shorten("ab🌌🌌", 4)).toBe("ab…");
});

test.each(twins.shortNames.cases)("names cut to $most are Python's", ({ most, short }) => {
  expect(shortenApart(twins.shortNames.names, most)).toEqual(short);
});
