from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.axes import Axes

import somwidgets as sw
from somwidgets.export.figures.primitives.theme import PALETTES
from tests.export.figures import drawn, new_figure, pixels, rgb, shown_texts, words


@pytest.fixture
def pyplot():
    matplotlib.use("agg")
    from matplotlib import pyplot

    yield pyplot
    pyplot.close("all")


def test_plot_makes_a_figure_and_returns_its_axes(iris_mapping, pyplot):
    ax = sw.ConnView(iris_mapping).plot()
    assert isinstance(ax, Axes)
    assert ax.figure is pyplot.gcf()
    axes = sw.Explorer(iris_mapping).plot()
    assert [a.get_title() for a in axes] == ["Gradient field", "Border lines", "CONN", "Sky"]
    assert words(axes).count("species") == 1
    assert not any(a.bbox.overlaps(b.bbox) for a, b in combinations(axes, 2))


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
@pytest.mark.parametrize("kind", [sw.SkyView, sw.Explorer])
def test_a_view_stays_within_the_room_of_its_axes(iris_mapping, layout, kind):
    axes = new_figure((8, 6), layout=layout).subplots(2, 2)
    kind(iris_mapping).plot(axes[0, 0])
    for other in axes.ravel()[1:]:
        other.set_axis_off()
    image, room = pixels(axes), axes[0, 0].get_position(original=True)
    y, x = np.nonzero((image != 255).any(axis=2))
    shares = np.c_[x / image.shape[1], 1 - y / image.shape[0]]
    assert room.padded(0.004).contains(*shares.min(axis=0))
    assert room.padded(0.004).contains(*shares.max(axis=0))
    assert np.ptp(shares[:, 0]) > 0.3


def test_an_explorer_takes_one_axes_for_each_panel(iris_mapping):
    axes, explorer = new_figure().subplots(2, 2), sw.Explorer(iris_mapping)
    assert list(explorer.plot(axes)) == list(axes.ravel())
    with pytest.raises(ValueError, match="There are 2 axes, but the view shows 4"):
        explorer.plot(axes[0])
    with pytest.raises(ValueError, match="ax must be a matplotlib Axes"):
        explorer.plot(axes[0, 0].figure)
    explorer.enlarged = 2
    assert [ax.get_title() for ax in drawn(explorer)] == ["CONN"]


def test_axes_can_be_drawn_on_again(iris_mapping):
    ax = sw.HeatmapView(iris_mapping).plot(drawn(sw.SkyView(iris_mapping)))
    np.testing.assert_array_equal(pixels(ax), pixels(drawn(sw.HeatmapView(iris_mapping))))


def test_an_inset_keeps_its_place(iris_mapping):
    outer = new_figure().add_axes((0, 0, 1, 1))
    inset = sw.HeatmapView(iris_mapping).plot(outer.inset_axes((0.5, 0.5, 0.5, 0.5)))
    pixels(inset)
    assert min(inset.get_position().min) >= 0.499


def test_what_the_user_adds_lies_on_top(iris_mapping):
    ax = drawn(sw.SkyView(iris_mapping))
    (line,) = ax.plot([0, 99], [0, 0])
    assert all(line.zorder > layer.zorder for layer in (*ax.collections, *ax.images, *ax.texts))
    assert ax.get_xlim()[1] < 12


def test_labels_never_overlap_even_if_the_figure_shrinks(iris_mapping):
    ax = drawn(sw.HeatmapView(iris_mapping, layers=["labels", "names", "centers"]), (7, 4))
    counts = []
    for size in ((7, 4), (3.5, 2.5)):
        ax.figure.set_size_inches(size)
        boxes = [t.get_window_extent() for t in shown_texts(ax) if not t.get_text().isdigit()]
        assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in combinations(boxes, 2))
        counts.append(len(boxes))
    assert counts[0] > counts[1] > 6


def test_a_long_legend_shrinks_to_leave_room_for_the_map(iris, iris_mapping):
    names = [f"a class with the long name {row % 30}" for row in range(150)]
    ax = drawn(sw.SkyView(iris_mapping.som.map(iris, names)), (3.3, 3))
    assert "and 6 more" in words(ax)
    assert ax.get_position().height > 0.4
    assert all(ax.figure.bbox.contains(*t.get_window_extent().min) for t in shown_texts(ax))


@pytest.mark.parametrize(
    ("kind", "theme", "paper"),
    [
        (sw.ConnView, "auto", PALETTES["light"]["paper"]),
        (sw.ConnView, "dark", PALETTES["dark"]["paper"]),
        (sw.SkyView, "light", PALETTES["night"]),
    ],
)
def test_paper_is_light_unless_the_view_is_dark(iris_mapping, kind, theme, paper):
    image = pixels(drawn(kind(iris_mapping, theme=theme), (5, 2)))
    np.testing.assert_array_equal(image[-3, 1], rgb(paper))
