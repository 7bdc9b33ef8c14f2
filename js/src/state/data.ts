/** The shapes of the feeds that several layers read. */
import type { Numbers } from "./wire";

export interface Preset {
  title: string;
  help: string;
  layers: string[];
  background: string | null;
  space: string;
  always_dark: boolean;
}

export interface Setup {
  /** The Python class. */
  name: string;
  /** The preset of a view with one panel. An Explorer has the trait `panels` instead. */
  view?: string;
  /** Its positional arguments, where they are not the mapping. */
  source?: string;
  defaults: Record<string, unknown>;
  feeds: string[];
  presets: Record<string, Preset>;
  backgrounds: [string, string][];
  features: string[];
  columns: string[];
  measurements: string[];
}

export interface PanelSpec {
  view: string;
  background: string | null;
  layers: string[];
}

export interface MapData {
  rows: number;
  cols: number;
  hex: boolean;
  toroid: boolean;
  rowShift: number;
  rowHeight: number;
  hits: Numbers;
  /** Each row's unit, or -1. */
  bmu: Numbers;
  /** More than `bmu.length` where the rows are a sample. */
  allRows: number;
  quantizationError: number | null;
  topographicError: number;
  advice: string[];
}

export interface Categories {
  name: string;
  codes: Numbers;
  categories: string[];
}

/** Values as shares of the range from `low` to `high`; NaN where there is none. */
export interface Scaled {
  shares: Numbers;
  low: number;
  high: number;
}

export type Column = Categories | { name: string; values: Numbers };

export interface Table {
  columns: Column[];
  /** The name of the column that holds the texts. */
  text: string | null;
  /** Whether every column is here, uncut. */
  complete?: boolean;
  /** The map's features, if all are among the columns. */
  features?: string[] | null;
  /** In a report that lacks some of the features, a sentence that says so. */
  lacking?: string | null;
  /** The rows' numbers, where the table holds only some. */
  rows?: Numbers;
}

/** What is under the pointer. Every panel of a view marks it. */
export interface Hover {
  unit: number;
  row?: number;
  link?: number;
  /** The component plane that the pointer is over. */
  plane?: number;
}
