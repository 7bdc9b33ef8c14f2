from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets.analysis.sky import regions
from somwidgets.analysis.sky.naming import region_names
from somwidgets.data.door import describe
from somwidgets.data.features import Features
from somwidgets.data.inputs.texts import vectorise
from tests.literal import case, every_grid, every_kind, som_on

TOPICS = [
    ["orbit", "rocket", "moon", "launch", "comet"],
    ["goal", "puck", "pool", "coach", "skate"],
    ["flour", "oven", "yeast", "dough", "crust"],
]


@pytest.fixture(scope="module")
def corpus():
    rng = np.random.default_rng(0)
    topic = np.arange(300) % 3
    body = [" ".join([*rng.choice(TOPICS[number], 4), "hello"]) for number in topic]
    return pd.DataFrame(np.eye(3)[topic] + rng.normal(0, 0.1, (300, 3))).assign(body=body), topic


def row_under(mapping, x, y):
    return np.linalg.norm(mapping.som.grid_.positions[mapping.bmu] - [x, y], axis=1).argmin()


def overview(names):
    return [(names.text[i], names.x[i], names.y[i]) for i in np.flatnonzero(names.level == 0)]


@pytest.mark.parametrize("features", ["terms", "embeddings"])
def test_regions_of_texts_take_the_words_of_their_topic(corpus, features):
    frame, topic = corpus
    samples = replace(describe(frame), text="body")
    if features == "terms":
        matrix, terms = vectorise(frame["body"])
        samples = replace(samples, matrix=matrix, features=Features.named(terms, "term"))
    mapping = sw.SOM((9, 12), metric="cosine", random_state=0).fit(samples).map(samples)
    seen = set()
    for text, x, y in overview(region_names(mapping)):
        own = topic[row_under(mapping, x, y)]
        assert set(text.split(", ")) <= set(TOPICS[own])
        seen.add(own)
    assert seen == {0, 1, 2}


@pytest.mark.parametrize("text", [[f"id{n}" for n in range(150)], [None] * 150])
def test_a_text_column_that_describes_nothing_gives_way_to_classes(iris, iris_mapping, text):
    samples = replace(describe(iris.assign(name=text)), text="name")
    assert "setosa" in region_names(iris_mapping.som.map(samples, "species")).text


def test_a_class_names_its_place_once_and_features_follow(iris, iris_mapping):
    names = region_names(iris_mapping)
    classes = [name for name in overview(names) if name[0] in set(iris["species"])]
    assert sorted(text for text, _, _ in classes) == ["setosa", "versicolor", "virginica"]
    for text, x, y in classes:
        assert iris_mapping.labels[row_under(iris_mapping, x, y)] == text
    finer = [text for text, level in zip(names.text, names.level, strict=True) if level]
    assert any(text.startswith(("high ", "low ")) for text in finer)
    assert "setosa" not in finer


def test_high_and_low_are_true_of_the_rows_there():
    rows = pd.DataFrame(np.random.default_rng(0).random((4000, 2)), columns=["heat", "rain"])
    mapping = sw.SOM((16, 16), random_state=0).fit(rows).map(rows)
    names = region_names(mapping)
    assert 6 <= len(overview(names)) <= 14
    for text, x, y in zip(names.text, names.x, names.y, strict=True):
        for side, feature in map(str.split, text.split(", ")):
            assert (rows[feature][row_under(mapping, x, y)] > 0.5) == (side == "high")


def test_numbered_classes_carry_their_columns_name(iris, iris_mapping):
    labels = pd.Series(np.repeat([0.0, 1.0, np.nan], 50), name="kind")
    found = set(region_names(iris_mapping.som.map(iris, labels)).text)
    assert {text for text in found if text.startswith("kind")} == {"kind = 0", "kind = 1"}


def blobs(n_features=3, names=None):
    """Three far groups of 200 rows, each high in a third of the features."""
    kind = np.arange(600) // 200
    rows = np.random.default_rng(0).normal(size=(600, n_features))
    rows += 8 * (np.arange(n_features) * 3 // n_features == kind[:, None])
    return pd.DataFrame(rows, columns=names or [f"band {n}" for n in range(n_features)]), kind


def mapped(frame, labels=None):
    return sw.SOM((9, 12), random_state=0).fit(frame).map(frame, labels)


TREES = np.array(["Alder", "Birch", "Cedar"])


def test_classes_leave_no_room_for_features_in_the_overview():
    frame, kind = blobs(names=["heat", "rain", "wind"])
    # The third group is an even mix, and so has no name.
    names = region_names(mapped(frame, TREES[np.where(kind == 2, np.arange(600) % 3, kind)]))
    assert {text for text, _, _ in overview(names)} - {"Cedar"} == {"Alder", "Birch"}


def test_without_labels_the_category_that_the_map_parts_names_it():
    frame, kind = blobs(names=["heat", "rain", "wind"])
    mapping = mapped(frame.assign(coin=np.resize(["Heads", "Tails"], 600), tree=TREES[kind]))
    assert sorted(text for text, _, _ in overview(region_names(mapping))) == list(TREES)
    assert not any(tree in text for text in region_names(mapping, ["coin"]).text for tree in TREES)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("share", [0.5, 0.9])
def test_labels_that_lie_anywhere_name_nothing(seed, share):
    labels = np.where(np.random.default_rng(seed + 1).random(600) < share, "Heads", "Tails")
    names = region_names(mapped(blobs(names=["heat", "rain", "wind"])[0], labels))
    assert names.text
    assert not {"Heads", "Tails"} & set(names.text)


def test_numbered_features_wait_for_a_zoom_and_never_stand_by_classes():
    frame, kind = blobs(90)
    names = region_names(mapped(frame))
    assert set(names.level) == {1}
    said = [(side, int(band)) for side, _, band in map(str.split, names.text)]
    for (side, band), (other_side, other) in combinations(said, 2):
        assert side != other_side or abs(band - other) > 4
    assert sorted(region_names(mapped(frame, TREES[kind])).text) == list(TREES)


def test_no_two_names_of_a_level_say_the_same(iris):
    names = region_names(mapped(iris.drop(columns="species")))
    assert len(names.text) > 5
    said = [(at, set(text.split(", "))) for text, at in zip(names.text, names.level, strict=True)]
    for (level, words), (later_level, later) in combinations(said, 2):
        assert level != later_level or not later <= words


def test_labelled_texts_show_their_classes_and_then_their_terms(corpus):
    frame, topic = corpus
    table = pd.DataFrame({"body": frame["body"], "tree": TREES[topic]})
    names = region_names(sw.explore(table, "tree", text="body", panels=["heatmap"]).mapping)
    assert {text for text, _, _ in overview(names)} == set(TREES)
    assert "orbit" in {word for text in names.text for word in text.split(", ")}


def test_a_name_stands_on_the_densest_part():
    som = sw.SOM.from_codebook(np.arange(9.0).reshape(1, 9, 1))
    patches = regions.patches_of(som.map(np.repeat(np.arange(9.0), [2] * 7 + [30, 2])[:, None]))
    assert regions.densest_places(patches, np.zeros(9, int))[0] == pytest.approx([7, 0], abs=0.2)


@pytest.mark.parametrize("most_patches", [2500, 120])
def test_levels_nest_and_triple(monkeypatch, most_patches):
    monkeypatch.setattr(regions, "_MOST_PATCHES", most_patches)
    patches = regions.patches_of(case(sw.Grid((20, 22)), rows=3000)[0])
    assert patches.hits.sum() == 3000
    assert len(patches.hits) <= most_patches
    levels = regions.nested_regions(patches, 3000)
    assert [level.max() + 1 for level in levels] == [12, 36, 108]
    for coarse, fine in pairwise(levels):
        assert len(set(zip(coarse, fine, strict=True))) == fine.max() + 1


def assert_on_the_map(mapping):
    names, positions = region_names(mapping), mapping.som.grid_.positions
    places = np.column_stack([names.x, names.y])
    assert len(names.text) == len(places) == len(names.level) == len(names.weight)
    assert (places >= positions.min(axis=0) - 1e-9).all()
    assert (places <= positions.max(axis=0) + 1e-9).all()
    assert names.weight[names.level == 0].sum() <= mapping.hits.sum()
    return names


@every_grid
def test_names_lie_on_every_lattice(grid):
    assert bool(assert_on_the_map(case(grid, rows=100)[0]).text) == (grid.n_units > 1)


@every_kind
def test_every_kind_of_data_gets_names(kind):
    assert assert_on_the_map(case(sw.Grid((4, 5)), kind, rows=100)[0]).text


@pytest.mark.parametrize("rows", [np.full((9, 5), np.nan), np.full((50, 5), 0.1), np.ones((1, 5))])
def test_nothing_distinctive_gets_no_name(rows):
    assert region_names(som_on(sw.Grid((3, 3))).map(rows, [None] * len(rows))).text == []


@pytest.mark.parametrize("how", [{}, {"lattice": "hex", "shifted_rows": "even"}])
def test_a_class_across_a_toroids_seam_has_one_name_among_its_rows(how):
    # Round the toroid, the columns 10, 11, 0, 1 and 2 hold one class and 5 to 7 the other.
    row, col = np.indices((4, 12))
    angles = np.stack([col * np.pi / 6, row * np.pi / 2], axis=2)
    codebook = np.concatenate([np.cos(angles), np.sin(angles)], axis=2) * [9, 1, 9, 1]
    som = sw.SOM.from_codebook(codebook, toroid=True, **how)
    columns = [10, 11, 0, 1, 2, 5, 6, 7]
    rows = np.repeat(codebook[:, columns].reshape(-1, 4), 5, axis=0)
    labels = np.repeat(np.tile(["seam"] * 5 + ["middle"] * 3, 4), 5)
    found = region_names(som.map(rows, labels))
    places = [(text, x) for text, x in zip(found.text, found.x, strict=True) if text in labels]
    assert [text for text, _ in places] == ["seam", "middle"]
    assert min(places[0][1], 12 - places[0][1]) < 1
    assert abs(places[1][1] - 6) < 1


def skewed():
    rows = np.random.default_rng(0).lognormal(0, 1.5, (3000, 4))
    return pd.DataFrame(rows, columns=["income", "debt", "visits", "age"])


def test_a_shared_name_goes_to_the_region_that_it_fits_best():
    rows = skewed()
    mapping = sw.SOM((14, 20), random_state=0).fit(rows).map(rows)
    names = overview(region_names(mapping))
    assert {text for text, _, _ in names} >= {f"high {column}" for column in rows}
    for text, x, y in names:
        column = rows[text.split(", ")[0].removeprefix("high ")]
        assert column[row_under(mapping, x, y)] > column.quantile(0.9)


@pytest.mark.parametrize(("count", "is_named"), [(2, False), (3, True)])
def test_one_or_two_outliers_are_no_region(count, is_named):
    codebook = np.array([[0.0, 0], [1, 0], [1, 50]])
    mapping = sw.SOM.from_codebook(codebook[None]).map(np.repeat(codebook, [50, 50, count], axis=0))
    assert (count in region_names(mapping).weight) == is_named


def test_each_of_forty_classes_is_named_in_the_overview():
    kind = np.arange(4000) % 40
    rows = 8 * np.c_[kind % 8, kind // 8] + np.random.default_rng(0).normal(size=(4000, 2))
    mapping = sw.SOM((15, 24), random_state=0).fit(rows).map(rows, [f"Kind {n}" for n in kind])
    assert len({text for text, _, _ in overview(region_names(mapping))}) == 40
