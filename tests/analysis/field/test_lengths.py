import numpy as np
import pytest
from numpy.testing import assert_allclose

from somwidgets.analysis.field.lengths import drawn_lengths


def test_one_strong_border_leaves_the_median_arrow_its_length():
    # The median of those that move is 0.1, so short arrows are stretched 1.5 · 9 times.
    drawn = drawn_lengths(np.array([0, 0.04, 0.1, 1]))
    assert_allclose(drawn, [0, 0.54 / 1.5, 0.6, 1])


def test_arrows_that_are_mostly_long_stay_as_they_are():
    assert_allclose(drawn_lengths(np.array([0.1, 0.7, 1])), [0.1, 0.7, 1])


def test_a_plateau_stays_still():
    assert drawn_lengths(np.array([1e-4, 1e-4, 1e-4, 1]))[0] < 0.01
    assert not drawn_lengths(np.zeros(3)).any()


@pytest.mark.parametrize("seed", range(5))
def test_a_longer_arrow_is_always_drawn_longer(seed):
    shares = np.sort(np.random.default_rng(seed).random(50) ** (1 + seed))
    drawn = drawn_lengths(shares / shares[-1])
    assert (np.diff(drawn) > 0).all()
    assert drawn[-1] == pytest.approx(1)
