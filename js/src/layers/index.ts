/** The layers, from the bottom of the stack to the top. */
import type { Layer } from "../view/layer";
import { constellations } from "./rows/constellations";
import { names } from "./rows/names";
import { newRows } from "./rows/new_rows";
import { stars } from "./rows/stars";
import { image } from "./spaces/image";
import { net } from "./spaces/net";
import { planes } from "./spaces/planes";
import { background } from "./units/background";
import { clusterOutlines, clusterTint } from "./units/clusters";
import { arrows, borders } from "./units/field";
import { centers, interpolating } from "./units/flow";
import { cells } from "./units/lattice";
import { links } from "./units/links";
import { grid, hits, labels, numbers, pies } from "./units/marks";
import { selection } from "./units/selection";
import { step } from "./units/step";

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
