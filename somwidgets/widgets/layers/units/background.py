"""A value for each unit, drawn as coloured cells."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from somwidgets.analysis.density import damped, density
from somwidgets.analysis.errors import distortion, unit_errors
from somwidgets.analysis.histogram import smoothed_histograms
from somwidgets.analysis.planes import bent_scale, shown_planes
from somwidgets.analysis.u_matrix import fences, u_matrix
from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.columns import Scaled
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec, options
from somwidgets.widgets.layers.spaces.planes import can_clip, has_few_planes
from somwidgets.widgets.layers.units import unit_values
from somwidgets.widgets.layers.units.color_scale import (
    COLORMAPS,
    FEW,
    MANY,
    Heat,
    Limits,
    check_colormap,
    check_limits,
    heat_of,
)
from somwidgets.widgets.layers.units.unit_values import OwnValues, Question
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import CHEAP, Feed, Privacy
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, whole_number

LAYERS = (LayerSpec("background", 10, always=("lattice",)),)

SPREADS = (*range(1, 11), 12, 15, 20, 25, 30)
# Put before the name of a feature that is also the name of a background.
_FEATURE = "feature:"
_MOST_OFFERED_FEATURES = 500
_DENSITY_ROWS = 20_000
# By a report, unasked.
_MOST_OFFERED_COLUMNS = 30


class Look:
    #: How far the colours of classes and clusters are mixed with the paper's.
    fade = 0.1
    fade_under_marks = 0.62
    #: Under these layers a background is pale, so that their lines and marks can be read.
    pale_under = ("arrows", "borders", "links", "stars", "pies", "hits", "glyphs")
    #: In pixels, from a cell's size.
    fence_width = Clamped(0.2, 1, 8)
    #: Of the glow where the rows are densest.
    galaxy_opacity = 0.62
    #: Grows as √units, since a small map is evenly filled and would look foggy at full glow.
    galaxy_dimming = Clamped(1 / 28, 0.55, 1)
    #: The glow grows with the density to this power.
    galaxy_gamma = 0.8
    #: How far the glow takes on the colour of its stars.
    galaxy_tint = 0.6
    #: How far a unit's glow spreads, in cells. The cubic spline ends there.
    galaxy_reach = 2
    #: The densities at the stops of the colour bar.
    galaxy_legend_shares = (0, 0.25, 0.5, 0.75, 1)


class HeatCells(Heat):
    kind: Literal["heat"]


class Histograms(TypedDict):
    kind: Literal["histogram", "galaxies"]
    spreads: tuple[int, ...]
    #: (spreads, units)
    histograms: NDArray[np.float32]


class Fences(Scaled):
    kind: Literal["fences"]
    start: np.ndarray
    end: np.ndarray


class ClassCells(TypedDict):
    kind: Literal["classes"]
    units: np.ndarray


class CategoryCells(TypedDict):
    kind: Literal["category"]
    #: Each unit's commonest level.
    codes: np.ndarray
    categories: list[str]
    #: The levels' colours start after those of the classes, so that none means two things.
    first_color: int


class ClusterCells(TypedDict):
    kind: Literal["clusters"]


Cells = HeatCells | Histograms | Fences | ClassCells | CategoryCells | ClusterCells


class BackgroundData(TypedDict):
    title: str
    cells: Cells
    #: Only for a statistic of rows: how many each unit's value rests on.
    rows: NotRequired[np.ndarray | None]
    #: Only for a column: its entry in the menu of backgrounds.
    entry: NotRequired[str]
    #: Only for a column: the name and the title of each background that shows it.
    statistics: NotRequired[list[tuple[str, str]]]


class BackgroundOptions(TypedDict):
    features: list[str]
    #: The name and the title of each.
    backgrounds: list[tuple[str, str]]
    #: Whether some of those are columns that the map was not trained on.
    hasOtherColumns: bool


@dataclass(frozen=True)
class Background:
    title: str
    cells: Callable[[Mapping], Cells]
    #: A report offers a slow one unasked only for a small map of few rows.
    is_slow: bool = False
    #: Whether a report of a player offers it unasked, for every frame.
    in_player: bool = False
    needs_classes: bool = False


def _heat(values: Callable[[Mapping], np.ndarray]) -> Callable[[Mapping], HeatCells]:
    return lambda mapping: {"kind": "heat", **heat_of(values(mapping).astype(float), MANY)}


def _all_histograms(mapping: Mapping) -> NDArray[np.float32]:
    return smoothed_histograms(mapping, SPREADS).astype(np.float32)


def _smoothed(kind: Literal["histogram", "galaxies"]) -> Callable[[Mapping], Histograms]:
    return lambda mapping: {
        "kind": kind,
        "spreads": SPREADS,
        "histograms": cached(mapping, _all_histograms),
    }


def _density(mapping: Mapping) -> np.ndarray:
    return density(mapping, sample=_DENSITY_ROWS)


def _u_star(mapping: Mapping) -> np.ndarray:
    return damped(u_matrix(mapping), cached(mapping, _density))


def _fences(mapping: Mapping) -> Fences:
    found = fences(mapping)
    height = columns.scaled(found.height)
    return {"kind": "fences", "start": found.start, "end": found.end, **height}


def _majority(mapping: Mapping) -> ClassCells:
    counts = columns.class_counts(mapping)
    assert counts is not None
    return {"kind": "classes", "units": columns.commonest(counts)}


BACKGROUNDS = {
    "u_matrix": Background("U-matrix", _heat(u_matrix), in_player=True),
    "hits": Background("Hits", _heat(lambda mapping: mapping.hits), in_player=True),
    "smoothed_histogram": Background("Smoothed data histogram", _smoothed("histogram")),
    "galaxies": Background("Galaxies", _smoothed("galaxies")),
    "p_matrix": Background("P-matrix", _heat(lambda m: cached(m, _density)), is_slow=True),
    "u_star_matrix": Background("U*-matrix", _heat(_u_star), is_slow=True),
    "modified_u_matrix": Background("Modified U-matrix", _fences),
    "quantization_error": Background("Quantisation error", _heat(unit_errors)),
    "distortion": Background("Distortion", _heat(distortion), is_slow=True),
    "classes": Background("Majority class", _majority, in_player=True, needs_classes=True),
    "clusters": Background("Clusters", lambda mapping: ClusterCells(kind="clusters")),
}


def background_data(mapping: Mapping, background: str) -> BackgroundData:
    if known := BACKGROUNDS.get(background):
        return {"title": known.title, "cells": known.cells(mapping)}
    if isinstance(background, OwnValues):
        return {"title": background.label, "cells": _own_cells(mapping, background)}
    if asked := _question_of(mapping, background):
        column, data = asked.column, _column_data(mapping, asked)
    else:
        column = _feature_of(mapping, background)
        data = _feature_data(mapping, column)
    is_feature = column in mapping.features.column_names()
    if asked or is_feature:
        data["entry"] = _background_name(column) if is_feature else _column_name(mapping, column)
        data["statistics"] = [(data["entry"], "Prototypes")] if is_feature else []
        data["statistics"] += [
            (data["entry"] if name == column else name, title)
            for name, title in unit_values.other_questions(mapping, column)
        ]
    return data


def _feature_data(mapping: Mapping, feature: str) -> BackgroundData:
    if feature in mapping.features.encoding.category_names:
        return {"title": feature, "cells": _category_cells(mapping, feature)}
    column = mapping.feature_names.index(feature)
    (plane,) = shown_planes(mapping, [column])
    cells: HeatCells = {
        "kind": "heat",
        **heat_of(plane, FEW if can_clip(mapping, column) else None),
    }
    if scale := bent_scale(mapping, column):
        cells["shares"] = columns.scaled(mapping.som.codebook_[:, column])["shares"]
        cells["values"] = plane
    return {"title": f"{feature} ({scale} scale)" if scale else feature, "cells": cells}


def _column_data(mapping: Mapping, asked: Question) -> BackgroundData:
    cells: Cells
    if asked.stat == "commonest":
        known = unit_values.levels_of(mapping, asked.column)
        cells = _levels(mapping, columns.commonest_by_unit(mapping, known), known["categories"])
    else:
        cells = {"kind": "heat", **unit_values.heat(mapping, asked)}
    return {"title": asked.title, "cells": cells, "rows": unit_values.rows_behind(mapping, asked)}


def _own_cells(mapping: Mapping, own: OwnValues) -> Cells:
    if len(own.values) != len(mapping.hits):
        raise ValueError(
            f"The background has {len(own.values):,} values, but this map has "
            f"{len(mapping.hits):,} units. Set another background first."
        )
    if own.values.dtype.kind == "f":
        return {"kind": "heat", **heat_of(own.values.to_numpy())}
    known = columns.categories(own.values)
    return _levels(mapping, known["codes"], known["categories"])


def _levels(mapping: Mapping, codes: np.ndarray, names: list[str]) -> CategoryCells:
    classes = columns.classes(mapping)
    taken = classes["categories"] if classes else []
    first_color = 0 if names == taken else len(taken)
    return {"kind": "category", "codes": codes, "categories": names, "first_color": first_color}


def _category_cells(mapping: Mapping, name: str) -> CategoryCells:
    levels = mapping.som.prototypes()[name].cat
    return _levels(mapping, levels.codes.to_numpy(), [str(level) for level in levels.categories])


def _feature_names(mapping: Mapping) -> list[str]:
    """The features, and after them the levels of those that are categories."""
    return list(dict.fromkeys([*mapping.features.column_names(), *mapping.feature_names]))


def _feature_of(mapping: Mapping, background: str) -> str:
    is_plain = background in _feature_names(mapping)
    return background if is_plain else background.removeprefix(_FEATURE)


def _question_of(mapping: Mapping, background: str | None) -> Question | None:
    """What a background asks of the rows, unless the map itself or the user has its values."""
    if background is None or background in BACKGROUNDS or isinstance(background, OwnValues):
        return None
    is_feature = _feature_of(mapping, background) in _feature_names(mapping)
    return None if is_feature else unit_values.question_of(mapping, background)


def check_background(view: Any, name: str, value: Any) -> str | None:
    mapping, features = view.mapping, _feature_names(view.mapping)
    is_number = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if is_number and 0 <= value < len(features):
        value = _background_name(features[value])
    if value is None:
        return None
    is_pair = isinstance(value, tuple | list) and len(value) == 2 and isinstance(value[1], str)
    if is_pair and (isinstance(value, tuple) or len(mapping.hits) != 2):
        value = unit_values.name_of_pair(mapping, *value)
    if own := unit_values.own_values(view, value):
        return own
    if isinstance(value, str) and (asked := _question_of(mapping, value)):
        unit_values.check_question(mapping, asked)
    elif not isinstance(value, str) or not (
        value in BACKGROUNDS or _feature_of(mapping, value) in features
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


def _background_name(feature: str) -> str:
    return _FEATURE + feature if feature in BACKGROUNDS else feature


def _column_name(mapping: Mapping, column: str) -> str:
    """The background of a column's usual statistic. Its own name may stand for something else."""
    if _question_of(mapping, column):
        return column
    return unit_values.stat_name(column, unit_values.usual_stat(mapping, column))


def _menu(mapping: Mapping) -> tuple[list[str], list[str]]:
    """The backgrounds and the features that a menu lists."""
    has_classes, features = columns.classes(mapping) is not None, _feature_names(mapping)
    named = [name for name, one in BACKGROUNDS.items() if has_classes or not one.needs_classes]
    return named, features if len(features) <= _MOST_OFFERED_FEATURES else []


def allows_background(scope: ReportScope, name: str | None) -> bool:
    if isinstance(name, OwnValues):
        # A Series is named after the column that it summarises, or the value whose share it is.
        left_out = [one for one in columns.columns_of(scope.mapping) if not scope.allows(one)]
        if any(unit_values.has_level(scope.mapping, one, name.label) for one in left_out):
            return False
        known = [*columns.columns_of(scope.mapping), *scope.mapping.features.column_names()]
        secret = (one for one in known if one in name.label and not scope.allows(one))
        return not any(re.search(rf"(?<!\w){re.escape(one)}(?!\w)", name.label) for one in secret)
    if asked := _question_of(scope.mapping, name):
        return scope.allows(asked.column)
    return scope.has_labels or name not in BACKGROUNDS or not BACKGROUNDS[name].needs_classes


def _offered_columns(shown: list[str | None], scope: ReportScope, most: int | None) -> list[str]:
    """The untrained columns, and the other statistics of the columns on show."""
    mapping = scope.mapping
    allowed = list(filter(scope.allows, unit_values.untrained_columns(mapping)))[:most]
    questions = (_question_of(mapping, name) for name in shown)
    asked = [unit_values.other_questions(mapping, one.column) for one in questions if one]
    others = [name for some in asked for name, _ in some if _question_of(mapping, name)]
    return [_column_name(mapping, column) for column in allowed] + others


def offered_backgrounds(view: Any, scope: ReportScope, shown: list[str | None]) -> list[str]:
    """Those that a report's author names, or else the cheap ones."""
    (named, features), asked = _menu(scope.mapping), scope.choices.backgrounds
    if asked == ("all",):
        chosen = named + [_background_name(one) for one in features if scope.has_features]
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
                chosen.append(_background_name(feature))
        chosen += _offered_columns(shown, scope, _MOST_OFFERED_COLUMNS if scope.has_few_rows else 0)
    return [name for name in chosen if allows_background(scope, name)]


def _is_allowed(scope: ReportScope, params: dict[str, Any]) -> bool:
    name = params["background"]
    if not (
        name in BACKGROUNDS or isinstance(name, OwnValues) or _question_of(scope.mapping, name)
    ):
        scope.check_may_show([_feature_of(scope.mapping, name)])
    return allows_background(scope, name)


def _without_levels(scope: ReportScope, data: BackgroundData) -> BackgroundData:
    """A feature's prototypes may be shown without its column, whose values the menu would list."""
    if "entry" not in data:
        return data
    kept = [one for one in data["statistics"] if allows_background(scope, one[0])]
    return {**data, "statistics": kept}


def _check_color_limits(view: Any, name: str, value: Any) -> Limits | dict[str, Limits]:
    if not isinstance(value, dict):
        return check_limits(name, value)
    return {
        check_background(view, f"background in {name}", key) or "": check_limits(name, limits)
        for key, limits in value.items()
    }


def _limits_in_report(scope: ReportScope, limits: Any) -> Any:
    def is_allowed(name: str) -> bool:
        is_feature = _feature_of(scope.mapping, name) in _feature_names(scope.mapping)
        if is_feature and name not in BACKGROUNDS:
            return scope.has_features or scope.allows(name)
        return allows_background(scope, name)

    if not isinstance(limits, dict):
        return limits
    return {name: one for name, one in limits.items() if is_allowed(name)}


class BackgroundLayer(Layer):
    color_limits = Setting(
        "robust",
        _check_color_limits,
        'str, (low, high) or dict: the ends of the colour bar. "robust" leaves outliers beyond '
        'them, and "full" does not. A dict has limits for each background or plane that it names.',
        redact=_limits_in_report,
    )
    colormap = Setting(
        "auto",
        check_colormap,
        f"str: the colours of backgrounds and planes, one of {', '.join(COLORMAPS)}. "
        '"_r" at the end reverses them, and "auto" diverges for signed values.',
    )
    spread = Setting(
        3,
        whole_number(1, SPREADS[-1]),
        "int, 1 to 30: the units that each row votes for in the smoothed data histogram and the "
        "galaxies.",
    )

    _background = Feed(
        background_data,
        "background",
        when=lambda panel: panel.background,
        cost=CHEAP,
        privacy=Privacy(_is_allowed, _without_levels),
    )

    @options
    def _background_options(self) -> BackgroundOptions:
        named, features = _menu(self.mapping)
        others = unit_values.untrained_columns(self.mapping)[:_MOST_OFFERED_FEATURES]
        return {
            "features": features,
            "hasOtherColumns": bool(others),
            "backgrounds": [
                *((name, BACKGROUNDS[name].title) for name in named),
                *((_background_name(feature), feature) for feature in features),
                *((_column_name(self.mapping, column), column) for column in others),
            ],
        }
