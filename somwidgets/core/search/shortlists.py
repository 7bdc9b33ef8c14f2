"""A quicker, nearly exact winner search for long epochs.

The prototypes are grouped into about √units cells. A row finds its nearest cell, and is then
compared only with that cell's shortlist: the units inside it or near its walls. How near is
measured on some real rows, so data that this does not suit gets the full search instead.
"""

import math
from dataclasses import dataclass

import numpy as np

from somwidgets.core.search.cells import cell_centres, rows_by_cell, to_centres
from somwidgets.core.search.scores import DenseScores, best_columns, weights_for

#: The share of rows whose true winner must be on their shortlist. The rest get a close second.
RECALL = 0.995
# Sorting rows by cell costs about as much as this many multiply-adds a row.
_OVERHEAD = 5000


@dataclass(frozen=True)
class Shortlists:
    #: (cells, features), centred as the scores' points are.
    centres: np.ndarray
    units: list[np.ndarray]

    def winners(self, scores: DenseScores, rows: np.ndarray) -> np.ndarray:
        inputs, has_gaps = scores.inputs(rows)
        weights = scores.weights(has_gaps)
        winners = np.empty(len(rows), dtype=np.intp)
        for cell, members in rows_by_cell(
            best_columns(inputs, weights_for(self.centres, has_gaps))
        ):
            units = self.units[cell]
            best = best_columns(inputs.take(members, axis=0), weights.take(units, axis=1))
            winners[members] = units[best]
        return winners


def shortlists_for(scores: DenseScores, probe: np.ndarray) -> Shortlists | None:
    """Shortlists that hold the winners of nearly all ``probe`` rows, if they save enough."""
    n_units, n_features = scores.points.shape
    affordable = 0.6 * n_units - _OVERHEAD / (n_features + 8) - math.sqrt(n_units)
    if affordable < 2 * math.sqrt(n_units):
        return None
    centres = cell_centres(scores.points)
    depth = _depth_outside(scores.points, centres)
    inputs, has_gaps = scores.inputs(probe)
    cell = best_columns(inputs, weights_for(centres, has_gaps))
    winner = best_columns(inputs, scores.weights(has_gaps))
    listed = depth <= np.quantile(depth[winner, cell], RECALL, method="higher")
    listed[depth.argmin(axis=0), np.arange(len(centres))] = True
    if listed.sum(axis=0)[cell].mean() > affordable:
        return None
    return Shortlists(centres, [np.flatnonzero(column) for column in listed.T])


def _depth_outside(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """(units, cells): how far a unit lies behind the wall between its own cell and another."""
    squared = to_centres(points, centres)
    own = squared.argmin(axis=1)
    apart = to_centres(centres, centres) + np.einsum("ij,ij->i", centres, centres)[:, None]
    gaps = np.sqrt(np.maximum(apart, 1e-300))[own]
    return (squared - squared.min(axis=1, keepdims=True)) / (2 * gaps)
