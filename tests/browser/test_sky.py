import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.user import Picture, busy_kernel, downloaded, facts

# A star on each unit's centre. Only Python has the long texts in full.
LETTERS = """
letters = pd.DataFrame({{
    "x": np.arange(12) % 4, "y": np.arange(12) // 4, "kind": ["even", "odd"] * 6,
    "body": [f"=letter {{row}} " + "filler " * {filler} + f"needle{{row}}x" for row in range(12)],
}})
grid = sw.SOM.from_codebook(letters[["x", "y"]].to_numpy().reshape(3, 4, 2))
mapping = sw.explore(letters, "kind", som=grid, features=["x", "y"], text="body").mapping
view = sw.SkyView(mapping, pull=0, height=400, layers=["constellations", "stars"])
view"""


def letters(nb, filler=1):
    return Picture(nb.show(LETTERS.format(filler=filler)), shape=(3, 4))


def test_a_star_has_a_card_and_opens_with_its_neighbours(nb):
    sky = letters(nb, filler=60_000)
    sky.hover(1, 1)
    expect(sky.tooltip).to_contain_text("=letter 5 filler")
    assert facts(sky.tooltip)["kind"] == "odd"
    sky.click(1, 1)
    item = sky.root.locator(".sw-item")
    expect(item.locator(".sw-text")).to_contain_text("needle5x")
    assert set(item.locator("tbody button").all_text_contents()[:4]) == {"1", "4", "6", "9"}
    item.get_by_role("button", name="Open row 9").click()
    nb.wait_for("view.opened == 9 and view.selection == [5]")
    item.get_by_role("button", name="Close").click()
    expect(item).to_be_hidden()


def test_the_legend_isolates_a_class_and_gives_it_back(nb):
    sky = Picture(nb.show("view = sw.SkyView(m); view"))
    everything, light = sky.fingerprint(), sky.pixels().sum()
    key = sky.panel.get_by_role("button", name="setosa")
    with sky.changing():
        key.click()
    nb.wait_for("view.isolated == 'setosa'")
    expect(key).to_have_attribute("aria-pressed", "true")
    assert sky.pixels().sum() < light
    key.click()
    sky.wait_until_showing(everything)


def test_stars_take_another_placement_colour_and_size(nb):
    sky = Picture(nb.show("view = sw.SkyView(m); view"))
    sky.open_drawer()
    for name, value in [("color_by", "petal width (cm)"), ("size_by", "sepal width (cm)")]:
        with sky.changing():
            sky.control(name).select_option(value)
        expect(sky.panel.locator(".sw-legend")).to_contain_text(value)
    with sky.changing():
        sky.control("placement").select_option("forces")


def test_a_slow_placement_shows_how_far_it_has_got(nb):
    sky = Picture(nb.show("view = sw.SkyView(m); view"))
    plain = sky.fingerprint()
    with sky.changing():
        nb.run("view._placing = 40")
    nb.run("view._placing = None")
    sky.wait_until_showing(plain)


@pytest.mark.parametrize("filler", [1, 60_000], ids=["in the browser", "in Python"])
def test_a_search_counts_its_matches_and_enter_selects_them(nb, filler):
    sky = letters(nb, filler)
    with sky.changing():
        sky.control("search").fill("NEEDLE1 odd")
    expect(sky.panel).to_contain_text("2 matches")
    sky.control("search").press("Enter")
    nb.wait_for("view.selection == [1, 11]")


def test_a_search_of_cut_texts_says_that_it_waits_and_enter_waits_too(nb, tmp_path):
    sky = letters(nb, filler=60_000)
    with busy_kernel(nb, tmp_path, "view"):
        sky.control("search").fill("needle1")
        sky.control("search").press("Enter")
        expect(sky.panel).to_contain_text("Searching…")
        expect(sky.panel).to_contain_text("Waiting for Python")
    nb.wait_for("view.selection == [1, 10, 11]")
    expect(sky.panel).to_contain_text("3 matches")
    expect(sky.panel).not_to_contain_text("Waiting for Python")


def test_enter_waits_for_python_in_an_explorer_too(nb, tmp_path):
    letters(nb, filler=60_000)
    search = nb.show("view = sw.Explorer(mapping); view").locator("[name=search]")
    with busy_kernel(nb, tmp_path, "view"):
        search.fill("needle1")
        search.press("Enter")
    nb.wait_for("view.selection == [1, 10, 11]")


def test_the_inspector_its_download_and_the_open_row_say_that_they_wait(nb, tmp_path):
    sky = letters(nb, filler=60_000)
    inspector, item = (sky.root.locator(f".sw-{name}") for name in ("inspector", "item"))
    nb.run("view.selection = [1, 2]")
    expect(inspector).to_contain_text("=letter 2")
    expect(inspector).not_to_contain_text("Waiting for Python")
    for card, act in [
        (inspector, inspector.locator("[name=csv]").click),
        (item, inspector.get_by_role("button", name="Open row 2").click),
    ]:
        with busy_kernel(nb, tmp_path, "view"):
            act()
            expect(card).to_contain_text("Waiting for Python")
        expect(card).not_to_contain_text("Waiting for Python")


def test_the_inspector_does_not_pass_old_rows_off_as_the_new_selection(nb, tmp_path):
    sky = letters(nb, filler=60_000)
    inspector = sky.root.locator(".sw-inspector")
    nb.run("view.selected_units = [1, 2]")
    expect(inspector).to_contain_text("=letter 2")
    with busy_kernel(nb, tmp_path, "view"):
        for key, place in [("Alt", (2, 0)), ("Shift", (3, 1))]:
            sky.click(*place, key=key)
        expect(inspector).to_contain_text("=letter 7")
        expect(inspector).to_contain_text("Waiting for Python")
    expect(inspector).not_to_contain_text("Waiting for Python")


def test_a_search_flies_to_its_matches(nb):
    code = """
plane = sw.SOM.from_codebook(np.dstack(np.meshgrid(range(30), range(20))))
view = sw.SkyView(plane.map([[2, 2], [27, 17]], ["near", "far"]))
view"""
    Picture(nb.show(code)).control("search").press_sequentially("far")
    nb.wait_for("view.search == 'far' and min(view.camera[:2]) > 0.7 and view.camera[2] > 2")


@pytest.mark.parametrize("filler", [1, 60_000], ids=["in the browser", "in Python"])
def test_a_selection_is_downloaded_whole_and_safe_for_a_spreadsheet(nb, filler):
    sky = letters(nb, filler)
    for rows in ([2, 7], [0, 3, 11]):
        nb.run(f"view.selection = {rows}")
        expect(sky.root.locator(".sw-inspector")).to_contain_text(f"{len(rows)} rows")
        saved = pd.read_csv(downloaded(sky.root.locator("button[name=csv]")))
        assert saved.columns.tolist() == ["row", "kind", "x", "y", "body"]
        assert (saved.row.tolist(), saved.x.tolist()) == (rows, [row % 4 for row in rows])
        assert saved.body[0] == f"'=letter {rows[0]} {'filler ' * filler}needle{rows[0]}x"


def test_a_constellation_is_drawn_named_undone_and_deleted(nb):
    sky = letters(nb)
    sky.use_tool("draw")
    for place in [(0, 0), (1, 1), (3, 1)]:
        sky.click(*place)
    sky.control("constellation_name").fill("Plough")
    sky.control("constellation_name").press("Enter")
    nb.wait_for("view.drawn_constellations == [{'name': 'Plough', 'pairs': [[0, 5], [5, 7]]}]")
    sky.control("delete").click()
    nb.wait_for("view.drawn_constellations == []")
    for _ in range(3):
        sky.control("undo").click()
    nb.wait_for("[one['pairs'] for one in view.drawn_constellations] == [[[0, 5]]]")
    assert nb.value("view.selection") == []


def test_selecting_a_star_lights_up_its_whole_thread(nb):
    sky = letters(nb)
    with sky.changing():
        nb.run("view.constellations = [(0, 1), (1, 2), (8, 9)]")
    before = sky.pixels()
    with sky.changing():
        sky.click(0, 0)
        sky.look_away()
    gain = (sky.pixels() - before).sum(axis=2)

    def gain_at(x, y):
        col, row = (np.array(sky.share(x, y)) * gain.shape[::-1]).astype(int)
        return gain[row - 8 : row + 8, col].sum()

    assert gain_at(1.5, 0) > 0
    assert gain_at(0.5, 2) <= 0
