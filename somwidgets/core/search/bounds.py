"""An exact search that skips far units, by the triangle inequality.

A row that lies r from its cell's centre is at least d - r from a unit that lies d from it. So the
row is compared with the units nearest to that centre, and the others get a score that none of
them can exceed. Where that is too high to rule them out, the caller compares them all.
"""

import math

import numpy as np

from somwidgets.core.search.cells import cell_centres, rows_by_cell, to_centres
from somwidgets.core.search.scores import (
    RANKED_SCORES,
    DenseScores,
    best_scores,
    chunks,
    weights_for,
)

_LEAST_UNITS = 400
_LEAST_ROWS_PER_CELL = 40
# A row's units are seldom further from it than its cell's centre is. So it needs those within
# twice that of the centre, and a cell's rows get the units that this share of them needs.
_SERVED = 0.97
_LEAST_PER_RANK = 8
# With more of the units to compare, sorting the rows by cell does not pay.
_MOST_COMPARED = 0.55


def bounds_can_pay(n_rows: int, n_units: int) -> bool:
    return n_units >= _LEAST_UNITS and n_rows >= _LEAST_ROWS_PER_CELL * math.sqrt(n_units)


class Bounds:
    def __init__(self, scores: DenseScores) -> None:
        points = scores.points.astype(np.float64, copy=False)
        centres = cell_centres(points)
        squared = to_centres(points, centres).T + np.einsum("ij,ij->i", points, points)
        self._scores, self._centres = scores, weights_for(centres, False)
        #: (cells, units) twice: the units by their distance from the centre, and that distance.
        self._units = np.argsort(squared, axis=1).astype(np.int32)
        self._reach = np.sqrt(np.maximum(np.take_along_axis(squared, self._units, 1), 0))

    def best(self, inputs: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray] | None:
        """As ``best_scores`` for inputs with no gaps, or None where too few units can be skipped.

        The last score is raised to one that no skipped unit exceeds.
        """
        squared = self._scores.squared_lengths(inputs)
        margin = self._scores.slack(inputs.shape[1], squared) + self._scores.rounding * squared
        (cell,), (score,) = best_scores(chunks(inputs, self._centres), len(inputs), 1)
        radius = np.sqrt(np.maximum(squared - 2 * score, 0) + 2 * margin)
        if not np.isfinite(radius).all():
            return None
        n_units, lists = self._units.shape[1], []
        for at, rows in rows_by_cell(cell):
            rank = int(_SERVED * len(rows))
            wanted = 2 * np.partition(radius[rows], rank)[rank]
            size = max(int(np.searchsorted(self._reach[at], wanted)), _LEAST_PER_RANK * count)
            lists.append((at, rows, min(size, n_units)))
        if sum(len(rows) * size for _, rows, size in lists) > _MOST_COMPARED * n_units * len(
            inputs
        ):
            return None

        units = np.empty((count, len(inputs)), dtype=np.intp)
        best = np.empty((count, len(inputs)), dtype=np.float32)
        skipped_from, weights = np.full(len(self._units), np.inf), self._scores.weights(False)
        for at, rows, size in lists:
            listed = self._units[at, :size]
            parts = chunks(inputs.take(rows, axis=0), weights.take(listed, axis=1), RANKED_SCORES)
            places, best[:, rows] = best_scores(parts, len(rows), count)
            units[:, rows] = listed[places]
            if size < n_units:
                skipped_from[at] = self._reach[at, size]
        least_distance = np.maximum(skipped_from[cell] - radius, 0)
        best[-1] = np.maximum(best[-1], (squared - least_distance**2) / 2 + margin)
        return units, best
