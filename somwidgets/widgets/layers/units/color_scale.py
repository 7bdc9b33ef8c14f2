"""What colour a value gets: the limits of a colour bar, and its colour map."""

import json
import math
from numbers import Real
from typing import Any, NotRequired

import numpy as np

from somwidgets.checks import check_choice
from somwidgets.widgets import columns
from somwidgets.widgets.bundle import static_text
from somwidgets.widgets.columns import Scaled

_NAMED = json.loads(static_text("palettes.json"))["colormaps"]
COLORMAPS = ("auto", "diverging", *_NAMED["sequential"], *_NAMED["diverging"])

#: The share of the values at each end that may be outliers, and how many widths of the rest they
#: must lie beyond it. For normal values, both rules put that about 3.3 deviations out.
FEW = (0.05, 0.5)
#: For heights such as the U-matrix, where one outlying unit raises all of its neighbours too.
MANY = (0.1, 0.8)
# Outliers are clipped only where they take more than this share of the colours.
_LEAST_GAIN = 0.25
_LEAST_VALUES = 20

#: "robust", "full", or the two ends, of which None is the robust one.
Limits = str | list[float | None]


class Look:
    #: Values are signed where the smaller side of 0 is at least this share of the larger.
    least_signed_share = 0.2
    #: How far colours other than the relief's are mixed with the paper's, under marks.
    fade_under_marks = 0.45
    #: Of the point on a colour bar that says that values lie beyond it, in pixels.
    arrow_length = 7
    #: The side of a cell that stands for one row, and for two, as a share of a whole one.
    unsure_sides = (0.5, 0.74)


class Heat(Scaled):
    #: The range without outliers.
    usual: tuple[float, float]
    #: Only where the shares are on a log or rank scale.
    values: NotRequired[np.ndarray]


def usual_range(values: np.ndarray, outliers: tuple[float, float] = FEW) -> tuple[float, float]:
    """From the least to the greatest value that is no outlier, as a box plot's whiskers run."""
    values = values[np.isfinite(values)]
    if not values.size:
        return 0.0, 0.0
    if values.size >= _LEAST_VALUES:
        tail, fence = outliers
        low, high = np.quantile(values, (tail, 1 - tail))
        reach = fence * (high - low)
        kept = values[(values >= low - reach) & (values <= high + reach)]
        # Where nearly all values are the same, the others are all that there is to see.
        if 0 < np.ptp(kept) < (1 - _LEAST_GAIN) * np.ptp(values):
            values = kept
    return float(values.min()), float(values.max())


def heat_of(values: np.ndarray, outliers: tuple[float, float] | None = FEW) -> Heat:
    """Terms and shares have no outliers: their few high values are what one looks for."""
    scaled = columns.scaled(values)
    usual = usual_range(values, outliers) if outliers else (scaled["low"], scaled["high"])
    return {**scaled, "usual": usual}


def check_limits(name: str, value: Any) -> Limits:
    if isinstance(value, str):
        check_choice(name, value, ("robust", "full"))
        return value
    is_list = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)
    ends = list(value) if is_list else []
    are_numbers = all(
        end is None or (isinstance(end, Real) and not isinstance(end, bool) and math.isfinite(end))
        for end in ends
    )
    if len(ends) != 2 or not are_numbers:
        raise ValueError(
            f'{name} must be "robust", "full" or two numbers such as (0, 10), not {value!r}. '
            "None leaves one end to the data."
        )
    if None not in ends and ends[0] >= ends[1]:
        raise ValueError(
            f"{name} must rise, but {ends[0]:g} is not below {ends[1]:g}. To turn the colours "
            'round, end the name of the colormap with "_r".'
        )
    return [None if end is None else float(end) for end in ends]


def check_colormap(_view: Any, name: str, value: str) -> str:
    is_reversed = isinstance(value, str) and value != "auto_r"
    check_choice(name, value.removesuffix("_r") if is_reversed else value, COLORMAPS)
    return value
