"""Moving overlapping stars a little apart. All lengths are in cells."""

import numpy as np
import pandas as pd

from somwidgets.core.grid import Grid

#: No star moves further than this.
LONGEST_MOVE = 0.4

_SLOTS = 1024
_FEW_CELLS = 8
_STARS_A_BAND = 2000
_MOST_BANDS = 16
# Stars within one square of this side overlap. The more they are, the wider they are spread.
_CROWD_SIDE = 1 / 12
# With more squares than this for each star, only those in use are numbered.
_SQUARES_A_STAR = 4
_SCATTER_A_STAR = 0.035
_SCATTER = 0.1
# Among more stars than this nobody sees one overlap, and scattering is enough.
_MOST_PUSHED = 30_000
_PUSHES = 4
_WIDEST_GAP = 0.12
# From so many stars, and so many a cell, lines show along the map's rim and its gaps.
_LEAST_FILLING, _FULL_CELL = 10_000, 20
_SLOTS_A_CELL = 128
# A star in a filled cell goes this far with its rank, and keeps this share of its own shift.
_BY_RANK, _KEPT = 0.7, 0.5


def repelled(grid: Grid, units: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """(stars, 2): the shifts from the stars' units, changed so that no two stars coincide.

    Stars that stand at the same place in their cells spread out in their order, which dissolves
    the sub-grid. Crowds then scatter by a seeded normal draw that widens with their size, and
    stars that still touch push each other apart.
    """
    rng = np.random.default_rng(0)
    # With only a few cells, nobody sees a repeating pattern.
    cells = np.count_nonzero(np.bincount(units))
    strength = (cells - 1) / (cells + _FEW_CELLS)
    moves = strength * _evening_moves(shifts, np.array([1.0, grid.row_height]), rng)
    places = grid.positions[units] + shifts
    deviation = np.minimum(_SCATTER_A_STAR * np.sqrt(_crowd_sizes(places + moves) - 1), _SCATTER)
    moves += deviation[:, None] * rng.standard_normal(moves.shape, dtype=np.float32)
    if 1 < len(units) <= _MOST_PUSHED:
        moves = _pushed(places, moves, units)
    return distinct(units, _kept_by_unit(shifts, shifts + _shortened(moves)), rng)


def filled(grid: Grid, units: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """(stars, 2): where cells are full, the shifts that spread each unit's stars in their order.

    Nothing pulls a star over the map's rim or into a gap, so those beside one stand in a line.
    """
    hits = np.bincount(units)
    if len(units) < max(_LEAST_FILLING, _FULL_CELL * int(np.count_nonzero(hits))):
        return shifts
    own = (np.cumsum(hits > 0) - 1)[units] * _SLOTS_A_CELL
    result = _KEPT * shifts
    for axis, side in enumerate((1.0, grid.row_height)):
        # Such a line stands at a shift near 0, so the slots are finest there.
        bent = np.copysign(np.sqrt(np.abs(shifts[:, axis])), shifts[:, axis])
        slot = own + np.clip((bent + 1) / 2 * _SLOTS_A_CELL, 0, _SLOTS_A_CELL - 1).astype(np.intp)
        counts = np.bincount(slot, minlength=own.max() + _SLOTS_A_CELL).reshape(-1, _SLOTS_A_CELL)
        ranks = (counts.cumsum(axis=1) - counts / 2) / hits[hits > 0, None]
        result[:, axis] += _BY_RANK * side * (ranks.ravel()[slot] - 0.5)
    return result


def apart(grid: Grid, units: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """(stars, 2): the shifts after only the stars that touch have pushed each other away."""
    if not 1 < len(units) <= _MOST_PUSHED:
        return shifts
    return _pushed(grid.positions[units], shifts, units)


def _evening_moves(shifts: np.ndarray, cell: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The moves that would make every place in a cell equally common, over the whole map."""
    phases = shifts.T / cell[:, None] + 0.5
    phases -= np.floor(phases)
    across = _ranks(phases[0], 0, rng)
    # Evenly spread x and y can still form a pattern together, so y is spread within bands of x.
    bands = min(len(shifts) // _STARS_A_BAND, _MOST_BANDS)
    down = _ranks(phases[1], (across * bands).astype(np.intp), rng)
    return np.column_stack([across - phases[0], down - phases[1]]) * cell


def _ranks(phase: np.ndarray, band: np.ndarray | int, rng: np.random.Generator) -> np.ndarray:
    """From 0 to 1: each phase's place in the order of its band. Chance decides near ties."""
    slot = np.minimum((phase * _SLOTS).astype(np.intp), _SLOTS - 1) + band * _SLOTS
    counts = np.bincount(slot, minlength=(_MOST_BANDS + 1) * _SLOTS).reshape(-1, _SLOTS)
    share = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    return share.cumsum(axis=1).ravel()[slot] - share.ravel()[slot] * rng.random(len(slot))


def _shortened(moves: np.ndarray) -> np.ndarray:
    """Long moves bend softly towards the limit; a hard cut would leave a ring."""
    squares = np.einsum("ij,ij->i", moves, moves) / LONGEST_MOVE**2
    return moves / np.sqrt(np.sqrt(1 + squares**2))[:, None]


def _crowd_sizes(places: np.ndarray) -> np.ndarray:
    squares = np.rint(places / _CROWD_SIDE).astype(np.int64)
    across, down = (axis - axis.min() for axis in squares.T)
    crowd = across * (down.max() + 1) + down
    if crowd.max() > _SQUARES_A_STAR * len(crowd):
        crowd = pd.factorize(crowd)[0]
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
    return moves


def _kept_by_unit(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """A star bounces off the edge of its cell, or off where it stood if that was further out."""
    beyond = np.maximum(np.abs(after) - np.maximum(np.abs(before), 0.5), 0)
    return after - 2 * np.copysign(beyond, after)


def distinct(units: np.ndarray, shifts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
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
