"""Colours, from the palettes that the browser reads."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array

from somwidgets.widgets.bundle import static_text
from somwidgets.widgets.layers import common

PALETTES: dict[str, Any] = json.loads(static_text("palettes.json"))
_LEVELS = common.Look.ramp_levels


@dataclass(frozen=True)
class Theme:
    dark: bool
    paper: str
    ink: str
    muted: str
    faint: str
    accent: str
    missing: str
    thread: str
    drawn: str
    categories: list[str]
    #: Viridis. On dark paper it starts lighter, so that its lowest colour is not taken for a blank.
    heat: list[str]
    relief: list[str]
    #: The relief in greys, to lie under a tint.
    shade: list[str]
    #: For signed values. Its middle is quiet, but not the paper of a blank cell.
    diverging: list[str]
    ranks: dict[str, list[str]]

    def category(self, codes: Any, missing: Any = None) -> np.ndarray:
        """(codes, 4): the categories' colours, which repeat. A negative code is missing."""
        table = np.vstack([rgba(self.categories), rgba(missing or self.missing)])
        codes = np.atleast_1d(codes).astype(np.intp)
        return table[np.where(codes < 0, -1, codes % len(self.categories))]


def _theme(name: str) -> Theme:
    colors = {k: v for k, v in PALETTES[name].items() if k in Theme.__dataclass_fields__}
    dark = name == "dark"
    return Theme(dark=dark, heat=PALETTES["darkHeat" if dark else "heat"], **colors)


LIGHT, DARK = _theme("light"), _theme("dark")
NIGHT = replace(DARK, paper=PALETTES["night"])


def rgba(colors: Any, opacity: Any = 1.0) -> np.ndarray:
    """(n, 4): one colour or many, made fainter by one opacity or many."""
    is_none = isinstance(colors, str) and colors == "none"
    table = np.zeros((1, 4)) if is_none else to_rgba_array(colors)
    return table * np.where(np.arange(4) == 3, np.reshape(opacity, (-1, 1)), 1)


def mix(colors: Any, other: Any, share: Any) -> np.ndarray:
    """(n, 4): colours moved towards another. They keep their opacity."""
    own = rgba(colors)
    return own + (rgba(other) - own) * np.reshape(share, (-1, 1)) * [1, 1, 1, 0]


def ramp(stops: Sequence[Any] | np.ndarray, shares: Any, missing: Any = "none") -> np.ndarray:
    """(..., 4): the colours at shares of a ramp. NaN is missing."""
    places, levels = np.linspace(0, 1, len(stops)), np.linspace(0, 1, _LEVELS)
    table = np.column_stack([np.interp(levels, places, part) for part in rgba(stops).T])
    level = np.rint(np.clip(shares, 0, 1) * (_LEVELS - 1))
    return np.vstack([table, rgba(missing)])[np.nan_to_num(level, nan=_LEVELS).astype(np.intp)]
