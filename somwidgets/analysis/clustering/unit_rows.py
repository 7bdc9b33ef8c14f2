"""A small, dense, weighted sample of a mapping's rows that leaves out no rare unit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.mapping import Mapping
from somwidgets.parallel import blocks

_ROWS = 20_000
_LEAST_PER_UNIT = 16
_MOST_AXES = 20
_AXIS_ROWS = 4000
_BLOCK_VALUES = 1 << 22
_FEWEST_LEVELS = 5
# Not a seed that people choose: noise from the stream that made the data would follow the data.
_SEED = 0x9E3779B97F4A7C15


@dataclass(frozen=True)
class UnitRows:
    """Rows in groups. Every group has at least one."""

    #: (rows, axes), centred, with no missing values.
    points: np.ndarray
    #: (rows,): numbers from 0.
    groups: np.ndarray
    #: (rows,): how many samples each row stands for.
    weights: np.ndarray

    def regrouped(self, groups: np.ndarray, most: int) -> "UnitRows":
        """With old group g in ``groups[g]``, and at most ``most`` rows in each."""
        new = groups[self.groups]
        kept = _at_most(new, most)
        gain = np.bincount(new, self.weights) / np.bincount(new[kept], self.weights[kept])
        return UnitRows(self.points[kept], new[kept], self.weights[kept] * gain[new[kept]])


def unit_rows(mapping: Mapping, live: np.ndarray) -> UnitRows:
    """Rows of each of the ``live`` units, whose places in ``live`` are the groups."""
    som, matrix = mapping.som, mapping.samples.matrix
    prototypes = som.trained.prototypes
    rows = np.flatnonzero(mapping.mapped)
    rows = rows[_at_most(mapping.bmu[rows], max(_LEAST_PER_UNIT, _ROWS // len(live)))]

    def complete(chosen: np.ndarray) -> Any:
        values = som.trained.space.prepare(matrix[chosen])
        if not sparse.issparse(values):
            row, feature = np.nonzero(np.isnan(values))
            values[row, feature] = prototypes[mapping.bmu[chosen[row]], feature]
        return values

    # Out of core, a unit can have hits but no row in memory. Its prototype stands in.
    unseen = np.setdiff1d(live, mapping.bmu[rows])
    if matrix.shape[1] <= _MOST_AXES:
        values = complete(rows)
        parts = [values.toarray() if sparse.issparse(values) else values, prototypes[unseen]]
        points = _unrounded(np.vstack(parts))
    else:
        most = _AXIS_ROWS if sparse.issparse(matrix) else 4 * _BLOCK_VALUES // matrix.shape[1]
        axes = _principal_axes(complete(rows[:: -(-len(rows) // np.clip(most, 100, _AXIS_ROWS))]))
        slices = blocks(len(rows), _BLOCK_VALUES // matrix.shape[1])
        points = np.vstack(
            [*(complete(rows[at]) @ axes for at in slices), prototypes[unseen] @ axes]
        )
    groups = np.searchsorted(live, np.r_[mapping.bmu[rows], unseen])
    points -= points.mean(axis=0)
    points /= np.abs(points).max() or 1
    return UnitRows(points, np.asarray(groups), (mapping.hits[live] / np.bincount(groups))[groups])


def _at_most(groups: np.ndarray, most: int) -> np.ndarray:
    """The sorted places of up to ``most`` members of each group, drawn with a fixed seed."""
    shuffled = np.random.default_rng(_SEED).permutation(len(groups))
    order = shuffled[np.argsort(groups[shuffled], kind="stable")]
    counts = np.bincount(groups)
    place = np.arange(len(groups)) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.sort(order[place < most])


def _principal_axes(values: Any) -> np.ndarray:
    """(features, axes). Sparse rows are not centred, which costs one axis."""
    from sklearn.utils.extmath import randomized_svd

    centred = values if sparse.issparse(values) else values - values.mean(axis=0)
    return randomized_svd(centred, min(_MOST_AXES, *values.shape), n_iter=4, random_state=0)[2].T


def _unrounded(points: np.ndarray) -> np.ndarray:
    """Spread counts and ratings over their step, so that the gaps between them are no valleys."""
    rng = np.random.default_rng(_SEED)
    for column in points.T:
        steps = np.diff(np.unique(column))
        if len(steps) + 1 >= _FEWEST_LEVELS and np.median(steps) < 1.01 * steps.min():
            column += rng.uniform(-0.5, 0.5, len(column)) * steps.min()
    return points
