import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import somwidgets as sw
from somwidgets.core.grid import default_shape
from somwidgets.core.kernels import KERNELS, kernel_weights
from somwidgets.core.smoothing import smooth
from tests import literal
from tests.literal import every_grid


@every_grid
def test_geometry_agrees_with_a_search_of_the_plane(grid):
    units = np.arange(grid.n_units)
    assert_allclose(grid.positions, [literal.position(grid, unit) for unit in units])
    for unit in units:
        ways = [literal.ways(grid, unit, to)[0] for to in units]
        assert_allclose(grid.offsets(unit, units), ways, atol=1e-12)
        assert_allclose(grid.distances(unit, units), np.hypot(*np.transpose(ways)))
        assert_array_equal(grid.steps(unit, units), literal.steps(grid, unit))
        near = grid.neighbors[unit]
        assert sorted(near[near >= 0]) == literal.neighbors(grid, unit)


def test_odd_rows_of_a_hexagonal_lattice_shift_right():
    height = np.sqrt(3) / 2
    assert_allclose(
        sw.Grid((2, 2), "hex").positions, [[0, 0], [1, 0], [0.5, height], [1.5, height]]
    )


@pytest.mark.parametrize("rows", [150, 2000, 100_000])
def test_default_shape_has_about_five_root_n_units(rows):
    assert np.prod(default_shape(rows)) == pytest.approx(5 * np.sqrt(rows), rel=0.1)
    assert default_shape(rows, even_rows=True)[0] % 2 == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([(0, 3)], "at least 1"),
        ([(2.5, 3)], "whole number"),
        ([7], r"\(rows, cols\)"),
        ([(2, 3, 4)], r"\(rows, cols\)"),
        ([(5000, 5000)], "limit"),
        ([(3, 3), "hexagonal"], "Unknown lattice"),
        ([(3, 4), "hex", True], r"shape=\(4, 4\)"),
        ([(3, 4), "rect", "no"], "True or False"),
    ],
)
def test_a_bad_grid_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        sw.Grid(*arguments)


@pytest.mark.parametrize("kernel", KERNELS)
def test_kernels_follow_their_formulas(kernel):
    distances = [0, 1, 1.999, 2, 2.001, 5]
    wanted = [literal.KERNELS[kernel](distance, 2) for distance in distances]
    assert_allclose(kernel_weights(kernel, distances, 2), wanted)


@every_grid
def test_smoothing_equals_a_dense_kernel_matrix(grid):
    values = np.random.default_rng(0).normal(size=(grid.n_units, 3))
    for kernel, sigma in zip(KERNELS * 2, (0.6, 1, 2, 1, 2, 3, 3, 4, 1.5, 2, 9, 1.2), strict=True):
        wanted = literal.kernel_matrix(grid, kernel, sigma) @ values
        assert_allclose(smooth(grid, values, kernel, sigma), wanted, atol=1e-10)
