/** Python's answers to the steps that exist in both languages. See tests/fixtures/twins.py. */
import { expect } from "vitest";
import twins from "../../tests/fixtures/twins.json";
import { type Numbers, unpack } from "../src/state/wire";

export { twins };

export const bytesOf = ({ packed }: { packed: string }) =>
  Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));

export const feedOf = <T>(part: { packed: string }) => unpack<T>(bytesOf(part)) as T;

export function expectClose(actual: Numbers, expected: Numbers, tolerance = 1e-8): void {
  expect(actual.length).toBe(expected.length);
  const gaps = Array.from(actual, (value, i) => Math.abs(value - expected[i]));
  expect(Math.max(0, ...gaps)).toBeLessThanOrEqual(tolerance);
}
