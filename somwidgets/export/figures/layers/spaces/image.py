"""An image's cluster map, beside the image or its true classes."""

import math

import numpy as np

from somwidgets.export.figures.layers.units.clusters import cluster_legend
from somwidgets.export.figures.primitives.frame import MARGIN, Box, Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, fitted
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets.layers.spaces.image import Look


def _layout(scene: Scene, room_width: float, room_height: float) -> tuple[np.ndarray, Box]:
    """The second picture's corner, beside the first or below it, and the box of both."""
    height, width = scene.feed("image")["shape"]
    across, down = room_width - 2 * MARGIN, room_height - 2 * MARGIN - Look.caption_height
    between = Look.caption_height + Look.gap
    beside = min(max(across - Look.gap, 2) / 2 / width, max(down, 1) / height)
    below = min(across / width, (down - between) / 2 / height)
    is_stacked = below > Look.least_stacking_gain * beside
    scale = below if is_stacked else beside
    x, y = (0, height + between / scale) if is_stacked else (width + Look.gap / scale, 0)
    return np.array([x, y]), (0, -Look.caption_height / scale, x + width, y + height)


def _compared(scene: Scene, rows: np.ndarray) -> tuple[str, np.ndarray]:
    if scene.view.compare != "classes":
        image = scene.feed("image")
        return image["caption"], rgba(image["rgb"][rows] / 255)
    classes = scene.feed("classes")
    codes, isolated = classes["codes"][rows], scene.isolated_in(classes)
    opacity = np.where((codes == isolated) | (isolated < 0), 1, Look.dimmed_opacity)
    return "True classes", rgba(scene.theme.category(codes, "none"), opacity)


def _draw(scene: Scene, frame: Frame) -> None:
    (height, width), selection = scene.feed("image")["shape"], scene.view.selection
    stride = math.ceil(1 / frame.scale) if frame.draft else 1
    pixels = np.arange(0, height, stride)[:, None] * width + np.arange(0, width, stride)
    rows = pixels.ravel()
    opacity = scene.mapping.mapped[rows].astype(float)
    if len(selection) > 1:
        opacity *= np.where(scene.selected_rows[rows], 1, Look.dimmed_opacity)
    clusters = "Clusters", scene.theme.category(scene.unit_codes[scene.mapping.bmu[rows]])
    style = Style(bold=True, align="left", halo=False)
    second, _ = _layout(scene, *frame.room)
    for (left, top), (title, colors) in (((0, 0), clusters), (second, _compared(scene, rows))):
        # A pixel that is neither selected nor of the isolated class is dimmed only once.
        colors[:, 3] = np.minimum(colors[:, 3], opacity)
        picture = np.rint(255 * colors).astype(np.uint8).reshape(*pixels.shape, 4)
        is_fine = frame.scale * stride * frame.ratio < 1
        frame.image(picture, (left, top, left + width, top + height), smooth=is_fine)
        caption = fitted(title, style, max(width * frame.scale, 50))
        frame.text(caption, (left, top), style, -Look.caption_offset)
        if len(selection) == 1:
            y, x = divmod(selection[0], width)
            place, diameter = (left + x + 0.5, top + y + 0.5), frame.scale + 2 * Look.ring_gap
            frame.dots(place, diameter, edge=scene.theme.paper, width=Look.ring_halo_width)
            frame.dots(place, diameter, edge=scene.theme.accent, width=Look.ring_width)


def _legend(scene: Scene) -> list[Item]:
    classes = scene.class_legend() if scene.view.compare == "classes" else []
    return cluster_legend(scene) + classes


LAYERS = {"image": FigureLayer(_draw, _legend, lambda scene, *room: _layout(scene, *room)[1])}
