"""What the glyphs say, read back from their levels as a reader would with the key."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import load_breast_cancer

import somwidgets as sw
from somwidgets.export.figures.figure import figure_of
from somwidgets.widgets import tables
from tests.export.report_files import ReportFile

RANDOM = np.random.default_rng(0)
HOURS = [f"h{hour}" for hour in range(12)]
DAYS = pd.DataFrame(500 + 20 * RANDOM.normal(size=(300, 12)).cumsum(axis=1), columns=HOURS)
PICTURES = RANDOM.integers(0, 256, (60, 4, 5))
LITTLE = {"backgrounds": [], "kernels": [], "clusterings": []}


def mapped(data, shape=(3, 4), **options):
    return sw.SOM(shape, epochs=5, random_state=0, **options).fit(data).map(data)


def feed(view, name="glyphs"):
    return view._panels()[0].feed(name)


def read(form, levels):
    """(glyphs, length) in the user's units, and how far rounding may have moved each value."""
    low, high = (
        np.concatenate([np.full(np.prod(one["shape"]), one[end]) for one in form["scales"]])
        for end in ("low", "high")
    )
    values = np.where(levels > form["top"], np.nan, low + levels / form["top"] * (high - low))
    return values, (high - low) / form["top"]


@pytest.mark.parametrize("scale", ["shared", "feature"])
@pytest.mark.parametrize("glyph", ["curve", "bars", "star"])
def test_a_glyph_is_its_prototype_in_the_users_units(glyph, scale):
    m = mapped(DAYS, scale="standard")
    data = feed(sw.PrototypeView(m, glyph=glyph, glyph_scale=scale))
    values, step = read(data["form"], data["blocks"][0]["levels"])
    assert (np.abs(values - m.som.prototypes().to_numpy()) <= step).all()
    assert len(data["form"]["scales"]) == (1 if scale == "shared" else 12)
    if (glyph, scale) == ("bars", "shared"):
        assert data["form"]["zero"] == 0


def test_the_band_of_units_and_of_merged_cells_is_that_of_their_rows():
    m = mapped(DAYS, (4, 4), scale="standard")
    data = feed(sw.PrototypeView(m))
    row, col = np.divmod(m.bmu, 4)
    for blocks, of_row in zip(data["blocks"], (m.bmu, row // 2 * 2 + col // 2), strict=True):
        for edge, share in zip(blocks["band"], (0.1, 0.9), strict=True):
            values, step = read(data["form"], edge)
            for at, rows in DAYS.groupby(of_row):
                wanted = np.quantile(rows, share, axis=0, method="inverted_cdf")
                assert (np.abs(values[at] - wanted) <= step).all()
                assert blocks["hits"][at] == len(rows)


@pytest.mark.parametrize(
    ("data", "options", "kind", "scales"),
    [
        (sw.datasets.iris(), {"scale": "standard"}, "star", 4),
        (sw.datasets.iris(), {"scale": "standard", "categorical": "auto"}, "bars", 7),
        (sw.datasets.wine(), {"scale": "standard"}, "bars", 13),
        (load_breast_cancer().data, {"scale": "standard"}, "bars", 24),
        (DAYS, {"scale": "standard"}, "curve", 1),
        (DAYS.sample(frac=1, axis=1, random_state=0) * ([1, -1] * 6), {}, "bars", 1),
        (PICTURES, {}, "curve", 1),
        (PICTURES, {"row_shape": (4, 5)}, "image", 1),
        (PICTURES.reshape(60, 20), {"row_shape": 20}, "curve", 1),
        (DAYS[["h0"]], {}, "bars", 1),
        (sparse.random_array((40, 300), density=0.1, rng=0), {"metric": "cosine"}, "bars", 1),
    ],
)
def test_auto_chooses_from_the_data_and_the_figure_draws(data, options, kind, scales):
    view = sw.PrototypeView(mapped(data, **options))
    form = feed(view)["form"]
    assert (form["kind"], len(form["scales"])) == (kind, scales)
    figure_of(view, dpi=30).draw_without_rendering()


def test_what_is_left_out_is_said_and_features_chooses():
    m = mapped(load_breast_cancer(as_frame=True).data, scale="standard")
    assert feed(sw.PrototypeView(m))["notes"] == ["The 24 of 30 features that vary most"]
    view = sw.PrototypeView(m, features=["mean area", "mean radius"])
    assert feed(view)["names"] == ["mean radius", "mean area"]
    with pytest.raises(ValueError, match="three features"):
        view.glyph = "star"
    with pytest.raises(ValueError, match=r"row_shape=\(8, 8\)"):
        view.glyph = "image"


def test_a_log_scales_ends_are_in_the_users_units():
    m = mapped(np.exp(DAYS / 30)[HOURS[:4]], scale="log")
    scales = feed(sw.PrototypeView(m))["form"]["scales"]
    ends = [[one[end] for one in scales] for end in ("low", "high")]
    np.testing.assert_allclose(ends, m.som.prototypes().agg(["min", "max"]), rtol=1e-4)


@pytest.mark.parametrize("shape", [(4, 5), (2, 2, 3)])
def test_rows_arrive_as_pictures_with_their_gaps(shape):
    rows = RANDOM.integers(0, 256, (40, *shape)).astype(float)
    rows[3, 1, 0] = np.nan
    data = feed(sw.SkyView(mapped(rows, row_shape=shape)), "row_pictures")
    values, step = read(data["form"], data["levels"])
    assert data["form"]["scales"][0]["shape"] == shape
    np.testing.assert_allclose(values, rows.reshape(40, -1), atol=2 * step[0])


def test_a_narrow_peak_keeps_its_height_in_the_curves_of_rows():
    rows = np.random.default_rng(0).random((60, 240))
    rows[:, 100] = 50
    data = feed(sw.SkyView(mapped(rows, row_shape=240)), "row_pictures")
    values, step = read(data["form"], data["levels"])
    np.testing.assert_allclose(values, rows, atol=step[0])


def test_large_pictures_are_averaged_down():
    rows = RANDOM.random((12, 50, 50)).repeat(2, axis=1).repeat(2, axis=2)
    data = feed(sw.SkyView(mapped(rows, (2, 2), row_shape=(100, 100))), "row_pictures")
    values, step = read(data["form"], data["levels"])
    np.testing.assert_allclose(values.reshape(12, 50, 50), rows[:, ::2, ::2], atol=2 * step[0])


def test_pictures_beyond_the_budget_come_on_request(monkeypatch):
    whole = feed(sw.SkyView(mapped(PICTURES, row_shape=(4, 5))), "row_pictures")
    monkeypatch.setattr(tables, "BUDGET", 200)
    view = sw.SkyView(mapped(PICTURES, row_shape=(4, 5)))
    assert len(feed(view, "row_pictures")["rows"]) == 10
    view.set_state({"_wanted_rows": [7, 59]})
    assert (feed(view, "more_pictures")["levels"] == whole["levels"][[7, 59]]).all()


def test_no_group_or_region_is_named_after_a_pixel():
    pixels = sw.datasets.digits().drop(columns="digit")[:500]
    for row_shape, is_named in ((None, True), ((8, 8), False)):
        explorer = sw.Explorer(mapped(pixels, (8, 8), row_shape=row_shape), k=5)
        assert ("pixel" in str(feed(explorer, "groups")["groups"])) == is_named
    assert "pixel" not in str(feed(explorer, "names")["text"])


def test_a_players_frames_each_have_their_own_prototypes():
    som = sw.SOM((3, 4), epochs=3, row_shape=(4, 5))
    player = sw.TrainingPlayer(som, PICTURES, panels=["prototypes"])
    for frame in (0, 3):
        player.frame = frame
        data = feed(player)
        values, step = read(data["form"], data["blocks"][0]["levels"])
        assert (np.abs(values - player.mapping.som.codebook_) <= step).all()


def test_a_saved_map_still_shows_pictures(tmp_path):
    mapped(PICTURES, row_shape=(4, 5)).som.save(tmp_path / "map.som")
    view = sw.PrototypeView(sw.load(tmp_path / "map.som").map(PICTURES))
    assert feed(view)["form"]["scales"][0]["shape"] == (4, 5)


@pytest.mark.parametrize(("columns", "is_held"), [(None, True), (HOURS, True), (HOURS[1:], False)])
def test_a_report_holds_rows_curves_and_bands_only_with_all_features(tmp_path, columns, is_held):
    m = mapped(DAYS, row_shape=12)
    report = sw.Report(columns=columns, layers="all", **LITTLE)
    file = ReportFile(report.add(sw.PrototypeView(m)).add(sw.SkyView(m)).save(tmp_path / "r.html"))
    shown, offered = file.feed_data("_glyphs"), file.feed_data("_glyphs", view=1)
    assert shown
    assert any("band" in one["blocks"][0] for one in shown) == is_held
    assert bool(offered) == is_held
    assert (
        any(array.dtype == np.uint8 and array.size == DAYS.size for array in file.arrays) == is_held
    )


def test_a_summary_of_pictures_shows_prototypes_unless_they_are_private(tmp_path):
    explorer = sw.Explorer(mapped(PICTURES, row_shape=(4, 5)), panels=["sky"])
    for columns, is_shown in ((None, True), ([], False)):
        report = sw.Report(columns=columns, layers=[], **LITTLE).summary(explorer)
        file = ReportFile(report.save(tmp_path / "r.html"))
        assert any(view["feeds"]["_glyphs"] for view in file.views) == is_shown
