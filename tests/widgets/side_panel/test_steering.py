import warnings

import dask.dataframe as dd
import numpy as np
import pytest

import somwidgets as sw
from tests.widgets.page import feed, from_browser, messages_to_browser, snapshot, unpack

SEPALS = ["sepal length (cm)", "sepal width (cm)"]


def plan_of(view):
    view.side_panel = "columns"
    return feed(view, "steering")["plan"]


def ask(view, **command):
    from_browser(view, _command={"number": view._progress["number"] + 1, **command})


def train(view, **changes):
    ask(view, plan=plan_of(view) | changes)


def copied(view, **variables):
    """The map that the copied call trains."""
    call = ", ".join(view._recipe.code())
    return eval(f"sw.explore({call})", {"sw": sw, "data": view._recipe.data, **variables}).mapping


def assert_same_map(one, other):
    np.testing.assert_allclose(one.som.codebook_, other.som.codebook_, atol=1e-12)
    assert one.feature_names == other.feature_names


def test_training_again_gives_the_map_that_explore_would(iris):
    view = sw.explore(iris)
    scales = plan_of(view)["scales"] | {SEPALS[0]: "log"}
    train(view, features=[*SEPALS, "species"], scales=scales, rows=4, cols=5, lattice="hex")
    wanted = sw.explore(
        iris, features=[*SEPALS, "species"], scale={SEPALS[0]: "log"}, shape=(4, 5), lattice="hex"
    )
    assert_same_map(view.mapping, wanted.mapping)
    assert_same_map(view.mapping, copied(view))


def test_labels_are_chosen_and_dropped(iris):
    view = sw.explore(iris)
    train(view, labels="species")
    assert (view.color_by, list(view.mapping.labels)) == ("species", list(iris["species"]))
    train(view, labels=None)
    assert (view.color_by, view.mapping.labels) == (None, None)


def test_the_selection_and_own_settings_are_kept_and_undo_brings_all_back(iris):
    view = sw.explore(iris, selection=[3, 77], opened=77, pull=0.4, cuts=[{"weakest": 3}])
    plan_of(view)
    before = snapshot(view)
    train(view, rows=3, cols=3)
    assert view.mapping.som.grid_.shape == (3, 3)
    assert (view.selection, view.opened, view.pull, view.cuts) == ([3, 77], 77, 0.4, [])
    assert view.selected_units == sorted(set(view.mapping.bmu[[3, 77]]))
    ask(view)
    after = snapshot(view)
    assert {name for name in before if before[name] != after[name]} == {"_command"}


def test_progress_rises_to_one(iris):
    view = sw.explore(iris, side_panel="columns")
    sent = messages_to_browser(view)
    train(view, rows=5)
    shares = [state["_progress"]["share"] for state in sent if "_progress" in state]
    assert len(shares) > 5
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"features": []}, "Tick at least one"),
        ({"features": ["height"]}, "no column 'height'"),
        ({"rows": 0}, "shape"),
        ({"lattice": "round"}, "lattice"),
    ],
)
def test_an_error_is_shown_and_leaves_the_old_map(iris, changes, message):
    view = sw.explore(iris)
    old = view.mapping
    train(view, **changes)
    assert message in view._error
    assert view.mapping is old
    assert view._progress["share"] == 1
    train(view, rows=3)
    assert (view.mapping.som.grid_.shape[0], view._error) == (3, "")


def test_a_given_map_is_never_trained_again(iris, iris_mapping):
    plan, codebook = plan_of(sw.explore(iris)), iris_mapping.som.codebook_.copy()
    for view in (sw.explore(iris, som=iris_mapping.som), sw.explore(iris_mapping)):
        assert "call" not in unpack(view._setup)
        ask(view, plan=plan | {"rows": 2})
        assert "was given" in view._error
        np.testing.assert_array_equal(view.mapping.som.codebook_, codebook)


def test_advice_is_applied_by_its_button_and_then_is_gone(iris):
    skewed = iris.assign(sales=np.exp(np.random.default_rng(0).normal(0, 3, 150)))
    with pytest.warns(UserWarning, match="sales"):
        view = sw.explore(skewed)
    (place,) = [at for at, one in enumerate(feed(view, "advice")) if "log" in one["action"]]
    ask(view, plan=plan_of(view), advice=place)
    assert view.mapping.som.scale == {"sales": "log"}
    assert not any("log" in one["action"] for one in feed(view, "advice"))


def test_an_array_s_columns_can_be_ticked_out_and_in_again(iris):
    array = iris.iloc[:, :4].to_numpy()
    view = sw.explore(array)
    first = view.mapping
    train(view, features=["x1", "x3"])
    assert_same_map(view.mapping, sw.explore(array, features=[1, 3]).mapping)
    train(view, features=["x0", "x1", "x2", "x3"])
    assert_same_map(view.mapping, first)


@pytest.mark.parametrize("kind", ["cube", "texts", "dask", "file"])
def test_other_data_takes_another_size(kind, iris, cube, tmp_path):
    iris.to_csv(tmp_path / "iris.csv", index=False)
    data = {
        "cube": cube,
        "texts": ["red apple pie", "green apple tart", "fast red car", "slow green car"] * 8,
        "dask": dd.from_pandas(iris, npartitions=2),
        "file": tmp_path / "iris.csv",
    }[kind]
    view = sw.explore(data)
    train(view, rows=3, cols=4)
    assert (view._error, view.mapping.som.grid_.shape) == ("", (3, 4))
    assert_same_map(view.mapping, sw.explore(data, shape=(3, 4)).mapping)


def test_a_file_that_has_changed_is_not_read_again(iris, tmp_path):
    iris.to_csv(tmp_path / "iris.csv", index=False)
    view = sw.explore(tmp_path / "iris.csv")
    (tmp_path / "iris.csv").unlink()
    train(view, rows=3)
    assert (view._error, len(view.mapping)) == ("", 150)


def test_a_frame_that_is_sorted_in_place_keeps_its_selected_rows(iris):
    own = iris.copy()
    view = sw.explore(own, selection=[3, 77])
    with warnings.catch_warnings(action="ignore"):  # pandas is giving up inplace=
        own.sort_values(SEPALS[1], inplace=True)
    train(view, rows=3)
    assert view.selected.equals(iris.iloc[[3, 77]])


def test_weights_and_labels_that_were_given_can_be_taken_up_again(iris):
    kinds = iris["species"].to_numpy()
    view = sw.explore(iris.iloc[:, :4], kinds, feature_weights={SEPALS[0]: 5})
    first, plan = view.mapping, plan_of(view)
    train(view, features=plan["features"][1:], labels=None)
    assert plan["labels"] in feed(view, "steering")["labelChoices"]
    train(view, features=plan["features"], labels=plan["labels"])
    assert view.mapping.som.feature_weights == {SEPALS[0]: 5}
    assert list(view.mapping.labels) == list(first.labels)


def test_a_typed_name_follows_its_rows_to_the_new_map(iris):
    view = sw.explore(iris)
    view.group_names = {int(view.clusters.samples[0]): "small"}
    train(view, rows=5, cols=4)
    assert view.clusters.names[view.clusters.samples[0]] == "small"
    assert view.clusters.names.count("small") == 1


def test_a_scatter_chart_keeps_to_its_columns(iris):
    view = sw.explore(iris)
    names = list(iris.columns[:4])
    chart = sw.charts.scatter(view, names[1], names[3])
    dots = chart.figure.marks[0]
    train(view, features=names[1:])
    np.testing.assert_allclose(np.c_[dots.x, dots.y], iris[[names[1], names[3]]])
    train(view, features=names[:2])
    assert (view._error, len(dots.x)) == ("", 0)
    assert "no longer trained on petal width" in chart.children[1].value
    ask(view)
    np.testing.assert_allclose(dots.y, iris[names[3]])


def test_an_observer_that_fails_does_not_part_python_from_the_browser(iris):
    view = sw.explore(iris)
    view.observe(lambda change: 1 / 0, "_map")
    train(view, rows=3)
    view.unobserve_all("_map")
    assert view.mapping.som.grid_.shape[0] == feed(view, "map")["rows"] == 3
