"""Lines between stars, from metadata or drawn by the user."""

from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.sky.constellations import constellation_pairs
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, as_list, optional, text

LAYERS = (LayerSpec("constellations", 110),)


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
        'pairs of rows, {"parent": column, "id": column} or {"group": column, "order": column}: '
        "the lines to draw between stars. It reads back as pairs of rows.",
        sync=False,
    )
    drawn_constellations = Setting(
        (), _check_drawn, 'list of {"name": text, "pairs": pairs of rows}: those drawn by hand.'
    )

    _constellations = Feed(
        constellations_data,
        when=showing("constellations"),
        inputs=lambda view: {"pairs": view.constellations},
        rows_only=True,
        cost=Cost(lambda scope: scope.has_few_rows),
        privacy=Privacy(redact=_without_pairs),
    )
