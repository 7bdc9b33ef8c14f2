"""A panel's present state, as its layers need it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from somwidgets.analysis.clustering.methods import Clustering
from somwidgets.export.figures.primitives.cells import Cells
from somwidgets.export.figures.primitives.color_scale import ColorScale, limits_for, plain_scale
from somwidgets.export.figures.primitives.legend import Item, category_item
from somwidgets.export.figures.primitives.theme import (
    DARK,
    LIGHT,
    NIGHT,
    PALETTES,
    Theme,
    rgba,
)
from somwidgets.widgets.cluster_colors import NEUTRAL
from somwidgets.widgets.layers.units.background import Look as BackgroundLook
from somwidgets.widgets.layers.units.clusters import Look as ClusterLook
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
    #: Whether a ramp must read on a night sky.
    is_bright: bool = False
    limits: Any = "robust"

    @property
    def _scale(self) -> ColorScale:
        stops = PALETTES["starHeat" if self.theme.dark or self.is_bright else "heat"]
        return plain_scale(self.feed, self.limits, stops)

    def _colors(self, values: np.ndarray, missing: Any) -> np.ndarray:
        if "codes" in self.feed:
            return self.theme.category(values, missing)
        return self._scale.colors(values, missing or self.theme.missing)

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
        return replace(self._scale.legend(feed["name"]), shared=True)


class Scene:
    def __init__(self, panel: Panel, roomy: bool) -> None:
        self.panel, self.view, self.mapping = panel, panel.owner, panel.owner.mapping
        #: Whether it is the view's only panel on show.
        self.roomy = roomy
        self.theme = NIGHT if panel.preset.always_dark else theme_of(self.view)
        self._feeds: dict[str, Any] = {}
        # Cells are flattened to fit wide pictures, in a view that shows nothing else.
        is_alone = panel.layers == ("glyphs",) and not hasattr(self.view, "panels")
        flatness = self.feed("glyphs")["cellHeight"] if is_alone and not panel.background else 1
        self.cells = Cells(self.mapping.som.grid_, flatness)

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
        return [self.coloring.legend] if self.coloring and self.view.color_by is not None else []

    @cached_property
    def coloring(self) -> Coloring | None:
        """By ``color_by``, or else by the clusters where they have colours."""
        if self.view.color_by is not None:
            feed = self.feed("colors")
            has_sky = any(panel.preset.always_dark for panel in self._all_panels)
            limits = limits_for(self.view, feed["name"], by_name_only=True)
            return Coloring(feed, self.theme, self.isolated_in(feed), has_sky, limits)
        if not self._has_cluster_colors:
            return None
        codes = np.append(self.unit_codes, NEUTRAL)[self.mapping.bmu]
        return Coloring({"codes": codes, "units": self.unit_codes}, self.theme, -1)

    @property
    def _all_panels(self) -> list[Panel]:
        return self.view._panels()

    @property
    def has_side_panel(self) -> bool:
        return bool(getattr(self.view, "side_panel", None))

    @property
    def _has_cluster_colors(self) -> bool:
        return self.view.show_clusters and bool((self.cluster_codes >= 0).any())

    @cached_property
    def cluster_codes(self) -> np.ndarray:
        """(k,): each cluster's place in the palette, or -1 where it stays neutral."""
        return self.view.cluster_codes(self.clusters)

    @cached_property
    def unit_codes(self) -> np.ndarray:
        """(units,): that of each unit's cluster."""
        return np.append(self.cluster_codes, NEUTRAL)[self.clusters.units]

    @cached_property
    def cluster_titles(self) -> list[str]:
        """The user's names; and for the others, beside a side panel, words, or else numbers."""
        titles = list(self.clusters.names)
        for at, group in enumerate(self.feed("groups")["groups"] if self.has_side_panel else ()):
            titles[at] = group["name"] if titles[at] == str(at) else titles[at]
        return titles

    @property
    def can_be_tinted(self) -> bool:
        """A tint would distort a background's colours, but a U-matrix under marks can be grey."""
        is_relief = self.panel.background == "u_matrix" and self.shows(*BackgroundLook.pale_under)
        is_relief &= self.view.colormap == "auto"
        return self.panel.preset.space == "lattice" and (not self.panel.background or is_relief)

    @cached_property
    def tint(self) -> np.ndarray | None:
        """(units, 4): what lies over the units, by a column that was picked or by cluster."""
        if not self.can_be_tinted:
            return None
        labels = None if self.mapping.labels is None else self.mapping.samples.label_name
        if self.has_side_panel and self.coloring and self.view.color_by not in (None, labels):
            opacity = ClusterLook.column_opacity * self.coloring.bright_units
            return rgba(self.coloring.units("none"), opacity)
        if not self._has_cluster_colors:
            return None
        return rgba(self.theme.category(self.unit_codes, "none"), ClusterLook.tint_opacity)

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
