"""Where a gradient field drains: its basins, cluster centres and interpolating units."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from somwidgets.analysis.field.gradient_field import gradient_field
from somwidgets.core.grid import Grid
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM, som_of

# As shares of the longest arrow: below the first, flow is rounding error; above the second,
# arrows visibly point apart.
_STILL = 1e-9
_FAINTEST_SOURCE = 0.1


@dataclass(frozen=True)
class Critical:
    """The units at which a field rests."""

    #: The sink of each basin, in the order of the basins.
    centres: np.ndarray
    #: Sources: short arrows that the neighbours point away from.
    interpolating: np.ndarray


def basins(
    som_or_mapping: SOM | Mapping, sigma: float | None = None, kernel: str = "gaussian"
) -> np.ndarray:
    """(units,): the basin, from 0, into which the gradient field drains each unit."""
    grid = som_of(som_or_mapping).grid_
    return field_basins(grid, gradient_field(som_or_mapping, sigma, kernel))


def field_basins(grid: Grid, arrows: np.ndarray) -> np.ndarray:
    """(units,): the basins of a field of shape (units, 2), numbered by their first units."""
    return _drain(grid, _completed(grid, arrows))[0]


def critical_units(grid: Grid, arrows: np.ndarray) -> Critical:
    """The cluster centres and the interpolating units of a field of shape (units, 2)."""
    field = _completed(grid, arrows)
    basin, ends = _drain(grid, field)
    length = np.hypot(*field)
    ends = ends[np.lexsort((length[ends], basin[ends]))]
    centres = ends[np.unique(basin[ends], return_index=True)[1]]

    near, directions = _links(grid)
    count = np.maximum((grid.neighbors >= 0).sum(axis=1), 1)
    parting = np.einsum("auk,auk->u", field.take(near, axis=1), directions) / count
    is_source = (parting > length) & (parting > _FAINTEST_SOURCE * length.max())
    is_source[centres] = False
    return Critical(centres, np.flatnonzero(is_source))


@lru_cache(maxsize=4)
def _links(grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's neighbours, padded with itself, and (2, units, k) the directions to them."""
    units = np.arange(grid.n_units)[:, None]
    near = np.where(grid.neighbors >= 0, grid.neighbors, units)
    directions = grid.offsets(units, near) / np.maximum(grid.distances(units, near), 1)[..., None]
    return near, np.ascontiguousarray(np.moveaxis(directions, 2, 0))


def _completed(grid: Grid, arrows: np.ndarray) -> np.ndarray:
    """(2, units): the field, with the rim's missing component taken from the next unit inwards.

    Equation 13 is 0 across the rim whatever the prototypes are. Left so, the rim could never
    drain inwards, and every corner would be a cluster.
    """
    rows, cols = grid.shape
    field = np.array(np.transpose(arrows), dtype=float, order="C")
    if not grid.toroid:
        across, down = field.reshape(2, rows, cols)
        for lines in (across.T, down):
            if len(lines) > 2:
                lines[0] = np.where(lines[0] == 0, np.maximum(lines[1], 0), lines[0])
                lines[-1] = np.where(lines[-1] == 0, np.minimum(lines[-2], 0), lines[-1])
    return field


def _drain(grid: Grid, field: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's basin, and the units at which the flow ends or circles."""
    from scipy.sparse.csgraph import connected_components

    near, directions = _links(grid)
    units = np.arange(grid.n_units)
    # The mean of both arrows gives a link one direction, so two units that face each other
    # across a valley do not trap the flow that runs along it.
    flow = ((field[:, :, None] + field.take(near, axis=1)) * directions).sum(axis=0)
    best = flow.argmax(axis=1)
    is_sink = flow[units, best] <= _STILL * np.abs(field).max()
    following = np.where(is_sink, units, near[units, best])

    last = following
    for _ in range(grid.n_units.bit_length()):
        last = last[last]
    is_end = np.bincount(last, minlength=grid.n_units) > 0

    # Neighbouring units at which the flow ends form one centre.
    joined = np.where(is_end[:, None] & is_end[near], near, following[:, None])
    starts = np.arange(grid.n_units + 1) * near.shape[1]
    graph = sparse.csr_array((np.ones(near.size), joined.ravel(), starts), (grid.n_units,) * 2)
    basin = connected_components(graph, directed=False)[1].astype(np.intp)
    return basin, np.flatnonzero(is_end)
