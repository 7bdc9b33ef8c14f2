import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import somwidgets as sw
from somwidgets.analysis.questions.fisher import fisher_p


def on_units(units, n_units=None, **options):
    line = sw.SOM.from_codebook(np.arange(n_units or np.nanmax(units) + 1.0).reshape(1, -1, 1))
    return line.map(np.array(units, float)[:, None], **options)


def our_p(a, b, c, d):
    return fisher_p(np.array([a]), np.array([a + b]), np.array([a + c]), a + b + c + d)[0]


def test_p_is_scipys_for_every_small_table():
    tables = [cells for cells in np.ndindex(5, 5, 5, 5) if any(cells)]
    wanted = [stats.fisher_exact(np.reshape(cells, (2, 2))).pvalue for cells in tables]
    assert_allclose([our_p(*cells) for cells in tables], wanted, rtol=1e-9)


@given(st.integers(0, 3000), st.integers(-150, 150), st.sampled_from([1, 3, 50]))
def test_p_is_scipys_for_a_million_rows(a, excess, ratio):
    cells = [a, max(a * ratio + excess, 0), 10**6 // (1 + ratio), 10**6 // (1 + ratio) * ratio]
    wanted = stats.fisher_exact(np.reshape(cells, (2, 2))).pvalue
    assert our_p(*cells) == pytest.approx(wanted, rel=1e-6)


def test_a_comparison_worked_by_hand():
    mapping = on_units([0, 0, 0, 1, 0, 1, 1, 1, 0, np.nan], n_units=3)
    found = sw.compare(mapping, [*"aaaabbbb", None, "c"])
    assert found.index.tolist() == [(group, unit) for group in "ab" for unit in range(3)]
    assert found["count"].tolist() == [3, 1, 0, 1, 3, 0]
    assert_allclose(found.loc["a", "share"], [0.75, 0.25, 0])
    assert_allclose(found["log_ratio"], np.log2(7 / 3) * np.array([1, -1, 0, -1, 1, 0]))
    assert_allclose(found.loc["b", "p"], [34 / 70, 34 / 70, 1])


def test_each_group_is_tested_against_the_rest_and_q_is_over_all_tests():
    rng = np.random.default_rng(0)
    units, by = rng.integers(6, size=300), rng.integers(3, size=300)
    by[(units == 0) & (rng.random(300) < 0.6)] = 0
    found = sw.compare(on_units(units), by)
    p = [stats.fisher_exact(pd.crosstab(by == g, units == u)).pvalue for g, u in found.index]
    assert_allclose(found["p"], p)
    assert_allclose(found["q"], stats.false_discovery_control(p))


@pytest.mark.parametrize(
    ("shares", "weighted"), [([0.5, 0.5], False), ([0.9, 0.1], True), ([0.2] * 5, False)]
)
def test_shuffled_groups_seldom_give_any_finding(shares, weighted):
    """With nothing to find, the false discovery rate is the chance of any finding at all."""
    rng = np.random.default_rng(0)
    weights = rng.lognormal(size=6000) if weighted else None
    mapping = on_units(rng.binomial(60, 0.5, 6000), sample_weight=weights)
    by = rng.choice(len(shares), 6000, p=shares)
    runs = [sw.compare(mapping, rng.permutation(by)) for _ in range(200)]
    assert np.mean([(run["q"] <= 0.05).any() for run in runs]) <= 0.05
    assert np.mean([(run["p"] <= 0.05).any() for run in runs]) > 0.3


def test_real_differences_are_found_and_few_others():
    rng, false, found = np.random.default_rng(0), [], []
    units = np.repeat(np.arange(50), 100)
    mapping, chance = on_units(units), np.r_[[0.75] * 5, [0.25] * 5, [0.5] * 40]
    for _ in range(100):
        marked = sw.compare(mapping, rng.random(5000) < chance[units]).loc[True, "q"] <= 0.05
        false.append(marked[10:].sum() / marked.sum())
        found.append(marked[:10].mean())
    assert np.mean(false) <= 0.05
    assert np.mean(found) > 0.95


def test_whole_weights_are_copies_and_of_others_only_ratios_count():
    units, by, weights = np.array([0, 0, 1, 1, 1]), np.array(list("ababc")), [9, 1, 2, 7, 0]
    copies = sw.compare(on_units(units.repeat(weights)), by.repeat(weights))
    weighted = sw.compare(on_units(units, sample_weight=weights), by)
    pd.testing.assert_frame_equal(weighted, copies, check_dtype=False)
    small, large = (
        sw.compare(on_units(units, sample_weight=np.multiply(weights, factor)), by)
        for factor in (0.01, 100.01)
    )
    pd.testing.assert_frame_equal(small.drop(columns="count"), large.drop(columns="count"))


DATES = pd.Series(pd.to_datetime(["2020-12-31", "2021-01-01", "2021-07-04", "2023-01-15", None]))


@pytest.mark.parametrize(
    "dates",
    [
        DATES,
        DATES.dt.tz_localize("Asia/Tokyo"),
        DATES.dt.to_period("D"),
        DATES.dt.strftime("%Y-%m-%d"),
        DATES.to_numpy(),
        [*map(datetime.datetime.date, DATES[:4]), None],
    ],
)
def test_dates_group_by_month_season_or_year(dates):
    def sizes(period):
        found = sw.compare(on_units([0, 1, 0, 1, 0]), dates, period=period)
        return list(found["count"].groupby("group", sort=False).sum().items())

    assert sizes("year") == sizes(None) == [(2020, 1), (2021, 2), (2023, 1)]
    assert sizes("season") == [("Dec-Feb", 3), ("Jun-Aug", 1)]
    assert sizes("month") == [("Jan", 2), ("Jul", 1), ("Dec", 1)]


def test_dates_of_one_year_go_by_season():
    found = sw.compare(on_units([0, 1]), DATES[1:3])
    assert list(found.index.unique("group")) == ["Dec-Feb", "Jun-Aug"]


def test_chosen_groups_are_compared_only_with_each_other(iris, iris_mapping):
    two = iris[iris.species != "setosa"]
    wanted = sw.compare(iris_mapping.som.map(two), "species").loc["virginica"]
    found = sw.compare(iris_mapping, "species", groups=["virginica", "versicolor"])
    pd.testing.assert_frame_equal(found.loc["virginica"], wanted)


@pytest.mark.parametrize(
    ("by", "options", "message"),
    [
        ("specie", {}, "Did you mean 'species'"),
        (["a"] * 150, {}, "only one group.*two or more values"),
        ([None] * 150, {}, "no values"),
        (range(150), {}, "150 groups.*pandas.cut"),
        ([0, 1], {}, "2 values for 150 rows"),
        ("species", {"period": "month"}, "pandas.to_datetime"),
        ("species", {"period": "week"}, "Choose from 'year'"),
        ("species", {"groups": ["setosa"]}, "two or more different"),
        ("species", {"groups": ["setosa", "virginca"]}, "Did you mean 'virginica'"),
    ],
)
def test_bad_input_names_the_cure(iris_mapping, by, options, message):
    with pytest.raises(ValueError, match=message):
        sw.compare(iris_mapping, by, **options)


def test_quarters_stay_quarters_unless_a_period_is_given():
    quarters = pd.Series(pd.period_range("2020Q3", periods=4, freq="Q"))
    for period, wanted in (
        (None, ["2020Q3", "2020Q4", "2021Q1", "2021Q2"]),
        ("year", [2020, 2021]),
    ):
        found = sw.compare(on_units([0, 1, 0, 1]), quarters, period=period)
        assert list(found.index.unique("group")) == wanted


def test_what_holds_a_mapping_is_told_how_to_pass_it():
    with pytest.raises(TypeError, match=r"its \.mapping"):
        sw.compare(sw.HeatmapView(on_units([0, 1])), [0, 1])
    with pytest.raises(TypeError, match=r"model\.som_\.map"):
        sw.compare(sw.SOMClassifier((1, 2)).fit([[0], [1]], [0, 1]), [0, 1])
