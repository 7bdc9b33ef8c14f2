"""The range and the colours in which a glyph shows its values."""

import math
from typing import Literal

import numpy as np

from somwidgets.data.row_shape import PictureKind

#: "ink" is a mark on blank paper, and "rgb" a picture's own colours.
Colors = Literal["ink", "grey", "heat", "diverging", "rgb"]

# Values are signed if the shorter side of 0 reaches this share of the longer.
_LEAST_OTHER_SIDE = 0.2
# A picture is a drawing if so many of its cells lie this near its lowest value.
_LEAST_BLANK, _BLANK_WITHIN = 0.35, 0.04
_WHITES = (1, 255, 65535)


def extent(values: np.ndarray, beyond: float = 0) -> tuple[float, float]:
    """The least and the greatest value, but for a share ``beyond`` at each end."""
    present = values[np.isfinite(values)]
    if not present.size:
        return 0, 0
    low, high = np.quantile(present, [beyond, 1 - beyond]) if beyond else (0, 0)
    return (float(low), float(high)) if high > low else (float(present.min()), float(present.max()))


def round_range(low: float, high: float, steps: int) -> tuple[float, float]:
    """Widened to multiples of 1, 2 or 5 times a power of ten, of which about ``steps`` span it."""
    if not high > low:
        return low, low + (abs(low) or 1)
    power = 10.0 ** math.floor(math.log10((high - low) / steps))
    step = next(power * one for one in (1, 2, 5, 10) if power * one * steps >= high - low)
    # A prototype that is 0 but for rounding must not cost a whole step.
    return math.floor(low / step + 1e-4) * step, math.ceil(high / step - 1e-4) * step


def colors_for(kind: PictureKind, rows: np.ndarray, wanted: str) -> Colors:
    """From the values of some rows, so that all maps of the same data look alike."""
    if kind == "color":
        return "rgb"
    if wanted != "auto":
        return wanted  # type: ignore[return-value]
    low, high = extent(rows, 0.005)
    is_blank = np.mean(rows <= low + _BLANK_WITHIN * (high - low)) >= _LEAST_BLANK
    if kind != "field" and is_blank:
        return "ink"
    if min(-low, high) > _LEAST_OTHER_SIDE * max(-low, high):
        return "diverging"
    return "heat" if kind == "field" else "grey"


def color_range(colors: Colors, low: float, high: float) -> tuple[float, float]:
    """The ends of the colour bar for values of this extent."""
    if colors == "diverging":
        reach = round_range(0, max(-low, high), 12)[1]
        return -reach, reach
    # Colour pictures keep their brightness where they use most of a usual range.
    whites = [one for one in _WHITES if colors == "rgb" and low >= 0 and one / 4 < high <= one]
    return (0, whites[0]) if whites else round_range(low, high, 20 if colors == "heat" else 60)
