import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import somwidgets as sw
from somwidgets.core.search.bounds import Bounds
from somwidgets.core.search.nearest import Search
from somwidgets.core.search.scores import DenseScores
from somwidgets.core.space import Space


def clumps(seed, features=3):
    """A codebook and rows in the same clumps, and a few rows anywhere."""
    rng = np.random.default_rng(seed)
    centres = 20 * rng.normal(size=(12, features))
    codebook, rows = (
        centres[rng.integers(12, size=n)] + rng.normal(size=(n, features)) for n in (420, 1200)
    )
    rows[:20] = 20 * rng.normal(size=(20, features))
    return codebook, rows


def bounded(codebook, rows, count):
    scores = DenseScores(codebook)
    return scores, Bounds(scores).best(scores.inputs(rows)[0], count)


@settings(max_examples=25)
@given(
    st.sampled_from([0, 1e6]),
    st.sampled_from([1e-3, 1, 1e25]),
    st.integers(2, 20),
    st.sampled_from([1, 4]),
    st.booleans(),
    st.integers(0, 99),
)
def test_skipping_units_changes_no_winner(origin, scale, features, count, has_ties, seed):
    codebook, rows = (
        origin + scale * (np.rint(part) if has_ties else part) for part in clumps(seed, features)
    )
    assert bounded(codebook, rows, count + 1)[1] is not None
    distances = cdist(rows, codebook)
    found = Search(codebook, Space()).nearest(rows, count).units
    np.testing.assert_allclose(
        np.take_along_axis(distances, found, 1), np.sort(distances)[:, :count], rtol=1e-12
    )
    if scale == 1:
        np.testing.assert_array_equal(found, np.argsort(distances, kind="stable")[:, :count])


@pytest.mark.parametrize("seed", range(5))
def test_no_unit_that_is_left_out_scores_more_than_the_last(seed):
    codebook, rows = clumps(seed)
    scores, (units, best) = bounded(codebook, rows, 3)
    literal = scores.inputs(rows)[0][:, :-1] @ scores.points.T - (scores.points**2).sum(1) / 2
    np.put_along_axis(literal, units[:2].T, -np.inf, 1)
    assert (literal.max(axis=1) <= best[2] + 1e-2).all()
    assert np.mean(best[2] < best[1]) > 0.9


def test_noise_is_searched_whole():
    codebook, rows = np.split(np.random.default_rng(0).normal(size=(2000, 12)), [500])
    assert bounded(codebook, rows, 2)[1] is None


def test_a_far_off_prototype_changes_no_winner():
    codebook, rows = clumps(0, 30)
    codebook[7], rows[0] = 1e6, 1e6 + 1
    mapping = sw.SOM.from_codebook(codebook.reshape(20, 21, 30)).map(rows)
    np.testing.assert_array_equal(mapping.bmu, cdist(rows, codebook).argmin(axis=1))
