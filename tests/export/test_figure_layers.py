import numpy as np
import pytest

import somwidgets as sw
from somwidgets.analysis.conn import links
from somwidgets.analysis.field.lengths import drawn_lengths
from somwidgets.export.figures.figure import figure_of
from somwidgets.export.figures.layers.units.links import visible_links
from somwidgets.export.figures.primitives.cells import Cells
from somwidgets.export.figures.primitives.layer import figure_layer
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import number, within
from somwidgets.export.figures.primitives.theme import PALETTES
from somwidgets.widgets.layers.registry import LAYER_NAMES, SPECS
from somwidgets.widgets.layers.units.background_data import BACKGROUNDS
from somwidgets.widgets.panels import PRESETS
from tests.export.figures import colors_at, drawn, pixels, rgb, words

LIGHT = PALETTES["light"]


def line_map(values, hits, labels=None, **options):
    """One row of units with one feature, and rows just beside the prototypes in ``hits``."""
    som = sw.SOM.from_codebook(np.reshape(values, (1, -1, 1)).astype(float), **options)
    return som.map(np.reshape(hits, (-1, 1)).astype(float), labels)


def test_every_layer_is_drawn_in_figures():
    in_presets = {layer for preset in PRESETS.values() for layer in preset.layers}
    assert all(callable(figure_layer(name).draw) for name in {*SPECS, *in_presets})


@pytest.mark.parametrize("layer", LAYER_NAMES)
def test_each_layer_leaves_its_mark(iris_mapping, layer):
    view = sw.HeatmapView(iris_mapping, background=None, constellations=[[0, 60]], sigma=1)
    before = pixels(drawn(view, (3, 2), legend=False))
    view.layers = [layer]
    assert (pixels(drawn(view, (3, 2), legend=False)) != before).any(axis=2).sum() > 15


@pytest.mark.parametrize("background", BACKGROUNDS)
def test_each_background_is_drawn_with_a_legend(iris_mapping, background):
    ax = drawn(sw.HeatmapView(iris_mapping, background=background), (3, 2))
    assert len(np.unique(colors_at(ax, iris_mapping.som.grid_.positions), axis=0)) > 1
    assert len(words(ax)) >= 3


@pytest.mark.parametrize(
    "grid",
    [
        sw.Grid((3, 4)),
        sw.Grid((4, 3), "hex", toroid=True),
        sw.Grid((3, 4), "hex", shifted_rows="even"),
    ],
    ids=str,
)
def test_a_side_lies_halfway_to_the_unit_across_it(grid):
    cells = Cells(grid)
    unit, side = np.nonzero(cells.across >= 0)
    middle = np.mean(cells.sides(unit, side), axis=0)
    halfway = grid.positions[unit] + grid.offsets(unit, cells.across[unit, side]) / 2
    np.testing.assert_allclose(middle, halfway, atol=1e-9)
    units = np.arange(grid.n_units)
    assert len(unit) == (grid.distances(units[:, None], units) == 1).sum()


@pytest.mark.parametrize("lattice", ["rect", "hex"])
@pytest.mark.parametrize("shape", [(3, 4), (101, 101)])
def test_cells_have_their_values_colours(lattice, shape):
    values = np.random.default_rng(0).integers(0, 2, (*shape, 1)).astype(float)
    som = sw.SOM.from_codebook(values, lattice=lattice)
    ax = drawn(sw.HeatmapView(som.map(values[0]), background=0), (6, 6))
    ends = np.array([rgb(PALETTES["heat"][0]), rgb(PALETTES["heat"][-1])])
    expected = ends[values.ravel().astype(int)]
    np.testing.assert_allclose(colors_at(ax, som.grid_.positions), expected, atol=2)


def test_a_unit_with_no_class_stays_blank():
    mapping = line_map([0, 1, 2], [0, 2], ["a", "b"])
    first, empty = colors_at(drawn(sw.HeatmapView(mapping, background="classes")), [0, 0, 1, 0])
    assert first.min() < 100
    assert empty.tolist() == [255, 255, 255]


def test_arrow_heads_are_where_the_field_points(iris_mapping):
    ax = drawn(sw.GradientFieldView(iris_mapping, sigma=2, background=None))
    field = sw.gradient_field(iris_mapping, sigma=2)
    lengths = np.linalg.norm(field, axis=1)
    drawn_share = drawn_lengths(lengths / lengths.max()) / np.where(lengths > 0, lengths, 1)
    tip = iris_mapping.som.grid_.positions + field * drawn_share[:, None] * 0.94 / 2
    heads = np.array([path.vertices[0] for path in ax.collections[-1].get_paths()])
    for place in tip[lengths > lengths.max() / 3]:
        assert np.linalg.norm(heads - place, axis=1).min() < 1e-3


def test_a_link_that_wraps_leaves_by_the_edges():
    mapping = line_map([0, 10, 20, 30, 1], [0.4, 0.6], toroid=True)
    colors = colors_at(drawn(sw.ConnView(mapping)), [(-0.3, 0), (4.3, 0), (2, 0), (4.55, 0)])
    red, white = rgb(LIGHT["ranks"]["paper"][0]), [255] * 3
    np.testing.assert_allclose(colors, [red, red, white, white], atol=3)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({}, {(0, 1), (1, 2), (2, 4)}),
        ({"min_strength": 2}, {(0, 1)}),
        ({"max_length": 1}, {(0, 1), (1, 2)}),
        ({"only_violations": True}, {(2, 4)}),
        ({"cuts": [[1, 0]]}, {(1, 2), (2, 4)}),
    ],
)
def test_filters_and_cuts_hide_links(settings, kept, directed):
    mapping = line_map([0, 10, 20, 99, 30], [6, 6, 6, 14, 24])
    view = sw.ConnView(mapping, directed=directed, **settings)
    found, visible = links(mapping, directed=directed), visible_links(Scene(*view._panels(), True))
    assert {tuple(sorted(ends)) for ends in np.c_[found.start, found.end][visible]} == kept


@pytest.mark.parametrize("copies", [1, 2000], ids=["as discs", "as an image"])
@pytest.mark.parametrize("setting", ["selection", "isolated", "search"])
def test_stars_that_are_not_picked_out_dim(copies, setting):
    values = np.tile(np.repeat([0, 2], 2), copies)
    mapping = line_map([0, 1, 2], values, np.where(values, "west", "east"))
    chosen = np.flatnonzero(values == 0) if setting == "selection" else "east"
    view = sw.SkyView(mapping, background=None, layers=["stars"], **{setting: chosen})
    view.placement = "forces"
    places = sw.star_positions(mapping)
    brightness = colors_at(drawn(view), places).max(axis=1)
    assert brightness[values == 0].mean() > 200
    assert 20 < brightness[values == 2].mean() < 0.75 * brightness[values == 0].mean()


def test_selection_veils_the_other_units(iris_mapping):
    view, places = sw.HeatmapView(iris_mapping), iris_mapping.som.grid_.positions
    before = colors_at(drawn(view), places)
    view.selected_units = [0, 1]
    after = colors_at(drawn(view), places)
    np.testing.assert_array_equal(after[:2], before[:2])
    np.testing.assert_allclose(after[2:], (before[2:] + 255) / 2, atol=2)


def test_the_camera_sets_the_limits(iris_mapping):
    whole = drawn(sw.HeatmapView(iris_mapping))
    near = drawn(sw.HeatmapView(iris_mapping, camera=(0.25, 0.5, 4)))
    assert np.mean(near.get_xlim()) == pytest.approx(-0.5 + 11 / 4)
    assert np.diff(near.get_xlim()) == pytest.approx(np.diff(whole.get_xlim()) / 4)
    assert near.yaxis_inverted()


def test_pies_show_each_class_by_its_share():
    ax = drawn(sw.HeatmapView(line_map([0, 9], [0] * 4, list("abbb")), layers=["pies"]))
    quarters = colors_at(ax, [(0.2, -0.2), (0.2, 0.2), (-0.2, 0.2), (-0.2, -0.2)])
    np.testing.assert_allclose(quarters, [rgb(LIGHT["categories"][c]) for c in (1, 1, 1, 0)])


def test_legends_name_what_is_on_show(iris, iris_mapping):
    cuts = [{"name": "Mine", "unit": int(iris_mapping.bmu[0])}]
    new_rows = iris.iloc[:3, :4] * np.array([[1], [1], [9]])
    found = words(drawn(sw.ConnView(iris_mapping, cuts=cuts, new_rows=new_rows)))
    assert {"Rank", "Strength", "2 fit", "1 fit badly"} <= set(found)
    assert found.count("Mine") == 2


def test_planes_follow_the_filter(iris_mapping):
    found = words(drawn(sw.ComponentPlanes(iris_mapping, name_filter="PETAL", order="original")))
    assert [word for word in found if "cm" in word] == ["petal length (cm)", "petal width (cm)"]


def test_an_image_lies_beside_its_clusters():
    cube = np.zeros((4, 6, 3))
    cube[:2, :, 0], cube[2:, :, 2], cube[0, 0] = 1, 1, np.nan
    view = sw.ImageView(sw.SOM((2, 2), random_state=0).fit(cube).map(cube), k=2)
    ax = drawn(view)
    top, bottom = (rgb(LIGHT["categories"][c]) for c in view.clusters.samples[[1, -1]])
    expected = [top, bottom, (255, 0, 0), (0, 0, 255), (255, 255, 255)]
    np.testing.assert_allclose(colors_at(ax, [3, 1, 3, 3, 9, 1, 9, 3, 0.5, 0.5]), expected)


def test_the_player_shows_its_frame_and_step(iris):
    player = sw.TrainingPlayer(sw.SOM((3, 4)), iris, mode="sequential")
    assert "Winner" not in words(drawn(player))
    player.frame = 3
    found = words(drawn(player))
    assert "Winner" in found
    assert any(word.startswith("Step 3 of") for word in found)


@pytest.mark.parametrize("draft", [False, True])
@pytest.mark.parametrize(
    "grid",
    [
        {"shape": (1, 1)},
        {"shape": (7, 1), "lattice": "hex"},
        {"shape": (2, 2), "lattice": "hex", "toroid": True, "metric": "cosine"},
    ],
    ids=str,
)
def test_everything_draws_on_odd_maps_with_gaps_in_the_data(grid, draft):
    data = np.random.default_rng(0).normal(size=(30, 3))
    data[0], data[1, 0] = np.nan, np.nan
    mapping = sw.SOM(**grid, random_state=0).fit(data).map(data, ["a", "b", None] * 10)
    everything = {"view": "sky", "layers": list(LAYER_NAMES), "background": "modified_u_matrix"}
    view = sw.Explorer(
        mapping,
        panels=[everything, "sky", "planes", "projection"],
        show_clusters=True,
        selection=[0, 1, 2],
        constellations=[[0, 1], [1, 2]],
        drawn_constellations=[{"name": "Lost", "pairs": [[0, 3]]}, {"name": "New", "pairs": []}],
        new_rows=data[:3],
        size_by="x0",
    )
    figure = figure_of(view, size=5, dpi=50, draft=draft)
    figure.draw_without_rendering()
    assert all(ax.collections for ax in figure.axes)


def test_numbers_are_written_as_in_the_browser():
    values = [0, 0.5, -1234.56, 0.012345, 99.96]
    assert [number(value) for value in values] == ["0", "0.5", "−1,235", "0.0123", "100"]
    assert within(1000.25, 1000, 1000.5) == "1,000.25"


def test_a_rounding_error_at_the_end_of_a_range_reads_as_zero():
    assert within(1.9e-16, 1.9e-16, 1.38) == "0"
    assert within(1.9e-16, 1.9e-16, 5e-16) == "1.90e−16"


def test_the_legend_of_hits_names_the_largest_and_draws_no_dots_of_another_scale():
    found = words(drawn(sw.HeatmapView(line_map([0, 1], [0] * 9 + [1]), layers=["hits"])))
    assert found[found.index("Hits by area") + 1 :] == ["the largest has 9"]


@pytest.mark.parametrize("width", [4.03, 4.06, 4.09, 4.12])
def test_no_seam_shows_between_the_halves_of_a_link(width):
    ax = drawn(sw.ConnView(line_map([0, 1], [0.1, 0.9])), (width, 2), legend=False)
    along = colors_at(ax, [(x, 0) for x in np.linspace(0.3, 0.7, 200)])
    assert np.ptp(along, axis=0).max() <= 2
