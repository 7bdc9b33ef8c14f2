"""Marks on units, drawn from the hits and classes that every view has."""

import math

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, number, shorten_apart
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets import columns
from somwidgets.widgets.layers.units.marks import Look

_MOST_DRAFT_TEXTS = 30
_ARC_POINTS = 48


def _radii(scene: Scene, frame: Frame) -> np.ndarray:
    """(units,): the radius in pixels whose area says how many hits a unit has."""
    hits, widest = scene.mapping.hits, Look.largest_radius * frame.scale
    return np.maximum(widest * np.sqrt(hits / max(hits.max(), 1)), Look.least_radius)


def _size_legend(scene: Scene) -> list[Item]:
    """In words, since the marks' sizes follow the picture's and a key's would not."""
    return [Item("Hits by area", note=f"the largest has {number(scene.mapping.hits.max())}")]


def _draw_grid(scene: Scene, frame: Frame) -> None:
    cells = scene.cells
    once = (cells.across < np.arange(len(cells.centres))[:, None]) | cells.grid.toroid
    color = rgba(scene.theme.muted, Look.grid_opacity.of(frame.scale))
    cells.stroke(frame, once, color, Look.grid_width)


def _draw_hits(scene: Scene, frame: Frame) -> None:
    hit = scene.mapping.hits > 0
    is_faint = scene.shows(*Look.faint_hits_with)
    ink = rgba(scene.theme.ink, Look.faint_hit_opacity if is_faint else Look.hit_opacity)
    # In cells, not pixels, so that they still fit their cells if the axes shrink.
    radii = _radii(scene, frame)[hit] / frame.scale
    frame.polygons(
        scene.cells.centres[hit, None] + _arcs(frame, radii, 0, np.ones(len(radii))), ink
    )


def _arcs(
    frame: Frame, radii: np.ndarray, start: np.ndarray | float, turn: np.ndarray
) -> np.ndarray:
    """(n, points, 2): clockwise from the top, in shares of a circle."""
    steps = np.linspace(0, 1, int(np.clip(frame.scale * frame.ratio, 7, _ARC_POINTS)))
    angles = 2 * np.pi * (np.reshape(start, (-1, 1)) + turn[:, None] * steps)
    return radii[:, None, None] * np.stack([np.sin(angles), -np.cos(angles)], axis=2)


def _draw_pies(scene: Scene, frame: Frame) -> None:
    counts = columns.class_counts(scene.mapping)
    if counts is None:
        return
    table, totals = counts.tocoo(), counts.sum(axis=1)
    order = np.lexsort((table.col, -table.data, table.row))
    unit, code = table.row[order], table.col[order]
    turn = table.data[order] / totals[unit]
    # Each unit's slices add up to one whole turn, so a running sum serves them all.
    arcs = _arcs(frame, _radii(scene, frame)[unit] / frame.scale, np.cumsum(turn) - turn, turn)
    slices = np.concatenate([np.zeros((len(unit), 1, 2)), arcs], axis=1)
    isolated = scene.isolated_in(scene.feed("classes"))
    bright = np.where((code == isolated) | (isolated < 0), code, -1)
    colors = scene.theme.category(bright, scene.theme.faint)
    frame.polygons(scene.cells.centres[unit, None] + slices, colors)


def _pie_legend(scene: Scene) -> list[Item]:
    classes = scene.class_legend()
    return classes and _size_legend(scene) + classes


def _draw_labels(scene: Scene, frame: Frame) -> None:
    counts = columns.class_counts(scene.mapping)
    if counts is None:
        return
    codes = columns.commonest(counts)
    names = shorten_apart(scene.feed("classes")["categories"], Look.longest_label)
    units = np.flatnonzero((codes >= 0) & frame.sees(scene.cells.centres))
    style = Style(Look.label_size.of(frame.scale))
    # Where labels would overlap, the unit with more hits keeps its own.
    fullest = units[np.argsort(-scene.mapping.hits[units], kind="stable")]
    for unit in fullest[: _MOST_DRAFT_TEXTS if frame.draft else Look.most_labels]:
        frame.label(names[codes[unit]], scene.cells.centres[unit], style, Look.label_gap)


def _draw_numbers(scene: Scene, frame: Frame) -> None:
    grid, style = scene.cells.grid, Style(Look.number_size.of(frame.scale))
    units = np.flatnonzero(frame.sees(grid.positions, -4))
    stride = math.ceil((style.width(str(grid.n_units)) + Look.number_gap) / frame.scale)
    if frame.draft:
        stride = max(stride, math.ceil(math.sqrt(len(units) / _MOST_DRAFT_TEXTS)))
    row, col = np.divmod(units, grid.shape[1])
    for unit in units[(row % stride == 0) & (col % stride == 0)]:
        frame.text(str(unit), grid.positions[unit], style)


LAYERS = {
    "grid": FigureLayer(_draw_grid),
    "hits": FigureLayer(_draw_hits, _size_legend),
    "pies": FigureLayer(_draw_pies, _pie_legend),
    "numbers": FigureLayer(_draw_numbers),
    "labels": FigureLayer(_draw_labels),
}
