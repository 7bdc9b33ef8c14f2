"""The views in the notebook hosts other than JupyterLab."""

import io
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import nbformat
import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.lab import (
    TIMEOUT_MS,
    console_errors,
    drag,
    eventually,
    free_port,
    jupyter,
    pixels,
    server,
    wait_for_change,
    wait_until_painted,
)

DASHBOARD = Path(__file__).parents[3] / "notebooks" / "dashboard.ipynb"
EXPLORE = "sw.explore(sw.datasets.iris(), labels='species', shape=(6, 11))"
MARIMO_APP = f"""
import marimo

app = marimo.App(width="full")


@app.cell
def _():
    import marimo as mo
    import somwidgets as sw

    explorer = {EXPLORE}
    view = mo.ui.anywidget(explorer)
    view
    return explorer, mo, sw, view


@app.cell
def _(mo, view):
    mo.md(f"Python has {{len(view.selected)}} rows, sigma {{view.sigma:g}}, {{view.kernel}}.")


@app.cell
def _(explorer, mo):
    mo.ui.button(label="Choose", on_click=lambda _: setattr(explorer, "selection", [0, 9, 149]))


@app.cell
def _(explorer, sw):
    sw.HeatmapView(explorer.mapping)
"""


@contextmanager
def local_page(browser, address):
    """A page that can reach ``address`` and nothing else."""
    context = browser.new_context(viewport={"width": 1200, "height": 1600})
    context.set_default_timeout(TIMEOUT_MS)
    context.route(lambda url: not url.startswith(address), lambda route: route.abort())
    try:
        page = context.new_page()
        page.goto(address)
        yield page
    finally:
        context.close()


def shows(locator, text):
    expect(locator).to_contain_text(text, timeout=TIMEOUT_MS)


def move_sigma(view):
    canvas = view.locator("canvas").first
    before = pixels(canvas)
    view.locator("input[name=sigma]").first.fill("2.5")
    wait_for_change(canvas, before)


def select_with_a_box(view):
    """Returns how many rows that selects, by the view's own count."""
    view.locator("button[name=box]").click()
    drag(view.locator("canvas").first, (0.05, 0.05), (0.45, 0.9))
    return int(eventually(view.locator(".sw-inspector .sw-title").first.text_content).split()[0])


def test_notebook_7_draws_and_answers_a_slider(browser, tmp_path):
    with jupyter(browser, tmp_path, app="notebook") as host, host.notebook() as notebook:
        view = notebook.show(f"import somwidgets as sw\nview = {EXPLORE}\nview")
        move_sigma(view)
        notebook.wait_for("view.sigma == 2.5")
        notebook.wait_for(f"len(view.selection) == {select_with_a_box(view)} > 0")
        assert notebook.errors == []


def test_voila_serves_the_dashboard(browser, tmp_path):
    shutil.copy(DASHBOARD, tmp_path)
    port = free_port()
    command = ["voila", DASHBOARD.name, "--no-browser", "--Voila.ip=127.0.0.1", f"--port={port}"]
    with server(command, tmp_path, port) as address, local_page(browser, address) as page:
        view = page.locator(".sw-root")
        wait_until_painted(view)
        errors = console_errors(page)
        move_sigma(view)

        before = pixels(view.locator("canvas").last)
        page.get_by_label("Select", exact=True).select_option("cultivar 1")
        shows(page.locator("body"), "59 of 178 wines selected")
        wait_for_change(view.locator("canvas").last, before)

        view.locator("button[name=box]").click()
        drag(view.locator("canvas").first, (0.002, 0.002), (0.998, 0.998))
        shows(page.locator("body"), "178 of 178 wines selected")
        assert errors == []


def test_marimo_reruns_the_cells_that_read_a_view(browser, tmp_path, monkeypatch):
    monkeypatch.setenv("MARIMO_SKIP_UPDATE_CHECK", "1")
    (tmp_path / "app.py").write_text(MARIMO_APP)
    port = free_port()
    command = ["marimo", "run", "app.py", "--headless", "--host=127.0.0.1", f"--port={port}"]
    with server(command, tmp_path, port) as address, local_page(browser, address) as page:
        view, body = page.locator(".sw-root").first, page.locator("body")
        shows(body, "Python has 0 rows, sigma 1, gaussian.")
        wait_until_painted(view)
        errors = console_errors(page)
        move_sigma(view)
        shows(body, "sigma 2.5")

        # Only Python can work out another kernel's field.
        before = pixels(view.locator("canvas").first)
        view.locator("button[name=settings]").first.click()
        view.locator("select[name=kernel]").first.select_option("linear")
        shows(body, "linear.")
        wait_for_change(view.locator("canvas").first, before)

        rows = select_with_a_box(view)
        assert rows > 3
        shows(body, f"Python has {rows} rows")
        page.get_by_role("button", name="Choose", exact=True).click()
        shows(view.locator(".sw-inspector .sw-title").first, "3 rows (2%)")

        # A view that is not wrapped is live too.
        wait_until_painted(page.locator(".sw-root").nth(1))
        assert errors == []


def test_nbconvert_shows_a_picture_with_no_network(browser, tmp_path):
    cell = nbformat.v4.new_code_cell(f"import somwidgets as sw\n{EXPLORE}")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "map.ipynb")
    command = [sys.executable, "-m", "nbconvert", "--to=html", "--execute", "map.ipynb"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    with local_page(browser, (tmp_path / "map.html").as_uri()) as page:
        (picture,) = page.locator(".jp-OutputArea").get_by_role("img").all()
        shown = Image.open(io.BytesIO(picture.screenshot())).convert("L")
        assert shown.width > 400
        # The sky is one of four panels.
        assert 0.08 < (np.asarray(shown) < 80).mean() < 0.4
