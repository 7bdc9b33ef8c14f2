"""The classic map, trained one row at a time: slower than batches, but easy to follow."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.grid import Grid
from somwidgets.core.kernels import kernel_weights
from somwidgets.core.search.nearest import has_values
from somwidgets.core.space import Space

_CACHED_DISTANCES = 1 << 22


@dataclass(frozen=True)
class Step:
    """One row shown to the map. Later steps leave its arrays as they are."""

    #: Counted from 0.
    number: int
    #: The number of the row that was shown.
    row: int
    winner: int
    radius: float
    rate: float
    #: (units,): the kernel around the winner. A unit moves rate · influence of the way to the row.
    influence: np.ndarray
    #: (units, features): the codebook before and after the step.
    before: np.ndarray
    after: np.ndarray


def sequential_steps(
    rows: Any,
    codebook: np.ndarray,
    grid: Grid,
    space: Space,
    *,
    steps: int,
    radius: tuple[float, float],
    rate: tuple[float, float],
    kernel: str,
    rng: np.random.Generator,
) -> Iterator[Step]:
    """Kohonen's rule, w ← w + rate · h(winner, unit) · (x - w), a step at a time.

    Parameters
    ----------
    rows : (rows, features), as ``space.prepare`` gives them
        Each pass shows every row that has values once, in a new order. A missing value
        neither counts in the distance nor moves a weight.
    codebook : (units, features)
        The start, which is not changed.
    radius, rate : (start, end)
        Their values in the first and the last step; between them they change geometrically.
    """
    usable = np.flatnonzero(has_values(rows, space.metric))
    if usable.size == 0:
        raise ValueError("No row has a value to train on. Pass rows with values.")
    units = np.arange(grid.n_units)

    @lru_cache(maxsize=_CACHED_DISTANCES // grid.n_units)
    def distances_from(winner: int) -> np.ndarray:
        return grid.distances(winner, units)

    radii, rates = np.geomspace(*radius, steps).tolist(), np.geomspace(*rate, steps).tolist()
    before = space.prototypes(np.array(codebook, dtype=np.float64))
    for number, row in zip(range(steps), _shuffled_passes(usable, rng), strict=False):
        pull = _dense_row(rows, row) - before
        pull[np.isnan(pull)] = 0
        winner = int(np.einsum("ij,ij->i", pull, pull).argmin())
        influence = kernel_weights(kernel, distances_from(winner), radii[number])
        after = space.prototypes(before + (rates[number] * influence)[:, None] * pull)
        yield Step(number, row, winner, radii[number], rates[number], influence, before, after)
        before = after


def _shuffled_passes(numbers: np.ndarray, rng: np.random.Generator) -> Iterator[int]:
    while True:
        yield from map(int, rng.permutation(numbers))


def _dense_row(rows: Any, row: int) -> np.ndarray:
    if not sparse.issparse(rows):
        return rows[row]
    cells = slice(*rows.indptr[row : row + 2])
    return np.bincount(rows.indices[cells], rows.data[cells], rows.shape[1])
