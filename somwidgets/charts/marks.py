"""Setting bqplot's marks, scales and axes with few messages."""

from collections.abc import Callable, Sequence
from typing import Any

import bqplot
import ipywidgets
import numpy as np

_LONGEST_NAME = 18


def update(widget: ipywidgets.Widget, **values: Any) -> None:
    """Set traits in one message, leaving out arrays that are there already."""
    with widget.hold_sync():
        for name, value in values.items():
            old = getattr(widget, name)
            is_numbers = isinstance(value, np.ndarray) and value.dtype.kind == "f"
            if not (is_numbers and old is not None and np.array_equal(old, value, equal_nan=True)):
                setattr(widget, name, value)


def on_click(mark: bqplot.Mark, clicked: Callable[[int], None]) -> None:
    """Hear which of a mark's elements is clicked. A Label sends no clicks, only its selection."""

    def on_selected(_change: Any) -> None:
        chosen = mark.selected
        if chosen is not None and len(chosen):
            mark.selected = None
            clicked(int(chosen[-1]))

    update(mark, interactions={"click": "select"}, hovered_style={"cursor": "pointer"})
    mark.observe(on_selected, "selected")


def set_range(scale: bqplot.LinearScale, low: float, high: float) -> None:
    update(scale, min=float(low), max=float(high if high > low else low + 1))


def set_ticks(axis: bqplot.Axis, places: Any, names: Sequence[str] | None = None) -> None:
    """Ticks at these places. Named ticks must lie at whole numbers."""
    labels = None if names is None else {str(int(p)): n for p, n in zip(places, names, strict=True)}
    update(axis, tick_values=np.asarray(places, dtype=float), tick_labels=labels)


def round_ticks(low: float, high: float, *, integers: bool = False, most: int = 6) -> np.ndarray:
    """At most about so many multiples of 1, 2 or 5 times a power of ten, from low to high."""
    rough = (high - low) / most or 1
    steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
    step = max(steps[np.argmax(steps >= rough)], float(integers))
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step


def set_lines(mark: bqplot.Lines, x: np.ndarray, y: np.ndarray, **values: Any) -> None:
    """Lines that break at NaN. bqplot hangs a label on the last point, so a lone one is added."""
    end = np.broadcast_to([np.nan, 0], (*y.shape[:-1], 2))
    update(mark, x=np.r_[x, 0.0, 0.0], y=np.concatenate([y, end], axis=-1), **values)


def shorten(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
