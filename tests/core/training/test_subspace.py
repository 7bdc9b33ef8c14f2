import numpy as np
import pytest

import somwidgets as sw
from somwidgets.core.grid import Grid
from somwidgets.core.search.nearest import Search
from somwidgets.core.space import Space
from somwidgets.core.training import subspace, wide_rows
from somwidgets.core.training.batch import LocalRows, default_radii, plan
from somwidgets.parallel import Workers, workers


@pytest.fixture(autouse=True)
def small_data_counts_as_wide(monkeypatch):
    monkeypatch.setattr(subspace, "_SMALL_MAP_VALUES", 0)
    monkeypatch.setattr(subspace, "_AXIS_VALUES", 0)
    monkeypatch.setattr(wide_rows, "_BLOCK_VALUES", 0)


@pytest.fixture
def rows():
    rng = np.random.default_rng(0)
    signal = rng.normal(size=(600, 6)) * [3, 2, 1, 1, 0.5, 0.5] @ rng.normal(size=(6, 1000))
    return (signal + rng.normal(size=signal.shape)).astype(np.float32)


def fitted(rows, shape=(3, 4), weights=None, **options):
    return sw.SOM(shape, random_state=0, **options).fit(rows, sample_weight=weights)


def found_in(rows, seed=0):
    with workers() as pool:
        rng = np.random.default_rng(seed)
        return subspace.subspace_of(LocalRows(rows), Grid((3, 4)), Space(), rng, pool)


def with_gaps(rows, share):
    gappy = np.where(np.random.default_rng(1).random(rows.shape) < share, np.nan, rows)
    gappy[5] = np.nan
    return gappy


CASES = {
    "plain": (lambda x: x, {}),
    "far from the origin": (lambda x: x.astype(float) + 1e10, {}),
    "bytes": (lambda x: (4 * x + 128).clip(0, 255).astype(np.uint8), {}),
    "gaps": (lambda x: with_gaps(x, 0.02), {}),
    "standardised": (lambda x: x * np.arange(1, 1001), {"scale": "standard"}),
    "log": (lambda x: np.exp(x / 3), {"scale": "log"}),
    "features of no weight": (lambda x: x, {"feature_weights": np.arange(1000) % 3}),
    "weighted rows": (lambda x: x, {"weights": np.arange(600) % 4}),
    "two directions": (lambda x: np.tile(x[:, :2], 500), {}),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
def test_the_map_is_as_good_as_one_trained_on_all_features(rows, case, monkeypatch):
    change, options = CASES[case]
    data = change(rows)
    quick = fitted(data, **options).map(data)
    monkeypatch.setattr(subspace, "_SMALL_MAP_FEATURES", 10**9)
    full = fitted(data, **options).map(data)
    assert not np.array_equal(quick.som.codebook_, full.som.codebook_)
    assert quick.quantization_error <= 1.01 * full.quantization_error
    assert quick.topographic_error <= full.topographic_error + 0.03
    errors = [one.som.history_["quantization_error"].iloc[-3:] for one in (quick, full)]
    np.testing.assert_allclose(*errors, rtol=0.1)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("fall", [0.15, 1])
def test_a_large_map_is_as_good_however_slowly_the_axes_weaken(metric, fall, monkeypatch):
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(60, 130)) / np.arange(1, 131) ** fall
    data = centres[rng.integers(60, size=4200)] + 0.6 * centres.std() * rng.normal(size=(4200, 130))
    quick = fitted(data, (16, 16), metric=metric).map(data)
    monkeypatch.setattr(subspace, "_LARGE_MAP_FEATURES", 10**9)
    full = fitted(data, (16, 16), metric=metric).map(data)
    assert not np.array_equal(quick.som.codebook_, full.som.codebook_)
    assert quick.quantization_error <= 1.02 * full.quantization_error


def noisy_clusters(n_rows, n_features, count, noise):
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(count, n_features))
    return centres[rng.integers(count, size=n_rows)] + noise * rng.normal(size=(n_rows, n_features))


@pytest.mark.parametrize("noise", [0.1, 0.8])
def test_a_large_map_of_noisy_clusters_is_as_well_ordered(noise, monkeypatch):
    data = noisy_clusters(2700, 200, 8, noise)
    quick = fitted(data, (16, 18)).map(data)
    monkeypatch.setattr(subspace, "_LARGE_MAP_FEATURES", 10**9)
    full = fitted(data, (16, 18)).map(data)
    assert not np.array_equal(quick.som.codebook_, full.som.codebook_)
    assert quick.quantization_error <= 1.01 * full.quantization_error
    assert quick.topographic_error <= full.topographic_error + 0.02


def wide_epochs_of(data, shape):
    grid, n_rows = Grid(shape), len(data)
    with workers() as pool:
        found = subspace.subspace_of(LocalRows(data), grid, Space(), np.random.default_rng(0), pool)
    return found.wide_epochs(grid, plan(grid, n_rows, 20, default_radii(grid, n_rows), True))


def test_two_wide_epochs_do_where_little_is_lacked_or_the_noise_cancels():
    steep = np.random.default_rng(0).normal(size=(3000, 200)) / np.arange(1, 201)
    assert wide_epochs_of(steep, (16, 18)) == 2
    assert wide_epochs_of(noisy_clusters(50_000, 200, 20, 0.25), (30, 40)) == 2


def test_a_small_map_of_noisy_clusters_refolds_too_but_not_a_tiny_one():
    data = noisy_clusters(1000, 1000, 4, 0.6)
    assert wide_epochs_of(data, (7, 7)) > 10
    assert wide_epochs_of(data, (4, 5)) == 2


def test_a_map_may_have_more_units_than_there_are_rows():
    assert 2 <= wide_epochs_of(noisy_clusters(3, 200, 2, 0.5), (16, 18)) < 20


def test_the_progress_bar_is_full_only_after_the_wide_epochs(rows, monkeypatch):
    shares = []

    def advance(pool, amount):
        pool._done += amount
        shares.append(pool._done / pool.total)

    monkeypatch.setattr(Workers, "advance", advance)
    fitted(rows, (6, 8))
    assert shares == sorted(shares)
    assert shares[-2] < shares[-1] == 1


def test_one_seed_gives_one_map_on_any_number_of_threads_and_winners_are_exact(rows):
    one, three = (fitted(rows, n_jobs=jobs) for jobs in (1, 3))
    np.testing.assert_array_equal(one.codebook_, three.codebook_)
    squared = ((rows[:, None].astype(float) - one.codebook_) ** 2).sum(axis=2)
    np.testing.assert_array_equal(one.predict(rows), squared.argmin(axis=1))


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("is_scaled", [False, True])
def test_a_wide_epoch_has_the_totals_of_an_ordinary_one(rows, metric, is_scaled):
    rows[7, 3], repeats = np.nan, np.arange(600.0) % 3
    rows[100] = 0
    scaling = (rows[0].astype(float), np.linspace(1, 2, 1000)) if is_scaled else ()
    space = Space(metric, *scaling)
    plain, search = LocalRows(rows, repeats), Search(space.prepare(rows[10:22]) / 2, space)
    wide = wide_rows.WideRows(plain, space, np.full(1000, 0.03))
    with workers() as pool:
        found, wanted = (source.totals(search, pool) for source in (wide, plain))
    np.testing.assert_array_equal(found.counts, wanted.counts)
    np.testing.assert_allclose(found.sums, wanted.sums, atol=1e-3)
    assert found.error / found.measured == pytest.approx(wanted.error / wanted.measured, rel=0.1)


def test_a_rare_row_that_the_sample_misses_still_lies_in_the_subspace(rows):
    rows[17] = 10 * np.random.default_rng(2).normal(size=1000)
    for seed in range(6):  # each sample has half of the rows
        found = found_in(rows, seed)
        centred = rows[17] - found.source.centre
        assert np.linalg.norm(found.rows[17]) > 0.99 * np.linalg.norm(centred)
        np.testing.assert_allclose(found.axes.T @ found.axes, np.eye(len(found.axes.T)), atol=1e-4)


@pytest.mark.parametrize("factor", [0, 1e-30, 1e30, None])
def test_rows_that_do_not_suit_it_are_trained_on_all_features(rows, factor):
    data = with_gaps(rows, 0.3) if factor is None else rows.astype(float) * factor
    assert found_in(data) is None
    assert np.isfinite(fitted(data).codebook_).all()


def test_subsample_false_sees_all_features_in_every_epoch(rows, monkeypatch):
    monkeypatch.delattr(subspace, "subspace_of")
    assert fitted(rows, subsample=False).history_["rows"].eq(600).all()
