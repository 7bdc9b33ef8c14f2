import numpy as np
import pytest
from minisom import MiniSom
from sklearn.datasets import make_blobs

import somwidgets as sw
from somwidgets.core.training.small_maps import freed


def blobs(groups, seed):
    return make_blobs(100 * groups, 6, centers=groups, center_box=(-20, 20), random_state=seed)


@pytest.mark.parametrize("shape", [(1, 2), (1, 3), (2, 2), (2, 3), (3, 3), (3, 4)], ids=str)
@pytest.mark.parametrize("groups", [3, 12])
def test_a_small_map_fits_as_well_as_minisoms(shape, groups):
    rows, _ = blobs(groups, 1)
    peer = MiniSom(*shape, 6, random_seed=0)
    peer.random_weights_init(rows)
    peer.train(rows, 2000, random_order=True)
    own = sw.SOM(shape, random_state=0).fit(rows).map(rows)
    assert own.quantization_error < 1.05 * peer.quantization_error(rows)


@pytest.mark.parametrize("shape", [(1, 3), (2, 2), (2, 3), (3, 4)], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_as_many_units_as_far_apart_groups_get_one_each(shape, seed):
    rows, _ = blobs(shape[0] * shape[1], seed)
    assert set(sw.SOM(shape, random_state=0).fit(rows).map(rows).hits) == {100}


def test_a_small_map_lies_in_the_order_of_the_data():
    rows = np.random.default_rng(0).random((900, 2)) * [4, 3]
    weights = sw.SOM((3, 4), random_state=0).fit(rows).codebook_.reshape(3, 4, 2)
    assert (np.diff(weights[..., 0], axis=1) > 0).all()
    assert (np.diff(weights[..., 1], axis=0) > 0).all()


def test_a_stuck_map_is_freed_in_order_and_a_good_one_is_kept():
    rng = np.random.default_rng(0)
    rows = np.repeat([0.0, 10, 20, 30], 50)[:, None] + rng.normal(0, 0.1, (200, 1))
    stuck, good = np.c_[[-0.1, 0.1, 10, 25]], np.c_[[0.0, 10, 20, 30]]
    np.testing.assert_allclose(freed(stuck, sw.Grid((1, 4)), rows, rng), good, atol=0.1)
    assert freed(good, sw.Grid((1, 4)), rows, rng) is good


@pytest.mark.parametrize("seed", range(3))
def test_a_freed_map_keeps_each_rows_two_best_units_together(seed):
    rng = np.random.default_rng(seed)
    centres = 10 * rng.normal(size=(20, 6))
    rows = centres[rng.integers(20, size=1000)] + 0.1 * rng.normal(size=(1000, 6))
    codebook = freed(np.zeros((20, 6)), sw.Grid((4, 5)), rows, rng)
    assert sw.SOM.from_codebook(codebook.reshape(4, 5, 6)).map(rows).topographic_error < 0.07
