"""What a map says of many rows at once, in a size that does not depend on how many."""

import operator
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.grid import Grid
from somwidgets.core.search.nearest import Nearest
from somwidgets.data.row_weights import are_counts
from somwidgets.parallel import blocks

_BLOCK_ROWS = 1 << 18


@dataclass(frozen=True)
class Tally:
    """Tallies of disjoint rows add up."""

    #: (units,): how many rows each unit wins.
    hits: np.ndarray
    #: (units, units): how many rows have this best and that second-best unit.
    pairs: sparse.csr_array
    #: The summed distance to the winner.
    error: float

    @classmethod
    def of(cls, found: Nearest, n_units: int, weights: np.ndarray | None = None) -> "Tally":
        """Counts are whole numbers, unless some of the rows' weights are not."""
        kind = np.int64 if weights is None or are_counts(weights) else np.float64

        def tally(part: slice) -> Tally:
            used = found.units[part, 0] >= 0
            if weights is not None:
                used &= weights[part] > 0
            units, errors = found.units[part][used], found.distances[part, 0][used]
            counts = (
                np.ones(len(units), kind) if weights is None else weights[part][used].astype(kind)
            )
            hits = np.bincount(units[:, 0], counts, n_units).astype(kind)
            return cls(hits, pair_counts(units, n_units, counts), float((errors * counts).sum()))

        return reduce(operator.add, map(tally, blocks(len(found.units), _BLOCK_ROWS)))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.hits + other.hits, self.pairs + other.pairs, self.error + other.error)

    @property
    def quantization_error(self) -> float:
        return float(self.error / self.hits.sum()) if self.hits.any() else float("nan")

    def topographic_error(self, grid: Grid) -> float:
        pairs = self.pairs.tocoo()
        apart = grid.steps(pairs.row, pairs.col) > 1
        return float(pairs.data[apart].sum() / (self.hits.sum() or 1))


def pair_counts(nearest: np.ndarray, n_units: int, counts: Any = None) -> sparse.csr_array:
    """Count the (best, second-best) pairs among the nearest units of mapped rows."""
    if nearest.shape[1] < 2:
        return sparse.csr_array((n_units, n_units), dtype=np.int64)
    best, second = nearest[:, :2].T
    counts = np.ones(len(best), np.int64) if counts is None else counts
    return sparse.csr_array((counts, (best, second)), (n_units, n_units))
