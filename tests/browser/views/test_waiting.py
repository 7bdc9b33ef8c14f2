"""What a view does while Python has work to do."""

import pytest
from playwright.sync_api import expect

from tests.browser.user import Picture, busy_kernel, slide

LARGE = "sw.SOM.from_codebook(np.random.default_rng(0).normal(size=(51, 50, 2))).map(np.eye(2))"
SLOW = """from unittest.mock import patch
at_once = patch("somwidgets.progress._QUIET_SECONDS", 0)
with at_once, patch("somwidgets.widgets.explore._with_panels") as panels:
    def wait(mapping, settings):
        while not os.path.exists({go!r}):
            time.sleep(0.02)
        return settings
    panels.side_effect = wait
    view = sw.explore(np.eye(5))
view"""


def test_a_large_maps_slider_gets_its_radii_after_the_first_picture(nb, tmp_path):
    assert nb.value(f"(view := sw.GradientFieldView({LARGE}))._field == b''")
    field = Picture(nb.show("view"))
    expect(field.control("sigma")).to_have_attribute("max", "25.5")
    with busy_kernel(nb, tmp_path, "view"), field.changing():
        slide(field.control("sigma"), 0.05)


@pytest.mark.parametrize(("name", "value"), [("kernel", "bubble"), ("cluster_method", "kmeans")])
def test_a_control_that_needs_python_says_that_it_waits(nb, tmp_path, name, value):
    field = Picture(nb.show("view = sw.GradientFieldView(m, show_clusters=True); view"))
    field.open_drawer()
    with busy_kernel(nb, tmp_path, "view"):
        field.control(name).select_option(value)
        expect(field.panel).to_contain_text("Waiting for Python")
    expect(field.panel).not_to_contain_text("Waiting for Python")


def test_waiting_moves_no_button_of_a_narrow_panel(nb, tmp_path):
    root = nb.show("view = sw.explore(sw.datasets.iris()); view")
    header = root.locator(".sw-panel:not(.sw-lead) > .sw-header").first
    last = header.locator("button").last
    before = last.bounding_box()["x"], header.bounding_box()["height"]
    with busy_kernel(nb, tmp_path, "view"):
        header.locator("select").select_option("projection")
        expect(header).to_contain_text("Waiting for Python")
        now = last.bounding_box()["x"], header.bounding_box()["height"]
        assert now == pytest.approx(before, abs=0.5)


def test_explore_shows_one_bar_and_leaves_none(nb, tmp_path):
    nb.run(SLOW.format(go=str(tmp_path / "go")), wait=False)
    bars = nb.page.locator(".jp-RenderedHTML:has(> progress)")
    try:
        expect(bars).to_contain_text("Views")
        expect(bars).to_have_count(1)
    finally:
        (tmp_path / "go").touch()
    expect(nb.page.locator(".sw-root")).to_be_visible()
    expect(bars).to_have_count(0)
