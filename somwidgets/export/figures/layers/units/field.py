"""The gradient field, as arrows or as border lines."""

import math
from collections.abc import Iterator

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, category_item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets.layers.units.field import Look


def _blocks(
    scene: Scene, stride: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """For each group of features: its colour, and each block's centre, longest arrow and length.

    Not the mean: arrows on the two sides of a border point apart, and would cancel.
    """
    grid = scene.cells.grid
    row, col = np.divmod(np.arange(grid.n_units), grid.shape[1])
    block = row // stride * math.ceil(grid.shape[1] / stride) + col // stride
    sizes = np.bincount(block)
    centres = np.column_stack([np.bincount(block, axis) / sizes for axis in grid.positions.T])
    for number, group in enumerate(scene.feed("exact_field")["groups"]):
        arrows = group["arrows"][0] / np.iinfo(group["arrows"].dtype).max
        lengths = np.linalg.norm(arrows, axis=1)
        longest = np.lexsort((-lengths, block))[np.cumsum(sizes) - sizes]
        color = scene.theme.category(number) if group["name"] else rgba(scene.theme.ink)
        yield color, centres, arrows[longest], lengths[longest]


def _draw_arrows(scene: Scene, frame: Frame) -> None:
    stride = math.ceil(Look.arrow_spacing / frame.scale)
    width = Look.arrow_width.of(stride * frame.scale)
    for color, centres, arrows, share in _blocks(scene, stride):
        is_dot = share * Look.arrow_cells * stride * frame.scale < Look.shortest_arrow * width
        frame.dots(centres[is_dot], width * Look.dot_diameter, color)
        middle, share = centres[~is_dot], share[~is_dot, None]
        way, length = arrows[~is_dot] / share, share * Look.arrow_cells * stride
        head = stride * (Look.head_cells + Look.head_growth * share)
        head = np.minimum(head, length * Look.longest_head)
        tip = middle + way * length / 2
        neck = tip - way * head
        base = head * Look.head_base + width / frame.scale * Look.head_base_of_width
        barb = way[:, ::-1] * [1, -1] * base / 2
        frame.lines(tip - way * length, neck, color, width)
        frame.polygons(np.stack([tip, neck + barb, neck - barb], axis=1), color)


def _draw_borders(scene: Scene, frame: Frame) -> None:
    stride = math.ceil(Look.border_spacing / frame.scale)
    opacity = Look.faint_border_opacity if scene.shows(*Look.faint_borders_with) else 1
    for color, centres, arrows, share in _blocks(scene, stride):
        # A line of no length would vanish, rather than be a dot.
        half = arrows[:, ::-1] * [1, -1] * Look.border_cells * stride / 2 + 0.01 / frame.scale
        widths = Look.border_width.of(stride * frame.scale) * (Look.thinnest_border + share)
        frame.lines(centres + half, centres - half, rgba(color, opacity), widths)


def _legend(scene: Scene) -> list[Item]:
    features = scene.view.features
    if isinstance(features, dict):
        return [Item("Features", category_item("", list(features), scene.theme, "line").keys)]
    if features is None:
        return []
    are_many = len(features) > Look.most_named_features
    return [Item("Features", note=f"{len(features)} of them" if are_many else ", ".join(features))]


LAYERS = {
    "borders": FigureLayer(_draw_borders, _legend),
    "arrows": FigureLayer(_draw_arrows, _legend),
}
