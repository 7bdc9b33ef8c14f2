import numpy as np
from numpy.testing import assert_allclose

from somwidgets.analysis.planes import component_planes, similarity_order


def test_planes_are_in_the_users_own_units(iris, iris_mapping):
    rows = iris.iloc[:, :4].to_numpy()
    wanted = (iris_mapping.som.codebook_ * rows.std(axis=0) + rows.mean(axis=0)).T
    assert_allclose(component_planes(iris_mapping.som), wanted)
    assert_allclose(component_planes(iris_mapping, iris.columns[2]), wanted[2:3])


def test_planes_that_correlate_either_way_stand_together():
    rng = np.random.default_rng(0)
    family = rng.permutation(np.repeat(np.arange(4), 5))
    planes = rng.normal(size=(4, 60))[family] * rng.choice([-3, 1], (20, 1))
    order = similarity_order(
        np.vstack([planes + rng.normal(0, 0.1, planes.shape), np.full(60, 0.1)])
    )
    assert sorted(order) == list(range(21))
    assert np.count_nonzero(np.diff(np.append(family, 9)[order])) == 4


def test_a_gradual_change_is_put_in_sequence():
    angles = np.random.default_rng(0).permutation(12) / 10
    planes = np.cos(np.linspace(0, 2 * np.pi, 50, endpoint=False) + angles[:, None])
    assert_allclose(np.abs(np.diff(angles[similarity_order(planes)])), 0.1)


def test_one_plane_needs_no_order():
    assert list(similarity_order(np.ones((1, 5)))) == [0]
