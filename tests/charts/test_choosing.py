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


@pytest.mark.parametrize("kind", [sw.HeatmapView, sw.Explorer])
@pytest.mark.parametrize("dot", [0, 3])
def test_values_and_names_of_the_old_units_stay_off_another_map(iris, maps, kind, dot):
    first = maps["som"][0].map(iris)
    view = kind(first, background=np.arange(30.0), group_names={0: "mine"})
    chart = sw.charts.sweep(view, maps)
    click(chart._dots[0], dot)
    assert view.mapping.som.codebook_ is chart._maps["som"].iloc[dot].codebook_
    assert (view.background, view.group_names) == ("u_matrix", [])


def test_an_explorers_code_follows_the_chosen_map(iris, maps):
    explorer = sw.explore(iris, shape=(4, 4), epochs=3)
    click(sw.charts.sweep(explorer, maps)._dots[0], 1)
    assert {"shape=(2, 3)", "random_state=1"} <= set(explorer._steering_options()["call"])


def test_the_key_has_the_shapes_of_the_marks(view, maps):
    chart = sw.charts.sweep(view, maps)
    assert [dots.marker for dots in chart._dots] == ["circle", "diamond"]
    assert "●</i> quantisation" in caption(chart)
    assert "◆</i> topographic" in caption(chart)


def test_a_closing_view_is_not_drawn_again(iris_mapping, maps, monkeypatch):
    chart = sw.charts.sweep(sw.HeatmapView(iris_mapping), maps)
    monkeypatch.setattr(chart, "_draw", lambda: pytest.fail("drawn"))
    chart.view.close()
    assert chart.comm is None


def test_a_report_shows_a_sweep_without_its_maps(maps, tmp_path):
    page = sw.Report().add(maps).save(tmp_path / "sweep.html").read_text(encoding="utf-8")
    assert "<td>5×6</td>" in page
    assert "<th>som</th>" not in page
    assert "som" in maps
