"""Lines between stars, from metadata or drawn by the user."""

from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.sky.constellations import constellation_pairs
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, as_list, optional, text

LAYERS = (LayerSpec("constellations", 110),)


class Look:
    #: In pixels.
    link_width = 1
    #: Falls as 1 / √(links in sight).
    link_opacity = Clamped(9, 0.1, 0.55)
    #: With more links in sight, long ones and those that leave the picture are fainter.
    crowded_links = 100
    #: In pixels.
    half_opacity_length = 70
    leaving_opacity = 0.3
    #: A fainter link is left out.
    least_opacity = 0.01
    #: Of the threads of the selected rows, in pixels.
    lit_width = 1.2
    #: Falls as 1 / √(stars that those threads reach).
    lit_opacity = Clamped(12, 0.08, 0.9)
    #: From this many ends on, their stars have no rings.
    most_ringed_ends = 600
    #: In pixels.
    lit_ring_radius = 3
    #: Of the constellations that the user drew, in pixels.
    drawn_width = 1.4
    drawn_opacity = 0.9
    #: In pixels.
    drawn_ring_radius = 3.5
    name_size = 13
    #: How far a name lies above the topmost star, in pixels.
    name_offset = 15


class Constellations(TypedDict):
    #: (links, 2): the rows at both ends.
    pairs: np.ndarray


class DrawnConstellation(TypedDict):
    name: str
    pairs: list[tuple[int, int]]


def _pairs(mapping: Mapping, given: Any) -> list[Any]:
    return list(constellation_pairs(mapping, given).tolist())


def constellations_data(mapping: Mapping, pairs: list[list[int]] | None) -> Constellations:
    return {"pairs": constellation_pairs(mapping, pairs or [])}


def _without_pairs(scope: ReportScope, data: Constellations) -> Constellations:
    return data if scope.columns else {"pairs": np.empty((0, 2), dtype=np.int32)}


def _check_pairs(view: Any, _name: str, value: Any) -> list[list[int]]:
    return _pairs(view.mapping, value)


def _check_drawn(view: Any, name: str, value: Any) -> list[DrawnConstellation]:
    drawn = as_list(name, value)
    if not all(isinstance(one, dict) and set(one) == {"name", "pairs"} for one in drawn):
        raise ValueError(f'{name} must be a list like [{{"name": "Orion", "pairs": [[0, 5]]}}].')
    return [
        {
            "name": text(view, "A constellation's name", one["name"]),
            "pairs": _pairs(view.mapping, as_list("pairs", one["pairs"])),
        }
        for one in drawn
    ]


class ConstellationsLayer(Layer):
    constellations = Setting(
        None,
        optional(_check_pairs),
        'list, dict or None: the lines to draw between stars, as pairs of rows, {"parent": column, '
        '"id": column} or {"group": column, "order": column}. It reads back as pairs of rows.',
        sync=False,
    )
    drawn_constellations = Setting(
        (),
        _check_drawn,
        'list: the constellations drawn with the mouse, each as {"name": text, "pairs": pairs of '
        "rows}.",
    )

    _constellations = Feed(
        constellations_data,
        when=showing("constellations"),
        inputs=lambda view: {"pairs": view.constellations},
        rows_only=True,
        cost=Cost(lambda scope: scope.has_few_rows),
        privacy=Privacy(redact=_without_pairs),
    )
