import { expect, test } from "vitest";
import type { Field, Histograms } from "../src/generated/contract";
import { arrowsAt, between, drawnLength, rhoAt } from "../src/maths/field";
import { histogramAt } from "../src/maths/histogram";
import { expectClose, feedOf, twins } from "./twins";

test.each(twins.field)("a dragged $kernel field is within 2% of the longest arrow", (part) => {
  const field = feedOf<Field>(part);
  for (const { sigma, arrows } of part.exact) {
    const own = arrowsAt(field, field.groups[0], sigma);
    const gaps = twins.hits.map((_, u) =>
      Math.hypot(own[2 * u] - arrows[2 * u], own[2 * u + 1] - arrows[2 * u + 1]),
    );
    expect(Math.max(...gaps)).toBeLessThan(0.02);
  }
});

test.each(twins.field)("the tooltip's ρ sums of a $kernel field are Python's", (part) => {
  const field = feedOf<Field>(part);
  for (const { sigma, rho } of part.exact) {
    expectClose(rhoAt(field, field.groups[0], sigma, 27), rho, 0.02 * Math.max(...rho));
  }
});

test.each(twins.lengths)("arrows of $shares are stretched as in Python", ({ shares, drawn }) => {
  expectClose(shares.map(drawnLength(Float32Array.from(shares))), drawn, 1e-6);
});

test("a value off the byK takes the stop at that end", () => {
  expect(between([1, 4, 16], 0.5)).toEqual([0, 0, 0]);
  expect(between([1, 4, 16], 99)).toEqual([2, 2, 0]);
  expect(between([1, 4, 16], 8)).toEqual([1, 2, 0.5]);
});

test.each(twins.histogram.exact)("the histogram at spread $spread", ({ spread, values }) => {
  const sent = feedOf<Histograms>(twins.histogram);
  const tolerance = sent.spreads.includes(spread) ? 1e-6 : 0.05;
  expectClose(histogramAt(sent, spread), values, tolerance * Math.max(...values));
});
