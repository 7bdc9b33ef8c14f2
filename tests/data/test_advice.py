import datetime
import warnings

import dask.dataframe as dd
import ipywidgets
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import somwidgets as sw
from somwidgets.data.advice import advise
from somwidgets.data.door import describe
from somwidgets.data.request import Request
from tests.widgets.page import feed

RNG = np.random.default_rng(0)
ROW = np.arange(300)
PLAIN = pd.DataFrame({"a": RNG.normal(size=300), "b": RNG.normal(20, 3, 300), "kind": ROW % 3})
FAULTS = {
    "mark": (np.where(ROW % 15, PLAIN["b"], -999), "-999 is repeated .*'x'.* nodata=-999"),
    "skew": (RNG.lognormal(0, 2, 300), "values of 'x' will take .*scale=\"log\""),
    "gaps": (np.where(ROW % 5, np.nan, PLAIN["a"]), "Most values of 'x' are missing"),
    "labels": (10 - 2 * (ROW % 3), "labels are repeated in 'x'"),
    "code": (RNG.integers(1, 7, 300), r"'region' may hold codes.*categorical=\['region'\]"),
}
CURES = {"mark": {"nodata": -999}, "skew": {"scale": "log"}, "code": {"categorical": ["region"]}}


@pytest.fixture(autouse=True)
def _close_widgets():
    yield
    ipywidgets.Widget.close_all()


def faulty(fault):
    return PLAIN.assign(**{"region" if fault == "code" else "x": FAULTS[fault][0]})


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_named_and_its_cure_ends_the_warning(fault):
    with pytest.warns(UserWarning, match=FAULTS[fault][1]) as caught:
        sw.explore(faulty(fault), "kind", shape=(3, 4))
    assert [one.filename for one in caught] == [__file__]
    cure = CURES.get(fault, {"features": ["a", "b"]})
    with warnings.catch_warnings(action="error", category=UserWarning):
        sw.explore(faulty(fault), "kind", shape=(3, 4), **cure)


def advice_on(**columns):
    return list(map(str, advise(describe(PLAIN[["a"]].assign(**columns)), "standard")))


def test_nodata_is_not_advised_where_it_would_cost_other_columns_their_values():
    (advice,) = advice_on(pressure=np.where(ROW % 12, 50 + PLAIN["b"], 0), children=ROW % 4)
    assert "table.replace({'pressure': 0}, np.nan)" in advice


def test_every_columns_own_mark_is_named_also_among_few_values():
    flag, rating = np.where(ROW % 9, ROW % 2, -999), np.where(ROW % 9, ROW % 4, 99)
    (advice,) = advice_on(flag=flag, rating=rating)
    assert "table.replace({'flag': -999, 'rating': 99}, np.nan)" in advice


def test_the_end_of_a_long_tail_is_no_mark():
    (advice,) = advice_on(fare=np.r_[np.minimum(RNG.lognormal(3, 1.2, 296), 263), [512.33] * 4])
    assert "nodata" not in advice


def test_a_mark_is_noticed_in_rows_for_a_trained_map():
    som = sw.SOM((3, 4)).fit(faulty("mark"), nodata=-999)
    with pytest.warns(UserWarning, match="nodata=-999"):
        sw.explore(faulty("mark"), som=som)


def test_many_faults_make_one_warning_also_on_dask():
    table = PLAIN.assign(**{f"{fault}{n}": FAULTS[fault][0] for fault in FAULTS for n in range(9)})
    for data in (table, dd.from_pandas(table, 2)):
        with pytest.warns(UserWarning, match="and 4 more") as caught:
            sw.explore(data, "kind", shape=(3, 4))
        assert [len(str(one.message).splitlines()) for one in caught] == [5]


@pytest.mark.parametrize("name", ["iris", "wine", "digits", "penguins"])
def test_ordinary_tables_get_no_advice(name, request):
    if name == "penguins":
        data = request.getfixturevalue("data_dir") / "tables/penguins_raw.csv"
    else:
        data = getattr(sw.datasets, name)()
    assert advise(describe(data, Request(automatic=True)), "standard") == []


@pytest.mark.parametrize(
    ("name", "reason"),
    [("ORDERNUMBER", "id"), ("major_code", "code"), ("lines of code", None), ("number", None)],
)
def test_codes_are_told_from_amounts_by_their_names(name, reason):
    table = PLAIN.assign(**{name: RNG.integers(1000, 1100, 300)})
    assert describe(table, Request(automatic=True)).left_out.get(name) == reason


ODD_COLUMNS = {
    "bytes": lambda: PLAIN.assign(odd=[bytes([255, row % 256]) for row in ROW]),
    "Arrow bytes": lambda: PLAIN.assign(odd=pd.array([b"\xff"] * 300, pd.ArrowDtype(pa.binary()))),
    "Arrow lists": lambda: PLAIN.assign(
        odd=pd.array([[row, 1] for row in ROW], pd.ArrowDtype(pa.list_(pa.int64())))
    ),
    "records": lambda: PLAIN.assign(odd=[{"bytes": b"\xff", "path": row} for row in ROW]),
    "arrays": lambda: PLAIN.assign(odd=list(RNG.random((300, 2)))),
    "first NA": lambda: PLAIN.assign(odd=pd.array([None, *map("w{}".format, ROW[1:])], "string")),
    "Int128": lambda: pl.from_pandas(PLAIN).with_columns(
        pl.Series("odd", [2**100 + row for row in range(300)], pl.Int128)
    ),
    "Polars bytes": lambda: pl.from_pandas(PLAIN).with_columns(pl.Series("odd", [b"\xff"] * 300)),
    "Arrow table": lambda: pa.table({**PLAIN, "odd": [[row] for row in ROW]}),
}


@pytest.mark.parametrize("kind", ODD_COLUMNS)
def test_a_column_that_is_no_feature_stops_nothing(kind, tmp_path):
    data = ODD_COLUMNS[kind]()
    explorer = sw.explore(data, features=["a", "b"], selection=[3, 5], opened=3, search="w")
    explorer.color_by = "odd"
    assert (type(explorer.selected), len(explorer.selected)) == (type(data), 2)
    assert {"a", "b"} <= set(sw.explain(explorer.mapping, [3, 5]).index)
    explorer.save(tmp_path / "a.html", columns=["odd"])
    assert {"a", "b"} <= set(sw.explore(data, PLAIN["kind"]).mapping.som.feature_names_in_)


def test_texts_may_start_with_a_missing_one():
    texts = pd.Series([None, "red fox", "blue whale"], dtype="string")
    assert sw.explore(texts).mapping.mapped.tolist() == [False, True, True]


def test_an_enum_keeps_its_order_and_a_date_its_zone():
    noon = datetime.datetime(2024, 1, 5, 12, tzinfo=datetime.UTC)
    table = pl.from_pandas(PLAIN).with_columns(
        pl.Series("level", ["low", "high", "mid"] * 100, pl.Enum(["low", "mid", "high"])),
        pl.Series("when", [noon] * 300).dt.convert_time_zone("Asia/Tokyo"),
    )
    explorer = sw.explore(table, color_by="level")
    assert feed(explorer, "colors")["categories"] == ["low", "mid", "high"]
    explorer.color_by = "when"
    assert feed(explorer, "colors")["categories"] == ["2024-01-05 21:00:00+09:00"]
