from pathlib import Path

import pytest

from tests.browser.lab import wait_until_painted
from tests.browser.user import Picture, slide

TOUR = Path(__file__).parents[3] / "notebooks" / "tour.ipynb"


@pytest.fixture(scope="module")
def tour(lab):
    with lab.notebook(TOUR) as notebook:
        notebook.command("notebook:run-all-cells")
        notebook.check_cells()
        yield notebook


def single_view(tour, preset):
    root = tour.page.locator(f".sw-root:has([data-panels='1'] [data-view='{preset}'])").first
    root.scroll_into_view_if_needed()
    wait_until_painted(root)
    return Picture(root, shape=tour.value("explorer.mapping.som.grid_.shape"))


def test_every_view_is_painted_without_a_console_error(tour):
    for preset in ("gradient_field", "border_lines", "conn", "sky"):
        single_view(tour, preset)
    roots = tour.page.locator(".sw-root").all()
    assert roots[0].locator("canvas").count() == 4
    for root in roots:
        root.scroll_into_view_if_needed()
        wait_until_painted(root)
    assert tour.errors == []


def test_a_slider_changes_the_pixels_and_the_trait(tour):
    field, before = single_view(tour, "gradient_field"), tour.value("field.sigma")
    with field.changing():
        slide(field.control("sigma"), 0.8)
    tour.wait_for(f"field.sigma == {field.control('sigma').input_value()} != {before}")


def test_a_trait_set_in_a_cell_changes_the_pixels(tour):
    with single_view(tour, "conn").changing():
        tour.run("conn.min_strength = 5")


def test_lassoed_stars_are_read_in_python(tour):
    sky = single_view(tour, "sky")
    sky.use_tool("lasso")
    sky.lasso(2.5, 3.5, 9.5, 8.5)
    tour.wait_for("sky.selection")
    tour.run("x, y = sw.star_positions(sky.mapping, placement=sky.placement).T")
    inside = "set(np.flatnonzero((abs(x - 6) < 3.5 + {0}) & (abs(y - 6) < 2.5 + {0})).tolist())"
    surely, perhaps = (tour.value(inside.format(slack)) for slack in (-0.15, 0.15))
    assert len(surely) > 20
    assert surely <= set(tour.value("sky.selected.index.tolist()")) <= perhaps
    assert tour.errors == []
