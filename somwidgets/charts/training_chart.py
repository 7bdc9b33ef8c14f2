"""How a map's errors fell as it learned."""

from typing import Any, ClassVar

import bqplot
import numpy as np

from somwidgets.charts.chart import Chart
from somwidgets.charts.marks import round_ticks, set_range, set_ticks, update
from somwidgets.charts.style import category
from somwidgets.widgets.player import TrainingPlayer
from somwidgets.widgets.view import View

_LEFT, _RIGHT = category(0), category(1)


def training(view: View) -> Chart:
    """The training curves.

    For a :class:`TrainingPlayer`, the quantisation and topographic errors of each frame: drag the
    line to set ``player.frame``. For any other view, the estimated quantisation error and the
    radius of each epoch, which grow while the view follows a fit.
    """
    return Training(view)


class Training(Chart):
    _title = "Training"
    _margin: ClassVar[dict[str, int]] = {"right": 58}

    def _build(self) -> None:
        self._right = self._scale()
        self._right_axis = self._axis(self._right, "right", label_offset="44px")
        self.figure.axes = [*self.figure.axes, self._right_axis]
        self._y_axis.label = "Quantisation error"
        self._errors = self._mark(bqplot.Lines, colors=[_LEFT])
        self._second = self._mark(
            bqplot.Lines, colors=[_RIGHT], scales={"x": self._x, "y": self._right}
        )
        if isinstance(self.view, TrainingPlayer):
            self._x_axis.label = "Frame"
            update(self._right_axis, label="Topographic error", tick_format="~%")
            self._rule = self._add_rule("x", lambda x: self._drive(frame=round(x), playing=False))
        else:
            self._x_axis.label, self._right_axis.label = "Epoch", "Radius (cells)"

    def _draw(self) -> None:
        if isinstance(self.view, TrainingPlayer):
            self._draw_frames(self.view)
            return
        history = self.view.mapping.som.history_
        self._plot(1, history["quantization_error"], history["radius"])
        if history.empty:
            self._say("no history: this map was trained elsewhere")
        else:
            keys = [("quantisation error, estimated", _LEFT), ("radius", _RIGHT)]
            self._say(f"{len(history)} epoch{'s' * (len(history) > 1)}", keys=keys)

    def _draw_frames(self, player: TrainingPlayer) -> None:
        recording, now = player._recorded, player.mapping
        assert recording is not None
        errors = [(one.quantization_error, one.topographic_error) for one in recording.mappings]
        self._plot(0, *zip(*errors, strict=True))
        self._rule.show(player.frame)
        keys = [
            (f"quantisation {now.quantization_error:.3g}", _LEFT),
            (f"topographic {now.topographic_error:.1%}", _RIGHT),
        ]
        self._say(recording.captions[player.frame], "Drag the line.", keys)

    def _plot(self, first: int, left: Any, right: Any) -> None:
        x = np.arange(first, first + len(left), dtype=float)
        last = x.max(initial=first)
        set_range(self._x, first, last)
        set_ticks(self._x_axis, round_ticks(first, last, integers=True))
        for curve, axis, values in (
            (self._errors, self._y_axis, left),
            (self._second, self._right_axis, right),
        ):
            y = np.asarray(values, dtype=float)
            top = np.nanmax(y, initial=0) or 1
            set_range(axis.scale, -0.01 * top, 1.05 * top)
            set_ticks(axis, round_ticks(0, 1.05 * top))
            update(curve, x=x, y=y)
