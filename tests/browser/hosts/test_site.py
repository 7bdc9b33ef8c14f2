"""The docs site, opened from disk."""

from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from tools.docs_site.build import GALLERY, ROOT, build


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build(folder)
    return folder


@pytest.fixture
def page(browser):
    """An error, or a request for anything but a file, fails the test."""
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("requestfailed", lambda request: faults.append(request.url))
    yield page
    assert faults == []
    page.close()


def broken_links(pages):
    """Those that lead to no file or to no anchor, and whatever is loaded from another host."""
    parsed = cache(lambda path: BeautifulSoup(path.read_text("utf-8"), "html.parser"))
    ids = cache(lambda path: {tag["id"] for tag in parsed(path).select("[id]")})
    broken = []
    for page in pages:
        for tag in parsed(page).select("[href], [src]"):
            link = tag.get("href", tag.get("src"))
            url = urlsplit(link)
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            if url.scheme or url.netloc:
                is_sound = tag.name == "a"
            else:
                anchor = unquote(url.fragment)
                is_sound = target.is_file() and (not anchor or anchor in ids(target))
            if not is_sound:
                broken.append((page.name, link))
    return broken


def test_broken_links_are_noticed(tmp_path):
    bad = ["gone.html", "#gone", "a.html#gone", "//localhost/font.css"]
    links = "".join(f'<link href="{link}">' for link in [*bad, "a.html#here", "#here"])
    (tmp_path / "a.html").write_text(f'<p id="here">{links}')
    assert [link for _, link in broken_links([tmp_path / "a.html"])] == bad


def test_every_link_and_anchor_leads_somewhere(site):
    sources = (path.relative_to(ROOT) for path in (ROOT / "docs").rglob("*.md"))
    pages = [site / Path(name).with_suffix(".html") for name in ("index", "search", *sources)]
    assert broken_links(pages) == []


def test_search_works_offline(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_placeholder("Search").fill("cofactor")
    page.keyboard.press("Enter")
    expect(page.locator("#search-results").get_by_role("link", name="Cytometry")).to_be_visible()


def test_each_picture_of_the_gallery_opens_a_report_that_draws(site, page):
    gallery = (site / GALLERY.with_suffix(".html")).as_uri()
    for number in range((ROOT / GALLERY).read_text("utf-8").count("\n## ")):
        page.goto(gallery)
        page.locator("article img").nth(number).click()
        expect(page.locator(".sw-root canvas").first).to_be_visible()
