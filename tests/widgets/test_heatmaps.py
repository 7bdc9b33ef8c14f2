"""Colour scales, and any column or array as a background."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

import somwidgets as sw
from somwidgets.export.figures.primitives.color_scale import color_scale, named_stops
from somwidgets.export.figures.primitives.theme import DARK, LIGHT, ramp
from somwidgets.widgets.layers.units.color_scale import COLORMAPS, heat_of, usual_range
from tests.export.report_files import ReportFile
from tests.widgets.page import feed, from_browser, snapshot, variants

UNITS = 48


@pytest.fixture(scope="module")
def people():
    random = np.random.default_rng(0)
    x, y = random.normal(size=(2, 120))
    return pd.DataFrame({"x": x, "y": y}).assign(
        salary=np.where(random.random(120) < 0.2, np.nan, 50 + 9 * x),
        smokes=y > 0.3,
        town=random.choice(["Aldwick", "Brantham", "Corley"], 120),
        hits=random.integers(100, size=120),
    )


@pytest.fixture(scope="module")
def m(people):
    return sw.SOM((6, 8), random_state=0).fit(people[["x", "y"]]).map(people)


def shown(cells):
    return cells["low"] + cells["shares"].astype(float) * (cells["high"] - cells["low"])


def by_unit(m, values, stat):
    return values.groupby(m.bmu).agg(stat).reindex(range(UNITS)).to_numpy(float)


def scale_of(values, limits="robust", colormap="auto"):
    return color_scale(heat_of(np.array(values, float)), limits, colormap, LIGHT, LIGHT.heat)


def test_only_outliers_lie_beyond_the_usual_range():
    even = np.arange(100.0)
    assert usual_range(even) == (0, 99)
    assert usual_range(np.r_[even, 900, 1000, np.nan, np.inf]) == (0, 99)
    assert usual_range(np.r_[-1000, even]) == (0, 99)
    assert usual_range(np.r_[np.zeros(99), 5]) == (0, 5)


def test_two_outliers_leave_the_others_all_colours_and_the_bar_says_so():
    values = np.r_[np.arange(100), 900, 1000]
    scale = scale_of(values)
    assert scale.ends == ("0", "≥ 99")
    assert scale.legend("", with_note=True).note == "full range 0 to 1,000"
    assert np.array_equal(scale.colors(), ramp(LIGHT.heat, np.minimum(values / 99, 1)))
    assert scale_of(values, "full").ends == ("0", "1,000")
    assert scale_of(values, [10, None]).ends == ("≤ 10", "≥ 99")
    assert scale_of(values, [500, None]).ends == ("≤ 500", "1,000")


def test_signed_values_diverge_from_zero_wherever_it_lies():
    scale = scale_of([-1, 0, 1, 2])
    wanted = [to_rgba(LIGHT.diverging[stop]) for stop in (2, 4, 6, 8)]
    assert np.allclose(scale.colors(), wanted, atol=0.01)
    assert scale.zero == pytest.approx(1 / 3)
    assert scale_of([-0.1, 5]).zero is scale_of([-1, 2], colormap="viridis").zero is None


@pytest.mark.parametrize("name", COLORMAPS[2:])
def test_colormaps_are_matplotlibs(name):
    shares = np.linspace(0, 1, 50)
    for one in (name, f"{name}_r"):
        assert np.allclose(
            ramp(named_stops(one, LIGHT)[0], shares), colormaps[one](shares), atol=0.05
        )


@pytest.mark.parametrize("stat", ["mean", "median", "std", "count"])
def test_a_columns_statistic_is_that_of_pandas(m, people, stat):
    view = sw.HeatmapView(m, background=("salary", stat))
    assert view.background == f"{stat} of salary"
    cells = feed(view, "background")["cells"]
    np.testing.assert_allclose(shown(cells), by_unit(m, people.salary, stat), atol=1e-4)
    assert np.isnan(cells["shares"][m.hits == 0]).all()
    assert (m.hits == 0).any()


def test_booleans_levels_and_categories(m, people):
    view = sw.HeatmapView(m)
    for name, rows in {"smokes": people.smokes, "town = Corley": people.town == "Corley"}.items():
        view.background = name
        cells = feed(view, "background")["cells"]
        np.testing.assert_allclose(shown(cells), by_unit(m, rows, "mean"), atol=1e-6)
    view.background = "town"
    cells = feed(view, "background")["cells"]
    modes = people.town.groupby(m.bmu).agg(lambda towns: towns.mode()[0])
    assert [cells["categories"][code] for code in cells["codes"][m.hits > 0]] == list(modes)
    assert (cells["codes"][m.hits == 0] == -1).all()


def test_a_value_rests_on_the_rows_that_have_one(m, people):
    rows = feed(sw.HeatmapView(m, background="salary"), "background")["rows"]
    assert np.array_equal(rows, np.nan_to_num(by_unit(m, people.salary, "count")))
    assert feed(sw.HeatmapView(m, background=("salary", "sum")), "background")["rows"] is None


def test_backgrounds_and_the_columns_tab_weigh_rows_alike(m, people):
    weights = np.where(people.town == "Corley", 50, 1)
    heavy = m.som.map(people, sample_weight=weights)
    view = sw.Explorer(heavy, panels=[{"view": "heatmap", "background": "town"}], color_by="town")
    codes = feed(view, "background")["cells"]["codes"]
    assert np.array_equal(codes, feed(view, "colors")["units"])
    assert (codes[heavy.bmu[people.town == "Corley"]] == 2).all()


def test_every_entry_of_the_menus_can_be_chosen(m):
    view = sw.HeatmapView(m)
    entries = {title: name for name, title in view._background_options()["backgrounds"]}
    assert entries["hits"] == "mean of hits"
    for column in ("x", "salary", "smokes", "town", "hits"):
        view.background = entries[column]
        for name, _ in feed(view, "background")["statistics"]:
            view.background = name
            assert feed(view, "background")["entry"] == entries[column]


def test_one_value_a_unit_in_any_form(m):
    values, view = np.arange(UNITS) ** 1.5, sw.HeatmapView(m)
    series = pd.Series(values).rename_axis("unit")
    for given in (values, list(values), values.reshape(6, 8), series[::-1]):
        view.background = given
        np.testing.assert_allclose(shown(feed(view, "background")["cells"]), values, atol=1e-4)
    for given in (series[5:], np.ma.masked_less(values, values[5])):
        view.background = given
        assert np.isnan(feed(view, "background")["cells"]["shares"]).sum() == 5
    view.background = np.where(values > 9, "far", "near")
    assert feed(view, "background")["cells"]["categories"] == ["far", "near"]


def test_an_array_is_copied_and_survives_the_browser(m):
    values = np.arange(float(UNITS))
    view = sw.Explorer(m, panels=[{"view": "heatmap", "background": values}])
    values[:] = 0
    name = str(view.panels[0]["background"])
    from_browser(view, panels=[{"view": "heatmap", "background": "hits", "layers": []}])
    from_browser(view, panels=[{"view": "heatmap", "background": name, "layers": ["grid"]}])
    assert feed(view, "background")["cells"]["high"] == UNITS - 1


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        ("salery", "Did you mean 'salary'"),
        (("salery", "mean"), "Did you mean 'salary'"),
        (("salary", "mediam"), "Did you mean 'median'"),
        (("town", "mean"), '"town = value" for the share'),
        ("town = Corly", "Did you mean 'Corley'"),
        (np.zeros(120), r"m\.summarize\(values\)"),
        (np.zeros((8, 6)), r"\(48,\) or \(6, 8\)"),
        (pd.Series(np.zeros(30)), 'index is named "unit"'),
        (pd.Series(np.zeros(UNITS), index=range(1, 49)), r"to_numpy\(\)"),
        (pd.DataFrame(np.zeros((UNITS, 2))), "one of its columns"),
    ],
)
def test_a_bad_background_names_the_cure_and_changes_nothing(m, given, cure):
    view = sw.HeatmapView(m)
    before = snapshot(view)
    with pytest.raises(ValueError, match=cure):
        view.background = given
    assert snapshot(view) == before


def test_planes_of_other_columns_are_marked_in_a_figure(m):
    view = sw.ComponentPlanes(m, extra_columns=["smokes", "town", ("x", "std")])
    names = [(one["name"], one["isTrained"]) for one in feed(view, "column_planes")]
    towns = [(f"town = {town}", False) for town in ("Aldwick", "Brantham", "Corley")]
    assert names == [("smokes", False), *towns, ("Deviation of x", True)]
    texts = {text.get_text() for text in view.plot().texts}
    assert {"x", "smokes *", "Deviation of x"} <= texts


def test_a_report_offers_columns_and_the_statistics_of_the_one_on_show(m, tmp_path):
    sw.HeatmapView(m, background="salary").save(tmp_path / "all.html")
    offered = ReportFile(tmp_path / "all.html").offered("_background", "background")
    assert {"salary", "median of salary", "town", "smokes"} <= offered


@pytest.mark.parametrize("secret", ["salary", ("salary", "std"), "town = Corley", "town", "series"])
def test_a_report_holds_nothing_of_a_column_that_it_leaves_out(m, tmp_path, secret):
    background = m.summarize("salary") if secret == "series" else secret
    view = sw.Explorer(
        m,
        panels=[{"view": "heatmap", "background": background}, "planes"],
        extra_columns=["salary", "town", "smokes"],
        color_limits={"salary": (40, 60), "town = Corley": "full"},
    )
    assert variants(view, "background")
    view.save(tmp_path / "some.html", columns=["x", "y", "smokes"], backgrounds="all")
    saved = ReportFile(tmp_path / "some.html")
    assert "smokes" in saved.offered("_background", "background")
    assert [word for word in ("salary", "town", "corley") if word in saved.everything] == []


def shown_panels(explorer):
    return [(panel["view"], panel["background"]) for panel in explorer.panels]


def test_an_explorer_opens_on_the_column_that_is_asked_for(people, m):
    explorer = sw.explore(people, features=["x", "y"], shape=(3, 4), background="town")
    assert shown_panels(explorer) == [("heatmap", "town"), ("sky", "galaxies")]
    explorer.background = ("salary", "median")
    assert explorer.background == explorer.panels[0]["background"] == "median of salary"
    explorer = sw.explore(m, background=m.summarize("salary"), panels=["conn", "planes", "sky"])
    assert [name and name[:6] for _, name in shown_panels(explorer)] == ["salary", None, "galaxi"]
    with pytest.raises(ValueError, match="Did you mean 'town'"):
        sw.Explorer(m, background="twon")
    with pytest.raises(ValueError, match='Add "heatmap"'):
        sw.Explorer(m, background="town", panels=["sky"])


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("kind", [sw.HeatmapView, sw.GradientFieldView])
def test_the_lowest_colour_is_not_that_of_a_blank_unit(m, kind, theme):
    values = np.r_[np.nan, np.arange(UNITS - 1.0)]
    ax = kind(m, background=values, theme=theme).plot(Figure().add_subplot(), legend=False)
    cells = next(one for one in ax.collections if len(one.get_facecolor()) >= UNITS - 1)
    lowest = cells.get_facecolor()[-(UNITS - 1)]
    paper = to_rgba((DARK if theme == "dark" else LIGHT).paper)
    assert np.linalg.norm(lowest - paper) > (0.5 if kind is sw.HeatmapView else 0.3)


def test_a_filter_of_planes_does_not_name_what_a_report_leaves_out(m, tmp_path):
    for typed, is_kept in (("salary", False), ("Corley", False), ("smok", True)):
        view = sw.ComponentPlanes(m, extra_columns=True, name_filter=typed)
        view.save(tmp_path / "planes.html", columns=["smokes"])
        assert (f'"{typed.lower()}"' in ReportFile(tmp_path / "planes.html").everything) == is_kept


@pytest.mark.parametrize("columns", [["smokes"], ["town"]])
def test_shares_of_a_value_go_with_their_column(m, tmp_path, columns):
    view = sw.HeatmapView(m, background=m.summarize("town")["Corley"])
    view.save(tmp_path / "shares.html", columns=columns)
    assert ("corley #" in ReportFile(tmp_path / "shares.html").everything) == ("town" in columns)
