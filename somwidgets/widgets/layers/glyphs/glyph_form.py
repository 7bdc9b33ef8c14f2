"""What the glyphs of units and of rows have in common: their form, as both renderers get it."""

import math
from typing import NotRequired, TypedDict

import numpy as np

from somwidgets.analysis.glyphs.forms import Glyph, Part
from somwidgets.analysis.glyphs.scales import Colors
from somwidgets.core.mapping import Mapping

# Between the pictures of one glyph, as a share of a picture's height.
_PICTURE_GAP = 0.06
_MOST_NUMBERED = 16


class Look:
    #: In pixels, from a glyph's width.
    line_width = (1 / 42, 1.1, 2)
    band_opacity = 0.24
    star_opacity = 0.4
    #: Of the faint colour, in the tile behind a curve or bars.
    tile_opacity = 0.3
    #: Of the line at 0, and of a star's rim and spokes. In pixels.
    guide_width = 0.7
    guide_opacity = 0.8
    #: A narrower glyph has neither those nor a tile. In pixels.
    least_guided = 30
    #: Where a star's lowest value lies, as a share of its radius.
    star_hub = 0.1
    #: Of a feature's room.
    bar_width = 0.76
    #: The bar of a feature's lowest value, as a share of the height.
    least_bar = 0.03
    #: The glyph in a key, and the room left of it, below it and around a star. In pixels.
    key_size = (128, 84)
    key_margins = (36, 16, 13)
    key_text_size = 10
    #: In characters.
    longest_tick = 9
    longest_entry = 26


class GlyphScale(TypedDict):
    """A run of a glyph's values, from ``low`` at level 0 to ``high`` at the top level."""

    name: str
    low: float
    high: float
    #: Whether values lie below it, and above it.
    clipped: NotRequired[tuple[bool, bool]]
    start: int
    #: (points,), (height, width) or (height, width, 3).
    shape: tuple[int, ...]
    colors: Colors
    #: Where a picture lies: left, top, width and height as shares of the glyph's.
    box: tuple[float, float, float, float]


class GlyphForm(TypedDict):
    kind: Glyph
    #: The values in one glyph.
    length: int
    #: The highest level. The one above it means "no value".
    top: int
    #: Width over height.
    aspect: float
    scales: list[GlyphScale]
    #: The share at which 0 lies, where all values have one scale and that holds 0.
    zero: float | None
    #: Places among the values, and what a key writes at each.
    ticks: list[tuple[int, str]]


def _layout(parts: list[Part]) -> tuple[float, list[tuple[float, float, float, float]]]:
    """Pictures in the grid that comes nearest to a square: its aspect, and the box of each."""
    shapes = [(part.picture.columns.shape, part.picture.cell_aspect) for part in parts]
    widths = [shape[1] / shape[0] * cell for shape, cell in shapes]
    step = np.array([max(widths), 1]) + _PICTURE_GAP

    def size(across: int) -> np.ndarray:
        return step * [across, math.ceil(len(parts) / across)] - _PICTURE_GAP

    across = min(range(1, len(parts) + 1), key=lambda across: size(across).max())
    wide, high = size(across)
    return float(wide / high), [
        (at % across * step[0] / wide, at // across * step[1] / high, width / wide, 1 / high)
        for at, width in enumerate(widths)
    ]


def _ticks(mapping: Mapping, kind: Glyph, parts: list[Part]) -> list[tuple[int, str]]:
    """Features that a key lists are numbered. A series has names at its ends and its middle."""
    if kind == "image":
        return []
    if is_listed(kind, parts):
        count = sum(part.shape[0] for part in parts)
        every = 1 if count <= (_MOST_NUMBERED if kind == "star" else 9) else math.ceil(count / 6)
        return [(at, str(at + 1)) for at in range(0, count, every)]
    if len(parts) > 1:
        return [(start, str(at + 1)) for at, start in enumerate(_starts(kind, parts)[:-1])]
    columns, names = parts[0].picture.columns[:: parts[0].shrink], mapping.feature_names
    is_named = mapping.features.names is not None
    return [
        (at, names[columns[at]] if is_named else str(columns[at]))
        for at in sorted({0, len(columns) // 2, len(columns) - 1})
        if columns[at] >= 0
    ]


def is_listed(kind: Glyph, parts: list[Part]) -> bool:
    """Whether a glyph's values are features that a key names one by one."""
    return kind in ("bars", "star") or all(part.shape == (1,) for part in parts)


def _gap(kind: Glyph, parts: list[Part]) -> int:
    """A value is left out between two curves, so that they are not joined."""
    return int(kind == "curve" and not is_listed(kind, parts))


def _starts(kind: Glyph, parts: list[Part]) -> list[int]:
    return np.cumsum([0, *(math.prod(part.shape) + _gap(kind, parts) for part in parts)]).tolist()


def form_data(mapping: Mapping, kind: Glyph, parts: list[Part], top: int) -> GlyphForm:
    whole = (0.0, 0.0, 1.0, 1.0)
    aspect, boxes = _layout(parts) if kind == "image" else (1.0, [whole] * len(parts))
    starts, first = _starts(kind, parts), parts[0]
    has_zero = len(parts) == 1 and first.low <= 0 <= first.high
    return {
        "kind": kind,
        "length": starts[-1] - _gap(kind, parts),
        "top": top,
        "aspect": aspect,
        "scales": [
            {
                "name": _title(part),
                "low": part.low,
                "high": part.high,
                "start": start,
                "shape": part.shape,
                "colors": part.colors,
                "box": box,
            }
            for part, start, box in zip(parts, starts, boxes, strict=False)
        ],
        "zero": float(first.shares(np.zeros(1))[0]) if has_zero else None,
        "ticks": _ticks(mapping, kind, parts),
    }


def _title(part: Part) -> str:
    name, units = part.picture.name, part.picture.units
    return f"{name} ({units})" if name and units else name or units


def levels_of(form: GlyphForm, parts: list[Part], values: list[np.ndarray]) -> np.ndarray:
    """(glyphs, length), from each part's (glyphs, cells)."""
    top = form["top"]
    levels = np.full((len(values[0]), form["length"]), top + 1, np.min_scalar_type(top + 1))
    for scale, part, own in zip(form["scales"], parts, values, strict=True):
        places = slice(scale["start"], scale["start"] + own.shape[1])
        levels[:, places] = np.nan_to_num(np.rint(part.shares(own) * top), nan=top + 1)
    return levels
