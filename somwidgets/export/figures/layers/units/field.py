"""The gradient field, as arrows or as border lines."""

import math
from collections.abc import Iterator

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, category_item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import rgba

# The longest arrow and the longest border line, in cells.
_ARROW_CELLS, _BORDER_CELLS = 1.45, 1.7
# Closer than this many pixels, marks thin out.
_ARROW_ROOM, _BORDER_ROOM = 6.5, 4
_MOST_NAMED_FEATURES = 6


def _blocks(
    scene: Scene, stride: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
    """For each group of features: its colour, and each block's centre, longest arrow and length.

    A block's mean would cancel just where two arrows flank a border.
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
    stride = math.ceil(_ARROW_ROOM / frame.scale)
    width = float(np.clip(stride * frame.scale * 0.075, 0.8, 2.4))
    for color, centres, arrows, share in _blocks(scene, stride):
        is_dot = share * _ARROW_CELLS * stride * frame.scale < 2 * width
        frame.dots(centres[is_dot], width * 1.3, color)
        middle, share = centres[~is_dot], share[~is_dot, None]
        way, length = arrows[~is_dot] / share, share * _ARROW_CELLS * stride
        head = np.minimum(length * 0.62, stride * (0.2 + 0.22 * share))
        tip = middle + way * length / 2
        neck = tip - way * head
        barb = way[:, ::-1] * [1, -1] * (head * 0.4 + width / frame.scale / 4)
        frame.lines(tip - way * length, neck, color, width)
        frame.polygons(np.stack([tip, neck + barb, neck - barb], axis=1), color)


def _draw_borders(scene: Scene, frame: Frame) -> None:
    stride = math.ceil(_BORDER_ROOM / frame.scale)
    # Drawn fainter when arrows or stars are shown too.
    opacity = 0.45 if scene.shows("arrows", "stars") else 1
    for color, centres, arrows, share in _blocks(scene, stride):
        # A line of no length would vanish, rather than be a dot.
        half = arrows[:, ::-1] * [1, -1] * _BORDER_CELLS * stride / 2 + 0.01 / frame.scale
        widths = np.clip(stride * frame.scale * 0.11, 1, 3) * (0.55 + share)
        frame.lines(centres + half, centres - half, rgba(color, opacity), widths)


def _legend(scene: Scene) -> list[Item]:
    features = scene.view.features
    if isinstance(features, dict):
        return [Item("Features", category_item("", list(features), scene.theme, "line").keys)]
    if features is None:
        return []
    are_many = len(features) > _MOST_NAMED_FEATURES
    return [Item("Features", note=f"{len(features)} of them" if are_many else ", ".join(features))]


LAYERS = {
    "borders": FigureLayer(_draw_borders, _legend),
    "arrows": FigureLayer(_draw_arrows, _legend),
}
