"""The line around the map. This layer also gives a lattice its extent."""

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.widgets.layers.units.lattice import Look


def _draw(scene: Scene, frame: Frame) -> None:
    cells, grid = scene.cells, scene.cells.grid
    if scene.panel.preset.always_dark:
        return
    if grid.lattice == "hex" and not grid.toroid:
        cells.stroke(frame, cells.across < 0, scene.theme.faint, Look.edge_width)
        return
    left, top, right, bottom = cells.box
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    # A dashed edge says that the map goes on at the other side.
    dashes = Look.toroid_dashes if grid.toroid else None
    frame.lines(corners, np.roll(corners, 1, axis=0), scene.theme.faint, Look.edge_width, dashes)


LAYERS = {"cells": FigureLayer(_draw, box=lambda scene, *_: scene.cells.box)}
