import csv
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets import commands
from somwidgets.cli import main
from tests.export.report_files import ReportFile

PROJECT = Path(__file__).parents[1]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, iris, iris_mapping):
    """Runs a command line in a folder with iris.csv and iris.som."""
    monkeypatch.chdir(tmp_path)
    iris.to_csv("iris.csv", index=False)
    iris_mapping.som.save("iris.som")

    def run(line, *more, status=0):
        try:
            code = main([*line.split(), *more])
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed

    return run


def test_train_saves_the_map_that_python_would_train(run, iris):
    printed = run(
        "train iris.csv -o new.som --shape 4x6 --lattice hex --toroid --seed 3 --epochs 5"
    )
    som = sw.SOM((4, 6), "hex", True, scale="standard", epochs=5, random_state=3).fit(iris)
    np.testing.assert_allclose(sw.load("new.som").codebook_, som.codebook_)
    assert sw.load("new.som").grid_ == som.grid_
    assert printed.out.startswith("Wrote new.som: 150 rows on 4x6 units")
    assert "Left out: species" in printed.err


def test_map_writes_each_rows_unit_position_error_and_cluster(run, iris_mapping):
    run("map iris.som iris.csv -o rows.csv --labels species --clusters ward -k 3")
    rows, expected = pd.read_csv("rows.csv"), iris_mapping.to_frame()
    assert list(rows) == ["unit", "row", "col", "x", "y", "error", "cluster", "label"]
    pd.testing.assert_frame_equal(rows.drop(columns="cluster"), expected, check_dtype=False)
    assert rows["cluster"].tolist() == sw.cluster(iris_mapping, "ward", 3).samples.tolist()


def test_new_rows_can_take_the_clusters_of_the_training_rows(run, iris, iris_mapping):
    new = iris.iloc[[0, 140, 1], ::-1].copy()
    new.iloc[2, 1:] = np.nan
    new.to_csv("new.csv", index=False)
    run("map iris.som new.csv -o rows.csv --clusters-from iris.csv -k 2")
    rows, known = pd.read_csv("rows.csv"), sw.cluster(iris_mapping, k=2).samples
    assert rows["cluster"].tolist() == [known[0], known[140], -1]
    assert rows["unit"].tolist() == [*iris_mapping.bmu[[0, 140]], -1]


def test_the_csv_holds_no_formula(run, iris):
    texts = ["=1+1", "+a", "-a", "@a", "a;=1+1", "Zoë"]
    iris.head(6).assign(**{"=name": texts, "x": -1.5}).to_csv("new.csv", index=False)
    run("map iris.som new.csv -o rows.csv --keep =name,x")
    written = Path("rows.csv").read_text(encoding="utf-8")
    assert written.startswith("\ufeff")
    assert '"a;=1+1"' in written
    lines = list(csv.reader(written[1:].splitlines()))
    assert lines[0][:3] == ["'=name", "x (data)", "unit"]
    assert [line[0] for line in lines[1:]] == [*(f"'{text}" for text in texts[:4]), *texts[4:]]
    assert lines[1][1] == "-1.5"


def test_report_shows_an_existing_map_with_the_chosen_columns(run, iris_mapping):
    run("report iris.csv --map iris.som --labels species --columns species -o a.html --title Hi")
    file = ReportFile(Path("a.html"))
    np.testing.assert_array_equal(file.feed_data("_map")[0]["bmu"], iris_mapping.bmu)
    assert list(file.columns()) == ["species"]
    assert "<h1>Hi</h1>" in file.html
    run("report iris.csv --shape 2x2 --labels species --no-columns -o a.html")
    assert "setosa" not in ReportFile(Path("a.html")).everything


def test_report_takes_texts_and_images(run):
    pd.DataFrame({"body": ["red apple pie", "blue ocean wave"] * 10}).to_csv("t.csv", index=False)
    run("report t.csv --text body --shape 2x3 --views sky -o a.html")
    file = ReportFile(Path("a.html"))
    assert [panel["view"] for panel in file.views[0]["traits"]["panels"]] == ["sky"]
    assert "tf-idf weights of 6 terms" in file.words
    np.save("cube.npy", np.random.default_rng(0).random((6, 7, 4)))
    run("report cube.npy --shape 2x2 -o a.html")
    assert ReportFile(Path("a.html")).feed_data("_image")[0]["shape"] == [6, 7]


def test_categories_scales_and_weights_reach_the_map_and_new_rows(run, iris):
    table = iris.set_axis(["a", "b", "c", "d", "species"], axis=1).assign(n=np.arange(150) % 3)
    table.to_csv("all.csv", index=False)
    options = "--categorical species --scale a=log,b=none --feature-weights c=2 --sample-weight n"
    assert "species (category)" in run(f"train all.csv -o a.som {options}").err
    given = {"scale": {"a": "log", "b": None}, "feature_weights": {"c": 2}}
    som = sw.SOM(categorical=["species"], random_state=0, **given).fit(table, sample_weight="n")
    np.testing.assert_allclose(sw.load("a.som").codebook_, som.codebook_)
    new = table[::10].assign(species=["unseen", "setosa", None] * 5).drop(columns="n")
    new.to_csv("new.csv", index=False)
    run("map a.som new.csv -o rows.csv")
    assert pd.read_csv("rows.csv")["unit"].tolist() == som.predict(new).tolist()


def test_new_texts_are_placed_by_the_words_that_the_map_knows(run):
    texts = ["red fox runs", "grey fox sleeps", "blue whale swims", "grey whale dives"] * 3
    pd.DataFrame({"body": texts}).to_csv("old.csv", index=False)
    new = ["A whale swims, blue and huge", "nothing known here", texts[0]]
    pd.DataFrame({"body": new}).to_csv("new.csv", index=False)
    run("train old.csv --text body --shape 2x2 -o a.som")
    run("map a.som new.csv -o rows.csv")
    known = sw.load("a.som").predict(texts)
    assert len(set(known)) == 4
    assert pd.read_csv("rows.csv")["unit"].tolist() == [known[2], -1, known[0]]


def test_advice_names_options(run):
    rng = np.random.default_rng(0)
    columns = {"mass": rng.lognormal(0, 2, 200), "zone": rng.integers(4, size=200)}
    pd.DataFrame(columns | {"pet": ["cat", "dog"] * 100}).to_csv("a.csv", index=False)
    said = run("train a.csv -o a.som").err
    for option in ('--categorical="auto"', "--scale mass=log", "--categorical zone"):
        assert option in said


@pytest.mark.parametrize(
    ("name", "options", "feature"),
    [
        ("titanic", "--labels survived --categorical auto", "sex = female"),
        ("planets", "--labels method --scale log", "orbital_period"),
    ],
)
def test_a_public_table_goes_from_file_to_report_to_new_rows(run, data_dir, name, options, feature):
    table = pd.read_csv(data_dir / "tables" / f"{name}.csv")
    new = table[::10]
    table.drop(new.index).to_csv("old.csv", index=False)
    new.to_csv("new.csv", index=False)
    run(f"train old.csv -o map.som {options}")
    run("report old.csv --map map.som --views planes -o map.html")
    run("map map.som new.csv --clusters-from old.csv -o rows.csv")
    assert feature in ReportFile(Path("map.html")).feed_data("_planes")[0]["names"]
    rows, som = pd.read_csv("rows.csv"), sw.load("map.som")
    assert rows["unit"].tolist() == som.predict(new).tolist()
    assert rows["error"].mean() < 1.5 * -som.score(table.drop(new.index))


def test_nodata_may_be_negative_with_an_exponent(run, iris):
    iris.assign(x=[-3.4e38, *range(149)]).to_csv("gaps.csv", index=False)
    assert "warning" not in run("train gaps.csv -o a.som --nodata -3.4e38").err


def test_the_reading_options_reach_the_reader(run):
    lines = ["Größe|b", *(f"1,{row}00|{row * row % 7}" for row in range(9))]
    Path("odd.csv").write_text("\n".join(lines), encoding="cp850")
    run("train odd.csv -o a.som --sep | --decimal , --encoding cp850 --header true --scale none")
    som = sw.load("a.som")
    assert list(som.feature_names_in_) == ["Größe", "b"]
    assert 1 <= som.codebook_[:, 0].min() < som.codebook_[:, 0].max() < 2


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "required: COMMAND"),
        ("train iris.csv", 2, "-o"),
        ("train iris.csv -o a.som --shape big", 2, "such as 20x30"),
        ("train none.csv -o a.som", 1, "none.csv: No such file"),
        ("train iris.csv -o a.txt", 1, "must end in .som"),
        ("train iris.csv -o no/a.som", 1, "no folder no"),
        ("train words.csv -o a.som", 1, "with --features, or for texts pass --text."),
        ("report iris.csv -o a.html --labels specie", 1, "Did you mean 'species'"),
        ("report iris.csv -o a.html --map iris.som --seed 1", 1, "--seed is for a new map"),
        ("map iris.csv iris.csv -o a.csv", 1, "must end in .som"),
        ("map iris.som iris.csv -o a.xlsx", 1, "written as CSV"),
        ("map iris.som iris.csv -o a.csv --keep nothing", 1, "no column 'nothing'"),
        ("map iris.som iris.csv -o ./iris.csv", 1, "is an input"),
        ("map iris.som iris.csv -o link.csv", 1, "is an input"),
        ("map iris.som iris.csv -o iris.som", 1, "is an input"),
        ("examples iris.csv", 1, "iris.csv"),
    ],
)
def test_an_error_is_one_line_and_changes_no_file(run, line, status, message):
    Path("words.csv").write_text("a,b\nred,cat\nblue,dog\n")
    os.link("iris.csv", "link.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    printed = run(line, status=status)
    (error,) = [line for line in printed.err.splitlines() if not line.startswith("Using ")]
    assert error.startswith("somwidgets: error: ")
    assert message in error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_progress_is_shown_only_on_a_terminal(run, monkeypatch):
    assert "Training" not in run("train iris.csv -o a.som").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Training" in run("train iris.csv -o a.som").err


def test_a_warning_is_one_line(run):
    assert "somwidgets: warning: a.cod: .cod cannot hold" in run("train iris.csv -o a.cod").err


def test_an_interruption_leaves_the_old_file(run, monkeypatch):
    def interrupted(table, file, **_):
        file.write(b"half")
        raise KeyboardInterrupt

    Path("rows.csv").write_text("old")
    monkeypatch.setattr(commands.pd.DataFrame, "to_csv", interrupted)
    run("map iris.som iris.csv -o rows.csv", status=130)
    assert Path("rows.csv").read_text() == "old"


def test_examples_are_copied_but_never_over_an_edited_one(run):
    run("examples mine")
    tour, dashboard = Path("mine/tour.ipynb"), Path("mine/dashboard.ipynb")
    assert tour.read_bytes() == (PROJECT / "notebooks" / "tour.ipynb").read_bytes()
    tour.write_text("my work")
    dashboard.unlink()
    assert "Copied 1 file" in run("examples mine").out
    assert tour.read_text() == "my work"
    assert dashboard.exists()


@pytest.mark.parametrize("command", ["report", "train", "map", "examples"])
def test_each_command_has_help(run, command):
    assert f"usage: somwidgets {command}" in run(f"{command} --help").out


@pytest.mark.slow
def test_a_wheel_has_the_command_and_the_notebooks(tmp_path):
    from hatchling.builders.wheel import WheelBuilder

    (wheel,) = WheelBuilder(str(PROJECT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path)
    (entries,) = tmp_path.glob("*.dist-info/entry_points.txt")
    assert "somwidgets = somwidgets.cli:main" in entries.read_text()
    (tmp_path / "somwidgets" / "notebooks" / "only-here.ipynb").touch()
    command = [sys.executable, "-m", "somwidgets", "examples", "copied"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    copied = {path.name for path in (tmp_path / "copied").iterdir()}
    assert copied >= {"tour.ipynb", "dashboard.ipynb", "only-here.ipynb"}
