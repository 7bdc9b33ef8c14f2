import io
import pickle
import sys
import threading
from contextlib import redirect_stderr

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks
from threadpoolctl import threadpool_info

import somwidgets as sw
from somwidgets import parallel
from somwidgets.core.training import batch

ROWS = np.random.default_rng(0).normal(size=(60, 3))


@parametrize_with_checks([sw.SOM((3, 4), epochs=2)])
def test_som_passes_scikit_learns_checks(estimator, check):
    check(estimator)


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
