"""The histogram of CONN's strengths, with a threshold to drag."""

import bqplot
import numpy as np

from somwidgets.analysis.conn import links
from somwidgets.charts.chart import Chart
from somwidgets.charts.marks import round_ticks, set_range, set_ticks, update
from somwidgets.charts.style import MISSING, category
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.view import View

_MOST_BARS = 50
# A few very strong links would squeeze all others into the first bar.
_SHOWN_PERCENTILE = 99
_GAP = 0.08


def strengths(view: View) -> Chart:
    """How many CONN links have each strength. Drag the line to set ``view.min_strength``.

    Where the strengths have a long tail, the last bar holds the strongest hundredth.
    """
    return Strengths(view)


class Strengths(Chart):
    _title = "Link strengths"
    _follows = ("min_strength", "directed", "binning")

    def _build(self) -> None:
        self._x_axis.label, self._y_axis.label = "Strength (rows)", "Links"
        self._y_axis.tick_format = "~s"
        self._bars = self._mark(
            bqplot.Lines, fill="bottom", stroke_width=0, fill_colors=[category(0), MISSING]
        )
        self._rule = self._add_rule("x", lambda x: self._drive(min_strength=int(np.ceil(x))))

    def _draw(self) -> None:
        least = self.view.min_strength
        found = cached(self.view.mapping, links, directed=self.view.directed)
        strength, strong = found.strength, int(np.ceil(found.thresholds(self.view.binning)[0]))
        strongest = last = int(strength.max(initial=1))
        if strongest > _MOST_BARS:
            last = int(np.percentile(strength, _SHOWN_PERCENTILE))
        width = -(-last // _MOST_BARS)
        starts = np.arange(1, last + 1, width)
        bar = np.minimum((strength - 1) // width, len(starts) - 1)
        counts = np.bincount(bar, minlength=len(starts))
        hidden = np.bincount(bar[strength < least], minlength=len(starts))

        sides = width * np.array([_GAP, _GAP, 1 - _GAP, 1 - _GAP])
        outlines = [np.outer(height, [0.0, 1, 1, 0]).ravel() for height in (counts, hidden)]
        end = starts[-1] + width - 1
        set_range(self._x, 0.5, end + 0.5)
        set_range(self._y, 0, 1.05 * counts.max())
        set_ticks(self._x_axis, round_ticks(1, end, integers=True, most=10))
        set_ticks(self._y_axis, round_ticks(0, counts.max(), integers=True))
        update(self._bars, x=(starts[:, None] - 0.5 + sides).ravel(), y=np.array(outlines))
        self._rule.show(least - 0.5)
        tail = f" The last bar holds {starts[-1]} to {strongest:,}." if strongest > end else ""
        weak = f" Those below {strong:,} count as weak." if (strength < strong).any() else ""
        self._say(
            f"{len(strength) - hidden.sum():,} of {len(strength):,} have {least} or more",
            f"Drag the line to hide weaker links.{weak}{tail}",
        )
