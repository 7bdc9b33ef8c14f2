"""The prototypes projected to the plane, with the lattice as a net."""

import math

import numpy as np

from somwidgets.export.figures.layers.units.clusters import cluster_legend
from somwidgets.export.figures.primitives.frame import Box, Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets.layers.spaces.net import Look


def _box(scene: Scene, _width: float, _height: float) -> Box:
    # Fitted to the rows if there are any, so that the picture holds still during training.
    data = scene.feed("net")
    points = data.get("samples", data["points"])
    (left, top), (right, bottom) = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    wide, high = right - left, bottom - top
    margin = Look.padding * max(wide, high) or 1
    above = margin + max(0, Look.least_aspect * wide - high) / 2
    return left - margin, top - above, right + margin, bottom + above


def _draw_samples(scene: Scene, frame: Frame, rows: np.ndarray, places: np.ndarray) -> None:
    colors = scene.coloring.rows(rows) if scene.coloring else scene.theme.categories[0]
    by_choice = np.where(
        scene.selected_rows[rows], Look.selected_row_opacity, Look.unselected_row_opacity
    )
    opacity = by_choice if scene.view.selection else Look.row_opacity
    frame.dots(places, Look.row_diameter.of(1 / math.sqrt(len(rows))), rgba(colors, opacity))


def _draw(scene: Scene, frame: Frame) -> None:
    data, theme, chosen = scene.feed("net"), scene.theme, scene.selected_units
    points, among_rows = data["points"], "samples" in data
    if among_rows:
        _draw_samples(scene, frame, data["rows"], data["samples"])
    unit, side = np.nonzero(scene.cells.across > np.arange(len(points))[:, None])
    opacity = Look.line_opacity_among_rows if among_rows else Look.line_opacity
    color = rgba(theme.ink if among_rows else theme.muted, opacity)
    width = (
        Look.thin_line_width if len(points) > Look.most_units_for_wide_lines else Look.line_width
    )
    other = scene.cells.across[unit, side]
    frame.lines(points[unit], points[other], color, width)

    coloring = None if among_rows else scene.coloring
    bright = (chosen | ~chosen.any()) & (coloring.bright_units if coloring else True)
    colors = coloring.units() if coloring else rgba(theme.ink)
    if scene.view.show_clusters and (scene.cluster_codes >= 0).any():
        colors = theme.category(scene.unit_codes)
    size = Look.unit_diameter.of(frame.room[0] * math.sqrt(frame.zoom / len(points)))
    size *= Look.unit_among_rows if among_rows else 1
    opacities = np.where(bright, 1, Look.faded_unit_opacity)
    frame.dots(points[chosen], size + Look.selected_growth, rgba(theme.accent, opacities[chosen]))
    sizes = np.where(scene.mapping.hits > 0, size, size * Look.unit_without_hits)
    frame.dots(points, sizes, rgba(colors, opacities))


def _legend(scene: Scene) -> list[Item]:
    theme, among_rows = scene.theme, "samples" in scene.feed("net")
    keys = [
        Key("Prototype", theme.ink, size=Look.unit_key),
        Key("with no hits", theme.ink, size=Look.unit_key * Look.unit_without_hits),
    ]
    if among_rows and not scene.coloring:
        keys.append(Key("Row", theme.categories[0], size=Look.row_key))
    by_column = scene.color_legend() if among_rows or not scene.view.show_clusters else []
    return [Item(keys=tuple(keys)), *cluster_legend(scene), *by_column]


LAYERS = {"net": FigureLayer(_draw, _legend, _box)}
