"""The lines between a field's basins, as smooth curves that know how sharp they are."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from somwidgets.core.grid import Grid

# Rounds of smoothing take the lattice's steps out of a curve. Each cell of the radius adds two.
_LEAST_ROUNDS = 1
# In cells, for each cell of the radius. Left free, a small basin's curve shrinks past its centre.
_MOST_MOVE = 0.4
# A map with fewer units than this has such large cells that a curve needs finer pieces.
_HALVE_BELOW = (2500, 400)
# In cells. Past this many, the arrows beside a line belong to other borders.
_FARTHEST_FLANK = 6


@dataclass(frozen=True)
class Watersheds:
    """Short straight pieces that join into curves."""

    #: (pieces, 2, 2): x and y of both ends, in the coordinates of ``Grid.positions``.
    ends: np.ndarray
    #: (pieces,): how far the arrows on the two sides point apart, in the arrows' own units.
    parting: np.ndarray


def watersheds(grid: Grid, arrows: np.ndarray, basins: np.ndarray, sigma: float) -> Watersheds:
    """The sides between units of different basins, smoothed, for a field of shape (units, 2)."""
    across, normals = _sides(grid)
    half, flank = len(normals) // 2, int(np.clip(np.rint(sigma), 1, _FARTHEST_FLANK))
    basins = _without_specks(across, basins)
    unit, side = np.nonzero((basins[across[:, :half]] != basins[:, None]) & (across[:, :half] >= 0))
    if not len(unit):
        return Watersheds(np.zeros((0, 2, 2)), np.zeros(0))
    normal = normals[side]
    along = normal[:, ::-1] * [-1, 1] * np.tan(np.pi / len(normals)) / 2
    ends = (grid.positions[unit] + normal / 2)[:, None] + along[:, None] * [[-1], [1]]
    joints = _joints(grid, ends)
    corners = ends
    for _ in range(_LEAST_ROUNDS + 2 * flank):
        moves = _relaxed(ends, joints) - corners
        excess = np.linalg.norm(moves, axis=2, keepdims=True) / (_MOST_MOVE * flank)
        ends = corners + moves / np.maximum(excess, 1)

    tangent = ends[:, 1] - ends[:, 0]
    facing = tangent[:, ::-1] * [1, -1] / np.maximum(np.hypot(*tangent.T), 1e-9)[:, None]
    # An arrow on the crest is short. The longest lie about one radius to either side.
    behind, ahead, parting = unit, across[unit, side], np.zeros(len(unit))
    for _ in range(1 + flank):
        parting = np.maximum(parting, ((arrows[ahead] - arrows[behind]) * facing).sum(axis=1))
        behind = _step(across, basins, behind, side + half)
        ahead = _step(across, basins, ahead, side)

    parting = _blurred(_blurred(parting, joints), joints)
    for _ in range(sum(grid.n_units < most for most in _HALVE_BELOW)):
        ends, joints = _halved(ends, joints)
        ends, parting = _relaxed(ends, joints), _blurred(np.tile(parting, 2), joints)
    return _wrapped(grid, ends, parting) if grid.toroid else Watersheds(ends, parting)


@lru_cache(maxsize=4)
def _sides(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """(units, sides): the unit across each side of a cell, or -1; (sides, 2): the way there."""
    count = 6 if grid.lattice == "hex" else 4
    angles, units = 2 * np.pi * np.arange(count) / count, np.arange(grid.n_units)[:, None]
    normals, row = np.column_stack([np.cos(angles), np.sin(angles)]), units // grid.shape[1]
    down = np.rint(normals[:, 1] / grid.row_height).astype(np.intp)
    shift = grid.row_shift * (row % 2 - (row + down) % 2)
    return grid.moved(units, down, np.rint(normals[:, 0] + shift).astype(np.intp)), normals


def _without_specks(across: np.ndarray, basins: np.ndarray) -> np.ndarray:
    """A unit that touches its basin only by a corner would get a loop, so it joins those around."""
    around = np.where(across >= 0, basins[across], -1)
    is_speck = (around != basins[:, None]).all(axis=1) & (np.bincount(basins)[basins] > 1)
    around, result = around[is_speck], basins.copy()
    votes = (around[:, :, None] == around[:, None]).sum(axis=2) * (around >= 0)
    result[is_speck] = around[np.arange(len(around)), votes.argmax(axis=1)]
    return result


def _step(across: np.ndarray, basins: np.ndarray, unit: np.ndarray, side: np.ndarray) -> np.ndarray:
    """The next units in a straight line, as long as that stays on the map and in the basin."""
    following = across[unit, side]
    return np.where((following >= 0) & (basins[following] == basins[unit]), following, unit)


def _joints(grid: Grid, ends: np.ndarray) -> np.ndarray:
    """(pieces, 2): a number for each end, the same where pieces meet at a corner of the cells."""
    # Corners lie at whole halves of a cell across, and at whole sixths of a row down.
    grain = np.array([2, 6 / grid.row_height])
    places = np.rint(ends * grain).astype(np.int64)
    if grid.toroid:
        places %= np.rint(grid.period * grain).astype(np.int64)
    return np.unique(places @ [1 << 32, 1], return_inverse=True)[1].reshape(-1, 2)


def _at_joints(values: np.ndarray, joints: np.ndarray) -> np.ndarray:
    """(pieces, 2): for each end, the mean of the values of all ends that meet there."""
    return (np.bincount(joints.ravel(), values.ravel()) / np.bincount(joints.ravel()))[joints]


def _blurred(values: np.ndarray, joints: np.ndarray) -> np.ndarray:
    """Along each curve but not through a fork, where a sharp border would give others spurs."""
    is_fork = np.bincount(joints.ravel())[joints] > 2
    return np.where(is_fork, values[:, None], _at_joints(np.repeat(values, 2), joints)).mean(axis=1)


def _relaxed(ends: np.ndarray, joints: np.ndarray) -> np.ndarray:
    """Each joint moved half way to the mean of its neighbours. An end on the rim stays."""
    pull = ends[:, ::-1] - ends
    moves = np.stack([_at_joints(pull[..., axis], joints) for axis in (0, 1)], axis=2)
    return ends + moves / 2 * (np.bincount(joints.ravel()) > 1)[joints, None]


def _halved(ends: np.ndarray, joints: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    def split(pairs: np.ndarray, middle: np.ndarray) -> np.ndarray:
        return np.r_[np.stack([pairs[:, 0], middle], 1), np.stack([middle, pairs[:, 1]], 1)]

    return split(ends, ends.mean(axis=1)), split(joints, joints.max() + 1 + np.arange(len(ends)))


def _wrapped(grid: Grid, ends: np.ndarray, parting: np.ndarray) -> Watersheds:
    """What leaves a toroid by one edge comes in by the other. A piece on the seam is on both."""
    half_cell = np.array([1, grid.row_height]) / 2
    low, high = grid.positions.min(axis=0) - half_cell, grid.positions.max(axis=0) + half_cell
    shifts = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]) * grid.period
    copies = ends + shifts[:, None, None]
    middles = copies.mean(axis=2)
    shift, piece = np.nonzero(((middles > low - 1e-6) & (middles < high + 1e-6)).all(axis=2))
    return Watersheds(np.clip(copies[shift, piece], low, high), parting[piece])
