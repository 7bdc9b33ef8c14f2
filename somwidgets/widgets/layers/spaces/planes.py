"""Every feature's component plane, as small multiples."""

from typing import Any, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from somwidgets.analysis.planes import bent_scale, shown_planes, similarity_order
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units.field import all_features
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, choice, text

LAYERS = (LayerSpec("planes", 190, is_space=True),)
NEEDS = ("features",)

_MOST_PLANES = 400
_FULL = np.iinfo(np.uint16).max


class Look:
    #: A row holds at least as many tiles as fit at this width, in pixels.
    widest_tile = 210
    #: Between tiles, as shares of a tile's width.
    column_gap = 0.06
    row_gap = 0.03
    #: A wider tile has its range below its name. In pixels.
    least_width_for_range = 120
    #: The room above a tile for its name alone, and with its range. In pixels.
    name_height = 15
    name_and_range_height = 34
    #: From a tile's top to the middle of a line of text, in pixels.
    name_offset = 6
    name_offset_over_range = 21
    range_offset = 7
    #: The least width of a tile, and the size of its name. In pixels.
    name_sizes = ((110, 12), (70, 10), (0, 9))
    #: In pixels.
    range_size = 10.5
    #: In characters.
    longest_name = 80


# A report offers the planes unasked up to so many values in all.
_MOST_OFFERED_VALUES = 100_000


class Planes(TypedDict):
    names: list[str]
    #: More than there are names, where only the features that vary most are shown.
    total: int
    #: (planes, units), from each plane's ``low`` to its ``high``.
    levels: NDArray[np.uint16]
    #: (planes, units), only where some levels are on a log or rank scale.
    values: NotRequired[np.ndarray]
    low: np.ndarray
    high: np.ndarray
    #: The planes in an order that puts similar ones side by side.
    similarity: np.ndarray


def planes_data(mapping: Mapping, features: Any) -> Planes:
    names = mapping.feature_names
    chosen = np.flatnonzero(np.isin(names, all_features(features) or names))
    total = len(chosen)
    if total > _MOST_PLANES:
        variance = mapping.som.codebook_.var(axis=0)[chosen]
        chosen = np.sort(chosen[np.argsort(-variance, kind="stable")[:_MOST_PLANES]])
    planes = shown_planes(mapping, chosen.tolist())
    is_bent = any(bent_scale(mapping, column) for column in chosen.tolist())
    # Colours follow the map's own scale, or a few large values would take them all.
    shades = mapping.som.codebook_[:, chosen].T.astype(float) if is_bent else planes
    spans = np.ptp(shades, axis=1, keepdims=True)
    shares = (shades - shades.min(axis=1, keepdims=True)) / np.where(spans > 0, spans, 1)
    data: Planes = {
        "names": [names[number] for number in chosen],
        "total": total,
        "levels": np.rint(shares * _FULL).astype(np.uint16),
        "low": planes.min(axis=1),
        "high": planes.max(axis=1),
        "similarity": similarity_order(shades),
    }
    if is_bent:
        data["values"] = planes
    return data


def has_few_planes(scope: ReportScope) -> bool:
    return scope.units * scope.mapping.som.codebook_.shape[1] <= _MOST_OFFERED_VALUES


def _is_allowed(scope: ReportScope, params: dict[str, Any]) -> bool:
    scope.check_may_show(all_features(params["features"]))
    return True


class PlanesLayer(Layer):
    order = Setting(
        "similarity",
        choice(("similarity", "original")),
        'str: component planes by "similarity" or in their "original" order.',
    )
    name_filter = Setting("", text, "str: show only the planes whose name contains this.")

    _planes = Feed(
        planes_data,
        "features",
        when=showing("planes"),
        # Planes carry the names of the features, so they are not added where those are left out.
        cost=Cost(lambda scope: has_few_planes(scope) and scope.has_features),
        privacy=Privacy(_is_allowed),
    )
