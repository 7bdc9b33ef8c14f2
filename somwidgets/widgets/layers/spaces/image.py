"""An image's cluster map, beside the image or its true classes."""

from typing import Any

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.data.features import feature_numbers
from somwidgets.widgets import columns
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.state.feeds import Feed, showing
from somwidgets.widgets.state.traits import Setting, as_list, choice

_STRETCH_PERCENTILES = (2, 98)
_STRETCH_PIXELS = 20_000


def image_data(mapping: Mapping, bands: list[int]) -> dict[str, Any]:
    """Three bands as red, green and blue, each stretched over its usual range."""
    values = np.asarray(mapping.samples.matrix[:, bands], dtype=np.float32)
    rgb = np.zeros(values.shape, dtype=np.uint8)
    for channel, band in enumerate(values.T):
        present = band[~np.isnan(band)]
        if present.size:
            probe = present[:: 1 + present.size // _STRETCH_PIXELS]
            low, high = np.percentile(probe, _STRETCH_PERCENTILES)
            shares = np.nan_to_num((band - low) / (high - low or 1))
            rgb[:, channel] = np.rint(np.clip(shares, 0, 1) * 255)
    return {"shape": mapping.samples.image_shape, "rgb": rgb}


def _check_bands(view: Any, name: str, value: Any) -> list[int]:
    names = view.mapping.feature_names
    if value is None:
        # Three bands are a colour picture already; of more, the long waves go to red.
        spread = [len(names) * share // 6 for share in (5, 3, 1)]
        return [0, 1, 2] if len(names) == 3 else spread
    bands = as_list(name, value)
    if len(bands) != 3:
        raise ValueError(f"{name} needs three bands, for red, green and blue, not {len(bands)}.")
    return [int(feature_numbers([band], names)[0]) for band in bands]


def _check_compare(view: Any, name: str, value: Any) -> str:
    if choice(("composite", "classes"))(view, name, value) == "classes" and not columns.classes(
        view.mapping
    ):
        raise ValueError(f'{name}="classes" needs classes: use som.map(cube, labels=...).')
    return str(value)


class ImageLayer(Layer):
    bands = Setting(None, _check_bands, "three ints: the composite's red, green and blue bands.")
    compare = Setting(
        "composite",
        _check_compare,
        'str: beside the cluster map, the false-colour "composite" or the true "classes".',
    )

    _image = Feed(image_data, "bands", when=showing("image"), rows_only=True)
