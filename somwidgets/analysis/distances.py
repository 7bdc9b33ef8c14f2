"""Squared distances in a map's space, with bounded memory."""

from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.som import SOM
from somwidgets.parallel import Workers, blocks

_BLOCK_VALUES = 1 << 17
# Below this share of the squared lengths, ‖a‖² + ‖b‖² - 2 a·b has lost half of its digits.
_CANCELLED = 1e-8
_LARGEST_GROUP = 12
_STRIP_POINTS = 256
#: So many values stay in cache for the passes of :func:`smallest`.
RANKED_VALUES = 1 << 18


def prototypes_of(som: SOM) -> np.ndarray:
    """(units, features): the codebook as distances see it, in float64."""
    return np.asarray(som.trained.prototypes, dtype=np.float64)


def paired_squares(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """‖points[start] - points[end]‖², pair by pair."""
    squared = np.empty(len(start))
    for part in blocks(len(start), _BLOCK_VALUES // points.shape[1]):
        difference = points[start[part]] - points[end[part]]
        squared[part] = np.einsum("ij,ij->i", difference, difference)
    return squared


def neighbor_distances(som: SOM) -> np.ndarray:
    """The distance from each prototype to those of ``grid.neighbors``; NaN where it has -1."""
    near = som.grid_.neighbors
    start, slot = np.nonzero(near > np.arange(len(near))[:, None])
    end = near[start, slot]
    distances = np.full(near.shape, np.nan)
    distances[start, slot] = som.trained.space.distance(
        paired_squares(prototypes_of(som), start, end)
    )
    distances[end, (near[end] == start[:, None]).argmax(axis=1)] = distances[start, slot]
    return distances


def smallest(values: np.ndarray, count: int) -> np.ndarray:
    """(rows, count): the columns of each row's least values, in order. Ties go to the first.

    So many values lie at or under the ``count``-th least of some groups' minima, and few more.
    That is several times quicker than to partition whole rows.
    """
    rows, width = values.shape
    size = min(max(width // (4 * count), 1), _LARGEST_GROUP)
    minima = values[:, : width - width % size].reshape(rows, size, -1).min(axis=1)
    bound = np.partition(minima, count - 1, axis=1)[:, count - 1 : count]
    # Scores that overflowed are NaN. They stay among the candidates, and sort last.
    row, column = np.divmod(np.flatnonzero(~(values > bound)), width)
    starts = np.searchsorted(row, np.arange(rows + 1))
    packed = np.full((rows, np.diff(starts).max()), np.nan, values.dtype)
    packed[row, np.arange(len(row)) - starts[row]] = values[row, column]
    return column[starts[:-1, None] + np.argsort(packed, axis=1, kind="stable")[:, :count]]


def nearest_others(points: np.ndarray, count: int, pool: Workers) -> tuple[np.ndarray, np.ndarray]:
    """(points, count) twice: the distances to each point's nearest others, and their numbers."""
    both = PointSet(points)
    right = np.ascontiguousarray(both.right.T)

    def of_block(part: slice) -> np.ndarray:
        squared = both.left[part] @ right
        np.fill_diagonal(squared[:, part], np.inf)
        return smallest(squared, count)

    nearest = np.vstack(list(pool.map(of_block, blocks(len(points), RANKED_VALUES // len(points)))))
    squared = paired_squares(points, np.arange(len(points)).repeat(count), nearest.ravel())
    return np.sqrt(squared).reshape(nearest.shape), nearest


class PointSet:
    """Complete, dense points, ready for exact distances between stacks of them by products."""

    def __init__(self, points: np.ndarray) -> None:
        self.points = points
        centred = points - points.mean(axis=0)
        lengths = np.einsum("ij,ij->i", centred, centred)
        ones = np.ones(len(points))
        self.left = np.column_stack([centred, lengths, ones])
        self.right = np.column_stack([centred, ones, lengths])
        self.right[:, :-2] *= -2
        self._floor = _CANCELLED * lengths.max()

    def squares(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """(..., a, b): between the points numbered (..., a) and those numbered (..., b)."""
        squared = self.left[start] @ self.right[end].swapaxes(-1, -2)
        if squared.min() < self._floor:
            *stack, first, second = np.unravel_index(
                np.flatnonzero(squared < self._floor), squared.shape
            )
            exact = paired_squares(self.points, start[*stack, first], end[*stack, second])
            squared[*stack, first, second] = exact
        return squared


class PairTable:
    """As a PointSet, with all pairs worked out at once: quicker for a few wide points."""

    def __init__(self, points: PointSet, pool: Workers) -> None:
        everyone = np.arange(len(points.points))
        strips = pool.map(
            lambda part: points.squares(everyone[part], everyone[part.start :]),
            parts := blocks(len(everyone), _STRIP_POINTS),
        )
        self._table = np.empty((len(everyone), len(everyone)))
        for part, strip in zip(parts, strips, strict=True):
            self._table[part, part.start :], self._table[part.start :, part] = strip, strip.T

    def squares(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return self._table[start[..., None], end[..., None, :]]


class Targets:
    """Prepared rows or prototypes to measure other rows against. Either may be sparse.

    A distance counts the features that both sides have, as the winner search does.
    """

    def __init__(self, points: Any, *, centre: bool = True) -> None:
        self._centre, self._present = None, None
        if sparse.issparse(points):
            self._columns, self.lengths = points.T.tocsr(), points.power(2).sum(axis=1)
            return
        present = ~np.isnan(points)
        if centre:
            # The median leaves whole numbers whole, so that their ties stay ties.
            probe = points[:: max(1, len(points) // 100)]
            middle = (~np.isnan(probe)).sum(axis=0, keepdims=True) // 2
            self._centre = np.nan_to_num(np.take_along_axis(np.sort(probe, axis=0), middle, 0))
            points = points - self._centre
        if not present.all():
            points, self._present = np.where(present, points, 0), present.T.astype(float)
        self._columns = np.ascontiguousarray(points.T)
        self.lengths = np.einsum("ij,ij->i", points, points)

    def squares(self, rows: Any) -> np.ndarray:
        """(rows, targets). Sparse rows need sparse targets, or ``centre=False``."""
        own, theirs = None, self.lengths
        if sparse.issparse(rows):
            own = rows.power(2).sum(axis=1)[:, None]
        else:
            rows = rows if self._centre is None else rows - self._centre
            gaps = np.isnan(rows)
            if gaps.any():
                rows, theirs = np.where(gaps, 0, rows), ~gaps @ self._columns**2
            if self._present is None:
                own = np.einsum("ij,ij->i", rows, rows)[:, None]
            else:
                own = rows**2 @ self._present
        squared = (-2 * rows) @ self._columns
        squared = squared.toarray() if sparse.issparse(squared) else squared
        squared += own
        squared += theirs
        return np.maximum(squared, 0, out=squared)

    def scaled_squares(self, rows: Any) -> np.ndarray:
        """As :meth:`squares`, scaled up from the shared features to all; infinite with none."""
        squared = self.squares(rows)
        if sparse.issparse(rows) or (self._present is None and not np.isnan(rows).any()):
            return squared
        present = ~np.isnan(rows)
        if self._present is None:
            shared = present.sum(axis=1, keepdims=True)
        else:
            shared = present @ self._present
        return np.where(shared > 0, squared * (rows.shape[1] / np.maximum(shared, 1)), np.inf)
