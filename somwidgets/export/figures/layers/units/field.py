"""The gradient field, as arrows or as border lines."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from somwidgets.analysis.field.lengths import drawn_lengths
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets.layers.units.field import Look


@dataclass(frozen=True)
class _Marks:
    """One group of features: the longest arrow of each block of units."""

    color: np.ndarray
    #: A block's side, in cells.
    cell: float
    centres: np.ndarray
    #: (blocks, 2), of length 1.
    ways: np.ndarray
    #: (blocks,): the length as a share of the longest, and as it is drawn.
    shares: np.ndarray
    drawn: np.ndarray


def _blocks(scene: Scene, stride: int) -> tuple[np.ndarray, np.ndarray, float]:
    """Each unit's block, the blocks' centres, and their side. They share the map out evenly."""
    grid, box = scene.cells.grid, scene.cells.box
    if stride == 1:
        return np.arange(grid.n_units), grid.positions, 1
    (rows, cols), sides = grid.shape, np.subtract(box[2:], box[:2])
    down, across = max(int(rows * grid.row_height / stride), 1), max(cols // stride, 1)
    row, col = np.divmod(np.arange(grid.n_units), cols)
    places = np.column_stack(np.divmod(np.arange(down * across), across)[::-1])
    centres = box[:2] + (places + 0.5) * sides / (across, down)
    return row * down // rows * across + col * across // cols, centres, min(stride, *sides)


def _marks(scene: Scene, frame: Frame, spacing: float) -> Iterator[_Marks]:
    """Not a block's mean: arrows on the two sides of a border point apart, and would cancel."""
    block, centres, cell = _blocks(scene, math.ceil(spacing / frame.scale))
    sizes, groups = np.bincount(block), scene.feed("exact_field")["groups"]
    fields = np.array([one["arrows"][0] / np.iinfo(one["arrows"].dtype).max for one in groups])
    lengths = np.linalg.norm(fields, axis=2)
    # All groups are stretched alike, so that they can be compared.
    for number, drawn in enumerate(drawn_lengths(lengths)):
        longest = np.lexsort((-lengths[number], block))[np.cumsum(sizes) - sizes]
        shares = lengths[number, longest]
        ways = np.where(shares[:, None] > 0, fields[number, longest], (1, 0))
        own = scene.theme.category(Look.group_colors[number])
        color = own if groups[number]["name"] else rgba(scene.theme.ink)
        yield _Marks(
            color, cell, centres, ways / np.hypot(*ways.T)[:, None], shares, drawn[longest]
        )


def _opacities(faintest: float, shares: np.ndarray) -> np.ndarray:
    return faintest + (1 - faintest) * np.minimum(shares, 1)


def _draw_arrows(scene: Scene, frame: Frame) -> None:
    for marks in _marks(scene, frame, Look.arrow_spacing):
        width = Look.arrow_width.of(marks.cell * frame.scale)
        colors = rgba(marks.color, _opacities(Look.faintest_arrow, marks.drawn))
        lengths = marks.drawn * Look.arrow_cells * marks.cell
        is_dot = lengths * frame.scale < Look.shortest_arrow * width
        frame.dots(marks.centres[is_dot], width * Look.dot_diameter, colors[is_dot])
        way, length, drawn = marks.ways[~is_dot], lengths[~is_dot, None], marks.drawn[~is_dot, None]
        head = Look.head_length.of(marks.cell * frame.scale) / frame.scale
        heads = head * (Look.smallest_head + (1 - Look.smallest_head) * drawn)
        heads = np.minimum(heads, length * Look.longest_head)
        tip = marks.centres[~is_dot] + way * length / 2
        neck = tip - way * heads
        base = heads * Look.head_base + width / frame.scale * Look.head_base_of_width
        barb = way[:, ::-1] * [1, -1] * base / 2
        frame.lines(tip - way * length, neck, colors[~is_dot], width, blunt=True)
        frame.polygons(np.stack([tip, neck + barb, neck - barb], axis=1), colors[~is_dot])


def _draw_borders(scene: Scene, frame: Frame) -> None:
    overall = Look.faint_border_opacity if scene.shows(*Look.faint_borders_with) else 1
    for marks in _marks(scene, frame, Look.border_spacing):
        width = Look.border_width.of(marks.cell * frame.scale)
        widths = width * (Look.thinnest_border + marks.shares)
        # The round ends count towards the length. A line of none would vanish, and not be a dot.
        lengths = np.maximum(
            marks.drawn * Look.arrow_cells * marks.cell * frame.scale - widths, 0.02
        )
        half = marks.ways[:, ::-1] * [1, -1] * lengths[:, None] / 2 / frame.scale
        colors = rgba(marks.color, overall * _opacities(Look.faintest_border, marks.shares))
        frame.lines(marks.centres + half, marks.centres - half, colors, widths)


def _legend(scene: Scene) -> list[Item]:
    features = scene.view.features
    if isinstance(features, dict):
        named = zip(features, scene.theme.category(Look.group_colors), strict=False)
        return [Item("Features", tuple(Key(name, color, "line") for name, color in named))]
    if features is None:
        return []
    are_many = len(features) > Look.most_named_features
    return [Item("Features", note=f"{len(features)} of them" if are_many else ", ".join(features))]


def _arrow_legend(scene: Scene) -> list[Item]:
    reading = Item("Arrows", note="to similar units, longest beside borders")
    return _legend(scene) + ([reading] if scene.roomy else [])


LAYERS = {
    "borders": FigureLayer(_draw_borders, _legend),
    "arrows": FigureLayer(_draw_arrows, _arrow_legend),
}
