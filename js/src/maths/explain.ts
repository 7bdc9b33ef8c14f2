/** What sets selected rows apart from the rest. See somwidgets/analysis/explain.py. */
import type { Contrast } from "../generated/contract";
import type { Numbers } from "../state/wire";

const BINS = 20;

export function contrast(name: string, values: Numbers, chosen: Uint8Array): Contrast {
  const [count, mean, squares] = [0, 1, 2].map(() => new Float64Array(2));
  let [low, high] = [Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value)) continue;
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
    if (bin >= 0) bins[chosen[row]][Math.min(bin, BINS - 1)]++;
  }
  const pooled = Math.sqrt((squares[0] + squares[1]) / Math.max(count[0] + count[1] - 2, 1));
  const effect = count[0] && count[1] && high > low ? (mean[1] - mean[0]) / pooled : 0;
  return { name, effect, mean: mean[1], restMean: mean[0], inside: bins[1], rest: bins[0] };
}

export function mostTelling(contrasts: Contrast[], most: number): Contrast[] {
  const size = (one: Contrast) => Math.min(Math.abs(one.effect ?? Infinity), Number.MAX_VALUE);
  return contrasts
    .filter(size)
    .sort((a, b) => size(b) - size(a))
    .slice(0, most);
}
