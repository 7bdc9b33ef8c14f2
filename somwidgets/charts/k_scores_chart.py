"""How well each number of clusters parts the rows."""

import bqplot
import numpy as np

from somwidgets.analysis.clustering.kmeans import silhouettes
from somwidgets.analysis.clustering.method_names import METHODS_WITH_K
from somwidgets.charts.chart import Chart
from somwidgets.charts.marks import on_click, round_ticks, set_range, set_ticks, update
from somwidgets.charts.style import ACCENT, MISSING, MUTED, PAPER
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.units.clusters import clusters_data
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.view import View

_NAMES = {"conn": "CONN", "ward": "Ward", "kmeans": "k-means"}


def k_scores(view: View) -> Chart:
    """The silhouette of the view's clusters for each k. Click a dot to set ``view.k``.

    It is that of the prototypes, each counted once for each hit. Higher is better, and it favours
    round clusters. Ward and k-means choose the highest; CONN goes by gaps in the data instead.
    """
    return KScores(view)


def _scores(mapping: Mapping, method: str) -> np.ndarray:
    labelings = clusters_data(mapping, method, None)["labels"]
    return silhouettes(mapping.som.trained.prototypes, mapping.hits, labelings)


class KScores(Chart):
    _title = "Number of clusters"
    _follows = ("k", "cluster_method", "segments")

    def _build(self) -> None:
        self._method = "conn"
        self._x_axis.label, self._y_axis.label = "k", "Silhouette"
        self._curve = self._mark(bqplot.Lines, colors=[MISSING], stroke_width=1.5)
        self._dots = self._mark(bqplot.Scatter, stroke=PAPER, default_size=100)
        on_click(self._dots, self._choose)

    def _choose(self, dot: int) -> None:
        self._drive(cluster_method=self._method, k=int(self._dots.x[dot]), show_clusters=True)

    def _draw(self) -> None:
        view = self.view
        active = view.cluster_method in METHODS_WITH_K
        self._method = method = view.cluster_method if active else self._method
        data = clusters_data(view.mapping, method, None)
        ks, scores = data["ks"].astype(float), cached(view.mapping, _scores, method=method)
        k = view.k or clusters_data(view.mapping, method, None, view.segments)["chosen"]
        low, top = min(scores.min(), 0), max(scores.max(), 0.1)
        set_range(self._x, 0.3, ks[-1] + 0.7)
        set_range(self._y, low - 0.04 * top, 1.08 * top)
        set_ticks(self._x_axis, round_ticks(1, ks[-1], integers=True, most=15))
        set_ticks(self._y_axis, round_ticks(low, 1.08 * top))
        update(self._curve, x=ks, y=scores)
        colors = [ACCENT if active and each == k else MUTED for each in ks]
        update(self._dots, x=ks, y=scores, colors=colors)
        score = "".join(f", silhouette {one:.2f}" for one in scores[ks == k])
        state = f"{_NAMES[method]}, " + (f"k = {k}{score}" if active else "not in use")
        self._say(state, f"By itself it chooses {data['chosen']}. Click a dot to set k.")
