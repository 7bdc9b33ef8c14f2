"""Quick routines beside the plain ways that they stand for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist

import somwidgets as sw
from somwidgets.analysis import sampling
from somwidgets.analysis.distances import nearest_others, smallest
from somwidgets.analysis.field import gradient_field
from somwidgets.analysis.histogram import smoothed_histograms
from somwidgets.parallel import workers


@given(st.integers(0, 999), st.integers(1, 300), st.integers(1, 20), st.sampled_from([3, 1000]))
def test_the_smallest_values_are_those_of_a_stable_sort(seed, width, count, levels):
    rng, count = np.random.default_rng(seed), min(count, width)
    values = rng.integers(levels, size=(5, width)).astype(float)
    values[0, rng.random(width) < 0.5] = np.nan
    assert_array_equal(smallest(values, count), np.argsort(values, kind="stable")[:, :count])


def test_the_nearest_others_are_those_of_all_distances():
    points = np.random.default_rng(0).normal(size=(900, 8))
    with workers(2) as pool:
        distances, nearest = nearest_others(points, 15, pool)
    assert_array_equal(nearest, np.argsort(cdist(points, points))[:, 1:16])
    assert_allclose(distances, np.sort(cdist(points, points))[:, 1:16])


@pytest.mark.parametrize("lowest", [0, -1])
def test_a_sample_has_the_first_rows_of_each_group_in_one_shuffle(lowest):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(5000, 2))
    mapping = sw.SOM((3, 3), epochs=1).fit(rows).map(rows)
    groups = rng.choice([lowest, 1, 2, 4], 5000, p=[0.5, 0.489, 0.01, 0.001])
    shuffled = np.random.default_rng(sampling._SEED).permutation(np.flatnonzero(groups >= 0))
    members = [shuffled[groups[shuffled] == group] for group in range(5)]
    wanted = [own[: max(int(np.ceil(len(own) * 100 / len(shuffled))), 12)] for own in members]
    chosen, weights = sampling.rows_of_groups(mapping, groups, 100, 12)
    assert_array_equal(chosen, np.sort(np.concatenate(wanted)))
    assert_allclose(np.bincount(groups[chosen], weights), list(map(len, members)))


@pytest.mark.parametrize("kind", ["dense", "gaps", "sparse"])
def test_an_estimated_histogram_is_exact_where_a_units_rows_are_alike(kind):
    rng = np.random.default_rng(0)
    som = sw.SOM.from_codebook(rng.normal(size=(8, 8, 6)))
    rows = som.codebook_[::3] + rng.normal(scale=0.01, size=(22, 6))
    rows[::2, 0] = np.nan if kind == "gaps" else rows[::2, 0]
    rows = rows.repeat(10, axis=0)
    mapping = som.map(sparse.csr_array(rows) if kind == "sparse" else rows)
    assert_allclose(
        smoothed_histograms(mapping, [9], sample=30)[0], sw.smoothed_histogram(mapping, 9)
    )


def test_a_wide_maps_field_is_the_same_from_a_table_of_all_pairs(monkeypatch):
    som = sw.SOM.from_codebook(np.random.default_rng(0).normal(size=(18, 17, 600)))
    tabled = sw.gradient_field(som, 2)
    monkeypatch.setattr(gradient_field, "_MOST_TABLED", 0)
    assert_allclose(tabled, sw.gradient_field(som, 2), atol=1e-10)
