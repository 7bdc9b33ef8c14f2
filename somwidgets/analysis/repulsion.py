"""Moving overlapping stars a little apart. All lengths are in cells."""

import numpy as np
import pandas as pd

from somwidgets.core.grid import Grid

#: No star moves further than this.
LONGEST_MOVE = 0.25

# Stars in one square of this side are a crowd, and each of them adds this much scatter.
_CROWD_SIDE = 1 / 12
_SCATTER_A_STAR = 0.035
# Among more stars than this nobody sees one overlap, and scattering is enough.
_MOST_PUSHED = 30_000
_PUSHES = 4
_WIDEST_GAP = 0.12


def repelled(grid: Grid, units: np.ndarray, shifts: np.ndarray, scatter: float) -> np.ndarray:
    """(stars, 2): the shifts from the stars' units, changed so that no two stars coincide.

    Crowds scatter by a seeded normal draw that widens with their size, up to the deviation
    ``scatter``. Stars that still touch then push each other apart. A lone star stays put.
    """
    rng = np.random.default_rng(0)
    homes = grid.positions[units]
    places = homes + shifts
    deviation = np.minimum(_SCATTER_A_STAR * np.sqrt(_crowd_sizes(places) - 1), scatter)
    # A normal draw, cut off by the inverse of its distribution: clipping would leave a ring.
    inside = -np.expm1(-0.5 * (LONGEST_MOVE / np.maximum(deviation, 1e-9)) ** 2)
    radius = deviation * np.sqrt(-2 * np.log1p(-inside * rng.random(len(units))))
    angle = rng.random(len(units), dtype=np.float32) * np.float32(2 * np.pi)
    moves = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    if 1 < len(units) <= _MOST_PUSHED:
        moves = _pushed(places, moves, units)
    return _distinct(units, _kept_by_unit(shifts, shifts + moves), rng)


def _crowd_sizes(places: np.ndarray) -> np.ndarray:
    squares = np.rint(places / _CROWD_SIDE).astype(np.int64)
    crowd = pd.factorize((squares[:, 0] << 24) + squares[:, 1])[0]
    return np.bincount(crowd)[crowd]


def _pushed(places: np.ndarray, moves: np.ndarray, units: np.ndarray) -> np.ndarray:
    """The moves after each star has backed away from the nearest ones that it touches."""
    from scipy.spatial import KDTree

    # The more stars share a cell, the less room each can claim.
    gap = np.minimum(0.4 / np.sqrt(np.bincount(units)[units]), _WIDEST_GAP)[:, None]
    for _ in range(_PUSHES):
        now = places + moves
        distance, other = KDTree(now, balanced_tree=False).query(
            now, range(2, min(len(now), 4) + 1)
        )
        overlap = np.maximum(gap - distance, 0) / np.maximum(distance, 1e-12)
        moves = moves + 0.4 * (overlap[..., None] * (now[:, None] - now[other])).sum(axis=1)
        moves *= LONGEST_MOVE / np.maximum(np.hypot(*moves.T), LONGEST_MOVE)[:, None]
    return moves


def _kept_by_unit(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """A star bounces off the edge of its cell, or off where it stood if that was further out."""
    beyond = np.maximum(np.abs(after) - np.maximum(np.abs(before), 0.5), 0)
    return after - 2 * np.copysign(beyond, after)


def _distinct(units: np.ndarray, shifts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Nudge the rare stars of one unit that float32 could not tell apart."""
    salt = units.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    while True:
        keys = (shifts.astype(np.float32, order="C") + 0).view(np.uint64)[:, 0] + salt
        ordered = np.sort(keys)
        repeated = ordered[1:][ordered[1:] == ordered[:-1]]
        if not repeated.size:
            return shifts
        twins = np.isin(keys, repeated)
        shifts[twins] += rng.normal(scale=1e-5, size=(twins.sum(), 2))
