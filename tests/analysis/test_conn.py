import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import somwidgets as sw
from somwidgets.analysis.conn import Links, cadj, conn, links, violations
from tests import literal
from tests.literal import case, every_grid, every_kind, ranked_units


def literal_cadj(to_units):
    counts = np.zeros((to_units.shape[1],) * 2, dtype=int)
    for _, units in ranked_units(to_units):
        if len(units) > 1:
            counts[units[0], units[1]] += 1
    return counts


def with_strengths(strengths, ranks=None):
    ranks = np.ones(len(strengths), int) if ranks is None else np.array(ranks)
    numbers = np.arange(len(strengths))
    return Links(numbers, numbers + 1, np.array(strengths), ranks, ranks, np.ones_like(numbers))


@every_kind
def test_cadj_counts_best_and_second_best_units(kind):
    mapping, _, to_units = case(sw.Grid((4, 5)), kind, rows=200)
    wanted = literal_cadj(to_units)
    assert_array_equal(cadj(mapping).toarray(), wanted)
    assert_array_equal(conn(mapping).toarray(), wanted + wanted.T)


@every_grid
@pytest.mark.parametrize("directed", [False, True])
def test_links_have_their_strengths_ranks_and_lengths(grid, directed):
    mapping, _, to_units = case(grid, rows=200)
    counts = literal_cadj(to_units)
    strengths = counts if directed else counts + counts.T
    steps = [literal.steps(grid, unit) for unit in range(grid.n_units)]

    def rank(unit, strength):
        return 1 + len({other for other in strengths[unit] if other > strength})

    wanted = [
        (i, j, s, rank(i, s), rank(i if directed else j, s), steps[i][j])
        for (i, j), s in np.ndenumerate(strengths)
        if s and (directed or i < j)
    ]
    found = links(mapping, directed=directed)
    columns = found.start, found.end, found.strength, found.start_rank, found.end_rank, found.length
    assert sorted(zip(*columns, strict=True)) == wanted


def test_widths_change_at_the_mean_and_a_deviation_from_it_and_ties_go_wider():
    found = with_strengths([2, 4, 4, 4, 5, 5, 7, 9])  # mean 5, deviation 2
    assert_allclose(found.thresholds(), [3, 5, 7])
    assert list(found.widths()) == [1, 2, 2, 2, 3, 3, 4, 4]


def test_rank_binning_uses_the_mean_strength_of_each_rank():
    found = with_strengths([10, 8, 5, 3, 2, 1], ranks=[1, 1, 2, 2, 3, 4])
    assert_allclose(found.thresholds("rank"), [2, 4, 9])
    assert list(found.widths("rank")) == [4, 3, 3, 2, 2, 1]


def test_thin_links_are_cut_first_and_then_the_lowest_ranked():
    found = with_strengths([2, 4, 4, 4, 5, 5, 7, 9], ranks=[1, 1, 3, 2, 1, 2, 1, 2])
    assert list(found.cut_order()) == [0, 2, 3, 1, 5, 4, 7, 6]


def test_violations_worked_by_hand():
    # In the data the units lie in the order 0, 5, 3, 4, 1, 2.
    som = sw.SOM.from_codebook([[[0], [40], [50], [20], [30], [10]]])
    mapping = som.map(np.array([4] * 5 + [14] + [24] * 5 + [34] * 5 + [44] * 4)[:, None])
    table = violations(mapping)
    assert table["links"].to_dict() == {
        ("local", "weak"): 1,
        ("local", "strong"): 1,
        ("global", "weak"): 0,
        ("global", "strong"): 1,
    }
    assert list(table["samples"]) == [1, 5, 0, 5]
    assert table["share"].sum() == pytest.approx(mapping.topographic_error) == 11 / 20
    assert violations(mapping, local_limit=5).loc["global", "links"].sum() == 0


def test_a_map_of_one_unit_has_no_links():
    mapping = case(sw.Grid((1, 1)))[0]
    assert links(mapping).widths().size == 0
    assert not violations(mapping).to_numpy().any()


def test_changing_the_result_leaves_the_mapping(iris_mapping):
    cadj(iris_mapping).data[:] = 0
    assert cadj(iris_mapping).sum() == 150


@pytest.mark.parametrize("options", [{"binning": "ranks"}, {"local_limit": 0}])
def test_bad_arguments_are_named(iris_mapping, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        violations(iris_mapping, **options)


@pytest.mark.parametrize(
    ("given", "passing"),
    [
        ({}, [0, 1, 2, 3]),
        ({"min_strength": 10}, [0, 1, 2]),
        ({"max_length": 2}, [0, 1]),
        ({"max_rank": 2}, [0, 1, 3]),
        ({"only_violations": True}, [1, 2, 3]),
        ({"hide_weak_global": True}, [0, 1, 2]),
        ({"hide_weak_global": True, "local_limit": 5}, [0, 1, 2, 3]),
    ],
)
def test_each_filter_hides_the_links_worked_out_by_hand(given, passing):
    # The mean strength is 8.25 and the deviation 4.3, so only the last link is weak.
    strength, start_rank, end_rank, length = np.array(
        [[12, 10, 10, 1], [1, 2, 3, 4], [1, 5, 3, 2], [1, 2, 4, 5]]
    )
    found = Links(np.arange(4), np.arange(1, 5), strength, start_rank, end_rank, length)
    filters = {"min_strength": 1, "max_length": None, "max_rank": None, "local_limit": 3}
    filters |= {"binning": "deviation", "hide_weak_global": False, "only_violations": False}
    assert np.flatnonzero(found.passing(**filters | given)).tolist() == passing


@pytest.mark.parametrize(
    ("strengths", "ranks", "thresholds"),
    [
        ([2, 4, 4, 4, 5, 5, 7, 9], [1] * 8, [3, 5, 7]),  # The paper's rule leaves one weak.
        ([40, 10, 9, 4, 3, 1], [1, 1, 2, 3, 3, 4], [4, 9, 25]),
        ([1, 1, 1, 1, 1, 6], [1, 1, 1, 2, 3, 1], [2, 3, 4]),  # The ranks' means leave none weak.
        ([1, 1, 1], [1, 1, 1], [2, 3, 4]),
    ],
)
def test_automatic_binning_worked_by_hand(strengths, ranks, thresholds):
    assert_allclose(with_strengths(strengths, ranks=ranks).thresholds("auto"), thresholds)


def noisy_links(seed):
    rng = np.random.default_rng(seed)
    som = sw.SOM.from_codebook(rng.random((4, 5, 3)))
    return links(som.map(rng.random((rng.integers(5, 600), 3))))


@pytest.mark.parametrize("seed", range(12))
def test_a_link_of_one_row_is_always_weak_by_automatic_binning(seed):
    found = noisy_links(seed)
    assert set(found.widths("auto")[found.strength == 1]) == {1}


@pytest.mark.parametrize("seed", range(12))
def test_the_links_that_have_room_are_those_of_the_literal_rule(seed):
    found, rng = noisy_links(seed), np.random.default_rng(seed)
    every = list(zip(found.start, found.end, found.strength, found.length, strict=True))

    def strongest(unit):
        return max(s for a, b, s, _ in every if unit in (a, b))

    levels = [round(255 * s / (strongest(a) * strongest(b) * n) ** 0.5) for a, b, s, n in every]
    assert_allclose(found.prominence(), levels, atol=1)
    among, steps, kept = rng.random(len(every)) < 0.8, rng.uniform(0, found.length.sum()), []
    for level in sorted(set(found.prominence()[among]), reverse=True):
        more = kept + np.flatnonzero(among & (found.prominence() == level)).tolist()
        if kept and found.length[more].sum() > steps:
            break
        kept = more
    assert np.flatnonzero(found.uncrowded(among, steps)).tolist() == sorted(kept)


def test_a_sparse_cluster_keeps_its_links_before_a_stronger_bridge():
    # A chain of units: a dense pair, a bridge of 9 rows, another dense pair; and a pair of 2 rows.
    start, strength, ones = np.array([0, 1, 2, 4]), np.array([100, 9, 100, 2]), np.ones(4, int)
    found = Links(start, start + 1, strength, ones, ones, ones)
    assert found.prominence().tolist() == [255, 23, 255, 255]
    for steps in (0, 3.9):
        assert found.uncrowded(ones > 0, steps).tolist() == [True, False, True, True]
    assert found.uncrowded(ones > 0, 4).all()
