import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import somwidgets as sw
from somwidgets.core.kernels import KERNELS
from tests import literal
from tests.literal import case, every_grid, every_kind


def blobs(rows, features=6, seed=0):
    rng = np.random.default_rng(seed)
    return 4 * rng.normal(size=(5, features))[np.arange(rows) % 5] + rng.normal(
        size=(rows, features)
    )


def assert_second_epoch_is_literal(grid, data, kernel="gaussian", metric="euclidean"):
    som = sw.SOM(grid.shape, grid.lattice, grid.toroid, metric, epochs=2, random_state=0)
    som.set_params(kernel=kernel, radius=(0.7, 1.5), shifted_rows=grid.shifted_rows)
    seen = []
    som.fit(data, callback=lambda epoch: seen.append(epoch.codebook_))
    rows = data.toarray() if sparse.issparse(data) else data
    to_units = literal.distances(rows, seen[0], metric)
    mapped = ~np.isnan(to_units[:, 0])
    rows, winners = rows[mapped], to_units[mapped].argmin(axis=1)
    if metric == "cosine":
        rows = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    h = literal.kernel_matrix(grid, kernel, 1.5)[:, winners]
    reach = h @ ~np.isnan(rows)
    wanted = np.divide(h @ np.nan_to_num(rows), reach, out=seen[0].astype(float), where=reach > 0)
    if metric == "cosine":
        wanted /= np.linalg.norm(wanted, axis=1, keepdims=True)
    assert_allclose(som.codebook_, wanted, rtol=0, atol=1e-5)


@every_grid
def test_an_epoch_is_the_kernel_weighted_mean_on_every_lattice(grid):
    assert_second_epoch_is_literal(grid, blobs(60))


@pytest.mark.parametrize("kernel", KERNELS)
def test_an_epoch_is_the_kernel_weighted_mean_for_every_kernel(kernel):
    assert_second_epoch_is_literal(sw.Grid((4, 5), "hex"), blobs(300), kernel)


@every_kind
def test_an_epoch_is_the_kernel_weighted_mean_for_every_kind_of_data(kind):
    grid = sw.Grid((4, 5))
    mapping, data, _ = case(grid, kind)
    assert_second_epoch_is_literal(grid, data, metric=mapping.som.metric)


def test_a_unit_that_no_row_reaches_keeps_its_weights():
    seen = []
    som = sw.SOM((1, 9), epochs=2, kernel="bubble", radius=(0.5, 0.5))
    som.fit([[0.0], [8.0]], callback=lambda epoch: seen.append(epoch.codebook_))
    untouched = np.delete(np.arange(9), som.predict([[0], [8]]))
    assert_array_equal(seen[1][untouched], seen[0][untouched])
    assert_allclose(np.diff(seen[1][3:6, 0]), 1.5)


@pytest.mark.parametrize("init", ["pca", "random"])
@pytest.mark.parametrize("lattice", ["rect", "hex"])
def test_a_map_unfolds_over_a_square(init, lattice):
    rows = np.random.default_rng(0).random((2000, 2))
    mapping = sw.SOM((10, 10), lattice, init=init, random_state=0).fit(rows).map(rows)
    assert mapping.quantization_error < 0.045  # an even 10×10 net has 0.038
    assert mapping.topographic_error < 0.1


def test_radii_shrink_geometrically_and_only_early_epochs_are_sampled():
    som = sw.SOM((12, 12), epochs=5, radius=(8, 0.5), random_state=0)
    history = som.fit(blobs(10_000)).history_
    assert_allclose(history["radius"], [8, 4, 2, 1, 0.5])
    assert list(history["rows"] == 10_000) == [False, False, False, True, True]
    assert set(som.set_params(subsample=False).fit(blobs(10_000)).history_["rows"]) == {10_000}


def test_a_rare_class_gets_a_unit_of_its_own():
    rows = np.vstack([blobs(20_000), np.random.default_rng(1).normal(40, 1, (30, 6))])
    units = sw.SOM((10, 10), random_state=0).fit(rows).predict(rows)
    assert not set(units[-30:]) & set(units[:-30])


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_one_seed_gives_one_map_whatever_the_threads(form):
    rows = form(blobs(12_000))
    one, two, five = (
        sw.SOM((14, 14), scale="standard", epochs=4, random_state=3, n_jobs=n).fit(rows).codebook_
        for n in (1, 2, 5)
    )
    assert_array_equal(one, two)
    assert_array_equal(one, five)


@pytest.mark.parametrize("seed", [int, np.random.default_rng, np.random.RandomState])
def test_the_seed_decides_the_map(seed):
    first, same, other = (
        sw.SOM((3, 3), init="random", epochs=1, random_state=seed(n)).fit(blobs(99)).codebook_
        for n in (1, 1, 2)
    )
    assert_array_equal(first, same)
    assert not np.allclose(first, other)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_sparse_rows_train_the_map_of_their_dense_form(metric):
    rows = np.maximum(blobs(300, 12), 0)
    dense, thin = (
        sw.SOM((4, 5), metric=metric, epochs=20, random_state=0).fit(x).map(x)
        for x in (rows, sparse.coo_matrix(rows))
    )
    assert thin.quantization_error == pytest.approx(dense.quantization_error, rel=0.01)
    assert (thin.bmu == dense.bmu).mean() > 0.9


@pytest.mark.parametrize("scale", [None, "standard", "range"])
def test_sparse_rows_are_never_made_dense(monkeypatch, scale):
    rows, original = sparse.csr_array(np.maximum(blobs(333, 12), 0)), sparse.csr_array.toarray

    def refusing(matrix, *arguments, **options):
        assert matrix.shape[0] <= 20, "only sums per unit may be dense"
        return original(matrix, *arguments, **options)

    monkeypatch.setattr(sparse.csr_array, "toarray", refusing)
    assert sw.SOM((4, 5), scale=scale, epochs=2).fit(rows).map(rows).hits.sum() == 333


def test_missing_values_barely_change_which_rows_lie_together():
    rows = blobs(1000, 10)
    gappy = np.where(np.random.default_rng(1).random(rows.shape) < 0.2, np.nan, rows)
    som = sw.SOM((6, 8), scale="standard", random_state=0).fit(gappy)
    counts = np.zeros((48, 5))
    np.add.at(counts, (som.predict(gappy), np.arange(1000) % 5), 1)
    assert counts.max(axis=1).sum() > 980
    assert np.isfinite(som.codebook_).all()


@pytest.mark.parametrize("scale", ["standard", "range"])
def test_scaling_is_learned_from_present_values_and_applied_to_later_rows(scale):
    rows = blobs(200) * [1, 10, 100, 1e3, 1e-3, 1] + 1e4
    rows[::7, 2] = np.nan
    low, high = np.nanmin(rows, axis=0), np.nanmax(rows, axis=0)
    shift, divisor = (
        (low, high - low) if scale == "range" else (np.nanmean(rows, 0), np.nanstd(rows, 0))
    )
    som = sw.SOM((4, 4), scale=scale, random_state=0).fit(rows)
    wanted = literal.distances((rows[:9] - shift) / divisor, som.codebook_)
    assert_allclose(som.map(rows[:9]).errors, wanted.min(axis=1), rtol=1e-6)
