import time

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from minisom import MiniSom
from scipy import sparse

import somwidgets as sw
from tests.widgets.page import feed, unpack

RNG = np.random.default_rng(0)
ROWS = RNG.normal(size=(40, 3))
TEXTS = ["red fox runs", "red panda sleeps", "", "grey fox runs", None, "grey seal sleeps"] * 4


def features_of(explorer):
    return explorer.mapping.feature_names


def use_every_column(explorer):
    """Colour by each column, and read a selection and a row."""
    setup = unpack(explorer._setup)
    for explorer.color_by in setup["columns"]:
        sent = feed(explorer, "colors")
        assert len(sent.get("codes", sent.get("shares"))) == len(explorer.mapping)
    for explorer.size_by in setup["measurements"]:
        assert len(feed(explorer, "sizes")["shares"]) == len(explorer.mapping)
    explorer.selection, explorer.opened, explorer.search = [0], 0, "a"
    assert feed(explorer, "item")["rows"][0] == 0
    return setup["columns"]


def test_a_table_is_standardised_without_its_labels_and_ids(iris, capsys):
    frame = iris.assign(id=range(150), code=np.repeat([1, 2, 3], 50))
    explorer = sw.explore(frame, labels="code")
    assert isinstance(explorer, sw.Explorer)
    assert [panel["view"] for panel in explorer.panels] == [
        "gradient_field",
        "border_lines",
        "conn",
        "sky",
    ]
    assert features_of(explorer) == list(iris.columns[:4])
    assert explorer.mapping.som.scale == "standard"
    assert capsys.readouterr().out == (
        f"Using 4 features: {', '.join(iris.columns[:4])}. Left out: species (category), id (id). "
        'To use the categories too, pass categorical="auto".\n'
    )


def test_labels_taken_from_a_column_are_not_trained_on_but_derived_ones_leave_it_in():
    frame = pd.DataFrame({"a": ROWS[:, 0], "b": ROWS[:, 1], "code": [1, 5] * 20})
    for labels in (frame["code"], frame["code"].to_numpy(), frame[["code"]], [1, 5] * 20):
        assert features_of(sw.explore(frame, labels, shape=(2, 2))) == ["a", "b"]
    assert features_of(sw.explore(frame, frame["a"] > 0, shape=(2, 2))) == ["a", "b", "code"]


def test_columns_and_records_are_tables():
    for data in ({"a": [1.5, 2.5], "b": [3.5, 1.5]}, [{"a": 1.5, "b": 3.5}, {"a": 2.5, "b": 1.5}]):
        assert features_of(sw.explore(data)) == ["a", "b"]


def test_given_texts_do_not_replace_a_column_named_text():
    explorer = sw.explore(pd.DataFrame({"text": ROWS[:24, 0]}), text=TEXTS, features=["text"])
    assert use_every_column(explorer) == ["text"]
    assert feed(explorer, "table")["text"] == "text (given)"


def test_options_go_to_the_map_or_the_explorer_and_the_result_repeats():
    first, second = (sw.explore(ROWS, shape=(2, 3), lattice="hex", sigma=2) for _ in range(2))
    assert (first.mapping.som.grid_, first.sigma) == (sw.Grid((2, 3), "hex"), 2)
    np.testing.assert_array_equal(first.mapping.som.codebook_, second.mapping.som.codebook_)


@pytest.mark.parametrize(
    ("path", "options", "rows", "features"),
    [
        ("som_pak/phonetic.dat", {"labels": "label"}, 1962, 20),
        ("som_pak/iris.data", {"labels": "label"}, 150, 4),
        ("som_pak/gaps/data.dat", {}, 600, 12),
        ("som_pak/vehicle/test.dat", {}, 292, 18),
        ("somlib/iris/iris.vec", {}, 150, 4),
        ("somlib/chainlink/chainlink.vec", {}, 1000, 3),
        ("somlib/10clusters/10clusters.vec", {}, 850, 10),
        ("esom/Atom.lrn", {}, 800, 3),
        ("esom/Chainlink.lrn", {}, 1000, 3),
        ("esom/Hepta.lrn", {}, 212, 3),
        ("esom/Lsun.lrn", {}, 400, 2),
        ("salinas/SalinasA_corrected.mat", {}, 83 * 86, 204),
        ("tables/penguins_raw.csv", {"labels": "Species"}, 344, 6),
        ("tables/democracy_index.csv", {"labels": "category"}, 167, 6),
        ("tables/horse-colic.csv", {}, 300, 28),
    ],
)
@pytest.mark.filterwarnings("ignore:Column 'rank' is left out")
def test_public_files_are_explored_by_path(data_dir, path, options, rows, features):
    explorer = sw.explore(data_dir / path, shape=(5, 6), **options)
    assert (len(feed(explorer, "map")["bmu"]), len(features_of(explorer))) == (rows, features)
    if features < 100:
        use_every_column(explorer)


def test_newsgroup_posts_are_explored_with_their_threads(data_dir):
    posts = sw.read_data(data_dir / "newsgroups.jsonl.gz").iloc[:600]
    threads = {"parent": "reply_to", "id": "id"}
    explorer = sw.explore(posts, "group", text="body", shape=(4, 5), constellations=threads)
    linked = posts.iloc[np.array(explorer.constellations)[0]]
    assert set(linked["reply_to"]) & set(linked["id"])
    assert feed(explorer, "table")["text"] == "body"


@pytest.mark.parametrize(
    ("data", "som"),
    [
        ("som_pak/vehicle/test.dat", "som_pak/vehicle/map.cod"),
        ("som_pak/gaps/data.dat", "som_pak/gaps/map.cod"),
        ("somlib/iris/iris.vec", "somlib/iris/iris.wgt.gz"),
        ("esom/Hepta.lrn", "esom/Hepta.wts"),
    ],
)
def test_another_programs_map_is_shown_as_it_is(data_dir, data, som):
    mapping = sw.explore(data_dir / data, som=data_dir / som, panels=["conn", "sky"]).mapping
    loaded = sw.load(data_dir / som)
    np.testing.assert_array_equal(mapping.som.codebook_, loaded.codebook_)
    np.testing.assert_array_equal(mapping.bmu, loaded.predict(sw.read_data(data_dir / data)))


def test_a_given_map_is_never_rescaled_or_retrained(iris, tmp_path):
    rows = iris.iloc[:, :4].to_numpy()
    mini = MiniSom(3, 4, 4, random_seed=0)
    mini.train(rows, 200)
    som = sw.SOM.from_model(mini)
    som.save(tmp_path / "map.som")
    winners = np.linalg.norm(rows[:, None] - som.codebook_, axis=2).argmin(axis=1)
    for given in (mini, som, tmp_path / "map.som", str(tmp_path / "map.som")):
        mapping = sw.explore(iris, "species", som=given).mapping
        np.testing.assert_array_equal(mapping.som.codebook_, som.codebook_)
        np.testing.assert_array_equal(mapping.bmu, winners)


def test_an_untrained_som_is_trained_as_it_is_set_up_and_stays_untrained():
    som = sw.SOM((2, 3), toroid=True)
    trained = sw.explore(ROWS, som=som).mapping.som
    assert (trained.grid_.toroid, trained.scale, hasattr(som, "codebook_")) == (True, None, False)


def awkward_frame():
    gap = np.arange(40) % 7 == 1
    return pd.DataFrame(
        {
            0: ROWS[:, 0],
            1: pd.Series(ROWS[:, 1], dtype="Float64").mask(gap),
            "count": pd.Series(RNG.integers(50, size=40), dtype="Int64").mask(gap),
            "flag": ROWS[:, 2] > 0,
            "maybe": pd.Series(ROWS[:, 1] > 0, dtype="boolean").mask(gap),
            "arrow": pd.Series(ROWS[:, 2], dtype="double[pyarrow]").mask(gap),
            "grade": pd.Categorical(["low", "high"] * 20, ["low", "unused", "high"], ordered=True),
            "band": pd.cut(ROWS[:, 0], 3),
            "day": pd.Series(pd.date_range("2020-01-01", periods=40)).mask(gap),
            "zoned": pd.date_range("2020-01-01", periods=40, tz="Europe/Vienna"),
            "wait": pd.to_timedelta(np.arange(40), unit="h"),
            "month": pd.period_range("2020-01", periods=40, freq="M"),
            "mixed": [1, "a", None, (1, 2), b"b"] * 8,
            "lists": [[1], [2, 3], [], {"a": 1}] * 10,
            "word": pd.Series(["a", "🌌"] * 20, dtype=object).mask(gap),
            "user_id": np.arange(40, dtype=np.uint64) + 2**63,
            "nothing": np.nan,
            "wave": ROWS[:, 0] * 1j,
        }
    ).set_axis(pd.MultiIndex.from_product([["x", "y"], range(20)]))


@pytest.mark.filterwarnings("error")
def test_every_kind_of_column_can_be_read_and_coloured_by():
    explorer = sw.explore(awkward_frame())
    assert features_of(explorer) == ["0", "1", "count", "flag", "maybe", "arrow"]
    assert use_every_column(explorer) == ["index", *map(str, awkward_frame().columns)]
    ids = next(c for c in feed(explorer, "table")["columns"] if c["name"] == "user_id")
    assert ids["categories"][1] == str(2**63 + 1)


@pytest.mark.parametrize(
    "column", [0, "count", "maybe", "grade", "band", "day", "lists", "nothing"]
)
def test_every_kind_of_column_can_be_the_labels(column):
    explorer = sw.explore(awkward_frame(), labels=column, shape=(2, 3))
    assert explorer.color_by == str(column)
    assert str(column) not in features_of(explorer)


def test_a_column_with_infinity_can_lie_beside_the_features():
    frame = pd.DataFrame({"a": ROWS[:, 0], "ratio": [np.inf, 1.5] * 20})
    assert use_every_column(sw.explore(frame, features=["a"])) == ["a", "ratio"]


def test_a_polars_frame_gives_the_map_of_its_pandas_twin(iris):
    extra = {"day": pl.date(2020, 1, 1), "kind": pl.col("species").cast(pl.Categorical)}
    explorer = sw.explore(pl.from_pandas(iris).with_columns(**extra), "species")
    np.testing.assert_array_equal(explorer.mapping.bmu, sw.explore(iris, "species").mapping.bmu)
    assert use_every_column(explorer)[-2:] == ["day", "kind"]


@pytest.mark.parametrize(
    ("labels", "classes"),
    [
        (["b", "a"] * 20, ["a", "b"]),
        (["b", None, "a", np.nan] * 10, ["a", "b"]),
        ([10, 2] * 20, ["2", "10"]),
        (np.array([1.0, np.nan, 2.0, 2.0] * 10), ["1", "2"]),
        ([True, False] * 20, ["False", "True"]),
        ([1, "1a"] * 20, ["1", "1a"]),
        (pl.Series(["b", None] * 20), ["b"]),
        ([None] * 40, []),
        (ROWS[:, 0], None),
    ],
)
def test_labels_can_be_values(labels, classes):
    explorer = sw.explore(ROWS, labels, shape=(2, 3))
    sent = feed(explorer, "classes")
    assert (sent and sent["categories"]) == classes
    assert ("shares" in feed(explorer, "colors")) == (classes is None)
    if classes is not None:
        np.testing.assert_array_equal(sent["codes"] < 0, pd.isna(np.array(labels, dtype=object)))


@pytest.mark.parametrize(
    "data",
    [ROWS[:1], np.ones((9, 2)), ROWS[:2, :1], np.vstack([ROWS, np.full((3, 3), np.nan)])],
    ids=["one row", "equal rows", "two values", "empty rows"],
)
@pytest.mark.parametrize("kind", [np.asarray, pd.DataFrame])
@pytest.mark.filterwarnings("error")
def test_degenerate_tables_are_shown(kind, data):
    explorer = sw.explore(kind(data))
    assert feed(explorer, "map")["hits"].sum() == np.isfinite(data).any(axis=1).sum()
    use_every_column(explorer)


@pytest.mark.parametrize(
    "arguments",
    [{"data": TEXTS}, {"data": pd.DataFrame({"body": TEXTS, "n": range(24)}), "text": "body"}],
    ids=["list", "frame"],
)
def test_texts_are_mapped_by_their_terms(arguments):
    explorer = sw.explore(**arguments)
    assert explorer.mapping.som.metric == "cosine"
    assert "fox" in features_of(explorer)
    assert explorer.mapping.bmu[0] == explorer.mapping.bmu[6] != explorer.mapping.bmu[5]
    use_every_column(explorer)


@pytest.mark.parametrize(
    "arguments",
    [
        {"data": ROWS[:24], "text": TEXTS},
        {"data": TEXTS, "features": ROWS[:24]},
        {"data": pd.DataFrame({"text": TEXTS}), "text": "text", "features": ROWS[:24]},
    ],
    ids=["array", "list", "frame"],
)
def test_with_embeddings_the_texts_are_only_for_reading(arguments):
    explorer = sw.explore(**arguments)
    assert (explorer.mapping.som.metric, explorer.mapping.som.n_features_in_) == ("cosine", 3)
    assert feed(explorer, "table")["text"] == "text"


def test_a_sparse_matrix_stays_sparse():
    wide = sparse.random_array((50, 20_000), density=0.001, random_state=RNG, format="csr")
    explorer = sw.explore(wide, shape=(2, 3), selection=[0, 1])
    assert sparse.issparse(explorer.mapping.samples.matrix)
    assert len(feed(explorer, "explanation")["features"]) == 6


def test_a_cube_is_shown_as_an_image_without_its_masked_pixels(cube):
    mask, holed = np.ones((6, 9), bool), cube.copy()
    mask[0], holed[1, 0] = False, -9999
    explorer = sw.explore(holed, np.tile(np.arange(9) // 3, (6, 1)), mask=mask, nodata=-9999)
    assert "image" in [panel["view"] for panel in explorer.panels]
    assert np.flatnonzero(explorer.mapping.bmu < 0).tolist() == [*range(10)]
    assert (feed(explorer, "image")["shape"], explorer.mapping.som.scale) == ([6, 9], None)


def test_dask_data_is_explored(iris):
    frame = iris.assign(id=range(150), dose=np.repeat([0.5, 1.5, 2.5], 50))
    explorer = sw.explore(dd.from_pandas(frame, npartitions=3), "species", epochs=2)
    assert features_of(explorer) == [*iris.columns[:4], "dose"]
    use_every_column(explorer)
    explorer = sw.explore(da.from_array(ROWS, chunks=(15, 3)), features=[0, 2], epochs=2)
    assert explorer.mapping.som.n_features_in_ == 2


def test_a_dask_cube_is_treated_as_any_cube(cube):
    holed = cube.copy()
    holed[0, 0] = -9999
    mapping = sw.explore(da.from_array(holed, chunks=(2, 9, 4)), nodata=-9999, epochs=2).mapping
    assert (np.flatnonzero(mapping.bmu < 0).tolist(), mapping.som.scale) == ([0], None)


def test_a_mapping_is_shown_as_it_is(iris_mapping):
    assert sw.explore(iris_mapping).mapping is iris_mapping
    with pytest.raises(ValueError, match="labels"):
        sw.explore(iris_mapping, labels="petal length (cm)")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": ROWS[:0]}, "no rows"),
        ({"data": []}, "no rows|shape"),
        ({"data": pd.DataFrame({"a": []})}, "no rows"),
        ({"data": pd.DataFrame({"a": ["x", "y"]})}, "no numeric column.*text="),
        ({"data": pd.DataFrame({"a": [1.5, np.inf]})}, "'a'.*row 1|row 1.*'a'"),
        ({"data": np.full((3, 2), np.nan)}, "values|missing"),
        ({"data": ["", ""]}, "text|word|term"),
        ({"data": ROWS, "labels": [1, 2]}, "2 labels for 40 rows"),
        ({"data": ROWS, "labels": "species"}, "not a table"),
        ({"data": pd.DataFrame(ROWS, columns=["ab", "cd", "ef"]), "labels": "abc"}, "mean 'ab'"),
        ({"data": pd.DataFrame(ROWS), "features": ["z"]}, "no column 'z'"),
        ({"data": pd.DataFrame(ROWS), "features": []}, "at least one"),
        ({"data": pd.DataFrame(ROWS), "text": "z"}, "no column 'z'"),
        ({"data": TEXTS, "features": ROWS}, "40 rows.*24"),
        ({"data": ROWS, "text": TEXTS}, "24 texts for 40 rows"),
        ({"data": ROWS, "shape": (0, 3)}, "shape"),
        ({"data": ROWS, "kernel": "hat"}, "kernel"),
        ({"data": ROWS, "som": sw.SOM.from_codebook(np.eye(2)[None])}, "2 features"),
        ({"data": ROWS, "som": sw.SOM(), "shape": (2, 2)}, "a map was given"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        sw.explore(**arguments)


def test_an_unknown_argument_is_a_type_error():
    with pytest.raises(TypeError, match=r"no argument 'lattise'.*'lattice'"):
        sw.explore(ROWS, lattise="hex")


def test_one_bar_names_the_steps_and_only_fills(iris, progress_bars):
    sw.explore(iris, shape=(4, 4))
    (bar,) = progress_bars
    steps = [title for title in bar.shares if title != "Reading"]
    assert steps[:3] == ["Training", "Mapping", "Views"]
    assert {"Groups", "Stars", "Gradient field"} < set(steps)
    shares = [share for title in steps[:2] for share in bar.shares[title]]
    assert shares == sorted(shares)
    assert 0.1 <= shares[0] < shares[-1] < bar.n < 1
    assert bar.is_closed


def test_a_step_that_reports_nothing_gets_the_bar_too(progress_bars, monkeypatch):
    def read_until_there_is_a_bar(*_):
        deadline = time.monotonic() + 30
        while not (progress_bars and progress_bars[0].shares) and time.monotonic() < deadline:
            time.sleep(0.01)
        raise KeyboardInterrupt

    monkeypatch.setattr("somwidgets.automatic.describe", read_until_there_is_a_bar)
    with pytest.raises(KeyboardInterrupt):
        sw.explore([[1, 2], [3, 4]])
    assert [(list(bar.shares), bar.is_closed) for bar in progress_bars] == [(["Reading"], True)]


def test_no_bar_is_shown_unless_it_is_wanted(iris, progress_bars):
    mapping = sw.explore(iris, shape=(4, 4), progress=False).mapping
    sw.explore(mapping)
    sw.explore(iris, som=mapping.som)
    assert progress_bars == []
