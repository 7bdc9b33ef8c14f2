"""Clusters, outlined over any view."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.clustering.cuts import cut_groups
from somwidgets.analysis.clustering.method_names import METHODS, METHODS_WITH_K
from somwidgets.analysis.clustering.methods import (
    Clustering,
    clustering_from_units,
    clusters_by_k,
)
from somwidgets.analysis.clustering.trend import has_trend
from somwidgets.analysis.conn import links
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units.field import has_cheap_field, offered_kernels
from somwidgets.widgets.layers.units.flow import flow_data
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import OF_THE_MAP, Change, Cost, Feed
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import (
    Setting,
    as_list,
    choice,
    flag,
    optional,
    text,
    whole_number,
)
from somwidgets.widgets.state.wire import small_ints
from somwidgets.widgets.tables import Column

LAYERS = (
    LayerSpec("cluster_tint", 20, always=("lattice",)),
    LayerSpec("cluster_outlines", 90, always=("lattice",)),
    LayerSpec("cluster_names", 170, always=("lattice",)),
)
NEEDS = ("cuts", "features", "kernel", "sigma")

CLUSTER_METHODS = (*METHODS, "cuts")

_SLIDER_CLUSTERS = 30


class Look:
    #: Of a cluster's colour over the units, and of a column's, which has to be read.
    tint_opacity = 0.24
    column_opacity = 0.5
    #: A cluster takes the colour of a class that has more than this share of its rows.
    main_class_share = 0.6
    #: In pixels, from a cell's size.
    outline_width = Clamped(1 / 12, 1, 1.5)
    #: How far an outline's ink is mixed with the paper's colour: as a rule, and among stars.
    outline_fade = 0.4
    outline_fade_under_stars = 0.68
    #: Over strong colours the line lies on a pale one, so many pixels wider.
    casing_width = 1.5
    #: In pixels, from a cell's size.
    center_radius = Clamped(0.3, 3, 7)
    #: In pixels.
    center_edge_width = 1.5
    #: In pixels, from the picture's width.
    name_size = Clamped(1 / 44, 11, 13)
    #: Of a name that is too long for one line, each part gets its own. In characters.
    longest_name_line = 24
    #: From one line to the next, as a share of the text's size.
    name_leading = 1.25
    #: The room kept clear beside and above a name, so that two do not read as one. In pixels.
    name_gap = (9, 0)
    most_names = 60
    #: A name lies amid its cluster's rows. A unit with none counts as this share of a row.
    empty_unit_weight = 0.001
    #: Of the shorter side of a picture with the names of groups, in pixels.
    least_side_for_names = 200


class ClustersByK(TypedDict):
    ks: np.ndarray
    #: The k that the method picks by itself, or the number of segments.
    chosen: int
    #: (ks, units)
    labels: np.ndarray
    #: For k-means, at each k the unit at the centre of each cluster.
    centers: list[np.ndarray] | None


class GroupName(TypedDict):
    """It holds for a cluster of just so many units around this one, so it outlasts another k."""

    name: str
    unit: int
    size: int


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


def clusters_data(
    mapping: Mapping, cluster_method: str, k: int | None, segments: int | None = None
) -> ClustersByK:
    """The labels for every k of the slider, and for this k or as near to it as the map allows.

    A map that is still being trained can have fewer units in use than k.
    """
    data = cached(mapping, _by_k_data, cluster_method=cluster_method, k=None)
    if k is not None and k not in data["ks"]:
        k = min(k, _most_clusters(mapping, cluster_method))
    if k is not None and k not in data["ks"]:
        data = cached(mapping, _by_k_data, cluster_method=cluster_method, k=k)
    if segments and data["chosen"] == 1 and cached(mapping, has_trend):
        return {**data, "chosen": int(data["ks"][data["ks"] <= segments].max())}
    return data


def clusters_for(
    mapping: Mapping,
    method: str,
    k: int | None,
    *,
    segments: int | None,
    cuts: Any,
    kernel: str,
    features: Any,
    sigma: float,
) -> Clustering:
    """The clusters that a view with these settings shows."""
    if method == "cuts":
        groups = cut_groups(cached(mapping, links, directed=False), mapping.hits, cuts)
        return clustering_from_units(mapping, groups.units, method, groups.names)
    if method == "flow":
        flow = flow_data(mapping, kernel, features, sigma)["byRadius"][0]
        return clustering_from_units(mapping, flow["basins"], method)
    data = clusters_data(mapping, method, k, segments)
    place = np.searchsorted(data["ks"], k or data["chosen"], side="right") - 1
    return clustering_from_units(mapping, data["labels"][place], method)


def cluster_inputs(view: Any) -> dict[str, Any]:
    """The keywords of :func:`clusters_for`."""
    of_flow = {"kernel": view.kernel, "features": view.features, "sigma": view.sigma}
    return {"segments": view.segments, "cuts": view.cuts, **of_flow}


def _unnamed_clusters(view: Any) -> Clustering:
    return clusters_for(view.mapping, view.cluster_method, view.k, **cluster_inputs(view))


def _check_group_names(view: Any, name: str, value: Any) -> list[GroupName]:
    if isinstance(value, dict):
        clusters, given = _unnamed_clusters(view), value
        value = []
        for number, title in given.items():
            whole_number(0, clusters.k - 1)(view, f"A cluster's number in {name}", number)
            units = np.flatnonzero(clusters.units == number)
            value.append({"name": title, "unit": units[0], "size": len(units)})
    entries, last = as_list(name, value), view.mapping.som.grid_.n_units - 1
    if not all(isinstance(one, dict) and set(one) == {"name", "unit", "size"} for one in entries):
        raise ValueError(f'{name} must be a dict by the clusters\' numbers, like {{0: "small"}}.')
    return [
        {
            "name": text(view, "A group's name", one["name"]),
            "unit": whole_number(0, last)(view, "A group's unit", one["unit"]),
            "size": whole_number(1)(view, "A group's size", one["size"]),
        }
        for one in entries
    ]


def _check_k(view: Any, name: str, value: int) -> int:
    k, most = int(whole_number(1)(view, name, value)), view._most_k()
    if k > most:
        raise ValueError(
            f"k={k} is more than the {most} clusters that this map allows. "
            "Choose a smaller k or train a larger map."
        )
    return k


def offered_methods(scope: ReportScope) -> tuple[str, ...]:
    """Those that a report's reader can choose."""
    if scope.choices.clusterings is not None:
        return scope.choices.clusterings
    is_cheap = {"kmeans": scope.has_small_codebook, "flow": has_cheap_field(scope)}
    cheap = tuple(name for name in CLUSTER_METHODS if is_cheap.get(name, True))
    return ("cuts",) if scope.is_player else cheap


def _method_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    methods = offered_methods(scope)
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
    segments = Setting(
        None,
        optional(whole_number(2, _SLIDER_CLUSTERS)),
        "int or None: with no k, how many slices to show of data that has a trend but no gaps. "
        "3 in an Explorer.",
    )
    group_names = Setting(
        (),
        _check_group_names,
        'dict: your names for the clusters on show, by number, as in {0: "small"}. It reads back '
        "as a list that ties each name to its units.",
    )

    _clusters = Feed(
        clusters_data,
        "cluster_method",
        when=lambda panel: panel.cluster_method in METHODS_WITH_K,
        inputs=lambda view: {"k": view.k, "segments": view.segments},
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
        clusters = _unnamed_clusters(self)
        names, sizes = list(clusters.names), np.bincount(clusters.units + 1)[1:]
        for given in self.group_names:
            # A view that follows a fit may have moved on to a smaller map.
            own = clusters.units[given["unit"]] if given["unit"] < len(clusters.units) else -1
            if own >= 0 and sizes[own] == given["size"] and given["name"]:
                names[own] = given["name"]
        return replace(clusters, names=tuple(names))
