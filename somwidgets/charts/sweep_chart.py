"""What a larger map gains and what it costs."""

from functools import partial
from typing import ClassVar

import bqplot
import numpy as np
import pandas as pd

from somwidgets.analysis.questions.sweep import sweep as sweep_maps
from somwidgets.charts.chart import Chart, check_view
from somwidgets.charts.marks import on_click, round_ticks, set_range, set_ticks, update
from somwidgets.charts.style import ACCENT, PAPER, category
from somwidgets.checks import check_choice
from somwidgets.widgets.player import TrainingPlayer
from somwidgets.widgets.view import View

#: Each measure's title, and whether it is a share.
_MEASURES = {
    "quantization_error": ("Quantisation error", False),
    "topographic_error": ("Topographic error", True),
    "explained_variance": ("Explained variance", True),
    "empty_share": ("Empty units", True),
    "agreement": ("Agreement", False),
}
# The seeds of a shape lie side by side, over this share of the way to the next shape.
_SEED_SPREAD = 0.3
# Two shapes, so that a dot is still seen where it lies on one of the other measure.
_MARKERS, _SYMBOLS = ("circle", "diamond"), "●◆"


def sweep(
    view: View,
    maps: pd.DataFrame | None = None,
    left: str = "quantization_error",
    right: str = "topographic_error",
) -> Chart:
    """Two measures of each map of a sweep, by its size. Click a dot to see that map in the view.

    Parameters
    ----------
    maps : DataFrame, optional
        What :func:`somwidgets.sweep` gave, or some of its rows. By default that of the view's
        own rows and parameters, which is trained now.
    left, right : str
        The columns for the two axes.
    """
    if isinstance(check_view(view), TrainingPlayer):
        raise ValueError("A player shows its own maps. Pass another view, such as a HeatmapView.")
    check_choice("left", left, _MEASURES)
    check_choice("right", right, _MEASURES)
    maps = sweep_maps(view.mapping) if maps is None else maps
    needed = {"shape", "units", "seed", "som", *_MEASURES}
    if not isinstance(maps, pd.DataFrame) or not needed <= set(maps.columns) or maps.empty:
        raise ValueError("maps must be rows of what sw.sweep(data) gives, with all its columns.")
    return Sweep(view, maps, (left, right))


class Sweep(Chart):
    _title = "Sweep"
    _margin: ClassVar[dict[str, int]] = {"right": 58}

    def __init__(self, view: View, maps: pd.DataFrame, measures: tuple[str, str]) -> None:
        self._maps, self._measures = maps.sort_values(["units", "shape", "seed"]), measures
        super().__init__(view)

    def _build(self) -> None:
        place, shapes = pd.factorize(self._maps["shape"])
        seed, seeds = pd.factorize(self._maps["seed"], sort=True)
        self._places = place + _SEED_SPREAD * (seed - (len(seeds) - 1) / 2) / max(len(seeds) - 1, 2)
        set_range(self._x, -0.5, len(shapes) - 0.5)
        set_ticks(self._x_axis, range(len(shapes)), [f"{rows}×{cols}" for rows, cols in shapes])
        self._x_axis.label = "Shape, with a dot for each seed"
        axes = [self._y_axis, self._axis(self._scale(), "right", label_offset="44px")]
        self.figure.axes = [self._x_axis, *axes]
        self._shown = self._mark(bqplot.Lines, colors=[ACCENT], stroke_width=1.5)
        self._shown.scales = {"x": self._x, "y": self._scale()}
        self._dots = []
        for side, (axis, measure) in enumerate(zip(axes, self._measures, strict=True)):
            values, (title, is_share) = self._maps[measure].to_numpy(float), _MEASURES[measure]
            low, top = np.nanmin(values, initial=0), np.nanmax(values, initial=0) or 1
            set_range(axis.scale, low - 0.03 * top, 1.08 * top)
            set_ticks(axis, round_ticks(low, 1.08 * top))
            update(axis, label=title, tick_format="~%" if is_share else None)
            look = {"scales": {"x": self._x, "y": axis.scale}, "colors": [category(side)]}
            means = pd.Series(values).groupby(place).mean().dropna()
            self._mark(bqplot.Lines, x=means.index.to_numpy(float), y=means.to_numpy(), **look)
            known = np.flatnonzero(np.isfinite(values))
            dots = self._mark(
                bqplot.Scatter, x=self._places[known], y=values[known], stroke=PAPER, **look
            )
            update(dots, default_size=90, marker=_MARKERS[side])
            on_click(dots, partial(self._show, known))
            self._dots.append(dots)

    def _show(self, rows: np.ndarray, dot: int) -> None:
        try:
            self.view.swap_map(self._maps["som"].iloc[rows[dot]])
        except ValueError as error:
            self._say(str(error), "Sweep the view's own rows: sw.sweep(view.mapping).")

    def _draw(self) -> None:
        codebook = self.view.mapping.som.codebook_
        shown = [at for at, som in enumerate(self._maps["som"]) if som.codebook_ is codebook]
        x = self._places[shown[0] if shown else 0]
        update(self._shown, x=np.array([x, x]), y=np.array([0.0, 1.0]), visible=bool(shown))
        names = [_MEASURES[measure][0].lower() for measure in self._measures]
        keys = [(name, category(side)) for side, name in enumerate(names)]
        if not shown:
            self._say(f"{len(self._maps)} maps", "Click a dot to see its map.", keys, _SYMBOLS)
            return
        row = self._maps.iloc[shown[0]]
        facts = {
            name: f"{title.lower()} {row[name]:{'.1%' if is_share else '.3g'}}"
            for name, (title, is_share) in _MEASURES.items()
        }
        keys = [(facts[measure], category(side)) for side, measure in enumerate(self._measures)]
        rest = [facts[name] for name in facts if name not in self._measures and pd.notna(row[name])]
        state = "{}×{}, seed {}: ".format(*row["shape"], row["seed"]) + ", ".join(rest)
        self._say(state, "", keys, _SYMBOLS)
