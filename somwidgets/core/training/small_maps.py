"""Freeing a small map that has left some units between groups, and two groups on one unit."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.grid import Grid
from somwidgets.core.training.initial import fill_gaps

#: Up to so many units, one that is wasted costs much.
MOST_UNITS = 20
#: Below this radius a unit's neighbours hardly pull it.
LOOSE_RADIUS = 0.33

_STARTS, _LLOYD_ROUNDS = 3, 4
_MOST_VALUES, _LEAST_ROWS_PER_UNIT = 1 << 19, 20
# As a share of the map's own error. A smaller gain is not worth the risk to its order.
_CLEARLY_BETTER = 0.9
# A swap must lower the topographic error by this many times what it adds to the distance
# between neighbours, as a share of the distance between any two units.
_STRETCH_COST = 1


def freed(
    codebook: np.ndarray, grid: Grid, rows: Any, rng: np.random.Generator, residual: float = 0
) -> np.ndarray:
    """The codebook, or k-means' centres in lattice order if they fit prepared rows much better.

    Where the rows are projections, ``residual`` is the squared distance that they leave out.
    """
    from sklearn.cluster import kmeans_plusplus

    if sparse.issparse(rows):
        return codebook
    most = max(_MOST_VALUES // rows.shape[1], _LEAST_ROWS_PER_UNIT * grid.n_units)
    rows = fill_gaps(rows)
    # In an order of their own, so that shuffling the data does not change the map.
    rows = rows[np.argsort(rows @ np.cos(np.arange(rows.shape[1])), kind="stable")]
    rows = rows[:: max(1, len(rows) // most)]
    if len(rows) < 2 * grid.n_units:
        return codebook
    mean = rows.mean(axis=0)
    rows, own = rows - mean, codebook - mean
    seeds = rng.integers(2**31, size=_STARTS)
    starts = (kmeans_plusplus(rows, grid.n_units, random_state=seed)[0] for seed in seeds)
    error, centres = min(
        (_lloyd(rows, start, residual) for start in starts), key=lambda fit: fit[0]
    )
    if error >= _CLEARLY_BETTER * _lloyd(rows, own, residual)[0]:
        return codebook
    return _in_lattice_order(centres, own, grid, rows) + mean


def _squared_distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    lengths = (points**2).sum(axis=1)[:, None] + (others**2).sum(axis=1)
    return np.maximum(lengths - 2 * points @ others.T, 0)


def _lloyd(rows: np.ndarray, centres: np.ndarray, residual: float) -> tuple[float, np.ndarray]:
    """The quantisation error and the centres after some rounds of k-means."""
    for _ in range(_LLOYD_ROUNDS):
        members = _squared_distances(rows, centres).argmin(axis=1) == np.c_[: len(centres)]
        sizes = members.sum(axis=1, keepdims=True)
        centres = np.where(sizes > 0, members @ rows / np.maximum(sizes, 1), centres)
    return float(np.sqrt(_squared_distances(rows, centres).min(axis=1) + residual).mean()), centres


def _in_lattice_order(
    centres: np.ndarray, codebook: np.ndarray, grid: Grid, rows: np.ndarray
) -> np.ndarray:
    """Each centre takes a unit near it. Then pairs swap while that brings neighbours closer.

    Last they swap while that lowers the topographic error, and keeps neighbours about as close.
    """
    from scipy.optimize import linear_sum_assignment

    units = np.arange(grid.n_units)
    first, second = np.nonzero(grid.steps(units[:, None], units) == 1)
    apart, shared = np.sqrt(_squared_distances(centres, centres)), np.zeros((grid.n_units,) * 2)
    np.add.at(shared, tuple(_squared_distances(rows, centres).argsort(axis=1)[:, :2].T), 1)

    def length(order: np.ndarray) -> float:
        return float(apart[order[first], order[second]].sum())

    def torn(order: np.ndarray) -> float:
        error = 1 - shared[order[first], order[second]].sum() / len(rows)
        return float(error + _STRETCH_COST * length(order) / apart.mean() / len(first))

    order = linear_sum_assignment(_squared_distances(codebook, centres))[1]
    return centres[_swapped_to_lower(torn, _swapped_to_lower(length, order))]


def _swapped_to_lower(cost: Callable[[np.ndarray], float], order: np.ndarray) -> np.ndarray:
    least, improved = cost(order), True
    while improved:
        improved = False
        for pair in map(list, combinations(range(len(order)), 2)):
            swapped = order.copy()
            swapped[pair] = order[pair[::-1]]
            if (found := cost(swapped)) < least * (1 - 1e-9):
                order, least, improved = swapped, found, True
    return order
