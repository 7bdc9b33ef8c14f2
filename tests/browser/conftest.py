import pytest

from tests.browser.lab import chromium, jupyter


@pytest.fixture(scope="session")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="session")
def lab(browser, tmp_path_factory):
    with jupyter(browser, tmp_path_factory.mktemp("lab")) as started:
        yield started
