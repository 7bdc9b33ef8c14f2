"""The charts that help to choose a map's size and a number of clusters."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.datasets import make_blobs

import somwidgets as sw
from tests.charts.gestures import caption, click


@pytest.fixture(scope="module")
def maps(iris):
    return sw.sweep(iris, [(5, 6), (2, 3)], [0, 1], epochs=3)


@pytest.mark.parametrize("kind", [sw.HeatmapView, sw.Explorer, sw.CompareView])
def test_a_click_shows_that_map_in_the_view(iris_mapping, maps, kind):
    view = kind(iris_mapping, selection=[3, 99])
    chart = sw.charts.sweep(view, maps, right="empty_share")
    assert_allclose(chart._dots[1].y, maps["empty_share"][[2, 3, 0, 1]])
    for side, dot, row in ((0, 1, 3), (1, 2, 0)):
        click(chart._dots[side], dot)
        assert view.mapping.som.codebook_ is maps["som"][row].codebook_
        assert chart._shown.x[0] == chart._dots[0].x[dot]
    assert "5×6, seed 0" in caption(chart)
    assert view.selection == [3, 99]


def test_a_map_of_other_data_is_refused_in_the_caption(view):
    chart = sw.charts.sweep(view, sw.sweep(np.eye(9), [(2, 2)], [0]))
    click(chart._dots[0], 0)
    assert "sw.sweep(view.mapping)" in caption(chart)
    with pytest.raises(ValueError, match=r"sw\.sweep"):
        sw.charts.sweep(view, [1])


def test_the_true_k_scores_best_and_a_click_sets_k():
    rows = make_blobs(400, 5, centers=4, random_state=0)[0]
    view = sw.HeatmapView(sw.SOM((6, 8), random_state=0).fit(rows).map(rows), cluster_method="ward")
    chart = sw.charts.k_scores(view)
    assert chart._dots.x[chart._dots.y.argmax()] == 4
    view.cluster_method = "flow"
    assert "not in use" in caption(chart)
    click(chart._dots, 6)
    assert (view.cluster_method, view.k, view.clusters.k) == ("ward", 7, 7)
    assert "Ward, k = 7" in caption(chart)
