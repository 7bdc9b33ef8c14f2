import pytest
from playwright.sync_api import expect

from tests.browser.lab import chromium, jupyter

expect.set_options(timeout=30_000)

SETUP = """
import gc, os, time, weakref
import ipywidgets, numpy as np, pandas as pd
import somwidgets as sw

iris = sw.datasets.iris()
m = sw.SOM((6, 11), scale="standard", random_state=0).fit(iris).map(iris, "species")
"""


@pytest.fixture(scope="session")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def lab(browser, tmp_path_factory):
    with jupyter(browser, tmp_path_factory.mktemp("lab")) as started:
        yield started


@pytest.fixture(scope="session")
def _running_notebook(lab):
    with lab.notebook() as notebook:
        notebook.run(SETUP)
        yield notebook


@pytest.fixture
def nb(_running_notebook):
    """An empty notebook whose kernel has run SETUP. A console error fails the test."""
    notebook = _running_notebook
    notebook.clear()
    notebook.errors.clear()
    yield notebook
    notebook.page.mouse.up()
    notebook.page.mouse.move(0, 0)
    notebook.clear()
    notebook.value("ipywidgets.Widget.close_all()")
    assert notebook.errors == []
