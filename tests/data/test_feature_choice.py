import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

from somwidgets.data.feature_choice import FeatureChoice, choose_features
from somwidgets.data.frames import as_table
from somwidgets.io.tables.files import read_input

pytestmark = pytest.mark.filterwarnings("error")
RNG = np.random.default_rng(0)
COUNT = np.arange(1, 41)
SCATTERED = RNG.permutation(10_000)[:40]
REAL = RNG.normal(size=40)


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("a", COUNT, "row number"),
        ("a", COUNT + 1000, "row number"),
        ("a", RNG.permutation(COUNT), "id"),
        ("Unnamed: 0", SCATTERED, "row number"),
        ("Sample Number", COUNT % 15, "row number"),
        ("CustomerID", SCATTERED % 7, "id"),
        ("patient_no", SCATTERED, "id"),
        ("zip code", SCATTERED, "id"),
        ("a", np.ones(40), "constant"),
        ("a", np.full(40, np.nan), "empty"),
        ("a", ["2020-01-31"] * 40, "date"),
        ("a", pd.Categorical(COUNT % 3), "category"),
        ("a", ["word"] * 40, "text"),
        ("a", SCATTERED, None),
        ("a", np.sort(SCATTERED), None),
        ("year", COUNT + 1980, None),
        ("uric acid", SCATTERED, None),
        ("lipid", SCATTERED, None),
        ("number of rooms", SCATTERED % 7, None),
        ("UV index", SCATTERED, None),
        ("chromosome number", SCATTERED % 20, None),
        ("pipe ID", REAL, None),
    ],
)
def test_ids_are_told_from_measurements(name, values, reason):
    choice = choose_features(pd.DataFrame({name: values, "real": REAL}))
    assert choice.left_out == ({name: reason} if reason else {})
    assert choice.features == (("real",) if reason else (name, "real"))


def test_nullable_boolean_categorical_and_date_columns_work_in_both_libraries():
    columns = {
        "count": [4, None, 2],
        "flag": [True, None, False],
        "kind": ["a", "b", None],
        "day": [datetime.date(2020, 1, 1)] * 3,
    }
    frames = (
        pd.DataFrame(columns).astype({"count": "Int64", "flag": "boolean", "kind": "category"}),
        pl.DataFrame(columns).with_columns(pl.col("kind").cast(pl.Categorical)),
    )
    for frame in frames:
        expected = FeatureChoice(("count", "flag"), {"kind": "text", "day": "date"})
        assert choose_features(as_table(frame)) == expected


def test_a_stray_word_is_reported_by_line_or_else_by_row(tmp_path):
    (tmp_path / "a.csv").write_text("Title\na,b\n1,5\n=6,3\n2,8\n")
    with pytest.warns(UserWarning, match="'a' is left out.*line 4.*Replace"):
        choice = choose_features(as_table(read_input(tmp_path / "a.csv")))
    assert choice.left_out == {"a": "the text '=6' in line 4"}
    with pytest.warns(UserWarning, match="'=6' in row 1"):
        choose_features(pd.DataFrame({"a": [1, "=6", 2], "b": [5, 3, 8]}))


def test_constants_are_kept_if_nothing_varies():
    table = pd.DataFrame({"id": [7], "a": [1.5], "b": [2], "label": [0]})
    assert choose_features(table, ["label"]) == FeatureChoice(("a", "b"), {"id": "id"})


def test_a_table_without_numbers_says_why():
    with pytest.raises(ValueError, match=r"no numeric column.*'name' \(text\)"):
        choose_features(pd.DataFrame({"name": ["a", "b"]}))


def test_only_the_penguins_measurements_are_features(data_dir):
    choice = choose_features(read_input(data_dir / "tables/penguins_raw.csv"))
    assert [name.split()[0] for name in choice.features] == [
        *("Culmen", "Culmen", "Flipper", "Body", "Delta", "Delta")
    ]
