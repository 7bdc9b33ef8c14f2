"""Bad input works where it sensibly can, and else gets a ValueError that names the cause."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import somwidgets as sw

ROWS = np.random.default_rng(0).normal(size=(30, 3))


def with_value(value, dtype=float):
    rows = ROWS.astype(dtype)
    rows[4, 1] = value
    return rows


def frame_of(rows):
    return pd.DataFrame(rows, columns=["a", "b", "c"])


UNREADABLE = [
    (np.empty((0, 3)), "no rows"),
    (frame_of(ROWS)[:0], "no rows"),
    (sparse.csr_array((0, 3)), "no rows"),
    (np.empty((3, 0)), "0 feature"),
    (ROWS[0], "Reshape"),
    ([[1, 2, 3], [1, 2]], "differ in length"),
    (with_value("oops", object), "'oops' in row 4, column 1"),
    (frame_of(with_value("oops", object)), "'b' holds the text 'oops' in row 4"),
    (with_value(np.inf), "infinity in row 4, column 1"),
    (with_value(-np.inf, np.float32), "infinity in row 4, column 1"),
    (frame_of(with_value(np.inf)), "infinity in row 4, column 'b'"),
    (sparse.csr_array(with_value(np.inf)), "infinity in row 4, column 1"),
    (sparse.csr_array(with_value(np.inf, np.float32)), "infinity in row 4, column 1"),
    (sparse.csr_array(with_value(np.nan)), "NaN in row 4, column 1"),
    (with_value(1e200), "too large to square"),
    (ROWS + 1j, "Complex"),
    (pd.DataFrame({"word": ["x", "y"]}), "no numeric column"),
    ("table.csv", "read_data"),
]


@pytest.mark.parametrize(("data", "cause"), UNREADABLE, ids=[cause for _, cause in UNREADABLE])
def test_unreadable_data_is_named_in_fit_and_in_map(data, cause):
    som = sw.SOM((2, 2), epochs=1)
    with pytest.raises(ValueError, match=cause):
        som.fit(data)
    with pytest.raises(ValueError, match=cause):
        som.fit(ROWS).map(data)


@pytest.mark.parametrize(("value", "metric"), [(np.nan, "euclidean"), (0, "cosine")])
def test_data_without_a_value_is_refused(value, metric):
    with pytest.raises(ValueError, match="No row has a value"):
        sw.SOM(metric=metric).fit(np.full((5, 3), value))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [None, "standard", "range"])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("count", [1, 20])
def test_one_row_or_equal_rows_are_matched_exactly(scale, form, count):
    rows = form(np.tile([0.1, 7, -3], (count, 1)))
    mapping = sw.SOM(scale=scale, epochs=3).fit(rows).map(rows)
    assert mapping.hits.max() == count
    assert mapping.quantization_error < 1e-5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [None, "standard", "range"])
@pytest.mark.parametrize("value", [0.1, np.nan])
def test_a_constant_or_empty_column_changes_nothing(scale, value):
    wider = np.column_stack([ROWS, np.full(30, value)])
    plain, padded = (
        sw.SOM((3, 4), scale=scale, random_state=0).fit(x).map(x) for x in (ROWS, wider)
    )
    assert_allclose(padded.errors, plain.errors, atol=1e-9)


def test_the_wrong_features_are_named():
    with pytest.raises(ValueError, match="2 features, but SOM is expecting 3"):
        sw.SOM((2, 2)).fit(ROWS).map(ROWS[:, :2])
    with pytest.raises(ValueError, match="no column 'b'"):
        sw.SOM((2, 2)).fit(frame_of(ROWS)).map(frame_of(ROWS).drop(columns="b"))


@pytest.mark.parametrize(
    ("data", "labels", "cause"),
    [
        (ROWS, range(29), "29 labels for 30 rows"),
        (ROWS, np.zeros((30, 2)), r"shape \(30, 2\)"),
        (ROWS, "kind", "not a table"),
        (frame_of(ROWS).assign(kind="x"), "kinds", "Did you mean 'kind'"),
    ],
)
def test_bad_labels_are_named(data, labels, cause):
    with pytest.raises(ValueError, match=cause):
        sw.SOM((2, 2), epochs=1).fit(ROWS).map(data, labels)


@pytest.mark.parametrize(
    "options",
    [
        {"shape": (0, 4)},
        {"lattice": "square"},
        {"toroid": "yes"},
        {"metric": "manhattan"},
        {"scale": True},
        {"epochs": 0},
        {"epochs": 2.5},
        {"random_state": -1},
        {"radius": 3},
        {"radius": (3, 0)},
        {"kernel": "mexican_hat"},
        {"subsample": 0.5},
        {"init": "zeros"},
        {"shifted_rows": "left"},
        {"n_jobs": 0},
    ],
    ids=str,
)
def test_a_bad_parameter_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        sw.SOM(**options).fit(ROWS)


@pytest.mark.parametrize(
    ("weights", "options", "cause"),
    [
        (ROWS, {}, "reshape"),
        (with_value(np.nan).reshape(5, 6, 3), {}, "row 0, column 4"),
        ([[["a"]]], {}, "numbers"),
        (ROWS[None], {"feature_names": ["a", "a", "b"]}, "3 distinct names"),
    ],
)
def test_a_bad_codebook_is_named(weights, options, cause):
    with pytest.raises(ValueError, match=cause):
        sw.SOM.from_codebook(weights, **options)
