import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.spatial import KDTree
from sklearn.metrics.pairwise import nan_euclidean_distances

import somwidgets as sw
from somwidgets.analysis import neighbors
from somwidgets.analysis.neighbors import all_nearest_rows, nearby_rows, nearest_rows
from somwidgets.parallel import workers
from tests import literal
from tests.literal import case, every_kind


@every_kind
@pytest.mark.parametrize("held", [1 << 22, 64])
def test_nearest_rows_are_those_of_a_brute_force(monkeypatch, kind, held):
    monkeypatch.setattr(neighbors, "_HELD_VALUES", held)
    mapping, data, _ = case(sw.Grid((4, 5)), kind)
    apart = literal.distances(data, data, mapping.som.metric)
    if kind == "gaps":
        apart = nan_euclidean_distances(data)
    np.fill_diagonal(apart, np.nan)
    wanted = np.where(mapping.mapped[:, None], np.argsort(apart, axis=1)[:, :5], -1)
    assert_array_equal(all_nearest_rows(mapping), wanted)
    assert_array_equal(nearest_rows(mapping, [9, 3, 2, 9], 2), wanted[[9, 3, 2, 9], :2])


def test_ties_go_to_the_lower_row_and_too_few_rows_are_padded():
    mapping = sw.SOM.from_codebook([[[0], [3]]]).map([[1], [2], [1], [0], [np.nan]])
    assert nearest_rows(mapping, [2], 5).tolist() == [[0, 1, 3, -1, -1]]
    assert nearest_rows(mapping, []).shape == (0, 5)


def test_neighbours_are_sought_in_the_scaled_space():
    rows = np.array([[0, 0], [1, 100], [0, 300], [1, 5000], [0, -5000]])
    assert nearest_rows(sw.SOM((2, 2), scale="standard").fit(rows).map(rows), [0], 1) == 2


@pytest.mark.parametrize(("shape", "least"), [((8, 10), 0.95), ((40, 50), 0.9), ((1, 1), 0.15)])
def test_many_rows_find_nearly_all_neighbours_on_nearby_units(monkeypatch, shape, least):
    monkeypatch.setattr(neighbors, "_MOST_EXACT", 100)
    monkeypatch.setattr(neighbors, "_CANDIDATES", (100, 100))
    rows = np.random.default_rng(0).normal(size=(1200, 3)) * [3, 2, 0.5]
    mapping = sw.SOM(shape, epochs=6, random_state=0).fit(rows).map(np.vstack([rows, [np.nan] * 3]))
    found, true = all_nearest_rows(mapping), KDTree(rows).query(rows, range(2, 7))[1]
    assert (found[:-1, :, None] == true[:, None]).sum() / true.size >= least
    assert (found[-1] == -1).all()


@every_kind
@pytest.mark.parametrize("by_unit", [False, True])
def test_other_rows_find_their_nearest_among_a_mappings(monkeypatch, kind, by_unit):
    mapping, data, _ = case(sw.Grid((4, 5)), kind)
    other = case(sw.Grid((4, 5)), kind, rows=15, seed=1)[1]
    asking, done = mapping.som.map(other), []
    monkeypatch.setattr(neighbors, "_pairs_by_unit", lambda _: 0 if by_unit else 10**6)
    apart = literal.distances(other, data, mapping.som.metric)
    if kind == "gaps":
        apart = nan_euclidean_distances(other, data)
    with workers() as pool:
        found = nearby_rows(mapping, asking, 3, pool, done.append)
    assert_array_equal(found, np.where(asking.mapped[:, None], np.argsort(apart)[:, :3], -1))
    assert sum(done) == asking.mapped.sum()


@pytest.mark.parametrize(("rows", "count", "cause"), [([150], 5, "0 to 149"), ([0], 0, "count")])
def test_bad_arguments_are_named(iris_mapping, rows, count, cause):
    with pytest.raises(ValueError, match=cause):
        nearest_rows(iris_mapping, rows, count)
