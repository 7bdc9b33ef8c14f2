import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import somwidgets as sw

VERSION_1 = Path(__file__).parents[1] / "released" / "fixtures" / "version1.som"


def rewritten(target, document=None, source=VERSION_1, **members):
    """The fixture with some keys of map.json, or whole arrays, replaced."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "map.json":
                content = json.dumps(json.loads(content) | (document or {}))
            elif name[:-4] in members:
                buffer = io.BytesIO()
                np.save(buffer, members[name[:-4]])
                content = buffer.getvalue()
            new.writestr(name, content)
    return target


def test_the_version_1_fixture_still_gives_its_recorded_results():
    som = sw.load(VERSION_1)
    rows = np.array([[10, 200, -3], [8.5, 260, -2.9], [11.5, 120, np.nan], [11, 280, -3.15]])
    assert som.grid_ == sw.Grid((4, 5), "hex", True, "even")
    assert list(som.feature_names_in_) == ["length", "mass (g)", "δ"]
    assert (som.scale, som.radius, som.random_state, len(som.history_)) == (
        "standard",
        (2, 0.5),
        3,
        6,
    )
    assert som.predict(rows).tolist() == [10, 13, 6, 9]
    assert som.codebook_[7].tolist() == [
        -0.08809667739430936,
        -0.9541217522199676,
        -0.22271468923760418,
    ]
    assert som.score(rows) == pytest.approx(-1.1507044349637903)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"shape": (4, 3), "lattice": "hex", "toroid": True, "shifted_rows": "even"},
        {"scale": "range", "metric": "cosine", "radius": (3, 0.7), "kernel": "bubble"},
        {"shape": (1, 5), "scale": "standard", "epochs": np.int64(3), "n_jobs": 1},
    ],
)
def test_a_saved_map_loads_to_identical_results(tmp_path, iris, options):
    som = sw.SOM(random_state=1, **options).fit(iris)
    som.save(tmp_path / "a.som")
    loaded = sw.load(tmp_path / "a.som")
    assert loaded.get_params() == som.get_params()
    assert loaded.grid_ == som.grid_
    pd.testing.assert_frame_equal(loaded.history_, som.history_, check_exact=True)
    shuffled = iris.iloc[:, ::-1]
    pd.testing.assert_frame_equal(
        loaded.map(shuffled).to_frame(), som.map(iris).to_frame(), check_exact=True
    )
    loaded.save(tmp_path / "b.som")
    assert (tmp_path / "a.som").read_bytes() == (tmp_path / "b.som").read_bytes()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_codebook_keeps_its_precision(tmp_path, dtype):
    som = sw.SOM((3, 3), random_state=0).fit(
        sparse.random_array((40, 9), density=0.4, random_state=0)
    )
    som.codebook_ = som.codebook_.astype(dtype)
    som.save(tmp_path / "a.som")
    np.testing.assert_array_equal(sw.load(tmp_path / "a.som").codebook_, som.codebook_, strict=True)


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState])
def test_a_random_generator_is_saved_with_its_state(tmp_path, iris, make):
    som = sw.SOM((2, 2), random_state=make(5)).fit(iris)
    som.save(tmp_path / "a.som")
    restored = sw.load(tmp_path / "a.som").random_state
    assert restored.random(3).tolist() == som.random_state.random(3).tolist()


def test_parameters_changed_after_training_do_not_change_the_saved_map(tmp_path, iris):
    som = sw.SOM((3, 4), random_state=0).fit(iris).set_params(shape=(9, 9), metric="cosine")
    som.save(tmp_path / "a.som")
    np.testing.assert_array_equal(sw.load(tmp_path / "a.som").predict(iris), som.predict(iris))


def test_a_newer_version_asks_for_an_upgrade(tmp_path):
    with pytest.raises(ValueError, match=r"version 4, from a newer somwidgets.*upgrade"):
        sw.load(rewritten(tmp_path / "a.som", {"version": 4, "grid": "anything"}))


@pytest.mark.parametrize(
    ("document", "members"),
    [
        ({"grid": {"shape": [10**9, 10**9]}}, {}),
        ({"grid": {"shape": [5, 5]}}, {}),
        ({"feature_names": ["a", "a", "b"]}, {}),
        ({"metric": "taxi"}, {}),
        ({"version": "1"}, {}),
        ({"parameters": {"random_state": {"state": {"bit_generator": "seed"}}}}, {}),
        ({}, {"codebook": np.full((20, 3), np.nan)}),
        ({}, {"divisor": np.zeros(3)}),
        ({}, {"offset": np.zeros(2)}),
    ],
)
def test_a_file_that_contradicts_itself_is_refused(tmp_path, document, members):
    with pytest.raises(ValueError, match=r"a\.som.*corrupt"):
        sw.load(rewritten(tmp_path / "a.som", document, **members))


def test_loading_never_unpickles(tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    (tmp_path / "b.som").write_bytes(pickle.dumps(Trap()))
    rewritten(tmp_path / "a.som", codebook=np.full((20, 3), Trap()))
    for name in ("a.som", "b.som"):
        with pytest.raises(ValueError, match=name):
            sw.load(tmp_path / name)
    assert not (tmp_path / "ran").exists()


@given(st.integers(0, VERSION_1.stat().st_size - 1))
def test_a_cut_file_is_refused(tmp_path, length):
    (tmp_path / "a.som").write_bytes(VERSION_1.read_bytes()[:length])
    with pytest.raises(ValueError, match=r"a\.som.*cut short"):
        sw.load(tmp_path / "a.som")


def test_a_changed_byte_never_changes_the_map_in_silence(tmp_path):
    original, path = sw.load(VERSION_1), tmp_path / "a.som"
    for at in range(0, VERSION_1.stat().st_size, 7):
        content = bytearray(VERSION_1.read_bytes())
        content[at] ^= 0x11
        path.write_bytes(content)
        try:
            loaded = sw.load(path)
        except ValueError:
            continue
        np.testing.assert_array_equal(loaded.codebook_, original.codebook_)
        np.testing.assert_array_equal(loaded.trained.space.offset, original.trained.space.offset)
        assert loaded.get_params() == original.get_params()


def mixed_table(n_rows=80):
    rng = np.random.default_rng(1)
    side = np.arange(n_rows) % 2
    return pd.DataFrame(
        {
            "mass": rng.lognormal(3 * side, 1),
            "kind": np.array(["żółw", "3"])[side],
            "score": rng.exponential(size=n_rows),
            "floor": rng.integers(3, size=n_rows),
        }
    )


def test_categories_scales_and_weights_are_saved(tmp_path):
    options = {"scale": {"mass": "log", 2: "rank"}, "feature_weights": {"kind": 2}}
    som = sw.SOM((3, 4), categorical=["kind", "floor"], **options).fit(mixed_table())
    som.save(tmp_path / "a.som")
    loaded = sw.load(tmp_path / "a.som")
    pd.testing.assert_frame_equal(loaded.prototypes(), som.prototypes())
    assert {name: loaded.get_params()[name] for name in options} == options
    new = mixed_table(200)
    np.testing.assert_array_equal(loaded.map(new).errors, som.map(new).errors)


def test_the_version_2_fixtures_still_give_their_recorded_results():
    som = sw.load(VERSION_1.with_name("version2.som"))
    new = {
        "mass": [1, 30, 5],
        "kind": ["żółw", "3", "new"],
        "score": [0.1, 2, 9],
        "floor": [0, 2, 1],
    }
    mapping = som.map(pd.DataFrame(new))
    assert mapping.bmu.tolist() == [9, 6, 3]
    np.testing.assert_allclose(mapping.errors, [0.507688, 1.384847, 0.905314], atol=1e-5)
    assert list(som.prototypes()["floor"].cat.categories) == [0, 1, 2]
    texts = sw.load(VERSION_1.with_name("version2_texts.som")).map(["fox fox red", "a grey whale"])
    np.testing.assert_allclose(texts.errors, [0.246305, 0.275439], atol=1e-5)


@pytest.mark.parametrize(
    "document",
    [
        {"log_columns": [99]},
        {"rank_columns": [0]},
        {"categories": []},
        {"categories": [{"name": "kind", "levels": [[1], 2], "pools": False}]},
        {"text": "body"},
    ],
    ids=str,
)
def test_a_version_2_file_that_contradicts_itself_is_refused(tmp_path, document):
    source = VERSION_1.with_name("version2.som")
    with pytest.raises(ValueError, match="corrupt"):
        sw.load(rewritten(tmp_path / "a.som", document, source))
