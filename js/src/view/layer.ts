/** What a layer can do. Every part is optional. */

import type { Control } from "../controls/control";
import type { LegendItem } from "../controls/legend";
import type { LayerName } from "../generated/contract";
import type { FeedName, Hover } from "../state/data";
import type { Picked } from "../state/selection";
import type { Box, Frame, Point } from "./frame";
import type { Panel } from "./panel";

/** A line of a tooltip: a name and a value. */
export type Fact = [string, string];

/** A way of using the pointer that a layer adds to pan, box and lasso. */
export interface Tool {
  name: string;
  title: string;
  icon: string;
  click(panel: Panel, frame: Frame, at: Point): void;
  /** Without this, dragging pans. The points are the world's. */
  stroke?(panel: Panel, path: Point[]): void;
}

export interface Layer {
  /** Its name in the list of layers. Without one, every lattice has it, or it is a space's own. */
  title?: string;
  /** False where it has nothing to show for this mapping. */
  applies?(panel: Panel): boolean;
  /** The feeds that it draws from. While one is missing, the panel shows that Python is busy. */
  needs?(panel: Panel): FeedName[];
  /** The extent of the world. */
  box?(panel: Panel): Box | undefined;
  draw?(panel: Panel, frame: Frame): void;
  /** Drawn over the finished picture, which is not drawn again for it. */
  drawHover?(panel: Panel, frame: Frame, hover: Hover): void;
  /** What lies at a point of the world. The topmost layer that answers wins. */
  pick?(panel: Panel, frame: Frame, at: Point): Hover | undefined;
  /** What a box or lasso holds. The topmost layer that answers wins. */
  enclose?(panel: Panel, inside: (x: number, y: number) => boolean): Picked | undefined;
  /** A picture for the hover card. The topmost layer that answers wins. */
  card?(panel: Panel, hover: Hover): HTMLElement | undefined;
  facts?(panel: Panel, hover: Hover): Fact[];
  legend?(panel: Panel): LegendItem[];
  controls?(panel: Panel): Control[];
  tool?: Tool;
}

/** A layer with its place among the others, which its Python file declares. */
export interface StackedLayer extends Layer {
  name: LayerName;
  /** The spaces whose panels have it without naming it. */
  always: string[];
}
