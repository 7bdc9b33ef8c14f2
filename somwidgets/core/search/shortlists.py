"""A quicker, nearly exact winner search for long epochs.

The prototypes are grouped into about √units cells. A row finds its nearest cell, and is then
compared only with that cell's shortlist: the units inside it or near its walls. How near is
measured on some real rows, so data that this does not suit gets the full search instead.
"""

import math
from dataclasses import dataclass

import numpy as np

from somwidgets.core.search.scores import DenseScores, best_columns, weights_for

#: The share of rows whose true winner must be on their shortlist. The rest get a close second.
RECALL = 0.995
# Sorting rows by cell costs about as much as this many multiply-adds a row.
_OVERHEAD = 5000
_LLOYD_ROUNDS = 2
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Shortlists:
    #: (cells, features), centred as the scores' points are.
    centres: np.ndarray
    units: list[np.ndarray]

    def winners(self, scores: DenseScores, rows: np.ndarray) -> np.ndarray:
        inputs, has_gaps = scores.inputs(rows)
        weights = scores.weights(has_gaps)
        cell = best_columns(inputs, weights_for(self.centres, has_gaps)).astype(np.int16)
        order = np.argsort(cell, kind="stable")
        ends = np.cumsum(np.bincount(cell, minlength=len(self.units)))
        winners = np.empty(len(rows), dtype=np.intp)
        for units, members in zip(self.units, np.split(order, ends[:-1]), strict=True):
            if len(members):
                best = best_columns(inputs.take(members, axis=0), weights.take(units, axis=1))
                winners[members] = units[best]
        return winners


def shortlists_for(scores: DenseScores, probe: np.ndarray) -> Shortlists | None:
    """Shortlists that hold the winners of nearly all ``probe`` rows, if they save enough."""
    n_units, n_features = scores.points.shape
    affordable = 0.6 * n_units - _OVERHEAD / (n_features + 8) - math.sqrt(n_units)
    if affordable < 2 * math.sqrt(n_units):
        return None
    centres = _cell_centres(scores.points, round(math.sqrt(n_units)))
    depth = _depth_outside(scores.points, centres)
    inputs, has_gaps = scores.inputs(probe)
    cell = best_columns(inputs, weights_for(centres, has_gaps))
    winner = best_columns(inputs, scores.weights(has_gaps))
    listed = depth <= np.quantile(depth[winner, cell], RECALL, method="higher")
    listed[depth.argmin(axis=0), np.arange(len(centres))] = True
    if listed.sum(axis=0)[cell].mean() > affordable:
        return None
    return Shortlists(centres, [np.flatnonzero(column) for column in listed.T])


def _squared_distances(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Each point's own squared length is left out: it is the same for all centres."""
    return np.einsum("ij,ij->i", centres, centres) - 2 * points @ centres.T


def _cell_centres(points: np.ndarray, count: int) -> np.ndarray:
    # Even steps along the rows and golden ones within them spread the first centres over the map.
    starts = (np.arange(count) + np.arange(count) * _GOLDEN % 1) * len(points) / count
    centres = points[starts.astype(int)]
    for _ in range(_LLOYD_ROUNDS):
        members = _squared_distances(points, centres).argmin(axis=1) == np.c_[: len(centres)]
        members = members[members.any(axis=1)]
        centres = members @ points / members.sum(axis=1, keepdims=True)
    return centres


def _depth_outside(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """(units, cells): how far a unit lies behind the wall between its own cell and another."""
    squared = _squared_distances(points, centres)
    own = squared.argmin(axis=1)
    apart = _squared_distances(centres, centres) + np.einsum("ij,ij->i", centres, centres)[:, None]
    gaps = np.sqrt(np.maximum(apart, 1e-300))[own]
    return (squared - squared.min(axis=1, keepdims=True)) / (2 * gaps)
