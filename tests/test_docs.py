import ast
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import somwidgets as sw
from somwidgets.widgets.reference import describe_setting
from tests.fixtures.recipes import RECIPES
from tools import reference
from tools.docs_site import build

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return build.examples(page.read_text(encoding="utf-8"))


# The site's test runs the gallery.
WITH_EXAMPLES = [page for page in PAGES if examples(page) and page.name != "gallery.md"]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
@pytest.mark.slow
def test_every_example_runs(page, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    code = examples(page)
    if page.name in RECIPES:
        code.append(textwrap.dedent(RECIPES[page.name](tmp_path, np.random.default_rng(0))))
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(code)], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    if page.parent.name in ("start", "recipes"):
        assert "Warning" not in done.stderr


@pytest.mark.slow
def test_a_map_from_r_keeps_its_winners_and_its_lattice(tmp_path, monkeypatch):
    def run_r(code):
        return subprocess.run(["Rscript", "-"], input=code, text=True, capture_output=True)

    if not shutil.which("Rscript") or run_r("library(kohonen)").returncode:
        pytest.skip("Needs R with kohonen.")
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs/recipes/kohonen.md"
    done = run_r(
        'names(iris)[1] <- "Sepal length"\n'
        + re.search(r"```r\n(.*?)```", page.read_text(encoding="utf-8"), re.S)[1]
        + 'write(model$unit.classif, "winners", 1)\n'
        + 'write(unit.distances(model$grid), "distances", 35)\n'
    )
    assert done.returncode == 0, done.stderr
    found = {}
    exec(examples(page)[0], found)
    assert list(sw.read_data("scaled.csv"))[:4] == list(found["codes"])
    assert list(found["unit_classif"]) == list(np.loadtxt("winners"))
    units = np.arange(35)
    distances = found["som"].grid_.distances(units[:, None], units)
    np.testing.assert_allclose(distances, np.loadtxt("distances"), atol=1e-5)


FOLLOWED = [PAGES[0], *(one for one in PAGES if one.parent.name in ("start", "recipes", "guides"))]


@pytest.mark.parametrize("page", FOLLOWED, ids=lambda page: page.name)
def test_no_result_is_lost_in_the_middle_of_a_cell(page):
    """A notebook shows only a cell's last line, so the others must assign or act."""
    acts = re.compile(r"\.(save|to_csv|to_netcdf|to_raster|train|link|add|text)\(")
    lines = [line for code in examples(page) for line in ast.parse(code).body[:-1]]
    values = [ast.unparse(line) for line in lines if isinstance(line, ast.Expr)]
    assert [value for value in values if not acts.search(value)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_on_a_git_host(page):
    text = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in readme] == []


def test_the_reference_is_fresh_and_covers_every_public_name():
    written = reference.PAGE.read_text(encoding="utf-8")
    assert written == reference.page(), "Run: make reference"
    for prefix, module in (("sw", sw), ("sw.charts", sw.charts), ("sw.datasets", sw.datasets)):
        for name in module.__all__:
            assert re.search(rf"^##+ `{prefix}\.{name}`", written, re.M), name


def test_no_entry_of_the_reference_is_blank():
    page = reference.page()
    assert re.findall(r"^(###+ .*)\n\n(?:```[^`]*```\n\n)?#", page, re.M) == []
    bare = re.findall(r"^- \*.*\*$", page, re.M)
    assert [line for line in bare if "as for" not in line] == []


@pytest.mark.parametrize("view", [sw.SkyView, sw.Explorer, sw.TrainingPlayer])
def test_every_setting_has_a_plain_type_and_its_default(view):
    for name in view.class_trait_names(setting=True):
        if name[0] != "_":
            kind, meaning = describe_setting(view, name)
            assert re.fullmatch(r"[\w ,()]+", kind.partition(", default")[0]), name
            assert "object at" not in kind, f"Say in words what {name} is by default."
            assert f"**`{name}`**" in reference.PAGE.read_text(encoding="utf-8")
            assert meaning, name


def test_the_defaults_in_the_reference_are_those_of_a_new_view(iris):
    view = sw.ConnView(sw.SOM((4, 5)).fit(iris).map(iris, "species"))
    stated = dict(re.findall(r"^(\w+) : .*, default (.*)", sw.ConnView.__doc__, re.M))
    assert {"pull", "cluster_method", "camera"} <= stated.keys()
    assert {name: getattr(view, name) for name in stated} == {
        name: ast.literal_eval(value) for name, value in stated.items()
    }
