"""A small hit map for each group of rows, or the difference between two."""

from typing import Any

import numpy as np

from somwidgets.export.figures.layers.units.selection import draw_selected_units
from somwidgets.export.figures.primitives.frame import MARGIN, Box, Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Bar, Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, fitted, number, shorten
from somwidgets.export.figures.primitives.theme import ramp
from somwidgets.widgets.layers.spaces.comparison import Look


def _tiles(scene: Scene, width: float, height: float) -> tuple[np.ndarray, Box]:
    """How far the lattice is moved for each tile, and the box around them all."""
    data = scene.feed("comparison")
    if not data["names"]:
        return np.zeros((0, 2)), (0, 0, 8, 1)
    total = 1 if data["difference"] else len(data["names"])
    left, top, right, bottom = scene.cells.box
    wide, high = right - left, bottom - top
    step, width, height = wide * (1 + Look.column_gap), width - 2 * MARGIN, height - 2 * MARGIN
    down = -(-total // np.arange(1, total + 1))
    across = -(-total // down)
    span = (across - 1) * step + wide
    room = np.maximum(height - down * Look.caption_height, height / 4)
    scale = np.minimum(width / span, room / (down * high))
    best = np.flatnonzero(scale >= Look.least_size * scale.max())[-1]
    caption = Look.caption_height / scale[best]
    row, col = np.divmod(np.arange(total), across[best])
    origins = np.c_[col * step - left, row * (high + caption) + caption - top]
    return origins, (0, 0, span[best], down[best] * (high + caption))


def _stops(scene: Scene) -> Any:
    if scene.feed("comparison")["difference"]:
        return Look.dark_difference if scene.theme.dark else Look.light_difference
    return Look.dark_shares if scene.theme.dark else Look.light_shares


def _counted(amount: float, noun: str) -> str:
    return f"{amount:,.1f}".removesuffix(".0") + f" {noun}{'' if amount == 1 else 's'}"


def _percent(share: float) -> str:
    return f"{number(100 * share, 2)}%"


def _draw_captions(scene: Scene, frame: Frame, origins: np.ndarray) -> None:
    data, (left, top, right, _) = scene.feed("comparison"), scene.cells.box
    width = (right - left) * frame.scale
    style = Style(bold=True, align="left", halo=False)
    small = Style(11, color=scene.theme.muted, align="left", halo=False)
    for tile, (dx, dy) in enumerate(origins):
        if not frame.sees(np.array([left + dx, top + dy]), width):
            continue
        groups = data["difference"]["pair"] if data["difference"] else [tile]
        *first, last = data["sizes"][groups]
        note = " and ".join([*map(number, first), _counted(last, "row")])
        name = " against ".join(shorten(data["titles"][group], 60) for group in groups)
        if style.width(name) + Look.caption_gap + small.width(note) <= width:
            start = right + dx - small.width(note) / frame.scale
            frame.text(note, (start, top + dy), small, -Look.caption_offset)
        frame.text(fitted(name, style, width), (left + dx, top + dy), style, -Look.caption_offset)


def _draw(scene: Scene, frame: Frame) -> None:
    data, origins = scene.feed("comparison"), _tiles(scene, *frame.room)[0]
    if not data["names"]:
        frame.label("Set by= to the rows' groups", (frame.low + frame.high) / 2, Style(halo=False))
        return
    shares, difference = data["counts"] / data["sizes"][:, None], data["difference"]
    if difference:
        first, second = shares[difference["pair"]]
        shades = 0.5 + (first - second) / (2 * difference["reach"])
    else:
        shades = shares / data["top"]
    scene.cells.fill(frame, ramp(_stops(scene), shades), origins)
    if difference:
        marked = scene.cells.centres[difference["q"] <= Look.false_discovery_rate] + origins[0]
        diameter, edge = 2 * Look.mark_radius.of(frame.scale), Look.mark_edge.of(frame.scale)
        frame.dots(marked, diameter, scene.theme.ink, scene.theme.paper, edge)
    draw_selected_units(scene, frame, origins)
    _draw_captions(scene, frame, origins)


def _legend(scene: Scene) -> list[Item]:
    data = scene.feed("comparison")
    if not data["names"]:
        return []
    if not (difference := data["difference"]):
        high = "≥ " * data["isClipped"] + _percent(data["top"])
        bar = Bar(_stops(scene), "0%", high)
        return [Item(f"Share of each group, by {data['by']}", bar=bar, note=data["caution"])]
    reach, ends = _percent(difference["reach"]), ramp(_stops(scene), [0.9, 0.1])
    keys = [
        Key(f"more {data['titles'][group]}", color, "square")
        for group, color in zip(difference["pair"], ends, strict=True)
    ]
    marked = int((difference["q"] <= Look.false_discovery_rate).sum())
    label = f"{_counted(marked, 'unit')} with q ≤ {Look.false_discovery_rate}"
    bar = Bar(_stops(scene), f"−{reach}", f"+{reach}")
    return [
        Item(f"Difference in share, by {data['by']}", bar=bar, note=data["caution"]),
        Item(keys=(*keys, Key(label, scene.theme.ink, size=6))),
    ]


LAYERS = {"comparison": FigureLayer(_draw, _legend, lambda scene, *room: _tiles(scene, *room)[1])}
