"""Every feature's component plane, as small multiples."""

import math
from dataclasses import dataclass

import numpy as np

from somwidgets.export.figures.layers.units.selection import draw_selected_units
from somwidgets.export.figures.primitives.frame import MARGIN, Box, Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Bar, Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, fitted, within
from somwidgets.export.figures.primitives.theme import PALETTES, ramp
from somwidgets.widgets.layers.spaces.planes import Look

# A figure cannot be zoomed, so on tiles narrower than this its names are smaller still.
_NARROW_TILE, _NARROW_NAME_SIZE = 45, 7
# Tiles that are up to this much too tall for the room shrink, rather than get another column.
_OVERFLOW = 1.08
_MOST_DRAFT_CAPTIONS = 48


@dataclass(frozen=True)
class _Tiles:
    planes: list[int]
    #: (tiles, 2): how far the lattice is moved for each.
    origins: np.ndarray
    box: Box
    has_ranges: bool


def _tiles(scene: Scene, width: float, height: float) -> _Tiles:
    """As few tiles in a row as let them all fit."""
    data, view = scene.feed("planes"), scene.view
    order = data["similarity"] if view.order == "similarity" else range(len(data["names"]))
    planes = [p for p in order if view.name_filter.lower() in data["names"][p].lower()]
    left, top, right, bottom = scene.cells.box
    wide, high, total = right - left, bottom - top, max(len(planes), 1)
    for across in range(int(np.clip(width // Look.widest_tile, 1, total)), total + 1):
        pixels, rows = width / across, math.ceil(total / across)
        has_ranges = pixels > Look.least_width_for_range
        caption_pixels = Look.name_and_range_height if has_ranges else Look.name_height
        caption = caption_pixels / pixels * wide * (1 + Look.column_gap)
        step = np.array([wide * (1 + Look.column_gap), high + caption + wide * Look.row_gap])
        scale = (width - 2 * MARGIN) / across / step[0]
        if rows * step[1] * scale <= (height - 2 * MARGIN) * _OVERFLOW:
            break
    row, col = np.divmod(np.arange(len(planes)), across)
    origins = np.c_[col, row] * step + [-left, caption - top]
    box = (0, 0, across * step[0] - wide * Look.column_gap, rows * step[1])
    return _Tiles(planes, origins, box, has_ranges)


def _draw_captions(scene: Scene, frame: Frame, tiles: _Tiles) -> None:
    data, box = scene.feed("planes"), scene.cells.box
    width = (box[2] - box[0]) * frame.scale
    size = next(size for least, size in Look.name_sizes if width >= least)
    size = _NARROW_NAME_SIZE if width < _NARROW_TILE else size
    offset = Look.name_offset_over_range if tiles.has_ranges else Look.name_offset
    style = Style(size, bold=True, align="left", halo=False)
    small = Style(Look.range_size, color=scene.theme.muted, align="left", halo=False)
    for plane, corner in zip(tiles.planes, tiles.origins + box[:2], strict=True):
        if not frame.sees(corner, width + Look.name_and_range_height):
            continue
        name = fitted(data["names"][plane][: Look.longest_name], style, width)
        frame.text(name, corner, style, -offset)
        if tiles.has_ranges:
            low, high = data["low"][plane], data["high"][plane]
            span = f"{within(low, low, high)} to {within(high, low, high)}"
            frame.text(fitted(span, small, width), corner, small, -Look.range_offset)


def _draw(scene: Scene, frame: Frame) -> None:
    tiles, levels = _tiles(scene, *frame.room), scene.feed("planes")["levels"]
    if not tiles.planes:
        frame.label("No feature has that name", (frame.low + frame.high) / 2, Style(halo=False))
        return
    colors = ramp(PALETTES["heat"], levels[tiles.planes] / np.iinfo(levels.dtype).max)
    scene.cells.fill(frame, colors, tiles.origins)
    draw_selected_units(scene, frame, tiles.origins)
    if not frame.draft or len(tiles.planes) <= _MOST_DRAFT_CAPTIONS:
        _draw_captions(scene, frame, tiles)


def _legend(scene: Scene) -> list[Item]:
    shown, total = len(scene.feed("planes")["names"]), scene.feed("planes")["total"]
    note = f"the {shown} of {total:,} features that vary most" if total > shown else ""
    return [Item("Each feature", bar=Bar(PALETTES["heat"], "low", "high"), note=note)]


LAYERS = {"planes": FigureLayer(_draw, _legend, lambda scene, *room: _tiles(scene, *room).box)}
