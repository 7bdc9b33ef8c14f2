"""Where a map starts."""

from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.grid import Grid

STARTS = ("pca", "random")


def principal_plane(rows: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, the first two principal axes (2, features) and the deviations along them.

    Subspace iteration centres implicitly, so sparse rows stay sparse.
    """
    count, features = rows.shape
    mean = np.asarray(rows.mean(axis=0)).ravel()
    centred, shift = (rows, mean) if sparse.issparse(rows) else (rows - mean, np.zeros(features))
    basis = np.random.default_rng(0).normal(size=(features, min(features, 10)))
    for _ in range(1 if features <= 10 else 6):
        projected = centred @ basis - shift @ basis
        basis = np.linalg.qr(centred.T @ projected - np.outer(shift, projected.sum(axis=0)))[0]
    projected = centred @ basis - shift @ basis
    variances, rotation = np.linalg.eigh(projected.T @ projected / count)
    axes, deviations = np.zeros((2, features)), np.zeros(2)
    for rank in range(min(2, features)):
        axis = basis @ rotation[:, -1 - rank]
        # An axis has no sign of its own; fixing one keeps the map from flipping between runs.
        axes[rank] = axis * np.sign(axis[np.abs(axis).argmax()])
        deviations[rank] = np.sqrt(max(variances[-1 - rank], 0))
    return mean, axes, deviations


def fill_gaps(rows: Any) -> Any:
    """Prepared rows with each missing value replaced by its feature's mean."""
    if sparse.issparse(rows):
        return rows
    gaps = np.isnan(rows)
    if not gaps.any():
        return rows
    return np.where(gaps, np.nansum(rows, axis=0) / np.maximum((~gaps).sum(axis=0), 1), rows)


def initial_codebook(grid: Grid, rows: Any, start: str, rng: np.random.Generator) -> np.ndarray:
    """Prototypes on the principal plane of prepared rows, or at randomly drawn rows."""
    rows = fill_gaps(rows)
    # A sparse map can have 100,000 features, and needs no more precision than it is searched in.
    dtype = np.float32 if sparse.issparse(rows) else np.float64
    if start == "random":
        drawn = rows[rng.integers(rows.shape[0], size=grid.n_units)].astype(dtype)
        return drawn.toarray() if sparse.issparse(drawn) else drawn
    mean, axes, deviations = principal_plane(rows)
    places = grid.positions - grid.positions.mean(axis=0)
    extent = np.abs(places).max(axis=0)
    places = places / np.where(extent > 0, extent, 1)
    if extent[1] > extent[0]:
        places = places[:, ::-1]
    codebook = (places * 1.5 * deviations).astype(dtype) @ axes.astype(dtype)
    codebook += mean.astype(dtype)
    return codebook
