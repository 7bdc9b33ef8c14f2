"""The selected units stand out."""

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import rgba


def draw_selected_units(scene: Scene, frame: Frame, origins: np.ndarray) -> None:
    cells, chosen = scene.cells, scene.selected_units
    # One unit is a pointer rather than a region; veiling the rest would hide its context.
    is_region = chosen.sum() > 1
    if is_region:
        cells.fill(frame, rgba(scene.theme.paper, 0.5 * ~chosen), origins)
    if chosen.any() and not (is_region and frame.scale < 3):
        outline = chosen[:, None] & ~np.append(chosen, False)[cells.across]
        width = float(np.clip(frame.scale / 6, 1, 2))
        cells.stroke(frame, outline, scene.theme.accent, width, origins)


def _draw(scene: Scene, frame: Frame) -> None:
    # In the sky the stars show the selection themselves.
    if not scene.shows("stars"):
        draw_selected_units(scene, frame, np.zeros((1, 2)))


LAYERS = {"selection": FigureLayer(_draw)}
