"""A saved notebook shows the view's picture wherever the view itself cannot be."""

import io

import nbformat
import numpy as np
import pytest
from nbconvert import HTMLExporter, MarkdownExporter
from PIL import Image
from playwright.sync_api import expect

from tests.browser.lab import TIMEOUT_MS, Notebook, eventually, wait_until_painted

VIEW = """
import numpy as np, somwidgets as sw
data = np.random.default_rng(0).normal(size=(200, 3))
view = sw.SkyView(sw.SOM((6, 8), random_state=0).fit(data).map(data))
view
"""


def shown(page):
    """How many live views, stand-ins and plain images can be seen."""
    kinds = (".sw-root", ".sw-static-picture", ".jp-OutputArea img")
    return tuple(page.locator(f"{kind}:visible").count() for kind in kinds)


def dark_share(element):
    picture = np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("L"))
    return (picture < 80).mean()


def reload(notebook):
    return Notebook(notebook.page, notebook.page.url)


@pytest.fixture(scope="module")
def history(lab):
    """What a user sees at each stage of a notebook's life, and the file that was saved."""
    seen = {}
    with lab.notebook() as notebook:
        page = notebook.page
        output = notebook.run(VIEW)
        wait_until_painted(output.locator(".sw-root"))
        page.locator(".sw-static-picture").wait_for(state="attached")
        seen["live"] = shown(page)
        notebook.command("docmanager:save")
        name = page.evaluate("jupyterapp.shell.currentWidget.context.path")
        seen["file"] = nbformat.read(lab.folder / name, 4)

        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        notebook = reload(notebook)
        message = page.get_by_text("model not found")
        expect(message).to_be_attached(timeout=TIMEOUT_MS)
        page.locator(".sw-static-picture").wait_for(state="attached")
        seen["reopened"], seen["message"] = shown(page), message.is_visible()
        seen["sky"] = dark_share(page.locator(".sw-static-picture"))

        notebook.command("notebook:run-all-cells")
        wait_until_painted(page.locator(".sw-root"))
        seen["run again"] = shown(page)
        notebook.value("view.close()")
        page.locator(".sw-root").wait_for(state="detached")
        seen["closed"] = shown(page)
    return seen


def test_a_live_view_hides_its_picture(history):
    assert history["live"] == history["run again"] == (1, 0, 0)


def test_a_reopened_notebook_shows_the_picture_instead_of_an_error(history):
    assert history["reopened"] == (0, 1, 0)
    assert not history["message"]
    assert history["sky"] > 0.5


def test_a_closed_view_leaves_no_picture(history):
    assert history["closed"] == (0, 0, 0)


def test_an_untrusted_notebook_shows_one_picture(history, lab, tmp_path):
    content = nbformat.from_dict(history["file"])
    content.cells.append(nbformat.v4.new_markdown_cell("Changed by someone else."))
    for cell in content.cells:
        cell.metadata.pop("trusted", None)
    nbformat.write(content, tmp_path / "foreign.ipynb")
    with lab.notebook(tmp_path / "foreign.ipynb") as notebook:
        eventually(lambda: shown(notebook.page) == (0, 0, 1), "one picture")
        assert "content:" not in notebook.page.locator(".jp-Notebook").inner_text()


def test_nbconvert_shows_one_picture(history, browser):
    page = browser.new_page()
    try:
        page.route("**/*", lambda route: route.abort())
        page.set_content(HTMLExporter().from_notebook_node(history["file"])[0])
        assert shown(page) == (0, 0, 1)
        assert dark_share(page.locator(".jp-OutputArea img")) > 0.5
    finally:
        page.close()


def test_a_markdown_export_has_the_picture_and_no_markup(history):
    text, resources = MarkdownExporter().from_notebook_node(history["file"])
    assert len(resources["outputs"]) == text.count("![png]") == 1
    assert len(text) < len(VIEW) + 200
