import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import somwidgets as sw

NUMBER_STATS = ["mean", "median", "std", "sum", "count"]
LINE = sw.SOM.from_codebook(np.arange(6.0).reshape(1, 6, 1), feature_names=["v"])


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    # Unit 4 gets one row, unit 5 none, and one row has no unit.
    v = [*rng.integers(0, 4, 58), 4, np.nan]
    fare = np.where(rng.random(60) < 0.2, np.nan, 1e6 + rng.normal(size=60))
    port = rng.choice(np.array(["S", "C", None]), 60)
    return pd.DataFrame({"v": v, "fare": fare, "port": port, "n": rng.integers(0, 4, 60)})


def by_pandas(table, stat):
    found = table.groupby("v")["fare"].agg(stat).reindex(range(6))
    has_none = ~(table.groupby("v")["fare"].count().reindex(range(6)) > 0)
    return found.mask(has_none, 0 if stat == "count" else np.nan)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("stat", NUMBER_STATS)
def test_statistics_are_those_of_pandas_and_whole_weights_are_copies(table, stat):
    assert_allclose(LINE.map(table).summarize("fare", stat), by_pandas(table, stat), rtol=1e-9)
    weighted = LINE.map(table, sample_weight="n").summarize("fare", stat)
    assert_allclose(weighted, by_pandas(table.loc[table.index.repeat(table.n)], stat), rtol=1e-9)


def test_other_weights_count_by_their_ratios():
    mapping = LINE.map(np.zeros((3, 1)), sample_weight=[0.1, 0.2, 0.3])
    found = [mapping.summarize([1, 4, 7], stat)[0] for stat in NUMBER_STATS]
    assert_allclose(found, [5, 5.5, np.sqrt(3 / (0.6 - 0.14 / 0.6)), 3, 0.6])


def test_a_category_gives_shares_in_its_own_order(table):
    table["port"] = pd.Categorical(table["port"], ["S", "C"])
    wanted = pd.crosstab(table.v, table.port, table.n, aggfunc="sum", normalize="index")
    found = LINE.map(table, "port", sample_weight="n").summarize("port")
    assert list(found.columns) == ["S", "C"]
    assert_allclose(found[:4], wanted[:4])
    assert found.loc[5].isna().all()
    assert list(LINE.map(table).summarize("n", "shares").columns) == [0, 1, 2, 3]


def test_features_labels_and_values_of_ones_own_are_columns(table):
    mapping = LINE.map(table, labels=(table.port == "S").to_numpy())
    assert_allclose(mapping.summarize("v"), [0, 1, 2, 3, 4, np.nan])
    for own in (table.port == "S", list(table.port == "S")):
        assert_allclose(mapping.summarize(own), mapping.summarize("label"))
    plain = sw.SOM.from_codebook([[[0, 0], [5, 5]]])
    rows = np.array([[0, 1], [0, 0], [5, 7.0], [5, -99]])
    assert_allclose(plain.map(rows, nodata=-99).summarize("x1"), [0.5, 7])
    assert_allclose(plain.map(pd.DataFrame(rows), nodata=-99).summarize(1), [0.5, 7])
    assert_allclose(plain.map(sparse.csr_array(rows[:3])).summarize("x1"), [0.5, 7])
    image = plain.map(rows.reshape(2, 2, 2), nodata=-99)
    assert_allclose(image.summarize(np.ma.masked_equal([[1, 2], [3, 0]], 0)), [1.5, 3])


def test_a_sample_of_dask_rows_is_scaled_up_to_all(monkeypatch):
    dask_array = pytest.importorskip("dask.array")
    monkeypatch.setattr("somwidgets.core.dask.sampled_mapping.SAMPLE_ROWS", 100)
    rows = np.repeat([0.0, 1, 2], [900, 90, 10])[:, None]
    mapping = LINE.map(dask_array.from_array(rows, chunks=300))
    assert len(mapping) == 100
    assert_allclose(mapping.summarize("v", "count")[:3], [900, 90, 10])
    assert_allclose(mapping.summarize(rows[:, 0] + 1, "sum")[:3], [900, 180, 30])


@pytest.mark.parametrize(
    ("column", "stat", "message"),
    [
        ("fair", None, "Did you mean 'fare'"),
        ("port", "mean", 'stat="shares"'),
        ("fare", "medain", "Did you mean 'median'"),
        ([1, 2], None, "2 values for 60 rows"),
        (np.ones((60, 2)), None, "one value for each of the 60 rows"),
        (pd.Series(range(60))[::-1], None, "another order"),
    ],
)
def test_bad_input_names_the_cure(table, column, stat, message):
    with pytest.raises(ValueError, match=message):
        LINE.map(table).summarize(column, stat)


def test_ids_have_no_shares():
    with pytest.raises(ValueError, match="300 different values"):
        LINE.map(np.zeros((300, 1))).summarize([f"id{n}" for n in range(300)])
