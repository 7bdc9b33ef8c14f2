import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import somwidgets as sw

SIDE = np.arange(200) % 2
FULL = pd.DataFrame(
    {
        "mass": 100.0 * SIDE + np.random.default_rng(0).normal(size=200),
        "legs": pd.array(2 + 2 * SIDE, "Int64"),
        "flies": pd.array(SIDE == 0, "boolean"),
        "kind": np.array(["bird", "dog"])[SIDE],
        "note": [f"note {row}" for row in range(200)],
    },
    index=np.arange(200)[::-1],
)
GAPPY = FULL.mask(np.eye(200, 5, dtype=bool))


@pytest.fixture(scope="module")
def som():
    return sw.SOM((2, 4), scale="standard", categorical="auto", random_state=0).fit(GAPPY)


def test_gaps_get_their_units_values_and_nothing_else_changes(som):
    before, filled = GAPPY.copy(), som.impute(GAPPY)
    pd.testing.assert_frame_equal(GAPPY, before)
    expected = FULL.assign(note=GAPPY["note"])
    pd.testing.assert_frame_equal(filled.drop(columns="mass"), expected.drop(columns="mass"))
    assert filled["mass"].iloc[0] == som.prototypes()["mass"][som.predict(GAPPY)[0]]
    assert_array_equal(filled["mass"].iloc[1:], FULL["mass"].iloc[1:])


@pytest.mark.parametrize("form", [pl.from_pandas, pa.Table.from_pandas], ids=["polars", "arrow"])
def test_other_tables_keep_their_type_and_schema(som, form):
    given = form(GAPPY.reset_index(drop=True))
    filled = som.impute(given)
    assert (type(filled), filled.schema) == (type(given), given.schema)
    expected = som.impute(GAPPY).drop(columns="note")
    assert filled.to_pandas()[list(expected)].to_numpy().tolist() == expected.to_numpy().tolist()


def test_an_unseen_level_and_an_empty_row_stay(som):
    table = pd.DataFrame(
        {"mass": [0, np.nan], "legs": np.nan, "flies": np.nan, "kind": ["bat", None]}
    )
    filled = som.impute(table)
    assert filled["kind"][0] == "bat"
    assert filled["legs"][0] == pytest.approx(2, abs=0.01)
    assert filled.iloc[1].isna().all()


def test_an_image_keeps_its_shape_and_nodata_is_filled():
    cube = np.repeat(SIDE * 10.0, 3).reshape(10, 20, 3).astype(np.float32)
    marked = cube.copy()
    marked[3, 5, 1] = -999
    filled = sw.SOM((1, 2)).fit(cube).impute(marked, nodata=-999)
    assert filled.dtype == np.float32
    assert_allclose(filled, cube, atol=0.01)


def test_a_cosine_map_fills_at_the_rows_own_length():
    som = sw.SOM.from_codebook([[[1, 2, 2], [1, 0, -1]]], metric="cosine")
    assert_allclose(som.impute(np.array([[10, 20, np.nan]])), [[10, 20, 20]])
