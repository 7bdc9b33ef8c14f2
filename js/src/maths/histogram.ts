/** The smoothed data histogram between the spreads at which Python computed it. */
import { between } from "./field";

export interface HistogramRungs {
  spreads: number[];
  /** (spreads, units) */
  rungs: Float32Array;
}

export function histogramAt({ spreads, rungs }: HistogramRungs, spread: number): Float32Array {
  const [lower, upper, share] = between(spreads, spread);
  const size = rungs.length / spreads.length;
  return new Float32Array(size).map(
    (_, u) => rungs[lower * size + u] * (1 - share) + rungs[upper * size + u] * share,
  );
}
