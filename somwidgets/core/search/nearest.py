"""Winner search: float32 products find the nearest units, float64 settles what they cannot."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.search.bounds import Bounds, bounds_can_pay
from somwidgets.core.search.scores import (
    RANKED_SCORES,
    DenseScores,
    SparseScores,
    best_columns,
    best_scores,
    chunks,
)
from somwidgets.core.search.shortlists import Shortlists, shortlists_for
from somwidgets.core.space import Space
from somwidgets.parallel import Workers, blocks

_ROWS_PER_CELL = 800
# Waking a second thread takes as long as this many scores.
_SHARED_SCORES = 1 << 20
_BLOCK_VALUES = 1 << 18
_SPARSE_BLOCK_SCORES = 1 << 21


@dataclass(frozen=True)
class Nearest:
    """Each row's nearest units, best first. A row with no values has -1 and NaN."""

    units: np.ndarray
    distances: np.ndarray


def has_values(rows: Any, metric: str) -> np.ndarray:
    """Which prepared rows can be mapped."""
    if sparse.issparse(rows):
        return (np.diff(rows.indptr) > 0) | (metric != "cosine")
    found = ~np.isnan(rows[:, 0])
    if not found.all():
        found[~found] = ~np.isnan(rows[~found]).all(axis=1)
    return found


class Search:
    """Finds the units nearest to blocks of prepared rows that all have values."""

    def __init__(self, codebook: np.ndarray, space: Space, *, prepared: bool = False) -> None:
        """A ``prepared`` codebook has been through ``space.prototypes`` already."""
        self.space = space
        self.prototypes = codebook if prepared else space.prototypes(codebook)
        self.n_units, self.n_features = codebook.shape
        self._shortlists: Shortlists | None = None

    @cached_property
    def _dense(self) -> DenseScores:
        return DenseScores(self.prototypes)

    @cached_property
    def _sparse(self) -> SparseScores:
        return SparseScores(self.prototypes)

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self._dense)

    def use_shortlists(self, probe: Any) -> None:
        """Let :meth:`winners` skip far units, if that finds the winners of these rows."""
        if not sparse.issparse(probe):
            with np.errstate(over="ignore", invalid="ignore"):
                self._shortlists = shortlists_for(self._dense, *self._dense.inputs(probe))

    def blocks(self, matrix: Any) -> list[slice]:
        """Slices of rows, each a task for a thread."""
        rows = matrix.shape[0]
        if sparse.issparse(matrix):
            most = _SPARSE_BLOCK_SCORES // self.n_units
            if self.space.offset is not None and self.space.offset.any():
                most = min(most, _BLOCK_VALUES // self.n_features)
            return blocks(rows, most)
        most = min(max(1024, _BLOCK_VALUES // self.n_features), (1 << 26) // self.n_units)
        if self._shortlists is not None:
            most = _ROWS_PER_CELL * len(self._shortlists.units)
        most = min(most, 2 * _BLOCK_VALUES // self.n_features + 16)
        worth_sharing = rows * self.n_units > _SHARED_SCORES
        return blocks(rows, min(most, -(-rows // 2)) if worth_sharing else most)

    def _scores(self, rows: Any) -> Iterator[tuple[slice, np.ndarray]]:
        if sparse.issparse(rows):
            return self._sparse.chunks(rows, RANKED_SCORES)
        inputs, has_gaps = self._dense.inputs(rows)
        return chunks(inputs, self._dense.weights(has_gaps), RANKED_SCORES)

    def _ranked(self, rows: Any, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The best units and their scores, and a bound on the error of a difference of two."""
        n_rows = rows.shape[0]
        if sparse.issparse(rows):
            return *best_scores(self._scores(rows), n_rows, count), self._sparse.slack(rows)
        inputs, has_gaps = self._dense.inputs(rows)
        found = None
        if not has_gaps and bounds_can_pay(n_rows, self.n_units):
            found = self._bounds.best(inputs, count)
        if found is None:
            parts = chunks(inputs, self._dense.weights(has_gaps), RANKED_SCORES)
            found = best_scores(parts, n_rows, count)
        squared = self._dense.squared_lengths(inputs)
        return *found, self._dense.slack(inputs.shape[1], squared, found[1][-2])

    def winners(self, rows: Any) -> np.ndarray:
        """Each row's winner as float32 sees it, which is good enough for training."""
        with np.errstate(over="ignore", invalid="ignore"):
            if sparse.issparse(rows):
                return np.concatenate([scores.argmax(axis=1) for _, scores in self._scores(rows)])
            inputs, has_gaps = self._dense.inputs(rows)
            if self._shortlists is not None:
                return self._shortlists.winners(inputs, has_gaps)
            return best_columns(inputs, self._dense.weights(has_gaps))

    def nearest(self, rows: Any, count: int) -> Nearest:
        """Exactly the ``count`` nearest units of each row; ties go to the lower unit."""
        with np.errstate(over="ignore", invalid="ignore"):
            units, best, slack = self._ranked(rows, count + 1)
            # No unit under the floor can be among the nearest, unless the scores overflowed.
            floor = np.where(np.isfinite(best[:count]).all(axis=0), best[count - 1] - slack, np.nan)
            units, doubtful = units[:count], np.flatnonzero(~(best[count] < floor))
            if doubtful.size:
                units[:, doubtful] = self._settle(rows[doubtful], floor[doubtful], count).T
        squared = np.array([self.squared_distances(rows, None, rank) for rank in units])
        unordered = np.flatnonzero((squared[1:] <= squared[:-1]).any(axis=0))
        order = np.lexsort((units[:, unordered], squared[:, unordered]), axis=0)
        units[:, unordered], squared[:, unordered] = (
            units[order, unordered],
            squared[order, unordered],
        )
        return Nearest(units.T, self.space.distance(squared).T)

    def _settle(self, rows: Any, floor: np.ndarray, count: int) -> np.ndarray:
        """The nearest units in float64, among those that float32 cannot rule out."""
        settled = np.empty((len(floor), count), dtype=np.intp)
        for part, scores in self._scores(rows):
            row, unit = np.divmod(np.flatnonzero(~(scores < floor[part, None])), self.n_units)
            order = np.lexsort((unit, self.squared_distances(rows[part], row, unit), row))
            first = np.searchsorted(row, np.arange(len(scores)))
            settled[part] = unit[order][first[:, None] + np.arange(count)]
        return settled

    def squared_distances(self, rows: Any, row: np.ndarray | None, unit: np.ndarray) -> np.ndarray:
        """‖rows[row] - prototypes[unit]‖² in float64, over the features that are present.

        Without ``row``, each of the rows is paired with its ``unit``.
        """
        squared = np.empty(len(unit))
        if sparse.issparse(rows):
            for part in blocks(len(unit), 4096):
                cells, owner = rows[part if row is None else row[part]].tocoo(), unit[part]
                terms = cells.data * (cells.data - 2 * self.prototypes[owner[cells.row], cells.col])
                squared[part] = np.bincount(cells.row, terms, len(owner))
            return squared + self._sparse.lengths[unit]
        for part in blocks(len(unit), _BLOCK_VALUES // 4 // self.n_features):
            difference = self.prototypes.take(unit[part], axis=0).astype(np.float64, copy=False)
            difference -= rows[part] if row is None else rows.take(row[part], axis=0)
            total = np.einsum("ij,ij->i", difference, difference)
            if np.isnan(total.max()):
                difference[np.isnan(difference)] = 0
                total = np.einsum("ij,ij->i", difference, difference)
            squared[part] = total
        return squared


def nearest_units(search: Search, matrix: Any, count: int, pool: Workers) -> Nearest:
    """The ``count`` nearest units of raw rows, or as many as the map has."""
    shape = (matrix.shape[0], min(count, search.n_units))
    result = Nearest(np.full(shape, -1, dtype=np.int32), np.full(shape, np.nan))

    def fill(part: slice) -> int:
        rows = search.space.prepare(matrix[part])
        mapped = has_values(rows, search.space.metric)
        if mapped.any():
            found = search.nearest(rows if mapped.all() else rows[mapped], shape[1])
            result.units[part][mapped] = found.units
            result.distances[part][mapped] = found.distances
        return len(mapped)

    pool.total += shape[0]
    for done in pool.map(fill, search.blocks(matrix)):
        pool.advance(done)
    return result
