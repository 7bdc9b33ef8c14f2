import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import somwidgets as sw
from tests.export.report_files import ReportFile
from tests.widgets.page import feed, from_browser


@pytest.fixture(scope="module")
def mapping(iris):
    table = iris.assign(
        shelf=np.where(np.arange(150) < 60, "zebrawood", "quillwort"),
        day=pd.date_range("2020-01-01", periods=150, freq="5D"),
    )
    return sw.SOM((3, 4), random_state=0).fit(table).map(table, "species")


def test_the_view_shows_what_compare_finds(mapping):
    view = sw.CompareView(mapping)
    data = feed(view, "comparison")
    assert (view.by, data["choices"]) == ("species", ["species", "shelf", "day"])
    assert_allclose(data["counts"], sw.compare(mapping, "species")["count"])
    view.difference = ("virginica", "setosa")
    wanted = sw.compare(mapping, "species", groups=view.difference).loc["virginica", "q"]
    assert feed(view, "comparison")["difference"]["pair"] == [2, 0]
    assert_allclose(feed(view, "comparison")["difference"]["q"], wanted)


def test_another_column_forgets_the_period_and_the_pair(mapping):
    view = sw.CompareView(mapping, by="day", period="season", difference=("Jun-Aug", "Dec-Feb"))
    with pytest.raises(ValueError, match="No row is in the group 'Summer'"):
        view.difference = ("Summer", "Dec-Feb")
    view.by = "shelf"
    assert (view.period, view.difference) == (None, None)
    from_browser(view, period="month")
    assert "pandas.to_datetime" in view._error


def test_values_of_ones_own_replace_each_other(mapping):
    view = sw.CompareView(mapping, by=np.arange(150) < 10)
    assert list(feed(view, "comparison")["sizes"]) == [140, 10]
    view.by = np.arange(150) < 50
    assert list(feed(view, "comparison")["sizes"]) == [100, 50]
    from_browser(view, difference=["True", "False"])
    assert (view.by, view._error) == ("your groups", "")


def test_groups_that_are_numbers_are_shown_with_their_columns_name(mapping):
    def titles(by):
        return feed(sw.CompareView(mapping, by=by), "comparison")["titles"]

    halves = np.arange(150) % 2
    assert titles(pd.Series(halves, name="cured")) == ["cured = 0", "cured = 1"]
    assert titles(pd.Series(halves > 0, name="c" * 40))[1] == "c" * 15 + "… = True"
    assert titles(halves) == ["group = 0", "group = 1"]
    assert titles("shelf") == ["quillwort", "zebrawood"]
    assert titles("day") == ["2020", "2021", "2022"]


def test_a_tiny_group_does_not_set_the_scale(mapping):
    data = feed(sw.CompareView(mapping, by=np.arange(150) == 0), "comparison")
    assert data["isClipped"]
    assert data["top"] < 0.6


def saved(view, tmp_path, **options):
    view.save(tmp_path / "view.html", **options)
    return ReportFile(tmp_path / "view.html")


def test_a_reader_can_choose_other_columns_and_pairs(mapping, tmp_path):
    report = saved(sw.CompareView(mapping, by="day"), tmp_path)
    assert report.offered("_comparison", "by") == {"species", "shelf", "day"}
    assert report.offered("_comparison", "period") == {None, "year", "season", "month"}
    assert "zebrawood" in report.everything


@pytest.mark.parametrize("by", ["shelf", "own", "species"])
def test_a_report_holds_no_groups_that_it_leaves_out(mapping, tmp_path, by):
    pair = None if by == "species" else ("zebrawood", "quillwort")
    by = mapping.samples.table["shelf"] if by == "own" else by
    view = sw.Explorer(mapping, panels=["compare"], by=by, difference=pair)
    report = saved(view, tmp_path, columns=["species"])
    assert report.offered("_comparison", "by") <= {"species", None}
    for word in ("zebrawood", "quillwort", "shelf", '"day"'):
        assert word not in report.everything


def test_an_explorer_opens_on_the_groups_that_are_asked_for(mapping):
    assert [panel["view"] for panel in sw.explore(mapping, by="day").panels] == ["compare", "sky"]


def test_a_difference_needs_groups(mapping):
    with pytest.raises(ValueError, match="Pass by="):
        sw.CompareView(mapping, by=None, difference=("setosa", "virginica"))


def test_groups_that_the_map_was_trained_on_are_pointed_out(iris):
    table = iris.assign(cured=np.arange(150) % 2)
    mapping = sw.SOM((2, 3), random_state=0).fit(table).map(table)
    with pytest.warns(UserWarning, match="trained on 'cured'"):
        sw.compare(mapping, "cured")
    assert "trained on" in feed(sw.CompareView(mapping, by="cured"), "comparison")["caution"]
    assert not feed(sw.CompareView(mapping, by="species"), "comparison")["caution"]


def test_times_as_a_column_name_the_way_to_numbers(iris):
    days = pd.date_range("2020", periods=300)
    table = pd.concat([iris, iris]).assign(day=days, wait=days - days[0])
    mapping = sw.SOM((2, 3), random_state=0).fit(iris).map(table)
    for name, cure in (("day", r"dates.*dt\.year"), ("wait", "durations.*total_seconds")):
        for stat in (None, "median"):
            with pytest.raises(ValueError, match=cure):
                mapping.summarize(name, stat)
            with pytest.raises(ValueError, match=cure):
                sw.HeatmapView(mapping, background=(name, stat) if stat else name)


def test_a_reader_can_go_over_to_dates_however_many_they_are(iris, tmp_path):
    table = pd.concat([iris, iris]).assign(day=pd.date_range("2020", periods=300))
    view = sw.CompareView(sw.SOM((2, 3), random_state=0).fit(iris).map(table, "species"))
    assert saved(view, tmp_path).offered("_comparison", "by") == {"species", "day"}
