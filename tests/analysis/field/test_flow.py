import numpy as np
import pytest
from numpy.testing import assert_array_equal

import somwidgets as sw
from somwidgets.analysis.field.flow import basins, critical_units, field_basins
from tests.literal import every_grid, som_on


def towards_nearest(grid, targets):
    ways = grid.offsets(np.arange(grid.n_units)[:, None], np.array(targets))
    apart = np.linalg.norm(ways, axis=2)
    return ways[np.arange(grid.n_units), apart.argmin(axis=1)], apart


@pytest.mark.parametrize("lattice", ["rect", "hex"])
@pytest.mark.parametrize("toroid", [False, True])
def test_a_field_that_points_at_two_units_has_their_two_basins(lattice, toroid):
    grid, targets = sw.Grid((8, 15), lattice, toroid), [4 * 15 + 3, 4 * 15 + 10]
    arrows, apart = towards_nearest(grid, targets)
    basin, centres = field_basins(grid, arrows), critical_units(grid, arrows).centres
    assert sorted(centres) == targets
    clear = np.abs(apart[:, 0] - apart[:, 1]) > 1
    assert_array_equal(centres[basin][clear], np.array(targets)[apart.argmin(axis=1)][clear])


@every_grid
def test_every_basin_has_one_centre_in_its_order(grid):
    som = som_on(grid)
    basin, found = basins(som, 1), critical_units(grid, sw.gradient_field(som, 1))
    assert_array_equal(basin[found.centres], np.arange(basin.max() + 1))
    assert not set(found.centres) & set(found.interpolating)


def test_a_field_without_arrows_is_one_basin():
    grid = sw.Grid((5, 6))
    assert not field_basins(grid, np.zeros((30, 2))).any()
    assert critical_units(grid, np.zeros((30, 2))).interpolating.size == 0


def test_a_valley_drains_along_its_floor():
    grid = sw.Grid((6, 12))
    x, y = grid.positions.T
    assert not field_basins(grid, np.column_stack([0.01 * (8 - x), 2.5 - y])).any()


def test_the_rim_drains_inwards_although_its_arrows_cannot():
    grid = sw.Grid((7, 7))
    arrows = 3 - grid.positions
    arrows[np.abs(arrows) == 3] = 0
    assert list(critical_units(grid, arrows).centres) == [24]


def test_a_whirl_is_one_basin():
    grid = sw.Grid((6, 6))
    x, y = (2.5 - grid.positions).T
    assert len(critical_units(grid, np.column_stack([0.3 * x + y, 0.3 * y - x])).centres) == 1


def test_units_between_two_clusters_are_interpolating():
    weights = np.tile(np.array([0, 0.1, 0.2, 0.3, 5, 9.7, 9.8, 9.9, 10])[:, None], (5, 1, 1))
    som = sw.SOM.from_codebook(weights)
    found = critical_units(som.grid_, sw.gradient_field(som, 1))
    assert set(found.interpolating % 9) == {4}
    basin = basins(som, 1).reshape(5, 9)
    assert not set(basin[:, :4].ravel()) & set(basin[:, 5:].ravel())


def test_phonetic_has_fewer_centres_as_the_radius_grows(data_dir):
    table = sw.read_data(data_dir / "som_pak/phonetic.dat")
    som = sw.SOM((30, 40), scale="standard", random_state=0).fit(table)
    local, middle, wide = (basins(som, sigma).max() + 1 for sigma in (1, 5, 15))
    assert local > middle > wide
    assert 8 <= middle <= 14  # the paper marks nine or more
