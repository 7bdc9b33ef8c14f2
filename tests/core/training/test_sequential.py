import numpy as np
import pytest
from scipy import sparse

from somwidgets.core.grid import Grid
from somwidgets.core.space import Space
from somwidgets.core.training.sequential import sequential_steps

LINE = np.array([[0.0, 0.0], [4.0, 0.0], [8.0, 0.0]])


def run(rows, codebook=LINE, grid=None, metric="euclidean", **options):
    space = Space(metric)
    options = {"steps": 1, "radius": (2, 2), "rate": (0.5, 0.5), "kernel": "linear"} | options
    rows, grid = space.prepare(rows), grid or Grid((1, 3))
    return list(
        sequential_steps(rows, codebook, grid, space, rng=np.random.default_rng(0), **options)
    )


def test_two_steps_worked_by_hand():
    first, second = run([[1, 2]], steps=2, radius=(2, 1), rate=(0.5, 0.25))
    assert (first.number, first.row, first.winner, first.radius, first.rate) == (0, 0, 0, 2, 0.5)
    np.testing.assert_array_equal(first.influence, [1, 0.5, 0])
    np.testing.assert_array_equal(first.before, LINE)
    np.testing.assert_array_equal(first.after, [[0.5, 1], [3.25, 0.5], [8, 0]])
    np.testing.assert_array_equal(second.before, first.after)
    np.testing.assert_array_equal(second.after, [[0.625, 1.25], [3.25, 0.5], [8, 0]])


def test_a_missing_value_neither_counts_nor_moves_a_weight():
    (step,) = run([[7, np.nan]], np.array([[0.0, 0], [4, 0], [8, 100]]))
    assert step.winner == 2
    np.testing.assert_array_equal(step.after, [[0, 0], [4.75, 0], [7.5, 100]])


def test_radius_and_rate_shrink_geometrically():
    steps = run([[1, 2]], steps=3, radius=(4, 1), rate=(0.9, 0.1))
    np.testing.assert_allclose([(s.radius, s.rate) for s in steps], [(4, 0.9), (2, 0.3), (1, 0.1)])


def test_each_pass_shows_every_row_with_values_once():
    shown = [step.row for step in run([[1, 2], [np.nan] * 2, [3, 4], [5, 6]], steps=6)]
    assert sorted(shown[:3]) == sorted(shown[3:]) == [0, 2, 3]


def test_rows_without_values_are_refused():
    with pytest.raises(ValueError, match="No row has a value"):
        run([[0, 0]], metric="cosine")


def test_cosine_goes_by_direction_and_keeps_prototypes_at_length_one():
    (step,) = run([[0.1, 0.1]], np.array([[0.1, 0], [30, 40], [0, 0.1]]), metric="cosine")
    assert step.winner == 1
    np.testing.assert_allclose(np.linalg.norm(step.after, axis=1), 1)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_sparse_rows_take_the_same_steps_as_dense_ones(metric):
    rng = np.random.default_rng(1)
    rows, start = rng.random((30, 5)) * (rng.random((30, 5)) < 0.3), rng.random((12, 5))
    options = {"grid": Grid((4, 3), "hex", True), "metric": metric, "steps": 50}
    expected = run(rows, start, **options)[-1].after
    np.testing.assert_allclose(run(sparse.csr_array(rows), start, **options)[-1].after, expected)


def test_influence_wraps_round_a_toroid():
    (step,) = run([[0, 0]], grid=Grid((1, 3), toroid=True))
    np.testing.assert_array_equal(step.influence, [1, 0.5, 0.5])
