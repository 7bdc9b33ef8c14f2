import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets.widgets.cluster_colors import NEUTRAL, cluster_codes
from tests.widgets.page import feed, feeds_sent


@pytest.fixture(scope="module")
def shops():
    """Three kinds of shop. Their kind is in a column that cannot train a map."""
    rng, kind = np.random.default_rng(0), np.repeat([0, 1, 2], [150, 100, 50])
    numbers = np.array([[100, 5, 10], [900, 5, 10], [100, 40, 30]])[kind]
    table = pd.DataFrame(numbers + rng.normal(size=(300, 3)) * [30, 1, 1])
    return table.set_axis(["area", "staff", "hours"], axis=1).assign(
        kind=np.array(["kiosk", "depot", "market"])[kind], mood=rng.choice(["up", "down"], 300)
    )


def codes(view):
    return cluster_codes(view.clusters, view._panels())


def test_groups_are_named_and_marked_from_all_columns_in_their_own_units(shops):
    view = sw.explore(shops)
    words = feed(view, "groups")
    assert (words["headline"], words["explanation"]) == ("3 groups", "Clear gaps lie between them.")
    depot = words["groups"][view.clusters.samples[150]]
    assert depot["name"] == "depot, high area"
    marks = {mark["subject"]: mark for mark in depot["marks"]}
    assert (marks["kind = depot"]["value"], marks["kind = depot"]["rest"]) == ("100%", "0%")
    assert float(marks["area"]["value"]) == round(shops["area"][150:250].median())
    assert "mood" not in str(words["groups"])


@pytest.mark.parametrize(
    ("k", "headline", "explanation"),
    [(1, "All rows together", "3 groups"), (2, "2 groups", "split"), (5, "5 groups", "slices")],
)
def test_another_k_is_held_against_the_data_s_own(shops, k, headline, explanation):
    words = feed(sw.explore(shops, k=k), "groups")
    assert words["headline"] == headline
    assert explanation in words["explanation"]


def test_noise_has_no_groups_and_is_not_cut_unasked():
    view = sw.explore(np.random.default_rng(1).normal(size=(2000, 6)))
    assert (feed(view, "groups")["headline"], view.clusters.k) == ("No groups", 1)
    assert codes(view).tolist() == [NEUTRAL]
    view.k = 3
    assert "arbitrary" in feed(view, "groups")["explanation"]


def test_a_continuum_is_offered_as_segments():
    rng = np.random.default_rng(1)
    slope = rng.normal(size=(600, 1)) + 0.4 * rng.normal(size=(600, 4))
    view = sw.explore(slope)
    assert feed(view, "groups")["headline"] == "No real gaps: 3 segments"
    assert sw.cluster(view.mapping).k == 1
    view.segments = None
    assert feed(view, "groups")["headline"] == "No real gaps"


def test_a_name_stays_with_its_group_until_that_is_split(shops):
    view = sw.explore(shops)
    depot = int(view.clusters.samples[150])
    view.group_names = {depot: "Warehouses"}
    assert view.clusters.names[depot] == "Warehouses"
    view.k = 1
    assert "Warehouses" not in view.clusters.names
    view.k = None
    assert view.clusters.names[depot] == "Warehouses"


def test_a_group_takes_its_main_class_s_colour_or_none(shops):
    view = sw.explore(shops, labels="kind")
    classes = list(feed(view, "classes")["categories"])
    for row in (0, 150, 250):
        assert classes[codes(view)[view.clusters.samples[row]]] == shops["kind"][row]
    view.color_by = "area"
    assert set(codes(view)) == {NEUTRAL}
    view.color_by = None
    assert len(set(codes(view))) == 3


def test_no_group_has_the_colour_of_a_class_that_is_not_its_own(shops):
    view = sw.HeatmapView(sw.explore(shops, labels="kind").mapping, background="clusters", k=5)
    assert sorted(codes(view))[:3] == [0, 1, 2]
    assert min(sorted(codes(view))[3:]) >= 3
    assert len(set(codes(view))) == 5


def test_columns_are_ordered_by_how_well_the_map_explains_them(shops):
    view = sw.explore(shops)
    assert "column_list" not in feeds_sent(view)
    view.side_panel = "columns"
    listed = feed(view, "column_list")["columns"]
    shares = [one["explained"] for one in listed]
    assert shares == sorted(shares, reverse=True)
    assert (listed[0]["name"], listed[0]["isFeature"], shares[0]) == ("kind", False, 1)
    assert (listed[-1]["name"], shares[-1] < 0.1) == ("mood", True)


WORDS = [f"{one}{other}" for one in ("Ar", "Bo", "Cal") for other in "abcdefghij"]


@pytest.mark.parametrize(
    ("change", "column"),
    [
        (lambda table: table.assign(town=WORDS), "town"),
        (lambda table: table.set_axis(pd.Index(WORDS, name="town")), "town"),
        (lambda table: table.assign(serial=[f"N{row}A{7 * row}" for row in range(30)]), None),
        (lambda table: table, None),
    ],
)
def test_rows_are_named_by_distinct_words_only(shops, change, column):
    view = sw.explore(change(shops.iloc[::10].reset_index(drop=True)))
    assert view.name_by == column
    if column:
        assert feed(view, "row_names")["text"] == WORDS


@pytest.mark.parametrize(
    ("index", "first"),
    [
        (pd.date_range("2020-01-01", periods=300), "2020-01-01"),
        (pd.MultiIndex.from_product([["Chad", "Peru", "Laos"], range(1900, 2000)]), "Chad 1900"),
    ],
)
def test_an_index_of_dates_or_of_several_levels_names_the_rows(shops, index, first):
    assert feed(sw.explore(shops.set_axis(index)), "row_names")["text"][0] == first


def marks_of_depots(table):
    view = sw.explore(table, features=["area", "staff", "hours"])
    marks = feed(view, "groups")["groups"][view.clusters.samples[150]]["marks"]
    return {mark["subject"]: (mark["level"], mark["value"], mark["rest"]) for mark in marks}


@pytest.mark.parametrize("kind", ["datetime64[s]", str])
def test_a_date_marks_a_group_as_early_or_late(shops, kind):
    days = np.where(shops["kind"] == "depot", 400, 0) + np.arange(300) % 5 * 100
    opened = pd.Series(np.datetime64("2001-01-01") + days).astype(kind)
    assert marks_of_depots(shops.assign(opened=opened))["opened"] == (
        "late",
        "2002-08-24",
        "2001-07-20",
    )


def test_a_mean_says_that_it_is_one_and_two_values_are_no_range(shops):
    is_depot, turn = shops["kind"] == "depot", np.arange(300) % 5
    fines = np.where(is_depot & (turn < 2), 10 + 10 * turn, 0)
    marks = marks_of_depots(shops.assign(fines=fines, zone=1 + (is_depot & (turn > 0))))
    assert marks["fines"] == ("high", "mean 6", "0")
    assert marks["zone = 2"] == ("", "80%", "0%")


def test_few_rows_are_said_to_be_too_few():
    view = sw.explore(np.random.default_rng(1).normal(size=(14, 3)))
    assert "14 rows are too few" in feed(view, "groups")["explanation"]
