import numpy as np
import pytest

import somwidgets as sw
from tests.widgets.page import from_browser


def test_linked_views_start_from_the_first_and_follow_either(iris_mapping):
    sky, conn = sw.SkyView(iris_mapping, selection=[3]), sw.ConnView(iris_mapping, selection=[9])
    heat = sw.HeatmapView(iris_mapping)
    sw.link(sky, conn, heat)
    assert conn.selection == heat.selection == [3]
    conn.selected_units, heat.camera = [0, 1], (0.2, 0.3, 2)
    assert sky.selection == heat.selection == np.flatnonzero(iris_mapping.bmu < 2).tolist()
    assert sky.camera == conn.camera == [0.2, 0.3, 2]
    from_browser(sky, selection=[7], selected_units=[int(iris_mapping.bmu[7])])
    assert conn.selection == heat.selection == sky.selection == [7]


def test_two_maps_share_rows_and_keep_their_own_units(iris_mapping, other_mapping):
    first, second = sw.ConnView(iris_mapping), sw.ConnView(other_mapping)
    sw.link(first, second)
    first.selected_units = [65, int(iris_mapping.bmu[0])]
    assert second.selection == first.selection
    assert second.selected_units == sorted(set(other_mapping.bmu[first.selection]))
    second.selection, first.cuts = [149], [[64, 65]]
    assert (first.selected_units, second.cuts) == ([iris_mapping.bmu[149]], [])


def test_linking_draws_no_clusters_that_nobody_asked_for(iris_mapping):
    sky, conn = sw.SkyView(iris_mapping), sw.ConnView(iris_mapping)
    sw.link(sky, conn)
    sky.selection, conn.camera = [1], (0.5, 0.5, 2)
    assert not sky.show_clusters
    assert not conn.show_clusters


def test_an_image_follows_the_cuts_and_the_k_of_a_linked_view(cube):
    mapping = sw.SOM((3, 4), random_state=0).fit(cube).map(cube)
    conn, image = sw.ConnView(mapping), sw.ImageView(mapping)
    sw.link(conn, image)
    conn.cuts = [{"weakest": 1000}]
    assert image.clusters.k == np.count_nonzero(mapping.hits)
    image.k = 2
    assert conn.clusters.k == 2
    np.testing.assert_array_equal(conn.clusters.units, image.clusters.units)


def test_linked_flow_clusters_agree(iris_mapping):
    field, heat = sw.GradientFieldView(iris_mapping, sigma=1), sw.HeatmapView(iris_mapping, sigma=2)
    sw.link(field, heat)
    assert heat.sigma == 2
    field.cluster_method = "flow"
    field.sigma = 4
    np.testing.assert_array_equal(heat.clusters.units, field.clusters.units)


def test_views_stop_sharing_units_when_one_moves_to_another_map(iris_mapping, other_mapping):
    first, second = sw.ConnView(iris_mapping), sw.ConnView(iris_mapping)
    sw.link(first, second)
    second.follow(other_mapping.som)
    first.selected_units = [65, int(iris_mapping.bmu[0])]
    assert second.selected_units == sorted(set(other_mapping.bmu[first.selection]))
    assert [group["oneMap"] for group in first._group.values()] == [False]


def test_links_can_be_chained_in_a_ring(iris_mapping, other_mapping):
    views = [sw.HeatmapView(mapping) for mapping in (iris_mapping, iris_mapping, other_mapping)]
    for place in range(3):
        sw.link(views[place - 1], views[place])
    views[1].selection = [4, 140]
    assert [view.selection for view in views] == [[4, 140]] * 3


def test_the_camera_can_stay_apart_and_a_link_can_be_undone(iris_mapping):
    first, second = sw.HeatmapView(iris_mapping), sw.HeatmapView(iris_mapping)
    link = sw.link(first, second, camera=False)
    first.camera, first.selection = (0, 0, 3), [1]
    link.unlink()
    link.unlink()
    first.selection = [2]
    assert (second.camera, second.selection, second._group) == ([0.5, 0.5, 1], [1], {})


def test_only_views_of_the_same_rows_can_be_linked(iris, iris_mapping):
    view = sw.HeatmapView(iris_mapping)
    with pytest.raises(ValueError, match=r"same rows.*\[10, 150\]"):
        sw.link(view, sw.HeatmapView(iris_mapping.som.map(iris.head(10))))
    for arguments in [(view,), (view, iris_mapping)]:
        with pytest.raises(TypeError, match="two or more views"):
            sw.link(*arguments)
