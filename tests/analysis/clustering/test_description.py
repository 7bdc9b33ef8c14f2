import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import somwidgets as sw
from somwidgets.analysis.clustering.method_names import METHODS
from somwidgets.analysis.clustering.methods import clustering_from_units
from somwidgets.analysis.marks.finding import marks_of
from somwidgets.analysis.marks.wording import Mark, short_names

COLUMNS = ["name", "rows", "share", "separation", "overlap", "neighbor", "marks"]
RELEASED = Path(__file__).parents[2] / "released/fixtures"


def mapped(rows, labels=None, **options):
    return sw.SOM(random_state=0, **options).fit(rows).map(rows, labels=labels)


def marks_between(frame, is_second, **options):
    return marks_of(mapped(frame, shape=(2, 2)), np.asarray(is_second, dtype=int), 2, **options)


@pytest.fixture(scope="module")
def animals():
    rng = np.random.default_rng(0)
    kind = np.repeat(["mouse", "whale"], [300, 100])
    is_whale = kind == "whale"
    return pd.DataFrame(
        {
            "animal id": [f"A{number}" for number in range(400)],
            "kind": kind,
            "weight (kg)": np.where(is_whale, 90_000, 20_000) + rng.normal(0, 3000, 400),
            "noise": rng.normal(size=400),
        }
    )


def test_a_cluster_has_a_name_a_size_and_marks_in_the_users_units(animals):
    found = sw.cluster(mapped(animals, scale="standard"))
    table = found.describe()
    assert table.columns.tolist() == COLUMNS
    assert table.index.tolist() == list(found.names)
    whales = table.iloc[found.samples[-1]]
    assert whales["name"] == "whale, high weight"
    assert (whales["rows"], whales["share"], whales["separation"]) == (100, 0.25, "gap")
    own, rest = animals["weight (kg)"][300:].median(), animals["weight (kg)"][:300].median()
    assert whales["marks"] == (
        f"kind = whale: 100% against 0%; high weight (kg): {own:,.0f} against {rest:,.0f}"
    )


def test_columns_limit_what_is_revealed(animals):
    found = sw.cluster(mapped(animals, "kind", scale="standard"))
    assert sorted(found.describe(columns=[])["name"]) == ["high weight", "low weight"]
    assert "whale" in found.describe(columns=["kind"]).to_string()
    with pytest.raises(ValueError, match="Did you mean 'kind'"):
        found.describe(columns=["kinds"])


def test_a_category_that_trained_the_map_is_named_once(animals):
    table = sw.cluster(mapped(animals, scale="standard", categorical=["kind"])).describe(columns=[])
    assert sorted(table["name"]) == ["mouse, low weight", "whale, high weight"]


def test_numbered_classes_are_categories(animals):
    rows = animals[["weight (kg)"]].to_numpy()
    table = sw.cluster(mapped(rows, np.repeat([3, 7], [300, 100]))).describe()
    assert sorted(table["name"]) == ["label = 3, low x0", "label = 7, high x0"]


def test_gaps_valleys_and_slices_are_told_apart():
    rng = np.random.default_rng(0)
    centres = np.repeat([[0, 0], [4.2, 0], [0, 30], [40, 0]], 600, axis=0)
    widths = np.repeat([[1, 1], [1, 1], [1, 1], [1, 5]], 600, axis=0)
    mapping = mapped(centres + widths * rng.normal(size=centres.shape), shape=(20, 20))
    found = sw.cluster(mapping, k=5)
    table = found.describe()
    left, right, far, long = (np.bincount(part).argmax() for part in found.samples.reshape(4, -1))
    kinds = table["separation"].iloc[[left, right, far, long]]
    assert kinds.tolist() == ["valley", "valley", "gap", "slice"]
    assert table["neighbor"].iloc[left] == found.names[right]
    assert pd.isna(table["neighbor"].iloc[far])
    assert table["overlap"].iloc[far] == pytest.approx(0)
    assert 0 < table["overlap"].iloc[left] < table["overlap"].iloc[long]


@pytest.mark.parametrize("method", ["conn", "ward", "kmeans"])
def test_parts_of_noise_are_slices_with_names_of_their_own(method):
    table = sw.cluster(
        mapped(np.random.default_rng(0).normal(size=(1000, 3))), method, 6
    ).describe()
    assert set(table["separation"]) == {"slice"}
    assert table["name"].is_unique


def test_one_cluster_is_all_rows():
    table = sw.cluster(mapped(np.random.default_rng(0).normal(size=(300, 3)))).describe()
    assert table[["name", "rows", "separation", "marks"]].to_numpy().tolist() == [
        ["all rows", 300, "none", ""]
    ]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_is_described(iris_mapping, method):
    found = sw.cluster(iris_mapping, method)
    assert (
        found.describe()["rows"].tolist() == np.bincount(found.samples, minlength=found.k).tolist()
    )


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_hand_cuts_may_leave_units_out_and_clusters_empty(iris_mapping):
    units = np.where(iris_mapping.hits > 0, -1, 1)
    units[iris_mapping.bmu[:50]] = 0
    table = clustering_from_units(iris_mapping, units, "cuts", ["mine", "dead"]).describe()
    assert table.loc["mine", "name"].startswith("setosa, low petal")
    assert table["separation"].tolist() == ["gap", "none"]
    assert table.loc["dead", ["name", "rows"]].tolist() == ["cluster dead", 0]
    assert clustering_from_units(iris_mapping, units * 0 - 1, "cuts").describe().empty


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("rows", [np.ones((20, 2)), np.full((4, 2), np.nan), np.eye(2)])
def test_next_to_no_data_is_described(rows):
    mapping = sw.SOM((3, 3), random_state=0).fit(np.eye(2)).map(rows)
    assert sw.cluster(mapping, "ward", 2).describe()["rows"].sum() == mapping.mapped.sum()


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*/clustering.pickle")))
def test_a_released_pickle_is_described(path):
    found = pickle.loads(path.read_bytes())
    assert found.describe()["rows"].tolist() == np.bincount(found.samples).tolist()


def test_sizes_cover_all_rows_of_a_dask_sample(monkeypatch):
    array = pytest.importorskip("dask.array")
    monkeypatch.setattr("somwidgets.core.dask.sampled_mapping.SAMPLE_ROWS", 1000)
    rows = np.random.default_rng(0).normal(size=(20_000, 4))
    rows[:2000, 1] += 15
    mapping = mapped(array.from_array(rows, chunks=(5000, 4)), shape=(10, 10))
    table = sw.cluster(mapping).describe().sort_values("rows")
    assert len(mapping) == 1000
    assert table[["name", "rows"]].to_numpy().tolist() == [["high x1", 2000], ["low x1", 18_000]]


def test_a_marks_strength_is_the_kolmogorov_smirnov_distance():
    rng = np.random.default_rng(0)
    is_second = np.arange(400) >= 150
    values = rng.binomial(6, np.where(is_second, 0.7, 0.3))
    (low,), (high,) = marks_between(pd.DataFrame({"score": values}), is_second)
    expected = max((values[:150] <= at).mean() - (values[150:] <= at).mean() for at in range(7))
    assert (low.kind, high.kind) == ("low", "high")
    assert low.strength == pytest.approx(expected) == high.strength


def test_a_group_between_two_others_is_medium():
    values = np.arange(300.0) + 0.5
    marks = marks_between(pd.DataFrame({"size": values}), (values > 100) & (values < 200))
    assert [str(mark) for mark in marks[1]] == ["medium size: 150"]


def test_a_column_that_repeats_another_is_not_named(animals):
    twice = animals.assign(pounds=animals["weight (kg)"] * 2.2, is_big=animals["kind"].str.upper())
    assert len(marks_between(twice, animals["kind"] == "whale")[1]) == 2


def test_rows_with_no_value_are_not_called_low():
    rng = np.random.default_rng(0)
    is_second = np.arange(400) >= 300
    speed = np.where(is_second, np.nan, rng.normal(150, 30, 400))
    marks = marks_between(pd.DataFrame({"speed": speed, "x": rng.normal(size=400)}), is_second)
    assert [[mark.word for mark in own] for own in marks] == [[], ["missing speed"]]


def test_chance_marks_no_group():
    rng = np.random.default_rng(0)
    assert marks_between(pd.DataFrame(rng.normal(size=(60, 40))), np.arange(60) < 20) == [[], []]


def test_texts_are_marked_by_their_terms():
    rng = np.random.default_rng(0)
    topics = [["orbit", "rocket", "moon"], ["goal", "keeper", "league"]]
    texts = [" ".join([*rng.choice(topics[n % 2], 4), "today", "news"]) for n in range(200)]
    table = sw.cluster(
        sw.explore(pd.DataFrame({"body": texts}), text="body").mapping, k=2
    ).describe()
    assert {frozenset(name.split(", ")) for name in table["name"]} == set(map(frozenset, topics))


def test_embeddings_are_marked_by_the_terms_of_their_texts():
    texts = pd.DataFrame({"body": ["orbit rocket today", "goal keeper today"] * 50})
    embeddings = np.random.default_rng(0).normal(size=(100, 8)) + 9 * np.tile(
        np.eye(8)[:2], (50, 1)
    )
    mapping = sw.explore(embeddings, text=texts["body"]).mapping
    assert sorted(sw.cluster(mapping).describe()["name"]) == ["goal, keeper", "orbit, rocket"]


def test_sparse_rows_are_described_as_dense_ones_are(animals):
    rows, is_whale = animals[["weight (kg)", "noise"]].to_numpy(), animals["kind"] == "whale"
    dense = marks_between(rows, is_whale)
    assert dense[1][0].word == "high x0"
    assert marks_between(sparse.csr_array(rows), is_whale) == dense


def test_tiny_groups_far_apart_have_gaps():
    rows = np.random.default_rng(0).normal(size=(21, 3)) + 1000 * np.eye(3)[np.arange(21) % 3]
    assert sw.cluster(mapped(rows), k=3).describe()["separation"].tolist() == ["gap"] * 3


@pytest.mark.parametrize(
    ("first", "second", "text"),
    [
        ([100.1], [100.3, 100.4, 100.5], "high x: 100.4 against 100.1"),
        ([2011], [2020, 2021, 2022], "high x: 2021 against 2011"),
        ([1], [2], "x = 2: 100% against 0%"),
        ([1], [2e9, 3e9, 4e9], "high x: 3e9 against 1"),
        ([0], [0, 0, 0, 4, 6], "high x: mean 2 against 0"),
        (["often"], ["never"], "x = never: 100% against 0%"),
    ],
)
def test_a_mark_shows_how_the_two_sides_differ(first, second, text):
    frame = pd.DataFrame({"x": np.r_[np.resize(first, 100), np.resize(second, 100)], "y": 1.0})
    mark = marks_between(frame, np.arange(200) >= 100)[1][0]
    assert str(mark) == text
    assert text.startswith(mark.word)


def test_a_number_that_only_codes_a_level_is_not_said_beside_it():
    code = np.arange(300) % 3
    frame = pd.DataFrame(
        {"pclass": code + 1.0, "fare": np.where(code, 10, 80) + np.arange(300) % 7}
    )
    frame["class"] = np.array(["First", "Second", "Third"])[code]
    marks = marks_between(frame, code == 0)[1]
    assert [mark.column for mark in marks] == ["class", "fare"]


def test_terms_that_are_there_by_chance_do_not_join_one_that_marks_a_group():
    present = np.random.default_rng(0).random((600, 500)) < 0.01
    present[:, 5] = is_second = np.arange(600) < 100
    marks = marks_between(sparse.csr_array(present.astype(float)), is_second)[1]
    assert [mark.column for mark in marks] == ["x5"]


@pytest.mark.parametrize(
    ("groups", "strength", "name"),
    [(13, 0.95, "Wren 0"), (12, 0.95, "Wren 0, low mass"), (13, 0.7, "Wren 0, low mass")],
)
def test_among_many_groups_a_defining_category_is_the_whole_name(groups, strength, name):
    light = Mark("mass", "low", 0.6, 1, 2)
    marks = [[Mark("bird", "category", strength, 1, 0, f"Wren {n}"), light] for n in range(groups)]
    assert short_names(marks)[0] == name


@pytest.mark.parametrize("repeats", [1, 30], ids=["one row", "rows of one country"])
def test_a_measurement_that_only_one_level_has_still_marks_it(repeats):
    frame = pd.DataFrame({"income": [90.0, 12, 31, 25, 18], "land": list("NPQRS")})
    frame = frame.loc[np.repeat(range(5), [repeats, 30, 30, 30, 30])].reset_index(drop=True)
    marks = marks_between(frame, frame["land"] == "N")[1]
    assert {mark.column for mark in marks} == {"land", "income"}


def test_a_weaker_term_that_chance_cannot_give_stays_beside_a_perfect_one():
    rng, is_second = np.random.default_rng(0), np.arange(3000) < 1000
    present = rng.random((3000, 500)) < 0.01
    present[:, 5], present[:, 6] = is_second, rng.random(3000) < np.where(is_second, 0.3, 0.1)
    marks = marks_between(sparse.csr_array(present.astype(float)), is_second)[1]
    assert [mark.column for mark in marks] == ["x5", "x6"]


def test_a_name_has_one_band_at_most_and_none_beside_its_class():
    def names(*given):
        return sw.cluster(mapped(*given), k=3).describe()["name"]

    kind, crops = np.arange(300) % 3, np.array(["Maize", "Wheat", "Barley"])
    values = np.random.default_rng(0).normal(size=(300, 9)) + 5 * np.eye(3).repeat(3, 1)[kind]
    bands = pd.DataFrame(values).add_prefix("band ")
    assert names(bands).str.fullmatch(r"high band \d").all()
    assert set(names(bands, crops[kind])) == set(crops)
    markers = pd.DataFrame(values, columns=[f"CD{n}" for n in (3, 4, 8, 14, 16, 19, 20, 45, 56)])
    assert names(markers).str.fullmatch(r"high CD\d+, high CD\d+").all()


def test_a_band_still_tells_two_groups_of_one_class_apart():
    maize = Mark("crop", "category", 0.6, 1, 0.4, "Maize")
    marks = [[maize, Mark(band, "high", 0.5, 2, 1)] for band in ("b1", "b7")]
    assert short_names(marks, numbered=["b1", "b7"]) == ["Maize, high b1", "Maize, high b7"]
