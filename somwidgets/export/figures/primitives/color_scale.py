"""Values to colours, by the view's limits and colour map. The browser has a twin."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from somwidgets.export.figures.primitives.legend import Bar, Item, Key
from somwidgets.export.figures.primitives.text import within
from somwidgets.export.figures.primitives.theme import PALETTES, Theme, mix, ramp
from somwidgets.widgets.layers import common
from somwidgets.widgets.layers.units.color_scale import Look


@dataclass(frozen=True)
class ColorScale:
    data: dict[str, Any]
    low: float
    high: float
    stops: Any
    #: Where 0 lies on the bar of a diverging map.
    zero: float | None = None

    def _share(self, value: float) -> float:
        low, high = self.data["low"], self.data["high"]
        if "values" in self.data and low < value < high:
            return float(np.interp(value, *np.sort([self.data["values"], self.data["shares"]])))
        return float(np.float32((value - low) / (high - low or 1)))

    def colors(self, shares: Any = None, missing: Any = "none") -> np.ndarray:
        shares = np.asarray(self.data["shares"] if shares is None else shares, dtype=float)
        start, end = self._share(self.low), self._share(self.high)
        return ramp(self.stops, (shares - start) / (end - start or 1e-12), missing)

    @property
    def clipped(self) -> tuple[bool, bool]:
        return self.data["low"] < self.low, self.data["high"] > self.high

    @property
    def ends(self) -> tuple[str, str]:
        low, high = (within(end, self.low, self.high) for end in (self.low, self.high))
        return "≤ " * int(self.clipped[0]) + low, "≥ " * int(self.clipped[1]) + high

    def legend(self, title: str, with_note: bool = False) -> Item:
        low, high = self.data["low"], self.data["high"]
        span = f"{within(low, low, high)} to {within(high, low, high)}"
        note = f"full range {span}" if with_note and any(self.clipped) else ""
        return Item(title, bar=Bar(self.stops, *self.ends, self.clipped, self.zero), note=note)


def limits_for(view: Any, name: str, *, by_name_only: bool = False) -> Any:
    limits = view.color_limits
    if isinstance(limits, dict):
        return limits.get(name, "robust")
    return "robust" if by_name_only and not isinstance(limits, str) else limits


def plain_scale(data: dict[str, Any], limits: Any, stops: Any) -> ColorScale:
    if limits == "full":
        return ColorScale(data, data["low"], data["high"], stops)
    low, high = (None, None) if limits == "robust" else limits
    least, most = data.get("usual", (data["low"], data["high"]))
    # An end that is left to the data must stay on its own side of the one that is given.
    if low is None:
        low = least if high is None or least < high else min(data["low"], high)
    if high is None:
        high = most if most > low else max(data["high"], low)
    return ColorScale(data, low, high, stops)


def named_stops(colormap: str, theme: Theme) -> tuple[list[str], bool]:
    """A colour map's stops, and whether it diverges."""
    name, named = colormap.removesuffix("_r"), PALETTES["colormaps"]
    stops = (named["sequential"] | named["diverging"]).get(name, theme.diverging)
    return stops if name == colormap else stops[::-1], name not in named["sequential"]


def color_scale(
    data: dict[str, Any], limits: Any, colormap: str, theme: Theme, usual: Any, fade: float = 0
) -> ColorScale:
    """``usual`` is the ramp that "auto" gives to values of one sign. Others get the ``fade``."""
    scale = plain_scale(data, limits, usual)
    low, high = scale.low, scale.high
    has_zero, reach = low < 0 < high and "values" not in data, max(-low, high)
    if colormap == "auto" and not (has_zero and min(-low, high) >= Look.least_signed_share * reach):
        return scale
    named, diverges = named_stops(colormap, theme)
    stops = mix(named, theme.paper, fade)
    if not (diverges and has_zero):
        return replace(scale, stops=stops)
    # The middle colour stays at 0, and equal sizes on either side are equally strong.
    places = 0.5 + np.linspace(low, high, common.Look.ramp_levels) / (2 * reach)
    return replace(scale, stops=ramp(stops, places), zero=-low / (high - low))


def cell_sides(rows: np.ndarray) -> np.ndarray:
    """(units,): a cell's side, as a share of a whole one, by the rows that its value rests on."""
    sides = np.array([1, *Look.unsure_sides, 1])
    return sides[np.minimum(rows, len(sides) - 1)]


def rows_legend(theme: Theme, *all_rows: np.ndarray | None) -> list[Item]:
    if not any(rows is not None and (cell_sides(rows) < 1).any() for rows in all_rows):
        return []
    sides = (*Look.unsure_sides, 1)
    keys = tuple(
        Key(f"{rows}{'+' * (side == 1)}", theme.muted, "square", side * common.Look.key_square)
        for rows, side in enumerate(sides, 1)
    )
    return [Item("Rows per unit", keys)]
