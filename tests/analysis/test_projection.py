import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, sparse
from scipy.spatial.distance import pdist
from sklearn.decomposition import PCA

import somwidgets as sw
from somwidgets.analysis import projection
from somwidgets.analysis.projection import principal_projector, project_prototypes
from tests.literal import case, every_kind, som_on


def stress(prototypes, places):
    wanted = pdist(prototypes)
    return ((wanted - pdist(places.reshape(-1, 2))) ** 2 / wanted).sum() / wanted.sum()


@pytest.mark.parametrize("features", [3, 40])
def test_pca_agrees_with_scikit_learn(features):
    codebook = np.random.default_rng(0).normal(size=(30, features)) / np.arange(1, features + 1)
    places = project_prototypes(som_on(sw.Grid((5, 6)), codebook))
    assert_allclose(np.abs(places), np.abs(PCA(2).fit_transform(codebook)), atol=1e-6)


def test_sammon_reaches_the_stress_of_a_general_optimiser(iris_mapping):
    codebook, start = iris_mapping.som.codebook_, project_prototypes(iris_mapping)
    best = optimize.minimize(lambda y: 100 * stress(codebook, y), start.ravel(), method="L-BFGS-B")
    found = stress(codebook, project_prototypes(iris_mapping, "sammon"))
    assert found < stress(codebook, start)
    assert found < 1.05 * best.fun / 100


def test_sammon_keeps_the_distances_of_a_flat_codebook():
    rng = np.random.default_rng(0)
    codebook = rng.normal(size=(20, 2)) @ rng.normal(size=(2, 6)) * 1e5
    codebook[1] = codebook[0]
    places = project_prototypes(som_on(sw.Grid((4, 5)), codebook), "sammon")
    assert_allclose(pdist(places), pdist(codebook), rtol=0.01, atol=100)


def test_landmarks_cost_little_stress(iris, monkeypatch):
    som = sw.SOM((15, 20), scale="standard", random_state=0).fit(iris)
    together = stress(som.codebook_, project_prototypes(som, "sammon"))
    monkeypatch.setattr(projection, "_MOST_TOGETHER", 100)
    monkeypatch.setattr(projection, "_LANDMARKS", 100)
    assert together < stress(som.codebook_, project_prototypes(som, "sammon")) < 1.3 * together


@pytest.mark.parametrize("method", ["pca", "sammon"])
@pytest.mark.parametrize("weights", [[[[1, 2]]], np.ones((2, 3, 4)), [[[0], [1], [5]]]])
def test_degenerate_maps_keep_their_distances(method, weights):
    som = sw.SOM.from_codebook(weights)
    assert_allclose(pdist(project_prototypes(som, method)), pdist(som.codebook_), atol=1e-3)


@every_kind
def test_rows_and_prototypes_share_the_plane_of_the_data(kind):
    mapping, data, _ = case(sw.Grid((4, 5)), kind)
    prepared = mapping.som.trained.space.prepare(data)
    rows = (prepared.toarray() if sparse.issparse(prepared) else prepared)[mapping.mapped]
    rows = np.where(np.isnan(rows), np.nanmean(rows, axis=0), rows)
    projector, reference = principal_projector(mapping), PCA(2, svd_solver="full").fit(rows)
    found = projector.project(prepared)[mapping.mapped]
    assert_allclose(np.abs(found), np.abs(reference.transform(rows)), atol=1e-6)
    codebook = mapping.som.codebook_
    assert_allclose(
        np.abs(projector.project(codebook)), np.abs(reference.transform(codebook)), atol=1e-6
    )


def test_a_row_without_values_has_no_place(iris_mapping):
    assert np.isnan(principal_projector(iris_mapping).project(np.full((1, 4), np.nan))).all()


def test_an_unknown_method_is_named(iris_mapping):
    with pytest.raises(ValueError, match="'tsne'"):
        project_prototypes(iris_mapping, "tsne")
