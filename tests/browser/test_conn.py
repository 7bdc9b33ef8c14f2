import re

import pytest
from playwright.sync_api import expect

from tests.browser.lab import drag, point
from tests.browser.user import Picture, busy_kernel, facts

# Two rows of four units. Links run along each row, and 1-5 and the weak 0-3 join others.
LADDER = """
pairs = [(0, 1)] * 5 + [(1, 2)] * 4 + [(2, 3)] * 5 + [(3, 2)] + [(1, 5)] * 2
pairs += [(4, 5), (5, 6), (6, 7), (7, 6)] * 4
codebook = np.eye(8)
rows = np.array([0.6 * codebook[a] + 0.4 * codebook[b] for a, b in pairs + [(0, 3)]])
by_k = sw.SOM.from_codebook(codebook.reshape(2, 4, 8)).map(rows)
view = sw.ConnView(by_k, height=300)
view"""


@pytest.fixture
def conn(nb):
    return Picture(nb.show(LADDER), shape=(2, 4))


def groups_are(nb, *groups):
    own = (
        "{tuple(np.flatnonzero(view.clusters.units == c).tolist()) for c in range(view.clusters.k)}"
    )
    nb.wait_for(f"{own} == {set(groups)}")


def test_a_links_tooltip_gives_its_strength_ranks_and_length(conn):
    conn.hover(1, 0.5)
    told = facts(conn.tooltip)
    assert told["Strength"] == "2 rows"
    assert told["Rank"] == "3 at unit 1, 2 at unit 5"
    assert told["Length"] == "1 step"


def test_hovering_a_unit_isolates_its_links(conn):
    before = conn.pixels()
    with conn.changing():
        conn.hover(3, 1)
    half = before.shape[1] // 2 - 20
    assert conn.pixels()[:, :half].std() < 0.6 * before[:, :half].std()
    assert facts(conn.tooltip)["Links"] == "1"


def test_each_filter_redraws_and_sets_its_trait(nb):
    code = """
noise = np.random.default_rng(0).random((2000, 5))
view = sw.ConnView(sw.SOM((6, 11), random_state=0).fit(noise).map(noise), binning="rank")
view.hide_weak_global = False
view"""
    conn = Picture(nb.show(code))
    conn.open_drawer()
    plain = conn.fingerprint()
    for name in ("all_links", "hide_weak_global", "only_violations", "directed"):
        with conn.changing():
            conn.control(name).check()
        nb.wait_for(f"view.{name}")
        conn.control(name).uncheck()
        conn.wait_until_showing(plain)
    with conn.changing():
        conn.control("palette").select_option("safe")
    nb.wait_for("view.palette == 'safe'")
    with conn.changing():
        conn.control("max_rank").fill("1")
    with conn.changing():
        conn.control("binning").select_option("deviation")
    nb.wait_for("view.max_rank == 1 and view.binning == 'deviation'")
    _, local, _, beyond = nb.value("view.violations.links.tolist()")
    expect(conn.panel).to_contain_text(f"Strong violations{local} local, {beyond} global")


def test_a_crowded_map_counts_its_hidden_links_and_shows_them_on_zooming_in(nb):
    code = """
noise = np.random.default_rng(0).random((4000, 5))
view = sw.ConnView(sw.SOM((6, 11), random_state=0).fit(noise).map(noise), height=200)
view.hide_weak_global, view.max_length = False, 3
view"""
    conn = Picture(nb.show(code))

    def hidden():
        conn.look_away()
        return int(re.search(r"Hidden(\d+) of", conn.panel.text_content())[1])

    at_first = hidden()
    with conn.changing():
        conn.control("all_links").check()
    too_long = nb.value("int(view.violations.links['global'].sum())")
    assert hidden() == too_long < at_first
    with conn.changing():
        conn.control("all_links").uncheck()
    with conn.changing():
        conn.canvas.press("+")
    assert too_long < hidden() < at_first
    conn.control("cut_hidden").click()
    expect(conn.panel).not_to_contain_text("Hidden")


def test_links_are_cut_by_click_and_stroke_with_undo_and_redo(nb, conn, tmp_path):
    conn.use_tool("cut")
    with busy_kernel(nb, tmp_path, "view"):
        conn.click(1, 0.5)
        expect(conn.panel).to_contain_text("2 clusters")
    groups_are(nb, (0, 1, 2, 3), (4, 5, 6, 7))
    conn.drag((1.5, -0.3), (1.5, 1.3))
    groups_are(nb, (0, 1), (2, 3), (4, 5), (6, 7))
    expect(conn.panel).to_contain_text("4 clusters")
    conn.control("undo").click()
    groups_are(nb, (0, 1, 2, 3), (4, 5, 6, 7))
    conn.canvas.press("Control+z")
    nb.wait_for("view.cuts == []")
    expect(conn.control("undo")).to_be_disabled()
    conn.control("redo").click()
    nb.wait_for("view.cuts == [[1, 5]]")
    conn.control("clear_cuts").click()
    nb.wait_for("view.cuts == []")


def test_the_slider_cuts_the_weakest_links_first(nb, conn):
    conn.control("cuts").fill("2")
    groups_are(nb, (0, 1, 2, 3), (4, 5, 6, 7))
    conn.control("undo").click()
    nb.wait_for("view.cuts == []")
    conn.control("min_strength").fill("3")
    conn.control("cut_hidden").click()
    nb.wait_for("view.cuts == [[0, 3], [1, 5]]")


def test_groups_are_named_merged_and_assigned(nb, conn):
    nb.run("view.cuts = [[1, 5], [5, 6]]")
    conn.click(3, 1)
    conn.control("group_name").fill("Right")
    conn.control("group_name").press("Enter")
    nb.wait_for("view.clusters.names[view.clusters.units[6]] == 'Right'")
    conn.click(3, 0, "Shift")
    conn.control("merge").click()
    groups_are(nb, (0, 1, 2, 3, 6, 7), (4, 5))
    conn.use_tool("lasso")
    conn.lasso(-0.4, -0.4, 1.4, 0.4)
    conn.control("assign").select_option("new")
    groups_are(nb, (0, 1), (2, 3, 6, 7), (4, 5))
    conn.click(1, 1)
    conn.control("assign").select_option(label="Right")
    groups_are(nb, (0, 1), (2, 3, 5, 6, 7), (4,))
    names = nb.value("list(view.clusters.names)")
    expect(conn.panel.locator(".sw-legend button")).to_have_text(names)


def test_the_k_slider_sets_the_clusters_that_python_reads(nb):
    heatmap = Picture(nb.show("view = sw.HeatmapView(m); view"))
    with heatmap.changing():
        heatmap.control("cluster_method").select_option("ward")
    with heatmap.changing():
        heatmap.control("k").fill("5")
    heatmap.panel.locator(".sw-legend button").nth(4).click()
    nb.wait_for(
        "view.selected_units == np.flatnonzero(sw.cluster(m, 'ward', 5).units == 4).tolist()"
    )


def test_units_light_up_their_pixels_and_pixels_their_units(nb):
    code = """
cube = np.repeat(np.eye(2), 10, axis=0) + np.random.default_rng(0).normal(0, 0.02, (10, 20, 2))
halves = sw.SOM((1, 2), random_state=0).fit(cube).map(cube)
view = sw.Explorer(halves, panels=["conn", "image"], k=2)
view"""
    root = nb.show(code)
    conn, image = Picture(root, shape=(1, 2)), Picture(root, 1)
    left, before = nb.value("int(halves.bmu[0])"), image.pixels()
    with image.changing():
        conn.click(left, 0)
        conn.look_away()
    # The clusters lie above the bands, and the right half of each fades.
    for height in (0.3, 0.75):
        line = (image.pixels() != before).any(axis=2)[int(height * len(before))]
        assert [line[int(share * len(line))] for share in (0.25, 0.75)] == [0, 1]
    image.use_tool("box")
    with conn.changing():
        drag(image.canvas, (0.8, 0.2), (0.9, 0.35))
        conn.look_away()
    nb.wait_for(f"view.selected_units == [{1 - left}] and 0 < len(view.selection) < 100")
    nb.page.mouse.move(*point(image.canvas, 0.1, 0.55))
    assert facts(image.tooltip)["Unit"] == str(left)
