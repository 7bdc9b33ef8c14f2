"""The placement "neighbors": the map fixes the overview, and each row's nearest rows the detail.

These are t-SNE's forces, with the far ones left to the map. Places are complex numbers.
"""

from collections.abc import Callable

import numpy as np

from somwidgets.analysis.neighbors import nearby_rows, nearby_work
from somwidgets.analysis.sky.mesh import Mesh
from somwidgets.analysis.sky.repulsion import apart
from somwidgets.core.grid import Grid
from somwidgets.core.mapping import Mapping
from somwidgets.parallel import blocks

#: No star ends further from its unit, in cells.
REACH = 1.0

_NEIGHBORS = 10
_STEPS = 60
_MOMENTUM = 0.8
_RATE = 2
_REPULSION = 0.55
# The length in which forces are measured, as a share of the mean distance between stars.
_LENGTH = 0.7
# Of the first round where units are crowded. The length is in cells.
_COARSE_LENGTH = 0.25
_COARSE_REPULSION = 1.1
_LEAST_REACH = 0.8
# Stars stay on the map, whose edge lies this far beyond the outer units.
_MARGIN = 0.5
# In cells: how far before the seam of a toroid a star may be stopped.
_SEAM = 0.25
_BLOCK_ROWS = 4096
_JOINING_STEPS = 5
# All steps cost a star as much as so many comparisons of rows, and so many take about a second.
_WORK_A_STAR = 8000
_QUICK_WORK = 300_000_000

#: Hears of the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]


def is_quick(mapping: Mapping) -> bool:
    """Whether gathering takes at most about a second, judged by the size of the data."""
    return nearby_work(mapping) + _WORK_A_STAR * len(mapping) <= _QUICK_WORK


def gathered(mapping: Mapping, start: np.ndarray, progress: Progress | None = None) -> np.ndarray:
    """(mapped rows, 2): the shifts from the units in cells, from distinct ones to ``start`` at."""
    rows = np.flatnonzero(mapping.mapped)
    searching, stepping = nearby_work(mapping), _WORK_A_STAR * len(rows)
    with mapping.som.trained.workers("Stars") as pool:
        pool.total, done = 1000, 0.0

        def advance(work: float) -> None:
            nonlocal done
            before, done = done, min(done + work / (searching + stepping), 1)
            pool.advance(int(pool.total * done) - int(pool.total * before))
            if progress:
                progress(done)

        found = nearby_rows(
            mapping, mapping, _NEIGHBORS, pool, lambda more: advance(searching * more / len(rows))
        )
        # In the order of their units, stars that meet are also close in memory.
        order = np.argsort(mapping.bmu[rows], kind="stable")
        # The last entry is for -1, no neighbour.
        star_of = np.full(len(mapping) + 1, -1)
        star_of[rows[order]] = np.arange(len(rows))
        shifts = np.empty_like(start)
        shifts[order] = settled(
            mapping.som.grid_,
            mapping.bmu[rows[order]],
            start[order],
            star_of[found[rows[order]]],
            lambda: advance(stepping / _STEPS),
        )
    return shifts


def settled(
    grid: Grid,
    units: np.ndarray,
    start: np.ndarray,
    neighbors: np.ndarray,
    on_step: Callable[[], None] = lambda: None,
) -> np.ndarray:
    """(stars, 2): the shifts after all steps. ``neighbors`` has stars, nearest first, then -1."""
    weights = _weights(neighbors)
    neighbors = np.maximum(neighbors, 0)
    # A star that very many call their neighbour would overshoot, as among repeated rows.
    pulled = weights.sum(axis=1) + np.bincount(neighbors.ravel(), weights.ravel(), len(units))
    rate = (_RATE / np.maximum(pulled / 3, 1)).astype(np.float32)
    shifts = start
    for length, repulsion, steps in _rounds(grid, len(units)):
        sky = _Sky(grid, units, length)
        mesh = Mesh(sky.size, sky.wraps)
        places = sky.confined(sky.homes + _complex(shifts) / length)
        speed = np.zeros_like(places)
        for step in range(steps):
            forces = _repulsion(mesh, places) * repulsion + _attraction(
                sky, places, neighbors, weights
            )
            speed = _MOMENTUM * speed + (1 - step / steps) * rate * forces
            places = sky.confined(places + speed)
            on_step()
        shifts = sky.shifts(places)
    # Close neighbours end on one spot, where only one of them could be seen.
    return sky.shifts(sky.confined(sky.homes + _complex(apart(grid, units, shifts)) / sky.length))


def _length(grid: Grid, stars: int) -> float:
    return float(_LENGTH * (grid.n_units / max(stars, 1)) ** 0.5)


def _rounds(grid: Grid, stars: int) -> list[tuple[float, float, int]]:
    """The length, the repulsion and the number of steps of each."""
    length = _length(grid, stars)
    if length > _COARSE_LENGTH / 2:
        return [(length, _REPULSION, _STEPS)]
    # In so short a length no star would get across its cell, and the lattice would still show.
    first = _STEPS // 3
    return [(_COARSE_LENGTH, _COARSE_REPULSION, first), (length, _REPULSION, _STEPS - first)]


def _repulsion(mesh: Mesh, places: np.ndarray) -> np.ndarray:
    pushes, total = mesh.repulsion(places)
    # Where hardly any stars meet, the few that do would bear the repulsion of all.
    return pushes * (len(places) / max(total, len(places) / 2))


def _attraction(
    sky: "_Sky", places: np.ndarray, neighbors: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    forces = np.zeros_like(places)
    for part in blocks(len(places), _BLOCK_ROWS):
        ways = sky.shortest(places.take(neighbors[part]) - places[part, None])
        ways *= weights[part] / (1 + ways.real**2 + ways.imag**2)
        forces[part] += np.einsum("ij->i", ways)
        np.subtract.at(forces, neighbors[part].ravel(), ways.ravel())
    return forces


def joining(mapping: Mapping, shifts: np.ndarray, new: Mapping) -> np.ndarray:
    """(new rows, 2): shifts in cells that put new rows among the stars of their nearest rows.

    Those stars have these ``shifts``, and stay. A new row with no values gets NaN.
    """
    grid, rows = mapping.som.grid_, np.flatnonzero(new.mapped)
    with mapping.som.trained.workers("Stars") as pool:
        pool.total += len(rows)
        neighbors = nearby_rows(mapping, new, _NEIGHBORS, pool, pool.advance)
    joined, length = np.full((len(new), 2), np.nan), _length(grid, int(mapping.mapped.sum()))
    for part in blocks(len(rows), _BLOCK_ROWS):
        units, near = new.bmu[rows[part]], neighbors[rows[part]]
        sky, weights = _Sky(grid, units, length), _weights(near)
        ways = grid.offsets(units[:, None], mapping.bmu[near]) + shifts[near]
        stars = sky.homes[:, None] + _complex(ways) / sky.length
        stars = np.where(near >= 0, stars, sky.homes[:, None])
        places = sky.confined(stars[:, 0])
        for _ in range(_JOINING_STEPS):
            # The attraction alone is at rest at the mean of the neighbours, weighted by w·q.
            pulls = weights / (1 + np.abs(stars - places[:, None]) ** 2) + 1e-20
            places = sky.confined((pulls * stars).sum(axis=1) / pulls.sum(axis=1))
        joined[rows[part]] = sky.shifts(places)
    return joined


def _weights(neighbors: np.ndarray) -> np.ndarray:
    """1 / √r for the r-th neighbour, adding up to 1 a row."""
    weights = (neighbors >= 0) / np.sqrt(np.arange(1, neighbors.shape[1] + 1, dtype=np.float32))
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)


def _complex(points: np.ndarray) -> np.ndarray:
    return (points[..., 0] + 1j * points[..., 1]).astype(np.complex64)


class _Sky:
    """Where the stars of these units may stand, measured in a ``length`` of so many cells."""

    def __init__(self, grid: Grid, units: np.ndarray, length: float) -> None:
        self.length = length
        # Round a narrower toroid, a star could meet another from both sides.
        self.wraps = grid.toroid & (grid.period > 2 * REACH)
        low, high = grid.positions.min(axis=0) - _MARGIN, grid.positions.max(axis=0) + _MARGIN
        self._corner = ((high - low) / self.length).tolist()
        self.size = np.where(self.wraps, grid.period / self.length, self._corner)
        self.homes = _complex((grid.positions[units] - low) / self.length)
        # With one reach for all, the stars that strain at it would line up in arcs.
        rng = np.random.default_rng(0)
        self._per_reach = (length / rng.uniform(_LEAST_REACH, REACH, len(units))).astype(np.float32)
        # Likewise those that are pulled across a toroid's seam would line up on it.
        self._inset: np.ndarray | float = 0.0
        if grid.toroid:
            self._inset = (rng.uniform(0, _SEAM, len(units)) / length).astype(np.float32)

    def shortest(self, ways: np.ndarray) -> np.ndarray:
        """Changes the vectors in place to the shorter way round a toroid."""
        for along, wraps, size in zip((ways.real, ways.imag), self.wraps, self.size, strict=True):
            if wraps:
                along -= float(size) * np.rint(along / float(size))
        return ways

    def confined(self, places: np.ndarray) -> np.ndarray:
        """Each star within reach of its unit, and on the map."""
        shifts = places - self.homes
        shifts *= 1 / np.maximum(np.abs(shifts) * self._per_reach, 1)
        places = self.homes + shifts
        for along, end in zip((places.real, places.imag), self._corner, strict=True):
            np.clip(along, self._inset, end - self._inset, out=along)
        return places

    def shifts(self, places: np.ndarray) -> np.ndarray:
        """(stars, 2), in cells."""
        shifts = places - self.homes
        return np.column_stack([shifts.real, shifts.imag]).astype(float) * self.length
