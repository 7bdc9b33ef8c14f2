"""Training a map that is to predict."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from somwidgets.core.som import SOM
from somwidgets.core.training.batch import default_radii
from somwidgets.core.training.config import TrainingConfig
from somwidgets.data.row_weights import as_repeats
from somwidgets.data.samples import Samples

# A map for looking at ends wider, which keeps neighbours together but blurs the classes' borders.
_END_RADIUS = 0.35
_FEW_ROWS = 1000


def closely_fitted(som: SOM, samples: Samples) -> SOM:
    repeats = np.ones(len(samples)) if samples.weights is None else as_repeats(samples.weights)
    n_rows = round(repeats.sum())
    grid = TrainingConfig.of(som).grid_for(n_rows)
    start, end = default_radii(grid, n_rows)
    if som.radius is None and end > _END_RADIUS:
        som.radius = (start, _END_RADIUS)
    if len(samples) <= _FEW_ROWS and not sparse.issparse(samples.matrix):
        distinct = _distinct_rows(samples, repeats)
        # Spare units lie on top of each other, and rounding decides between them. So the rows get
        # one order and one way of being counted, and the same data always gives the same answers.
        if len(distinct) < grid.n_units:
            samples = distinct
    return som.fit(samples)


def _distinct_rows(samples: Samples, repeats: np.ndarray) -> Samples:
    rows = np.flatnonzero(repeats)
    _, first, same = np.unique(samples.matrix[rows], return_index=True, return_inverse=True, axis=0)
    return replace(samples.subset(rows[first]), weights=np.bincount(same.ravel(), repeats[rows]))
