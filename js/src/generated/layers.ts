// Written by `make bundle` from the Python declarations. Do not edit.
import { cells } from "../layers/units/lattice";
import { background } from "../layers/units/background";
import { clusterTint } from "../layers/units/clusters";
import { grid } from "../layers/units/marks";
import { hits } from "../layers/units/marks";
import { pies } from "../layers/units/marks";
import { glyphs } from "../layers/glyphs/glyphs";
import { borders } from "../layers/units/field";
import { arrows } from "../layers/units/field";
import { links } from "../layers/units/links";
import { clusterOutlines } from "../layers/units/clusters";
import { watersheds } from "../layers/units/watersheds";
import { selection } from "../layers/units/selection";
import { constellations } from "../layers/rows/constellations";
import { stars } from "../layers/rows/stars";
import { thumbnails } from "../layers/glyphs/thumbnails";
import { interpolating } from "../layers/units/flow";
import { centers } from "../layers/units/flow";
import { numbers } from "../layers/units/marks";
import { labels } from "../layers/units/marks";
import { newRows } from "../layers/rows/new_rows";
import { clusterNames } from "../layers/units/clusters";
import { names } from "../layers/rows/names";
import { rowNames } from "../layers/rows/row_names";
import { comparison } from "../layers/spaces/comparison";
import { planes } from "../layers/spaces/planes";
import { net } from "../layers/spaces/net";
import { image } from "../layers/spaces/image";
import { step } from "../layers/units/step";
import type { StackedLayer } from "../view/layer";

/** From the bottom of the stack to the top. */
export const LAYERS: StackedLayer[] = [
  { name: "cells", always: ["lattice"], ...cells },
  { name: "background", always: ["lattice"], ...background },
  { name: "cluster_tint", always: ["lattice"], ...clusterTint },
  { name: "grid", always: [], ...grid },
  { name: "hits", always: [], ...hits },
  { name: "pies", always: [], ...pies },
  { name: "glyphs", always: [], ...glyphs },
  { name: "borders", always: [], ...borders },
  { name: "arrows", always: [], ...arrows },
  { name: "links", always: [], ...links },
  { name: "cluster_outlines", always: ["lattice"], ...clusterOutlines },
  { name: "watersheds", always: [], ...watersheds },
  { name: "selection", always: ["lattice"], ...selection },
  { name: "constellations", always: [], ...constellations },
  { name: "stars", always: [], ...stars },
  { name: "thumbnails", always: ["lattice", "net"], ...thumbnails },
  { name: "interpolating", always: [], ...interpolating },
  { name: "centers", always: [], ...centers },
  { name: "numbers", always: [], ...numbers },
  { name: "labels", always: [], ...labels },
  { name: "new_rows", always: ["lattice"], ...newRows },
  { name: "cluster_names", always: ["lattice"], ...clusterNames },
  { name: "names", always: [], ...names },
  { name: "row_names", always: ["lattice"], ...rowNames },
  { name: "comparison", always: [], ...comparison },
  { name: "planes", always: [], ...planes },
  { name: "net", always: [], ...net },
  { name: "image", always: [], ...image },
  { name: "step", always: ["lattice", "net"], ...step },
];
