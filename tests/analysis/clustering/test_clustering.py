from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.cluster import hierarchy
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

import somwidgets as sw
from somwidgets.analysis.clustering.methods import (
    METHODS_WITH_K,
    clustering_from_units,
    clusters_by_k,
    merge_tree,
)
from somwidgets.analysis.clustering.ward import ward_tree
from somwidgets.analysis.field.flow import basins


def blobs(features=4, size=60):
    truth = np.repeat(np.arange(3), size)
    noise = np.random.default_rng(0).normal(size=(len(truth), features))
    return noise + 12 * (np.arange(features) % 3 == truth[:, None]), truth


@given(st.integers(0, 10**6), st.integers(2, 60), st.integers(1, 5))
def test_ward_equals_scipys(seed, count, features):
    points = np.random.default_rng(seed).normal(size=(count, features)) + 1e4
    assert np.allclose(ward_tree(points).linkage, hierarchy.ward(points))


def test_ward_survives_ties_and_equal_prototypes():
    points = np.tile(np.indices((6, 6)).reshape(2, -1).T.astype(float), (2, 1))
    tree = ward_tree(points)
    assert hierarchy.is_valid_linkage(tree.linkage)
    assert np.array_equal(tree.leaves[:36], tree.leaves[36:])
    assert (tree.linkage[:, 2] ** 2).sum() / 2 == pytest.approx(points.var(axis=0).sum() * 72)


def test_kmeans_is_as_tight_as_scikit_learns(iris_mapping):
    codebook, units = iris_mapping.som.codebook_, sw.cluster(iris_mapping, "kmeans", 3).units
    squares = sum(codebook[units == c].var(axis=0).sum() * (units == c).sum() for c in range(3))
    assert squares <= 1.02 * KMeans(3, n_init=10, random_state=0).fit(codebook).inertia_


@pytest.mark.parametrize("method", METHODS_WITH_K)
def test_each_k_is_what_cluster_gives(iris_mapping, method):
    by_k = clusters_by_k(iris_mapping, method, k=35)
    assert by_k.ks.tolist() == [*range(1, 31), 35]
    assert by_k.labels.dtype == np.int16
    assert [np.unique(labeling).tolist() for labeling in by_k.labels] == [
        [*range(k)] for k in by_k.ks
    ]
    for place in (0, 6, -1):
        found = sw.cluster(iris_mapping, method, by_k.ks[place])
        assert np.array_equal(found.units, by_k.labels[place])
    assert sw.cluster(iris_mapping, method).k == by_k.chosen == 2


@pytest.mark.parametrize("method", ["conn", "ward"])
def test_a_split_renumbers_only_its_smaller_part(iris_mapping, method):
    for k, (before, after) in enumerate(pairwise(clusters_by_k(iris_mapping, method).labels), 1):
        assert np.array_equal(before != after, after == k)
        (parent,) = set(before[after == k])
        assert (after == k).sum() <= (after == parent).sum()


def test_kmeans_clusters_keep_their_numbers(iris_mapping):
    for before, after in pairwise(clusters_by_k(iris_mapping, "kmeans", largest=12).labels):
        assert (before == after).mean() >= 0.5


@pytest.mark.parametrize("method", ["conn", "ward"])
def test_the_dendrogram_cuts_into_the_clusters(iris_mapping, method):
    tree, labelings = merge_tree(iris_mapping, method), clusters_by_k(iris_mapping, method).labels
    assert hierarchy.is_valid_linkage(tree.linkage)
    assert hierarchy.is_monotonic(tree.linkage)
    assert np.array_equal(tree.leaves, labelings[-1])
    nodes = {leaf: [leaf] for leaf in range(30)}
    for step, (first, second) in enumerate(tree.linkage[:, :2].astype(int)):
        nodes[30 + step] = nodes.pop(first) + nodes.pop(second)
        labeling, inside = labelings[28 - step], np.isin(tree.leaves, nodes[30 + step])
        assert np.array_equal(inside, labeling == labeling[inside][0])


@pytest.mark.parametrize("method", METHODS_WITH_K)
@pytest.mark.parametrize(
    "options",
    [
        {"lattice": "hex", "toroid": True},
        {"lattice": "hex", "shifted_rows": "even"},
        {"shape": (1, 30)},
        {"shape": (30, 1)},
        {"metric": "cosine"},
    ],
)
def test_blobs_are_found_on_every_kind_of_map(method, options):
    rows, truth = blobs()
    mapping = sw.SOM(random_state=0, **options).fit(rows).map(rows)
    assert adjusted_rand_score(truth, sw.cluster(mapping, method, 3).samples) == 1


@pytest.mark.parametrize("features", [4, 40])
@pytest.mark.parametrize("kind", ["gaps", "sparse"])
def test_missing_values_and_sparse_rows_are_clustered(kind, features):
    rows, truth = blobs(features)
    if kind == "gaps":
        rows[::3, -1] = rows[0] = np.nan
    else:
        rows[0] = 0
    data = rows if kind == "gaps" else sparse.csr_array(rows)
    som = sw.SOM(metric="euclidean" if kind == "gaps" else "cosine", random_state=0).fit(data)
    found = sw.cluster(som.map(data))
    assert found.samples[0] == -1
    assert adjusted_rand_score(truth[1:], found.samples[1:]) == 1
    assert np.array_equal(found.predict(data), found.samples)
    members, signatures = rows[found.samples == 1], found.signatures()
    assert np.allclose(signatures["mean"].iloc[1], np.nanmean(members, axis=0))
    assert np.allclose(signatures["std"].iloc[1], np.nanstd(members, axis=0))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", METHODS_WITH_K)
@pytest.mark.parametrize(
    ("shape", "rows"),
    [((1, 1), np.eye(3)), ((3, 3), np.ones((20, 2))), ((3, 3), np.full((4, 2), np.nan))],
)
def test_a_map_with_nothing_to_part_has_one_cluster(method, shape, rows):
    found = sw.cluster(sw.SOM(shape).fit(np.nan_to_num(rows)).map(rows), method)
    assert found.k == 1
    assert not found.units.any()


def test_signatures_are_in_the_users_units(iris, iris_mapping):
    found = sw.cluster(iris_mapping, "ward", 3)
    groups = iris.drop(columns="species").groupby(found.samples)
    assert list(found.signatures()["mean"].columns) == list(iris.columns[:4])
    assert np.allclose(found.signatures()["mean"], groups.mean())
    assert np.allclose(found.signatures()["std"], groups.std(ddof=0))


def test_unit_labels_with_gaps_make_a_clustering():
    som = sw.SOM.from_codebook(np.array([0, 1, 2, 6, 9, 20.0]).reshape(1, 6, 1))
    mapping = som.map([[0], [6], [9], [np.nan]])
    found = clustering_from_units(mapping, [7, 7, 7, -1, 3, 8], "cuts", ["a", "b", "c"])
    assert found.units.tolist() == [1, 1, 1, -1, 0, 2]
    assert found.samples.tolist() == [1, -1, 0, -1]
    assert found.centers.tolist() == [4, 1, 5]
    assert found.predict([[5], [6], [30], [np.nan]]).tolist() == [1, 0, 2, -1]
    assert found.signatures().loc["c"].isna().all()


def test_flow_clusters_are_the_basins(iris_mapping):
    found = sw.cluster(iris_mapping, "flow", sigma=2, kernel="linear")
    assert np.array_equal(found.units, basins(iris_mapping, 2, "linear"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "kmean"}, "Did you mean 'kmeans'"),
        ({"k": 0}, "k must be a whole number"),
        ({"k": 66}, "units with hits"),
        ({"method": "ward", "k": 67}, "66 distinct prototypes"),
        ({"method": "flow", "k": 2}, "takes no k"),
        ({"sigma": 2}, 'for method="flow"'),
    ],
)
def test_bad_arguments_name_the_cure(iris_mapping, options, message):
    with pytest.raises(ValueError, match=message):
        sw.cluster(iris_mapping, **options)
