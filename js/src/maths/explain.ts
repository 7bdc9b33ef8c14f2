/** What sets selected rows apart from the rest. See somwidgets/analysis/explain.py. */
import type { Contrast, Table } from "../generated/contract";
import type { Column } from "../state/data";
import type { Numbers } from "../state/wire";

const BINS = 20;
const RARE_SHARE = 0.005;
const GAP_EXCESS = 0.25;

export function contrast(name: string, values: Numbers, chosen: Uint8Array): Contrast {
  const [count, mean, squares] = [0, 1, 2].map(() => new Float64Array(2));
  let [low, high] = [Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (!Number.isFinite(value)) continue;
    const side = chosen[row];
    const step = value - mean[side];
    mean[side] += step / ++count[side];
    squares[side] += step * (value - mean[side]);
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  const bins = [new Float64Array(BINS), new Float64Array(BINS)];
  for (let row = 0; row < values.length; row++) {
    const bin = Math.floor(((values[row] - low) / (high - low || 1)) * BINS);
    if (bin >= 0 && bin < Infinity) bins[chosen[row]][Math.min(bin, BINS - 1)]++;
  }
  const pooled = Math.sqrt((squares[0] + squares[1]) / Math.max(count[0] + count[1] - 2, 1));
  const effect = count[0] && count[1] && high > low ? (mean[1] - mean[0]) / pooled : 0;
  return { name, effect, mean: mean[1], restMean: mean[0], histograms: [bins[1], bins[0]] };
}

/** Of a column of 0 and 1. Both counts are of the rest, and then of the chosen rows. */
function shareContrast(name: string, [rest, inside]: number[], totals: number[]): Contrast {
  const [mean, restMean] = [inside / totals[1], rest / totals[0]];
  const squares = inside * (1 - mean) + rest * (1 - restMean);
  const effect = (mean - restMean) / Math.sqrt(squares / Math.max(totals[0] + totals[1] - 2, 1));
  return { name, effect, mean, restMean, histograms: null };
}

/** The few chosen rows that have a number do not speak for the many that lack it. */
function gapContrast(name: string, values: Numbers, chosen: Uint8Array): Contrast | undefined {
  const [lacking, totals] = [0, 1].map(() => [0, 0]);
  for (let row = 0; row < values.length; row++) {
    totals[chosen[row]]++;
    if (!Number.isFinite(values[row])) lacking[chosen[row]]++;
  }
  const gap = shareContrast(`${name} = (missing)`, lacking, totals);
  return gap.mean > 0.5 && gap.mean - gap.restMean >= GAP_EXCESS ? gap : undefined;
}

/** The level that the chosen rows have most strikingly, if any. It is compared as a 0 or a 1. */
export function levelContrast(column: Column, chosen: Uint8Array): Contrast[] {
  const values = "codes" in column ? column.codes : column.values;
  const counts = new Map<number, [number, number]>();
  const totals = [0, 0];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if ("codes" in column ? value < 0 : Number.isNaN(value)) continue;
    if (!counts.has(value)) counts.set(value, [0, 0]);
    (counts.get(value) as number[])[chosen[row]]++;
    totals[chosen[row]]++;
  }
  const all = totals[0] + totals[1];
  const contrasts = [...counts]
    .filter(([, [rest, inside]]) => rest + inside >= RARE_SHARE * all)
    .sort(([a], [b]) => a - b)
    .map(([value, having]) => {
      const level = "codes" in column ? column.categories[value] : value;
      return shareContrast(`${column.name} = ${level}`, having, totals);
    });
  return mostTelling(
    contrasts.filter(({ mean, restMean }) => mean > restMean),
    1,
  );
}

/** Of all the columns that a table says are to be compared. */
export function tableContrasts({ columns, compared }: Table, chosen: Uint8Array): Contrast[] {
  const byName = new Map(columns.map((column) => [column.name, column]));
  const named = (names: string[] = []) => names.flatMap((name) => byName.get(name) ?? []);
  return [
    ...named(compared?.numbers).flatMap((column) =>
      "values" in column
        ? (gapContrast(column.name, column.values, chosen) ??
          contrast(column.name, column.values, chosen))
        : [],
    ),
    ...named(compared?.categories).flatMap((column) => levelContrast(column, chosen)),
  ];
}

export function mostTelling(contrasts: Contrast[], most: number): Contrast[] {
  const size = (one: Contrast) => Math.min(Math.abs(one.effect ?? Infinity), Number.MAX_VALUE);
  return contrasts
    .filter(size)
    .sort((a, b) => size(b) - size(a))
    .slice(0, most);
}
