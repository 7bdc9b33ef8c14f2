"""A value for each unit, drawn as coloured cells."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from somwidgets.analysis.density import damped, density
from somwidgets.analysis.errors import distortion, unit_errors
from somwidgets.analysis.histogram import smoothed_histograms
from somwidgets.analysis.planes import component_planes
from somwidgets.analysis.u_matrix import fences, u_matrix
from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.layers.units.lattice import LatticeLayer
from somwidgets.widgets.state.feeds import Feed, cached
from somwidgets.widgets.state.traits import Setting, whole_number

SPREADS = (*range(1, 11), 12, 15, 20, 25, 30)
# Spells out a feature whose name is also that of a background.
_FEATURE = "feature:"
_MOST_OFFERED_FEATURES = 500
_DENSITY_ROWS = 20_000


@dataclass(frozen=True)
class Background:
    title: str
    data: Callable[[Mapping], dict[str, Any]]


def _heat(values: Callable[[Mapping], np.ndarray]) -> Callable[[Mapping], dict[str, Any]]:
    return lambda mapping: {"kind": "heat"} | columns.scaled(values(mapping).astype(float))


def _histograms(mapping: Mapping) -> dict[str, Any]:
    return {
        "spreads": SPREADS,
        "histograms": smoothed_histograms(mapping, SPREADS).astype(np.float32),
    }


def _density(mapping: Mapping) -> np.ndarray:
    return density(mapping, sample=_DENSITY_ROWS)


def _u_star(mapping: Mapping) -> np.ndarray:
    return damped(u_matrix(mapping), cached(mapping, _density))


def _fences(mapping: Mapping) -> dict[str, Any]:
    found = fences(mapping)
    height = columns.scaled(found.height)
    return {"kind": "fences", "start": found.start, "end": found.end} | height


def _majority(mapping: Mapping) -> dict[str, Any]:
    counts = columns.class_counts(mapping)
    assert counts is not None
    return {"kind": "classes", "units": columns.commonest(counts)}


BACKGROUNDS = {
    "u_matrix": Background("U-matrix", _heat(u_matrix)),
    "hits": Background("Hits", _heat(lambda mapping: mapping.hits)),
    "smoothed_histogram": Background(
        "Smoothed data histogram",
        lambda mapping: {"kind": "histogram"} | cached(mapping, _histograms),
    ),
    "galaxies": Background(
        "Galaxies", lambda mapping: {"kind": "galaxies"} | cached(mapping, _histograms)
    ),
    "p_matrix": Background("P-matrix", _heat(lambda mapping: cached(mapping, _density))),
    "u_star_matrix": Background("U*-matrix", _heat(_u_star)),
    "modified_u_matrix": Background("Modified U-matrix", _fences),
    "quantization_error": Background("Quantisation error", _heat(unit_errors)),
    "distortion": Background("Distortion", _heat(distortion)),
    "classes": Background("Majority class", _majority),
    "clusters": Background("Clusters", lambda mapping: {"kind": "clusters"}),
}


def background_data(mapping: Mapping, background: str) -> dict[str, Any]:
    if background in BACKGROUNDS:
        return {"title": BACKGROUNDS[background].title} | BACKGROUNDS[background].data(mapping)
    feature = _feature_of(mapping, background)
    plane = component_planes(mapping, [feature])[0]
    return {"title": feature, "kind": "heat"} | columns.scaled(plane)


def _feature_of(mapping: Mapping, background: str) -> str:
    is_plain = background in mapping.feature_names
    return background if is_plain else background.removeprefix(_FEATURE)


def check_background(view: Any, name: str, value: Any) -> str | None:
    mapping, features = view.mapping, view.mapping.feature_names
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
    if value == "classes" and columns.classes(mapping) is None:
        raise ValueError('The background "classes" needs classes: use som.map(data, labels=...).')
    return str(value)


def _background_name(feature: str) -> str:
    return _FEATURE + feature if feature in BACKGROUNDS else feature


class BackgroundLayer(LatticeLayer):
    spread = Setting(
        3,
        whole_number(1, SPREADS[-1]),
        "int, 1 to 30: the units that each row votes for in the smoothed data histogram and the "
        "galaxies. Default 3.",
    )

    _background = Feed(background_data, "background", when=lambda panel: panel.background)

    def _options(self) -> dict[str, Any]:
        has_classes = columns.classes(self.mapping) is not None
        features = self.mapping.feature_names
        features = features if len(features) <= _MOST_OFFERED_FEATURES else []
        return super()._options() | {
            "features": features,
            "backgrounds": [
                *([k, b.title] for k, b in BACKGROUNDS.items() if has_classes or k != "classes"),
                *([_background_name(feature), feature] for feature in features),
            ],
        }
