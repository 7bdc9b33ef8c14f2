"""Legends: titles, keys and colour bars that flow in lines, as beside the live view."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.patches import Circle, Polygon, Rectangle
from matplotlib.transforms import Affine2D

from somwidgets.export.figures.primitives.text import POINTS_PER_PIXEL, Style, shorten, within
from somwidgets.export.figures.primitives.theme import Theme, ramp, rgba
from somwidgets.widgets.layers import common
from somwidgets.widgets.layers.units import color_scale

_LINE, _KEY_GAP, _ITEM_GAP = 17, 10, 22
_BAR, _BAR_STEPS = 110, 55
_SHRINKING = (1, 0.92, 0.84, 0.76, 0.68, 0.6, 0.5, 0.4)


@dataclass(frozen=True)
class Key:
    label: str
    color: Any
    #: "dot", "ring", "square", "line" or "diamond".
    shape: str = "dot"
    #: A line's width, a dot's diameter or a square's side.
    size: float | None = None
    faded: bool = False


@dataclass(frozen=True)
class Bar:
    stops: Any
    low: str
    high: str
    #: Whether values lie below it, and above it.
    clipped: tuple[bool, bool] = (False, False)
    #: Where 0 lies along it.
    zero: float | None = None


@dataclass(frozen=True)
class Drawing:
    """A small picture. Its parts lie in pixels from its top left corner."""

    width: float
    height: float
    artists: Callable[[], Sequence[Artist]]
    texts: Sequence[tuple[str, float, float, Style]]


@dataclass(frozen=True)
class Item:
    title: str = ""
    keys: tuple[Key, ...] = ()
    bar: Bar | None = None
    note: str = ""
    #: Panels side by side show it once between them.
    shared: bool = False
    drawing: Drawing | None = None
    #: Lines of text that have no mark.
    entries: tuple[str, ...] = ()


def bar_item(title: str, stops: Any, low: float, high: float) -> Item:
    return Item(title, bar=Bar(stops, within(low, low, high), within(high, low, high)))


def category_item(
    title: str, names: Any, theme: Theme, shape: str, isolated: int = -1, first_color: int = 0
) -> Item:
    codes = sorted({*range(min(len(names), common.Look.most_keys)), isolated} - {-1})
    keys = tuple(
        Key(names[code], color, shape, faded=isolated not in (-1, code))
        for code, color in zip(codes, theme.category(np.add(codes, first_color)), strict=True)
    )
    more = len(names) - len(keys)
    return Item(title, keys, note=f"and {more:,} more" if more else "", shared=True)


def distinct(items: Iterable[Item]) -> list[Item]:
    found: dict[tuple[str, ...], Item] = {}
    for item in items:
        found.setdefault((item.title, *(key.label for key in item.keys[:1])), item)
    return list(found.values())


class _Piece:
    """What stays on one line. Its parts lie in pixels from the middle of its left edge."""

    def __init__(self, theme: Theme) -> None:
        self.theme, self.width, self.place = theme, 0.0, Affine2D()
        self.height: float = _LINE
        self.parts: list[Any] = []
        self._texts: list[tuple[Any, Style]] = []

    def write(self, text: str, color: Any = None, bold: bool = False) -> "_Piece":
        style = Style(common.Look.legend_text_size, bold, color, "left")
        artist = style.artist(text, self.theme.ink)
        artist.set_x(self.width)
        self._texts.append((artist, style))
        return self._add(artist, style.width(text))

    def _add(self, artist: Artist, width: float) -> "_Piece":
        artist.set_transform(self.place)
        self.parts.append(artist)
        self.width += width
        return self

    def key(self, key: Key) -> "_Piece":
        opacity = 0.35 if key.faded else 1
        color = rgba(key.color, opacity)[0]
        filled: dict[str, Any] = {"facecolor": color, "linewidth": 0}
        hollow: dict[str, Any] = {"fill": False, "edgecolor": color}
        hollow["linewidth"] = common.Look.key_edge_width * POINTS_PER_PIXEL
        length, thick = common.Look.key_line_length, key.size or common.Look.key_line_width
        middle, radius = length / 2, common.Look.key_ring_radius
        side = key.size or common.Look.key_square
        corners = [(middle - radius, 0), (middle, radius), (middle + radius, 0), (middle, -radius)]
        marks = {
            "dot": lambda: Circle((middle, 0), (key.size or common.Look.key_dot) / 2, **filled),
            "ring": lambda: Circle((middle, 0), radius, **hollow),
            "square": lambda: Rectangle((middle - side / 2, -side / 2), side, side, **filled),
            "line": lambda: Rectangle((0, -thick / 2), length, thick, snap=False, **filled),
            "diamond": lambda: Polygon(corners, **hollow),
        }
        self._add(marks[key.shape](), length + 3)
        return self.write(
            shorten(key.label, common.Look.longest_key), rgba(self.theme.ink, opacity)[0]
        )

    def bar(self, bar: Bar) -> "_Piece":
        before, after = (color_scale.Look.arrow_length * end for end in bar.clipped)
        left = self.write(bar.low).width + 5 + before
        right = left + _BAR
        # Each step runs to the end, under the next, so that no seam shows.
        starts = np.linspace(left, right, _BAR_STEPS, endpoint=False)
        steps = [[(x, -4.5), (right, -4.5), (right, 4.5), (x, 4.5)] for x in starts]
        colors = ramp(bar.stops, np.linspace(0, 1, _BAR_STEPS))
        self._add(PolyCollection(steps, facecolors=colors, linewidths=0), 0)
        start, end = (left - before, 0), (right + after, 0)
        for x, tip, color in ((left, start, colors[0]), (right, end, colors[-1])):
            if tip[0] != x:
                self._add(Polygon([(x, -4.5), tip, (x, 4.5)], fc=color, ec=color, lw=0.2), 0)
        if bar.zero is not None:
            tick = (left + bar.zero * _BAR - 0.4, -6)
            self._add(Rectangle(tick, 0.8, 12, fc=self.theme.muted, lw=0, snap=False), 0)
        outline = [start, (left, -4.5), (right, -4.5), end, (right, 4.5), (left, 4.5)]
        edge = Polygon(outline, fill=False, ec=self.theme.missing, lw=0.4)
        return self._add(edge, before + _BAR + after + 10).write(bar.high)

    def drawing(self, drawing: Drawing) -> "_Piece":
        downward = Affine2D().translate(0, -drawing.height / 2).scale(1, -1) + self.place
        self.parts += drawing.artists()
        for text, x, y, style in drawing.texts:
            self.parts.append(artist := style.artist(text, self.theme.ink))
            artist.set_position((x, y))
            self._texts.append((artist, style))
        for artist in self.parts:
            artist.set_transform(downward)
        self.width, self.height = drawing.width, drawing.height + _LINE / 2
        return self

    def move(self, x: float, y: float, dots: float, shrink: float) -> None:
        self.place.clear().scale(dots * shrink).translate(x, y)
        for artist, style in self._texts:
            artist.set_fontsize(style.points * shrink)


def _pieces(item: Item, theme: Theme) -> list[_Piece]:
    title = shorten(item.title, common.Look.longest_legend_title)
    pieces = [_Piece(theme).write(title, bold=True)] if title else []
    if item.bar:
        pieces.append(_Piece(theme).bar(item.bar))
    pieces += [_Piece(theme).key(key) for key in item.keys]
    if item.drawing:
        pieces.append(_Piece(theme).drawing(item.drawing))
    pieces += [_Piece(theme).write(entry, theme.muted) for entry in item.entries]
    if item.note:
        pieces.append(_Piece(theme).write(shorten(item.note, 80), theme.muted))
    return pieces


def _line_heights(places: list[tuple[_Piece, float, int]]) -> np.ndarray:
    heights = np.zeros(places[-1][2] + 1 if places else 0)
    for piece, _, line in places:
        heights[line] = max(heights[line], piece.height)
    return heights


class Legend:
    def __init__(self, items: Iterable[Item], theme: Theme) -> None:
        self._items = [pieces for item in items if (pieces := _pieces(item, theme))]
        self.artists = [part for item in self._items for piece in item for part in piece.parts]

    def _flow(self, width: float) -> list[tuple[_Piece, float, int]]:
        """Each piece's left edge and line. An item shares a line only if all of it fits."""
        places: list[tuple[_Piece, float, int]] = []
        x, line = 0.0, 0
        for pieces in self._items:
            if x and x + sum(piece.width + _KEY_GAP for piece in pieces) - _KEY_GAP > width:
                x, line = 0, line + 1
            for piece in pieces:
                if x and x + piece.width > width:
                    x, line = 0, line + 1
                places.append((piece, x, line))
                x += piece.width + _KEY_GAP
            x += _ITEM_GAP - _KEY_GAP
        return places

    def fit(self, width: float, tallest: float = np.inf) -> tuple[float, float]:
        """Its height at this width, and how far it shrinks to be no taller than ``tallest``."""
        if not self._items:
            return 0, 1
        widest = max(piece.width for item in self._items for piece in item)
        for shrink in _SHRINKING:
            height = _line_heights(self._flow(width / shrink)).sum() * shrink
            if height <= tallest and widest * shrink <= width:
                break
        return height, shrink

    def place(self, middle: float, top: float, width: float, shrink: float, dots: float) -> None:
        """Centre it below a point of the display, which has ``dots`` for one pixel."""
        places, step = self._flow(width / shrink), dots * shrink
        left = middle - step * max((x + piece.width for piece, x, _ in places), default=0) / 2
        heights = _line_heights(places)
        middles = np.cumsum(heights) - heights / 2
        for piece, x, line in places:
            piece.move(left + x * step, top - middles[line] * step, dots, shrink)
