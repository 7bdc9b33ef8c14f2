import io
import pickle
import sys
import threading
from contextlib import redirect_stderr

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks
from sklearn.utils.estimator_checks import parametrize_with_checks
from threadpoolctl import threadpool_info

import somwidgets as sw
from somwidgets import parallel
from somwidgets.core.training import batch

ROWS = np.random.default_rng(0).normal(size=(60, 3))


@parametrize_with_checks([sw.SOM((3, 4), epochs=2)])
def test_som_passes_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "check",
    [
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_get_feature_names_out_error",
        "check_set_output_transform",
    ],
)
def test_som_passes_the_checks_of_names_that_check_estimator_leaves_out(check):
    getattr(estimator_checks, check)("SOM", sw.SOM((3, 4), epochs=2, random_state=0))


def test_a_column_that_is_no_feature_may_be_among_the_input_names(iris):
    table = iris.assign(species=iris["species"].astype(str))
    columns = make_column_transformer((sw.SOM((3, 4), epochs=2), list(table)))
    assert list(columns.fit(table).get_feature_names_out()) == ["som__x", "som__y"]


def test_a_frame_with_numbered_columns_works_in_a_column_transformer():
    columns = make_column_transformer((sw.SOM((3, 4), epochs=2), [1, 2]))
    assert list(columns.fit(pd.DataFrame(ROWS)).get_feature_names_out()) == ["som__x", "som__y"]


def test_a_negative_n_jobs_counts_back_from_all_cpus(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr("joblib.cpu_count", lambda **_: 8)
    counts = [parallel.thread_count(n) for n in (None, -1, -2, -8, -20, 3)]
    assert counts == [8, 8, 7, 1, 1, 3]
    assert sw.SOM((2, 2), n_jobs=-2).fit(ROWS).predict(ROWS).shape == (60,)


@pytest.mark.parametrize("how", [{"nodata": -9999}, {"mask": np.arange(60) >= 5}])
def test_rows_left_out_of_a_fit_get_no_place(how):
    rows, som = np.where(np.arange(60)[:, None] < 5, -9999, ROWS), sw.SOM((3, 4), random_state=0)
    units, places = som.fit_predict(rows, **how), som.fit_transform(rows, **how)
    assert_array_equal(units, [-1] * 5 + list(som.predict(ROWS[5:])))
    assert_array_equal(places, [[np.nan] * 2] * 5 + list(som.transform(ROWS[5:])))
    assert som.score(rows, **how) == pytest.approx(som.score(ROWS[5:]))
    routed = {f"som__{name}": value for name, value in how.items()}
    assert_array_equal(make_pipeline(som).fit_transform(rows, **routed), places)


def test_som_works_in_a_pipeline(iris):
    rows = iris.iloc[:, :4]
    pipeline = make_pipeline(StandardScaler(), sw.SOM((4, 5), random_state=0))
    places = pipeline.set_output(transform="pandas").fit_transform(rows)
    assert list(places) == ["x", "y"]
    assert_allclose(places, sw.SOM((4, 5), scale="standard", random_state=0).fit_transform(rows))


def test_a_grid_search_prefers_the_map_that_fits_better():
    search = GridSearchCV(sw.SOM(epochs=3), {"shape": [(1, 1), (4, 4)]}, cv=2).fit(ROWS)
    assert search.best_params_ == {"shape": (4, 4)}


def test_maps_and_mappings_pickle(iris, iris_mapping):
    copy = pickle.loads(pickle.dumps(iris_mapping))
    assert copy.to_frame().equals(iris_mapping.to_frame())
    assert_array_equal(copy.som.predict(iris), iris_mapping.bmu)


def test_from_codebook_numbers_units_row_by_row_and_copies_them():
    weights = np.arange(12.0).reshape(2, 3, 2)
    som = sw.SOM.from_codebook(weights, "hex")
    weights[:] = 0
    assert list(som.predict([[0, 1], [8, 9]])) == [0, 4]
    assert_allclose(som.transform([[8, 9], [np.nan] * 2]), [[1.5, np.sqrt(3) / 2], [np.nan] * 2])


def test_fitting_leaves_the_data_and_the_parameters():
    rows, som = ROWS.copy(), sw.SOM(scale="standard", metric="cosine")
    before = som.get_params()
    som.fit(rows).map(rows)
    assert_array_equal(rows, ROWS)
    assert som.get_params() == before


@pytest.mark.parametrize("method", ["map", "predict", "transform", "score"])
def test_an_unfitted_map_says_so(method):
    with pytest.raises(NotFittedError):
        getattr(sw.SOM(), method)(ROWS)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupt_leaves_the_map_the_threads_and_blas_as_they_were(monkeypatch, n_jobs):
    som = sw.SOM((20, 20), epochs=3, n_jobs=n_jobs).fit(ROWS)
    codebook, calls, original = som.codebook_.copy(), [], batch.block_totals
    threads, blas = set(threading.enumerate()), threadpool_info()

    def interrupted(*arguments):
        calls.append(None)
        if len(calls) > 2:
            raise KeyboardInterrupt
        return original(*arguments)

    monkeypatch.setattr(batch, "block_totals", interrupted)
    with pytest.raises(KeyboardInterrupt):
        som.fit(np.random.default_rng(0).normal(size=(5000, 7)))
    assert_array_equal(som.codebook_, codebook)
    assert som.n_features_in_ == 3
    assert set(threading.enumerate()) <= threads
    assert threadpool_info() == blas


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("quiet_seconds", "progress", "stream", "shown"),
    [
        (-1, True, Terminal, True),
        (-1, False, Terminal, False),
        (1e9, True, Terminal, False),
        (-1, True, io.StringIO, False),
    ],
)
def test_only_long_work_shows_a_progress_bar(monkeypatch, quiet_seconds, progress, stream, shown):
    monkeypatch.setattr("somwidgets.progress._QUIET_SECONDS", quiet_seconds)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    with redirect_stderr(stream()) as output:
        sw.SOM((3, 3), progress=progress).fit(ROWS).map(ROWS)
    assert ("Training" in output.getvalue(), "Mapping" in output.getvalue()) == (shown, shown)


def test_training_reports_exactly_the_work_that_it_announced(monkeypatch):
    closed, original = [], parallel.Workers.close
    monkeypatch.setattr(
        parallel.Workers, "close", lambda pool: (closed.append(pool), original(pool))
    )
    som = sw.SOM((4, 4), epochs=4).fit(np.tile(ROWS, (100, 1)))
    assert closed[0]._done == closed[0].total == som.history_["rows"].sum()


def test_a_platform_without_threads_gets_one(monkeypatch):
    monkeypatch.setattr(sys, "platform", "emscripten")
    assert parallel.thread_count(8) == 1


@pytest.mark.parametrize(("total", "most"), [(0, 5), (1, 0), (7, 3), (9, 3), (1000, 999)])
def test_blocks_cover_everything_once(total, most):
    parts = [range(total)[part] for part in parallel.blocks(total, most)]
    assert [item for part in parts for item in part] == list(range(total))
    assert all(0 < len(part) <= max(most, 1) for part in parts)
