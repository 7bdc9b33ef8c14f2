import gc
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import somwidgets as sw
from somwidgets.widgets.layers.registry import LAYER_NAMES
from somwidgets.widgets.layers.units.background_data import BACKGROUNDS
from somwidgets.widgets.panels import PRESETS
from tests.widgets.page import feed, feeds_sent, from_browser, messages_to_browser, variants

ALWAYS = {"map", "classes", "table"}
AWKWARD = [
    "__proto__",
    "$array",
    "</script>",
    "<img src=x onerror=alert(1)>",
    "constructor",
    "hits",
]


@pytest.mark.parametrize(
    ("view", "own"),
    [
        (sw.GradientFieldView, {"background", "field", "exact_field"}),
        (
            sw.BorderLineView,
            {"background", "field", "exact_field", "flow", "exact_flow"}
            | {"watersheds", "exact_watersheds"},
        ),
        (sw.ConnView, {"links", "colors"}),
        (sw.SkyView, {"background", "stars", "colors", "names", "constellations"}),
        (sw.HeatmapView, {"background"}),
        (sw.ComponentPlanes, {"planes"}),
        (sw.ProjectionView, {"net", "colors"}),
    ],
)
def test_only_the_layers_on_show_are_sent(iris_mapping, view, own):
    assert feeds_sent(view(iris_mapping)) == ALWAYS | own


def test_a_feed_comes_with_its_layer_and_goes_with_it(iris_mapping):
    view = sw.HeatmapView(iris_mapping, background=None, layers=["links"], color_by=None)
    assert feeds_sent(view) == ALWAYS | {"links"}
    view.layers = []
    assert feeds_sent(view) == ALWAYS


def test_panels_share_one_copy_of_a_feed(iris_mapping):
    panels = ["gradient_field", "border_lines", "heatmap", {"view": "conn", "background": "hits"}]
    explorer = sw.Explorer(iris_mapping, panels=panels)
    assert len(variants(explorer, "field")) == 1
    names = [one["params"]["background"] for one in variants(explorer, "background")]
    assert names == ["u_matrix", "hits"]


def test_what_the_browser_answers_by_itself_costs_no_message(iris_mapping):
    explorer = sw.Explorer(iris_mapping, k=2)
    sent = messages_to_browser(explorer)
    from_browser(explorer, pull=0.5, min_strength=3, spread=9, k=5, camera=[0.1, 0.1, 2.0])
    from_browser(explorer, selection=[0], selected_units=[int(iris_mapping.bmu[0])], search="set")
    # Only the words for the new groups come from Python.
    assert [name for message in sent for name in message if name[0] == "_"] == ["_groups"]


def test_a_released_sigma_brings_only_the_exact_field(iris_mapping):
    view = sw.GradientFieldView(iris_mapping)
    sent = messages_to_browser(view)
    from_browser(view, sigma=1.7)
    assert [set(message) for message in sent] == [{"_exact_field"}]
    exact = sw.gradient_field(iris_mapping, 1.7)
    arrows = feed(view, "exact_field")["groups"][0]["arrows"].reshape(-1, 2) / 32767
    np.testing.assert_allclose(arrows, exact / np.hypot(*exact.T).max(), atol=1e-4)


@pytest.mark.parametrize(
    ("background", "values"),
    [
        ("u_matrix", sw.u_matrix),
        ("hits", lambda mapping: mapping.hits),
        ("p_matrix", sw.p_matrix),
        ("u_star_matrix", sw.u_star_matrix),
    ],
)
def test_a_background_holds_the_public_functions_values(iris_mapping, background, values):
    sent = feed(sw.HeatmapView(iris_mapping, background=background), "background")["cells"]
    shown = sent["low"] + sent["shares"] * (sent["high"] - sent["low"])
    np.testing.assert_allclose(shown, values(iris_mapping), atol=1e-5)


def test_a_component_plane_is_in_the_users_units(iris, iris_mapping):
    name = "petal length (cm)"
    sent = feed(sw.HeatmapView(iris_mapping, background=name), "background")["cells"]
    plane = iris_mapping.som.codebook_[:, 2] * iris[name].std(ddof=0) + iris[name].mean()
    assert (sent["low"], sent["high"]) == pytest.approx((plane.min(), plane.max()))


@pytest.mark.parametrize("placement", ["forces", "smooth", "neighbors"])
def test_scaled_offsets_are_the_stars_positions(iris_mapping, placement):
    offsets = feed(sw.SkyView(iris_mapping, placement=placement), "stars")["offsets"]
    shown = iris_mapping.som.grid_.positions[iris_mapping.bmu] + 0.4 * offsets.reshape(-1, 2)
    expected = sw.star_positions(iris_mapping, 0.4, placement=placement)
    np.testing.assert_allclose(shown, expected, atol=1e-5)


LATTICES = [
    {"shape": (1, 1)},
    {"shape": (1, 1), "lattice": "hex", "toroid": True},
    {"shape": (1, 7), "lattice": "hex"},
    {"shape": (7, 1), "toroid": True},
    {"shape": (2, 2), "toroid": True},
    {"shape": (4, 5), "lattice": "hex", "toroid": True},
    {"shape": (3, 4), "lattice": "hex", "shifted_rows": "even", "metric": "cosine"},
]


def show_everything(mapping):
    """Every panel, layer, background and method, with a selection and an open row."""
    presets = [name for name in PRESETS if name != "image" or mapping.samples.image_shape]
    panels = [*presets, {"view": "heatmap", "layers": LAYER_NAMES}]
    explorer = sw.Explorer(mapping, panels=panels, selection=[0], opened=len(mapping) - 1)
    units = mapping.som.grid_.n_units
    explorer.directed, explorer.placement = True, "smooth"
    for projection in ("sammon", "data"):
        explorer.projection = projection
        assert np.isfinite(feed(explorer, "net")["points"]).sum() == 2 * units
    for method in ("conn", "ward", "kmeans", "flow", "cuts"):
        explorer.cluster_method = method
        np.testing.assert_array_equal(explorer.clusters.samples >= 0, mapping.mapped)
    offsets = feed(explorer, "stars")["offsets"].reshape(-1, 2)
    assert np.isfinite(offsets[mapping.mapped]).all()
    assert len(feed(explorer, "exact_field")["groups"][0]["arrows"]) == 2 * units
    heatmap = sw.HeatmapView(mapping)
    for background in [*BACKGROUNDS, 0]:
        if background != "classes" or mapping.labels is not None:
            heatmap.background = background
            sent = feed(heatmap, "background")["cells"]
            assert sent["kind"] != "heat" or len(sent["shares"]) == units
            assert sent.get("low", 0) <= sent.get("high", 0)


@pytest.mark.parametrize("gaps", [False, True], ids=["whole", "gaps"])
@pytest.mark.parametrize("lattice", LATTICES, ids=str)
def test_everything_can_be_shown_on_every_lattice(cube, lattice, gaps):
    cube = cube.copy()
    if gaps:
        cube[0, 0], cube[1, :, 1], cube[-1, -1] = np.nan, np.nan, np.nan
    labels = np.tile(np.repeat(["a", "b", "c"], 3), (6, 1))
    show_everything(sw.SOM(**lattice, random_state=0).fit(cube).map(cube, labels))


@pytest.mark.parametrize(
    "data",
    [
        np.array([[1.0, 2.0]]),
        np.ones((20, 3)),
        np.arange(20.0)[:, None],
        np.arange(40).reshape(20, 2) + 10**9,
        np.random.default_rng(0).random((20, 3)) > 0.5,
        sparse.random_array((30, 12), density=0.15, random_state=np.random.default_rng(0)),
    ],
    ids=["one row", "equal rows", "one feature", "far whole numbers", "booleans", "sparse"],
)
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_everything_can_be_shown_of_awkward_data(data, metric):
    show_everything(sw.SOM((3, 4), metric=metric, random_state=0).fit(data).map(data))


def test_everything_can_be_shown_when_no_row_has_a_value(iris_mapping, iris):
    empty = iris.head(3).assign(**dict.fromkeys(iris.columns[:4], np.nan))
    show_everything(iris_mapping.som.map(empty, "species"))


def test_awkward_labels_and_names_stay_text():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(60, len(AWKWARD))), columns=AWKWARD)
    explorer = sw.explore(frame, labels=AWKWARD * 10, features=AWKWARD, shape=(3, 4))
    explorer.features = {name: [name] for name in AWKWARD}
    assert feed(explorer, "classes")["categories"] == sorted(AWKWARD)
    assert [column["name"] for column in feed(explorer, "table")["columns"]] == ["label", *AWKWARD]
    assert [group["name"] for group in feed(explorer, "field")["groups"]] == AWKWARD
    heatmap = sw.HeatmapView(explorer.mapping)
    for number, name in enumerate(AWKWARD):
        heatmap.background, explorer.color_by = number, name
        assert feed(heatmap, "background")["title"] == feed(explorer, "colors")["name"] == name


def test_long_texts_are_cut_for_the_first_display_and_whole_on_request():
    texts = [f"text {row} " + "filler " * 5000 + f"needle{row}x" for row in range(200)]
    sky = sw.SkyView(sw.explore(np.arange(400.0).reshape(200, 2), text=texts).mapping)
    assert len(sky._table) < sum(map(len, texts)) / 20
    sky.search, sky.opened, sky.selection = "NEEDLE17x", 5, [5, 9]
    assert feed(sky, "matches")["rows"].tolist() == [17]
    (column,) = feed(sky, "item")["columns"]
    assert column["categories"][column["codes"][0]] == texts[5]
    from_browser(sky, _download=1)
    assert feed(sky, "downloaded")["columns"][0]["categories"] == [texts[5], texts[9]]


@pytest.mark.parametrize("kind", [sw.Explorer, sw.SkyView, sw.ComponentPlanes])
def test_closing_frees_the_view_and_its_mapping(iris, kind):
    mapping = sw.SOM((4, 5)).fit(iris).map(iris, "species")
    view = kind(mapping, selection=[1], opened=1, k=2, new_rows=iris)
    partner = sw.HeatmapView(sw.SOM((2, 2)).fit(iris).map(iris))
    sw.link(partner, view)
    view.close()
    view.close()
    assert feeds_sent(view) == set()
    partner.selection = [2]
    remains = weakref.ref(view), weakref.ref(mapping)
    del view, mapping
    gc.collect()
    assert [one() for one in remains] == [None, None]


def test_a_large_maps_radii_wait_for_the_browser(iris_mapping, monkeypatch):
    monkeypatch.setattr("somwidgets.widgets.view._MOST_UNITS_AT_ONCE", 10)
    view, radii = sw.BorderLineView(iris_mapping), {"field", "flow", "watersheds"}
    assert feeds_sent(view).isdisjoint(radii)
    assert {f"exact_{name}" for name in radii} < feeds_sent(view)
    from_browser(view, _defers=False)
    assert radii < feeds_sent(view)
