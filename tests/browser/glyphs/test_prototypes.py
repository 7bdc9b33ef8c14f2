import base64
import io

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from tests.browser.lab import eventually
from tests.browser.user import Picture, facts

# Twelve pictures of 3×4, each with one other cell lit, and each on a unit of its own.
DOTS = """
dots = np.eye(12).reshape(12, 3, 4)
grid = sw.SOM.from_codebook(np.eye(12).reshape(3, 4, 12))
dotted = sw.explore(dots, som=grid, row_shape=(3, 4)).mapping
"""


def lit_cells(image):
    """The cells of 3×4 that an element's picture has ink in."""
    data = base64.b64decode(image.get_attribute("src").split(",")[1])
    opacity = Image.open(io.BytesIO(data)).getchannel("A").resize((4, 3), Image.Resampling.NEAREST)
    return np.flatnonzero(np.asarray(opacity) > 20).tolist()


def runs(is_ink):
    return int((np.diff(is_ink, prepend=False) & is_ink).sum())


def test_hover_enlarges_a_prototype_and_the_inspector_draws_the_selection(nb):
    view = Picture(
        nb.show(f"{DOTS}view = sw.PrototypeView(dotted, height=360); view"), shape=(3, 4)
    )
    view.hover(1.5 - 0.4, 1)
    assert lit_cells(view.tooltip.locator("img")) == [5]
    view.click(1.1, 1)
    nb.wait_for("view.selection == [5]")
    nb.value("setattr(view, 'selection', [2, 9])")
    inspector = view.root.locator(".sw-inspector")
    assert lit_cells(inspector.get_by_alt_text("Mean of 2 rows")) == [2, 9]
    assert lit_cells(inspector.get_by_alt_text("Row 9")) == [9]
    expect(inspector).not_to_contain_text("x9")


def test_a_star_is_enlarged_with_its_values_and_the_menu_changes_the_glyph(nb):
    view = Picture(nb.show("view = sw.PrototypeView(m); view"))
    view.hover(3, 2)
    shown = float(facts(view.tooltip)["3. petal length (cm)"])
    assert abs(shown - nb.value("float(m.som.prototypes().iloc[25, 2])")) < 0.01
    view.look_away()
    with view.changing():
        view.control("glyph").select_option("bars")
    nb.wait_for("view.glyph == 'bars'")


def test_small_cells_merge_and_split_as_you_zoom(nb):
    code = """flat = np.ones((30, 30, 1)) * [0, 0, 0, 0, 1, 0, 0, 0, 0]
rows = sw.explore(flat.reshape(900, 9), som=sw.SOM.from_codebook(flat), row_shape=(3, 3)).mapping
view = sw.PrototypeView(rows, height=316, theme="light"); view"""
    view = Picture(nb.show(code))

    def lines_of_dots():
        return runs((view.pixels()[..., :3].max(axis=2) < 200).any(axis=1))

    assert lines_of_dots() == 15
    # At twice the zoom half the lines are in sight. Still merged, they would be 8.
    nb.value("setattr(view, 'camera', (0.5, 0.5, 2))")
    eventually(lambda: lines_of_dots() == 16, "the cells to split")


def test_a_thousand_curves_are_drawn_as_a_few_are(nb):
    code = """ramps = np.ones((30, 40, 1)) * [0, 1, 2, 3, 2, 1]
rows = sw.explore(ramps[0] + np.linspace(-1, 1, 40)[:, None], som=sw.SOM.from_codebook(ramps),
    row_shape=6).mapping
view = sw.PrototypeView(rows, height=616, theme="light", glyph_size="{}"); view"""
    # Only the first unit has rows, so sized by hits it alone is drawn, as a canvas path.
    many, one = (Picture(nb.show(code.format(size))).pixels() for size in ("same", "hits"))
    left = (many.shape[1] - 800) // 2
    many, one = (255 - each[10:27, left + 2 : left + 19, :3].astype(float) for each in (many, one))
    assert one.sum() > 5000
    assert np.abs(many - one).sum() < 0.2 * one.sum()


def test_stars_become_thumbnails_that_python_sends_as_they_are_needed(nb):
    # The budget is small from before the rows are first pictured until the view is on show.
    code = f"""from somwidgets.widgets import tables
budget, tables.BUDGET = tables.BUDGET, 12{DOTS}
view = sw.SkyView(dotted, pull=0, height=400, background=None, layers=["stars"])
view"""
    sky = Picture(nb.show(code), shape=(3, 4))
    nb.value("setattr(tables, 'BUDGET', budget)")
    nb.wait_for("len(view._wanted_rows) == 11")
    # Beside the star, and on its thumbnail.
    eventually(lambda: sky.hover(2.2, 1.1) or "Row 6" in sky.tooltip.text_content(), "a thumbnail")
    assert lit_cells(sky.tooltip.locator("img")) == [6]
    with sky.changing():
        nb.value("setattr(view, 'thumbnails', False)")
    sky.hover(2.21, 1.1)
    expect(sky.tooltip).to_contain_text("Unit 6")


def test_a_groups_card_has_the_mean_of_its_rows(nb):
    root = nb.show(f"{DOTS}view = sw.Explorer(dotted, cluster_method='ward', k=2); view")
    groups = nb.value("[np.flatnonzero(view.clusters.samples == at).tolist() for at in (0, 1)]")
    cards = root.locator(".sw-group img")
    expect(cards).to_have_count(2)
    assert sorted(map(lit_cells, cards.all())) == sorted(groups)


def test_a_fields_cards_have_room_for_their_names_and_marks(nb):
    root = nb.show(
        """
import xarray as xr
rng = np.random.default_rng(0)
values = 101_300 + rng.normal(0, 50, (80, 9, 9))
values[:40, :3, :3] -= 900
coords = {"time": np.arange(80), "lat": np.arange(9, 0, -1), "lon": np.arange(9)}
sw.explore(xr.DataArray(values, coords, name="msl"))
"""
    )
    texts = root.locator(".sw-group input, .sw-marks .sw-clip")
    expect(root.locator(".sw-marks").first).to_contain_text("north-west msl")
    expect(root.locator(".sw-group img")).to_have_count(2)
    assert not texts.evaluate_all("all => all.some((e) => e.scrollWidth > e.clientWidth)")
