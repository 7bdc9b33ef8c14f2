"""Text that is never typeset, its width, and numbers as the browser writes them."""

import math
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from somwidgets.widgets.layers import common

PIXELS_PER_INCH = 96
POINTS_PER_PIXEL = 72 / PIXELS_PER_INCH
# DejaVu Sans, matplotlib's own font, is wider than a browser's.
_FONT_POINTS = 0.93 * POINTS_PER_PIXEL
# Hinting widens small letters.
_SLACK = 1.03
#: Whatever rcParams say, `$` and `\` are characters.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


@dataclass(frozen=True)
class Style:
    size: float = common.Look.text_size
    bold: bool = False
    color: Any = None
    align: Literal["left", "center"] = "center"
    halo: bool = True

    @property
    def points(self) -> float:
        return self.size * _FONT_POINTS

    @property
    def weight(self) -> str:
        return "bold" if self.bold else "normal"

    def width(self, text: str) -> float:
        font = FontProperties(weight=self.weight, size=100)
        return _width(one_line(text), font) / 100 * self.points / POINTS_PER_PIXEL * _SLACK

    def artist(self, text: str, ink: Any) -> Text:
        return Text(
            text=one_line(text),
            color=ink if self.color is None else self.color,
            fontsize=self.points,
            fontweight=self.weight,
            horizontalalignment=self.align,
            verticalalignment="center_baseline",
            **LITERAL,
        )


@lru_cache(maxsize=4096)
def _width(text: str, font: FontProperties) -> float:
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] if text else 0


def one_line(text: str) -> str:
    """Without line breaks and the other characters that an SVG file cannot hold."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text)


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"


def fitted(text: str, style: Style, room: float) -> str:
    """Shortened until it is no wider than ``room``."""
    while len(text) > 2 and (width := style.width(text)) > room:
        text = shorten(text, max(2, min(len(text) - 1, int(len(text) * room / width) + 1)))
    return text


def number(value: float, digits: int = 3) -> str:
    size = abs(value)
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e12:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")


def within(value: float, low: float, high: float) -> str:
    """With enough digits to tell values of this range apart."""
    ratio = max(abs(low), abs(high)) / (high - low) if high > low else 1
    return number(value, min(15, 3 + int(math.log10(max(ratio, 1)))))


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
