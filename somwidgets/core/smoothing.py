"""Spreading per-unit values over the lattice with a kernel, without a units × units matrix."""

import numpy as np

from somwidgets.core.grid import Grid
from somwidgets.core.kernels import GAUSSIAN_KERNELS, kernel_weights

# Smaller weights change nothing, and their products are denormals, which crawl.
_NEGLIGIBLE = 1e-12


def smooth(grid: Grid, values: np.ndarray, kernel: str, sigma: float) -> np.ndarray:
    """(units, k): for each unit i, the sum over units j of h(i, j) · values[j]."""
    rows, cols = grid.shape
    planes = values.reshape(rows, cols, -1)
    first_row, first_col = np.arange(cols), np.arange(rows) * cols
    down = np.abs(grid.offsets(first_col[:, None], first_col)[..., 1])

    def weights(distance: np.ndarray) -> np.ndarray:
        weight = kernel_weights(kernel, distance, sigma)
        return np.where(weight < _NEGLIGIBLE, 0, weight).astype(values.dtype)

    smoothed = np.zeros_like(planes)
    # Rows of one parity share their x positions; on a rectangular lattice all rows do.
    stride = 2 if grid.lattice == "hex" and rows > 1 else 1
    for target in range(stride):
        for source in range(stride):
            across = grid.offsets(first_row[:, None] + target * cols, first_row + source * cols)
            gaps = down[target::stride, source::stride]
            into, taken = smoothed[target::stride], planes[source::stride]
            if kernel in GAUSSIAN_KERNELS:
                mixed = weights(gaps) @ taken.reshape(len(taken), -1)
                into += weights(np.abs(across[..., 0])) @ mixed.reshape(into.shape)
                continue
            for gap in np.unique(gaps[gaps <= sigma + 1e-9]):
                mixed = (gaps == gap).astype(values.dtype) @ taken.reshape(len(taken), -1)
                distance = np.sqrt(np.rint(across[..., 0] ** 2 + gap**2))
                into += weights(distance) @ mixed.reshape(into.shape)
    return smoothed.reshape(values.shape)
