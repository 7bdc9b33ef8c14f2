/** A view's state by name, and the shapes that several layers read. */
import type { Feeds, NamedCategories, NamedScaled, Table, Traits } from "../generated/contract";
import type { Camera } from "../view/frame";

export type Categories = NamedCategories;
/** Values as shares of the range from `low` to `high`; NaN where there is none. */
export type Scaled = Omit<NamedScaled, "name">;
export type Column = Table["columns"][number];

/** What is under the pointer. Every panel of a view marks it. */
export interface Hover {
  unit: number;
  row?: number;
  link?: number;
  /** The component plane that the pointer is over. */
  plane?: number;
}

/** What exists only in the browser. A layer adds names of its own with `declare module`. */
export interface Local {
  $hover?: Hover;
  $tool?: string;
  $hostIsDark?: boolean;
  /** Whether "Copy as Python" is open. */
  $code?: boolean;
  /** The camera's present flight, which a gesture cancels. */
  $flight?: symbol;
  /** The row that a tool's next click goes on from. */
  $anchor?: number;
  $undo?: Values[];
  $redo?: Values[];
  /** Changes when a panel has been drawn at another zoom. */
  $drawnZoom?: number;
  /** The camera of a space that is not the lattice. */
  [camera: `$camera ${string}`]: Camera | undefined;
  /** The panel whose help or settings are open. */
  $open?: { panel: number; part: string };
}

export type State = Traits & Local;
export type Name = keyof State;
export type Values = Partial<State>;
/** In an Explorer, a panel can be given another view too. */
export type PanelValues = Values & { view?: string };
export type TraitName = keyof Traits;
export type FeedName = keyof Feeds;
/** The traits whose values are of this type. */
export type TraitOf<T> = { [N in TraitName]: Traits[N] extends T ? N : never }[TraitName];

export const withValue = <N extends Name>(name: N, value: State[N]) =>
  ({ [name]: value }) as Values;

export const namesIn = (values: Values) => Object.keys(values) as Name[];
