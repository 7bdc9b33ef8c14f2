import pytest
from PIL import Image
from playwright.sync_api import expect

from somwidgets.widgets.layers.registry import LAYER_NAMES
from somwidgets.widgets.layers.units.background_data import BACKGROUNDS
from somwidgets.widgets.panels import PRESETS
from tests.browser.lab import eventually, is_painted, point
from tests.browser.user import Picture, downloaded

MARKUP = ["__proto__", "$array", "</script>", "<img src=x onerror=window.hacked=1>"]


def test_every_background_has_its_own_picture_and_a_legend(nb):
    heatmap = Picture(nb.show("view = sw.HeatmapView(m, background='hits'); view"))
    seen = set()
    for background in [*BACKGROUNDS, "petal width (cm)"]:
        with heatmap.changing():
            heatmap.control("background").select_option(background)
            expect(heatmap.panel.get_by_role("status")).to_have_text("")
            nb.wait_for(f"view.background == {background!r}")
        expect(heatmap.panel.locator(".sw-legend-item").first).to_be_visible()
        seen.add(heatmap.fingerprint())
    assert len(seen) == len(BACKGROUNDS) + 1


def test_every_layer_can_be_switched_on_and_draws_something(nb):
    code = """
big = sw.SOM((10, 14), scale="standard", random_state=0).fit(iris).map(iris, "species")
view = sw.HeatmapView(big, constellations=[(0, 149)])
view"""
    heatmap = Picture(nb.show(code))
    heatmap.open_drawer()
    plain = heatmap.fingerprint()
    for layer in LAYER_NAMES:
        box = heatmap.panel.locator(f"input[name=layers][value={layer}]")
        with heatmap.changing():
            box.check()
            nb.wait_for(f"view.layers == [{layer!r}]")
        box.uncheck()
        heatmap.wait_until_showing(plain)


@pytest.mark.parametrize(
    "som",
    ["(1, 1)", "(1, 7), 'hex'", "(7, 1), toroid=True", "(4, 5), 'hex', True, metric='cosine'"],
)
def test_every_view_and_layer_is_drawn_hovered_and_lassoed_on_any_lattice(nb, som):
    panels = [*PRESETS, {"view": "heatmap", "layers": LAYER_NAMES}]
    panels[2] = {"view": "conn", "background": "modified_u_matrix"}
    code = f"""
cube = iris.iloc[:, :4].to_numpy().reshape(10, 15, 4).copy()
cube[0, 0], cube[1, :, 1] = np.nan, np.nan
odd = sw.SOM({som}, random_state=0).fit(cube).map(cube, iris.species)
view = sw.Explorer(odd, panels={panels}, show_clusters=True, footprint=True, new_rows=cube[0])
view"""
    root = nb.run(code).locator(".sw-root")
    expect(root.locator("canvas")).to_have_count(len(panels))
    for canvas in root.locator("canvas").all():
        nb.page.mouse.move(*point(canvas, 0.45, 0.5))
        nb.page.mouse.move(*point(canvas, 0.5, 0.5))
        # One unit projects to one dot, which is too little to count as a picture.
        eventually(lambda canvas=canvas: is_painted(canvas) or som == "(1, 1)")
    root.locator("button[name=box]").click()
    last = Picture(root, len(panels) - 1)
    last.canvas.scroll_into_view_if_needed()
    nb.page.mouse.move(*point(last.canvas, 0.001, 0.001))
    nb.page.mouse.down()
    nb.page.mouse.move(*point(last.canvas, 0.999, 0.999), steps=2)
    nb.page.mouse.up()
    nb.wait_for("len(view.selection) > 130 and 0 not in view.selection")
    nb.run("view.selection, view.opened = [0], 0")
    expect(root.locator(".sw-item")).to_contain_text("Row 0")


def test_views_follow_the_hosts_theme_and_the_sky_stays_dark(nb):
    root = nb.show("view = sw.Explorer(m, panels=['border_lines', 'sky']); view")

    def brightness():
        return [Picture(root, panel).pixels()[1, 1].mean() > 128 for panel in (0, 1)]

    assert brightness() == [True, False]
    try:
        nb.set_theme("dark")
        eventually(lambda: brightness() == [False, False])
        nb.run("view.theme = 'light'")
        eventually(lambda: brightness() == [True, False])
    finally:
        nb.set_theme("light")


def test_component_planes_share_a_hover_and_can_be_searched(nb):
    planes = Picture(nb.show("view = sw.ComponentPlanes(m); view"))
    with planes.changing():
        nb.run("view.selected_units = range(11)")
    with planes.changing():
        planes.control("order").select_option("original")
    with planes.changing():
        nb.run("view.name_filter = 'petal w'")
    nb.page.mouse.click(*point(planes.canvas, 0.3, 0.6))
    expect(planes.tooltip).to_contain_text("petal width (cm)")
    nb.wait_for("len(view.selected_units) == 1")
    nb.run("view.name_filter = 'no such feature'")
    nb.page.mouse.click(*point(planes.canvas, 0.3, 0.6))
    nb.wait_for("view.selected_units == []")


def test_the_png_button_saves_the_picture_with_its_legend(nb):
    heatmap = Picture(nb.show("sw.HeatmapView(m)"))
    box = heatmap.canvas.bounding_box()
    with Image.open(downloaded(heatmap.control("save"))) as saved:
        assert saved.format == "PNG"
        assert saved.width >= 2 * box["width"]
        legend = saved.crop((0, saved.width * box["height"] / box["width"] + 2, *saved.size))
        assert len(legend.getcolors(1 << 20)) > 50


def test_the_help_button_says_how_to_read_the_view(nb):
    conn = Picture(nb.show("sw.ConnView(m)"))
    conn.control("help").click()
    expect(conn.panel.get_by_text(PRESETS["conn"].help)).to_be_visible()


def test_markup_in_labels_and_names_stays_text(nb):
    code = f"""
words = {MARKUP}
frame = pd.DataFrame(iris.iloc[:, :4].to_numpy(), columns=words).assign(note=words[3])
labels = pd.Series(np.resize(words, 150), name="<b>kind</b>")
view = sw.explore(
    frame, labels, shape=(6, 11), features=words, selection=range(50), opened=3,
    cuts=[{{"assign": [0]}}, {{"name": words[3], "unit": 0}}],
    drawn_constellations=[{{"name": words[3], "pairs": [(0, 1)]}}],
)
view.features = {{word: [word] for word in words}}
view"""
    root = nb.show(code)
    field = Picture(root)
    field.hover(0, 0)
    field.open_drawer()
    root.locator("button[name=copy]").click()
    for word in MARKUP:
        expect(root.locator(".sw-shared")).to_contain_text(word)
        expect(root.locator(".sw-inspector .sw-contrasts")).to_contain_text(word)
        expect(root.locator(".sw-item")).to_contain_text(word)
        field.control("background").select_option(word)
        expect(field.panel.locator(".sw-legend-title").get_by_text(word)).to_be_visible()
    expect(root).not_to_contain_text("Waiting for Python")
    assert root.locator("img, script, b").count() == 0
    assert nb.page.evaluate("window.hacked") is None
