"""The prototypes projected to the plane, with the lattice as a net."""

import math

import numpy as np

from somwidgets.export.figures.layers.units.clusters import cluster_legend
from somwidgets.export.figures.primitives.frame import Box, Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import rgba


def _box(scene: Scene, _width: float, _height: float) -> Box:
    # The rows stay where they are while a net unfolds among them.
    data = scene.feed("net")
    points = data.get("samples", data["points"])
    (left, top), (right, bottom) = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    wide, high = right - left, bottom - top
    margin = 0.05 * max(wide, high) or 1
    above = margin + max(0, 0.7 * wide - high) / 2
    return left - margin, top - above, right + margin, bottom + above


def _draw_samples(scene: Scene, frame: Frame, rows: np.ndarray, places: np.ndarray) -> None:
    colors = scene.coloring.rows(rows) if scene.coloring else scene.theme.categories[0]
    opacity = np.where(scene.selected_rows[rows], 0.9, 0.12) if scene.view.selection else 0.5
    frame.dots(places, np.clip(130 / math.sqrt(len(rows)), 2.5, 6), rgba(colors, opacity))


def _draw(scene: Scene, frame: Frame) -> None:
    data, theme, chosen = scene.feed("net"), scene.theme, scene.selected_units
    points, among_rows = data["points"], "samples" in data
    if among_rows:
        _draw_samples(scene, frame, data["rows"], data["samples"])
    unit, side = np.nonzero(scene.cells.across > np.arange(len(points))[:, None])
    thread = rgba(theme.ink, 0.75) if among_rows else rgba(theme.muted, 0.5)
    other = scene.cells.across[unit, side]
    frame.lines(points[unit], points[other], thread, 0.7 if len(points) > 600 else 1)

    coloring = None if among_rows else scene.coloring
    bright = (chosen | ~chosen.any()) & (coloring.bright_units if coloring else True)
    colors = coloring.units() if coloring else rgba(theme.ink)
    if scene.view.show_clusters:
        colors = theme.category(scene.clusters.units)
    size = np.clip(0.22 * frame.room[0] * math.sqrt(frame.zoom / len(points)), 2.5, 8)
    size *= 0.75 if among_rows else 1
    frame.dots(points[chosen], size + 3, theme.accent)
    sizes = np.where(scene.mapping.hits > 0, size, size / 2)
    frame.dots(points, sizes, rgba(colors, np.where(bright, 1, 0.2)))


def _legend(scene: Scene) -> list[Item]:
    theme, among_rows = scene.theme, "samples" in scene.feed("net")
    keys = [Key("Prototype", theme.ink, size=8), Key("with no hits", theme.ink, size=4)]
    if among_rows and not scene.coloring:
        keys.append(Key("Row", theme.categories[0], size=6))
    by_column = scene.color_legend() if among_rows or not scene.view.show_clusters else []
    return [Item(keys=tuple(keys)), *cluster_legend(scene), *by_column]


LAYERS = {"net": FigureLayer(_draw, _legend, _box)}
