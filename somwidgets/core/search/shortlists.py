"""A quicker, nearly exact winner search for long epochs.

The prototypes are grouped into about √units cells. A row finds its nearest cell, and is then
compared only with that cell's shortlist: the units inside it or near its walls. How near is
measured on some real rows, so data that this does not suit gets the full search instead.
"""

import math

import numpy as np

from somwidgets.core.search.cells import cell_centres, rows_by_cell, to_centres
from somwidgets.core.search.scores import DenseScores, best_columns, weights_for

#: The share of rows whose true winner must be on their shortlist. The rest get a close second.
RECALL = 0.995
# Sorting rows by cell costs about as much as this many multiply-adds a row.
_OVERHEAD = 5000
# Against fewer units, a product's cost is mostly that of reading the row.
_SHORTEST = 32


class Shortlists:
    def __init__(self, scores: DenseScores, centres: np.ndarray, units: list[np.ndarray]) -> None:
        """``centres`` are (cells, features), centred as the scores' points are."""
        self._scores, self._centres, self.units = scores, centres, units
        self._weights: dict[bool, list[np.ndarray]] = {}

    def winners(self, inputs: np.ndarray, has_gaps: bool) -> np.ndarray:
        if has_gaps not in self._weights:
            by_unit = np.ascontiguousarray(self._scores.weights(has_gaps).T)
            listed = [by_unit.take(units, axis=0).T for units in self.units]
            self._weights[has_gaps] = [*listed, weights_for(self._centres, has_gaps)]
        weights, winners = self._weights[has_gaps], np.empty(len(inputs), dtype=np.intp)
        for cell, rows in rows_by_cell(best_columns(inputs, weights[-1])):
            winners[rows] = self.units[cell][best_columns(inputs.take(rows, axis=0), weights[cell])]
        return winners


def _affordable(scores: DenseScores) -> float:
    """The longest that a row's shortlist can be, and still save time."""
    n_units, n_features = scores.points.shape
    return 0.6 * n_units - _OVERHEAD / (n_features + 8) - math.sqrt(n_units)


def has_room_for_shortlists(scores: DenseScores) -> bool:
    return _affordable(scores) >= max(2 * math.sqrt(len(scores.points)), _SHORTEST)


def shortlists_for(scores: DenseScores, inputs: np.ndarray, has_gaps: bool) -> Shortlists | None:
    """Shortlists that hold the winners of nearly all these inputs, if they save enough."""
    if not has_room_for_shortlists(scores):
        return None
    points = scores.points.astype(np.float32)
    centres = cell_centres(points)
    depth = _depth_outside(points, centres)
    cell = best_columns(inputs, weights_for(centres, has_gaps))
    winner = best_columns(inputs, scores.weights(has_gaps))
    listed = depth <= np.quantile(depth[winner, cell], RECALL, method="higher")
    listed[depth.argmin(axis=0), np.arange(len(centres))] = True
    if listed.sum(axis=0)[cell].mean() > _affordable(scores):
        return None
    return Shortlists(scores, centres, [np.flatnonzero(column) for column in listed.T])


def _depth_outside(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """(units, cells): how far a unit lies behind the wall between its own cell and another."""
    squared = to_centres(points, centres)
    own = squared.argmin(axis=1)
    apart = to_centres(centres, centres) + np.einsum("ij,ij->i", centres, centres)[:, None]
    gaps = np.sqrt(np.maximum(apart, 1e-30))[own]
    return (squared - squared.min(axis=1, keepdims=True)) / (2 * gaps)
