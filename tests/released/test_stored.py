"""What a release stored opens whole. The .som file's own checks are in tests/io."""

import json
import pickle

import ipywidgets
import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from tests.released.record import FIXTURES, answers, cut_clusters, table

PICKLES = sorted(FIXTURES.glob("*/*.pickle"))


def unpickled(path):
    if int(pd.__version__.partition(".")[0]) < 3:
        pytest.skip("It holds frames of pandas 3, which no earlier pandas reads.")
    return pickle.loads(path.read_bytes())


@pytest.fixture(autouse=True)
def _close_widgets():
    yield
    ipywidgets.Widget.close_all()


def named(path):
    return f"{path.parent.name}/{path.stem}"


def recorded(path):
    return json.loads(path.with_name("answers.json").read_text())[path.stem]


def assert_holds(new, old, where):
    """A later release may have more to say, such as new parameters."""
    if isinstance(old, dict):
        for key in old:
            assert_holds(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, where)
    else:
        assert new == (pytest.approx(old, nan_ok=True) if isinstance(old, float) else old), where


@pytest.mark.parametrize("path", PICKLES, ids=named)
def test_a_pickle_gives_its_recorded_answers_also_when_stored_again(path):
    item = unpickled(path)
    assert_holds(answers(item), recorded(path), path.stem)
    assert_holds(answers(pickle.loads(pickle.dumps(item))), recorded(path), path.stem)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*/som*.pickle")), ids=named)
def test_a_pickled_map_trains_on_and_saves(path, tmp_path):
    som = unpickled(path)
    som.save(tmp_path / "map.som")
    assert sw.load(tmp_path / "map.som").predict(table()).tolist() == recorded(path)["units"]
    som.partial_fit(table()[:20])
    assert som.history_["rows"].tolist() == [80]
    assert som.fit(table()).codebook_.shape == (12, 3)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*/som_streamed.pickle")), ids=named)
def test_a_pickled_stream_is_still_learning_its_scaling(path):
    """Only the stream's own state can do that: a map that lost it would keep its scaling."""
    som, far = unpickled(path), table()[["a", "b", "c"]] * 100
    assert np.abs(som.partial_fit(far).codebook_).max() <= 1


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*/mapping*.pickle")), ids=named)
def test_a_pickled_mapping_opens_in_the_explorer(path, tmp_path):
    explorer = sw.explore(unpickled(path))
    assert ("image" in [panel["view"] for panel in explorer.panels]) == ("image" in path.stem)
    explorer.save(tmp_path / "report.html")
    assert ("tf-idf" in (tmp_path / "report.html").read_text("utf-8")) == ("texts" in path.stem)


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("*/answers.json")), ids=named)
def test_cuts_pasted_for_a_stored_map_give_the_same_groups(path):
    assert cut_clusters() == json.loads(path.read_text())["cuts"]


def test_each_release_has_its_fixtures():
    kinds = {"som", "som_streamed", "mapping", "clustering"}
    assert kinds <= {path.stem for path in PICKLES if path.parent.name == "ceca33b"}
