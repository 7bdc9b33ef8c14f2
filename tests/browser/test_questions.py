"""Comparing groups, and choosing a size, with the mouse in real JupyterLab."""

from playwright.sync_api import expect

from tests.browser.lab import pixels, point, wait_for_change
from tests.browser.test_charts import show
from tests.browser.user import Picture, facts


def test_a_group_is_read_selected_and_set_against_another(nb):
    nb.run("view = sw.CompareView(m, height=170); sky = sw.SkyView(m); sw.link(view, sky)")
    root = nb.show("view")
    picture = Picture(root)
    place = point(picture.canvas, 0.75, 0.6)
    with picture.changing():
        nb.page.mouse.click(*place)
    nb.wait_for("len(sky.selected_units) == 1")
    nb.page.mouse.move(place[0] + 1, place[1])
    rows = nb.value("int((sky.selected.species == 'virginica').sum())")
    assert facts(picture.tooltip)["virginica"].startswith(f"{rows} row")

    with picture.changing():
        root.get_by_label("Difference").check()
    root.get_by_label("First group").select_option("versicolor")
    nb.wait_for("view.difference == ['versicolor', 'setosa']")
    marked = nb.value(
        "int((sw.compare(m, 'species', groups=view.difference).loc['setosa'].q <= 0.05).sum())"
    )
    expect(root.get_by_text(f"{marked} unit").first).to_contain_text("q ≤ 0.05")


def test_a_dot_of_a_sweep_shows_its_map_and_a_dot_of_the_scores_sets_k(nb):
    maps = "sw.sweep(small, [(3, 4), (7, 9)], [0])"
    canvas, chart = show(nb, "sw.HeatmapView(small)", f"sw.charts.sweep(view, {maps})")
    before = pixels(canvas)
    nb.page.mouse.click(*point(chart.locator(".dot").first, 0.5, 0.5))
    nb.wait_for("view.mapping.som.grid_.shape == (3, 4)")
    wait_for_change(canvas, before)

    _, chart = show(nb, "sw.HeatmapView(small)", "sw.charts.k_scores(view)")
    chart.locator(".dot").nth(4).click(timeout=30_000)
    nb.wait_for("view.k == 5")
