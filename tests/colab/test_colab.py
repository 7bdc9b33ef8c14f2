"""The package with Colab's versions of its libraries. `make colab` sets COLAB_PYTHON."""

import os
import re
import secrets
import subprocess
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.lab import (
    TIMEOUT_MS,
    chromium,
    drag,
    eventually,
    free_port,
    pixels,
    server,
    wait_for_change,
    wait_until_painted,
)
from tests.browser.test_charts import drag_line
from tests.test_notebooks import every_notebook

ROOT = Path(__file__).parents[2]
PYTHON = os.path.abspath(os.environ["COLAB_PYTHON"])
FIRST_EXAMPLE = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
RUN = """async (code) => {
    const cell = Jupyter.notebook.insert_cell_at_bottom("code");
    cell.set_text(code);
    const done = new Promise((resolve) => Jupyter.notebook.events.on(
        "finished_iopub.Kernel", (_, { msg_id }) => msg_id === cell.last_msg_id && resolve()));
    cell.execute();
    await done;
    return cell.output_area.outputs;
}"""


class ClassicNotebook:
    def __init__(self, page):
        self.page, self.errors = page, []
        page.wait_for_function("window.Jupyter?.notebook?.kernel?.widget_manager")
        page.on("pageerror", lambda error: self.errors.append(error.stack))

    def run(self, code):
        """Adds a cell, runs it, and returns it."""
        self.outputs = self.page.evaluate(RUN, code)
        assert [one["traceback"] for one in self.outputs if "traceback" in one] == []
        return self.page.locator(".cell").nth(self.page.locator(".cell").count() - 1)

    def wait_for(self, expression):
        def is_true():
            self.run(f"bool({expression})")
            self.page.evaluate("void Jupyter.notebook.delete_cell(Jupyter.notebook.ncells() - 1)")
            return self.outputs[-1]["data"]["text/plain"] == "True"

        eventually(is_true, expression)


@pytest.fixture(scope="module")
def nb(tmp_path_factory):
    folder, port, token = tmp_path_factory.mktemp("colab"), free_port(), secrets.token_hex(16)
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(metadata=kernel), folder / "a.ipynb")
    command = ["notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command.append(f"--NotebookApp.token={token}")
    with chromium() as browser, server(command, folder, port, PYTHON) as url:
        page = browser.new_page(viewport={"width": 1300, "height": 1400})
        page.set_default_timeout(TIMEOUT_MS)
        page.goto(f"{url}/notebooks/a.ipynb?token={token}")
        notebook = ClassicNotebook(page)
        notebook.run("import somwidgets as sw\nm = sw.explore(sw.datasets.iris()).mapping")
        yield notebook
    # ipywidgets 7 throws this as it removes any widget that was closed.
    assert [error for error in notebook.errors if "at AnyView.remove" not in error] == []


def test_the_kernel_has_colabs_versions(nb):
    pins = re.findall(r"^(\S+)==(\S+)", (ROOT / "tests/colab/versions.txt").read_text(), re.M)
    nb.run(
        f"from importlib.metadata import version\nassert all(version(n) == v for n, v in {pins})"
    )


def test_the_readme_draws_and_answers_in_both_directions(nb):
    cell = nb.run(FIRST_EXAMPLE)
    wait_until_painted(cell)
    assert cell.locator("canvas").count() == 4
    # On a busy machine a progress bar comes first.
    assert any("image/png" in one.get("data", ()) for one in nb.outputs)
    assert not [one for one in nb.outputs if one.get("name") == "stderr"]
    field = cell.locator("[data-view=gradient_field] canvas")
    before = pixels(field)
    nb.run("explorer.kernel = 'bubble'")
    wait_for_change(field, before)
    cell.locator("button[name=lasso]").first.click()
    drag(field, (0.1, 0.1), (0.5, 0.1), (0.5, 0.9), (0.1, 0.9))
    nb.wait_for("0 < len(explorer.selected) < 178")
    nb.run("sw.Report.summary(explorer).save('wine.html')")


def test_a_control_gets_a_feed_or_an_error_from_python(nb):
    cell = nb.run("view = sw.HeatmapView(m)\nview")
    wait_until_painted(cell)
    before = pixels(cell.locator("canvas"))
    cell.locator("select[name=background]").select_option("hits")
    wait_for_change(cell.locator("canvas"), before)
    nb.wait_for("view.background == 'hits'")
    nb.run("view.set_state({'height': 3})")
    expect(cell).to_contain_text("height must be", timeout=TIMEOUT_MS)


def test_a_chart_drives_a_view(nb):
    nb.run("view = sw.HeatmapView(m, cluster_method='ward', k=2)")
    chart = nb.run("sw.charts.dendrogram(view)").locator(".sw-chart")
    chart.locator(".curve").first.wait_for(state="attached")
    drag_line(chart, y=0.85)
    nb.wait_for("view.k > 2")


def test_a_view_comes_in_pieces_and_is_shown_as_text_once_closed(nb):
    cell = nb.run(
        "from unittest.mock import patch\n"
        "with patch('somwidgets.widgets.state.pieces.MOST_BYTES', 500):\n"
        "    view = sw.SkyView(m)\n"
        "view"
    )
    wait_until_painted(cell)
    expect(nb.run("view.close()\nview")).to_contain_text("<SkyView of 150 rows")


@every_notebook
def test_a_notebook_runs_without_a_warning(path, tmp_path):
    copy = tmp_path / path.name
    copy.write_bytes(path.read_bytes())
    command = [PYTHON, "-m", "nbconvert", "--execute", "--inplace", "--to=notebook", copy]
    command.append("--ExecutePreprocessor.store_widget_state=False")
    # The kernel is the `python` on PATH.
    environment = os.environ | {"PATH": f"{Path(PYTHON).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if path.name == "fields.ipynb":  # It needs an extra, and this environment has none.
        assert "in a new cell, then start again" in done.stderr
        return
    assert done.returncode == 0, done.stderr
    outputs = [one for cell in nbformat.read(copy, 4).cells for one in cell.get("outputs", [])]
    assert [one["text"] for one in outputs if "Warning" in one.get("text", "")] == []
