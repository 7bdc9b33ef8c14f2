import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist

import somwidgets as sw
from tests import literal
from tests.literal import case, every_kind, som_on

GRID = sw.Grid((6, 7))


def assert_brute_force(mapping, to_units, count=4):
    found, mapped = mapping.nearest(count), ~np.isnan(to_units[:, 0])
    wanted = np.argsort(to_units, axis=1, kind="stable")[:, :count]
    assert_array_equal(found.units, np.where(mapped[:, None], wanted, -1))
    assert_allclose(found.distances, np.sort(to_units, axis=1)[:, :count], 1e-7, 1e-12)


@every_kind
@pytest.mark.parametrize("count", [1, 4, 11, 99])
def test_nearest_units_are_those_of_a_brute_force(kind, count):
    assert_brute_force(*case(GRID, kind, rows=300)[::2], count)


@given(
    st.sampled_from([0, 1e3, 1e6, -1e9]),
    st.sampled_from([1e-3, 1, 1e25]),
    st.integers(1, 40),
    st.integers(0, 99),
)
def test_winners_are_exact_at_any_place_and_scale(origin, scale, features, seed):
    rng = np.random.default_rng(seed)
    codebook, rows = (origin + scale * rng.normal(size=(n, features)) for n in (42, 60))
    assert_brute_force(som_on(GRID, codebook).map(rows), cdist(rows, codebook))


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@given(st.sampled_from([0, 10**6]), st.integers(0, 99))
def test_ties_go_to_the_lower_unit(form, origin, seed):
    rng = np.random.default_rng(seed)
    codebook, rows = (origin + rng.integers(3, size=(n, 3)) for n in (42, 30))
    assert_brute_force(som_on(GRID, codebook).map(form(rows)), cdist(rows, codebook))


def test_prototypes_that_float32_cannot_tell_apart_are_told_apart():
    rng = np.random.default_rng(0)
    sides = np.repeat([[-1e3], [1e3]], 21, axis=0)
    codebook, rows = (sides + 1e-6 * rng.normal(size=(42, 4)) for _ in range(2))
    assert_brute_force(som_on(GRID, codebook).map(rows), cdist(rows, codebook))


def test_a_fit_a_million_from_the_origin_is_as_good_and_its_winners_exact():
    rows = np.random.default_rng(0).normal(size=(20_000, 4))
    near, far = (sw.SOM((8, 9), epochs=5, random_state=0).fit(x).map(x) for x in (rows, rows + 1e6))
    assert far.quantization_error == pytest.approx(near.quantization_error, rel=0.01)
    assert_array_equal(far.bmu, cdist(rows + 1e6, far.som.codebook_).argmin(axis=1))


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int16, np.float16, np.float32])
def test_narrow_types_are_measured_in_float64(dtype):
    rng = np.random.default_rng(0)
    rows = (rng.integers(2, size=(50, 5)) * 250).astype(dtype)
    som = som_on(GRID, rng.random((42, 5)) * float(rows.max()))
    assert_brute_force(som.map(rows), literal.distances(rows, som.codebook_))


def test_cosine_ignores_length_and_leaves_zero_rows_unmapped():
    som = sw.SOM.from_codebook([[[100, 0], [0, 0.1]]], metric="cosine")
    mapping = som.map([[3e5, 4e5], [4e-5, 3e-5], [0, 0]])
    assert list(mapping.bmu) == [1, 0, -1]
    assert_allclose(mapping.errors, [0.2, 0.2, np.nan])
