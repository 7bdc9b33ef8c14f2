import { describe, expect, test } from "vitest";
import type { Traits } from "../src/generated/contract";
import { KERNELS } from "../src/maths/kernels";
import { Lattice } from "../src/view/lattice";
import { expectClose, twins } from "./twins";

describe.each(twins.lattices)("$map", ({ map, positions, offsets, sharingASide }) => {
  const lattice = new Lattice(map);
  const units = [...positions.keys()];

  test("units lie where Python puts them", () => {
    expectClose(
      units.flatMap((unit) => [lattice.x[unit], lattice.y[unit]]),
      positions.flat(),
    );
  });

  test("offsets take Python's way round", () => {
    const own = units.flatMap((from) => units.flatMap((to) => lattice.offset(from, to)));
    expectClose(own, offsets.flat(2));
  });

  test("the units across a cell's sides are those at distance 1", () => {
    for (const unit of units) {
      const across = new Set(lattice.corners.map((_, side) => lattice.across(unit, side)));
      const others = [...across].filter((other) => other >= 0 && other !== unit);
      expect(others.sort((a, b) => a - b)).toEqual(sharingASide[unit]);
    }
  });

  test("a point just inside a cell's corner picks that cell, and one off the map none", () => {
    for (const unit of units) {
      const [x, y] = positions[unit];
      for (const [dx, dy] of lattice.corners) {
        expect(lattice.unitAt(x + 0.98 * dx, y + 0.98 * dy)).toBe(unit);
      }
    }
    expect(lattice.unitAt(lattice.box[0] - 0.01, 0)).toBe(-1);
    expect(lattice.unitAt(0, lattice.box[3] + 0.01)).toBe(-1);
  });
});

test.each(twins.kernels)("the $kernel kernel at σ = $sigma", ({ kernel, sigma, distances, h }) => {
  expectClose(
    distances.map((d) => KERNELS[kernel as Traits["kernel"]].weight(d, sigma)),
    h,
  );
});

test("the browser offers Python's kernels", () => {
  expect(new Set(Object.keys(KERNELS))).toEqual(new Set(twins.kernels.map((k) => k.kernel)));
});
