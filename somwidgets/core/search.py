"""Winner search: float32 products find the nearest units, float64 settles what they cannot."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.parallel import Workers, blocks
from somwidgets.core.space import Space

# This many float32 scores stay in a core's cache between the product and the argmax.
_CHUNK_SCORES = 1 << 17
_BLOCK_VALUES = 1 << 18
_SPARSE_BLOCK_SCORES = 1 << 21
_SPARSE_PANEL_UNITS = 64
_EPSILON = float(np.finfo(np.float32).eps)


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
    """Finds the units nearest to blocks of prepared rows that all have values.

    The nearest prototype w has the highest score x·w - ‖w‖²/2, one matrix product for a chunk.
    """

    def __init__(self, codebook: np.ndarray, space: Space) -> None:
        self.space = space
        self.prototypes = space.prototypes(codebook)
        self.n_units, self.n_features = codebook.shape

    def blocks(self, matrix: Any) -> list[slice]:
        """Slices of rows, each a task for a thread."""
        rows = matrix.shape[0]
        if sparse.issparse(matrix):
            most = _SPARSE_BLOCK_SCORES // self.n_units
            if self.space.offset is not None and self.space.offset.any():
                most = min(most, _BLOCK_VALUES // self.n_features)
            return blocks(rows, most)
        most = max(1024, _BLOCK_VALUES // self.n_features)
        most = min(most, (1 << 26) // self.n_units, (1 << 24) // self.n_features)
        worth_sharing = rows * self.n_units > 4 * _CHUNK_SCORES
        return blocks(rows, min(most, -(-rows // 2)) if worth_sharing else most)

    @cached_property
    def _frame(self) -> tuple[np.ndarray, float]:
        """A centre and a gain that bring the prototypes to where float32 is accurate."""
        centre = self.prototypes.mean(axis=0, dtype=np.float64)
        reach = np.abs(self.prototypes - centre).max()
        return centre, 1 / reach if reach > 1e-300 else 1.0

    @cached_property
    def _weights(self) -> np.ndarray:
        """(features + 1, units), with -‖w‖²/2 as the last row."""
        centre, gain = self._frame
        weights = np.empty((self.n_features + 1, self.n_units), dtype=np.float32)
        weights[:-1] = ((self.prototypes - centre) * gain).T
        weights[-1] = -0.5 * np.einsum("ij,ij->j", weights[:-1], weights[:-1], dtype=np.float64)
        return weights

    @cached_property
    def _gap_weights(self) -> np.ndarray:
        """(2 · features, units): each present feature takes off its own w²/2."""
        return np.vstack([self._weights[:-1], -0.5 * self._weights[:-1] ** 2])

    @cached_property
    def _lengths(self) -> np.ndarray:
        return np.einsum("ij,ij->i", self.prototypes, self.prototypes, dtype=np.float64)

    @cached_property
    def _panels(self) -> list[np.ndarray]:
        """The transposed codebook in strips, each of which stays in cache for a whole block."""
        return [
            np.ascontiguousarray(self.prototypes[at : at + _SPARSE_PANEL_UNITS].T, np.float32)
            for at in range(0, self.n_units, _SPARSE_PANEL_UNITS)
        ]

    def _scores(self, rows: Any) -> Any:
        """Yields (slice of rows, their float32 scores). The scores' memory is used again."""
        if sparse.issparse(rows):
            narrow = rows.astype(np.float32)
            scores = np.hstack([narrow @ panel for panel in self._panels])
            scores -= (self._lengths / 2).astype(np.float32)
            yield slice(None), scores
            return
        centre, gain = self._frame
        inputs = np.ones((len(rows), self.n_features + 1), dtype=np.float32)
        np.multiply(rows - centre, gain, out=inputs[:, :-1], casting="same_kind")
        weights = self._weights
        if np.isnan(inputs.min()):
            present = ~np.isnan(inputs[:, :-1])
            inputs = np.hstack([np.where(present, inputs[:, :-1], 0), present])
            weights = self._gap_weights
        step = max(_CHUNK_SCORES // self.n_units, min(len(weights), 512), 16)
        scores = np.empty((min(step, len(rows)), self.n_units), dtype=np.float32)
        for start in range(0, len(rows), step):
            chunk = inputs[start : start + step]
            yield slice(start, start + step), np.matmul(chunk, weights, out=scores[: len(chunk)])

    def winners(self, rows: Any) -> np.ndarray:
        """Each row's winner as float32 sees it, which is good enough for training."""
        winners = np.empty(rows.shape[0], dtype=np.intp)
        with np.errstate(over="ignore", invalid="ignore"):
            for part, scores in self._scores(rows):
                scores.argmax(axis=1, out=winners[part])
        return winners

    def nearest(self, rows: Any, count: int) -> Nearest:
        """Exactly the ``count`` nearest units of each row; ties go to the lower unit."""
        units = np.empty((rows.shape[0], count), dtype=np.intp)
        with np.errstate(over="ignore", invalid="ignore"):
            slack = self._rounding_error(rows)
            for part, scores in self._scores(rows):
                units[part], doubtful, rivals = _best_scores(scores, count, slack[part])
                if doubtful.size:
                    doubtful += part.start or 0
                    units[doubtful] = self._settle(rows[doubtful], rivals, count)
        row = np.arange(len(units))
        squared = np.column_stack([self.squared_distances(rows, row, rank) for rank in units.T])
        # Float32 only had to find the right set of units; their order is settled here.
        order = np.lexsort((units, squared), axis=1)
        squared = np.take_along_axis(squared, order, axis=1)
        return Nearest(np.take_along_axis(units, order, axis=1), self.space.distance(squared))

    def _rounding_error(self, rows: Any) -> np.ndarray:
        """For each row, a bound on the error of the difference of two float32 scores."""
        if sparse.issparse(rows):
            terms, longest = np.diff(rows.indptr), np.sqrt(self._lengths.max())
            length = np.sqrt(rows.power(2).sum(axis=1))
        else:
            centre, gain = self._frame
            centred = (rows - centre) * gain
            gaps = np.isnan(centred)
            terms = self.n_features * (2 if gaps.any() else 1)
            centred[gaps] = 0
            length = np.sqrt(np.einsum("ij,ij->i", centred, centred))
            longest = np.sqrt(-2.0 * self._weights[-1].min())
        return _EPSILON * (terms + 4) * (length * longest + longest**2 / 2) + 1e-35

    def _settle(self, rows: Any, rivals: np.ndarray, count: int) -> np.ndarray:
        row, unit = np.nonzero(rivals)
        order = np.lexsort((unit, self.squared_distances(rows, row, unit), row))
        first = np.searchsorted(row, np.arange(len(rivals)))
        return unit[order][first[:, None] + np.arange(count)]

    def squared_distances(self, rows: Any, row: np.ndarray, unit: np.ndarray) -> np.ndarray:
        """‖rows[row] - prototypes[unit]‖² in float64, over the features that are present."""
        squared = np.empty(len(row))
        if sparse.issparse(rows):
            for part in blocks(len(row), 4096):
                cells, owner = rows[row[part]].tocoo(), unit[part]
                terms = cells.data * (cells.data - 2 * self.prototypes[owner[cells.row], cells.col])
                squared[part] = np.bincount(cells.row, terms, len(owner)) + self._lengths[owner]
            return squared
        for part in blocks(len(row), _BLOCK_VALUES // 4 // self.n_features):
            difference = rows[row[part]]
            difference -= self.prototypes[unit[part]]
            total = np.einsum("ij,ij->i", difference, difference)
            if np.isnan(total).any():
                difference[np.isnan(difference)] = 0
                total = np.einsum("ij,ij->i", difference, difference)
            squared[part] = total
        return squared


def _best_scores(
    scores: np.ndarray, count: int, slack: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The best units of each row, the rows where another comes too close, and their rivals."""
    row = np.arange(len(scores))
    units = np.empty((len(scores), count), dtype=np.intp)
    sound = np.ones(len(scores), dtype=bool)
    for rank in range(count):
        best = units[:, rank] = scores.argmax(axis=1)
        last = scores[row, best]
        sound &= np.isfinite(last)
        scores[row, best] = -np.inf
    floor = last - slack
    doubtful = np.flatnonzero(~(sound & (scores[row, scores.argmax(axis=1)] < floor)))
    rivals = ~(scores[doubtful] < floor[doubtful, None]) | ~sound[doubtful, None]
    np.put_along_axis(rivals, units[doubtful], True, axis=1)
    return units, doubtful, rivals


def nearest_units(search: Search, matrix: Any, count: int, team: Workers) -> Nearest:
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

    team.total += shape[0]
    for done in team.map(fill, search.blocks(matrix)):
        team.advance(done)
    return result
