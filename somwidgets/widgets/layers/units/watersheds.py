"""The borders between the gradient field's basins, as curves."""

from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.field.flow import field_basins
from somwidgets.analysis.field.watersheds import watersheds
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units.field import all_features, has_cheap_field, radii_for, sums_for
from somwidgets.widgets.state.feeds import OF_THE_MAP, Cost, Feed, showing

LAYERS = (LayerSpec("watersheds", 95),)
NEEDS = ("features", "kernel", "sigma")

# Where the arrows part by less than this share of the sharpest border, there is none.
_FAINTEST = 0.15
# Below 1, so that one sharp border does not thin all others to hairs.
_POWER = 0.75
_FULL_PLACE = np.iinfo(np.int16).max


class Look:
    #: Of the sharpest border, in pixels, from the side in pixels of a square as large as the map.
    width = Clamped(1 / 125, 2.4, 4.6)
    #: The weight of the sharpest border.
    full_weight = 255
    #: In pixels.
    key_width = 3


class WatershedsAtRadius(TypedDict):
    #: (pieces, 4): x and y of both ends, in steps.
    ends: np.ndarray
    #: (pieces,): from 0, where a border fades out, to ``Look.full_weight``.
    weights: np.ndarray


class WatershedsData(TypedDict):
    radii: np.ndarray
    #: In cells.
    step: float
    byRadius: list[WatershedsAtRadius]


def watersheds_data(
    mapping: Mapping, kernel: str, features: Any, sigma: float | None = None
) -> WatershedsData:
    """At one radius, or at all those of the slider."""
    grid, radii = mapping.som.grid_, radii_for(mapping, kernel, sigma)
    fields = sums_for(mapping, kernel, all_features(features), sigma).arrows
    step = (max(grid.shape) + 1) / _FULL_PLACE
    by_radius: list[WatershedsAtRadius] = []
    for radius, arrows in zip(radii, fields, strict=True):
        found = watersheds(grid, arrows, field_basins(grid, arrows), radius)
        # Where all arrows flow one way, the sharpest border may be a mere ripple beside them.
        sharpest = max(found.parting.max(initial=0), np.hypot(*arrows.T).max())
        shares = found.parting / (sharpest or 1)
        weights = np.maximum(shares - _FAINTEST, 0) / (1 - _FAINTEST)
        weights = np.rint(weights**_POWER * Look.full_weight)
        ends = np.rint(found.ends[weights > 0].reshape(-1, 4) / step).astype(np.int16)
        by_radius.append({"ends": ends, "weights": weights[weights > 0].astype(np.uint8)})
    return {"radii": radii, "step": step, "byRadius": by_radius}


_WHEN, _COST = showing("watersheds"), Cost(has_cheap_field)


class WatershedsLayer(Layer):
    _watersheds = Feed(
        watersheds_data,
        "kernel",
        "features",
        when=_WHEN,
        deferred=True,
        cost=_COST,
        privacy=OF_THE_MAP,
    )
    _exact_watersheds = Feed(
        watersheds_data, "kernel", "features", "sigma", when=_WHEN, cost=_COST, privacy=OF_THE_MAP
    )
