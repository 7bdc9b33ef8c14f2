"""An image's cluster map, beside the image or its true classes."""

import math

import numpy as np

from somwidgets.export.figures.layers.units.clusters import cluster_legend
from somwidgets.export.figures.primitives.frame import Box, Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, fitted
from somwidgets.export.figures.primitives.theme import rgba

# The right picture begins this many widths in.
_SECOND = 1.04
_DIMMED = 0.19


def _box(scene: Scene, room_width: float, room_height: float) -> Box:
    height, width = scene.feed("image")["shape"]
    wide = (_SECOND + 1) * width
    caption = 20 * max(wide / room_width, height / max(room_height - 36, 20))
    return 0, -caption, wide, height


def _compared(scene: Scene, rows: np.ndarray) -> tuple[str, np.ndarray]:
    if scene.view.compare != "classes":
        bands = ", ".join(map(str, scene.view.bands))
        return f"Bands {bands} as RGB", rgba(scene.feed("image")["rgb"][rows] / 255)
    classes = scene.feed("classes")
    codes, isolated = classes["codes"][rows], scene.isolated_in(classes)
    opacity = np.where((codes == isolated) | (isolated < 0), 1, _DIMMED)
    return "True classes", rgba(scene.theme.category(codes, "none"), opacity)


def _draw(scene: Scene, frame: Frame) -> None:
    (height, width), selection = scene.feed("image")["shape"], scene.view.selection
    stride = math.ceil(1 / frame.scale) if frame.draft else 1
    pixels = np.arange(0, height, stride)[:, None] * width + np.arange(0, width, stride)
    rows = pixels.ravel()
    opacity = scene.mapping.mapped[rows].astype(float)
    if len(selection) > 1:
        opacity *= np.where(scene.selected_rows[rows], 1, _DIMMED)
    clusters = "Clusters", scene.theme.category(scene.clusters.samples[rows])
    style = Style(bold=True, align="left", halo=False)
    for left, (title, colors) in ((0, clusters), (_SECOND * width, _compared(scene, rows))):
        picture = np.rint(255 * rgba(colors, opacity)).astype(np.uint8).reshape(*pixels.shape, 4)
        is_fine = frame.scale * stride * frame.ratio < 1
        frame.image(picture, (left, 0, left + width, height), smooth=is_fine)
        frame.text(fitted(title, style, max(width * frame.scale, 50)), (left, 0), style, -10)
        if len(selection) == 1:
            y, x = divmod(selection[0], width)
            for color, thick in ((scene.theme.paper, 3.5), (scene.theme.accent, 1.5)):
                frame.dots((left + x + 0.5, y + 0.5), frame.scale + 8, edge=color, width=thick)


def _legend(scene: Scene) -> list[Item]:
    classes = scene.class_legend() if scene.view.compare == "classes" else []
    return cluster_legend(scene) + classes


LAYERS = {"image": FigureLayer(_draw, _legend, _box)}
