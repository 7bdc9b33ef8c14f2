import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import somwidgets as sw
from somwidgets.analysis.questions.sweep import agreement, explained_variance


def test_each_map_is_measured_on_rows_that_it_did_not_learn_from():
    rows = np.random.default_rng(1).normal(size=(100, 5))
    maps = sw.sweep(rows, [(2, 3), (9, 9)], [4, 7], scale=None, lattice="hex")
    assert list(zip(maps["units"], maps["seed"], strict=True)) == [(6, 4), (6, 7), (81, 4), (81, 7)]
    for _, row in maps.iterrows():
        is_held = np.isin(np.arange(100), np.random.default_rng(row.seed).permutation(100)[:20])
        som = sw.SOM(row["shape"], "hex", random_state=row.seed).fit(rows[~is_held])
        assert_allclose(row.som.codebook_, som.codebook_)
        held = som.map(rows[is_held])
        assert row.quantization_error == pytest.approx(held.quantization_error)
        assert row.topographic_error == pytest.approx(held.topographic_error)
        variance = rows[is_held].var(axis=0).sum()
        assert row.explained_variance == pytest.approx(1 - np.mean(held.errors**2) / variance)
        assert row.empty_share == 1 - len(set(som.predict(rows))) / row.units


def test_seeds_agree_on_a_sheet_and_not_on_noise():
    rng = np.random.default_rng(0)
    sheet, noise = rng.random((400, 2)) * [3, 2], rng.normal(size=(400, 30))
    on_sheet, on_noise = (sw.sweep(rows, [(4, 6)], scale=None) for rows in (sheet, noise))
    assert on_sheet["agreement"].min() > 0.9 > 0.6 > on_noise["agreement"].max()
    assert sw.sweep(sheet, [(4, 6)], [0])["agreement"].isna().all()


def test_a_mirrored_map_agrees_and_a_shuffled_one_does_not():
    grid, rng = sw.Grid((5, 8)), np.random.default_rng(0)
    units = rng.integers(40, size=500)
    mirrored = np.arange(40).reshape(5, 8)[:, ::-1].ravel()[units]
    found = agreement(grid, [units, mirrored, rng.permutation(units)])
    assert_allclose(found, [0.5, 0.5, 0], atol=0.03)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_explained_variance_is_the_same_for_sparse_rows_and_for_weights_as_copies(metric):
    rows, weights = np.random.default_rng(0).random((40, 4)), np.arange(40) % 3
    som = sw.SOM((2, 3), metric=metric, random_state=0).fit(rows)
    wanted = explained_variance(som.map(rows.repeat(weights, axis=0)))
    for data in (rows, sparse.csr_array(rows)):
        found = explained_variance(som.map(data, sample_weight=weights))
        assert found == pytest.approx(wanted, rel=1e-4)


def test_a_table_is_read_as_explore_reads_it(iris, iris_mapping):
    table = iris.assign(id=range(150), kind=pd.factorize(iris.species)[0])
    maps = sw.sweep(table, seeds=[0], labels="kind", epochs=2)
    assert len(maps) == 5
    assert list(maps.som[0].feature_names_in_) == list(iris.columns[:4])
    assert maps.som[0].scale == "standard"
    assert sw.sweep(iris_mapping, [(2, 2)], [0], epochs=2).som[0].scale == "standard"


def test_rows_that_are_pictures_are_swept_as_pictures():
    pictures = np.random.default_rng(0).random((40, 3, 5))
    (som,) = sw.sweep(pictures, [(2, 2)], [0], row_shape=(3, 5), epochs=2).som
    assert som.n_features_in_ == 15
    assert len(som.map(pictures)) == 40


def test_a_slow_sweep_shows_one_bar_that_fills(iris, progress_bars):
    sw.sweep(iris, [(2, 2), (3, 3)], [0, 1], epochs=2)
    (bar,) = progress_bars
    assert (list(bar.shares), bar.n) == (["Sweep"], pytest.approx(1))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"shapes": (3, 4)}, ValueError, r"such as \[\(5, 8\)"),
        ({"shapes": [(3, 0)]}, ValueError, "shape"),
        ({"seeds": 3}, ValueError, r"such as \[0, 1, 2\]"),
        ({"holdout": 20}, ValueError, "share below 1"),
        ({"shape": (3, 4)}, TypeError, "shapes="),
        ({"latice": "hex"}, TypeError, "Did you mean 'lattice'"),
    ],
)
def test_bad_input_names_the_cure(iris, options, error, message):
    with pytest.raises(error, match=message):
        sw.sweep(iris, **options)
