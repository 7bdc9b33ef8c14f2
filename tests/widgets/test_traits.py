import json

import ipywidgets
import numpy as np
import pytest

import somwidgets as sw
from somwidgets.widgets.layers.units import field
from tests.widgets.page import feed, from_browser, messages_to_browser, snapshot, variants

PETAL, SEPAL = "petal length (cm)", "sepal width (cm)"
NAN, INF = float("nan"), float("inf")
FLAG = ["yes", 2, None]
#: For each trait: a value that it takes, and values that it does not.
VIEW = {
    "all_links": (True, FLAG),
    "background": ("hits", ["u-matrix", 99, -1, 1.5, True, ["hits"]]),
    "bands": ([0, 1, 2], [[0, 1], [0, 1, 9], "rgb", 3, [[0], [1], [2]]]),
    "binning": ("rank", ["ranks", None]),
    "by": (None, ["kind", [1, 2], ["a"] * 150]),
    "camera": ([0.2, 0.7, 3.0], [[0, 0], [2, 0, 1], [0, 0, 0], [0, NAN, 1], "home", None]),
    "cluster_method": ("ward", ["dbscan", None]),
    "color_by": (PETAL, ["petal", 1.5, [PETAL]]),
    "color_limits": ([0.0, None], ["auto", (1, 1), (2, 1), (0, NAN), 3, None, [0], {"no": "full"}]),
    "colormap": ("magma_r", ["jet", "auto_r", None, 3]),
    "compare": ("classes", ["truth", None]),
    "constellations": ([[0, 1]], [[[0, 150]], [[0]], [[0.5, 1]], {"parent": "nope"}, "x", 3]),
    "cuts": ([[0, 1]], [[[0, 66]], [0, 1], [{"weakest": -1}], [{"cut": 1}], "all", None]),
    "difference": (["setosa", "virginica"], ["setosa", ["setosa"], ["a", "a"], 3]),
    "directed": (True, FLAG),
    "drawn_constellations": (
        [{"name": "Orion", "pairs": [[0, 5]]}],
        [[[0, 5]], [{"name": 1, "pairs": []}], [{"name": "a", "pairs": [[0, 150]]}], None],
    ),
    "extra_columns": (["species"], [["petal"], [("species", "mean")], 3, None]),
    "features": ([PETAL], [[], ["petal"], [4], {}, {"a": []}, 1.5, [[PETAL], SEPAL], {"a": None}]),
    "footprint": (True, FLAG),
    "glyph": ("bars", ["radar", "image", None]),
    "glyph_band": (False, FLAG),
    "glyph_colors": ("heat", ["viridis", None]),
    "glyph_scale": ("shared", ["one", None]),
    "glyph_shares": (True, ["yes", 2]),
    "glyph_size": ("hits", [True, 3]),
    "group_names": (
        [{"name": "small", "unit": 0, "size": 3}],
        [{9: "a"}, {0: 1}, {"small": 0}, ["small"], [{"name": "a", "unit": 66, "size": 1}], None],
    ),
    "height": (300, [0, 1e6, "300px", 300.5]),
    "hide_weak_global": (False, FLAG),
    "hover_columns": ([PETAL], [["petal"], 3, [None]]),
    "inspector": (False, FLAG),
    "isolated": ("setosa", [["setosa"], {"a": 1}]),
    "k": (4, [1000, 0, 2.5, "3", True]),
    "kernel": ("bubble", ["mexican_hat", None, 3]),
    "layers": (["links", "stars"], [["arrow"], ["planes"], 3, [None], [["hits"]]]),
    "local_limit": (2, [0, None]),
    "max_length": (2, [0, 1.5]),
    "max_rank": (2, [0, "2"]),
    "min_strength": (2, [-1, 1.5, None, INF]),
    "name_by": ("species", ["name", 1.5]),
    "name_filter": ("petal", [None, 3]),
    "new_rows": (None, [[[1, 2]], "rows.csv", [[1, 2, 3, INF]], 3]),
    "only_violations": (True, FLAG),
    "opened": (3, [150, -1, 1.5, "3", [1, 2], [], True]),
    "order": ("original", ["alphabetical"]),
    "palette": ("safe", ["viridis"]),
    "period": ("month", ["week", 3]),
    "placement": ("smooth", ["jitter"]),
    "projection": ("sammon", ["tsne"]),
    "pull": (0.5, [-0.1, NAN, 11, None, "0.3"]),
    "repel": (False, FLAG),
    "search": ("setosa", [None, 3]),
    "segments": (4, [1, 31, "3"]),
    "selected_units": ([0, 5], [[66], [-1], [0.5], [True, False], "0"]),
    "selection": ([0, 5], [[150], [-1], [0.5], [True, False], "0", [[0, 1]], [0, None]]),
    "show_clusters": (True, FLAG),
    "sigma": (2.5, [0, -1, NAN, INF, "2", True, [2]]),
    "size_by": (PETAL, ["species", "petal"]),
    "spread": (5, [0, 31, 2.5]),
    "theme": ("dark", ["blue", None]),
    "thumbnails": (False, FLAG),
}
EXPLORER = {
    "enlarged": (1, [4, -1, "sky"]),
    "side_panel": ("columns", ["clusters", True, 0]),
    "panels": (
        [{"view": "sky", "background": None, "layers": ["stars"]}],
        [[], ["sky"] * 13, ["image"], "sky", [{"view": "planes", "background": "hits"}], [{}]],
    ),
}
PLAYER = {
    "end_radius": (1.0, [0, None]),
    "frame": (2, [1000, -1, 1.5]),
    "map_cols": (3, [0, 101]),
    "map_rows": (2, [0, 101]),
    "mode": ("sequential", ["online"]),
    "playing": (True, FLAG),
    "rate": (0.1, [0, 1.5]),
    "seed": (7, [-1, None]),
    "start": ("pca", ["zeros"]),
    "start_radius": (0.7, [0, NAN]),
}
TRAITS = VIEW | EXPLORER | PLAYER
VIEWS = [sw.GradientFieldView, sw.BorderLineView, sw.ConnView, sw.SkyView, sw.HeatmapView]
VIEWS += [sw.ComponentPlanes, sw.ProjectionView, sw.PrototypeView, sw.Explorer]


@pytest.fixture
def view_with(iris, iris_mapping):
    def make(name, **settings):
        if name in PLAYER:
            return sw.TrainingPlayer(sw.SOM((3, 4), epochs=3), iris, **settings)
        return (sw.Explorer if name in EXPLORER else sw.GradientFieldView)(iris_mapping, **settings)

    return make


def test_these_tests_know_every_trait():
    names = {n for view in (sw.SkyView, sw.TrainingPlayer) for n in view.class_traits(setting=True)}
    assert {name for name in names if name[0] != "_"} == set(TRAITS)


@pytest.mark.parametrize("name", TRAITS)
def test_a_good_value_reads_back_and_can_be_sent(view_with, name):
    good, view = TRAITS[name][0], view_with(name)
    setattr(view, name, good)
    assert getattr(view, name) == good == getattr(view_with(name, **{name: good}), name)
    state = {key: value for key, value in view.get_state().items() if not isinstance(value, bytes)}
    assert json.loads(json.dumps(state, allow_nan=False)).keys() == state.keys()


@pytest.mark.parametrize("name", TRAITS)
def test_a_rejected_value_is_a_value_error_that_changes_nothing(view_with, name):
    view = view_with(name, selection=[1, 60])
    before, sent, heard = snapshot(view), messages_to_browser(view), []
    view.observe(heard.append)
    for bad in TRAITS[name][1]:
        with pytest.raises(ValueError, match=r"\w+ \w+"):  # noqa: PT012
            setattr(view, name, bad)
            pytest.fail(f"{bad!r} was taken as {getattr(view, name)!r}")
        assert snapshot(view) == before, bad
    assert not sent
    assert not heard
    with pytest.raises(ValueError, match=r"\w+ \w+"):
        view_with(name, **{name: TRAITS[name][1][0]})


@pytest.mark.parametrize("name", sorted(TRAITS.keys() - {"constellations", "new_rows"}))
def test_a_value_rejected_from_the_browser_is_shown_and_taken_back(view_with, name):
    view = view_with(name)
    before, sent = snapshot(view), messages_to_browser(view)
    from_browser(view, **{"pull": 0.1} | {name: TRAITS[name][1][0]})
    assert snapshot(view) == before
    told = {key: value for message in sent for key, value in message.items()}
    assert told["_error"] == view._error != ""
    assert told["pull"] == 0.25
    assert told[name] == view.get_state()[name]
    from_browser(view, pull=0.1)
    assert (view.pull, view._error) == (0.1, "")


def test_a_failing_computation_leaves_the_view_as_it_was(iris_mapping, monkeypatch):
    view = sw.GradientFieldView(iris_mapping)
    before = snapshot(view)

    def fail(*_):
        raise MemoryError("no room")

    monkeypatch.setattr(field, "field_sums", fail)
    with pytest.raises(MemoryError):
        view.sigma = 1.234
    from_browser(view, sigma=1.234)
    assert snapshot(view) == before
    assert view._error == "MemoryError: no room"


def test_an_observers_error_after_a_control_moves_is_shown_in_the_view(iris_mapping):
    view = sw.SkyView(iris_mapping)
    view.observe(lambda change: 1 / 0, "pull")
    from_browser(view, pull=0.5)
    assert view.pull == 0.5
    assert "ZeroDivisionError" in view._error


@pytest.mark.parametrize("view", VIEWS)
def test_an_unknown_argument_is_a_type_error_with_a_hint(iris_mapping, view):
    with pytest.raises(TypeError, match=r"no argument 'sigam'.*Did you mean 'sigma'"):
        view(iris_mapping, sigam=2)
    with pytest.raises(TypeError, match="_field"):
        view(iris_mapping, _field=b"")


@pytest.mark.parametrize("view", [*VIEWS, sw.ImageView])
def test_a_view_of_something_other_than_a_mapping_names_the_cure(iris_mapping, view):
    with pytest.raises((TypeError, ValueError), match=r"\.map\("):
        view(iris_mapping.som)


def test_numpy_values_become_plain_ones(iris_mapping):
    settings = {"sigma": np.float32(2), "k": np.int64(3), "directed": np.True_}
    settings |= {"cuts": np.array([[0, 1]]), "camera": np.ones(3), "features": np.array([2])}
    view = sw.ConnView(iris_mapping, **settings)
    plain = json.loads(json.dumps([getattr(view, name) for name in settings]))
    assert plain == [2, 3, True, [[0, 1]], [1, 1, 1], [PETAL]]


def test_views_share_no_default(iris_mapping):
    first = sw.ConnView(iris_mapping)
    first.cuts.append([0, 1])
    first.layers.append("hits")
    second = sw.ConnView(iris_mapping)
    assert (second.cuts, second.layers) == ([], ["links"])


def test_an_observer_hears_once_and_sees_the_finished_state(iris_mapping):
    view, seen = sw.GradientFieldView(iris_mapping), []

    def note(change):
        seen.append((change.old, change.new, variants(view, "exact_field")[0]["params"]["sigma"]))

    view.observe(note, "sigma")
    view.sigma = 2
    view.sigma = 2
    from_browser(view, sigma=3)
    assert seen == [(1, 2, 2), (2, 3, 3)]


def test_an_observer_can_set_other_traits(iris_mapping):
    view = sw.HeatmapView(iris_mapping)
    view.observe(lambda change: setattr(view, "background", "hits"), "selection")
    sent = messages_to_browser(view)
    from_browser(view, selection=[3])
    assert feed(view, "background")["title"] == "Hits"
    assert any(message.get("background") == "hits" and "_background" in message for message in sent)


def test_ipywidgets_link_works_both_ways(iris_mapping):
    view, sigma, k = (
        sw.Explorer(iris_mapping, k=2),
        ipywidgets.FloatSlider(),
        ipywidgets.FloatSlider(),
    )
    ipywidgets.link((view, "sigma"), (sigma, "value"))
    ipywidgets.link((view, "k"), (k, "value"))
    sigma.value, k.value = 2.5, 4
    assert (view.sigma, view.clusters.k) == (2.5, 4)
    from_browser(view, sigma=1.5)
    assert sigma.value == 1.5


def test_ipywidgets_link_joins_the_selections_of_two_views(iris_mapping):
    first, second = sw.SkyView(iris_mapping), sw.ConnView(iris_mapping)
    ipywidgets.link((first, "selection"), (second, "selection"))
    first.selection = np.array([7, 3])
    assert second.selection == [3, 7]
    second.selected_units = [int(iris_mapping.bmu[100])]
    assert 100 in first.selection


def test_linking_both_halves_of_a_selection_keeps_part_of_a_unit(iris_mapping):
    first, second = sw.SkyView(iris_mapping), sw.ConnView(iris_mapping)
    for name in ("selection", "selected_units"):
        ipywidgets.link((first, name), (second, name))
    row = int(np.argmax(iris_mapping.bmu == iris_mapping.hits.argmax()))
    first.selection = [row]
    assert first.selection == second.selection == [row]


def test_a_change_and_its_feeds_travel_in_one_message(iris_mapping):
    view = sw.GradientFieldView(iris_mapping)
    sent = messages_to_browser(view)
    view.kernel = "linear"
    assert [set(message) for message in sent] == [{"kernel", "_field", "_exact_field"}]


def test_held_notifications_give_the_same_state(iris_mapping):
    settings = {"kernel": "linear", "selection": [4], "k": 3}
    view = sw.GradientFieldView(iris_mapping)
    with view.hold_trait_notifications():
        for name, value in settings.items():
            setattr(view, name, value)
    assert snapshot(view) == snapshot(sw.GradientFieldView(iris_mapping, **settings))


def test_fewer_panels_take_back_an_enlargement_that_is_gone(iris_mapping):
    explorer = sw.Explorer(iris_mapping, enlarged=3)
    explorer.panels = ["sky", "conn"]
    assert explorer.enlarged is None
    assert sw.Explorer(iris_mapping, enlarged=4, panels=["sky"] * 5).enlarged == 4
