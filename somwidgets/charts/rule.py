"""A line across a chart that the user can drag."""

from collections.abc import Callable
from typing import Any

import bqplot
import numpy as np

from somwidgets.charts.marks import update
from somwidgets.charts.style import ACCENT, PAPER

# bqplot can drag only points, so a row of invisible ones covers the line.
_GRIPS = 60
_GRIP_AREA = 600


class Rule:
    """Marks a value on the ``axis`` "x" or "y", and calls ``moved`` with where it is dragged to.

    ``scales`` are those of its marks, and run from 0 to 1 across it. ``add`` makes a mark.
    """

    def __init__(
        self,
        axis: str,
        scales: dict[str, Any],
        add: Callable[..., Any],
        moved: Callable[[float], None],
    ) -> None:
        self._axis, self._moved = axis, moved
        self._scale = scales[axis]
        self._value, self._dragging = 0.0, False
        across = "y" if axis == "x" else "x"
        shared = {"scales": scales, "apply_clip": False}

        def at(*shares: float) -> dict[str, Any]:
            return shared | {across: np.array(shares), axis: np.zeros(len(shares))}

        self.line = add(bqplot.Lines, colors=[ACCENT], **at(0.0, 1.0))
        self.knob = add(bqplot.Scatter, colors=[ACCENT], stroke=PAPER, default_size=170, **at(1.0))
        self.grips = add(
            bqplot.Scatter,
            marker="square",
            colors=["transparent"],
            default_size=_GRIP_AREA,
            drag_size=1,
            enable_move=True,
            hovered_style={"cursor": "ew-resize" if axis == "x" else "ns-resize"},
            **{f"restrict_{axis}": True},
            **at(*np.linspace(0, 1, _GRIPS)),
        )
        self.grips.on_drag(self._on_drag)
        self.grips.on_drag_end(self._on_drop)

    def show(self, value: float) -> None:
        """Put the line at the view's value, or remember that until the drag ends."""
        self._value = value
        if not self._dragging:
            self._place(value, self.line, self.knob, self.grips)

    def _place(self, value: float, *marks: bqplot.Mark) -> None:
        value = np.clip(value, self._scale.min, self._scale.max)
        for mark in marks:
            update(mark, **{self._axis: np.full(len(mark.x), value, dtype=float)})

    def _on_drag(self, _mark: Any, event: dict[str, Any]) -> None:
        self._dragging = True
        value = float(np.clip(event["point"][self._axis], self._scale.min, self._scale.max))
        self._place(value, self.line, self.knob)
        self._moved(value)

    def _on_drop(self, mark: Any, event: dict[str, Any]) -> None:
        try:
            if self._dragging:
                self._on_drag(mark, event)
        finally:
            self._dragging = False
            self.show(self._value)
