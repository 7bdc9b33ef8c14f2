import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn.utils import estimator_checks

import somwidgets as sw
from somwidgets.core.training import incremental


@pytest.fixture(scope="module")
def by_class():
    rng = np.random.default_rng(0)
    return np.repeat(rng.normal(size=(6, 5)) * 4, 500, axis=0) + rng.normal(size=(3000, 5))


def new_som(**options):
    return sw.SOM(**{"shape": (6, 8), "random_state": 0} | options)


def feed(som, rows, size):
    for start in range(0, rows.shape[0], size):
        som.partial_fit(rows[start : start + size])
    return som


def assert_as_good_as_fit(som, rows, slack=1.06):
    found, batch = som.map(rows), sw.SOM(**som.get_params()).fit(rows).map(rows)
    assert found.quantization_error < slack * batch.quantization_error
    assert found.topographic_error < batch.topographic_error + 0.08


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"scale": "standard", "lattice": "hex"},
        {"scale": "range", "toroid": True},
        {"metric": "cosine", "scale": "standard"},
        {"shape": (1, 20), "kernel": "bubble"},
    ],
)
def test_chunks_sorted_by_class_after_one_row_do_as_well_as_fit(options, by_class):
    som = feed(new_som(**options).partial_fit(by_class[:1]), by_class[1:], 200)
    assert_as_good_as_fit(som, by_class)


def test_single_rows_do_as_well_as_fit(by_class):
    assert_as_good_as_fit(feed(new_som(shape=(3, 4)), by_class[::20], 1), by_class[::20], 1.1)


def test_missing_values_do_as_well_as_fit(by_class):
    gappy = np.where(np.random.default_rng(1).random(by_class.shape) < 0.15, np.nan, by_class)
    gappy[:300, 2] = gappy[900:1200] = np.nan
    assert_as_good_as_fit(feed(new_som(scale="standard"), gappy, 300), gappy)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_sparse_chunks_do_as_well_as_fit_and_mix_with_dense_ones(metric, by_class):
    thin = sparse.csr_array(np.where(np.abs(by_class) > 1, by_class, 0))
    som = feed(new_som(metric=metric), thin[:2500], 500).partial_fit(thin[2500:].toarray())
    assert_as_good_as_fit(som, thin)


def test_what_is_remembered_is_bounded_and_even(monkeypatch, by_class):
    monkeypatch.setattr(incremental, "_LEAST_SAMPLE", 600)
    som = feed(new_som(shape=(3, 4)), by_class, 250)
    size = len(pickle.dumps(som))
    held = np.isin(by_class[:, 0], som._stream.sample[:, 0]).reshape(6, 500).sum(axis=1)
    assert held.sum() == 600
    assert held.min() > 70
    assert_as_good_as_fit(som, by_class)
    assert len(pickle.dumps(feed(som, by_class, 1000))) < 1.01 * size


def test_a_small_late_class_gets_units_of_its_own(by_class):
    late = by_class[:30] + 40
    som = feed(new_som(), by_class, 1000).partial_fit(late)
    assert som.map(late).quantization_error < 5
    assert not set(som.predict(late)) & set(som.predict(by_class))


def test_a_steady_stream_settles(by_class):
    rows = np.random.default_rng(0).permutation(by_class)
    som = feed(new_som(), rows[:2000], 500)
    before = som.transform(rows)
    moves = np.linalg.norm(feed(som, rows[2000:], 100).transform(rows) - before, axis=1)
    assert np.mean(moves > 1.5) < 0.05


@pytest.mark.parametrize("origin", ["fit", "from_codebook", "load"])
def test_a_trained_map_is_continued_not_wrecked(origin, by_class, tmp_path):
    old = by_class[:2000]
    som = new_som().fit(old)
    if origin == "from_codebook":
        som = sw.SOM.from_codebook(som.codebook_.reshape(6, 8, 5)).set_params(random_state=0)
    elif origin == "load":
        som.save(tmp_path / "map.som")
        som = sw.load(tmp_path / "map.som")
    before = som.map(old)
    after = feed(som.partial_fit(old[:1]), old[:200], 50).map(old)
    assert np.mean(som.grid_.steps(before.bmu, after.bmu) <= 1) > 0.97
    assert after.quantization_error < 1.01 * before.quantization_error
    assert not np.array_equal(after.som.codebook_, before.som.codebook_)
    error = feed(som, by_class[2000:], 250).map(by_class).quantization_error
    assert error < 1.15 * new_som().fit(by_class).map(by_class).quantization_error


def test_scaling_is_learned_from_a_stream_but_kept_from_a_fit(by_class):
    learned = feed(new_som(scale="standard"), by_class, 1000).trained.space
    np.testing.assert_allclose(
        [learned.offset, learned.divisor], [by_class.mean(0), by_class.std(0)]
    )
    kept = new_som(scale="standard").fit(by_class[:500]).partial_fit(by_class[500:]).trained.space
    np.testing.assert_allclose(kept.offset, by_class[:500].mean(axis=0))


def test_the_default_shape_does_not_follow_a_tiny_first_chunk(by_class):
    som = sw.SOM().partial_fit(by_class[:1])
    assert som.grid_.shape == som.partial_fit(by_class[:50]).grid_.shape == (19, 26)


def test_fit_forgets_the_stream(by_class):
    used = new_som().partial_fit(by_class + 50).fit(by_class).partial_fit(by_class[:99])
    fresh = new_som().fit(by_class).partial_fit(by_class[:99])
    np.testing.assert_array_equal(used.codebook_, fresh.codebook_)


def test_a_reused_buffer_and_a_pickle_change_nothing(by_class):
    som, buffer = new_som(), np.empty((1000, 5))
    for chunk in np.split(by_class, 3):
        som = pickle.loads(pickle.dumps(som))
        buffer[:] = chunk
        som.partial_fit(buffer)
        buffer[:] = 0
    np.testing.assert_array_equal(som.codebook_, feed(new_som(), by_class, 1000).codebook_)


def test_frames_are_read_by_name(iris):
    som = new_som().partial_fit(iris[:75]).partial_fit(iris[75:].iloc[:, ::-1])
    assert list(som.feature_names_in_) == list(iris.columns[:4])
    np.testing.assert_array_equal(som.codebook_, feed(new_som(), iris, 75).codebook_)


def test_a_bad_chunk_is_refused_and_loses_nothing(by_class):
    with pytest.raises(ValueError, match="No row has a value"):
        new_som().partial_fit([[np.nan]])
    som = new_som().partial_fit(by_class[:1500])
    with pytest.raises(ValueError, match="infinity in row 1, column 4"):
        som.partial_fit([[0] * 5, [0, 0, 0, 0, np.inf]])
    with pytest.raises(ValueError, match="has 2 features"):
        som.partial_fit([[1, 2]])
    expected = feed(new_som(), by_class, 1500).codebook_
    np.testing.assert_array_equal(som.partial_fit(by_class[1500:]).codebook_, expected)


@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_estimators_partial_fit_n_features,
        estimator_checks.check_n_features_in_after_fitting,
        estimator_checks.check_fit_score_takes_y,
    ],
)
def test_scikit_learn_accepts_partial_fit(check):
    check("SOM", new_som())
