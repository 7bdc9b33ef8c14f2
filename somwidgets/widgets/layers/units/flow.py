"""Where the gradient field rests: cluster centres and interpolating units."""

from typing import Any, TypedDict

import numpy as np
from scipy import sparse

from somwidgets.analysis.field.flow import critical_units, field_basins
from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units.field import all_features, has_cheap_field, radii_for, sums_for
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.wire import small_ints

LAYERS = (LayerSpec("interpolating", 130), LayerSpec("centers", 140))
NEEDS = ("cluster_method", "features", "kernel", "sigma")


class Look:
    #: Of a centre with a number in it, in pixels, from the mean distance between centres.
    center_radius = Clamped(1 / 7, 2.5, 9)
    #: A smaller centre has no number. In pixels.
    least_numbered_radius = 6.5
    #: Of a centre with no number, in pixels, from the same distance.
    dot_radius = Clamped(1 / 22, 2.2, 5)
    #: How far the colour inside a numbered centre is mixed with the paper's.
    center_fade = 0.78
    #: In pixels.
    center_edge_width = 1.4
    #: In radii.
    number_size = 1.2
    #: Centres that lie closer together, on average, have no names. In pixels.
    least_named_spacing = 30
    #: In pixels and in characters, from the side in pixels of a square as large as the map.
    name_size = Clamped(1 / 30, 10, 12)
    longest_name = Clamped(1 / 22, 13, 24)
    #: A map whose side is shorter names each class once. In pixels.
    least_repeating_side = 360
    #: From a centre's edge to the middle of its name, in sizes of the text.
    name_offset = 0.85
    #: The room kept clear around a name, in pixels.
    name_gap = 2
    #: From an interpolating unit to its diamond's corners, in pixels, from a cell's size.
    diamond_radius = Clamped(0.32, 2.5, 7)
    #: In pixels.
    diamond_edge_width = 1.5


class FlowAtRadius(TypedDict):
    #: Each unit's basin, which is numbered as its centre is.
    basins: np.ndarray
    centers: np.ndarray
    #: The basins, from the one with the most hits, which is the first to be named.
    byHits: np.ndarray
    interpolating: np.ndarray
    #: Each basin's commonest class.
    classes: np.ndarray | None


class Flow(TypedDict):
    radii: np.ndarray
    byRadius: list[FlowAtRadius]


def flow_data(mapping: Mapping, kernel: str, features: Any, sigma: float | None = None) -> Flow:
    """At one radius, or at all those of the slider."""
    grid, counts = mapping.som.grid_, columns.class_counts(mapping)
    by_radius: list[FlowAtRadius] = []
    for arrows in sums_for(mapping, kernel, all_features(features), sigma).arrows:
        basins, critical = field_basins(grid, arrows), critical_units(grid, arrows)
        members = sparse.csr_array((np.ones(len(basins)), (basins, np.arange(len(basins)))))
        by_radius.append(
            {
                "basins": small_ints(basins),
                "centers": critical.centres,
                "byHits": small_ints(np.argsort(-np.bincount(basins, mapping.hits), kind="stable")),
                "interpolating": critical.interpolating,
                "classes": None if counts is None else columns.commonest(members @ counts),
            }
        )
    return {"radii": radii_for(mapping, kernel, sigma), "byRadius": by_radius}


def _needs_flow(panel: Panel) -> bool:
    return panel.cluster_method == "flow" or showing("centers", "interpolating")(panel)


def _without_classes(scope: ReportScope, data: Flow) -> Flow:
    if scope.has_labels:
        return data
    return {**data, "byRadius": [{**flow, "classes": None} for flow in data["byRadius"]]}


_COST, _PRIVACY = Cost(has_cheap_field), Privacy(redact=_without_classes)


class FlowLayer(Layer):
    _flow = Feed(
        flow_data,
        "kernel",
        "features",
        when=_needs_flow,
        deferred=True,
        cost=_COST,
        privacy=_PRIVACY,
    )
    _exact_flow = Feed(
        flow_data, "kernel", "features", "sigma", when=_needs_flow, cost=_COST, privacy=_PRIVACY
    )
