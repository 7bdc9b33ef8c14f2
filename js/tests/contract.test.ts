/** tsc fails on each `@ts-expect-error` that meets no error, so these hold the types tight. */
import { expect, test } from "vitest";
import { slider } from "../src/controls/slider";
import { LAYERS } from "../src/generated/layers";
import type { Panel } from "../src/view/panel";

export function mistakes(panel: Panel): void {
  // @ts-expect-error: no such trait
  panel.get("radius");
  // @ts-expect-error: no such feed
  panel.latest("link");
  // @ts-expect-error: no such key in a feed
  panel.latest("links")?.weight;
  // @ts-expect-error: not one of the trait's choices
  panel.set({ placement: "jitter" });
  // @ts-expect-error: no such layer
  panel.shows("arrow");
  // @ts-expect-error: no such part of the setup
  panel.store.setup.labels;
  // @ts-expect-error: a slider needs a number
  slider(panel, { name: "kernel", label: "", range: () => [0, 1, 1] });
}

test("every layer draws", () => {
  expect(LAYERS.filter((layer) => !layer.draw).map(({ name }) => name)).toEqual([]);
});
