"""Which backgrounds can be chosen: in Python, in the menu, and in a report."""

import re
from typing import Any, TypedDict

import numpy as np

from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.layers.spaces.planes import has_few_planes
from somwidgets.widgets.layers.units import unit_values
from somwidgets.widgets.layers.units.background_data import (
    BACKGROUNDS,
    BackgroundData,
    background_name,
    column_name,
    feature_of,
    features_and_levels,
    question_asked,
)
from somwidgets.widgets.layers.units.color_scale import (
    Limits,
    check_limits,
)
from somwidgets.widgets.layers.units.unit_values import OwnValues
from somwidgets.widgets.state.report_scope import ReportScope

_MOST_OFFERED_FEATURES = 500
# By a report, unasked.
_MOST_OFFERED_COLUMNS = 30


class BackgroundOptions(TypedDict):
    features: list[str]
    #: The name and the title of each.
    backgrounds: list[tuple[str, str]]
    #: Whether some of those are columns that the map was not trained on.
    hasOtherColumns: bool


def check_background(view: Any, name: str, value: Any) -> str | None:
    mapping, features = view.mapping, features_and_levels(view.mapping)
    is_number = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if is_number and 0 <= value < len(features):
        value = background_name(features[value])
    if value is None:
        return None
    is_pair = isinstance(value, tuple | list) and len(value) == 2 and isinstance(value[1], str)
    if is_pair and (isinstance(value, tuple) or len(mapping.hits) != 2):
        value = unit_values.name_of_pair(mapping, *value)
    if own := unit_values.own_values(view, value):
        return own
    if isinstance(value, str) and (asked := question_asked(mapping, value)):
        unit_values.check_question(mapping, asked)
    elif not isinstance(value, str) or not (
        value in BACKGROUNDS or feature_of(mapping, value) in features
    ):
        known = dict.fromkeys([*BACKGROUNDS, *features, *columns.columns_of(mapping)])
        raise ValueError(
            f"Unknown {name} {value!r}. {suggest(value, known, most=20)} Any column will do, and "
            "so will one value for each unit."
        )
    if (
        value in BACKGROUNDS
        and BACKGROUNDS[value].needs_classes
        and columns.classes(mapping) is None
    ):
        raise ValueError(f'The background "{value}" needs classes: use som.map(data, labels=...).')
    return str(value)


def check_color_limits(view: Any, name: str, value: Any) -> Limits | dict[str, Limits]:
    if not isinstance(value, dict):
        return check_limits(name, value)
    return {
        check_background(view, f"background in {name}", key) or "": check_limits(name, limits)
        for key, limits in value.items()
    }


def _menu(mapping: Mapping) -> tuple[list[str], list[str]]:
    """The backgrounds and the features that a menu lists."""
    has_classes, features = columns.classes(mapping) is not None, features_and_levels(mapping)
    named = [name for name, one in BACKGROUNDS.items() if has_classes or not one.needs_classes]
    return named, features if len(features) <= _MOST_OFFERED_FEATURES else []


def background_options(mapping: Mapping) -> BackgroundOptions:
    named, features = _menu(mapping)
    others = unit_values.untrained_columns(mapping)[:_MOST_OFFERED_FEATURES]
    return {
        "features": features,
        "hasOtherColumns": bool(others),
        "backgrounds": [
            *((name, BACKGROUNDS[name].title) for name in named),
            *((background_name(feature), feature) for feature in features),
            *((column_name(mapping, column), column) for column in others),
        ],
    }


def allows_background(scope: ReportScope, name: str | None) -> bool:
    if isinstance(name, OwnValues):
        # A Series is named after the column that it summarises, or the value whose share it is.
        left_out = [one for one in columns.columns_of(scope.mapping) if not scope.allows(one)]
        if any(unit_values.has_level(scope.mapping, one, name.label) for one in left_out):
            return False
        known = [*columns.columns_of(scope.mapping), *scope.mapping.features.column_names()]
        secret = (one for one in known if one in name.label and not scope.allows(one))
        return not any(re.search(rf"(?<!\w){re.escape(one)}(?!\w)", name.label) for one in secret)
    if asked := question_asked(scope.mapping, name):
        return scope.allows(asked.column)
    return scope.has_labels or name not in BACKGROUNDS or not BACKGROUNDS[name].needs_classes


def _offered_columns(shown: list[str | None], scope: ReportScope, most: int | None) -> list[str]:
    """The untrained columns, and the other statistics of the columns on show."""
    mapping = scope.mapping
    allowed = list(filter(scope.allows, unit_values.untrained_columns(mapping)))[:most]
    questions = (question_asked(mapping, name) for name in shown)
    asked = [unit_values.other_questions(mapping, one.column) for one in questions if one]
    others = [name for some in asked for name, _ in some if question_asked(mapping, name)]
    return [column_name(mapping, column) for column in allowed] + others


def offered_backgrounds(view: Any, scope: ReportScope, shown: list[str | None]) -> list[str]:
    """Those that a report's author names, or else the cheap ones."""
    (named, features), asked = _menu(scope.mapping), scope.choices.backgrounds
    if asked == ("all",):
        chosen = named + [background_name(one) for one in features if scope.has_features]
        chosen += _offered_columns(shown, scope, None)
    elif asked is not None:
        chosen = [check_background(view, "background", name) or "" for name in asked]
    elif scope.is_player:
        chosen = [name for name in named if BACKGROUNDS[name].in_player]
    else:
        is_small = scope.has_small_codebook and scope.has_few_rows
        chosen = [name for name in named if is_small or not BACKGROUNDS[name].is_slow]
        are_terms = scope.mapping.samples.has_terms
        for feature in features if has_few_planes(scope) else ():
            if scope.has_features if are_terms else scope.allows(feature):
                chosen.append(background_name(feature))
        chosen += _offered_columns(shown, scope, _MOST_OFFERED_COLUMNS if scope.has_few_rows else 0)
    return [name for name in chosen if allows_background(scope, name)]


def is_allowed_in_report(scope: ReportScope, params: dict[str, Any]) -> bool:
    name = params["background"]
    if not (
        name in BACKGROUNDS or isinstance(name, OwnValues) or question_asked(scope.mapping, name)
    ):
        scope.check_may_show([feature_of(scope.mapping, name)])
    return allows_background(scope, name)


def without_levels(scope: ReportScope, data: BackgroundData) -> BackgroundData:
    """A feature's prototypes may be shown without its column, whose values the menu would list."""
    if "entry" not in data:
        return data
    kept = [one for one in data["statistics"] if allows_background(scope, one[0])]
    return {**data, "statistics": kept}


def limits_in_report(scope: ReportScope, limits: Any) -> Any:
    def is_allowed(name: str) -> bool:
        is_feature = feature_of(scope.mapping, name) in features_and_levels(scope.mapping)
        if is_feature and name not in BACKGROUNDS:
            return scope.has_features or scope.allows(name)
        return allows_background(scope, name)

    if not isinstance(limits, dict):
        return limits
    return {name: one for name, one in limits.items() if is_allowed(name)}
