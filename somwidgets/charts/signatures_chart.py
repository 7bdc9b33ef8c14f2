"""Each cluster's mean and standard deviation, feature by feature."""

from typing import ClassVar

import bqplot
import numpy as np

from somwidgets.analysis.clustering.methods import Clustering, clustering_from_units
from somwidgets.charts.chart import OF_CLUSTER_COLORS, Chart
from somwidgets.charts.marks import (
    on_click,
    round_ticks,
    set_lines,
    set_range,
    set_ticks,
    shorten,
    update,
)
from somwidgets.checks import check_flag
from somwidgets.widgets.view import View

_MOST_CLUSTERS = 24
_MOST_FEATURES = 300
_MOST_NAMED = 24
_MOST_BARS = 40
# The least room between two clusters' means, as a share of the range of all means.
_ROOM = 0.3
_PIXELS_PER_CLUSTER = 26
_LINE_PIXELS = 14
_DIMMED = 0.25
_OF_CLUSTERS = ("cuts", "k", "cluster_method", "sigma", "kernel", "features")


def signatures(view: View, *, offset: bool = True) -> Chart:
    """Each cluster's mean, with bars of one standard deviation either side.

    It follows the view's cuts and clusters, and dims those outside its selection. Click a
    name to select that cluster. Features are scaled as the map scales them. It shows the 24
    largest clusters, and of over 300 features the 24 whose means differ most, unless they are an
    image's bands.

    Parameters
    ----------
    offset : bool
        Stack the clusters, as the CONN paper does. With False they share one axis of values.
    """
    return Signatures(view, check_flag("offset", offset))


class Signatures(Chart):
    _title = "Signatures"
    _follows = (*_OF_CLUSTERS, *OF_CLUSTER_COLORS, "selected_units")
    _margin: ClassVar[dict[str, int]] = {"right": 130}

    def __init__(self, view: View, offset: bool) -> None:
        self._offset = offset
        super().__init__(view)

    def _build(self) -> None:
        self._clusters: Clustering | None = None
        self._colors: list[str] = []
        self._y_axis.visible = not self._offset
        self._bars = self._mark(bqplot.Lines, stroke_width=1)
        self._means = self._mark(bqplot.Lines)
        self._dots = self._text(x_offset=2)
        self._names = self._text(x_offset=15)
        for mark in (self._dots, self._names):
            on_click(mark, self._select)

    def _select(self, place: int) -> None:
        assert self._clusters is not None
        units = np.flatnonzero(self._clusters.units == self._shown[place]).tolist()
        self._drive(selected_units=[] if units == self.view.selected_units else units)

    def _draw(self) -> None:
        old, new = self._clusters, self.view.clusters
        colors = self._cluster_colors(new)
        if not (old and _same(old, new) and colors == self._colors):
            self._clusters, self._colors = new, colors
            self._draw_clusters(new)
        touched = np.isin(self._shown, new.units[self.view.selected_units])
        opacities = np.where(touched | ~touched.any(), 1.0, _DIMMED).tolist() or [1.0]
        for mark in self.figure.marks:
            mark.opacities = opacities

    def _draw_clusters(self, clusters: Clustering) -> None:
        sizes = np.bincount(clusters.samples + 1, minlength=clusters.k + 1)[1:]
        largest = np.argsort(-sizes, kind="stable")[:_MOST_CLUSTERS]
        self._shown = shown = np.sort(largest[sizes[largest] > 0])
        for mark in self.figure.marks:
            mark.visible = bool(len(shown))
        if not len(shown):
            self._say("no clusters")
            return
        mean, deviation, features = self._moments(clusters, shown)
        if self._offset:
            mean = _stacked(mean)
        x = np.arange(len(features), dtype=float)
        barred = slice(None, None, -(-len(x) // _MOST_BARS))
        low, high = (mean - deviation)[:, barred], (mean + deviation)[:, barred]
        bottom, top = np.nanmin(mean - deviation), np.nanmax(mean + deviation)
        room = 0.03 * (top - bottom) or 0.5
        set_range(self._x, -0.5, x[-1] + 0.5)
        set_range(self._y, bottom - room, top + room)
        set_ticks(self._y_axis, round_ticks(bottom, top))
        height = self._lay_out(features, len(shown))

        colors = [self._colors[code] for code in shown]
        bars = np.stack([low, high, np.full(low.shape, np.nan)], axis=2).reshape(len(shown), -1)
        set_lines(self._bars, np.repeat(x[barred], 3), bars, colors=colors)
        if len(x) == 1:  # One point makes no line.
            x, mean = np.array([-0.25, 0.25]), np.repeat(mean, 2, axis=1)
        set_lines(self._means, x, mean, colors=colors)
        ends = np.array([row[np.isfinite(row)][-1:].sum() for row in mean])
        beside = {
            "x": np.full(len(shown), self._x.max),
            "y": _spread(ends, _LINE_PIXELS / height * (top - bottom)),
        }
        names = [f"{shorten(clusters.names[code])} ({sizes[code]:,})" for code in shown]
        update(self._dots, text=["●"] * len(shown), colors=colors, **beside)
        update(self._names, text=names, **beside)
        some = f"the largest {len(shown)} of " if len(shown) < np.count_nonzero(sizes) else ""
        count = f"{clusters.k:,} cluster{'s' * (clusters.k != 1)}"
        self._say(
            f"{some}{count}: mean ± deviation{', offset' * self._offset}",
            "Click a name to select its rows (counted in brackets).",
        )

    def _moments(
        self, clusters: Clustering, shown: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, list[str]]:
        mapping, labels = self.view.mapping, clusters.units
        kept = np.where(np.isin(labels, shown), labels, -1)
        table = clustering_from_units(mapping, kept, clusters.method).signatures()
        mean, deviation = table["mean"].to_numpy(), table["std"].to_numpy()
        space, features = mapping.som.trained.space, mapping.feature_names
        self._y_axis.label = "Value" if space.divisor is None else "Scaled value"
        if space.divisor is not None:
            low, high = space.scaled(mean - deviation), space.scaled(mean + deviation)
            mean, deviation = space.scaled(mean), (high - low) / 2
        if len(features) <= _MOST_FEATURES or mapping.samples.image_shape:
            return mean, deviation, features
        differences = np.fmax.reduce(mean) - np.fmin.reduce(mean)
        telling = np.argsort(-differences, kind="stable")[:_MOST_NAMED]
        return mean[:, telling], deviation[:, telling], [features[number] for number in telling]

    def _lay_out(self, features: list[str], n_clusters: int) -> int:
        """Name the features and make room for them. Returns the plot's height in pixels."""
        is_image = self.view.mapping.samples.image_shape is not None
        named = len(features) <= _MOST_NAMED and not is_image
        if named:
            names = [shorten(name) for name in features]
            set_ticks(self._x_axis, np.arange(len(features)), names)
        else:
            set_ticks(self._x_axis, round_ticks(0, len(features) - 1, integers=True))
        update(
            self._x_axis,
            label="" if named else "Band" if is_image else "Feature",
            tick_rotate=-45 if named else 0,
            tick_style={"text-anchor": "end" if named else "middle"},
        )
        bottom = 24 + 4 * max(map(len, names)) if named else 44
        left = 16 if self._offset and not named else 64
        height = max(244, _PIXELS_PER_CLUSTER * n_clusters)
        self.figure.fig_margin = self.figure.fig_margin | {"bottom": bottom, "left": left}
        self.figure.layout.height = f"{height + bottom + 12}px"
        return height


def _same(a: Clustering, b: Clustering) -> bool:
    return a.mapping is b.mapping and a.names == b.names and np.array_equal(a.units, b.units)


def _stacked(means: np.ndarray) -> np.ndarray:
    """Each cluster's means shifted to lie just below those of the one before."""
    room = _ROOM * (np.nanmax(means) - np.nanmin(means) or 1)
    overlaps = np.nan_to_num(np.fmax.reduce(np.diff(means, axis=0), axis=1))
    return means - np.r_[0, np.cumsum(overlaps + room)][:, None]


def _spread(places: np.ndarray, gap: float) -> np.ndarray:
    """The nearest places that lie at least ``gap`` apart, in the same order."""
    from scipy.optimize import isotonic_regression

    order, steps = np.argsort(places), gap * np.arange(len(places))
    spread = np.empty(len(places))
    spread[order] = isotonic_regression(places[order] - steps).x + steps
    return spread
