"""Every input is read once, by one reader, whoever asks."""

from dataclasses import replace

import dask.dataframe as dd
import ipywidgets
import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets.cli import main
from somwidgets.data import door
from somwidgets.data.door import InputKind, describe
from somwidgets.data.features import Features
from somwidgets.data.inputs.arrays import read_array
from somwidgets.data.layouts import ImageLayout, Layout
from somwidgets.data.request import Request

ROWS = np.random.default_rng(0).normal(size=(40, 2))
TABLE = pd.DataFrame({"id": range(40), "a": ROWS[:, 0], "b": ROWS[:, 1], "kind": ["x", "y"] * 20})


@pytest.fixture(autouse=True)
def _close_widgets():
    yield
    ipywidgets.Widget.close_all()


@pytest.fixture
def reads(monkeypatch):
    """The data that each call of a reader is given."""
    given = []

    def counting(kind):
        return replace(kind, read=lambda data, ask: given.append(data) or kind.read(data, ask))

    monkeypatch.setattr(door, "INPUT_KINDS", [counting(kind) for kind in door.INPUT_KINDS])
    monkeypatch.setattr(door, "read_array", counting(InputKind(None, read_array)).read)
    return given


@pytest.mark.parametrize(
    "data",
    [TABLE, dd.from_pandas(TABLE, 2), ROWS, ROWS.reshape(5, 8, 2), ["red fox", "blue fox"] * 5],
    ids=["frame", "Dask", "array", "image", "texts"],
)
def test_explore_reads_its_data_once(reads, data):
    sw.explore(data, shape=(2, 3))
    assert len(reads) == 1


def test_the_command_line_reads_its_data_once(reads, tmp_path):
    TABLE.to_csv(tmp_path / "a.csv", index=False)
    assert main(["train", str(tmp_path / "a.csv"), "-o", str(tmp_path / "a.som")]) == 0
    assert len(reads) == 1


@pytest.mark.parametrize("data", [TABLE, dd.from_pandas(TABLE, 2)], ids=["frame", "Dask"])
def test_only_an_automatic_request_leaves_columns_out(data):
    chosen = describe(data, Request(labels="kind", automatic=True))
    assert (chosen.features, chosen.left_out) == (Features.named("ab"), {"id": "id"})
    assert chosen.remark() == "Using 2 features: a, b. Left out: id (id)."
    plain = describe(data, Request(labels="kind"))
    assert (plain.features.names, plain.remark()) == (("id", "a", "b"), "")


@pytest.mark.parametrize(
    ("data", "kind", "layout", "training"),
    [
        (ROWS, "number", Layout(), {"scale": "standard"}),
        (ROWS.reshape(5, 8, 2), "band", ImageLayout(5, 8), {"scale": None}),
        (["red", "fox"], "term", Layout(), {"metric": "cosine"}),
    ],
)
def test_a_description_says_what_the_rows_are(data, kind, layout, training):
    found = describe(data, Request(automatic=True))
    assert (found.features.kinds, found.layout) == ((kind, kind), layout)
    assert found.usual_training() == training


def test_a_new_kind_of_input_needs_only_a_reader(monkeypatch):
    class Readings:
        values = ROWS

    def read(data, request):
        return replace(read_array(data.values, request), features=Features.named(["wind", "rain"]))

    kind = InputKind(lambda data, request: isinstance(data, Readings), read)
    monkeypatch.setattr(door, "INPUT_KINDS", [*door.INPUT_KINDS, kind])
    som = sw.SOM((2, 3)).fit(Readings()).partial_fit(Readings())
    assert som.predict(Readings()).tolist() == som.map(ROWS).bmu.tolist()
    explorer = sw.explore(Readings(), TABLE["kind"], color_by="rain", selection=[3])
    assert list(explorer.mapping.som.feature_names_in_) == ["wind", "rain"]
    assert explorer.selected.tolist() == ROWS[[3]].tolist()
    swapped = sw.SOM((2, 3)).fit(pd.DataFrame(ROWS, columns=["rain", "wind"]))
    with pytest.raises(ValueError, match="would take 'wind' for 'rain'"):
        swapped.predict(Readings())


def test_a_column_under_another_name_is_never_taken_in_silence():
    table = pd.DataFrame(ROWS, columns=["wind", "rain"])
    som, renamed = sw.SOM((2, 3)).fit(table), table.rename(columns={"wind": "Wind"})
    with pytest.warns(UserWarning, match="'Wind' for 'wind'"):
        assert sw.explore(renamed, som=som).mapping.bmu.tolist() == som.predict(table).tolist()
    with pytest.raises(ValueError, match="'rain' for 'wind'"):
        sw.explore(renamed[["rain", "Wind"]], som=som)


def test_many_columns_with_a_stray_word_give_one_warning():
    table = pd.DataFrame(ROWS).assign(**{f"v{n}": [*map(str, range(39)), "x"] for n in range(9)})
    with pytest.warns(UserWarning, match="'v0'.*spoil 8 more.*missing=") as warnings:
        describe(table, Request(automatic=True))
    assert len(warnings) == 1
