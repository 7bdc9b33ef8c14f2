"""Every feature's component plane, as small multiples."""

from typing import Any

import numpy as np

from somwidgets.analysis.planes import component_planes, similarity_order
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.state.feeds import Feed, showing
from somwidgets.widgets.state.traits import Setting, choice, text

_MOST_PLANES = 400
_FULL = np.iinfo(np.uint16).max


def planes_data(mapping: Mapping, features: Any) -> dict[str, Any]:
    names = mapping.feature_names
    if isinstance(features, dict):
        features = [name for group in features.values() for name in group]
    chosen = np.flatnonzero(np.isin(names, features or names))
    total = len(chosen)
    if total > _MOST_PLANES:
        variance = mapping.som.codebook_.var(axis=0)[chosen]
        chosen = np.sort(chosen[np.argsort(-variance, kind="stable")[:_MOST_PLANES]])
    planes = component_planes(mapping, chosen.tolist())
    low, high = planes.min(axis=1), planes.max(axis=1)
    shares = (planes - low[:, None]) / np.where(high > low, high - low, 1)[:, None]
    return {
        "names": [names[number] for number in chosen],
        "total": total,
        "levels": np.rint(shares * _FULL).astype(np.uint16),
        "low": low,
        "high": high,
        "similarity": similarity_order(planes),
    }


class PlanesLayer(Layer):
    order = Setting(
        "similarity",
        choice(("similarity", "original")),
        'str: component planes by "similarity" or in their "original" order.',
    )
    name_filter = Setting("", text, "str: show only the planes whose name contains this.")

    _planes = Feed(planes_data, "features", when=showing("planes"))
