"""The selected units stand out."""

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets.layers.units.selection import Look


def draw_selected_units(scene: Scene, frame: Frame, origins: np.ndarray) -> None:
    cells, chosen = scene.cells, scene.selected_units
    # A single unit is only outlined, so that it can be compared with those around it.
    is_region = chosen.sum() > 1
    if is_region:
        cells.fill(frame, rgba(scene.theme.paper, Look.veil_opacity * ~chosen), origins)
    if chosen.any() and not (is_region and frame.scale < Look.smallest_outlined_cell):
        outline = chosen[:, None] & ~np.append(chosen, False)[cells.across]
        width = Look.outline_width.of(frame.scale)
        cells.stroke(frame, outline, scene.theme.accent, width, origins)


def _draw(scene: Scene, frame: Frame) -> None:
    # In the sky the stars show the selection themselves.
    if not scene.shows("stars"):
        draw_selected_units(scene, frame, np.zeros((1, 2)))


LAYERS = {"selection": FigureLayer(_draw)}
