"""What a background's name stands for, and its value for each unit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from somwidgets.analysis.density import damped, density
from somwidgets.analysis.errors import distortion, unit_errors
from somwidgets.analysis.histogram import smoothed_histograms
from somwidgets.analysis.planes import bent_scale, shown_planes
from somwidgets.analysis.u_matrix import fences, u_matrix
from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.columns import Scaled
from somwidgets.widgets.layers.spaces.planes import can_clip
from somwidgets.widgets.layers.units import unit_values
from somwidgets.widgets.layers.units.color_scale import (
    FEW,
    MANY,
    Heat,
    heat_of,
)
from somwidgets.widgets.layers.units.unit_values import OwnValues, Question
from somwidgets.widgets.state.cache import cached

SPREADS = (*range(1, 11), 12, 15, 20, 25, 30)
# Put before the name of a feature that is also the name of a background.
_FEATURE = "feature:"
_DENSITY_ROWS = 20_000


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
    if asked := question_asked(mapping, background):
        column, data = asked.column, _column_data(mapping, asked)
    else:
        column = feature_of(mapping, background)
        data = _feature_data(mapping, column)
    is_feature = column in mapping.features.column_names()
    if asked or is_feature:
        data["entry"] = background_name(column) if is_feature else column_name(mapping, column)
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


def features_and_levels(mapping: Mapping) -> list[str]:
    """The features, and after them the levels of those that are categories."""
    return list(dict.fromkeys([*mapping.features.column_names(), *mapping.feature_names]))


def feature_of(mapping: Mapping, background: str) -> str:
    is_plain = background in features_and_levels(mapping)
    return background if is_plain else background.removeprefix(_FEATURE)


def question_asked(mapping: Mapping, background: str | None) -> Question | None:
    """What a background asks of the rows, unless the map itself or the user has its values."""
    if background is None or background in BACKGROUNDS or isinstance(background, OwnValues):
        return None
    is_feature = feature_of(mapping, background) in features_and_levels(mapping)
    return None if is_feature else unit_values.question_of(mapping, background)


def background_name(feature: str) -> str:
    return _FEATURE + feature if feature in BACKGROUNDS else feature


def column_name(mapping: Mapping, column: str) -> str:
    """The background of a column's usual statistic. Its own name may stand for something else."""
    if question_asked(mapping, column):
        return column
    return unit_values.stat_name(column, unit_values.usual_stat(mapping, column))
