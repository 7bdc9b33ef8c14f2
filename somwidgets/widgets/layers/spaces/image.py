"""An image's cluster map, beside the image or its true classes."""

from typing import Any, Literal, TypedDict, get_args

import numpy as np

from somwidgets.checks import check_choice
from somwidgets.core.mapping import Mapping
from somwidgets.data.features import feature_numbers
from somwidgets.widgets import columns
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, as_list

LAYERS = (LayerSpec("image", 210, is_space=True),)

Comparison = Literal["composite", "classes"]

_STRETCH_PERCENTILES = (2, 98)
_STRETCH_PIXELS = 20_000
_LONGEST_LIST = 36


class Look:
    #: Between the two pictures, in pixels.
    gap = 10
    #: One picture lies over the other where that makes them so many times as large.
    least_stacking_gain = 1.1
    #: Of pixels that are not selected, or not of the isolated class.
    dimmed_opacity = 0.188
    #: The room above the pictures, in pixels.
    caption_height = 20
    #: From a picture's top to the middle of its caption, in pixels.
    caption_offset = 10
    #: The ring around one pixel of the image: its distance, width and halo, in pixels.
    ring_gap = 4
    ring_width = 1.5
    ring_halo_width = 3.5


class Composite(TypedDict):
    #: Height and width.
    shape: tuple[int, int]
    #: (pixels, 3), or null in a report that leaves the bands out.
    rgb: np.ndarray | None
    caption: str


def _caption(names: list[str]) -> str:
    numbers = [name.removeprefix("band ") for name in names if name.startswith("band ")]
    listed = f"Bands {', '.join(numbers)}" if len(numbers) == len(names) else ", ".join(names)
    return f"{listed if len(listed) <= _LONGEST_LIST else 'Three features'} as RGB"


def image_data(mapping: Mapping, bands: list[int]) -> Composite:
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
    assert mapping.samples.image_shape is not None
    caption = _caption([mapping.feature_names[band] for band in bands])
    return {"shape": mapping.samples.image_shape, "rgb": rgb, "caption": caption}


def _without_pixels(scope: ReportScope, data: Composite) -> Composite:
    if scope.has_features:
        return data
    return {"shape": data["shape"], "rgb": None, "caption": "The image is not in this file"}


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


def _check_compare(view: Any, name: str, value: Comparison) -> Comparison:
    check_choice(name, value, get_args(Comparison))
    if value == "classes" and not columns.classes(view.mapping):
        raise ValueError(f'{name}="classes" needs classes: use som.map(cube, labels=...).')
    return value


class ImageLayer(Layer):
    bands = Setting(
        None,
        _check_bands,
        "three ints: the composite's red, green and blue bands. By default a colour picture's own, "
        "or else three that span the spectrum.",
    )
    compare = Setting(
        "composite",
        _check_compare,
        'str: beside the cluster map, the false-colour "composite" or the true "classes".',
        redact=lambda scope, value: value if scope.has_labels else "composite",
    )

    _image = Feed(
        image_data,
        "bands",
        when=showing("image"),
        rows_only=True,
        cost=Cost(lambda scope: scope.has_few_rows),
        privacy=Privacy(redact=_without_pixels),
    )
