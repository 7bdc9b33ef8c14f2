"""A value for each unit, drawn as coloured cells."""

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
from somwidgets.widgets.layers.spaces.planes import has_few_planes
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


class Look:
    #: How far the colours of classes and clusters are mixed with the paper's.
    fade = 0.1
    fade_under_marks = 0.62
    #: Under these layers a background is pale, so that their lines and marks can be read.
    pale_under = ("arrows", "borders", "links", "stars", "pies", "hits")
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


class HeatCells(Scaled):
    kind: Literal["heat"]
    #: Only where the shares are on a log or rank scale.
    values: NotRequired[np.ndarray]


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


class BackgroundOptions(TypedDict):
    features: list[str]
    #: The name and the title of each.
    backgrounds: list[tuple[str, str]]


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
    return lambda mapping: {"kind": "heat", **columns.scaled(values(mapping).astype(float))}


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
    feature = _feature_of(mapping, background)
    if feature in mapping.features.encoding.category_names:
        return {"title": feature, "cells": _category_cells(mapping, feature)}
    column = mapping.feature_names.index(feature)
    (plane,) = shown_planes(mapping, [column])
    cells: HeatCells = {"kind": "heat", **columns.scaled(plane)}
    if scale := bent_scale(mapping, column):
        cells["shares"] = columns.scaled(mapping.som.codebook_[:, column])["shares"]
        cells["values"] = plane
    return {"title": f"{feature} ({scale} scale)" if scale else feature, "cells": cells}


def _category_cells(mapping: Mapping, name: str) -> CategoryCells:
    levels, classes = mapping.som.prototypes()[name].cat, columns.classes(mapping)
    return {
        "kind": "category",
        "codes": levels.codes.to_numpy(),
        "categories": [str(level) for level in levels.categories],
        "first_color": len(classes["categories"]) if classes else 0,
    }


def _feature_names(mapping: Mapping) -> list[str]:
    """The features, and after them the levels of those that are categories."""
    return list(dict.fromkeys([*mapping.features.column_names(), *mapping.feature_names]))


def _feature_of(mapping: Mapping, background: str) -> str:
    is_plain = background in _feature_names(mapping)
    return background if is_plain else background.removeprefix(_FEATURE)


def check_background(view: Any, name: str, value: Any) -> str | None:
    mapping, features = view.mapping, _feature_names(view.mapping)
    is_number = isinstance(value, int | np.integer) and not isinstance(value, bool)
    if is_number and 0 <= value < len(features):
        value = _background_name(features[value])
    if value is None:
        return None
    if not isinstance(value, str) or not (
        value in BACKGROUNDS or _feature_of(mapping, value) in features
    ):
        known = [*BACKGROUNDS, *features]
        raise ValueError(f"Unknown {name} {value!r}. {suggest(value, known, most=20)}")
    if (
        value in BACKGROUNDS
        and BACKGROUNDS[value].needs_classes
        and columns.classes(mapping) is None
    ):
        raise ValueError(f'The background "{value}" needs classes: use som.map(data, labels=...).')
    return str(value)


def _background_name(feature: str) -> str:
    return _FEATURE + feature if feature in BACKGROUNDS else feature


def _menu(mapping: Mapping) -> tuple[list[str], list[str]]:
    """The backgrounds and the features that a menu lists."""
    has_classes, features = columns.classes(mapping) is not None, _feature_names(mapping)
    named = [name for name, one in BACKGROUNDS.items() if has_classes or not one.needs_classes]
    return named, features if len(features) <= _MOST_OFFERED_FEATURES else []


def allows_background(scope: ReportScope, name: str | None) -> bool:
    return scope.has_labels or name not in BACKGROUNDS or not BACKGROUNDS[name].needs_classes


def offered_backgrounds(view: Any, scope: ReportScope) -> list[str]:
    """Those that a report's author names, or else the cheap ones."""
    (named, features), asked = _menu(scope.mapping), scope.choices.backgrounds
    if asked == ("all",):
        chosen = named + [_background_name(one) for one in features if scope.has_features]
    elif asked is not None:
        chosen = [str(check_background(view, "background", name)) for name in asked]
    elif scope.is_player:
        chosen = [name for name in named if BACKGROUNDS[name].in_player]
    else:
        is_small = scope.has_small_codebook and scope.has_few_rows
        chosen = [name for name in named if is_small or not BACKGROUNDS[name].is_slow]
        are_terms = scope.mapping.samples.has_terms
        for feature in features if has_few_planes(scope) else ():
            if scope.has_features if are_terms else scope.allows(feature):
                chosen.append(_background_name(feature))
    return [name for name in chosen if allows_background(scope, name)]


def _is_allowed(scope: ReportScope, params: dict[str, Any]) -> bool:
    if params["background"] not in BACKGROUNDS:
        scope.check_may_show([_feature_of(scope.mapping, params["background"])])
    return allows_background(scope, params["background"])


class BackgroundLayer(Layer):
    spread = Setting(
        3,
        whole_number(1, SPREADS[-1]),
        "int, 1 to 30: the units that each row votes for in the smoothed data histogram and the "
        "galaxies. Default 3.",
    )

    _background = Feed(
        background_data,
        "background",
        when=lambda panel: panel.background,
        cost=CHEAP,
        privacy=Privacy(_is_allowed),
    )

    @options
    def _background_options(self) -> BackgroundOptions:
        named, features = _menu(self.mapping)
        return {
            "features": features,
            "backgrounds": [
                *((name, BACKGROUNDS[name].title) for name in named),
                *((_background_name(feature), feature) for feature in features),
            ],
        }
