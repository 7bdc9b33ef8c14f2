"""A value for every unit, from its own labelled rows and from its neighbours."""

import numpy as np
from scipy import sparse

from somwidgets.core.mapping import Mapping
from somwidgets.core.search.nearest import Nearest
from somwidgets.core.trained import TrainedMap

#: A row's prediction blends the values of so many of its nearest units.
BLENDED_UNITS = 4
# What a unit's ties weigh together, on average, against its own labelled rows.
_BORROWED_ROWS = 1
# The part of that which goes to the lattice. It reaches the units that no row ties to another.
_LATTICE_SHARE = 0.05
_WEAKEST_TIE = 1e-4
_SHARPNESS = 4


def ties(mapping: Mapping) -> sparse.csr_array:
    """(units, units): how strongly two units borrow from each other.

    Mostly by CONN, the number of rows that have the two as their best units. Unlabelled rows count
    in it, so labels spread through a cluster and hardly across a gap.
    """
    grid, prototypes = mapping.som.grid_, mapping.som.trained.prototypes
    start, side = np.nonzero(grid.neighbors >= 0)
    end = grid.neighbors[start, side]
    squared = np.zeros(len(start))
    for each in np.unique(side):
        steps = prototypes[start[side == each]] - prototypes[end[side == each]]
        squared[side == each] = np.einsum("ij,ij->i", steps, steps)
    usual = np.median(squared[squared > 0]) if squared.any() else 1
    nearness = np.maximum(np.exp(-squared / usual), _WEAKEST_TIE)
    lattice = sparse.csr_array((nearness, (start, end)), (grid.n_units, grid.n_units))
    conn = mapping.tally.pairs + mapping.tally.pairs.T
    shares = ((lattice, _LATTICE_SHARE), (conn, 1 - _LATTICE_SHARE))
    first, second = (part * (share / (part.sum() or 1)) for part, share in shares)
    return (first + second) * (_BORROWED_ROWS * grid.n_units)


def borrowed_means(ties: sparse.csr_array, counts: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """(units, k): the v with v[i] = (sums[i] + Σ ties[i, j] v[j]) / (counts[i] + Σ ties[i, j])."""
    from scipy.sparse.linalg import splu

    system = sparse.csc_matrix(sparse.diags_array(counts + ties.sum(axis=1)) - ties)
    return splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(sums)


def blended(trained: TrainedMap, found: Nearest, values: np.ndarray) -> np.ndarray:
    """(rows, k): the nearest units' values, each weighted by (least distance / its own)⁴."""
    distances = found.distances.astype(float)
    if trained.space.metric == "cosine":
        distances = np.sqrt(distances)
    ratios = np.divide(
        distances[:, :1], distances, out=np.ones_like(distances), where=distances > 0
    )
    weights = ratios**_SHARPNESS
    weights /= weights.sum(axis=1, keepdims=True)
    parts = zip(found.units.T, weights.T, strict=True)
    return np.asarray(sum(values[units] * weight[:, None] for units, weight in parts))
