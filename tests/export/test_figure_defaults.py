"""What the pictures of CONN and of the field show as they open."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import somwidgets as sw
from somwidgets.analysis.conn import links
from somwidgets.export.figures.layers.units.links import visible_links
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, fitted_apart, shorten_apart
from somwidgets.export.figures.primitives.theme import PALETTES
from tests.export.figures import colors_at, drawn, rgb, words


@pytest.fixture(scope="module")
def crowded():
    noise = np.random.default_rng(0).random((5000, 6))
    return sw.SOM((10, 14), random_state=0).fit(noise).map(noise)


def shown(mapping, roomy=True, **settings):
    return visible_links(Scene(*sw.ConnView(mapping, **settings)._panels(), roomy))


def test_more_room_only_adds_links(crowded):
    zoomed = (shown(crowded, camera=(0.5, 0.5, zoom)) for zoom in (1, 1.5, 9))
    masks = np.array([shown(crowded, roomy=False), *zoomed], dtype=int)
    assert np.diff(masks, axis=0).min() == 0
    assert np.diff(masks.sum(axis=1)).min() > 0
    assert (masks[-1] == shown(crowded, all_links=True)).all()


def test_the_switch_for_weak_global_violations_works_on_a_crowded_map(crowded):
    added = shown(crowded, hide_weak_global=False) ^ shown(crowded)
    assert added.sum() == sw.violations(crowded, binning="auto").links["global", "weak"] > 0


def test_the_legend_counts_hidden_links_but_not_cut_ones(crowded):
    total, settings = len(links(crowded).start) - 50, {"cuts": [{"weakest": 50}]}
    note = f"{total - shown(crowded, **settings).sum():,} of {total:,} links"
    assert note in words(drawn(sw.ConnView(crowded, **settings)))


@pytest.mark.parametrize("settings", [{}, {"binning": "rank"}, {"min_strength": 9, "max_rank": 1}])
def test_pasted_cuts_follow_the_papers_binning_however_the_view_is_set(crowded, settings):
    found = links(crowded)
    n = len(found.start) * 9 // 10
    pairs = np.c_[found.start, found.end][found.cut_order("deviation")[:n]].tolist()
    expected = sw.ConnView(crowded, cuts=pairs).clusters.units.tolist()
    for binning, is_same in (({}, True), ({"binning": "auto"}, False)):
        view = sw.ConnView(crowded, cuts=[{"weakest": n} | binning], **settings)
        assert (view.clusters.units.tolist() == expected) == is_same


def test_a_link_to_a_unit_with_no_hits_runs_to_a_ring():
    mapping = sw.SOM.from_codebook([[[0.0], [10], [30]]]).map(np.full((9, 1), 4.0))
    ax = drawn(sw.ConnView(mapping), (3, 2))
    near, far, inside = colors_at(ax, [(0.3, 0), (0.7, 0), (0.98, 0)])
    assert near.tolist() == far.tolist() != inside.tolist() == [255, 255, 255]
    assert "No hits" in words(ax)


@pytest.mark.parametrize(
    ("settings", "palette"),
    [({}, "grey"), ({"show_clusters": False}, "paper"), ({"palette": "paper"}, "paper")],
)
def test_ranks_leave_the_hues_to_an_explorers_groups(iris_mapping, settings, palette):
    explorer = sw.Explorer(iris_mapping, panels=["conn"], k=3, **settings)
    (ax,) = drawn(explorer, legend=False).flat
    used = {to_hex(color) for lines in ax.collections for color in lines.get_edgecolor()}
    ranks = PALETTES["light"]["ranks"]
    assert [name for name in ("paper", "grey") if ranks[name][1] in used] == [palette]


@pytest.mark.parametrize("layer", ["arrows", "borders"])
@pytest.mark.parametrize("shape", [(4, 5), (31, 43)], ids=["a mark a unit", "a mark a block"])
def test_marks_stay_clear_of_each_other_and_of_the_frame(layer, shape):
    codebook = np.random.default_rng(0).random((*shape, 3)) ** 4
    mapping = sw.SOM.from_codebook(codebook).map(codebook[0])
    view = sw.HeatmapView(mapping, background=None, layers=[layer], sigma=1)
    paths = [
        path.vertices
        for one in drawn(view, (2, 1.5), legend=False).collections[1:]
        for path in one.get_paths()
        if not len(one.get_sizes())
    ]
    points = np.vstack(paths) + 0.5
    assert (points > 0).all()
    assert (points < shape[::-1]).all()
    if shape == (4, 5):
        assert np.hypot(*(points % 1 - 0.5).T).max() < 0.5


def test_a_border_is_one_unbroken_line_on_a_small_map():
    values = np.r_[0, 1, 2, 30, 31, 32.0]
    mapping = sw.SOM.from_codebook(np.tile(values[:, None], (4, 1, 1))).map(values[:, None])
    line = [(2.5, y) for y in np.linspace(-0.4, 3.4, 40)]
    colors = colors_at(drawn(sw.BorderLineView(mapping)), line)
    assert np.abs(colors - rgb(PALETTES["light"]["ink"])).max() < 30


@pytest.mark.parametrize(
    ("labels", "settings", "expected"),
    [
        ([7, 7, 7, 9, 9, 9], {}, {"label 7", "label 9"}),
        (None, {}, {"0", "1"}),
        (None, {"k": 2, "cluster_method": "ward"}, set()),
    ],
    ids=["named", "numbered", "neither among numbered groups"],
)
def test_a_centre_is_named_or_numbered(labels, settings, expected):
    values = np.r_[0, 1, 2, 30, 31, 32.0]
    som = sw.SOM.from_codebook(np.tile(values[:, None], (3, 1, 1)))
    view = sw.BorderLineView(som.map(values[:, None], labels), **settings)
    assert set(words(drawn(view, legend=False))) == expected


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["sci.med", "sci.med"], ["sci.med", "sci.med"]),
        (["talk.politics.mideast", "talk.politics.misc"], ["talk…mideast", "talk.poli…misc"]),
        (["Adelie Penguin (Pygoscelis)", "Gentoo"], ["Adelie Pengui…", "Gentoo"]),
        (["soc.religion.christian"], ["soc.religion…"]),
        (["embark_town = Cherbourg", "embark_town = Cork"], ["emba…Cherbourg", "embark…Cork"]),
        (["Clutch Completion = Yes"], ["Clutch…Yes"]),
    ],
)
def test_names_shortened_by_hand(names, expected):
    assert shorten_apart(names, 14) == expected


@pytest.mark.parametrize("seed", range(10))
def test_different_names_stay_different(seed):
    rng = np.random.default_rng(seed)
    parts = ["alpha", "alphabet", ".", " ", "…", "1", "x" * 12]
    names = list({"".join(rng.choice(parts, size)) for size in rng.integers(0, 9, 80)})
    short = shorten_apart(names, 4 + 2 * seed)
    assert len(set(short)) == len(names)
    assert sum(map(len, short)) < sum(map(len, names))
    assert all(a == b for a, b in zip(names, short, strict=True) if len(a) <= 4 + 2 * seed)


@pytest.mark.parametrize("room", [1, 40, 70, 110])
def test_fitted_names_fit(room):
    names = ["worst concave points", "worst concavity", "town = Southampton", "age"]
    short = fitted_apart(names, Style(), [room] * 4, 80)
    assert all(len(name) <= 2 or Style().width(name) <= room for name in short)
    assert room < 70 or len(set(short)) == 4


def test_narrow_planes_keep_what_tells_them_apart():
    towns = ["Calais", "Cork", "Dover"]
    table = pd.DataFrame(np.random.default_rng(0).random((60, 6))).add_prefix("a long measure ")
    table["the town of embarkation"] = towns * 20
    mapping = sw.SOM((4, 4), categorical="auto", random_state=0).fit(table).map(table)
    written = words(drawn(sw.ComponentPlanes(mapping), (4.6, 3), legend=False))
    for end in [*towns, *"012345"]:
        assert any("…" in text and text.endswith(end) for text in written), written


def two_named_groups(gap):
    values = np.arange(20.0)[:, None]
    mapping = sw.SOM.from_codebook(np.tile(values, (6, 1, 1)) + np.c_[:600:100][..., None])
    rows = np.repeat([[209.0], [209 + gap]], 30, axis=0)
    return mapping.map(rows, np.repeat(["the first class", "the second class"], 30))


@pytest.mark.parametrize("gap", [1, 3, 5, 6, 7])
def test_names_of_close_regions_are_both_written_and_do_not_run_together(gap):
    ax = drawn(sw.SkyView(two_named_groups(gap), layers=["names"]), (4, 2), legend=False)
    first, second = (text.get_window_extent() for text in ax.texts if text.get_visible())
    assert not first.padded(8 * ax.figure.dpi / 96, 0).overlaps(second)
