"""Frames, sparse matrices and images as data."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import somwidgets as sw
from somwidgets.data.door import describe
from somwidgets.data.request import Request

DAY = datetime.datetime(2020, 1, 1)
COLUMNS = {
    "size": [1.5, None, 3.0],
    "count": [1, 2, None],
    "ripe": [True, None, False],
    "name": ["a", "b", None],
    "day": [DAY, DAY, None],
}
IMAGE = np.random.default_rng(0).integers(1, 200, (6, 7, 4), dtype=np.uint8)


def trained(data, **options):
    return sw.SOM((3, 3), epochs=3, random_state=0).fit(data, **options)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(COLUMNS).assign(kind=pd.Categorical([1, 2, 1])),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pd.DataFrame(COLUMNS).convert_dtypes(dtype_backend="pyarrow"),
        pl.DataFrame(COLUMNS).with_columns(kind=pl.col("name").cast(pl.Categorical), more=[1, 2]),
    ],
    ids=["pandas", "nullable", "arrow", "polars"],
)
def test_numbers_and_booleans_are_features_and_the_rest_is_kept(frame):
    samples = describe(frame)
    assert samples.features.names == ("size", "count", "ripe")
    assert_array_equal(samples.matrix, [[1.5, 1, 1], [np.nan, 2, np.nan], [3, np.nan, 0]])
    assert list(samples.table.columns) == list(frame.columns)
    assert list(trained(frame).map(frame, "name").labels[:2]) == ["a", "b"]


def test_pandas_polars_and_arrays_give_one_map(iris):
    rows = iris.iloc[:, :4]
    for data in (iris, pl.DataFrame(iris.to_dict("list")), rows.to_numpy().tolist()):
        assert_array_equal(trained(data).codebook_, trained(rows.to_numpy()).codebook_)


def test_features_are_found_by_name_in_any_order(iris, iris_mapping):
    shuffled = iris.iloc[:, ::-1].assign(extra=1.0)
    assert_array_equal(iris_mapping.som.predict(shuffled), iris_mapping.bmu)


def test_a_numeric_label_is_no_feature_of_a_map_without_names():
    frame = pd.DataFrame([[7, 0.1], [8, 0.9]])
    mapping = sw.SOM.from_codebook([[[0], [1]]]).map(frame, labels=0)
    assert (list(mapping.bmu), list(mapping.labels)) == ([0, 1], [7, 8])


def test_repeated_column_names_are_refused():
    with pytest.raises(ValueError, match="named 'a'"):
        trained(pd.DataFrame([[1, 2]], columns=["a", "a"]))


@pytest.mark.parametrize(
    "form",
    [np.array, np.ndarray.tolist, pd.DataFrame, pl.DataFrame, sparse.coo_matrix, sparse.csc_array],
)
def test_rows_come_back_in_the_callers_type(form):
    rows = np.arange(12.0).reshape(4, 3)
    taken = describe(form(rows)).take(np.array([1, 3]))
    assert type(taken) is type(form(rows))
    assert_array_equal(taken.toarray() if sparse.issparse(taken) else np.array(taken), rows[[1, 3]])


def test_repeated_sparse_entries_add_up_without_changing_the_callers_matrix():
    matrix = sparse.csr_array(([1.0, 2.0], [0, 0], [0, 2]), shape=(1, 2))
    assert sw.SOM.from_codebook([[[0, 0], [3, 0]]]).map(matrix).errors[0] == 0
    assert matrix.nnz == 2


def test_an_image_is_its_pixels_row_by_row():
    som, classes = trained(IMAGE), np.arange(42).reshape(6, 7)
    assert_array_equal(som.codebook_, trained(IMAGE.reshape(42, 4)).codebook_)
    mapping = som.map(IMAGE, classes)
    assert_array_equal(mapping.labels, np.arange(42))
    assert_array_equal(mapping.samples.take(np.array([9])), IMAGE[1, 2:3])


def test_mask_nodata_and_masked_arrays_all_mean_missing():
    keep = np.arange(42).reshape(6, 7) % 5 > 0
    blanked = IMAGE * keep[..., None]
    wanted = trained(np.where(keep[..., None], IMAGE, np.nan))
    for data, options in (
        (IMAGE, {"mask": keep}),
        (blanked, {"nodata": 0}),
        (np.ma.masked_equal(blanked, 0), {}),
    ):
        assert_array_equal(trained(data, **options).codebook_, wanted.codebook_)
        assert_array_equal(wanted.map(data, **options).mapped, keep.ravel())
    assert IMAGE.all()


@pytest.mark.parametrize("nodata", [-9999.9, np.float64(-9999.9), -3.4028235e38, -np.inf])
def test_nodata_is_found_in_a_float32_image(nodata):
    image = IMAGE.astype(np.float32)
    image[0, 0], image[0, 1, 2] = nodata, nodata
    assert np.isnan(describe(image, Request(nodata=nodata)).matrix).sum(axis=1)[:3].tolist() == [
        4,
        1,
        0,
    ]


def test_a_nearly_empty_image_still_trains():
    image = np.full((300, 300, 2), np.nan)
    image[150, :3] = [[0, 0], [5, 5], [9, 0]]
    assert len(set(trained(image).predict(image[150, :3]))) == 3


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (IMAGE, {"mask": np.ones((7, 6), bool)}, r"shape \(6, 7\)"),
        (IMAGE, {"mask": np.full((6, 7), 2)}, "True"),
        (IMAGE, {"nodata": "0"}, "nodata"),
        (sparse.eye_array(3), {"nodata": 0}, "dense"),
    ],
)
def test_a_bad_mask_or_nodata_is_named(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        trained(data, **options)
