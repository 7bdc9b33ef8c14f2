"""Every feature's component plane, as small multiples."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from somwidgets.export.figures.layers.units.selection import draw_selected_units
from somwidgets.export.figures.primitives.color_scale import (
    ColorScale,
    cell_sides,
    color_scale,
    limits_for,
    named_stops,
    rows_legend,
)
from somwidgets.export.figures.primitives.frame import MARGIN, Box, Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Bar, Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, fitted, fitted_apart
from somwidgets.widgets.layers.spaces.planes import Look

# A figure cannot be zoomed, so on tiles narrower than this its names are smaller still.
_NARROW_TILE, _NARROW_NAME_SIZE = 45, 7
# Tiles that are up to this much too tall for the room shrink, rather than get another column.
_OVERFLOW = 1.08
_MOST_DRAFT_CAPTIONS = 48


@dataclass(frozen=True)
class _Tiles:
    planes: list[dict[str, Any]]
    #: (tiles, 2): how far the lattice is moved for each.
    origins: np.ndarray
    box: Box
    has_ranges: bool


def _planes(scene: Scene) -> list[dict[str, Any]]:
    """Those on show: the features in their order, and then the other columns."""
    data, view = scene.feed("planes"), scene.view
    order = data["similarity"] if view.order == "similarity" else range(len(data["names"]))
    features = [
        {
            "name": data["names"][at],
            "key": data["names"][at],
            "isTrained": True,
            "rows": None,
            "shares": data["levels"][at] / np.iinfo(data["levels"].dtype).max,
            **{key: data[key][at] for key in ("low", "high", "usual")},
            **({"values": data["values"][at]} if data["bent"][at] else {}),
        }
        for at in order
    ]
    others = scene.feed("column_planes") if view.extra_columns else []
    return [one for one in features + others if view.name_filter.lower() in one["name"].lower()]


def _scale(scene: Scene, plane: dict[str, Any]) -> ColorScale:
    limits = limits_for(scene.view, plane["key"])
    return color_scale(plane, limits, scene.view.colormap, scene.theme, scene.theme.heat)


def _tiles(scene: Scene, width: float, height: float) -> _Tiles:
    """As few tiles in a row as let them all fit."""
    planes = _planes(scene)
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
    box = scene.cells.box
    width = (box[2] - box[0]) * frame.scale
    size = next(size for least, size in Look.name_sizes if width >= least)
    size = _NARROW_NAME_SIZE if width < _NARROW_TILE else size
    offset = Look.name_offset_over_range if tiles.has_ranges else Look.name_offset
    style = Style(size, bold=True, align="left", halo=False)
    small = Style(Look.range_size, color=scene.theme.muted, align="left", halo=False)
    marks = ["" if plane["isTrained"] else " *" for plane in tiles.planes]
    rooms = [width - style.width(mark) for mark in marks]
    names = fitted_apart([plane["name"] for plane in tiles.planes], style, rooms, Look.longest_name)
    corners = tiles.origins + box[:2]
    for plane, name, mark, corner in zip(tiles.planes, names, marks, corners, strict=True):
        if not frame.sees(corner, width + Look.name_and_range_height):
            continue
        frame.text(name + mark, corner, style, -offset)
        if tiles.has_ranges:
            span = " to ".join(_scale(scene, plane).ends)
            frame.text(fitted(span, small, width), corner, small, -Look.range_offset)


def _draw(scene: Scene, frame: Frame) -> None:
    tiles = _tiles(scene, *frame.room)
    if not tiles.planes:
        frame.label("No feature has that name", (frame.low + frame.high) / 2, Style(halo=False))
        return
    colors = np.array([_scale(scene, plane).colors() for plane in tiles.planes])
    sides = np.ones(colors.shape[:2])
    for own, plane in zip(sides, tiles.planes, strict=True):
        own[:] = 1 if plane["rows"] is None else cell_sides(plane["rows"])
    scene.cells.fill_sized(frame, colors, sides, tiles.origins)
    draw_selected_units(scene, frame, tiles.origins)
    if not frame.draft or len(tiles.planes) <= _MOST_DRAFT_CAPTIONS:
        _draw_captions(scene, frame, tiles)


def _legend(scene: Scene) -> list[Item]:
    shown, total = len(scene.feed("planes")["names"]), scene.feed("planes")["total"]
    note = f"the {shown} of {total:,} features that vary most" if total > shown else ""
    planes, colormap = _planes(scene), scene.view.colormap
    scales, named = (
        [_scale(scene, plane) for plane in planes],
        named_stops(colormap, scene.theme)[0],
    )
    items = []
    for is_signed in (False, True):
        if some := [one for one in scales if (one.zero is not None) == is_signed]:
            clipped = any(one.clipped[0] for one in some), any(one.clipped[1] for one in some)
            stops = scene.theme.heat if colormap == "auto" and not is_signed else named
            signed = Item("Signed values", bar=Bar(stops, "−", "+", clipped, 0.5))
            plain = Item("Each feature", bar=Bar(stops, "low", "high", clipped))
            items.append(signed if is_signed else plain)
    items += rows_legend(scene.theme, *(plane["rows"] for plane in planes))
    notes = [note, "" if all(plane["isTrained"] for plane in planes) else "* not trained on"]
    return [*items, Item(note="; ".join(filter(None, notes)))]


LAYERS = {"planes": FigureLayer(_draw, _legend, lambda scene, *room: _tiles(scene, *room).box)}
