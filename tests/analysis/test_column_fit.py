import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import somwidgets as sw
from somwidgets.analysis.clustering.trend import has_trend
from somwidgets.analysis.column_fit import RowsOnUnits
from somwidgets.analysis.errors import worst_rows

GRID = sw.SOM.from_codebook(np.arange(12.0).reshape(2, 3, 2)).grid_


def adjusted_r2(values, units):
    column = pd.Series(values).dropna()
    groups = column.groupby(units[column.index])
    within = ((column - groups.transform("mean")) ** 2).sum()
    return 1 - (within / (len(column) - groups.ngroups)) / column.var()


@given(st.integers(0, 10_000), st.sampled_from([0, 1e9]))
def test_the_explained_share_is_the_adjusted_r2_of_unit_means(seed, offset):
    rng = np.random.default_rng(seed)
    units = rng.integers(6, size=60)
    values = units[:, None] * [0, 0.3, 3] + rng.normal(size=(60, 3)) + offset
    values[rng.random(values.shape) < 0.1] = np.nan
    wanted = [max(adjusted_r2(column, units), 0) for column in values.T]
    found = RowsOnUnits(GRID, units, np.ones(60)).explained(values)
    assert found == pytest.approx(wanted, abs=1e-5)


def test_sparse_values_are_explained_as_dense_ones():
    rng = np.random.default_rng(0)
    units = rng.integers(6, size=80)
    values = (rng.random((80, 4)) < units[:, None] / 6) * 2.0
    rows = RowsOnUnits(GRID, units, np.ones(80))
    assert rows.explained(values).min() > 0.1
    assert rows.explained(sparse.csc_array(values)) == pytest.approx(rows.explained(values))


def test_nothing_is_explained_by_one_row_a_unit_or_of_a_constant():
    assert RowsOnUnits(GRID, np.arange(6), np.ones(6)).explained(np.arange(6.0)[:, None]) == 0
    assert RowsOnUnits(GRID, np.arange(12) % 6, np.ones(12)).explained(np.ones((12, 1))) == 0


def test_an_empty_cell_of_a_picture_follows_the_nearest_with_rows():
    rows = RowsOnUnits(GRID, np.array([0, 0, 2]), np.array([3.0, 1, 4]))
    picture = rows.pictures(np.array([[0.0], [4], [9]])).reshape(2, 3)
    assert picture == pytest.approx(np.tile([1, 5, 9], (2, 1)), abs=0.02)


@pytest.mark.parametrize(("rows", "width"), [(60, 3), (2000, 8), (300, 100)])
def test_only_features_that_go_together_are_a_trend(rows, width):
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(rows, width))
    som = sw.SOM((3, 3), epochs=2, random_state=0)
    assert not has_trend(som.fit(noise).map(noise))
    sloping = noise + 2 * rng.normal(size=(rows, 1))
    assert has_trend(som.fit(sloping).map(sloping))


@pytest.mark.parametrize("shape", ["arc", "ring", "skewed", "weak", "short line"])
def test_a_trend_need_not_be_straight_or_strong(shape):
    rng = np.random.default_rng(0)
    x, noise = rng.normal(size=(2, 1000))
    turn = rng.uniform(0, 2 * np.pi, 1000)
    data = {
        "arc": np.c_[x, x**2 + 0.2 * noise],
        "ring": np.c_[np.cos(turn), np.sin(turn) + 0.1 * noise],
        "skewed": np.c_[np.exp(3 * x), np.exp(-3 * x + noise)],
        "weak": np.c_[x, 0.35 * x + noise],
        "short line": np.c_[x, x + 0.05 * noise][:12],
    }[shape]
    assert has_trend(sw.SOM((2, 2), epochs=2, random_state=0).fit(data).map(data))


def test_independent_features_with_ties_and_gaps_have_no_trend():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        rows = int(rng.integers(15, 400))
        data = np.c_[rng.poisson(1, (rows, 2)), rng.lognormal(size=rows), rng.random(rows) < 0.3]
        data[rng.random(data.shape) < 0.1] = np.nan
        assert not has_trend(sw.SOM((2, 2), epochs=2, random_state=0).fit(data).map(data))


def test_the_worst_rows_come_with_the_feature_that_is_to_blame():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(200, 3)) * [1, 1, 1000], columns=["a", "b", "wide"])
    som = sw.SOM((4, 4), scale="standard", random_state=0).fit(table)
    table.loc[17, "b"], table.loc[5, "a"] = 12, -8
    mapping = som.map(table)
    worst = worst_rows(mapping)
    assert [one.row for one in worst] == np.argsort(-mapping.errors)[: len(worst)].tolist()
    assert [(one.row, one.feature) for one in worst[:2]] == [(17, "b"), (5, "a")]
    assert worst[0].difference.startswith("12 against")
    assert worst[0].times_usual == pytest.approx(mapping.errors[17] / np.median(mapping.errors))


def test_rows_that_fit_exactly_are_no_misfits():
    prototypes = np.arange(12.0).reshape(2, 3, 2)
    assert worst_rows(sw.SOM.from_codebook(prototypes).map(prototypes.reshape(6, 2))) == []
