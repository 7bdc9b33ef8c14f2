import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

import somwidgets as sw
from somwidgets.analysis.sky import repulsion
from somwidgets.analysis.sky.stars import star_offsets
from tests import literal
from tests.literal import case, every_grid, every_kind, ranked_units, som_on

every_placement = pytest.mark.parametrize("placement", ["forces", "smooth", "neighbors"])


def literal_forces(mapping, to_units):
    grid, offsets = mapping.som.grid_, np.full((len(to_units), 2), np.nan)
    for row, units in ranked_units(to_units):
        deltas = [literal.ways(grid, units[0], unit)[0] for unit in units[1:4]]
        if not any(all(delta[axis] == 0 for delta in deltas[:2]) for axis in (0, 1)):
            deltas = deltas[:2]
        offsets[row] = 0
        for unit, (x, y) in zip(units[1:], deltas, strict=False):
            force = to_units[row, units[0]] / to_units[row, unit]
            if grid.lattice == "hex":
                offsets[row] += force * np.array([x, y]) / (x * x + y * y)
            else:
                offsets[row] += force / x if x else 0, force / y if y else 0
    return offsets


def literal_smooth(mapping, to_units):
    som, offsets = mapping.som, np.full((len(to_units), 2), np.nan)
    apart = literal.distances(som.codebook_, som.codebook_, som.metric)
    for row, (winner, *_) in ranked_units(to_units):
        near = literal.neighbors(som.grid_, winner)
        s, d = np.median(apart[winner, near]) if near else 1, to_units[row, [winner, *near]]
        ways = [literal.ways(som.grid_, winner, unit)[0] for unit in [winner, *near]]
        offsets[row] = np.average(ways, 0, np.exp(-(d**2 - d[0] ** 2) / (0.5 * s**2))) / 0.25
    return offsets


def assert_literal(mapping, to_units):
    for placement, twin in (("forces", literal_forces), ("smooth", literal_smooth)):
        assert_allclose(star_offsets(mapping, placement, False), twin(mapping, to_units), atol=1e-7)


@every_grid
def test_placements_are_literal_on_every_lattice(grid):
    assert_literal(*case(grid)[::2])


@every_kind
def test_placements_are_literal_for_every_kind_of_data(kind):
    assert_literal(*case(sw.Grid((4, 5)), kind)[::2])


def test_forces_worked_by_hand():
    # The row is 1 from unit 0, 2 from the unit to its right and 4 from the one below.
    mapping = sw.SOM.from_codebook([[[1], [-2]], [[4], [9]]]).map([[0]])
    assert_allclose(sw.star_positions(mapping, repel=False), [[0.25 / 2, 0.25 / 4]])


def test_zero_over_zero_is_a_force_of_one():
    mapping = sw.SOM.from_codebook(np.ones((2, 2, 1))).map([[1]])
    assert_allclose(star_offsets(mapping, "forces", False), [[1, 1]])
    assert_allclose(sw.star_positions(mapping, repel=False, placement="smooth"), [[0.5, 0.5]])


@every_placement
@pytest.mark.parametrize("pull", [0, 0.1, 0.25, 1])
def test_the_pull_scales_the_offsets_exactly(placement, pull):
    mapping = case(sw.Grid((4, 5), "hex"), "gaps")[0]
    wanted = mapping.som.grid_.positions[mapping.bmu] + pull * star_offsets(mapping, placement)
    assert_array_equal(sw.star_positions(mapping, pull, placement=placement), wanted)
    assert_array_equal(np.isnan(wanted).any(axis=1), ~mapping.mapped)


@every_grid
@pytest.mark.parametrize("placement", ["forces", "smooth"])
def test_repulsion_is_marginal_and_keeps_a_star_by_its_unit(grid, placement):
    mapping = case(grid, rows=300)[0]
    before, after = (0.25 * star_offsets(mapping, placement, repel) for repel in (False, True))
    assert np.linalg.norm(after - before, axis=1).max() <= repulsion.LONGEST_MOVE
    assert (np.abs(after) <= np.maximum(np.abs(before), 0.5) + 1e-4).all()


@every_placement
@pytest.mark.parametrize("count", [2, 1000, 40_000])
def test_identical_rows_never_coincide_even_in_float32(placement, count):
    som = som_on(sw.Grid((4, 5)))
    offsets = star_offsets(som.map(np.tile(som.codebook_[7] + 0.1, (count, 1))), placement)
    assert len(np.unique(offsets.astype(np.float32), axis=0)) == count


def test_stars_that_chance_left_together_are_nudged_apart():
    shifts = repulsion.distinct(np.zeros(50, int), np.full((50, 2), 0.3), np.random.default_rng(0))
    assert len(np.unique(shifts.astype(np.float32), axis=0)) == 50
    assert_allclose(shifts, 0.3, atol=1e-3)


def test_a_lone_star_stays_put():
    mapping = som_on(sw.Grid((4, 5))).map(np.ones((1, 5)))
    assert_allclose(sw.star_positions(mapping), sw.star_positions(mapping, repel=False))


@pytest.fixture(scope="module")
def digits():
    rows = sw.datasets.digits().select_dtypes("number").to_numpy()[:, :64]
    return rows, sw.SOM((12, 16), random_state=0).fit(rows).map(rows)


def test_repulsion_dissolves_the_sub_grid(digits):
    def fullest_tenth(repel):
        stars = sw.star_positions(digits[1], repel=repel)
        return np.histogram((stars + 0.55) % 1, 10, (0, 1))[0].max() / stars.size

    assert fullest_tenth(True) < 0.14 < 0.2 < fullest_tenth(False)


@pytest.mark.parametrize(
    ("placement", "least"), [("forces", 0.38), ("smooth", 0.40), ("neighbors", 0.53)]
)
def test_near_rows_stay_near_stars(digits, placement, least):
    rows, mapping = digits
    stars = sw.star_positions(mapping, placement=placement)
    true, seen = (KDTree(points).query(points, range(2, 12))[1] for points in (rows, stars))
    assert (true[:, :, None] == seen[:, None]).sum() / true.size >= least


def test_a_mapping_of_only_empty_rows_has_no_stars():
    assert np.isnan(sw.star_positions(som_on(sw.Grid((2, 2))).map(np.full((3, 5), np.nan)))).all()


@pytest.mark.parametrize("options", [{"pull": -1}, {"placement": "force"}, {"repel": "yes"}])
def test_bad_arguments_are_named(iris_mapping, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        sw.star_positions(iris_mapping, **options)


@pytest.fixture(scope="module")
def crowded():
    rows = np.random.default_rng(0).normal(size=(30_000, 6)) * [3, 2, 1, 1, 1, 1]
    return sw.SOM((12, 16), random_state=0).fit(rows).map(rows)


def test_many_smooth_stars_draw_no_line_along_the_rim(crowded):
    x = sw.star_positions(crowded, placement="smooth")[crowded.bmu % 16 == 0, 0]
    assert np.histogram(x, np.arange(-1, 1.5, 0.2))[0].max() < 0.26 * len(x)
    assert x.min() > -0.501


def test_filling_keeps_the_order_of_a_units_stars(crowded):
    before = 0.25 * star_offsets(crowded, "smooth", False)
    after = repulsion.filled(crowded.som.grid_, crowded.bmu, before)
    for axis in (0, 1):
        order = np.lexsort((before[:, axis], crowded.bmu))
        assert (np.diff(after[order, axis])[np.diff(crowded.bmu[order]) == 0] >= 0).all()
    assert 0 < np.abs(after).max() < 1
