"""Two features of the rows, with the map's net lying among them."""

from typing import Any

import bqplot
import bqplot.interacts
import numpy as np
from scipy import sparse

from somwidgets.analysis.sampling import prepared_rows, some_of
from somwidgets.charts.chart import Chart, check_view
from somwidgets.charts.marks import round_ticks, set_lines, set_range, set_ticks, shorten, update
from somwidgets.charts.style import HEAT, INK, MISSING, category
from somwidgets.core.mapping import Mapping
from somwidgets.data.features import feature_numbers
from somwidgets.data.matrices import value_blocks
from somwidgets.data.samples import Samples
from somwidgets.widgets import columns
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.view import View

# Each dot is an SVG element.
_MOST_DOTS = 2000
_MOST_SELECTED_DOTS = 1000
_MOST_NET_LINES = 40
_MOST_KEYS = 12


def scatter(view: View, x: str | int = 0, y: str | int = 1) -> Chart:
    """Two features in the data's own units, with the map's net. Drag a box to select rows.

    The dots have the view's ``color_by``, and its selection stands out. Of more than 2,000 rows
    a sample is drawn, but the box selects among all. A cosine map keeps only directions, so its
    rows are drawn at length 1.

    Parameters
    ----------
    x, y : a feature's name or number
        The two axes. By default the first two features.
    """
    names = check_view(view).mapping.feature_names
    return Scatter(view, [names[feature_numbers([feature], names)[0]] for feature in (x, y)])


class Scatter(Chart):
    _title = "Scatter"
    _follows = ("selection", "color_by")

    def __init__(self, view: View, names: list[str]) -> None:
        # A map that is trained again may have its features in other places, or lack these.
        self._names = names
        self._samples: Samples | None = None
        super().__init__(view)

    def _build(self) -> None:
        self._brushed: list[int] | None = None
        self._dots = self._mark(bqplot.Scatter, default_size=20, stroke_width=0)
        self._net = self._mark(bqplot.Lines, colors=[INK], stroke_width=0.8, opacities=[0.55])
        self._selected = self._mark(bqplot.Scatter, default_size=32, stroke=INK, stroke_width=0.7)
        self._brush = self._own(bqplot.interacts.BrushSelector(x_scale=self._x, y_scale=self._y))
        self._brush.observe(self._on_brush, ["brushing", "selected"])
        self.figure.interaction = self._brush

    def _read_rows(self) -> None:
        mapping = self.view.mapping
        self._samples, known = mapping.samples, list(mapping.feature_names)
        self._lacking = [name for name in self._names if name not in known]
        self._features = [known.index(name) for name in self._names if name in known]
        nowhere = np.full((len(mapping), 2), np.nan)
        self._points = nowhere if self._lacking else _plane(mapping, self._features)
        self._complete = np.isfinite(self._points).all(axis=1)
        self._rows = some_of(np.flatnonzero(self._complete), _MOST_DOTS)
        points = self._points[self._complete] if len(self._rows) else np.zeros((1, 2))
        axes = (self._x_axis, self._y_axis)
        for axis, values, name in zip(axes, points.T, self._names, strict=True):
            room = 0.04 * np.ptp(values) or 0.5
            low, high = values.min() - room, values.max() + room
            set_range(axis.scale, low, high)
            set_ticks(axis, round_ticks(low, high))
            axis.label = name

    def _on_brush(self, _change: Any) -> None:
        box = self._brush.selected
        if self._brush.brushing:
            return
        inside = np.zeros(len(self._points), dtype=bool)
        if box is not None:
            inside = ((self._points >= box.min(axis=0)) & (self._points <= box.max(axis=0))).all(1)
        self._brushed = np.flatnonzero(inside).tolist()
        self._drive(selection=self._brushed)

    def _draw(self) -> None:
        if self._samples is not self.view.mapping.samples:
            self._read_rows()
        selection = self.view.selection
        if selection != self._brushed:
            # The box no longer says what is selected. Taking it away must not clear the selection.
            self._brush.unobserve(self._on_brush, "selected")
            self._brush.selected = None
            self._brush.observe(self._on_brush, "selected")
        selected = np.array(selection, dtype=np.intp)
        selected = some_of(selected[self._complete[selected]], _MOST_SELECTED_DOTS)
        palette, codes, keys = self._coloring()
        for mark, rows in ((self._dots, self._rows), (self._selected, selected)):
            colors = [palette[code] for code in codes[rows]] or [MISSING]
            update(mark, x=self._points[rows, 0], y=self._points[rows, 1], colors=colors)
        update(self._dots, opacities=np.array([0.2 if selection else 0.75]))
        if self._lacking:
            set_lines(self._net, np.full(2, np.nan), np.full(2, np.nan))
            self._say(f"The map is no longer trained on {self._lacking[0]}.")
            return
        net = _net(self.view.mapping, self._features)
        set_lines(self._net, net[:, 0], net[:, 1])

        total = self.view.mapping.n_rows
        state = f"{len(self._rows):,} of " * (len(self._rows) < total) + f"{total:,} rows"
        state += " at length 1" * (self.view.mapping.som.metric == "cosine")
        state += f", {len(selection):,} selected" if selection else ". Drag a box to select."
        self._say(state, keys=keys)

    def _coloring(self) -> tuple[list[str], np.ndarray, list[tuple[str, str]]]:
        """Colours, each row's place among them (-1 for none), and a legend."""
        mapping, name = self.view.mapping, self.view.color_by
        if name is None:
            return [category(0)], np.zeros(len(mapping), dtype=np.int8), []
        column: Any = cached(mapping, columns.encoded, name=name)
        if "codes" in column:
            names = [shorten(one) for one in column["categories"]]
            palette = [category(code) for code in range(len(names))]
            keys = list(zip(names, palette, strict=True)) if len(names) <= _MOST_KEYS else []
            return [*palette, MISSING], column["codes"], keys
        codes = np.nan_to_num(np.rint(column["shares"] * (len(HEAT) - 1)), nan=-1).astype(np.int8)
        ends = [(f"{name} {column['low']:.3g}", HEAT[0]), (f"{column['high']:.3g}", HEAT[-1])]
        return [*HEAT, MISSING], codes, ends


def _plane(mapping: Mapping, features: list[int]) -> np.ndarray:
    """(rows, 2): the two features, in the same units as the prototypes."""
    matrix, space = mapping.samples.matrix, mapping.som.trained.space

    def dense(values: Any) -> np.ndarray:
        return values.toarray() if sparse.issparse(values) else np.asarray(values)

    if space.metric != "cosine":
        return dense(matrix[:, features]).astype(float)
    parts = [dense(prepared_rows(mapping, part)[:, features]) for part in value_blocks(matrix)]
    return space.of_columns(features).restore(np.concatenate(parts))


def _net(mapping: Mapping, features: list[int]) -> np.ndarray:
    """(points, 2): the map's rows and columns as lines, with NaN between; only some of many."""
    som, grid = mapping.som, mapping.som.grid_
    points = som.trained.space.of_columns(features).restore(som.trained.prototypes[:, features])
    units = np.arange(grid.n_units).reshape(grid.shape)
    path: list[int] = []
    for lines in (units, units.T):
        kept = np.linspace(0, len(lines) - 1, min(len(lines), _MOST_NET_LINES)).round().astype(int)
        for line in lines[kept]:
            path += [*line, *line[: int(grid.toroid)], -1]
    return np.vstack([points, [np.nan, np.nan]])[path]
