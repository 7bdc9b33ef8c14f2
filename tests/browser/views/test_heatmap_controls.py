"""Colour scales, columns as backgrounds, the image panel, and pictures that move with a drag."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.lab import point
from tests.browser.user import Picture, facts

YELLOW, PAPER = (253, 231, 37), (255, 255, 255)


def color_at(picture, x, y):
    image, (across, down) = picture.pixels(), picture.share(x, y)
    return tuple(image[int(down * image.shape[0]), int(across * image.shape[1])])


def test_outliers_are_clipped_and_marked_until_the_user_says_otherwise(nb):
    code = "view = sw.HeatmapView(m, background=np.r_[np.arange(65), 5000]); view"
    heatmap = Picture(nb.show(code))
    bar = heatmap.panel.locator(".sw-ramp")
    expect(bar).to_have_text("0≥ 64")
    expect(bar.locator(".sw-above")).to_be_visible()
    assert color_at(heatmap, 9, 5) == color_at(heatmap, 10, 5) == YELLOW
    heatmap.hover(10, 5)
    assert facts(heatmap.tooltip)["Values"] == "5,000"
    heatmap.open_drawer()
    heatmap.control("color_limits").select_option("full")
    expect(bar).to_have_text("05,000")
    assert color_at(heatmap, 9, 5) != YELLOW
    heatmap.control("color_limits_upper").fill("11")
    heatmap.control("color_limits_upper").press("Enter")
    nb.wait_for("view.color_limits == {view.background: [None, 11]}")
    assert color_at(heatmap, 0, 1) == YELLOW
    heatmap.control("colormap").select_option("Greys")
    assert color_at(heatmap, 0, 1) == (0, 0, 0)
    heatmap.control("background").select_option("hits")
    expect(heatmap.control("color_limits_upper")).to_have_value("")


def test_a_column_is_blank_without_rows_and_smaller_with_one(nb):
    heatmap = Picture(nb.show("view = sw.HeatmapView(m); view"))
    heatmap.control("background").select_option("species")
    heatmap.control("statistic").select_option("species = setosa")
    nb.wait_for("view.background == 'species = setosa'")
    expect(heatmap.panel.locator(".sw-legend")).to_contain_text("Share of species = setosa")
    expect(heatmap.control("background")).to_have_value("species")
    hits = np.reshape(nb.value("m.hits.tolist()"), (6, 11))
    for rows, painted in {0: [False, False], 1: [True, False], 3: [True, True]}.items():
        y, x = np.argwhere(hits == rows)[0]
        assert [color_at(heatmap, x + aside, y) != PAPER for aside in (0, 0.4)] == painted


def test_the_image_fills_its_panel_and_its_groups_are_on_the_map(nb):
    code = """
stripes = np.repeat(np.eye(3), 10, axis=0) + np.random.default_rng(0).normal(0, 0.02, (30, 30, 3))
view = sw.explore(stripes, shape=(6, 11), k=3)
view"""
    root = nb.show(code)
    image, field = Picture(root, 2).pixels(), Picture(root, 0)
    assert (image != PAPER).any(axis=2).mean() > 0.6
    units = nb.value("view.mapping.bmu[[5, 15, 25]].tolist()")
    for stripe, unit in enumerate(units):
        own = image[len(image) // 2, int(image.shape[1] * (0.09 + 0.16 * stripe))]
        tint = color_at(field, unit % 11 + 0.3, unit // 11 + 0.3)
        assert np.corrcoef(own, tint)[0, 1] > 0.9


def test_a_slow_picture_moves_with_a_drag_has_no_blank_edge_and_is_sharp_at_rest(nb):
    heatmap = Picture(nb.show("view = sw.HeatmapView(m, camera=(0.5, 0.5, 3)); view"))
    canvas, mouse = heatmap.canvas, nb.page.mouse
    # A machine on which everything takes long, and time stands still once the drag has begun.
    canvas.evaluate(
        """() => {
            let now = 0;
            performance.now = () => (window.frozen ? now : (now += 50));
        }"""
    )
    try:
        with heatmap.changing():
            nb.run("view.background = 'petal length (cm)'")
        x, y = point(canvas, 0.5, 0.5)
        mouse.move(x, y)
        mouse.down()
        canvas.evaluate("() => { window.frozen = true; }")
        mouse.move(x + 150, y + 90, steps=3)
        expect(canvas).to_have_attribute("aria-busy", "true")
        canvas.evaluate(
            """async (canvas) => {
                await new Promise(requestAnimationFrame);
                await new Promise(requestAnimationFrame);
                const { width, height } = canvas;
                window.moved = canvas.getContext("2d").getImageData(0, 0, width, height);
            }"""
        )
        mouse.up()
        heatmap.look_away()
        differing = canvas.evaluate(
            """(canvas) => {
                const { width, height } = canvas;
                const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
                return data.filter((v, i) => Math.abs(v - moved.data[i]) > 8).length / data.length;
            }"""
        )
    finally:
        canvas.evaluate("() => { delete performance.now; delete window.frozen; }")
    expect(canvas).not_to_have_attribute("aria-busy", "true")
    nb.wait_for("view.camera[0] < 0.47")
    assert differing < 0.01
