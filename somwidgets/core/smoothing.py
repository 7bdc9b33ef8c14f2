"""Spreading per-unit values over the lattice with a kernel, without a units × units matrix."""

from functools import lru_cache

import numpy as np

from somwidgets.core.grid import Grid
from somwidgets.core.kernels import GAUSSIAN_KERNELS, kernel_weights

# Smaller weights change nothing, and their products are denormals, which crawl.
_NEGLIGIBLE = 1e-12


@lru_cache(maxsize=2)
def _row_families(grid: Grid) -> list[tuple[slice, slice, np.ndarray, np.ndarray]]:
    """Pairs of target and source rows, with the gaps between their rows and between their columns.

    Rows of one parity share their x positions; on a rectangular lattice all rows do.
    """
    rows, cols = grid.shape
    first_row, first_col = np.arange(cols), np.arange(rows) * cols
    down = np.abs(grid.offsets(first_col[:, None], first_col)[..., 1])
    stride = 2 if grid.lattice == "hex" and rows > 1 else 1
    families = []
    for target, source in np.ndindex(stride, stride):
        across = grid.offsets(first_row[:, None] + target * cols, first_row + source * cols)
        into, taken = slice(target, None, stride), slice(source, None, stride)
        families.append((into, taken, down[into, taken], np.abs(across[..., 0])))
    return families


def smooth(grid: Grid, values: np.ndarray, kernel: str, sigma: float) -> np.ndarray:
    """(units, k): for each unit i, the sum over units j of h(i, j) · values[j]."""

    def weights(distance: np.ndarray) -> np.ndarray:
        weight = kernel_weights(kernel, distance, sigma)
        weight[weight < _NEGLIGIBLE] = 0
        return weight.astype(values.dtype, copy=False)

    planes = values.reshape(*grid.shape, -1)
    smoothed = np.zeros_like(planes)
    for target, source, down, across in _row_families(grid):
        into, taken = smoothed[target], planes[source].reshape(down.shape[1], -1)
        if kernel in GAUSSIAN_KERNELS:
            into += weights(across) @ (weights(down) @ taken).reshape(into.shape)
            continue
        for gap in np.unique(down[down <= sigma + 1e-9]):
            mixed = (down == gap).astype(values.dtype) @ taken
            into += weights(np.sqrt(np.rint(across**2 + gap**2))) @ mixed.reshape(into.shape)
    return smoothed.reshape(values.shape)
