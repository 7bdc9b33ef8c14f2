from types import SimpleNamespace

import numpy as np
import pytest
from minisom import MiniSom
from scipy.spatial.distance import cdist
from sklearn.exceptions import NotFittedError

import somwidgets as sw

ROWS = np.random.default_rng(0).normal(size=(80, 3))
WEIGHTS = np.random.default_rng(1).normal(size=(4, 5, 3))
FLAT = WEIGHTS.reshape(20, 3)


def somoclu(**changes):
    attributes = {"codebook": WEIGHTS, "_n_rows": 4, "_n_columns": 5}
    attributes |= {"_grid_type": "hexagonal", "_map_type": "toroid"}
    return SimpleNamespace(**attributes | changes)


@pytest.mark.parametrize("distance", ["euclidean", "cosine"])
@pytest.mark.parametrize("topology", ["rectangular", "hexagonal"])
@pytest.mark.parametrize(("x", "y"), [(4, 6), (5, 6), (4, 3), (5, 5), (1, 4), (4, 1)])
def test_minisom_keeps_its_winners_and_its_geometry(x, y, topology, distance):
    model = MiniSom(x, y, 3, topology=topology, activation_distance=distance, random_seed=0)
    model.train(ROWS, 100)
    som = sw.SOM.from_model(model)
    assert som.predict(ROWS).tolist() == [j * x + i for i, j in map(model.winner, ROWS)]
    theirs = np.column_stack([axis.T.ravel() for axis in model.get_euclidean_coordinates()])
    ours = som.grid_.positions
    np.testing.assert_allclose(cdist(ours, ours), cdist(theirs, theirs), atol=1e-6)


def test_the_map_does_not_change_with_the_model():
    model = MiniSom(3, 3, 3, random_seed=0)
    som = sw.SOM.from_model(model)
    before = som.codebook_.copy()
    model.train(ROWS, 10)
    np.testing.assert_array_equal(som.codebook_, before)


@pytest.mark.parametrize(
    ("model", "grid"),
    [
        (somoclu(), sw.Grid((4, 5), "hex", True, "even")),
        (somoclu(_grid_type="rectangular", _map_type="planar"), sw.Grid((4, 5))),
        (
            SimpleNamespace(
                unsuper_som_=WEIGHTS, n_rows=4, n_columns=5, distance_metric="euclidean"
            ),
            sw.Grid((4, 5)),
        ),
        (SimpleNamespace(weights=FLAT, m=4, n=5), sw.Grid((4, 5))),
        (
            SimpleNamespace(weights=WEIGHTS, topology="hexagonal", pbc=True),
            sw.Grid((4, 5), "hex", True),
        ),
        (SimpleNamespace(weights_=FLAT, n_rows=4, n_cols=5), sw.Grid((4, 5))),
    ],
    ids=["somoclu hex", "somoclu rect", "susi", "sklearn-som", "torchsom", "fastersom"],
)
def test_models_are_recognised_by_their_attributes(model, grid):
    som = sw.SOM.from_model(model)
    assert som.grid_ == grid
    np.testing.assert_array_equal(som.codebook_, FLAT)


def test_a_distance_that_we_lack_is_warned_of():
    with pytest.warns(UserWarning, match="'manhattan'"):
        sw.SOM.from_model(MiniSom(3, 3, 3, activation_distance="manhattan"))


def test_a_hexagonal_toroid_that_cannot_close_is_read_as_flat():
    with pytest.warns(UserWarning, match="read as flat"):
        assert not sw.SOM.from_model(somoclu(_n_rows=5, _n_columns=4)).grid_.toroid


def test_our_own_map_passes_through(iris_mapping):
    assert sw.SOM.from_model(iris_mapping.som) is iris_mapping.som


def test_untrained_and_unknown_models_are_refused():
    with pytest.raises(ValueError, match="not trained"):
        sw.SOM.from_model(somoclu(codebook=None))
    with pytest.raises(NotFittedError):
        sw.SOM.from_model(sw.SOM())
    with pytest.raises(ValueError, match=r"ndarray is not a model.*from_codebook"):
        sw.SOM.from_model(WEIGHTS)
