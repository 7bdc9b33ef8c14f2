import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import somwidgets as sw
from tests.widgets.page import feed, from_browser, messages_to_browser

ROWS = np.random.default_rng(0).random((12, 3))
TEXTS = ["red fox", "red panda", "grey fox", "grey seal"] * 3


def test_selecting_rows_selects_their_units(iris_mapping):
    view = sw.SkyView(iris_mapping, selection={100, 3})
    assert view.selection == [3, 100]
    assert view.selected_units == sorted(iris_mapping.bmu[[3, 100]])
    view.selection = None
    assert view.selection == view.selected_units == []


def test_selecting_units_selects_their_rows_and_keeps_empty_units(iris_mapping):
    full, empty = int(iris_mapping.hits.argmax()), int(iris_mapping.hits.argmin())
    view = sw.ConnView(iris_mapping)
    view.selected_units = [full, empty]
    assert view.selection == np.flatnonzero(iris_mapping.bmu == full).tolist()
    assert view.selected_units == sorted([full, empty])


def test_an_empty_selection_clears_units_that_have_no_rows(iris_mapping):
    view = sw.ConnView(iris_mapping, selected_units=[int(iris_mapping.hits.argmin())])
    assert view.selection == []
    view.selection = []
    assert view.selected_units == []


def test_selecting_a_partly_selected_unit_selects_all_its_rows(iris_mapping):
    unit = int(iris_mapping.hits.argmax())
    rows = np.flatnonzero(iris_mapping.bmu == unit).tolist()
    view = sw.SkyView(iris_mapping, selection=rows[:1])
    view.selected_units = [unit]
    assert view.selection == rows


def test_a_mask_selects(iris, iris_mapping):
    assert sw.SkyView(iris_mapping, selection=iris.species == "setosa").selection == [*range(50)]


def test_part_of_a_unit_lassoed_in_the_browser_stays_a_part(iris_mapping):
    view, unit = sw.SkyView(iris_mapping), int(iris_mapping.hits.argmax())
    row = int(np.argmax(iris_mapping.bmu == unit))
    sent = messages_to_browser(view)
    from_browser(view, selection=[row], selected_units=[unit])
    assert (view.selection, view.selected_units) == ([row], [unit])
    assert sent == []


def test_a_row_with_no_values_can_be_selected_and_has_no_unit():
    view = sw.explore(np.vstack([ROWS, np.full(3, np.nan)]), selection=[12])
    assert (view.selection, view.selected_units) == ([12], [])
    view.selected_units = range(view.mapping.som.grid_.n_units)
    assert view.selection == [*range(12)]


@pytest.mark.parametrize(
    ("data", "plain"),
    [
        (pd.DataFrame(ROWS, index=list("abcdefghijkl")), lambda rows: rows.to_numpy()),
        (pl.DataFrame(ROWS), lambda rows: rows.to_numpy()),
        (ROWS.astype(np.float32), np.asarray),
        (ROWS.tolist(), np.asarray),
        (sparse.coo_matrix(ROWS), lambda rows: rows.toarray()),
        (sparse.csc_array(ROWS), lambda rows: rows.toarray()),
        (ROWS.reshape(3, 4, 3), np.asarray),
    ],
    ids=["pandas", "polars", "array", "list", "coo", "csc", "cube"],
)
def test_selected_rows_have_the_callers_type(data, plain):
    view = sw.explore(data)
    assert type(view.selected) is type(data)
    assert view.selected == [] if isinstance(data, list) else view.selected.shape == (0, 3)
    view.selection = [7, 2]
    assert type(view.selected) is type(data)
    np.testing.assert_allclose(plain(view.selected), ROWS[[2, 7]], rtol=1e-6)


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.Series, pl.Series])
def test_selected_texts_have_the_callers_type(kind):
    selected = sw.explore(kind(TEXTS), selection=[1, 3]).selected
    assert type(selected) is type(kind(TEXTS))
    assert list(selected) == ["red panda", "grey seal"]


def test_a_selected_frame_keeps_its_index_and_every_column(iris):
    frame = iris.set_axis(iris.index + 1000)
    selected = sw.explore(frame, "species", selection=[0, 149]).selected
    pd.testing.assert_frame_equal(selected, frame.iloc[[0, 149]])


def test_python_explains_a_selection_where_the_browser_lacks_the_features():
    explorer = sw.explore(TEXTS, selection=[0, 2, 4, 6, 8, 10])
    sent = feed(explorer, "explanation")
    assert (sent["count"], sent["features"][0]["name"]) == (6, "fox")
    explorer.selection = range(12)
    assert feed(explorer, "explanation")["features"] == []


def test_new_rows_that_fit_badly_are_flagged(iris, iris_mapping):
    new = iris.iloc[[0, 60, 120]].copy()
    new.iloc[1, 0], new.iloc[2, :4] = 30, np.nan
    view = sw.HeatmapView(iris_mapping, new_rows=new)
    assert view.new_rows_frame.fits_badly.to_dict() == {0: False, 60: True, 120: False}
    sent = feed(view, "new_rows")
    assert (sent["errors"] > sent["limit"]).tolist() == [False, True, False]
    view.new_rows = None
    assert view._new_rows == b""
    with pytest.raises(ValueError, match="no new rows"):
        _ = view.new_rows_frame


def test_a_view_follows_a_fit_and_keeps_its_rows_selected(iris, iris_mapping):
    view, shapes = sw.Explorer(iris_mapping, selection=[5], cuts=[[64, 65]], new_rows=iris), []
    view.observe(lambda change: shapes.append(feed(view, "map")["rows"]), "_map")
    som = sw.SOM((3, 4), epochs=4, scale="standard").fit(iris, callback=view.follow)
    view.unobserve_all("_map")
    assert shapes == [3] * 4
    np.testing.assert_array_equal(feed(view, "map")["bmu"], som.predict(iris))
    assert (view.selection, view.selected_units) == ([5], [som.predict(iris)[5]])
    assert (view.cuts, view.color_by) == ([], "species")
    np.testing.assert_array_equal(view.new_rows_frame.unit, som.predict(iris))


def test_following_survives_an_epoch_with_fewer_units_in_use_than_k(iris, iris_mapping):
    view = sw.HeatmapView(iris_mapping, k=20)
    view.follow(sw.SOM((2, 2)).fit(iris))
    assert view.clusters.k == 4


def test_following_a_map_of_other_features_changes_nothing(iris_mapping):
    view = sw.HeatmapView(iris_mapping)
    with pytest.raises(ValueError, match="features"):
        view.follow(sw.SOM((2, 2)).fit(ROWS))
    assert view.mapping is iris_mapping
