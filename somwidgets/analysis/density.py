"""The density of the data around each prototype: the P-matrix and the U*-matrix (Ultsch)."""

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import Targets, prototypes_of
from somwidgets.analysis.sampling import prepared_rows, some_of, stratified_rows
from somwidgets.analysis.u_matrix import u_matrix
from somwidgets.checks import check_positive
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.parallel import blocks

_PERCENTILE = 18
_RADIUS_ROWS = 1500
_BLOCK_VALUES = 1 << 18


def p_matrix(mapping: Mapping, radius: float | None = None) -> np.ndarray:
    """The number of rows within a radius of each prototype.

    Parameters
    ----------
    radius : float, optional
        In the map's scaled space. By default the 18th percentile of the distances between rows,
        taken from 1,500 of them.

    Returns
    -------
    ndarray of shape (units,)
        High where the data is dense.

    References
    ----------
    A. Ultsch, "Maps for the visualization of high-dimensional data spaces".
    """
    return density(mapping, radius, sample=len(check_mapping(mapping)))


def density(mapping: Mapping, radius: float | None = None, *, sample: int) -> np.ndarray:
    """The P-matrix, estimated from about ``sample`` rows where there are more."""
    som = check_mapping(mapping).som
    if radius is None:
        radius = pareto_radius(mapping)
    # A row at exactly the radius is inside, however the product rounds.
    reach = check_positive("radius", radius, or_zero=True) * (1 + 1e-10)
    targets = Targets(prototypes_of(som), centre=not sparse.issparse(mapping.samples.matrix))
    rows, weights = stratified_rows(mapping, sample)
    parts = blocks(len(rows), max(64, _BLOCK_VALUES // max(som.codebook_.shape)))

    def count(part: slice) -> np.ndarray:
        squared = targets.squares(prepared_rows(mapping, rows[part]))
        return weights[part] @ (som.trained.space.distance(squared) <= reach)

    counts = np.zeros(som.grid_.n_units)
    with som.trained.workers("P-matrix") as pool:
        pool.total += len(parts)
        for inside in pool.map(count, parts):
            counts += inside
            pool.advance(1)
    return counts


def pareto_radius(mapping: Mapping) -> float:
    """The 18th percentile of the distances between rows; 0 where there is no pair."""
    rows = prepared_rows(mapping, some_of(np.flatnonzero(mapping.mapped), _RADIUS_ROWS))
    if rows.shape[0] < 2:
        return 0.0
    pairs = np.tri(rows.shape[0], k=-1, dtype=bool)
    if not sparse.issparse(rows) and np.isnan(rows).any():
        # Two rows with no feature in common have no distance.
        present = (~np.isnan(rows)).astype(np.float32)
        pairs &= present @ present.T > 0
    distances = mapping.som.trained.space.distance(Targets(rows).squares(rows)[pairs])
    return float(np.percentile(distances, _PERCENTILE)) if distances.size else 0.0


def u_star_matrix(mapping: Mapping) -> np.ndarray:
    """The U-matrix, damped where the data is dense and raised where it is thin.

    Returns
    -------
    ndarray of shape (units,)
        U · ((P - mean P) / (mean P - max P) + 1), or U where P is the same everywhere.

    References
    ----------
    A. Ultsch, "U*-matrix: a tool to visualize clusters in high dimensional data".
    """
    return damped(u_matrix(check_mapping(mapping)), p_matrix(mapping))


def damped(heights: np.ndarray, densities: np.ndarray) -> np.ndarray:
    """The U*-matrix of a U-matrix and a P-matrix."""
    mean, top = densities.mean(), densities.max()
    return heights * (top - densities) / (top - mean) if top > densities.min() else heights
