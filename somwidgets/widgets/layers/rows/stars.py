"""Every row as a star."""

from typing import Any

import numpy as np

from somwidgets.analysis.sky.stars import DEFAULT_PULL, PLACEMENTS, star_offsets
from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.state.feeds import Feed, showing
from somwidgets.widgets.state.traits import Setting, choice, flag, number, optional


def stars_data(mapping: Mapping, placement: str, repel: bool) -> dict[str, Any]:
    return {"offsets": star_offsets(mapping, placement, repel).astype(np.float32)}


def sizes_data(mapping: Mapping, size_by: str) -> dict[str, Any]:
    return {"name": size_by} | columns.scaled(columns.numbers(columns.columns_of(mapping)[size_by]))


def _check_size_by(view: Any, name: str, value: Any) -> str:
    column = columns.check_column(view, name, value)
    if not columns.is_measurement(columns.columns_of(view.mapping)[column]):
        raise ValueError(f"{name} needs a numeric column, and {column!r} is not one.")
    return column


class StarsLayer(Layer):
    _layer_names: tuple[str, ...] = ("stars",)

    pull = Setting(
        DEFAULT_PULL,
        number(or_zero=True, most=10),
        "float: λ, how far the next-best units pull a star, in cells. Default 0.25.",
    )
    placement = Setting("forces", choice(PLACEMENTS), 'str: "forces" as in the paper, or "smooth".')
    repel = Setting(True, flag, "bool: move overlapping stars apart.")
    size_by = Setting(
        None, optional(_check_size_by), "str or None: the numeric column that sizes the stars."
    )

    _stars = Feed(stars_data, "placement", "repel", when=showing("stars", "constellations"))
    _sizes = Feed(
        sizes_data,
        "size_by",
        when=lambda panel: "stars" in panel.layers and panel.get("size_by") is not None,
        rows_only=True,
    )
