"""Every feature's component plane, as small multiples."""

from dataclasses import replace
from typing import Any, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from somwidgets.analysis.planes import bent_scale, shown_planes, similarity_order
from somwidgets.core.mapping import Mapping
from somwidgets.data.categories import level_name
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units import unit_values
from somwidgets.widgets.layers.units.color_scale import Heat, usual_range
from somwidgets.widgets.layers.units.field import all_features
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, as_list, choice, text

LAYERS = (LayerSpec("planes", 190, is_space=True),)
NEEDS = ("features",)

_MOST_PLANES = 400
# A category gets a plane for each of its commonest levels.
_MOST_LEVELS, _MOST_UNNAMED_COLUMNS = 12, 30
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
    #: (planes, 2): each one's range without outliers.
    usual: np.ndarray
    #: 1 for a plane whose levels are on a log or rank scale.
    bent: np.ndarray
    #: The planes in an order that puts similar ones side by side.
    similarity: np.ndarray


class ColumnPlane(Heat):
    name: str
    #: Its name among the backgrounds, which its colour limits go by.
    key: str
    column: str
    isTrained: bool
    #: How many rows each unit's value rests on.
    rows: np.ndarray | None


def can_clip(mapping: Mapping, column: int) -> bool:
    """A log or rank scale has tamed its outliers, and the peak of a term or a level is none."""
    is_level = mapping.features.kinds[column] == "level"
    return not (mapping.samples.has_terms or is_level or bent_scale(mapping, column))


def planes_data(mapping: Mapping, features: Any) -> Planes:
    names = mapping.feature_names
    chosen = np.flatnonzero(np.isin(names, all_features(features) or names))
    total = len(chosen)
    if total > _MOST_PLANES:
        variance = mapping.som.codebook_.var(axis=0)[chosen]
        chosen = np.sort(chosen[np.argsort(-variance, kind="stable")[:_MOST_PLANES]])
    planes = shown_planes(mapping, chosen.tolist())
    bent = np.array([bool(bent_scale(mapping, column)) for column in chosen.tolist()])
    is_bent = bent.any()
    usual = [
        usual_range(plane) if can_clip(mapping, column) else (plane.min(), plane.max())
        for plane, column in zip(planes, chosen.tolist(), strict=True)
    ]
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
        "usual": np.array(usual),
        "bent": bent,
        "similarity": similarity_order(shades),
    }
    if is_bent:
        data["values"] = planes
    return data


def column_planes_data(mapping: Mapping, extra_columns: list[str] | bool) -> list[ColumnPlane]:
    if isinstance(extra_columns, bool):
        extra_columns = unit_values.untrained_columns(mapping)[:_MOST_UNNAMED_COLUMNS]
    return [plane for name in extra_columns for plane in _planes_of(mapping, name)]


def _planes_of(mapping: Mapping, name: str) -> list[ColumnPlane]:
    asked = unit_values.question_of(mapping, name)
    assert asked is not None
    column, questions = asked.column, {name: asked}
    is_trained = column in (*mapping.features.column_names(), *mapping.feature_names)
    if asked.stat == "commonest":
        known = unit_values.levels_of(mapping, column)
        counts = np.bincount(known["codes"][known["codes"] >= 0])
        codes = np.sort(np.argsort(-counts, kind="stable")[:_MOST_LEVELS])
        # The share of one of two levels says all about the other.
        levels = [known["categories"][code] for code in (codes[1:] if len(codes) == 2 else codes)]
        questions = {
            level_name(column, one): replace(asked, stat="mean", level=one) for one in levels
        }
    rows = unit_values.rows_behind(mapping, asked)
    return [
        {
            **unit_values.heat(mapping, one),
            "name": one.title if is_trained else key,
            "key": key,
            "column": column,
            "isTrained": is_trained,
            "rows": rows,
        }
        for key, one in questions.items()
    ]


def _check_extra_columns(view: Any, name: str, value: Any) -> list[str] | bool:
    if isinstance(value, bool):
        return value
    is_one = isinstance(value, str) or (
        isinstance(value, tuple) and len(value) == 2 and str(value[1]) in unit_values.STATS
    )
    given = [value] if is_one else as_list(name, value)
    return list(dict.fromkeys(unit_values.checked_name(view.mapping, one) for one in given))


def _allowed_columns(scope: ReportScope, value: list[str] | bool) -> list[str] | bool:
    if isinstance(value, bool):
        return value
    asked = {name: unit_values.question_of(scope.mapping, name) for name in value}
    return [name for name, one in asked.items() if one and scope.allows(one.column)]


def has_few_planes(scope: ReportScope) -> bool:
    return scope.units * scope.mapping.som.codebook_.shape[1] <= _MOST_OFFERED_VALUES


def _is_allowed(scope: ReportScope, params: dict[str, Any]) -> bool:
    scope.check_may_show(all_features(params["features"]))
    return True


def _filter_in_report(scope: ReportScope, typed: str) -> str:
    """It may name a column that is left out, or quote one of its values."""
    names = [*scope.mapping.feature_names, *(scope.columns or ())]
    is_known = any(typed.lower() in name.lower() for name in names)
    return typed if is_known or scope.mentions(typed) else ""


class PlanesLayer(Layer):
    order = Setting(
        "similarity",
        choice(("similarity", "original")),
        'str: component planes by "similarity" or in their "original" order.',
    )
    name_filter = Setting(
        "", text, "str: show only the planes whose name contains this.", redact=_filter_in_report
    )
    extra_columns = Setting(
        False,
        _check_extra_columns,
        "list or bool: columns to show after the features, each a name or (name, statistic). "
        "True shows those that the map was not trained on.",
        redact=_allowed_columns,
    )

    _column_planes = Feed(
        column_planes_data,
        "extra_columns",
        when=lambda panel: "planes" in panel.layers and panel.get("extra_columns"),
        cost=Cost(
            choices=lambda scope, settings, offered: (
                [{"extra_columns": True}] if scope.has_few_rows and not scope.is_player else []
            )
        ),
        privacy=Privacy(
            redact=lambda scope, planes: [one for one in planes if scope.allows(one["column"])]
        ),
    )
    _planes = Feed(
        planes_data,
        "features",
        when=showing("planes"),
        # Planes carry the names of the features, so they are not added where those are left out.
        cost=Cost(lambda scope: has_few_planes(scope) and scope.has_features),
        privacy=Privacy(_is_allowed),
    )
