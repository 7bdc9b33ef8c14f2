import { expect, test } from "vitest";
import type { Links } from "../src/generated/contract";
import { type Cut, cutGroups, cutLinks } from "../src/maths/cuts";
import { drawnLinks, passing, roomForLinks, violations, widths } from "../src/maths/links";
import { feedOf, twins } from "./twins";

const links = feedOf<Links>(twins.conn);

test.each(Object.entries(twins.conn.widths))("widths by %s are Python's", (binning, expected) => {
  expect([...widths(links, binning)]).toEqual(expected);
});

test("a strength on a threshold goes to the wider bin", () => {
  const tied = { ...links, strength: [1, 2, 3, 4], thresholds: { tied: [2, 3, 4] } };
  expect([...widths(tied, "tied")]).toEqual([1, 2, 3, 4]);
});

test.each(twins.conn.filters)("filters and violations, case %#", (expected) => {
  const { traits } = expected;
  const width = widths(links, traits.binning);
  expect([...passing(links, width, traits)]).toEqual(expected.shown);
  expect(violations(links, width, traits.local_limit)).toEqual(expected.violations);
});

test.each(twins.conn.filters)("the links that have room, case %#", ({ traits, shown, drawn }) => {
  const [width, steps] = [widths(links, traits.binning), roomForLinks(twins.hits, 100, false)];
  const own = drawnLinks(links, width, Uint8Array.from(shown), traits.local_limit, steps);
  expect([...own]).toEqual(drawn);
});

test.each(twins.cuts)("cuts give Python's groups and names, case %#", (expected) => {
  const cuts = expected.cuts as Cut[];
  const groups = cutGroups(links, cutLinks(links, cuts), twins.hits, cuts);
  expect([...groups.units]).toEqual(expected.units);
  expect(groups.names).toEqual(expected.names);
});
