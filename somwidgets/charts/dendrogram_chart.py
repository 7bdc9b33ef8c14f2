"""The last merges of a clustering, with a cut to drag."""

from typing import ClassVar

import bqplot
import numpy as np

from somwidgets.analysis.clustering.method_names import TREE_METHODS
from somwidgets.analysis.clustering.methods import merge_tree
from somwidgets.charts.chart import OF_CLUSTER_COLORS, Chart
from somwidgets.charts.marks import round_ticks, set_range, set_ticks, update
from somwidgets.charts.style import MUTED, category
from somwidgets.widgets.layers.units.clusters import clusters_data
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.view import View

_MERGES = 30
_TOP = 1000
# This share of the height is dealt out evenly, so that the cut fits between equal merges.
_EVEN_SHARE = 0.3
_MOST_IN_A_ROW = 10
_NAMES = {"conn": "CONN", "ward": "Ward"}
_HEIGHTS = {"conn": "−log(share of links across)", "ward": "Ward distance"}


def dendrogram(view: View) -> Chart:
    """The last 30 merges of the view's clustering. Drag the line to set ``view.k``.

    The tree is Ward's or CONN's, as ``view.cluster_method`` says, and its branches have the
    clusters' colours. Under another method the tree is grey, and dragging switches to it.
    """
    return Dendrogram(view)


class Dendrogram(Chart):
    _title = "Dendrogram"
    _follows = ("k", "cluster_method", *OF_CLUSTER_COLORS)
    _margin: ClassVar[dict[str, int]] = {"bottom": 36}

    def _build(self) -> None:
        self._method = "conn"
        self._x_axis.visible = False
        self._branches = self._mark(bqplot.Lines)
        self._numbers = self._text(align="middle", y_offset=12)
        self._rule = self._add_rule("y", self._cut_at)

    def _cut_at(self, level: float) -> None:
        k = 1 + int((self._levels > level).sum())
        self._drive(cluster_method=self._method, k=k, show_clusters=True)

    def _draw(self) -> None:
        view = self.view
        active = view.cluster_method in TREE_METHODS
        self._method = method = view.cluster_method if active else self._method
        tree = cached(view.mapping, merge_tree, method=method, largest=_MERGES + 1)
        k = (view.k if active else None) or clusters_data(view.mapping, method, None)["chosen"]
        n, children = tree.n_leaves, tree.linkage[:, :2].astype(int)
        self._levels = self._lay_out_heights(tree.linkage[:, 2])
        x, y = _node_places(children), np.r_[np.zeros(n), self._levels]

        cluster = np.full(2 * n - 1, -1)
        colors = [category(code) for code in range(n)]
        if active:
            cluster[tree.leaves] = tree.cuts(np.array([min(k, n)]))[0]
            if (clusters := view.clusters).k == min(k, n):
                colors = self._cluster_colors(clusters)
        for node, (first, second) in enumerate(children, n):
            cluster[node] = cluster[first] if cluster[first] == cluster[second] else -1
        # Each node's line goes up to its parent's level and across to it. The root's only goes up.
        parent = np.full(2 * n - 1, 2 * n - 2)
        parent[children] = np.arange(n, 2 * n - 1)[:, None]
        top = np.r_[y[parent[:-1]], 1.08 * _TOP]
        set_range(self._x, -1, n)
        set_range(self._y, 0, top[-1])
        update(
            self._branches,
            x=np.column_stack([x, x, x[parent]]),
            y=np.column_stack([y, top, top]),
            colors=[colors[code] if code >= 0 else MUTED for code in cluster],
        )
        shown = np.unique(cluster[cluster >= 0])
        middles = np.array([x[:n][cluster[:n] == code].mean() for code in shown])
        lowered = np.argsort(np.argsort(middles)) % 2 * (len(shown) > _MOST_IN_A_ROW)
        update(self._numbers, x=middles, y=-0.05 * _TOP * lowered, text=shown.astype(str))

        gaps = np.r_[top[-1], self._levels[::-1], 0]
        self._rule.show(gaps[k - 1 : k + 1].mean() if k <= n else 0)
        if active:
            self._say(f"{_NAMES[method]}, k = {k}", "Drag the line to cut the tree.")
        else:
            self._say(f"{_NAMES[method]}, not in use", "Drag the line to cluster by this tree.")

    def _lay_out_heights(self, heights: np.ndarray) -> np.ndarray:
        """Each merge's level on the chart. The ticks are stretched to match."""
        tallest = heights.max(initial=0)
        rank = np.arange(1, len(heights) + 1) / max(len(heights), 1)
        shares = heights / tallest if tallest else rank
        levels = _TOP * ((1 - _EVEN_SHARE) * shares + _EVEN_SHARE * rank)
        ticks = round_ticks(0, tallest)
        places = np.rint(np.interp(ticks, np.r_[0, heights], np.r_[0, levels]))
        set_ticks(self._y_axis, places, [f"{tick:g}" for tick in ticks])
        self._y_axis.label = _HEIGHTS[self._method]
        return levels


def _node_places(children: np.ndarray) -> np.ndarray:
    """(nodes,): leaves at 0, 1, 2 … so that no lines cross, and merges midway between parts."""
    below = [[leaf] for leaf in range(len(children) + 1)]
    for first, second in children:
        below.append(below[first] + below[second])
    places = np.argsort(below[-1]).astype(float).tolist()
    for first, second in children:
        places.append((places[first] + places[second]) / 2)
    return np.array(places)
