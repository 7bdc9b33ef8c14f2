from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.io import loadmat
from sklearn.datasets import make_circles
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

import somwidgets as sw
from somwidgets.analysis.clustering.unit_graph import average_linkage
from somwidgets.analysis.clustering.unit_rows import unit_rows
from somwidgets.analysis.clustering.valleys import isolation, valley_evidence


def mapped(rows, seed=0, **options):
    return sw.SOM(random_state=seed, **options).fit(rows).map(rows)


def gaussians(*groups):
    rng = np.random.default_rng(0)
    parts = [rng.normal(centre, width, (count, len(centre))) for count, centre, width in groups]
    return np.vstack(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts])


@given(st.integers(0, 10**6), st.integers(2, 14))
def test_average_linkage_merges_as_the_literal_rule_does(seed, count):
    rng = np.random.default_rng(seed)
    present = (rng.random((count, count)) < 0.3) + np.eye(count, k=1)
    strength = np.triu(rng.random((count, count)) * present, k=1)
    strength += strength.T
    groups = [[node] for node in range(count)]
    for pair in average_linkage(sparse.csr_array(strength)):
        first, second = max(combinations(groups, 2), key=lambda two: strength[np.ix_(*two)].mean())
        assert len(set(first) & set(pair)) == len(set(second) & set(pair)) == 1
        first += second
        groups.remove(second)
    assert len(groups) == 1


def test_a_gaps_evidence_is_poissons_likelihood_ratio():
    side = 5 + np.arange(20.0)
    # On either side 19 gaps span a width of 19; between them one spans 10.
    expected = 19 * np.log(19 / 19) + np.log(1 / 10) - 20 * np.log(20 / 29)
    assert valley_evidence(np.r_[-side, side], np.ones(40), 1, 1) == pytest.approx(expected)


def test_a_step_in_density_is_no_valley():
    places = np.r_[-np.arange(1.0, 200), 5 * np.arange(1.0, 200)]
    assert valley_evidence(places, np.ones(len(places)), 0.9, 1) < 0.1


def test_weights_fill_a_valley_of_thinned_rows():
    side = np.r_[np.arange(5.0, 100, 10), np.arange(100.0, 300)]
    places = np.r_[-side, side]
    assert valley_evidence(places, np.ones(len(places)), 0.9, 1) > 50
    assert valley_evidence(places, np.where(abs(places) < 100, 10.0, 1), 0.9, 1) < 1


def test_isolation_grows_with_the_gap():
    points = np.array([[-1, 0], [0, 0], [1, 0], [20, 0], [21, 0.0]])
    assert isolation(points, 3) == pytest.approx(2 * 2 * np.log(20 / 2))


def test_the_sample_stands_for_all_hits_and_keeps_rare_units():
    rows, _ = gaussians((40_000, [0, 0], 1), (5, [90, 0], 1))
    mapping = sw.SOM.from_codebook([[[-1, 0], [1, 0], [90, 0]]]).map(rows)
    sample = unit_rows(mapping, np.arange(3))
    assert len(sample.points) < 20_000
    assert (sample.groups == 2).sum() == 5
    assert np.allclose(np.bincount(sample.groups, sample.weights), mapping.hits)


@pytest.mark.parametrize(
    "labelled",
    [
        pytest.param(gaussians((300, [0, 0], 1), (300, [5.5, 0], 1)), id="touching"),
        pytest.param(gaussians((500, [0, 0], 0.2), (100, [9, 0], 2)), id="unequal densities"),
        pytest.param(gaussians((800, [0, 0], 1), (8, [12, 0], 0.3)), id="tiny group"),
        pytest.param(gaussians((200, [0], 1), (200, [9], 1)), id="one feature"),
        pytest.param(gaussians(*((30, at, 0) for at in np.eye(3))), id="equal rows"),
        pytest.param(make_circles(600, noise=0.04, factor=0.4, random_state=0), id="nested"),
    ],
)
def test_k_is_chosen(labelled):
    rows, truth = labelled
    assert adjusted_rand_score(truth, sw.cluster(mapped(rows)).samples) > 0.9


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(np.random.default_rng(0).random((800, 2)), id="square"),
        pytest.param(np.random.default_rng(0).normal(size=(400, 60)), id="many features"),
        pytest.param(np.random.default_rng(0).integers(1, 6, (900, 2)), id="ratings"),
    ],
)
def test_data_with_no_clusters_has_one(rows):
    assert sw.cluster(mapped(rows)).k == 1


@pytest.mark.parametrize("factor", [1, 1e-20, 1e20])
def test_more_units_than_rows_at_any_scale(factor):
    rows, truth = gaussians(*((30, at, 1) for at in 12 * np.eye(4)))
    assert (
        adjusted_rand_score(truth, sw.cluster(mapped(rows * factor, shape=(20, 30))).samples) == 1
    )


# On the second map chance parts a common class, which must not cost a rare one its cluster.
@pytest.mark.parametrize(("classes", "seed"), [(11, 0), (11, 5), (20, 0)])
def test_every_class_of_the_images_is_found(classes, seed):
    image = sw.datasets.spectral_image(classes)
    found = sw.cluster(mapped(image.cube, seed, shape=(20, 20)), k=classes)
    table = contingency_matrix(image.classes.ravel(), found.samples)
    assert len(set(table.argmax(axis=1))) == classes
    assert (table.max(axis=1) / table.sum(axis=1)).min() > 0.9


@pytest.mark.parametrize("name", ["Atom", "Chainlink", "Hepta", "Lsun"])
def test_fcps_classes_are_found_without_k(data_dir, name):
    frame = sw.read_data(data_dir / "esom" / f"{name}.lrn")
    assert adjusted_rand_score(frame["label"], sw.cluster(mapped(frame)).samples) >= 0.95


def test_real_spectra_are_parted_better_than_by_ward(data_dir):
    cube = loadmat(data_dir / "salinas/SalinasA_corrected.mat")["salinasA_corrected"]
    truth = loadmat(data_dir / "salinas/SalinasA_gt.mat")["salinasA_gt"]
    found = sw.cluster(mapped(cube[truth > 0]), k=6)
    assert adjusted_rand_score(truth[truth > 0], found.samples) > 0.72
