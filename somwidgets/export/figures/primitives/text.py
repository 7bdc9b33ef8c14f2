"""Text that is never typeset, its width, and numbers as the browser writes them."""

import math
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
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
# What parts the words of a name.
_BREAKS = " ._-/:,("
# A shortened name keeps so many characters past those that it shares with another.
_TELLING_LETTERS = 3
# As a share of a range.
_ROUNDING_ERROR = 1e-12
# Between a column and one of its values.
_LEVEL = " = "
#: Whatever rcParams say, `$` and `\` are characters.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


@dataclass(frozen=True)
class Style:
    size: float = common.Look.text_size
    bold: bool = False
    color: Any = None
    align: Literal["left", "center", "right"] = "center"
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


def shorten_apart(names: Sequence[str], most: int) -> list[str]:
    """Shortened so that different names stay different, even if a few must exceed ``most``.

    ``shortenApart`` in js/src/view/format.ts does the same in the browser.
    """
    ordered = sorted(set(names))
    shared = dict.fromkeys(ordered, 0)
    for one, other in pairwise(ordered):
        common = next((at for at, letter in enumerate(one) if letter != other[at]), len(one))
        shared[one], shared[other] = max(shared[one], common), common
    short: dict[str, str] = {}
    due = ordered
    while due:
        short |= {name: _telling_part(name, shared[name], most) for name in due}
        uses = Counter(short.values())
        due = [name for name in ordered if uses[short[name]] > 1 and short[name] != name]
        most += 1 + most // 4
    return [short[name] for name in names]


def _telling_part(name: str, shared: int, most: int) -> str:
    """``shared`` is how many of its first characters another name starts with too."""
    if len(name) <= most:
        return name
    if _LEVEL in name:  # The planes of a category differ in what follows.
        shared = max(shared, name.index(_LEVEL) + len(_LEVEL))
    elif shared + _TELLING_LETTERS < most:
        return _start_of(name, most, shared + _TELLING_LETTERS)
    # Go on from the start of the word in which the names part.
    start = max(name.rfind(mark, 0, min(shared, len(name) - 1)) for mark in _BREAKS) + 1
    start = max(start, shared - most // 2)
    room = min(max(most - 1 - (len(name) - start), most // 4), start)
    head = _start_of(name, room + 1, 1) if start else ""
    return head + _start_of(name[start:], most - len(head), most)


def _start_of(name: str, most: int, least: int) -> str:
    """Cut after a whole word, if that keeps ``least`` characters and more than half the room."""
    if len(name) <= most:
        return name
    end = max(name.rfind(mark, 0, most) for mark in _BREAKS)
    return f"{name[: end if end >= least and 2 * end > most else most - 1].rstrip(_BREAKS)}…"


def fitted(text: str, style: Style, room: float) -> str:
    """Shortened until it is no wider than ``room``."""
    while len(text) > 2 and (width := style.width(text)) > room:
        text = shorten(text, max(2, min(len(text) - 1, int(len(text) * room / width) + 1)))
    return text


def fitted_apart(
    names: Sequence[str], style: Style, rooms: Sequence[float], longest: int
) -> list[str]:
    """Each name no wider than its room, and still told from the others where that is possible."""
    short = shorten_apart(names, longest)
    due = [at for at, name in enumerate(short) if style.width(name) > rooms[at]]
    for most in range(longest - 1, _TELLING_LETTERS, -1):
        shorter = shorten_apart(names, most) if due else []
        for at in due:
            short[at] = shorter[at]
        due = [at for at in due if style.width(short[at]) > rooms[at]]
    return [fitted(name, style, room) for name, room in zip(short, rooms, strict=True)]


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
    if abs(value) < _ROUNDING_ERROR * (high - low):
        return "0"
    ratio = max(abs(low), abs(high)) / (high - low) if high > low else 1
    return number(value, min(15, 3 + int(math.log10(max(ratio, 1)))))


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
