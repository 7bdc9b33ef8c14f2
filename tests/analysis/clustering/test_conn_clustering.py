import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import loadmat
from sklearn.datasets import load_breast_cancer, make_blobs, make_circles, make_moons
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

import somwidgets as sw


def mapped(rows, seed=0, **options):
    return sw.SOM(random_state=seed, **options).fit(rows).map(rows)


def gaussians(*groups):
    rng = np.random.default_rng(0)
    parts = [rng.normal(centre, width, (count, len(centre))) for count, centre, width in groups]
    return np.vstack(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts])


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


def four_groups(features):
    return gaussians(*((75, 12 * at, 1) for at in np.eye(features)[:4]))


@pytest.mark.parametrize("features", [4, 100])
@pytest.mark.parametrize("held", [2, 3, 5, "bootstrap"])
def test_copies_of_rows_make_no_clusters(held, features):
    rows, truth = four_groups(features)
    drawn = np.random.default_rng(1).integers(300, size=300)
    chosen = drawn if held == "bootstrap" else np.repeat(np.arange(300), held)
    found = sw.cluster(mapped(rows[chosen]))
    assert found.k == 4
    assert adjusted_rand_score(truth[chosen], found.samples) > 0.98


def test_a_block_of_equal_rows_is_a_cluster_only_far_from_the_rest():
    cloud = np.random.default_rng(0).normal(size=(600, 3))
    assert sw.cluster(mapped(np.vstack([cloud, np.full((100, 3), 0.2)]))).k == 1
    assert sw.cluster(mapped(np.vstack([cloud, np.full((100, 3), 9.0)]))).k == 2


@pytest.mark.parametrize("differing", [8, 6])
def test_yes_no_answers_give_their_two_kinds(differing):
    rng = np.random.default_rng(0)
    kind = rng.integers(2, size=1000)
    answers = np.outer(kind, np.arange(8) < differing) ^ (rng.random((1000, 8)) < 0.1)
    mapping = mapped(answers.astype(float))
    assert sw.cluster(mapping).k == 2
    assert adjusted_rand_score(kind, sw.cluster(mapping, k=2).samples) > 0.9


@pytest.mark.parametrize("questions", [2, 4])
@pytest.mark.parametrize("levels", [2, 3, 4])
def test_uniform_ratings_are_one_cluster(levels, questions):
    assert (
        sw.cluster(mapped(np.random.default_rng(0).integers(levels, size=(1000, questions)))).k == 1
    )


@pytest.mark.parametrize("missing", [0.3, 0.5])
def test_missing_values_make_no_clusters(missing):
    rng = np.random.default_rng(0)
    cloud = np.where(rng.random((2000, 3)) < missing, np.nan, rng.normal(size=(2000, 3)))
    assert sw.cluster(mapped(cloud)).k == 1


@pytest.mark.parametrize("scale", [None, "standard"])
def test_ties_beside_missing_values_make_two_clusters_at_most(scale):
    rng = np.random.default_rng(0)
    cost = np.where(rng.random(1000) < 0.02, rng.integers(90_000, size=1000), 0)
    speed = np.where(rng.random(1000) < 0.3, np.nan, rng.normal(150, 30, 1000).round())
    assert sw.cluster(mapped(pd.DataFrame({"cost": cost, "speed": speed}), scale=scale)).k <= 2


@pytest.mark.parametrize(("count", "features"), [(40_000, 8), (60_000, 16)])
def test_many_rows_split_no_blob(count, features):
    rows, truth = make_blobs(count, features, centers=20, random_state=0)
    found = sw.cluster(mapped(rows))
    assert found.k == 20
    assert adjusted_rand_score(truth, found.samples) > 0.99


@pytest.mark.parametrize(
    "kind", ["skewed", "heavy tails", "many zeros", "rare flags", "one factor"]
)
def test_the_shape_of_one_cloud_makes_no_clusters(kind):
    rng, shape = np.random.default_rng(0), (1000, 6)
    clouds = {
        "skewed": rng.lognormal(size=shape),
        "heavy tails": rng.normal(size=shape) / np.sqrt(rng.chisquare(3, (1000, 1))),
        "many zeros": rng.exponential(size=shape) * (rng.random(shape) < 0.4),
        "rare flags": (rng.random(shape) < 0.05).astype(float),
        "one factor": rng.normal(size=(600, 1)) + rng.normal(size=(600, 100)),
    }
    assert sw.cluster(mapped(clouds[kind], scale="standard")).k == 1


def test_categories_make_clusters_only_where_they_go_together():
    rng = np.random.default_rng(0)
    unrelated = pd.DataFrame({f"q{n}": rng.choice(list("abcd")[:n], 1000) for n in (2, 3, 4)})
    assert sw.cluster(mapped(unrelated, categorical="auto")).k == 1
    party = rng.integers(2, size=400)
    answers = np.where(party[:, None] ^ (rng.random((400, 6)) < 0.1), "for", "against")
    found = sw.cluster(mapped(pd.DataFrame(answers, columns=list("abcdef")), categorical="auto"))
    assert found.k == 2
    assert adjusted_rand_score(party, found.samples) > 0.9


def test_a_table_of_counts_has_the_clusters_of_its_rows():
    rng = np.random.default_rng(0)
    answers = rng.integers(2, size=(1000, 1)) ^ (rng.random((1000, 6)) < 0.1)
    patterns, counts = np.unique(answers, axis=0, return_counts=True)
    som = sw.SOM((8, 8), random_state=0).fit(patterns, sample_weight=counts)
    table = sw.cluster(som.map(patterns, sample_weight=counts)).describe()
    assert table["rows"].to_numpy() == pytest.approx([500, 500], abs=50)


@pytest.mark.filterwarnings("ignore:Far outside")
def test_a_wild_value_hides_no_cluster():
    rows, truth = four_groups(5)
    rows[7, 2] = 1e30
    assert adjusted_rand_score(truth, sw.cluster(mapped(rows)).samples) > 0.98


def test_wine_has_three_cultivars():
    wine = sw.datasets.wine()
    found = sw.cluster(mapped(wine, scale="standard"))
    assert found.k == 3
    assert adjusted_rand_score(wine["cultivar"], found.samples) > 0.8


def test_a_shallow_valley_beside_long_tails_is_found():
    rows, truth = load_breast_cancer(return_X_y=True)
    assert adjusted_rand_score(truth, sw.cluster(mapped(rows, scale="standard")).samples) > 0.7


@pytest.mark.parametrize("as_embeddings", [False, True])
def test_texts_give_their_topics(as_embeddings):
    rng = np.random.default_rng(0)
    topic = rng.integers(5, size=1500)
    # A text has a few words of its topic, among many that all topics use.
    is_topical = rng.random((1500, 40)) < rng.uniform(0.2, 0.5, (1500, 1))
    own = 1000 + 60 * topic[:, None] + rng.integers(60, size=(1500, 40))
    words = np.where(is_topical, own, rng.integers(1000, size=(1500, 40)))
    counts = sparse.csr_array((np.ones(words.size), (np.arange(words.size) // 40, words.ravel())))
    rows = counts @ rng.normal(size=(counts.shape[1], 256)) if as_embeddings else counts
    found = sw.cluster(mapped(rows, metric="cosine"))
    assert found.k == 5
    assert adjusted_rand_score(topic, found.samples) > 0.8


def test_newsgroups_give_their_topics(data_dir):
    posts = sw.read_data(data_dir / "newsgroups.jsonl.gz")
    posts = posts[posts["group"].isin(["sci.space", "rec.autos", "comp.graphics"])]
    found = sw.cluster(sw.explore(posts[["body"]], text="body").mapping)
    has_words = found.samples >= 0
    assert found.k >= 3
    assert adjusted_rand_score(posts["group"][has_words], found.samples[has_words]) > 0.4


@pytest.mark.parametrize("k", [2, 4, 8])
@pytest.mark.parametrize("kind", ["normal", "lognormal", "heavy tails"])
def test_slices_of_a_continuum_are_balanced(kind, k):
    rng = np.random.default_rng(0)
    cloud = (
        rng.standard_t(3, (2000, 4))
        if kind == "heavy tails"
        else getattr(rng, kind)(size=(2000, 4))
    )
    sizes = np.bincount(sw.cluster(mapped(cloud), k=k).samples)
    assert sizes.min() > 0.2 * len(cloud) / k


def test_a_given_k_follows_a_shape_that_is_too_small_to_prove():
    rows, truth = make_moons(60, noise=0.03, random_state=0)
    assert adjusted_rand_score(truth, sw.cluster(mapped(rows), k=2).samples) == 1


def test_a_map_with_more_units_than_cells_can_be_cut_into_all_of_them():
    rows, truth = gaussians(
        (6000, [0, 0, 0, 0], 1), (6000, [9, 0, 0, 0], 1), (10, [0, 30, 0, 0], 1)
    )
    mapping = mapped(rows, shape=(30, 30))
    assert adjusted_rand_score(truth, sw.cluster(mapping).samples) > 0.999
    live = np.count_nonzero(mapping.hits)
    assert len(np.unique(sw.cluster(mapping, k=live).units[mapping.hits > 0])) == live > 600


@pytest.mark.parametrize("shape", [(1, 2), (1, 3), (2, 2)])
def test_a_tiny_map_keeps_far_groups_apart(shape):
    rows, truth = gaussians((200, [0, 0, 0], 1), (200, [20, 20, 20], 1))
    assert adjusted_rand_score(truth, sw.cluster(mapped(rows, shape=shape)).samples) > 0.95


def test_the_same_rows_give_the_same_clusters():
    rows = np.random.default_rng(0).integers(5, size=(7000, 5))
    som = sw.SOM(random_state=0).fit(rows)
    first, second = (sw.cluster(som.map(rows), k=6).units for _ in range(2))
    assert np.array_equal(first, second)


@pytest.mark.parametrize("levels", [(0, 20), (0, 10, 100), (0, 1000, 2000, 3000)])
def test_steps_far_wider_than_the_other_features_scatter_are_gaps(levels):
    kind = np.arange(600) % len(levels)
    rows = np.c_[np.array(levels)[kind], np.random.default_rng(0).normal(size=(600, 2))]
    assert adjusted_rand_score(kind, sw.cluster(mapped(rows)).samples) == 1


@pytest.mark.parametrize("seed", range(3))
def test_weights_such_as_populations_make_no_clusters(seed):
    rng = np.random.default_rng(seed)
    rows, weights = rng.normal(size=(600, 3)), np.ceil(rng.lognormal(8, 2, 600))
    som = sw.SOM(random_state=0).fit(rows, sample_weight=weights)
    assert sw.cluster(som.map(rows, sample_weight=weights)).k == 1


@pytest.mark.parametrize(("held", "features"), [(2, 5), (5, 3), (5, 100)])
def test_near_copies_make_no_clusters(held, features):
    rng, kind = np.random.default_rng(0), np.arange(300) % 4
    rows = np.repeat(rng.normal(size=(300, features)) + 15 * kind[:, None], held, axis=0)
    found = sw.cluster(mapped(rows + rng.normal(0, 1e-3, rows.shape)))
    assert adjusted_rand_score(np.repeat(kind, held), found.samples) == 1
