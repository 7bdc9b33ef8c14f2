"""The Explorer on one screen, and the three parts of its side panel."""

from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.lab import wait_until_painted
from tests.browser.user import Picture

WINE = "wine = sw.datasets.wine()\nview = sw.explore(wine, shape=(6, 11){})\nview"


@pytest.fixture
def wine(nb):
    return nb.show(WINE.format(""))


@contextmanager
def window(nb, width):
    viewport = nb.page.viewport_size
    nb.page.set_viewport_size(viewport | {"width": width})
    try:
        yield
    finally:
        nb.page.set_viewport_size(viewport)


def tab(root, name):
    return root.get_by_role("tab", name=name)


def boxes(root):
    return [canvas.bounding_box() for canvas in root.locator("canvas").all()]


@pytest.mark.parametrize("width", [1100, 1800])
def test_four_views_and_a_selection_fit_one_screen(nb, width):
    with window(nb, width):
        root = nb.show(WINE.format(", labels='cultivar', selection=range(60), opened=3"))
        expect(root.locator(".sw-inspector")).to_be_visible()
        whole, pictures = root.bounding_box(), boxes(root)
        assert whole["height"] <= 680
        assert len(pictures) == 4
        for box in pictures:
            assert min(box["width"], box["height"]) > 100
            assert box["y"] + box["height"] < whole["y"] + whole["height"]
        tab(root, "Groups").click()
        for name in ("sigma", "k", "pull", "cluster_method"):
            assert root.locator(f"[name={name}]:visible").count() == 1


def test_a_narrow_screen_stacks_and_a_given_height_holds(nb):
    with window(nb, 500):
        root = nb.show(WINE.format(""))
        assert len({box["x"] for box in boxes(root)}) == 1
    root = nb.show(WINE.format(", height=300, panels=['sky', 'conn']"))
    assert [box["height"] for box in boxes(root)] == [300, 300]


def test_many_panels_make_it_taller_and_stay_readable(nb):
    root = nb.show(WINE.format(", panels=['conn', 'sky', 'heatmap'] * 3"))
    assert min(min(box["width"], box["height"]) for box in boxes(root)) > 120


def test_a_card_tells_its_group_and_selects_it(nb, wine):
    expect(wine.locator(".sw-headline")).to_have_text("3 groups")
    card = wine.locator(".sw-group").filter(has_text="proline").filter(has_text="cultivar 1").first
    with Picture(wine, 3).changing():
        card.locator(".sw-marks").click()
    nb.wait_for("view.selection and view.selected.cultivar.mode()[0] == 'cultivar 1'")
    expect(card).to_contain_text(f"{nb.value('len(view.selection)')} rows")
    expect(card.locator("[name=group]")).to_have_attribute("aria-pressed", "true")
    card.locator("[name=group]").press("Enter")
    nb.wait_for("view.selection == []")


def test_groups_are_renamed_and_split_by_keyboard(nb, wine):
    wine.locator("[name=group]").first.focus()
    keyboard = nb.page.keyboard
    with Picture(wine, 3).changing():
        keyboard.press("Tab")
        keyboard.type("<b>Mine")
        keyboard.press("Enter")
    nb.wait_for("'<b>Mine' in view.clusters.names")
    wine.locator("[name=k]").press("ArrowRight")
    expect(wine.locator(".sw-group")).to_have_count(4)
    expect(wine.locator(".sw-verdict")).to_contain_text("The data has 3 of its own")


def test_noise_is_cut_only_on_request(nb):
    root = nb.show("view = sw.explore(np.random.default_rng(0).normal(size=(2000, 8))); view")
    expect(root.locator(".sw-headline")).to_have_text("No groups")
    expect(root.locator(".sw-group")).to_have_count(0)
    root.locator("button[name=segments]").press("Enter")
    expect(root.locator(".sw-group")).to_have_count(3)
    expect(root.locator(".sw-verdict")).to_contain_text("arbitrary")


def test_a_card_has_the_colour_of_its_class_s_stars_and_key(nb):
    root = nb.show(WINE.format(", labels='cultivar'"))
    expect(root.locator(".sw-verdict")).to_contain_text("commonest value of “cultivar”")
    color = "(swatch) => getComputedStyle(swatch).backgroundColor"
    seen = set()
    for name in ("cultivar 1", "cultivar 2", "cultivar 3"):
        card = root.locator(".sw-group").filter(has_text=f"cultivar = {name}").first
        key = root.locator(".sw-shared").get_by_role("button", name=name).locator(".sw-mark")
        seen.add(own := card.locator(".sw-swatch").evaluate(color))
        assert own == key.evaluate("(mark) => getComputedStyle(mark).color")
    assert len(seen) == 3


def test_a_selection_opens_its_part_and_arrows_move_between_parts(nb, wine):
    sky = Picture(wine, 3)
    sky.use_tool("box")
    sky.drag((0, 0), (3, 5))
    expect(tab(wine, "Selection")).to_have_attribute("aria-selected", "true")
    expect(wine.locator(".sw-inspector")).to_be_visible()
    tab(wine, "Selection").press("ArrowRight")
    expect(tab(wine, "Columns")).to_be_focused()
    nb.wait_for("view.side_panel == 'columns' and view.selection")


def test_a_column_is_found_and_colours_the_map(nb, wine):
    tab(wine, "Columns").click()
    expect(wine.locator("button[name=column]")).to_have_count(14)
    wine.locator("[name=column_search]").fill("PROL")
    expect(wine.locator("button[name=column]")).to_have_count(1)
    with Picture(wine, 0).changing(), Picture(wine, 3).changing():
        wine.locator("button[name=column]").press("Enter")
    nb.wait_for("view.color_by == 'proline'")


def test_the_map_is_trained_again_copied_and_undone_by_keyboard(nb):
    root = nb.show(WINE.format(", selection=[5, 99], side_panel='columns'"))
    nb.run("first = view.mapping")
    root.get_by_role("checkbox", name="Train on ash", exact=True).press("Space")
    root.get_by_role("checkbox", name="Train on cultivar").press("Space")
    root.get_by_label("Scale of proline").select_option("log")
    root.locator("[name=map_rows]").fill("4")
    root.locator("[name=lattice]").select_option("hex")
    root.locator("button[name=train]").press("Enter")
    expect(root.locator(".sw-status")).to_contain_text("4×11 hexagonal")
    wait_until_painted(root)
    assert nb.value("view.selection") == [5, 99]
    assert nb.value("view.mapping.som.scale") == {"proline": "log"}
    columns = nb.value("list(view.mapping.som.prototypes())")
    assert ("ash" in columns, "cultivar" in columns) == (False, True)

    root.locator("button[name=copy]").click()
    nb.run(f"twin = {root.get_by_role('textbox', name='Python code').input_value()}")
    assert nb.value("bool((twin.mapping.som.codebook_ == view.mapping.som.codebook_).all())")
    root.locator("button[name=undo_training]").press("Enter")
    expect(root.locator(".sw-status")).to_contain_text("6×11")
    assert nb.value("view.mapping is first")


def test_an_error_leaves_the_old_map(nb):
    root = nb.show("view = sw.explore(iris.iloc[:, :1], shape=(3, 4), side_panel='columns'); view")
    before = Picture(root).pixels()
    root.locator("input[name=features]").uncheck()
    root.locator("button[name=train]").click()
    expect(root).to_contain_text("Tick at least one")
    expect(root.locator("progress")).to_be_hidden()
    assert np.array_equal(Picture(root).pixels(), before)


def test_advice_is_applied_with_one_click(nb):
    skewed = "iris.assign(sales=np.exp(np.random.default_rng(0).normal(0, 3, 150)))"
    root = nb.show(f"view = sw.explore({skewed}); view")
    expect(tab(root, "Columns")).to_contain_text("tip")
    tab(root, "Columns").click()
    root.locator("button[name=advice]").filter(has_text="log").click()
    nb.wait_for("view.mapping.som.scale == {'sales': 'log'}")
    expect(root.locator("button[name=advice]").filter(has_text="log")).to_have_count(0)


def test_a_given_map_offers_no_training(nb):
    root = nb.show("sw.explore(iris, som=m.som, side_panel='columns')")
    expect(root.locator("button[name=column]")).to_have_count(5)
    expect(root.locator("[name=train], input[name=features]")).to_have_count(0)
    expect(root.locator(".sw-side")).to_contain_text("This map was given")


def test_rows_are_named_on_stars_on_hover_and_among_the_misfits(nb):
    named = "iris.set_axis([f'<i>{chr(97 + at // 26)}{chr(97 + at % 26)}' for at in range(150)])"
    root = nb.show(f"named = {named}; view = sw.Explorer(m.som.map(named)); view")
    unit = nb.value("int(m.hits.argmax())")
    field = Picture(root)
    field.hover(unit % 11, unit // 11)
    expect(field.tooltip).to_contain_text(nb.value(f"named.index[m.bmu == {unit}][0]"))
    field.look_away()
    root.locator("button[name=misfits]:visible").press("Enter")
    worst = nb.value("named.index[m.errors.argmax()]")
    expect(root.locator(".sw-misfit").first).to_contain_text(worst)
    with Picture(root, 3).changing():
        nb.run("view.name_by = None")
