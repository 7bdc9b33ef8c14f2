"""The six kernels at the view's radius."""

from typing import ClassVar

import bqplot
import numpy as np

from somwidgets.analysis.field.gradient_field import slider_radii
from somwidgets.charts.chart import Chart
from somwidgets.charts.marks import on_click, round_ticks, set_range, set_ticks, update
from somwidgets.charts.style import INK, MUTED, category
from somwidgets.core.kernels import KERNELS, kernel_weights
from somwidgets.widgets.view import View

_POINTS = 160


def kernels(view: View) -> Chart:
    """The weight that each kernel gives to a distance on the map, with the view's filled in.

    Drag the line to set ``view.sigma``, and click a name to set ``view.kernel``.
    """
    return Kernels(view)


class Kernels(Chart):
    _title = "Kernels"
    _follows = ("sigma", "kernel")
    _margin: ClassVar[dict[str, int]] = {"right": 136}

    def _build(self) -> None:
        self._x_axis.label, self._y_axis.label = "Distance on the map (cells)", "Weight"
        set_range(self._y, 0, 1.05)
        set_ticks(self._y_axis, [0, 0.5, 1])
        colors = [category(code) for code in range(len(KERNELS))]
        self._curves = self._mark(bqplot.Lines, colors=colors, stroke_width=1.2)
        self._chosen = self._mark(bqplot.Lines, stroke_width=3, fill="bottom", fill_opacities=[0.2])
        beside = {
            "scales": {"x": self._scale(), "y": self._y},
            "x": np.ones(len(KERNELS)),
            "y": np.linspace(0.95, 0.4, len(KERNELS)),
        }
        self._dots = self._text(text=["○"] * len(KERNELS), colors=colors, x_offset=12, **beside)
        self._names = self._text(text=list(KERNELS), x_offset=28, **beside)
        for mark in (self._dots, self._names):
            on_click(mark, lambda number: self._drive(kernel=KERNELS[number]))
        self._rule = self._add_rule("x", self._resize)

    def _radii(self) -> np.ndarray:
        return slider_radii(self.view.mapping.som.grid_, self.view.kernel)

    def _resize(self, sigma: float) -> None:
        # Each new radius costs a field, so the line snaps to those of the view's slider.
        radii = self._radii()
        self._drive(sigma=round(float(radii[np.abs(radii - sigma).argmin()]), 2))

    def _draw(self) -> None:
        sigma, chosen = self.view.sigma, KERNELS.index(self.view.kernel)
        reach = 1.25 * max(self._radii()[-1], sigma)
        # A point either side of σ keeps the hard edges upright.
        distance = np.sort(np.r_[np.linspace(0, reach, _POINTS), sigma, sigma * (1 + 1e-6)])
        weights = np.array([kernel_weights(kernel, distance, sigma) for kernel in KERNELS])
        set_range(self._x, 0, reach)
        set_ticks(self._x_axis, round_ticks(0, reach, integers=True))
        update(self._curves, x=distance, y=weights)
        color = [category(chosen)]
        update(self._chosen, x=distance, y=weights[chosen], colors=color, fill_colors=color)
        is_chosen = np.arange(len(KERNELS)) == chosen
        self._dots.text = np.where(is_chosen, "●", "○")
        self._names.colors = np.where(is_chosen, INK, MUTED).tolist()
        self._rule.show(sigma)
        self._say(f"{KERNELS[chosen]}, σ = {sigma:.3g}", "Drag the line for σ. Click a name.")
