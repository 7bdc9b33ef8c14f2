import pytest
from playwright.sync_api import expect

from tests.browser.lab import wait_until_painted
from tests.browser.user import Picture, busy_kernel, slide

SETTINGS = "{name: getattr(%s, name) for name in view.trait_names(setting=True)}"


@pytest.fixture
def explorer(nb):
    return nb.show("view = sw.Explorer(m); view")


def test_panels_share_hover_selection_camera_and_clusters(nb, explorer):
    field, borders, conn, sky = (Picture(explorer, panel) for panel in range(4))
    unit = nb.value("int(m.hits.argmax())")
    with field.changing(), conn.changing(), sky.changing():
        borders.hover(unit % 11, unit // 11)
    borders.look_away()
    with field.changing(), conn.changing(), sky.changing():
        borders.click(unit % 11, unit // 11)
        borders.look_away()
    with field.changing(), conn.changing(), sky.changing():
        borders.canvas.press("+")
    explorer.get_by_role("tab", name="Groups").click()
    with field.changing(), conn.changing(), sky.changing():
        explorer.locator("[name=k]").press("End")


def test_a_panel_is_enlarged_and_changed_to_another_view(nb, explorer):
    Picture(explorer, 2).control("enlarged").click()
    expect(explorer.locator("canvas")).to_have_count(1)
    only = Picture(explorer)
    only.control("panels").select_option("planes")
    expect(only.panel).to_have_attribute("data-view", "planes")
    wait_until_painted(explorer)
    nb.wait_for("view.enlarged == 2 and view.panels[2]['view'] == 'planes'")
    only.control("enlarged").click()
    expect(explorer.locator("canvas")).to_have_count(4)
    nb.run("view.panels = ['sky', 'projection']")
    expect(explorer.locator("canvas")).to_have_count(2)
    wait_until_painted(explorer)


@pytest.mark.parametrize("width", [600, 1800])
def test_nothing_overflows(nb, width):
    viewport = nb.page.viewport_size
    nb.page.set_viewport_size(viewport | {"width": width})
    try:
        root = nb.show("sw.Explorer(m, selection=range(60), opened=3, cuts=[{'weakest': 9}])")
        outside = """(root) =>
            [...root.querySelectorAll("canvas, input, select, button, .sw-key")]
                .filter((part) => part.offsetParent && !part.closest(".sw-rows"))
                .filter((part) => {
                    const [own, room] = [part, part.closest(".sw-drawer, .sw-panel, .sw-root")]
                        .map((element) => element.getBoundingClientRect());
                    return own.left < room.left - 1 || own.right > room.right + 1;
                })
                .map((part) => part.outerHTML.slice(0, 100))"""
        for panel in range(4):
            Picture(root, panel).open_drawer()
            assert root.evaluate(outside) == []
        output = root.locator("xpath=ancestor::*[contains(@class, 'jp-OutputArea-output')]")
        assert output.evaluate("(area) => area.scrollWidth - area.clientWidth") <= 1
        assert root.bounding_box()["width"] > 0.9 * output.bounding_box()["width"]
    finally:
        nb.page.set_viewport_size(viewport)


def test_the_inspector_explains_a_selection_as_python_does(nb, explorer):
    expect(explorer.locator(".sw-status")).to_contain_text("6×11")
    nb.run("view.selection = range(60)")
    inspector = explorer.locator(".sw-inspector")
    expect(inspector).to_contain_text("60 rows (40%)")
    expect(inspector.locator(".sw-class-bars")).to_have_text("setosa50versicolor10")
    effects = nb.value("sw.explain(m, range(60)).effect_size.to_dict()")
    # A category is listed once, by its most telling level.
    listed = [name for name in effects if name == "species = setosa" or "species" not in name]
    expect(inspector.locator(".sw-contrasts .sw-clip")).to_have_text(listed)
    expect(inspector).to_contain_text(f"{next(iter(effects.values())):.2g}".replace("-", "−"))
    inspector.get_by_role("button", name="Clear the selection").click()
    expect(inspector).to_be_hidden()


def test_the_inspector_gives_the_shares_of_a_category_that_did_not_train_the_map(nb):
    root = nb.show("view = sw.explore(sw.datasets.iris())\nview")
    nb.run("view.selection = range(60)")
    contrasts = root.locator(".sw-inspector .sw-contrasts")
    expect(contrasts).to_contain_text("species = setosa83%0%")


def copy_and_run(nb, root):
    root.locator("button[name=copy]").click()
    code = root.get_by_role("textbox", name="Python code")
    expect(code).to_be_visible()
    return nb.show(f"twin = {code.input_value()}\ntwin")


def test_copied_code_makes_the_same_explorer(nb, explorer):
    field, borders, conn, sky = (Picture(explorer, panel) for panel in range(4))
    slide(field.control("sigma"), 0.6)
    field.open_drawer()
    field.control("background").select_option("hits")
    borders.control("panels").select_option("heatmap")
    conn.use_tool("cut")
    conn.drag((5.5, -0.3), (5.5, 5.3))
    sky.use_tool("box")
    sky.drag((2, 1), (6, 4))
    explorer.locator(".sw-shared").get_by_role("button", name="setosa").click()
    field.canvas.press("+")
    nb.wait_for("view.camera[2] > 1 and view.selection and view.cuts and view.isolated")
    copy_and_run(nb, explorer)
    assert nb.value(SETTINGS % "twin") == nb.value(SETTINGS % "view")


@pytest.mark.parametrize(
    "made",
    [
        "sw.HeatmapView(m, background=None, k=3, show_clusters=False, selected_units=[0, 17])",
        "sw.SkyView(m, color_by=None, constellations=[(0, 1)], selection=[7], opened=7)",
        "sw.ConnView(m, cluster_method='conn', show_clusters=False, features={'\"a\"': [0]})",
    ],
    ids=["heatmap", "sky", "conn"],
)
def test_copied_code_makes_the_same_view(nb, made):
    root = nb.show(f"view = {made}; view")
    twin = Picture(copy_and_run(nb, root))
    assert nb.value(SETTINGS % "twin") == nb.value(SETTINGS % "view")
    twin.wait_until_showing(Picture(root).fingerprint())


def test_linked_views_follow_each_other_also_while_the_kernel_is_busy(nb, tmp_path):
    first = Picture(nb.show("first = sw.HeatmapView(m, height=200, inspector=False); first"))
    code = "second = sw.ConnView(m, height=200, inspector=False); sw.link(first, second); second"
    second = Picture(nb.show(code))
    with busy_kernel(nb, tmp_path, "first"):
        with second.changing():
            first.hover(0, 0)
        first.look_away()
        with second.changing():
            first.click(0, 0)
            first.look_away()
    nb.wait_for("second.selected_units == [0]")
    with first.changing():
        second.click(2, 1, "Shift")
        second.look_away()
    nb.wait_for("first.selected_units == [0, 13]")
    with first.changing():
        second.canvas.press("+")
    nb.wait_for("first.camera == second.camera != [0.5, 0.5, 1]")
    with first.changing(), second.changing():
        nb.run("first.selection = range(50)")


def test_two_maps_of_the_same_rows_share_a_selection(nb):
    first = Picture(nb.show("first = sw.HeatmapView(m, height=200, inspector=False); first"))
    code = """
prototypes = iris.iloc[::25, :4].to_numpy().reshape(2, 3, 4)
other = sw.SOM.from_codebook(prototypes).map(iris)
second = sw.HeatmapView(other, height=200)
sw.link(first, second)
second"""
    second = Picture(nb.show(code), shape=(2, 3))
    with first.changing():
        second.click(0, 0)
        second.look_away()
    nb.wait_for("first.selection == np.flatnonzero(other.bmu == 0).tolist()")
    unit = nb.value("int(m.bmu[other.bmu == 5][0])")
    first.click(unit % 11, unit // 11)
    nb.wait_for(f"second.selection == np.flatnonzero(m.bmu == {unit}).tolist()")
    units = nb.value("len(second.selected_units)")
    expect(second.root.locator(".sw-inspector")).to_contain_text(f"on {units} unit")


def test_a_view_follows_a_fit(nb):
    heatmap = Picture(nb.show("view = sw.Explorer(m, k=3, selection=[1, 2], cuts=[[0, 1]]); view"))
    with heatmap.changing():
        nb.run("sw.SOM((3, 4), 'hex', epochs=5).fit(iris, callback=view.follow);")
    expect(heatmap.root.locator(".sw-status")).to_contain_text("3×4 hexagonal")
