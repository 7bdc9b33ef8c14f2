"""Slow, literal geometry and distances, and small cases on every lattice, for the twins of tests.

Nothing here calls the package's own geometry, kernels or search.
"""

import math

import numpy as np
import pytest
from scipy import sparse

import somwidgets as sw

KERNELS = {
    "gaussian": lambda d, s: math.exp(-d * d / (2 * s * s)),
    "gaussian_variance": lambda d, s: math.exp(-d * d / (2 * s)),
    "cutoff_gaussian": lambda d, s: math.exp(-d * d / (2 * s * s)) if d <= s else 0,
    "bubble": lambda d, s: 1 if d <= s else 0,
    "inverse": lambda d, s: 1 - d * d / (s * s) if d <= s else 0,
    "linear": lambda d, s: 1 - d / s if d <= s else 0,
}

GRIDS = [
    sw.Grid(shape, lattice, toroid, shifted)
    for lattice, shifted in (("rect", "odd"), ("hex", "odd"), ("hex", "even"))
    for toroid in (False, True)
    for shape in ((4, 5), (5, 4), (6, 4), (2, 2), (1, 6), (6, 1), (1, 1))
    if not (lattice == "hex" and toroid and shape[0] == 5)
]


def grid_name(grid):
    lattice = grid.lattice if grid.lattice == "rect" else f"hex-{grid.shifted_rows}"
    return "{}x{}-".format(*grid.shape) + lattice + "-toroid" * grid.toroid


every_grid = pytest.mark.parametrize("grid", GRIDS, ids=grid_name)
every_kind = pytest.mark.parametrize(
    "kind", ["dense", "gaps", "sparse", "cosine", "sparse cosine", "far"]
)


def position(grid, unit):
    row, col = divmod(int(unit), grid.shape[1])
    if grid.lattice == "rect":
        return float(col), float(row)
    shift = 0.5 if grid.shifted_rows == "odd" else -0.5
    return col + shift * (row % 2), row * math.sqrt(3) / 2


def ways(grid, start, end):
    """The shortest vectors between two units, the one that crosses no edge first."""
    (x, y), (to_x, to_y) = position(grid, start), position(grid, end)
    width, height = (
        grid.shape[1],
        grid.shape[0] * (math.sqrt(3) / 2 if grid.lattice == "hex" else 1),
    )
    turns = (0, -1, 1) if grid.toroid else (0,)
    every = [(to_x - x + i * width, to_y - y + j * height) for i in turns for j in turns]
    shortest = min(math.hypot(*way) for way in every)
    return [way for way in every if math.hypot(*way) < shortest + 1e-9]


def lattice_distance(grid, start, end):
    return round(math.hypot(*ways(grid, start, end)[0]), 12)


def neighbors(grid, unit):
    reach = 1.5 if grid.lattice == "rect" else 1.1
    return [to for to in range(grid.n_units) if 0 < lattice_distance(grid, unit, to) < reach]


def steps(grid, start):
    """The number of moves to every unit, by breadth-first search."""
    found, front = {start: 0}, [start]
    for unit in front:
        for to in neighbors(grid, unit):
            if to not in found:
                found[to] = found[unit] + 1
                front.append(to)
    return [found[unit] for unit in range(grid.n_units)]


def kernel_matrix(grid, kernel, sigma):
    units = range(grid.n_units)
    return np.array(
        [[KERNELS[kernel](lattice_distance(grid, i, j), sigma) for j in units] for i in units],
        float,
    )


def distances(first, second, metric="euclidean"):
    """Between all rows of two arrays, over the features present; NaN where there is none."""
    first, second = (
        a.toarray() if sparse.issparse(a) else np.array(a, float) for a in (first, second)
    )
    if metric == "cosine":
        with np.errstate(invalid="ignore"):
            first, second = (a / np.linalg.norm(a, axis=1, keepdims=True) for a in (first, second))
        return np.maximum(1 - first @ second.T, 0)
    squares = (first[:, None] - second) ** 2
    return np.where(np.isnan(squares).all(axis=2), np.nan, np.sqrt(np.nansum(squares, axis=2)))


def som_on(grid, codebook=None, metric="euclidean", seed=0):
    if codebook is None:
        codebook = np.random.default_rng(seed).normal(size=(grid.n_units, 5))
    weights = np.reshape(codebook, (*grid.shape, -1))
    return sw.SOM.from_codebook(
        weights, grid.lattice, grid.toroid, metric=metric, shifted_rows=grid.shifted_rows
    )


def case(grid, kind="dense", rows=40, seed=0):
    """A mapping, its data, and the distance from each row to each unit (NaN if it has none)."""
    rng = np.random.default_rng(seed)
    codebook, data = rng.normal(size=(grid.n_units, 5)), rng.normal(size=(rows, 5))
    metric = "cosine" if "cosine" in kind else "euclidean"
    if kind == "gaps":
        data[rng.random(data.shape) < 0.2] = np.nan
        data[3] = np.nan
    if kind == "far":
        codebook, data = codebook + 1e6, data + 1e6
    if "sparse" in kind:
        data[:, 2:][rng.random((rows, 3)) < 0.5] = 0
        data[3] = 0
        data = sparse.csr_array(data)
    return som_on(grid, codebook, metric).map(data), data, distances(data, codebook, metric)


def ranked_units(to_units):
    """For each row that can be mapped, its number and its units from the nearest."""
    return [
        (row, np.argsort(own, kind="stable"))
        for row, own in enumerate(to_units)
        if not np.isnan(own).any()
    ]
