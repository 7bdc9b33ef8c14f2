"""Every notebook runs, and what the course tells a student is what the student will see."""

import re
from pathlib import Path
from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient
from scipy.sparse.csgraph import connected_components
from sklearn.metrics import adjusted_rand_score

import somwidgets as sw
from somwidgets.widgets.view import View

pytestmark = pytest.mark.slow

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = sorted(p for p in FOLDER.rglob("*.ipynb") if ".ipynb_checkpoints" not in p.parts)
every_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def sources(path, kind):
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def code_in_answers(path):
    answers = re.findall(r"<details>.*?</details>", "\n".join(sources(path, "markdown")), re.S)
    return re.findall(r"```python\n(.*?)```", "\n".join(answers), re.S)


@every_notebook
def test_a_notebook_is_stored_without_outputs(path):
    notebook = nbformat.read(path, 4)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        assert not cell.get("outputs")
        assert cell.get("execution_count") is None


@every_notebook
def test_a_notebooks_links_lead_to_files(path):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", "\n".join(sources(path, "markdown")))
    assert [target for target in targets if not (path.parent / target).exists()] == []


@every_notebook
def test_a_notebook_and_its_answers_run_without_a_warning(path, tmp_path):
    notebook = nbformat.read(path, 4)
    notebook.cells += map(nbformat.v4.new_code_cell, code_in_answers(path))
    resources = {"metadata": {"path": tmp_path}}
    NotebookClient(notebook, resources=resources, store_widget_state=False).execute()
    printed = [out.get("text", "") for cell in notebook.cells for out in cell.get("outputs", [])]
    assert [text for text in printed if "Warning" in text] == []


@pytest.fixture
def variables_of(tmp_path, monkeypatch):
    """Runs a notebook's code here, and gives its variables."""
    monkeypatch.chdir(tmp_path)
    variables = {}

    def run(pattern):
        (path,) = FOLDER.glob(f"{pattern}.ipynb")
        exec("\n".join(sources(path, "code")), variables)
        return SimpleNamespace(**variables)

    yield run
    for value in variables.values():
        if isinstance(value, View):
            value.close()


def at_frame(player, frame):
    player.frame = frame % player.n_frames
    return player.mapping


def n_violations(mapping):
    return sw.violations(mapping)["links"].groupby("reach").sum()


def test_the_conn_notebook_finds_all_twenty_classes_by_hand_and_by_itself(variables_of):
    notebook = variables_of("conn")
    for way in ("by hand", "CONN"):
        assert notebook.judge(notebook.results[way], notebook.twenty.labels)["classes found"] == 20
    assert sw.violations(notebook.eleven)["links"].xs("weak", level="strength").sum() == 0
    by_rank = notebook.topology.violations["links"].groupby("strength").sum()
    assert by_rank["weak"] > by_rank["strong"]


def test_the_fields_notebook_shows_opposite_anomalies_and_keeps_the_projection(
    variables_of, capsys
):
    tongue = variables_of("fields").four.som.prototypes().sel(lat=0, lon=232).values
    assert tongue.min() < -1 < 1 < tongue.max()
    assert tongue.argmin() + tongue.argmax() == 3
    assert capsys.readouterr().out.startswith("True")


def test_lesson_1_the_net_clumps_then_unfolds_or_twists(variables_of):
    lesson = variables_of("course/1-*")
    spreads = [at_frame(lesson.steps, frame).som.codebook_.std(axis=0) for frame in (0, 10)]
    assert (spreads[1] < spreads[0] / 2).all()

    before, after = at_frame(lesson.batch, 0), at_frame(lesson.batch, 1)
    assert before.topographic_error > 0.9 > 0.05 > after.topographic_error
    assert after.quantization_error > before.quantization_error

    twisted = lesson.twisted
    assert n_violations(twisted.mapping)["global"] > 10
    twisted.start_radius = 5
    assert n_violations(twisted.mapping).sum() == 0
    close_fit = twisted.mapping.quantization_error
    twisted.end_radius = 3
    assert round(twisted.mapping.quantization_error / close_fit) == 3
    twisted.end_radius, twisted.start_radius, twisted.start = 0.5, 1, "pca"
    assert n_violations(twisted.mapping).sum() == 0


def test_lesson_2_cultivars_keep_apart_only_when_scaled(variables_of):
    lesson = variables_of("course/2-*")
    wine, m = lesson.wine, lesson.m

    def mixed_units(mapping):
        return ((pd.crosstab(mapping.bmu, wine["cultivar"]) > 0).sum(axis=1) > 1).sum()

    assert mixed_units(m) <= 6
    assert mixed_units(sw.SOM((8, 10), random_state=0).fit(wine).map(wine)) > 15
    planes = pd.DataFrame(m.som.codebook_, columns=m.som.feature_names_in_).corr()["flavanoids"]
    assert planes["total_phenols"] > 0.9
    assert planes["nonflavanoid_phenols"] < -0.5
    assert set(wine["cultivar"][wine["proline"] > 1000]) == {"cultivar 1"}
    telling = sw.explain(m, wine["cultivar"] == "cultivar 3")["effect_size"]
    telling = telling[telling.index.isin(wine.columns)][:3]
    assert set(telling[telling < 0].index) == {"od280/od315_of_diluted_wines", "flavanoids", "hue"}
    ward = pd.crosstab(sw.cluster(m, "ward", k=3).samples, wine["cultivar"])
    assert ward.max(axis=1).sum() > 0.87 * len(wine)


def test_lesson_3_has_sixteen_centres_and_then_four(variables_of):
    lesson = variables_of("course/3-*")

    def centres(sigma, kernel="gaussian", mapping=lesson.m):
        return sw.cluster(mapping, "flow", sigma=sigma, kernel=kernel).k

    def longest(mapping):
        return np.linalg.norm(sw.gradient_field(mapping, 1.5), axis=1).max()

    assert [centres(1.5), centres(6), centres(6, "linear")] == [16, 4, 16]
    assert centres(0.5) > 16
    assert centres(1.5, mapping=lesson.no_clusters) > 8
    assert longest(lesson.m) > 3 * longest(lesson.no_clusters)
    along = np.abs(sw.gradient_field(lesson.m, 6, features=["x"])).mean(axis=0)
    assert along.max() > 5 * along.min()


def test_lesson_4_only_conn_parts_the_rings_and_the_clouds_part_at_the_neck(variables_of):
    lesson = variables_of("course/4-*")
    rings, labels = lesson.rings, lesson.chain["label"]
    pieces = connected_components(sw.conn(rings))[1][rings.bmu]
    assert (labels.groupby(pieces).nunique() == 1).all()
    for method, is_right in (("conn", True), ("ward", False), ("kmeans", False)):
        score = adjusted_rand_score(labels, sw.cluster(rings, method, k=2).samples)
        assert score == 1 if is_right else score < 0.5

    def cut(share):
        lesson.cut.cuts = [{"weakest": int(share * sw.conn(lesson.clouds).nnz / 2)}]
        return lesson.cut.clusters

    assert [cut(share).k for share in (0.1, 0.3, 0.4)] == [1, 2, 2]
    assert adjusted_rand_score(lesson.side, cut(0.3).samples) > 0.9
    assert cut(0.55).k > 4


def test_lesson_5_related_texts_lie_close_but_not_all(variables_of):
    lesson = variables_of("course/5-*")
    m, docs = lesson.sky.mapping, lesson.docs
    grid = m.som.grid_
    assert 80 < np.count_nonzero(lesson.rings.hits) < 130
    assert (grid.steps(*m.bmu[lesson.pairs.T]) <= 1).mean() > 0.5
    matches = docs["text"].str.contains("bessel", case=False)
    assert (docs["module"][matches] == "special").mean() > 0.5
    function, bessel_filter = (docs["name"] == name for name in ("special.jvp", "signal.bessel"))
    assert grid.steps(m.bmu[function], m.bmu[bessel_filter]) > 3


def test_lesson_6_finds_two_clusters_and_writes_its_files(variables_of, capsys):
    lesson = variables_of("course/6-*")
    assert "Left out: id" in capsys.readouterr().out
    assert lesson.m.mapped.all()
    other = sw.explore(lesson.table, labels="species", shape=(6, 12), lattice="hex").mapping
    for clusters in (lesson.clusters, sw.cluster(other)):
        assert clusters.k == 2
        assert adjusted_rand_score(lesson.table["species"] == "setosa", clusters.samples) > 0.9
    lesson.view.new_rows = lesson.table.head(1).assign(**{"sepal length (cm)": 20})
    assert lesson.view.new_rows_frame["fits_badly"].all()
    written = {path.suffix for path in Path("output").iterdir()}
    assert written == {".csv", ".som", ".pdf", ".html"}


def test_lesson_7_tells_real_differences_from_chance(variables_of):
    lesson = variables_of("course/7-*")
    exec("\n".join(code_in_answers(FOLDER / "course" / "7-ask-the-map.ipynb")), vars(lesson))
    m, errors = lesson.m, lesson.errors
    assert (sw.compare(m, "diagnosis").loc["benign", "q"] <= 0.05).sum() > 24
    assert sw.compare(m, lesson.shuffled)["q"].min() > 0.05
    assert (lesson.few.count(), round(lesson.accuracy, 1)) == (29, 0.9)
    assert lesson.model.classes_[1] == "malignant"
    assert (lesson.by_unit.corr()["malignant"][["mean", "deviation"]] > 0.6).all()
    assert lesson.fooled["p"] > 50
    assert lesson.fooled["q"] <= 7
    assert lesson.mistakes[True] > 3 * lesson.mistakes[False]
    held_out = errors["quantization_error"]
    assert held_out[864] > 0.95 * held_out[384]
    assert 0.4 < lesson.maps.query("units == 864")["empty_share"].mean() < 0.6
    ratios = errors["on_all_rows"] / held_out
    assert ratios[6] > 0.9
    assert ratios[864] < 0.75
