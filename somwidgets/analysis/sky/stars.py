"""Where each row stands in the sky (Latif and Mayer)."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import neighbor_distances, prototypes_of
from somwidgets.analysis.sampling import prepared_rows
from somwidgets.analysis.sky.gathering import Progress, gathered
from somwidgets.analysis.sky.repulsion import distinct, filled, repelled
from somwidgets.checks import check_choice, check_flag, check_positive
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.parallel import blocks

PLACEMENTS = ("forces", "smooth", "neighbors")
DEFAULT_PULL = 0.25

_BLOCK_ROWS = 1 << 14
_BLOCK_VALUES = 1 << 21
_STRETCH_ROWS = 1 << 20
_NARROWEST = np.finfo(float).tiny


def star_positions(
    mapping: Mapping, pull: float = DEFAULT_PULL, repel: bool = True, placement: str = "forces"
) -> np.ndarray:
    """Each row's place on the map: its unit's, shifted towards the other units that it is like.

    Parameters
    ----------
    pull : float
        The paper's λ, in cells. It scales every shift; at 0 each star is on its unit.
    repel : bool
        Whether stars that overlap move a little apart, so that no two coincide. With
        "neighbors" they always do.
    placement : "forces", "smooth" or "neighbors"
        "forces" is the paper's pull of the next two or three nearest units. "smooth" is the mean
        position of the winner and its lattice neighbours, weighted by their nearness to the row.
        "neighbors" gathers the stars of rows that are each other's nearest, by t-SNE's forces. At
        the default pull each stays within one cell of its unit. It takes about a second for
        20,000 rows.

    Returns
    -------
    ndarray of shape (rows, 2)
        x and y, or NaN for a row with no values. Stars do not wrap round a toroid.

    References
    ----------
    K. Latif and R. Mayer, "Sky-Metaphor Visualisation for Self-Organising Maps".
    """
    pull = check_positive("pull", pull, or_zero=True)
    offsets = star_offsets(mapping, placement, repel)
    return mapping.som.grid_.positions[mapping.bmu] + pull * offsets


def star_offsets(
    mapping: Mapping,
    placement: str = "forces",
    repel: bool = True,
    progress: Progress | None = None,
) -> np.ndarray:
    """(rows, 2): each star's shift from its unit at a pull of 1; NaN for a row with no values."""
    check_mapping(mapping)
    check_choice("placement", placement, PLACEMENTS)
    check_flag("repel", repel)
    rows = np.flatnonzero(mapping.mapped)
    offsets = np.full((len(mapping), 2), np.nan)
    if len(rows):
        found = (_forces if placement == "forces" else _smooth)(mapping, rows)
        grid, units = mapping.som.grid_, mapping.bmu[rows]
        if repel and placement == "smooth":
            found = filled(grid, units, found * DEFAULT_PULL) / DEFAULT_PULL
        if repel or placement == "neighbors":
            found = repelled(grid, units, found * DEFAULT_PULL) / DEFAULT_PULL
        if placement == "neighbors":
            shifts = gathered(mapping, found * DEFAULT_PULL, progress)
            found = distinct(units, shifts, np.random.default_rng(0)) / DEFAULT_PULL
        offsets[rows] = found
    return offsets


def _forces(mapping: Mapping, rows: np.ndarray) -> np.ndarray:
    grid, nearest = mapping.som.grid_, mapping.nearest(4)

    def place(part: slice) -> np.ndarray:
        units, distances = nearest.units[rows[part]].T, nearest.distances[rows[part]].T
        force = np.ones(distances[1:].shape)
        np.divide(distances[0], distances[1:], out=force, where=distances[1:] > 0)  # equation 1
        delta = grid.offsets(units[0], units[1:])
        if len(force) == 3:
            # U₄ joins only where U₂ and U₃ lie on one axis with U₁.
            level = (delta[0] == 0) & (delta[1] == 0)
            force[2] *= level[:, 0] | level[:, 1]
        squares = delta**2
        if grid.lattice == "hex":
            squares = squares[..., :1] + squares[..., 1:]
        # Δ / Δ² is 1 / Δ, and 0 where Δ is 0.
        return (force[..., None] * delta / np.maximum(squares, 0.5)).sum(axis=0)

    with mapping.som.trained.workers("Stars") as pool:
        return np.concatenate(list(pool.map(place, blocks(len(rows), _BLOCK_ROWS))))


def _smooth(mapping: Mapping, rows: np.ndarray) -> np.ndarray:
    som = mapping.som
    grid, prototypes = som.grid_, prototypes_of(som)
    if grid.n_units == 1:
        return np.zeros((len(rows), 2))
    own = np.arange(grid.n_units)[:, None]
    near = np.where(grid.neighbors >= 0, grid.neighbors, own)
    # (units, 3, neighbours): x, y, and 1 for a neighbour that exists, to add up the weights.
    steps = np.dstack([grid.offsets(own, near), grid.neighbors >= 0]).swapaxes(1, 2)
    width = np.maximum(0.5 * np.nanmedian(neighbor_distances(som), axis=1) ** 2, _NARROWEST)

    # Rows of one unit are taken together, but from one stretch of a file at a time.
    keys = mapping.bmu[rows].astype(np.int16 if grid.n_units < 2**15 else np.int32)
    stretches = blocks(len(rows), _STRETCH_ROWS)
    order = np.concatenate([at.start + np.argsort(keys[at], kind="stable") for at in stretches])
    offsets = np.empty((len(rows), 2))

    def place(part: slice) -> int:
        chosen, units = rows[order[part]], keys[order[part]]
        edges = [0, *(np.flatnonzero(np.diff(units)) + 1).tolist(), len(units)]
        runs = [(int(units[start]), slice(start, end)) for start, end in pairwise(edges)]
        excess = _further(prepared_rows(mapping, chosen), runs, prototypes, near)
        if som.trained.space.metric == "cosine":
            excess *= mapping.errors[chosen, None] + excess / 4  # (error + excess / 2)² - error²
        with np.errstate(over="ignore"):
            weights = np.exp(np.maximum(excess, 0, out=excess) / -width[units, None])
        sums = np.hstack([steps[unit] @ weights[run].T for unit, run in runs])
        # The winner has the weight 1 and no offset.
        offsets[order[part]] = (sums[:2] / (1 + sums[2])).T
        return len(units)

    is_sparse = sparse.issparse(mapping.samples.matrix) and som.trained.space.offset is None
    most = _BLOCK_ROWS if is_sparse else min(_BLOCK_ROWS, _BLOCK_VALUES // prototypes.shape[1])
    parts = blocks(len(rows), most)
    with som.trained.workers("Stars") as pool:
        pool.total += len(rows)
        for done in pool.map(place, parts):
            pool.advance(done)
    return offsets / DEFAULT_PULL


def _further(
    rows: Any, runs: list[tuple[int, slice]], prototypes: np.ndarray, near: np.ndarray
) -> np.ndarray:
    """(rows, neighbours): by how much a squared distance exceeds that to the row's own unit.

    For a unit at w with a neighbour at w + δ that is ‖δ‖² - 2 (x - w)·δ, over the features that
    x has. Each run is a unit and its rows.
    """
    excess = np.empty((rows.shape[0], near.shape[1]))
    is_sparse = sparse.issparse(rows)
    present = None if is_sparse or not np.isnan(rows.min()) else ~np.isnan(rows)
    for unit, run in runs:
        winner = prototypes[unit]
        delta = (prototypes.take(near[unit], axis=0) - winner).T
        if is_sparse:
            along = rows[run] @ delta - winner @ delta
        else:
            apart = rows[run] - winner
            along = (apart if present is None else np.nan_to_num(apart)) @ delta
        squares = np.vecdot(delta.T, delta.T) if present is None else present[run] @ delta**2
        excess[run] = squares - 2 * along
    return excess
