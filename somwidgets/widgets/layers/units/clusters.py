"""Clusters, outlined over any view."""

from collections.abc import Iterator
from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.clustering.cuts import cut_groups
from somwidgets.analysis.clustering.methods import (
    METHODS,
    METHODS_WITH_K,
    Clustering,
    clustering_from_units,
    clusters_by_k,
)
from somwidgets.analysis.conn import links
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units.field import has_cheap_field, offered_kernels
from somwidgets.widgets.layers.units.flow import flow_data
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import OF_THE_MAP, Change, Cost, Feed
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, choice, flag, optional, whole_number
from somwidgets.widgets.state.wire import small_ints
from somwidgets.widgets.tables import Column

LAYERS = (
    LayerSpec("cluster_tint", 20, always=("lattice",)),
    LayerSpec("cluster_outlines", 90, always=("lattice",)),
)
NEEDS = ("cuts", "features", "kernel", "sigma")

CLUSTER_METHODS = (*METHODS, "cuts")

_SLIDER_CLUSTERS = 30


class Look:
    #: How far a cluster's colour is mixed with the paper's.
    tint_fade = 0.76
    #: In pixels, from a cell's size.
    outline_width = Clamped(1 / 7, 1, 2.2)
    opacity_under_stars = 0.5
    #: Over a background each cluster has a coloured rim, so many pixels wider than an outline.
    rim_extra_width = 1
    #: The share of its width that an outline keeps there.
    outline_between_rims = 0.6
    #: In pixels, from a cell's size.
    center_radius = Clamped(0.3, 3, 7)
    #: In pixels.
    center_edge_width = 1.5
    #: In pixels.
    name_size = 13


class ClustersByK(TypedDict):
    ks: np.ndarray
    #: The k that the method picks by itself.
    chosen: int
    #: (ks, units)
    labels: np.ndarray
    #: For k-means, at each k the unit at the centre of each cluster.
    centers: list[np.ndarray] | None


def _by_k_data(mapping: Mapping, cluster_method: str, k: int | None) -> ClustersByK:
    by_k = clusters_by_k(mapping, cluster_method, k=k, largest=_SLIDER_CLUSTERS)
    centers = None
    if cluster_method == "kmeans":
        labelings = (
            clustering_from_units(mapping, labeling, cluster_method) for labeling in by_k.labels
        )
        centers = [labeling.centers for labeling in labelings]
    labels = small_ints(by_k.labels)
    return {"ks": by_k.ks, "chosen": by_k.chosen, "labels": labels, "centers": centers}


def _most_clusters(mapping: Mapping, cluster_method: str) -> int:
    if cluster_method == "conn":
        return max(int(np.count_nonzero(mapping.hits)), 1)
    return len(np.unique(mapping.som.trained.prototypes, axis=0))


def clusters_data(mapping: Mapping, cluster_method: str, k: int | None) -> ClustersByK:
    """The labels for every k of the slider, and for this k or as near to it as the map allows.

    A map that is still being trained can have fewer units in use than k.
    """
    data = cached(mapping, _by_k_data, cluster_method=cluster_method, k=None)
    if k is not None and k not in data["ks"]:
        k = min(k, _most_clusters(mapping, cluster_method))
    if k is None or k in data["ks"]:
        return data
    return cached(mapping, _by_k_data, cluster_method=cluster_method, k=k)


def _check_k(view: Any, name: str, value: int) -> int:
    k, most = int(whole_number(1)(view, name, value)), view._most_k()
    if k > most:
        raise ValueError(
            f"k={k} is more than the {most} clusters that this map allows. "
            "Choose a smaller k or train a larger map."
        )
    return k


def _method_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    methods = scope.choices.clusterings
    if methods is None:
        is_cheap = {"kmeans": scope.has_small_codebook, "flow": has_cheap_field(scope)}
        cheap = tuple(name for name in CLUSTER_METHODS if is_cheap.get(name, True))
        methods = ("cuts",) if scope.is_player else cheap
    for method in methods:
        yield {"cluster_method": method, "show_clusters": True}
    for kernel in offered_kernels(scope) if "flow" in methods else ():
        yield {"kernel": kernel, "cluster_method": "flow", "show_clusters": True}


class ClustersLayer(Layer):
    show_clusters = Setting(
        False, flag, "bool: outline the clusters. Setting k or cuts turns it on."
    )
    cluster_method = Setting(
        "conn",
        choice(CLUSTER_METHODS),
        'str: "conn", "ward", "kmeans", "flow" (follows sigma), or "cuts" for the groups cut by '
        "hand. Setting cuts chooses the last.",
    )
    k = Setting(
        None, optional(_check_k), "int or None: the number of clusters; None lets the method pick."
    )

    _clusters = Feed(
        clusters_data,
        "cluster_method",
        when=lambda panel: panel.cluster_method in METHODS_WITH_K,
        inputs=lambda view: {"k": view.k},
        cost=Cost(choices=_method_choices),
        privacy=OF_THE_MAP,
    )

    def _method_with_k(self) -> str:
        return str(self.cluster_method) if self.cluster_method in METHODS_WITH_K else "conn"

    def _most_k(self) -> int:
        return cached(self.mapping, _most_clusters, cluster_method=self._method_with_k())

    def _implied(self, name: str, value: Any) -> dict[str, Any]:
        if name == "cuts" and value:
            return {"cluster_method": "cuts", "show_clusters": True}
        if name == "k" and value is not None:
            return {"cluster_method": self._method_with_k(), "show_clusters": True}
        if name == "cluster_method" and value != "cuts":
            return {"show_clusters": True}
        return super()._implied(name, value)

    @property
    def clusters(self: Any) -> Clustering:
        """The clusters on show, in the same form as :func:`cluster` gives."""
        mapping, method = self.mapping, self.cluster_method
        if method == "cuts":
            found = cached(mapping, links, directed=False)
            groups = cut_groups(found, mapping.hits, self.cuts)
            return clustering_from_units(mapping, groups.units, method, groups.names)
        if method == "flow":
            flow = flow_data(mapping, self.kernel, self.features, self.sigma)["byRadius"][0]
            return clustering_from_units(mapping, flow["basins"], method)
        data = clusters_data(mapping, method, self.k)
        place = np.searchsorted(data["ks"], self.k or data["chosen"], side="right") - 1
        return clustering_from_units(mapping, data["labels"][place], method)
