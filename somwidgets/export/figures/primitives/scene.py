"""A panel's present state, as its layers need it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from somwidgets.analysis.clustering.methods import Clustering
from somwidgets.export.figures.primitives.cells import Cells
from somwidgets.export.figures.primitives.legend import Item, bar_item, category_item
from somwidgets.export.figures.primitives.theme import DARK, LIGHT, NIGHT, PALETTES, Theme, ramp
from somwidgets.widgets.panels import Panel


def theme_of(view: Any) -> Theme:
    return DARK if view.theme == "dark" else LIGHT


@dataclass(frozen=True)
class Coloring:
    """The colours that ``color_by`` gives to rows and units."""

    feed: dict[str, Any]
    theme: Theme
    #: The code of the one category to keep bright, or -1.
    isolated: int

    @property
    def _stops(self) -> list[str]:
        return PALETTES["starHeat" if self.theme.dark else "heat"]

    def _colors(self, values: np.ndarray, missing: Any) -> np.ndarray:
        if "codes" in self.feed:
            return self.theme.category(values, missing)
        return ramp(self._stops, values, missing or self.theme.missing)

    def rows(self, rows: np.ndarray) -> np.ndarray:
        return self._colors(self.feed["codes" if "codes" in self.feed else "shares"][rows], None)

    def units(self, missing: Any = None) -> np.ndarray:
        return self._colors(self.feed["units"], missing)

    @property
    def bright_units(self) -> np.ndarray:
        return (self.feed["units"] == self.isolated) | (self.isolated < 0)

    @property
    def legend(self) -> Item:
        feed = self.feed
        if "codes" in feed:
            return category_item(feed["name"], feed["categories"], self.theme, "dot", self.isolated)
        return bar_item(feed["name"], self._stops, feed["low"], feed["high"])


class Scene:
    def __init__(self, panel: Panel, roomy: bool) -> None:
        self.panel, self.view, self.mapping = panel, panel.owner, panel.owner.mapping
        #: Whether it is the view's only panel on show.
        self.roomy = roomy
        self.theme = NIGHT if panel.preset.always_dark else theme_of(self.view)
        self.cells = Cells(self.mapping.som.grid_)
        self._feeds: dict[str, Any] = {}

    def feed(self, name: str) -> Any:
        if name not in self._feeds:
            self._feeds[name] = self.panel.feed(name)
        return self._feeds[name]

    def shows(self, *layers: str) -> bool:
        return any(layer in self.panel.layers for layer in layers)

    def isolated_in(self, column: dict[str, Any] | None) -> int:
        names = (column or {}).get("categories", ())
        return names.index(self.view.isolated) if self.view.isolated in names else -1

    def class_legend(self) -> list[Item]:
        classes = self.feed("classes")
        if classes is None:
            return []
        isolated = self.isolated_in(classes)
        return [category_item(classes["name"], classes["categories"], self.theme, "dot", isolated)]

    def color_legend(self) -> list[Item]:
        return [self.coloring.legend] if self.coloring else []

    @cached_property
    def coloring(self) -> Coloring | None:
        if self.view.color_by is None:
            return None
        feed = self.feed("colors")
        return Coloring(feed, self.theme, self.isolated_in(feed))

    @cached_property
    def clusters(self) -> Clustering:
        return self.view.clusters

    @cached_property
    def selected_rows(self) -> np.ndarray:
        return _mask(self.view.selection, len(self.mapping))

    @cached_property
    def selected_units(self) -> np.ndarray:
        return _mask(self.view.selected_units, len(self.cells.centres))


def _mask(numbers: list[int], total: int) -> np.ndarray:
    mask = np.zeros(total, dtype=bool)
    mask[numbers] = True
    return mask
