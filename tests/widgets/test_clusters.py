import ast

import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from tests.widgets.page import feed


def assert_same_clusters(own, expected):
    assert type(own) is sw.Clustering
    assert (own.k, own.names, own.method) == (expected.k, expected.names, expected.method)
    np.testing.assert_array_equal(own.units, expected.units)
    np.testing.assert_array_equal(own.samples, expected.samples)


@pytest.mark.parametrize("k", [None, 1, 3, 35])
@pytest.mark.parametrize("method", ["conn", "ward", "kmeans"])
def test_a_views_clusters_are_those_of_cluster(iris_mapping, method, k):
    view = sw.HeatmapView(iris_mapping, cluster_method=method, k=k)
    expected = sw.cluster(iris_mapping, method, k)
    assert_same_clusters(view.clusters, expected)
    sent = feed(view, "clusters")
    place = sent["ks"].tolist().index(k or sent["chosen"])
    np.testing.assert_array_equal(sent["labels"].reshape(-1, 66)[place], expected.units)


@pytest.mark.parametrize("kernel", ["gaussian", "bubble"])
def test_flow_clusters_follow_sigma(iris_mapping, kernel):
    view = sw.HeatmapView(iris_mapping, cluster_method="flow", kernel=kernel)
    for view.sigma in (1, 3):
        expected = sw.cluster(iris_mapping, "flow", sigma=view.sigma, kernel=kernel)
        assert_same_clusters(view.clusters, expected)


def test_setting_k_or_cuts_shows_those_clusters(iris_mapping):
    view = sw.ConnView(iris_mapping)
    assert not view.show_clusters
    view.k = 3
    assert (view.show_clusters, view.cluster_method, view.clusters.k) == (True, "conn", 3)
    view.show_clusters, view.cuts = False, [[0, 1]]
    assert (view.show_clusters, view.clusters.method) == (True, "cuts")
    view.k = 3
    assert view.clusters.method == "conn"
    assert not sw.ConnView(iris_mapping, k=3, show_clusters=False).show_clusters


def test_pasted_cuts_reproduce_the_work(iris_mapping):
    view = sw.ConnView(iris_mapping)
    a, b, c = iris_mapping.bmu[[0, 60, 120]]
    view.cuts = [{"weakest": 60}, (a, b), {"assign": {b, c}}, {"name": "mixed", "unit": c}]
    pasted = sw.SkyView(iris_mapping, cuts=ast.literal_eval(repr(view.cuts)))
    assert_same_clusters(pasted.clusters, view.clusters)
    mixed = view.clusters.names.index("mixed")
    assert np.flatnonzero(view.clusters.units == mixed).tolist() == sorted([b, c])


def test_a_views_violations_follow_its_settings(iris_mapping):
    view = sw.ConnView(iris_mapping, local_limit=1, binning="rank")
    pd.testing.assert_frame_equal(view.violations, sw.violations(iris_mapping, 1, "rank"))
