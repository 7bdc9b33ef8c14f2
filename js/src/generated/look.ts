// Written by `make bundle` from the Python declarations. Do not edit.
/** Each layer's sizes, opacities and thresholds, which the figures read too. */
export const look = {
  common: {
    /** The room around the map, in pixels. */
    margin: 8,
  },
} as const;
