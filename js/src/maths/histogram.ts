/** The smoothed data histogram between the spreads at which Python computed it. */
import type { Histograms } from "../generated/contract";
import { between } from "./field";

export function histogramAt({ spreads, histograms }: Histograms, spread: number): Float32Array {
  const [lower, upper, share] = between(spreads, spread);
  const size = histograms.length / spreads.length;
  return new Float32Array(size).map(
    (_, u) => histograms[lower * size + u] * (1 - share) + histograms[upper * size + u] * share,
  );
}
