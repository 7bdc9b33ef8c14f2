import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.lab import drag, point
from tests.browser.user import Picture, busy_kernel, facts, holding, slide

HOME = [0.5, 0.5, 1]


@pytest.fixture
def heatmap(nb):
    return Picture(nb.show("view = sw.HeatmapView(m); view"))


def test_the_four_sliders_redraw_while_the_kernel_is_busy(nb, tmp_path):
    root = nb.show("view = sw.Explorer(m); view")
    with busy_kernel(nb, tmp_path, "view"):
        for panel, name in [(0, "sigma"), (2, "max_length"), (2, "min_strength"), (3, "pull")]:
            picture = Picture(root, panel)
            with picture.changing():
                slide(picture.control(name), 0.02 if name == "max_length" else 0.8, release=False)
            nb.page.mouse.up()
    nb.wait_for("view.pull > 0.5 and view.sigma > 2 and view.min_strength > 2 and view.max_length")


def test_a_control_and_a_running_cell_end_up_agreeing(nb, tmp_path):
    sky = Picture(nb.show("view = sw.SkyView(m); view"))
    with busy_kernel(nb, tmp_path, "view", then="view.pull = 0.1"):
        sky.control("pull").fill("0.6")
    nb.wait_for("view.pull == 0.6")
    expect(sky.control("pull")).to_have_value("0.6")


def test_a_control_that_needs_python_says_that_it_is_waiting(nb, tmp_path):
    field = Picture(nb.show("view = sw.GradientFieldView(m, sigma=2); view"))
    busy = field.panel.get_by_role("status")
    with field.changing(), busy_kernel(nb, tmp_path, "view"):
        field.control("kernel").select_option("bubble")
        expect(busy).to_contain_text("Python")
    expect(busy).to_have_text("")


def test_a_python_error_is_shown_in_the_view_and_the_control_goes_back(nb):
    root = nb.show("view = sw.TrainingPlayer(sw.SOM((4, 4), 'hex', True, epochs=2), iris); view")
    rows = root.locator("[name=map_rows]")
    for _ in range(2):
        rows.fill("5")
        nb.wait_for("view._error")
        expect(root.get_by_role("alert")).to_contain_text("even number of rows")
        expect(rows).to_have_value("4")
    rows.fill("6")
    expect(root.get_by_role("alert")).to_be_hidden()


def test_the_wheel_zooms_only_with_ctrl_or_the_focus(nb, heatmap):
    heatmap.hover(2, 2)
    home = heatmap.fingerprint()
    nb.page.mouse.wheel(0, -200)
    assert heatmap.fingerprint() == home
    with holding(nb.page, "Control"):
        nb.page.mouse.wheel(0, -40)
    nb.wait_for("view.camera[2] > 1 and view.camera[0] < 0.5")
    zoom = nb.value("view.camera[2]")
    heatmap.canvas.focus()
    nb.page.mouse.wheel(0, -200)
    nb.wait_for(f"view.camera[2] > {zoom}")


def test_a_drag_pans_and_a_double_click_resets_without_selecting(nb, heatmap):
    with heatmap.changing():
        nb.run("view.camera, view.selection = (0.5, 0.5, 2), [0, 1]")
    heatmap.drag((5, 2), (3, 2))
    nb.wait_for("abs(view.camera[0] - (0.5 + 1 / 11)) < 0.01")
    heatmap.canvas.dblclick()
    nb.wait_for(f"view.camera == {HOME} and view.selection == [0, 1]")


def test_the_keyboard_zooms_pans_and_selects(nb, heatmap):
    cells = nb.page.locator(".jp-Cell").count()
    for key in ("+", "ArrowUp", "Enter", "b"):
        heatmap.canvas.press(key)
    nb.wait_for("view.camera[1] < 0.5 and view.camera[2] > 1 and view.selected_units == [27]")
    heatmap.control("background").press("ArrowDown")
    heatmap.control("help").press("b")
    nb.wait_for("view.background == 'hits'")
    assert nb.page.locator(".jp-Cell").count() == cells


def test_fingers_tap_pinch_and_pan(nb):
    session = nb.page.context.new_cdp_session(nb.page)
    session.send("Emulation.setTouchEmulationEnabled", {"enabled": True, "maxTouchPoints": 2})
    try:
        heatmap = Picture(nb.show("view = sw.HeatmapView(m); view"))

        def touch(*moments):
            for number, fingers in enumerate(moments):
                places = [point(heatmap.canvas, *heatmap.share(x, 2)) for x in fingers]
                points = [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(places)]
                kind = "touchMove" if number else "touchStart"
                session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

        touch([3])
        nb.wait_for("view.selected_units == [25]")
        touch([4, 6], [3.5, 6.5], [3, 7])
        nb.wait_for("abs(view.camera[2] - 2) < 0.1")
        touch([6], [5], [4])
        nb.wait_for("view.camera[0] > 0.55")
        assert nb.value("view.selected_units") == [25]
    finally:
        session.send("Emulation.setTouchEmulationEnabled", {"enabled": False})
        session.detach()


def test_a_click_selects_shift_adds_alt_takes_away_and_escape_clears(nb, heatmap):
    plain = heatmap.fingerprint()
    for x, y, key, units in [(1, 0, None, [1]), (4, 2, "Shift", [1, 26]), (1, 0, "Alt", [26])]:
        heatmap.click(x, y, key)
        nb.wait_for(f"view.selected_units == {units}")
        assert nb.value(f"view.selection == np.flatnonzero(np.isin(m.bmu, {units})).tolist()")
    heatmap.canvas.press("Escape")
    nb.wait_for("view.selected_units == view.selection == []")
    heatmap.look_away()
    heatmap.wait_until_showing(plain)


def test_a_box_and_a_lasso_select_the_units_inside(nb, heatmap):
    heatmap.use_tool("box")
    heatmap.drag((0.5, 0.5), (2.5, 2.5))
    nb.wait_for("view.selected_units == [12, 13, 23, 24]")
    heatmap.use_tool("lasso")
    heatmap.drag((5.6, 0.6), (8, 0.6), (5.6, 3), key="Shift")
    nb.wait_for("view.selected_units == [12, 13, 17, 18, 23, 24, 28]")
    heatmap.lasso(0.5, 1.5, 9, 2.5, key="Alt")
    nb.wait_for("view.selected_units == [12, 13, 17, 18]")
    assert nb.value("view.camera") == HOME


def test_a_units_tooltip_gives_its_hits_classes_value_and_rho_sums(nb):
    field = Picture(nb.show("view = sw.GradientFieldView(m); view"))
    unit = nb.value("int(m.bmu[0])")
    field.hover(unit % 11, unit // 11)
    expect(field.tooltip).to_contain_text(f"row {unit // 11}, column {unit % 11}")
    told, hits = facts(field.tooltip), nb.value(f"int(m.hits[{unit}])")
    assert (told["Hits"], told["species"]) == (str(hits), f"setosa ({hits})")
    assert float(told["U-matrix"]) == pytest.approx(
        nb.value(f"float(sw.u_matrix(m)[{unit}])"), 0.01
    )
    nb.run("from somwidgets.analysis.field.gradient_field import field_sums")
    sums = nb.value(f"field_sums(m, np.ones(1), 'gaussian', None).rho[0, {unit}].tolist()")
    shown = f"{told['ρ left, right']}, {told['ρ up, down']}".split(", ")
    assert list(map(float, shown)) == pytest.approx(np.take(sums, [1, 0, 3, 2]), 0.01, 1e-3)
    field.look_away()
    expect(field.tooltip).to_be_hidden()


def test_the_kernels_footprint_shows_on_hover(nb):
    field = Picture(nb.show("sw.BorderLineView(m, footprint=True, kernel='bubble', sigma=1.5)"))
    plain = field.pixels()
    with field.changing():
        field.hover(5, 2)
    changed = (field.pixels() != plain).any(axis=2)

    def is_tinted(x, y):
        return changed[tuple((np.array(field.share(x, y))[::-1] * changed.shape).astype(int))]

    assert is_tinted(6.35, 3.35)
    assert not is_tinted(7.35, 2.35)


def test_a_slider_is_not_pulled_back_by_pythons_answers(nb):
    field = Picture(nb.show("view = sw.GradientFieldView(m); view"))
    slider = field.control("sigma")
    drag(slider, (0.1, 0.5), (0.4, 0.5), release=False)
    nb.wait_for(f"view.sigma == {slider.input_value()}")
    nb.page.mouse.move(*point(slider, 0.9, 0.5))
    nb.page.mouse.up()
    last = slider.input_value()
    nb.wait_for(f"view.sigma == {last}")
    expect(slider).to_have_value(last)
    # A drag that ends where it began must end too.
    drag(slider, (0.9, 0.5), (0.2, 0.5), release=False)
    nb.wait_for(f"view.sigma == {slider.input_value()}")
    nb.page.mouse.move(*point(slider, 0.9, 0.5))
    nb.page.mouse.up()
    nb.wait_for(f"view.sigma == {last}")
    nb.run("view.sigma = 1.5")
    expect(slider).to_have_value("1.5")
