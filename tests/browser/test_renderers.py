"""The canvas and matplotlib draw the same picture.

Each case changes a view, by adding a layer or setting a filter, and compares what that does to
the two pictures. A failure leaves them in the test's temporary folder.
"""

from dataclasses import astuple, dataclass, field, replace
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import somwidgets as sw
from somwidgets.widgets.layers.registry import SPECS
from somwidgets.widgets.layers.rows import stars
from somwidgets.widgets.layers.units import field as gradient_field
from somwidgets.widgets.layers.units import flow, links, marks
from somwidgets.widgets.layers.units.background_data import BACKGROUNDS
from tests.browser.renderers import Mismatch, canvas_renderer, figure_pixels, mismatch

USUAL = Mismatch(overall=0.1, amount=0.04, local=0.35)
#: matplotlib moves text, and a ring that is alone, to the nearest dot. Letters differ in weight.
SNAPPED = replace(USUAL, overall=0.22, amount=0.09)
#: A figure's star is a few discs, one on another, where the canvas has a smooth glow.
STARS = replace(USUAL, overall=0.13, amount=0.07)
#: A canvas rounds the width of a level line, which matters if it is thinner than a pixel.
HAIRLINES = replace(USUAL, overall=0.16, amount=0.16)
#: Each rounds an opacity of a few 255ths in its own way.
FAINT_LINES = Mismatch(overall=0.16, amount=0.16, local=0.2)
FAINT_GLOW = Mismatch(overall=0.3, amount=0.28, local=0.1)
#: The dashes run on around a corner on the canvas, and start anew in a figure.
DASHES = replace(USUAL, overall=0.3, local=0.6)
#: The canvas fades a layer as a whole and a figure each line, which shows where lines cross.
OVERLAPS = Mismatch(overall=0.16, amount=0.16, local=0.65)
LAYER_LIMITS = {"grid": HAIRLINES, "stars": STARS}
LAYER_LIMITS |= dict.fromkeys(["centers", "labels", "names", "numbers"], SNAPPED)

MAPS = {
    "rect": {"shape": (8, 12)},
    "hex": {"shape": (8, 12), "lattice": "hex"},
    "toroid": {"shape": (8, 12), "toroid": True},
    "hex toroid": {"shape": (8, 12), "lattice": "hex", "toroid": True},
    "mixed": {"shape": (8, 12), "categorical": ["site"], "scale": {"mass": "rank"}},
    "curves": {"shape": (8, 12), "row_shape": 6},
    "pictures": {"shape": (8, 12), "row_shape": (2, 3)},
    "colour pictures": {"shape": (4, 6), "row_shape": (2, 1, 3)},
    "wide pictures": {"shape": (2, 3), "row_shape": (1, 6)},
    "large": {"shape": (44, 80), "lattice": "hex", "epochs": 3},
}


@cache
def table(n_rows=400):
    """Four classes that touch, in enough dimensions to fold a map and give it long links."""
    random = np.random.default_rng(0)
    kind = np.arange(n_rows) * 4 // n_rows
    values = 1.6 * random.normal(size=(4, 6))[kind] + random.normal(size=(n_rows, 6))
    names = ["leaf length", "leaf width", "stem length", "stem width", "root length", "mass"]
    return pd.DataFrame(values, columns=names).assign(
        kind=np.array(["ash", "birch", "cedar", "oak"])[kind],
        site=np.where(np.arange(n_rows) % 10, "valley", "ridge"),
    )


@cache
def mapping_of(name):
    if name == "image":
        cube = table().select_dtypes("number").to_numpy().reshape(20, 20, 6)
        classes = table()["kind"].to_numpy().reshape(20, 20)
        return sw.SOM((5, 6), random_state=0).fit(cube).map(cube, classes)
    if name == "strip":
        cube = table().select_dtypes("number").to_numpy().reshape(10, 40, 6)
        return sw.SOM((5, 6), random_state=0).fit(cube).map(cube)
    if name == "no classes":
        return mapping_of("rect").som.map(table())
    if name == "busy":
        return mapping_of("rect").som.map(table(1500), "kind")
    if name == "many rows":
        return mapping_of("rect").som.map(table(4000), "kind")
    return sw.SOM(**MAPS[name], random_state=0).fit(table()).map(table(), "kind")


def heatmap(mapping, **settings):
    lines = [[row, row + 1] for row in range(0, 60, 2)]
    return sw.HeatmapView(mapping, **{"background": None, "constellations": lines} | settings)


def with_new_rows(mapping, shown=False):
    return heatmap(mapping, new_rows=table().select_dtypes("number")[::9] * 1.3 if shown else None)


def image(mapping, **settings):
    # With height to spare, both fit the pictures to the width.
    return sw.ImageView(mapping, height=260, **settings)


def player(mapping, panel, frame=0):
    options = {"mode": "sequential", "panels": [panel], "projection": "data", "frame": frame}
    return sw.TrainingPlayer(sw.SOM((4, 6), epochs=1, random_state=0), table()[::20], **options)


@dataclass(frozen=True)
class Case:
    #: The settings that change. With none, the whole picture is compared with blank paper.
    change: dict = field(default_factory=dict)
    before: dict = field(default_factory=dict)
    view: object = heatmap
    map: str = "rect"
    limit: Mismatch = USUAL


ONLY_STARS = {"background": None, "layers": ["stars"]}
ZOOMED_SKY = ONLY_STARS | {"camera": (0.5, 0.5, 3)}
ROWS, UNITS = list(range(80, 170)), [26, 27, 28, 38, 39, 40, 41, 95]
#: How to show the layers that cannot be named in ``layers=``.
UNNAMED = {
    "cells": Case(),
    "background": Case({"background": "u_matrix"}),
    "cluster_tint": Case({"k": 4}),
    "cluster_outlines": Case({"k": 4}, {"background": "u_matrix"}, limit=SNAPPED),
    "cluster_names": Case(
        {"group_names": {0: "The first of four, which is long", 2: "Third"}},
        {"k": 4},
        limit=SNAPPED,
    ),
    "row_names": Case(
        {"name_by": "kind"}, {"layers": ["stars"], "selection": ROWS[::9]}, limit=SNAPPED
    ),
    "thumbnails": Case(
        {"thumbnails": True}, ZOOMED_SKY | {"thumbnails": False}, sw.SkyView, "pictures", SNAPPED
    ),
    "selection": Case({"selected_units": UNITS}, {"background": "u_matrix"}),
    "new_rows": Case({"shown": True}, view=with_new_rows),
    "planes": Case(view=sw.ComponentPlanes),
    "comparison": Case(view=partial(sw.CompareView, height=420)),
    "net": Case(view=sw.ProjectionView),
    "image": Case(view=image, map="image"),
    "step": Case(
        before={"panel": {"view": "heatmap", "background": None}, "frame": 3}, view=player
    ),
}
#: These layers follow the cells' sides or wrap around the edge.
SHAPED = ["cells", "background", "grid", "links", "cluster_outlines", "selection", "arrows", "net"]
SHAPED += ["watersheds"]


def layer_case(layer):
    return UNNAMED.get(layer) or Case({"layers": [layer]}, limit=LAYER_LIMITS.get(layer, USUAL))


def over(layer, before=None, limit=USUAL, **change):
    return Case(change, {"layers": [layer]} | (before or {}), limit=limit)


def sky(map="rect", limit=STARS, **change):
    return Case(change, ONLY_STARS, sw.SkyView, map, limit)


def glyphs(map="rect", limit=USUAL, **settings):
    return Case(before=settings, view=sw.PrototypeView, map=map, limit=limit)


CLASSES = {"compare": "classes"}
SETTINGS = {
    "links min_strength": over("links", min_strength=3),
    "links max_length": over("links", max_length=1),
    "links max_rank": over("links", max_rank=2),
    "links local_limit": over("links", local_limit=1),
    "links hide_weak_global": over(
        "links", before={"local_limit": 1, "hide_weak_global": False}, hide_weak_global=True
    ),
    "links all_links": Case({"all_links": True}, {"layers": ["links"], "height": 240}, map="busy"),
    "links only_violations": over("links", only_violations=True),
    "links binning": over("links", binning="deviation"),
    "links palette": over("links", palette="safe"),
    "links directed": Case({"layers": ["links"]}, {"directed": True, "color_by": None}),
    "links directed on a toroid": Case({"layers": ["links"]}, {"directed": True}, map="toroid"),
    "links directed and filtered": over("links", before={"directed": True}, min_strength=2),
    "links cuts": over("links", cuts=[{"weakest": 90}, {"name": "Mine", "unit": 40}]),
    "links directed and cut": over("links", before={"directed": True}, cuts=[{"weakest": 90}]),
    "links isolated": over("links", isolated="oak"),
    "links on a hexagonal toroid": Case({"layers": ["links"]}, map="hex toroid"),
    "links on small cells": Case({"layers": ["links"]}, {"color_by": None}, map="large"),
    "links under stars": over("stars", limit=OVERLAPS, layers=["stars", "links"]),
    "arrows sigma": over("arrows", sigma=3),
    "arrows kernel": over("arrows", before={"sigma": 2}, kernel="bubble"),
    "arrows in groups": over("arrows", features={"leaf": [0, 1], "stem": [2, 3]}),
    "arrows thinned out": Case({"layers": ["arrows"]}, map="large"),
    "borders sigma": over("borders", sigma=3),
    "borders under arrows": over("arrows", layers=["arrows", "borders"]),
    "watersheds sigma": over("watersheds", sigma=3),
    "borders under watersheds": over("watersheds", layers=["watersheds", "borders"]),
    "centers among groups": Case({"layers": ["centers"]}, {"k": 4}, limit=SNAPPED),
    "centers numbered": Case({"layers": ["centers"]}, map="no classes", limit=SNAPPED),
    "centers sigma": over("centers", limit=SNAPPED, sigma=3),
    "hits under arrows": over("arrows", layers=["arrows", "hits"]),
    "pies isolated": over("pies", isolated="oak"),
    "classes isolated": Case({"isolated": "oak"}, {"background": "classes"}),
    "classes under marks": Case({"background": "classes"}, {"layers": ["hits"]}),
    "heat under marks": Case({"background": "u_matrix"}, {"layers": ["hits"], "theme": "dark"}),
    "heat clipped": Case({"color_limits": (None, 1.5)}, {"background": "u_matrix"}),
    "heat in other colours": Case({"colormap": "magma_r"}, {"background": "u_matrix"}),
    "signed values under marks": Case({"background": "mass"}, {"layers": ["hits"]}),
    "signed values with limits": Case({"color_limits": (-1, 3)}, {"background": "mass"}),
    "limits on a rank scale": Case({"color_limits": (0, 2)}, {"background": "mass"}, map="mixed"),
    "a column's statistic": Case({"background": ("mass", "std")}, map="hex"),
    "a column's commonest value": Case({"background": "site"}),
    "planes of other columns": Case(before={"extra_columns": True}, view=sw.ComponentPlanes),
    "histogram spread": Case({"spread": 11}, {"background": "smoothed_histogram"}),
    "small hexagons": Case({"background": "u_matrix"}, map="large"),
    "k-means centres": Case({"k": 3}, {"cluster_method": "kmeans"}),
    "clusters under stars": Case({"k": 4}, {"layers": ["stars"]}, sw.SkyView),
    "fences on dark paper": Case({"background": "modified_u_matrix"}, {"theme": "dark"}),
    "galaxies tinted by stars": Case({"background": "galaxies"}, ONLY_STARS, sw.SkyView),
    "names zoomed in": Case({"layers": ["names"]}, {"camera": (0.5, 0.5, 3)}, limit=SNAPPED),
    "one selected unit": Case({"selected_units": [40]}),
    "comparison of two": Case(
        before={"difference": ("ash", "oak"), "height": 420}, view=sw.CompareView, map="busy"
    ),
    "zoom": Case({"layers": ["links"]}, {"camera": (0.3, 0.6, 2.5)}),
    "sky": Case(view=sw.SkyView, map="hex", limit=STARS),
    "stars pull": sky(pull=0.6),
    "stars search": sky(search="ridge"),
    "stars selection": sky(selection=ROWS),
    "stars one selected": sky(limit=SNAPPED, selection=[7]),
    "stars opened": sky(limit=SNAPPED, opened=7),
    "stars nearly all dimmed": Case(
        {"layers": ["stars"]}, {"selection": [0, 399], "theme": "dark"}, limit=FAINT_GLOW
    ),
    "stars isolated": sky(isolated="oak"),
    "stars size_by": sky(size_by="mass"),
    "stars color_by": sky(color_by="mass"),
    "stars in thousands": sky("many rows"),
    "stars in thousands isolated": sky("many rows", isolated="oak"),
    "constellations crowded": Case(
        {"layers": ["constellations"]},
        {"constellations": [[row, row + 1] for row in range(399)], "camera": (0.5, 0.5, 1.5)},
        limit=FAINT_LINES,
    ),
    "constellations selected": over("constellations", selection=[0, 2, 4]),
    "constellations drawn": over(
        "constellations", drawn_constellations=[{"name": "Kite", "pairs": [[5, 150], [150, 250]]}]
    ),
    "glyphs as curves": glyphs("curves"),
    "glyphs as bars": glyphs("hex", glyph="bars", glyph_scale="feature", glyph_size="hits"),
    "glyphs as bars from 0": glyphs(glyph="bars", isolated="oak", camera=(0.5, 0.5, 2)),
    "glyphs merged": glyphs("large", glyph="curve"),
    "glyphs as ink": glyphs("pictures", glyph_colors="ink"),
    "glyphs as pictures": glyphs("pictures", k=4),
    "glyphs in colour": glyphs("colour pictures"),
    "glyphs in flat cells": glyphs("wide pictures", SNAPPED, selected_units=[1]),
    "thumbnails of curves": Case(
        {"thumbnails": True}, ZOOMED_SKY | {"thumbnails": False}, sw.SkyView, "curves", SNAPPED
    ),
    "planes name_filter": Case(before={"name_filter": "LENGTH"}, view=sw.ComponentPlanes),
    "planes order": Case({"order": "original"}, view=sw.ComponentPlanes, map="hex"),
    "planes selection": Case({"selected_units": UNITS}, view=sw.ComponentPlanes),
    "net of many units": Case(view=sw.ProjectionView, map="large"),
    "net among rows": Case(before={"projection": "data"}, view=sw.ProjectionView),
    "net isolated": Case({"isolated": "oak"}, view=sw.ProjectionView),
    "net selection": Case(
        {"selected_units": [0, 30, 95]}, {"projection": "data"}, sw.ProjectionView
    ),
    "images one over the other": Case(before={"height": 560}, view=sw.ImageView, map="strip"),
    "image selection": Case({"selection": ROWS}, view=image, map="image"),
    "image one selected": Case({"selection": [210]}, view=image, map="image", limit=SNAPPED),
    "image isolated": Case({"isolated": "oak"}, CLASSES, image, "image"),
    "image isolated and selected": Case(
        {"isolated": "oak"}, CLASSES | {"selection": ROWS}, image, "image"
    ),
    "step among rows": Case(before={"panel": "projection", "frame": 3}, view=player),
}


class Renderers:
    def __init__(self, canvas_pixels):
        self._canvas_pixels, self._known = canvas_pixels, {}

    def figure(self, case, settings, shape):
        return self._draw(case, settings, lambda view: figure_pixels(view, shape))

    def both(self, case, settings):
        """Cached, since many cases start from the same picture."""
        key = case.view, case.map, repr(settings)
        if key not in self._known:
            canvas = self._draw(case, settings, self._canvas_pixels)
            self._known[key] = canvas, self.figure(case, settings, canvas.shape)
        return self._known[key]

    def compare(self, case, after):
        """``after`` is the canvas and the figure with the case's change."""
        before = self.both(case, case.before) if case.change else [one[0, 0] for one in after]
        return mismatch(*(new.astype("f4") - old for new, old in zip(after, before, strict=True)))

    def _draw(self, case, settings, renderer):
        view = case.view(mapping_of(case.map), **settings)
        try:
            return renderer(view)
        finally:
            view.close()


@pytest.fixture(scope="module")
def renderers(browser, tmp_path_factory):
    with canvas_renderer(browser, tmp_path_factory.mktemp("reports")) as canvas_pixels:
        yield Renderers(canvas_pixels)


def is_within(found, limit):
    return np.less_equal(astuple(found), astuple(limit)).all()


@pytest.fixture
def assert_same(renderers, tmp_path):
    def check(case):
        after = renderers.both(case, case.before | case.change)
        found = renderers.compare(case, after)
        if not is_within(found, case.limit):
            Image.fromarray(np.hstack(after)).save(path := tmp_path / "canvas_and_figure.png")
            pytest.fail(f"{found} is beyond {case.limit}. See {path}")

    return check


@pytest.mark.parametrize("layer", SPECS)
def test_both_draw_a_layer_alike(assert_same, layer):
    assert_same(layer_case(layer))


@pytest.mark.parametrize("map", ["hex", "toroid"])
@pytest.mark.parametrize("layer", SHAPED)
def test_both_follow_the_lattice(assert_same, layer, map):
    case = replace(layer_case(layer), map=map)
    assert_same(replace(case, limit=DASHES) if (layer, map) == ("cells", "toroid") else case)


@pytest.mark.parametrize(
    ("background", "map"),
    [(name, "rect") for name in (*BACKGROUNDS, "mass")]
    + [(name, "mixed") for name in ("site", "mass")]
    + [(name, "hex toroid") for name in ("galaxies", "modified_u_matrix")],
)
def test_both_draw_a_background_alike(assert_same, background, map):
    assert_same(Case({"background": background}, map=map))


@pytest.mark.parametrize("name", SETTINGS)
def test_both_obey_a_filter_or_setting_alike(assert_same, name):
    assert_same(SETTINGS[name])


def assert_noticed(renderers, case, alter):
    """The two agree until ``alter`` is called. It returns settings for the figure alone."""
    settings = case.before | case.change
    canvas, figure = renderers.both(case, settings)
    assert is_within(renderers.compare(case, (canvas, figure)), case.limit)
    altered = renderers.figure(case, settings | (alter() or {}), canvas.shape)
    assert not is_within(renderers.compare(case, (canvas, altered)), case.limit)


@pytest.mark.parametrize(
    ("layer", "look", "name", "factor"),
    [
        ("arrows", gradient_field.Look, "arrow_cells", 1.1),
        ("borders", gradient_field.Look, "thinnest_border", 1.2),
        ("hits", marks.Look, "hit_opacity", 0.9),
        ("pies", marks.Look, "largest_radius", 0.95),
        ("links", links.Look, "widths", 1.2),
        ("stars", stars.Look, "core_falloff", 0.7),
        ("interpolating", flow.Look, "diamond_edge_width", 1.1),
    ],
)
def test_another_size_or_opacity_is_noticed(renderers, monkeypatch, layer, look, name, factor):
    # The browser has its own copy of the value, in the bundle.
    other = np.multiply(getattr(look, name), factor)
    assert_noticed(renderers, layer_case(layer), lambda: monkeypatch.setattr(look, name, other))


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("links min_strength", {"min_strength": 4}),
        ("links max_rank", {"max_rank": 3}),
        ("links hide_weak_global", {"hide_weak_global": False}),
        ("links directed and cut", {"cuts": [{"weakest": 85}]}),
        ("arrows sigma", {"sigma": 2.5}),
        ("stars pull", {"pull": 0.55}),
        ("stars selection", {"selection": ROWS[1:]}),
        ("planes name_filter", {"name_filter": ""}),
    ],
)
def test_another_filter_is_noticed(renderers, name, other):
    assert_noticed(renderers, SETTINGS[name], lambda: other)


def test_a_change_that_neither_draws_is_no_agreement(assert_same):
    with pytest.raises(AssertionError, match="Neither picture"):
        assert_same(over("links", pull=0.6))
