// Written by `make bundle` from the Python declarations. Do not edit.
import type { Bytes, Numbers } from "../state/wire";

export type LayerName = "cells" | "background" | "cluster_tint" | "grid" | "hits" | "pies" | "glyphs" | "borders" | "arrows" | "links" | "cluster_outlines" | "watersheds" | "selection" | "constellations" | "stars" | "thumbnails" | "interpolating" | "centers" | "numbers" | "labels" | "new_rows" | "cluster_names" | "names" | "row_names" | "comparison" | "planes" | "net" | "image" | "step";

export type Setup = BackgroundOptions & ColumnOptions & GlyphOptions & PlayerOptions & SingleViewOptions & SteeringOptions & ViewSetup;

/** The traits of all views, as the browser gets them. */
export interface Traits {
  _command: Command;
  _defers: boolean;
  _download: number;
  _placing: number | null;
  _wanted_rows: number[];
  /** bool: draw every link that passes the filters. Otherwise minor links are left out where they
   *  would crowd the picture, and appear as you zoom in. */
  all_links: boolean;
  /** str, pair, array or None: one of u_matrix, hits, smoothed_histogram, galaxies, p_matrix,
   *  u_star_matrix, modified_u_matrix, quantization_error, distortion, classes, clusters; a
   *  feature or any other column; a level, as "sex = male"; (column, statistic), with mean,
   *  median, std, sum, count or commonest; or one value for each unit. By default the view's own. */
  background: string | null;
  /** three ints: the composite's red, green and blue bands. By default a colour picture's own, or
   *  else three that span the spectrum. */
  bands: number[];
  /** str: widths change at the mean and one deviation either side ("deviation"), or at the mean
   *  strengths of the best ranks ("rank"). "auto" is the first if that leaves some link weak, and
   *  else the second, with a link of one row always weak. */
  binning: "auto" | "deviation" | "rank";
  /** str, values or None: the groups to compare: a column's name, or one value for each row. By
   *  default the labels. */
  by: string | null;
  /** (x, y, zoom): the point at the centre, as shares of the map's width and height. */
  camera: [number, number, number];
  /** str: "conn", "ward", "kmeans", "flow" (follows sigma), or "cuts" for the groups cut by hand.
   *  Setting cuts chooses the last. */
  cluster_method: "conn" | "ward" | "kmeans" | "flow" | "cuts";
  /** str or None: the column that colours stars and units. By default the labels. */
  color_by: string | null;
  /** str, (low, high) or dict: the ends of the colour bar. "robust" leaves outliers beyond them,
   *  and "full" does not. A dict has limits for each background or plane that it names. */
  color_limits: string | (number | null)[] | Record<string, string | (number | null)[]>;
  /** str: the colours of backgrounds and planes, one of auto, diverging, viridis, plasma,
   *  inferno, magma, cividis, Greys, Blues, Greens, Reds, RdBu, PuOr, BrBG, coolwarm. "_r" at the
   *  end reverses them, and "auto" diverges for signed values. */
  colormap: string;
  /** str: beside the cluster map, the false-colour "composite" or the true "classes". */
  compare: "composite" | "classes";
  /** list: the work done by hand. [a, b] cuts the link between two units; {"weakest": n,
   *  "binning": ...} cuts n links in the paper's order; {"merge": [a, b]} joins the groups of two
   *  units; {"assign": units, "to": unit or None} moves units to a group, or to a new one;
   *  {"name": text, "unit": unit} names a group. */
  cuts: ([number, number] | CutWeakest | MergeGroups | AssignUnits | NameGroup)[];
  /** two groups or None: show the first's share of each unit less the second's, and mark where
   *  that is significant. */
  difference: string[] | null;
  /** bool: draw CADJ, from the best to the second-best unit, instead of CONN. */
  directed: boolean;
  /** list: the constellations drawn with the mouse, each as {"name": text, "pairs": pairs of
   *  rows}. */
  drawn_constellations: DrawnConstellation[];
  /** float: the last radius. By default the SOM's. */
  end_radius: number;
  /** int or None: the one panel that fills the Explorer. */
  enlarged: number | null;
  /** list or bool: columns to show after the features, each a name or (name, statistic). True
   *  shows those that the map was not trained on. */
  extra_columns: string[] | boolean;
  /** list, dict or None: the features that the field uses, by name or number. A dict of lists
   *  lays one field a group over the others, each in its own colour. */
  features: string[] | Record<string, string[]> | null;
  /** bool: show the kernel around the hovered unit. */
  footprint: boolean;
  /** int: the frame on show, from 0 to n_frames - 1. */
  frame: number;
  /** str: how a prototype is drawn: as a "curve", "bars", a "star" or an "image". "auto" chooses
   *  from the data. */
  glyph: "auto" | "curve" | "bars" | "star" | "image";
  /** bool: around a curve, show the band that holds the middle 80% of the unit's rows. */
  glyph_band: boolean;
  /** str: images as "ink" on paper, in "grey" from black to white, as "heat", or "diverging" from
   *  0. "auto" chooses from the values. */
  glyph_colors: "auto" | "ink" | "grey" | "heat" | "diverging";
  /** str: one "shared" scale for all features, or one for each "feature". Either holds for all
   *  units. "auto" shares it where the features have one unit. */
  glyph_scale: "auto" | "shared" | "feature";
  /** bool or None: write each unit's share of the rows by its glyph. None: on small maps. */
  glyph_shares: boolean | null;
  /** str: all the "same", or an area that follows "hits". */
  glyph_size: "same" | "hits";
  /** dict: your names for the clusters on show, by number, as in {0: "small"}. It reads back as a
   *  list that ties each name to its units. */
  group_names: GroupName[];
  /** int or None: each picture's height in pixels. */
  height: number | null;
  /** bool: hide weak global violations. */
  hide_weak_global: boolean;
  /** list of str: the columns on a row's hover card. By default the first few that are not
   *  features, and the start of the text. */
  hover_columns: string[];
  /** bool: explain and list the selection below the view. */
  inspector: boolean;
  /** str or None: the one category to keep bright, as when it is clicked in the legend. */
  isolated: string | null;
  /** int or None: the number of clusters; None lets the method pick. */
  k: number | null;
  /** str: one of gaussian, gaussian_variance, cutoff_gaussian, bubble, inverse, linear. */
  kernel: "gaussian" | "gaussian_variance" | "cutoff_gaussian" | "bubble" | "inverse" | "linear";
  /** list of str: what lies over the background, from arrows, borders, centers, constellations,
   *  glyphs, grid, hits, interpolating, labels, links, names, numbers, pies, stars, watersheds.
   *  By default the view's own. */
  layers: string[];
  /** int: the longest violation that counts as local. */
  local_limit: number;
  /** int: the map's columns. By default the SOM's. */
  map_cols: number;
  /** int: the map's rows. By default the SOM's. */
  map_rows: number;
  /** int or None: hide longer links, in steps. */
  max_length: number | null;
  /** int or None: hide links that rank lower at both ends. */
  max_rank: number | null;
  /** int: hide weaker links. */
  min_strength: number;
  /** str: "batch" moves all units once an epoch; "sequential" learns one row at a time. */
  mode: "batch" | "sequential";
  /** str or None: the column that names the rows, beside their stars and on hover. By default an
   *  index or a column of short, distinct words. */
  name_by: string | null;
  /** str: show only the planes whose name contains this. */
  name_filter: string;
  /** bool: hide the links between neighbours. */
  only_violations: boolean;
  /** int or None: the row shown in full, with its neighbours. */
  opened: number | null;
  /** str: component planes by "similarity" or in their "original" order. */
  order: "similarity" | "original";
  /** str: the ranks' colours: "paper", "safe" for colour-blind readers, or "grey". "auto" is
   *  "paper", but "grey" where an Explorer colours the units under them. */
  palette: "auto" | "paper" | "safe" | "grey";
  /** list: each panel's view, from gradient_field, border_lines, conn, sky, heatmap, prototypes,
   *  planes, compare, projection, image; or for each a dict of its "view", "background" and
   *  "layers". */
  panels: PanelSpec[];
  /** str or None: how dates are grouped: "year", "season" or "month". By default the longest that
   *  gives 2 to 60 groups. */
  period: string | null;
  /** str: "neighbors" gathers the stars of similar rows, "forces" is as in the paper, or
   *  "smooth". By default "neighbors" where that takes under about a second, else "smooth". */
  placement: "forces" | "smooth" | "neighbors";
  /** bool: whether the frames advance by themselves. */
  playing: boolean;
  /** str: the prototypes by "pca" or "sammon", or among the rows on the principal plane of the
   *  "data". */
  projection: "pca" | "sammon" | "data";
  /** float: λ, which scales every star's shift from its unit. */
  pull: number;
  /** float: the first learning rate of sequential training. */
  rate: number;
  /** bool: move overlapping stars apart, as "neighbors" always does. */
  repel: boolean;
  /** str: light up the rows whose texts hold all of these words. */
  search: string;
  /** int: the seed of the start and of the order of the rows. By default the SOM's, or 0. */
  seed: number;
  /** int or None: with no k, how many slices to show of data that has a trend but no gaps. 3 in
   *  an Explorer. */
  segments: number | null;
  /** list of int: the selected units. Setting it selects their rows. */
  selected_units: Bytes;
  /** list of int: the selected rows' numbers. A mask can be set too. */
  selection: Bytes;
  /** bool: outline the clusters. Setting k or cuts turns it on. */
  show_clusters: boolean;
  /** str or None: the part of the side panel that is open: "groups", "selection" or "columns".
   *  With None there is none, and a selection is explained below the views. */
  side_panel: "groups" | "selection" | "columns" | null;
  /** float: the kernel's radius in cells. By default a tenth of the shorter side, at least 1. */
  sigma: number;
  /** str or None: the numeric column that sizes the stars. */
  size_by: string | null;
  /** int, 1 to 30: the units that each row votes for in the smoothed data histogram and the
   *  galaxies. */
  spread: number;
  /** str: at "random" rows, or on the "pca" plane. */
  start: "pca" | "random";
  /** float: the first radius. A small one twists the map. By default the SOM's, or half the
   *  longer side. */
  start_radius: number;
  /** str: "auto" follows the host; "light", "dark". */
  theme: "auto" | "light" | "dark";
  /** bool: where rows are pictures or curves, stars turn into them as you zoom in. */
  thumbnails: boolean;
  _error: string;
  _group: Record<string, LinkGroup>;
  _progress: Progress;
}

/** The data of each feed. */
export interface Feeds {
  advice: ShownAdvice[];
  background: BackgroundData;
  classes: NamedCategories | null;
  clusters: ClustersByK;
  colors: CategoryColors | ScaledColors;
  column_list: ColumnList;
  column_planes: ColumnPlane[];
  comparison: Comparison;
  constellations: Constellations;
  directed_links: Links;
  downloaded: Table;
  exact_field: Field;
  exact_flow: Flow;
  exact_watersheds: WatershedsData;
  explanation: Explanation;
  field: Field;
  flow: Flow;
  glyphs: Glyphs;
  groups: Groups;
  image: Composite;
  item: Table;
  links: Links;
  map: MapData;
  matches: Matches;
  misfits: Misfit[];
  more_pictures: RowGlyphs;
  names: Names;
  neighbors: Neighbors;
  net: Net;
  new_rows: NewRows;
  planes: Planes;
  recording: Captions;
  row_names: RowNames;
  row_pictures: Thumbnails;
  sizes: NamedScaled;
  stars: Stars;
  steering: Steering;
  step: Step | null;
  table: Table;
  watersheds: WatershedsData;
}

export interface AssignUnits {
  assign: number[];
  to: number | null;
}

export interface BackgroundData {
  title: string;
  cells: HeatCells | Histograms | Fences | ClassCells | CategoryCells | ClusterCells;
  /** Only for a statistic of rows: how many each unit's value rests on. */
  rows?: Numbers | null;
  /** Only for a column: its entry in the menu of backgrounds. */
  entry?: string;
  /** Only for a column: the name and the title of each background that shows it. */
  statistics?: [string, string][];
}

export interface BackgroundOptions {
  features: string[];
  /** The name and the title of each. */
  backgrounds: [string, string][];
  /** Whether some of those are columns that the map was not trained on. */
  hasOtherColumns: boolean;
}

export interface Captions {
  /** One for each frame. */
  captions: string[];
}

export interface CategoryCells {
  kind: "category";
  /** Each unit's commonest level. */
  codes: Numbers;
  categories: string[];
  /** The levels' colours start after those of the classes, so that none means two things. */
  first_color: number;
}

export interface CategoryColors {
  codes: Numbers;
  categories: string[];
  name: string;
  /** Each unit's commonest category, or -1. */
  units: Numbers;
}

export interface ClassCells {
  kind: "classes";
  units: Numbers;
}

export interface ClusterCells {
  kind: "clusters";
}

export interface ClustersByK {
  ks: Numbers;
  /** The k that the method picks by itself, or the number of segments. */
  chosen: number;
  /** (ks, units) */
  labels: Numbers;
  /** For k-means, at each k the unit at the centre of each cluster. */
  centers: Numbers[] | null;
}

export interface ColumnList {
  columns: ListedColumn[];
  /** How many more there are, which the map explains less well. */
  omitted: number;
  /** The rows and columns of a picture. */
  shape: [number, number];
  /** (columns, cells): a level of the colour ramp, or a category's code. */
  pictures: Numbers;
}

export interface ColumnOptions {
  columns: string[];
  measurements: string[];
}

export interface ColumnPlane {
  shares: Numbers;
  low: number;
  high: number;
  usual: [number, number];
  values?: Numbers;
  name: string;
  /** Its name among the backgrounds, which its colour limits go by. */
  key: string;
  column: string;
  isTrained: boolean;
  /** How many rows each unit's value rests on. */
  rows: Numbers | null;
}

/** What the browser asks for. With no plan, it is to go back. */
export interface Command {
  number: number;
  plan?: Plan;
  /** The place of the piece of advice to follow too. */
  advice?: number;
}

/** Names of columns. */
export interface Compared {
  numbers: string[];
  categories: string[];
}

export interface Comparison {
  /** The columns that the menu offers. */
  choices: string[];
  by: string | null;
  /** That by which dates are grouped. */
  period: string | null;
  names: string[];
  /** The names as they are shown. */
  titles: string[];
  /** (groups, units) */
  counts: Numbers;
  sizes: Numbers;
  /** The share of a group's rows at which the colours end, and whether some units have more. */
  top: number;
  isClipped: boolean;
  difference: Difference | null;
  /** What the legend warns of, or "". */
  caution: string;
}

export interface Composite {
  /** Height and width. */
  shape: [number, number];
  /** (pixels, 3), or null in a report that leaves the bands out. */
  rgb: Numbers | null;
  caption: string;
}

export interface Constellations {
  /** (links, 2): the rows at both ends. */
  pairs: Numbers;
}

export interface Contrast {
  name: string;
  /** Cohen's d. Infinity arrives as null. */
  effect: number | null;
  mean: number;
  restMean: number;
  /** Of the rows and of the rest, over the same bins. A level has none: its means are shares. */
  histograms: [Numbers, Numbers] | null;
}

export interface CutWeakest {
  weakest: number;
  binning: string;
}

export interface Difference {
  /** The places of the two groups among the names. */
  pair: number[];
  /** (units,) */
  q: Numbers;
  /** The colours run from minus this difference of shares to plus it. */
  reach: number;
}

export interface DrawnConstellation {
  name: string;
  pairs: [number, number][];
}

export interface Explanation {
  count: number;
  features: Contrast[];
  /** The first of the selected rows. */
  head: Table;
}

export interface Fences {
  shares: Numbers;
  low: number;
  high: number;
  kind: "fences";
  start: Numbers;
  end: Numbers;
}

export interface Field {
  radii: Numbers;
  /** False for kernels with a hard edge, whose field jumps. */
  smooth: boolean;
  groups: FieldGroup[];
}

export interface FieldGroup {
  name: string;
  /** (radii, units, 2), where the longest arrow of a radius is the largest 16-bit number. */
  arrows: Numbers;
  /** (radii, units, 4): right, left, down and up, in steps of `rhoStep`. */
  rho: Numbers;
  rhoStep: Numbers;
}

export interface Flow {
  radii: Numbers;
  byRadius: FlowAtRadius[];
}

export interface FlowAtRadius {
  /** Each unit's basin, which is numbered as its centre is. */
  basins: Numbers;
  centers: Numbers;
  /** The basins, from the one with the most hits, which is the first to be named. */
  byHits: Numbers;
  interpolating: Numbers;
  /** Each basin's commonest class. */
  classes: Numbers | null;
}

/** The glyphs at one degree of merging. */
export interface GlyphBlocks {
  /** 1 for single units. */
  step: number;
  /** The room for each, in cells. */
  side: number;
  x: Numbers;
  y: Numbers;
  hits: Numbers;
  /** The unit with most hits, whose colour it takes. */
  unit: Numbers;
  /** (glyphs, length) */
  levels: Numbers;
  /** The band's edges, in the same form. */
  band?: [Numbers, Numbers];
}

export interface GlyphForm {
  kind: "curve" | "bars" | "star" | "image";
  /** The values in one glyph. */
  length: number;
  /** The highest level. The one above it means "no value". */
  top: number;
  /** Width over height. */
  aspect: number;
  scales: GlyphScale[];
  /** The share at which 0 lies, where all values have one scale and that holds 0. */
  zero: number | null;
  /** Places among the values, and what a key writes at each. */
  ticks: [number, string][];
}

export interface GlyphOptions {
  /** The glyphs that can be drawn. */
  glyphs: ("curve" | "bars" | "star" | "image")[];
}

/** A run of a glyph's values, from `low` at level 0 to `high` at the top level. */
export interface GlyphScale {
  name: string;
  low: number;
  high: number;
  /** Whether values lie below it, and above it. */
  clipped?: [boolean, boolean];
  start: number;
  /** (points,), (height, width) or (height, width, 3). */
  shape: number[];
  colors: "ink" | "grey" | "heat" | "diverging" | "rgb";
  /** Where a picture lies: left, top, width and height as shares of the glyph's. */
  box: [number, number, number, number];
}

export interface Glyphs {
  form: GlyphForm;
  /** From single units to the largest blocks. */
  blocks: GlyphBlocks[];
  /** How high a cell is best for its width, where a map has nothing but these glyphs. */
  cellHeight: number;
  /** The features that a key lists, and (units, features) their values. */
  names: string[];
  values: Numbers;
  /** What a reader must know of the values, such as that some are left out. */
  notes: string[];
}

export interface Group {
  name: string;
  separation: "gap" | "valley" | "slice" | "none";
  marks: GroupMark[];
}

export interface GroupMark {
  kind: "low" | "medium" | "high" | "category" | "missing" | "term";
  /** Such as "high" or "late", or "" for a mark that is no range. */
  level: string;
  /** Such as "Body Mass (g)" or "Island = Dream". */
  subject: string;
  /** The group's median or share, and that of the other rows. */
  value: string;
  rest: string;
}

/** It holds for a cluster of just so many units around this one, so it outlasts another k. */
export interface GroupName {
  name: string;
  unit: number;
  size: number;
}

export interface Groups {
  /** Each unit's cluster. The browser uses these words only for the very same clusters. */
  units: Numbers;
  headline: string;
  explanation: string;
  /** Whether the data itself has no gaps, however it is cut. */
  isContinuum: boolean;
  groups: Group[];
}

export interface HeatCells {
  shares: Numbers;
  low: number;
  high: number;
  usual: [number, number];
  values?: Numbers;
  kind: "heat";
}

export interface Histograms {
  kind: "histogram" | "galaxies";
  spreads: number[];
  /** (spreads, units) */
  histograms: Float32Array;
}

export interface LinkGroup {
  /** The traits that the views of the group share. */
  traits: string[];
  oneMap: boolean;
}

export interface Links {
  start: Numbers;
  end: Numbers;
  strength: Numbers;
  startRank: Numbers;
  endRank: Numbers;
  length: Numbers;
  /** From 0 to 255. Where links would crowd the picture, the more prominent ones are drawn. */
  prominence: Numbers;
  /** By binning: the strengths at which the widths 2, 3 and 4 begin. */
  thresholds: Record<string, Numbers>;
  /** By binning: the links in the paper's order of cutting. */
  cutOrder: Record<string, Numbers>;
}

export interface ListedColumn {
  name: string;
  /** The share of its variance that the map explains. */
  explained: number;
  isCategory: boolean;
  /** Whether the map was trained on it. */
  isFeature: boolean;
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
  /** More than the length of `bmu` where the rows are a sample. */
  allRows: number;
  quantizationError: number | null;
  topographicError: number;
  advice: string[];
}

export interface Matches {
  rows: Numbers;
}

export interface MergeGroups {
  merge: [number, number];
}

export interface Misfit {
  row: number;
  /** Its error over the median row's. None where that is 0. */
  times_usual: number | null;
  /** None where features mean nothing to a reader, as an embedding's do. */
  feature: string | null;
  /** How it differs there from its unit, such as "512 against 230". */
  difference: string;
}

export interface NameGroup {
  name: string;
  unit: number;
}

export interface NamedCategories {
  codes: Numbers;
  categories: string[];
  name: string;
}

export interface NamedScaled {
  shares: Numbers;
  low: number;
  high: number;
  name: string;
}

export interface Names {
  text: string[];
  x: Numbers;
  y: Numbers;
  /** The nearest unit with stars. A name moves with them. */
  unit: Numbers;
  /** 0 for the largest regions. */
  level: Numbers;
  weight: Numbers;
}

export interface Neighbors {
  count: number;
  /** (rows, count), with -1 where there are fewer. */
  rows: Numbers;
}

export interface Net {
  rows?: Numbers;
  samples?: Numbers;
  /** (units, 2) */
  points: Numbers;
}

export interface NewRows {
  /** -1 for a row with no values. */
  units: Numbers;
  /** (rows, 2): from the unit at pull 1, as the stars' are. */
  offsets: Numbers;
  errors: Numbers;
  /** A larger error is a bad fit. Infinity arrives as null. */
  limit: number | null;
}

export interface NumberColumn {
  name: string;
  values: Numbers;
}

export interface PanelSpec {
  view: string;
  background: string | null;
  layers: string[];
}

export interface Plan {
  /** The columns to train on. */
  features: string[];
  /** For each column that could be one: a scale, "none" or "category". */
  scales: Record<string, string>;
  labels: string | null;
  rows: number;
  cols: number;
  lattice: string;
}

export interface Planes {
  names: string[];
  /** More than there are names, where only the features that vary most are shown. */
  total: number;
  /** (planes, units), from each plane's `low` to its `high`. */
  levels: Uint16Array;
  /** (planes, units), only where some levels are on a log or rank scale. */
  values?: Numbers;
  low: Numbers;
  high: Numbers;
  /** (planes, 2): each one's range without outliers. */
  usual: Numbers;
  /** 1 for a plane whose levels are on a log or rank scale. */
  bent: Numbers;
  /** The planes in an order that puts similar ones side by side. */
  similarity: Numbers;
}

export interface PlayerOptions {
  /** The positional arguments of the view, where they are not the mapping. */
  source?: string;
}

export interface Preset {
  title: string;
  /** How to read the view, in three sentences. */
  help: string;
  layers: string[];
  background: string | null;
  /** Only the "lattice" takes a background and further layers. */
  space: string;
  always_dark: boolean;
}

export interface Progress {
  /** That of the command. */
  number: number;
  /** 1 once it has ended, well or not. */
  share: number;
}

export interface RowGlyphs {
  rows: Numbers;
  /** (rows, length) */
  levels: Numbers;
}

export interface RowNames {
  /** One for each row, and "" where it has none. */
  text: string[];
}

export interface ScaledColors {
  shares: Numbers;
  low: number;
  high: number;
  name: string;
  /** Each unit's mean share. */
  units: Numbers;
  /** The range without outliers. */
  usual: [number, number];
}

export interface ShownAdvice {
  text: string;
  /** The words on the button that applies it, or "" where no button can. */
  action: string;
  /** False for a mere offer. */
  isWarning: boolean;
}

export interface SingleViewOptions {
  /** The preset of a view with one panel. An Explorer has the trait `panels` instead. */
  view?: string;
}

export interface Stars {
  /** (rows, 2): each star's offset from its unit at pull 1. */
  offsets: Float32Array;
}

export interface Steering {
  /** That of the map on show. */
  plan: Plan;
  /** The candidates that hold words, and so can only be categories. */
  words: string[];
  /** Whether columns of numbers can be taken as categories. */
  hasTable: boolean;
  labelChoices: string[];
}

export interface SteeringOptions {
  /** The arguments of the call of explore that trains this map, where it can be trained again. */
  call?: string[];
  canUndo?: boolean;
}

export interface Step {
  winner: number;
  /** (units,): the kernel's weight around the winner. */
  influence: Numbers;
  /** On the data's plane: the sample, and (units, 2) the prototypes before the step. */
  sample: Numbers;
  before: Numbers;
}

export interface Table {
  columns: (NamedCategories | NumberColumn)[];
  /** The name of the column that holds the texts. */
  text: string | null;
  /** Whether every column is here, uncut. */
  complete?: boolean;
  /** What the browser can explain a selection by. Null where Python has to. */
  compared?: Compared | null;
  /** In a report that lacks some of the features, a sentence that says so. */
  lacking?: string | null;
  /** The rows' numbers, where the table holds only some. */
  rows?: Numbers;
}

export interface Thumbnails {
  rows: Numbers;
  levels: Numbers;
  form: GlyphForm;
  /** The columns of the browser's table that the pictures show. */
  columns: string[];
}

/** What the browser is told once for each map, beside the layers' options. */
export interface ViewSetup {
  /** The Python class. */
  name: string;
  defaults: Record<string, unknown>;
  /** The traits that are feeds. */
  feeds: string[];
  presets: Record<string, Preset>;
}

export interface WatershedsAtRadius {
  /** (pieces, 4): x and y of both ends, in steps. */
  ends: Numbers;
  /** (pieces,): from 0, where a border fades out, to `Look.full_weight`. */
  weights: Numbers;
}

export interface WatershedsData {
  radii: Numbers;
  /** In cells. */
  step: number;
  byRadius: WatershedsAtRadius[];
}
