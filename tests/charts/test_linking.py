"""Each chart shows the right numbers, follows its view, and drives it."""

import numpy as np
import pytest
from scipy import sparse

import somwidgets as sw
from somwidgets.charts.style import MUTED, category
from tests.charts.gestures import brush, caption, click, drag_line, line_at


def test_charts_colour_the_clusters_as_the_view_does(iris_mapping):
    view = sw.HeatmapView(iris_mapping, background="clusters", k=2)
    tree, curves = sw.charts.dendrogram(view), sw.charts.signatures(view)
    # Setosa's cluster has setosa's colour, and the mixed one the first that no species has.
    expected = [category(3), category(0)]
    assert view.clusters.samples[0] == 1
    assert curves._means.colors == expected
    assert set(tree._branches.colors) == {*expected, MUTED}

    explorer = sw.Explorer(iris_mapping, k=2)
    curves = sw.charts.signatures(explorer)
    assert curves._means.colors == [MUTED, category(0)]
    explorer.color_by = None
    assert curves._means.colors == expected


@pytest.mark.parametrize("method", ["conn", "ward"])
def test_the_cut_crosses_k_branches_in_the_clusters_colours(iris, iris_mapping, method):
    view = sw.ConnView(iris_mapping.som.map(iris.drop(columns="species")), cluster_method=method)
    chart = sw.charts.dendrogram(view)
    for k in (1, 2, 7, 31):
        view.k = k
        level, y = line_at(chart, "y"), chart._branches.y
        crossed = np.flatnonzero((y[:, 0] < level) & (level < y[:, 1]))
        assert {chart._branches.colors[node] for node in crossed} == set(map(category, range(k)))
        assert len(crossed) == k
        # Leaf c is cluster c of the finest cut.
        finest = sw.cluster(view.mapping, method, 31)
        assert chart._branches.colors[:31] == [
            category(code) for code in view.clusters.units[finest.centers]
        ]


def test_every_k_can_be_reached_by_dragging_even_between_equal_merges(view):
    chart, reached = sw.charts.dendrogram(view), []
    assert "not in use" in caption(chart)
    for level in np.arange(1075, 0, -9):
        drag_line(chart, y=level)
        reached.append(view.k)
    assert list(dict.fromkeys(reached)) == list(range(1, 32))
    assert (view.cluster_method, view.show_clusters) == ("conn", True)


def test_the_bars_count_the_links_and_grey_the_hidden(view):
    chart, strength = sw.charts.strengths(view), sparse.triu(sw.conn(view.mapping)).data
    drag_line(chart, x=2.4)
    assert (view.min_strength, line_at(chart, "x")) == (3, 2.5)
    everything, hidden = chart._bars.y[:, 1::4]
    assert everything.tolist() == np.bincount(strength)[1:].tolist()
    assert hidden.sum() == (strength < 3).sum()
    view.directed = True
    assert chart._bars.y[0, 1::4].sum() == sw.cadj(view.mapping).nnz


def test_very_strong_links_share_the_last_bar():
    rows = np.random.default_rng(0).normal(size=(3000, 2))
    som = sw.SOM((10, 10), random_state=0).fit(rows)
    mapping = som.map(np.vstack([rows, np.zeros((5000, 2))]))
    chart = sw.charts.strengths(sw.ConnView(mapping))
    assert chart._x.max < 100
    assert chart._bars.y[0, 1::4].sum() == sw.conn(mapping).nnz // 2
    assert f"to {sw.conn(mapping).max():,}" in caption(chart)


def test_the_kernel_curves_follow_sigma_and_set_it(view):
    chart = sw.charts.kernels(view)
    view.sigma = 2.5
    assert np.allclose(chart._chosen.y, np.exp(-(chart._chosen.x**2) / 12.5))
    click(chart._names, list(chart._names.text).index("bubble"))
    drag_line(chart, x=3.9)
    assert (view.kernel, view.sigma) == ("bubble", 4)
    assert np.array_equal(chart._chosen.y, chart._chosen.x <= 4)


def test_signatures_are_the_scaled_means_and_deviations_of_the_cuts(view, iris):
    chart = sw.charts.signatures(view, offset=False)
    units = view.mapping.bmu[:50]
    view.cuts = [{"assign": units}, {"name": "setosa", "unit": units[0]}]
    place = list(chart._names.text).index("setosa (50)")
    values = iris.iloc[:, :4]
    scaled = ((values - values.mean()) / values.std(ddof=0))[:50]
    assert np.allclose(chart._means.y[place, :4], scaled.mean())
    assert np.allclose(chart._bars.y[place, 1:12:3], scaled.mean() + scaled.std(ddof=0))

    click(chart._names, place)
    assert view.selection == list(range(50))
    assert np.flatnonzero(np.array(chart._means.opacities) == 1).tolist() == [place]
    click(chart._names, place)
    assert view.selection == []


def test_offset_signatures_keep_their_shape_and_never_cross(view):
    view.k = 5
    plain = sw.charts.signatures(view, offset=False)._means.y[:, :4]
    stacked = sw.charts.signatures(view)._means.y[:, :4]
    assert np.allclose(np.diff(stacked, axis=1), np.diff(plain, axis=1))
    assert (np.diff(stacked, axis=0) < 0).all()


def test_of_many_clusters_the_largest_have_signatures(view):
    view.k = 40
    chart, sizes = sw.charts.signatures(view), np.bincount(view.clusters.samples)
    assert sorted(sizes[chart._shown]) == sorted(sizes)[-24:]
    assert "the largest 24 of 40 clusters" in caption(chart)


def test_the_training_curves_scrub_a_player_and_follow_a_new_run(iris):
    player = sw.TrainingPlayer(sw.SOM((3, 4), epochs=5), iris, "species", panels=["projection"])
    chart = sw.charts.training(player)
    drag_line(chart, x=2.8)
    assert player.frame == 3
    player.start_radius = 0.2
    player.frame = 4
    assert line_at(chart, "x") == 4
    assert chart._errors.y[4] == player.mapping.quantization_error
    assert chart._second.y[4] == player.mapping.topographic_error


def test_the_training_curves_grow_while_a_view_follows_a_fit(view, iris):
    chart, lengths = sw.charts.training(view), []

    def follow(som):
        view.follow(som)
        lengths.append(len(chart._errors.y))

    som = sw.SOM((3, 4), epochs=4).fit(iris, callback=follow)
    assert lengths == [1, 2, 3, 4]
    assert np.allclose(chart._second.y, som.history_["radius"])


def test_a_map_from_elsewhere_has_no_training_curves():
    som = sw.SOM.from_codebook(np.arange(8.0).reshape(2, 2, 2))
    assert "no history" in caption(sw.charts.training(sw.HeatmapView(som.map(np.eye(2)))))


def test_the_brush_selects_among_all_rows_though_only_a_sample_is_drawn():
    rows = np.random.default_rng(0).normal(size=(20_000, 3))
    rows[:10, 2] = np.nan
    view = sw.HeatmapView(sw.SOM((4, 4), epochs=2).fit(rows).map(rows))
    chart = sw.charts.scatter(view, 2, 0)
    brush(chart, [0, 9], [-1, 1])
    assert view.selection == np.flatnonzero((rows[:, 2] >= 0) & (abs(rows[:, 0]) <= 1)).tolist()
    assert (len(chart._dots.x), len(chart._selected.x)) == (2000, 1000)
    brush(chart, None, None)
    assert view.selection == []


def test_another_selection_takes_the_box_away_and_stays(view, iris):
    chart = sw.charts.scatter(view, "petal length (cm)", "petal width (cm)")
    brush(chart, [0, 2.5], [0, 1])
    view.selection = [70, 120]
    assert chart._brush.selected is None
    assert view.selection == [70, 120]
    assert chart._selected.x.tolist() == iris["petal length (cm)"][[70, 120]].tolist()
    assert chart._selected.colors == [category(1), category(2)]


def test_the_net_joins_neighbours_in_the_datas_own_units(view, iris):
    chart, values = sw.charts.scatter(view, 2, 3), iris.iloc[:, 2]
    plane = view.mapping.som.codebook_[:, 2].reshape(6, 11) * values.std(ddof=0) + values.mean()
    assert np.allclose(chart._net.x[:11], plane[0])
    assert np.allclose(chart._net.x[6 * 12 :][:6], plane[:, 0])


def test_a_cosine_maps_rows_are_drawn_at_length_one_like_its_net():
    rows = np.random.default_rng(0).uniform(1, 50, (40, 2))
    chart = sw.charts.scatter(sw.HeatmapView(sw.SOM((1, 4), metric="cosine").fit(rows).map(rows)))
    assert np.allclose(np.hypot(chart._dots.x, chart._dots.y), 1)
    assert np.allclose(np.hypot(chart._net.x, chart._net.y)[:4], 1)


def test_a_misspelt_feature_gets_a_suggestion(view):
    with pytest.raises(ValueError, match=r"petal width \(cm\)"):
        sw.charts.scatter(view, "petal width", 0)
