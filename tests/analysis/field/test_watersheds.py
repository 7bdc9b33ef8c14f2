from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

import somwidgets as sw
from somwidgets.analysis.field.watersheds import watersheds
from somwidgets.widgets.layers.units.watersheds import watersheds_data

GRIDS = [
    sw.Grid((7, 9)),
    sw.Grid((7, 9), "hex"),
    sw.Grid((7, 9), "hex", shifted_rows="even"),
    sw.Grid((8, 9), toroid=True),
    sw.Grid((8, 9), "hex", toroid=True),
]


def nearest_of_three(grid, seed):
    """Basins around three units, and arrows that point to those."""
    units = np.arange(grid.n_units)
    centres = np.random.default_rng(seed).choice(grid.n_units, 3, replace=False)
    basins = grid.distances(units[:, None], centres).argmin(axis=1)
    return grid.offsets(units, centres[basins]), basins


def test_a_straight_border_worked_by_hand():
    grid = sw.Grid((4, 6))
    x = grid.positions[:, 0].astype(int)
    arrows = np.column_stack([np.array([-9, -2, -0.5, 1, 3, 9])[x], 0 * x])
    found = watersheds(grid, arrows, (x > 2).astype(int), sigma=1)
    assert_allclose(found.ends[..., 0], 2.5)
    assert_allclose([found.ends[..., 1].min(), found.ends[..., 1].max()], [-0.5, 3.5])
    # One radius from the units beside the line, and no further: 3 - (-2).
    assert_allclose(found.parting, 5)
    assert not watersheds(grid, -arrows, (x > 2).astype(int), sigma=1).parting.any()


def test_a_staircase_becomes_a_diagonal():
    grid = sw.Grid((12, 12))
    x, y = grid.positions.T
    ends = watersheds(grid, np.zeros((144, 2)), (x > y).astype(int), sigma=1).ends
    inner = ends[(np.abs(ends - 5.5) < 3).all(axis=2)]
    assert_allclose(inner[:, 0] - inner[:, 1], 0.5, atol=1e-6)


def test_the_curves_are_those_of_the_literal_smoothing():
    # So large that no piece is halved.
    grid = sw.Grid((50, 50))
    basins = np.add(grid.positions @ [1, 2] > 70, 2 * (grid.positions[:, 0] > 30))
    joined = defaultdict(list)
    for (row, col), basin in np.ndenumerate(table := basins.reshape(50, 50)):
        for down, right in ((0, 1), (1, 0)):
            if max(row + down, col + right) < 50 and table[row + down, col + right] != basin:
                a, b = (col + right - 0.5, row + down - 0.5), (col + 0.5, row + 0.5)
                joined[a].append(b)
                joined[b].append(a)
    place = {corner: np.array(corner) for corner in joined}
    for _ in range(5):
        means = {c: np.mean([place[other] for other in joined[c]], axis=0) for c in joined}
        for corner, at in place.items():
            move = (at + means[corner]) / 2 - corner if len(joined[corner]) > 1 else 0 * at
            place[corner] = corner + move * 0.8 / max(np.hypot(*move), 0.8)
    ends = watersheds(grid, np.zeros((2500, 2)), basins, sigma=2).ends.reshape(-1, 2)
    gaps, corners = KDTree(list(place.values())).query(ends)
    assert gaps.max() < 1e-9
    assert len(set(corners)) == len(place)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("grid", GRIDS, ids=str)
def test_curves_follow_the_basins_sides_and_end_only_at_the_rim(grid, seed):
    arrows, basins = nearest_of_three(grid, seed)
    ends = watersheds(grid, arrows, basins, sigma=1).ends.reshape(-1, 2)
    a, b = np.indices((grid.n_units,) * 2).reshape(2, -1)
    parted = (grid.distances(a, b) == 1) & (basins[a] != basins[b])
    sides = grid.positions[a[parted]] + grid.offsets(a[parted], b[parted]) / 2
    if grid.toroid:
        sides = np.vstack([sides + grid.period * (x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
    assert KDTree(sides).query(ends)[0].max() < 1
    gaps = KDTree(ends).query(sides)[0].reshape(-1, parted.sum())
    assert gaps.min(axis=0).max() < 1
    loose = ends[KDTree(ends).query(ends, k=2)[0][:, 1] > 1e-6]
    to_rim = np.minimum(loose - grid.positions.min(axis=0), grid.positions.max(axis=0) - loose)
    assert (to_rim.min(axis=1) < 0.2).all()


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (2, 2), (4, 4)])
@pytest.mark.parametrize("toroid", [False, True])
def test_a_map_of_equal_prototypes_has_no_borders(shape, toroid):
    mapping = sw.SOM.from_codebook(np.ones((*shape, 2)), toroid=toroid).map(np.ones((3, 2)))
    for found in watersheds_data(mapping, "gaussian", None)["byRadius"]:
        assert not len(found["weights"])


def test_the_heaviest_line_lies_in_the_widest_gap():
    values = np.r_[0, 1, 2, 3, 9, 10, 11, 12, 60, 61, 62, 63.0]
    mapping = sw.SOM.from_codebook(np.tile(values[:, None], (5, 1, 1))).map(values[:, None])
    data = watersheds_data(mapping, "gaussian", None, sigma=1)
    (found,) = data["byRadius"]
    x, weights = (found["ends"][:, 0] * data["step"]).round(2), found["weights"]
    assert set(x) == {3.5, 7.5}
    assert weights[x == 7.5].mean() > weights[x == 3.5].mean()


@pytest.mark.parametrize("units", [[0], [12], [1, 2, 3]], ids=["corner", "inner", "rim"])
def test_the_curve_around_a_small_basin_keeps_off_its_units(units):
    grid = sw.Grid((5, 5))
    ends = watersheds(grid, np.zeros((25, 2)), np.isin(range(25), units) * 1, sigma=1).ends
    assert KDTree(ends.reshape(-1, 2)).query(grid.positions[units])[0].min() > 0.15


def test_a_ripple_beside_long_arrows_is_not_drawn_as_a_sharp_border():
    # The steps shrink towards the left, where one is a little larger than its neighbours.
    values = np.cumsum([0, 1, 1, 1.3, 1, 1, 1, 3, 9, 27, 81])
    mapping = sw.SOM.from_codebook(np.tile(values[:, None], (5, 1, 1))).map(values[:, None])
    assert sw.cluster(mapping, "flow", sigma=1).k > 1
    (found,) = watersheds_data(mapping, "gaussian", None, sigma=1)["byRadius"]
    assert 0 < found["weights"].max() < 128
