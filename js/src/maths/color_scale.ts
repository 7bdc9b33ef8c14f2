/** Values to colours, by the view's limits and colour map. Figures have a twin. */
import type { HeatCells, Traits } from "../generated/contract";
import { look } from "../generated/look";
import { clamp } from "../view/format";
import { LEVELS, level, mix, palettes, ramp, type Theme } from "../view/theme";

export type Limits = string | (number | null)[];
/** Without a usual range, nothing is an outlier. */
export type Shaded = Omit<HeatCells, "kind" | "usual"> & Partial<Pick<HeatCells, "usual">>;

export interface ColorScale {
  data: Shaded;
  low: number;
  high: number;
  /** From `low` to `high`. */
  colors: string[];
  /** Where 0 lies on the bar of a diverging map. */
  zero?: number;
  /** The place in `colors` of one of the data's shares. */
  level(share: number): number;
}

export const NAMED: Record<string, string[]> = {
  ...palettes.colormaps.sequential,
  ...palettes.colormaps.diverging,
};

export const areByName = (all: Traits["color_limits"]): all is Record<string, Limits> =>
  typeof all === "object" && !Array.isArray(all);

export function limitsFor(all: Traits["color_limits"], name: string, byNameOnly = false): Limits {
  if (areByName(all)) return Object.hasOwn(all, name) ? all[name] : "robust";
  return byNameOnly && Array.isArray(all) ? "robust" : all;
}

function shareOf({ low, high, shares, values }: Shaded, value: number): number {
  if (!values || value <= low || value >= high)
    return Math.fround((value - low) / (high - low || 1));
  // Shares on a log or rank scale rise with the values, so both can be sorted.
  const [xs, ys] = [values, shares].map((one) => Float64Array.from(one).sort());
  const at = xs.findIndex((x) => x > value);
  return ys[at - 1] + ((value - xs[at - 1]) / (xs[at] - xs[at - 1])) * (ys[at] - ys[at - 1]);
}

function endsOf(data: Shaded, limits: Limits): [number, number] {
  if (limits === "full") return [data.low, data.high];
  const [from, to] = typeof limits === "string" ? [null, null] : limits;
  const [least, most] = data.usual ?? [data.low, data.high];
  // An end that is left to the data must stay on its own side of the one that is given.
  const low = from ?? (to === null || least < to ? least : Math.min(data.low, to));
  return [low, to ?? (most > low ? most : Math.max(data.high, low))];
}

export function plainScale(data: Shaded, limits: Limits, stops: string[]): ColorScale {
  const [low, high] = endsOf(data, limits);
  const [start, end] = [shareOf(data, low), shareOf(data, high)];
  const span = end - start || 1e-12;
  const levelOf = (share: number) => level(clamp((share - start) / span, 0, 1));
  return { data, low, high, colors: ramp(stops), level: levelOf };
}

/** A colour map's stops, and whether it diverges. */
export function namedStops(colormap: string, theme: Theme): [string[], boolean] {
  const name = colormap.replace(/_r$/, "");
  const stops = NAMED[name] ?? theme.diverging;
  return [name === colormap ? stops : stops.toReversed(), !(name in palettes.colormaps.sequential)];
}

/** `usual` is the ramp that "auto" gives to values of one sign. Others get the `fade`. */
export function colorScale(
  data: Shaded,
  limits: Limits,
  colormap: string,
  theme: Theme,
  usual: string[],
  fade = 0,
): ColorScale {
  const scale = plainScale(data, limits, usual);
  const { low, high } = scale;
  const [hasZero, reach] = [low < 0 && high > 0 && !data.values, Math.max(-low, high)];
  const isSigned = hasZero && Math.min(-low, high) >= look.color_scale.least_signed_share * reach;
  if (colormap === "auto" && !isSigned) return scale;
  const [stops, diverges] = namedStops(colormap, theme);
  const colors = ramp(stops.map((color) => mix(color, theme.paper, fade)));
  if (!(diverges && hasZero)) return { ...scale, colors };
  // The middle colour stays at 0, and equal sizes on either side are equally strong.
  const place = (i: number) => 0.5 + (low + ((high - low) * i) / (LEVELS - 1)) / (2 * reach);
  const part = colors.map((_, i) => colors[level(clamp(place(i), 0, 1))]);
  return { ...scale, colors: part, zero: -low / (high - low) };
}
