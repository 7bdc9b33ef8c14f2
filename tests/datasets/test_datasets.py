import numpy as np
import pandas as pd
import pytest

import somwidgets as sw


@pytest.mark.parametrize(
    ("name", "label", "shape", "classes"),
    [
        ("iris", "species", (150, 4), 3),
        ("wine", "cultivar", (178, 13), 3),
        ("digits", "digit", (1797, 64), 10),
        ("chainlink", "label", (1000, 3), 2),
        ("gaussian_clusters", "label", (1000, 10), 10),
    ],
)
def test_a_tables_label_is_never_taken_for_a_feature(name, label, shape, classes):
    frame = getattr(sw.datasets, name)()
    assert (len(frame), sw.SOM((2, 2), epochs=1).fit(frame).n_features_in_) == shape
    assert frame[label].nunique() == classes


def test_iris_names_its_species_as_scikit_learn_does(iris):
    assert list(sw.datasets.iris()["species"]) == list(iris["species"])


def test_each_ring_of_the_chainlink_passes_through_the_other():
    first, second = (
        ring for _, ring in sw.datasets.chainlink(2001).groupby("label", observed=True)
    )
    assert np.allclose(np.hypot(first.x, first.y), 1, atol=0.25)
    assert np.allclose(np.hypot(second.x - 1, second.z), 1, atol=0.25)
    assert max(first.z.abs().max(), second.y.abs().max()) < 0.25


def test_gaussian_clusters_differ_in_width():
    widths = sw.datasets.gaussian_clusters().groupby("label", observed=True).std().mean(axis=1)
    assert np.allclose(widths, np.geomspace(0.3, 1.5, 10), rtol=0.1)


@pytest.mark.parametrize("make", [sw.datasets.chainlink, sw.datasets.gaussian_clusters])
def test_a_seed_fixes_generated_rows(make):
    assert make(random_state=1).equals(make(random_state=1))
    assert not make(random_state=1).equals(make(random_state=2))


@pytest.mark.parametrize(("classes", "rare"), [(11, 3), (20, 4)])
def test_images_have_the_papers_classes_and_noise(classes, rare):
    image = sw.datasets.spectral_image(classes)
    sizes = np.bincount(image.classes.ravel())
    assert image.cube.shape == (128, 128, 6)
    assert len(sizes) == len(image.names) == classes
    assert (sizes < 0.01 * 128**2).sum() == rare
    assert sizes[image.names.index("R")] == sizes.min() == 16
    pixels = image.cube[image.classes == 0]
    assert np.allclose(pixels.std(axis=0) / pixels.mean(axis=0), 0.1, atol=0.01)


def test_rare_classes_are_distinct_in_one_image_and_alike_in_the_other():
    def to_common(classes, common):
        image = sw.datasets.spectral_image(classes)
        means = np.array([image.cube[image.classes == c].mean(axis=0) for c in range(classes)])
        return np.linalg.norm(means[common:, None] - means[:common], axis=2).min(axis=1)

    assert to_common(20, 16).max() < to_common(11, 8).min()


def test_impossible_sizes_are_refused():
    with pytest.raises(ValueError, match="11 or 20"):
        sw.datasets.spectral_image(12)
    with pytest.raises(ValueError, match="at least 10"):
        sw.datasets.gaussian_clusters(5)


@pytest.mark.filterwarnings("error")
def test_scipys_texts_link_where_see_also_says():
    frame = sw.datasets.scipy_docs()
    assert list(frame.columns) == ["name", "module", "text"]
    assert len(frame) > 1000
    assert frame["name"].is_unique
    linked = {
        frozenset(pair) for pair in frame["name"].to_numpy()[sw.datasets.scipy_doc_links(frame)]
    }
    assert {"linalg.svd", "linalg.svdvals"} in linked


def test_see_also_gives_names_and_not_their_descriptions():
    see_also = "Text.\n\nSee Also\n--------\nb, :func:`scipy.y.c` : unlike d\n    d too\na\n"
    frame = pd.DataFrame({"name": ["x.a", "x.b", "y.c", "x.d"], "text": [see_also, "", "", ""]})
    assert sw.datasets.scipy_doc_links(frame).tolist() == [[0, 1], [0, 2]]
    assert sw.datasets.scipy_doc_links(frame[1:]).shape == (0, 2)
