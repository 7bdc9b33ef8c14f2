"""The charts drive a view with the mouse, and follow it, in real JupyterLab."""

from tests.browser.lab import drag, eventually, pixels, point, wait_for_change, wait_until_painted

# Narrower than the map of the other tests, to leave room for a chart.
MAP = 'small = sw.SOM((6, 8), scale="standard", random_state=0).fit(iris).map(iris, "species")'


def show(nb, view, chart):
    """Shows a view beside a chart, and returns the view's canvas and the chart."""
    output = nb.run(f"{MAP}\nview = {view}\nchart = {chart}\nipywidgets.HBox([view, chart])")
    wait_until_painted(output.locator(".sw-root"))
    output.locator(".sw-chart .curve").first.wait_for(state="attached")
    return output.locator("canvas").first, output.locator(".sw-chart")


def knob(chart):
    """The centre of the line's knob on the page."""
    return point(chart.locator(".dot[style*='--sw-accent']").first, 0.5, 0.5)


def plot_area(chart):
    return chart.locator(".plotarea_events")


def drag_line(chart, *, x=None, y=None):
    """Takes the line some way from its knob, and drops it at a share of the plot's size."""
    mouse, (left, top) = chart.page.mouse, knob(chart)
    to_left, to_top = point(plot_area(chart), x or 0.5, y or 0.5)
    mouse.move(*((left, to_top) if x else (to_left, top)))
    mouse.down()
    mouse.move(to_left, to_top, steps=6)
    mouse.up()


def test_dragging_the_dendrograms_cut_sets_k_and_the_cut_follows_k(nb):
    canvas, chart = show(
        nb, 'sw.HeatmapView(small, cluster_method="ward", k=2)', "sw.charts.dendrogram(view)"
    )
    before, high = pixels(canvas), knob(chart)[1]
    drag_line(chart, y=0.7)
    nb.wait_for("view.k > 4")
    wait_for_change(canvas, before)
    assert knob(chart)[1] > high + 20

    nb.run("view.k = 2")
    eventually(lambda: abs(knob(chart)[1] - high) < 1, "the cut to go back")
    chart.get_by_text("Ward, k = 2").wait_for()


def test_dragging_the_threshold_hides_links_and_it_follows_the_views_slider(nb):
    canvas, chart = show(nb, "sw.ConnView(small)", "sw.charts.strengths(view)")
    before, left = pixels(canvas), knob(chart)[0]
    drag_line(chart, x=0.5)
    nb.wait_for("abs(view.min_strength - 1 - sw.conn(small).max() / 2) <= 0.5")
    wait_for_change(canvas, before)

    nb.page.locator("input[name=min_strength]").press("Home")
    eventually(lambda: abs(knob(chart)[0] - left) < 1, "the threshold to go back")
    assert nb.value("view.min_strength") == 1


def test_brushing_the_scatter_selects_rows_and_it_shows_the_views_selection(nb):
    canvas, chart = show(
        nb,
        "sw.SkyView(small, inspector=False)",
        'sw.charts.scatter(view, "petal length (cm)", "petal width (cm)")',
    )
    chart.locator(".selector .overlay").wait_for(state="attached")
    before = pixels(canvas)
    drag(plot_area(chart), (0.28, 0.68), (0.005, 0.995))
    nb.wait_for("view.selection == list(range(50))")
    wait_for_change(canvas, before)
    eventually(lambda: chart.locator(".dot").count() == 150 + 50, "the selected dots")

    nb.run("view.selection = [60, 70, 80]")
    eventually(lambda: chart.locator(".dot").count() == 150 + 3, "the selected dots")
    chart.locator(".selection").wait_for(state="hidden")
    assert nb.value("view.selection") == [60, 70, 80]


def test_the_kernels_chart_chooses_the_kernel_and_the_radius(nb):
    canvas, chart = show(nb, "sw.GradientFieldView(small, sigma=1)", "sw.charts.kernels(view)")
    before = pixels(canvas)
    chart.locator("text", has_text="bubble").click()
    nb.wait_for("view.kernel == 'bubble'")
    drag_line(chart, x=0.6)
    nb.wait_for("view.sigma == 3")
    wait_for_change(canvas, before)


def test_a_signature_selects_its_cluster_and_names_stay_text(nb):
    _, chart = show(nb, "sw.ConnView(small)", "sw.charts.signatures(view)")
    nb.run('view.cuts = [{"assign": small.bmu[:50]}, {"name": "<b>x</b>", "unit": small.bmu[0]}]')
    chart.locator("text", has_text="<b>x</b> (50)").click()
    nb.wait_for("view.selection == list(range(50))")


def test_dragging_the_training_curves_scrubs_the_player(nb):
    canvas, chart = show(
        nb, 'sw.TrainingPlayer(small.som, iris, "species")', "sw.charts.training(view)"
    )
    before = pixels(canvas)
    drag_line(chart, x=0.5)
    nb.wait_for("view.frame == 10")
    wait_for_change(canvas, before)
    nb.page.locator("button[name=forward]").click()
    chart.get_by_text("Epoch 11 of 20").wait_for()


def test_a_chart_takes_the_hosts_theme_unless_its_view_has_one(nb):
    _, chart = show(nb, "sw.HeatmapView(small, k=1)", "sw.charts.dendrogram(view)")

    def color():
        return chart.locator(".line").first.evaluate("(line) => getComputedStyle(line).stroke")

    light, dark = "rgb(0, 114, 178)", "rgb(74, 158, 255)"
    eventually(lambda: color() == light, "the light palette")
    nb.set_theme("dark")
    try:
        eventually(lambda: color() == dark, "the dark palette")
        nb.run("view.theme = 'light'")
        eventually(lambda: color() == light, "the light palette")
    finally:
        nb.set_theme("light")
