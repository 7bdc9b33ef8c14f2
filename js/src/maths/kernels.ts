/** The neighbourhood kernels, for the footprint. See somwidgets/core/kernels.py. */
import type { Traits } from "../generated/contract";

type Kernel = (d: number, sigma: number) => number;

const gaussian: Kernel = (d, sigma) => Math.exp(-(d * d) / (2 * sigma * sigma));

export const KERNELS: Record<Traits["kernel"], { title: string; weight: Kernel }> = {
  gaussian: { title: "Gaussian", weight: gaussian },
  gaussian_variance: {
    title: "Gaussian, σ as variance",
    weight: (d, sigma) => Math.exp(-(d * d) / (2 * sigma)),
  },
  cutoff_gaussian: {
    title: "Cut-off Gaussian",
    weight: (d, sigma) => (d <= sigma ? gaussian(d, sigma) : 0),
  },
  bubble: { title: "Bubble", weight: (d, sigma) => (d <= sigma ? 1 : 0) },
  inverse: { title: "Inverse", weight: (d, sigma) => Math.max(1 - (d * d) / (sigma * sigma), 0) },
  linear: { title: "Linear", weight: (d, sigma) => Math.max(1 - d / sigma, 0) },
};
