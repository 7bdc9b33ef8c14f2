/** The layers, from the bottom of the stack to the top. */
import type { Layer } from "../view/layer";
import { background } from "./background";
import { clusterOutlines, clusterTint } from "./clusters";
import { constellations } from "./constellations";
import { arrows, borders } from "./field";
import { centers, interpolating } from "./flow";
import { image } from "./image";
import { cells } from "./lattice";
import { links } from "./links";
import { grid, hits, labels, numbers, pies } from "./marks";
import { names } from "./names";
import { net } from "./net";
import { newRows } from "./new_rows";
import { planes } from "./planes";
import { selection } from "./selection";
import { stars } from "./stars";
import { step } from "./step";

export const LAYERS: Record<string, Layer> = {
  cells,
  background,
  clusterTint,
  grid,
  hits,
  pies,
  borders,
  arrows,
  links,
  clusterOutlines,
  selection,
  constellations,
  stars,
  interpolating,
  centers,
  numbers,
  labels,
  newRows,
  names,
  planes,
  net,
  image,
  step,
};

/** What a space always has, beside the layers that a panel names. */
const ALWAYS: Record<string, string[]> = {
  lattice: [
    "cells",
    "background",
    "clusterTint",
    "clusterOutlines",
    "selection",
    "newRows",
    "step",
  ],
  net: ["step"],
};

export function layersOf(space: string, named: string[]): Layer[] {
  const wanted = [...(ALWAYS[space] ?? []), ...named];
  return Object.keys(LAYERS)
    .filter((name) => wanted.includes(name))
    .map((name) => LAYERS[name]);
}
