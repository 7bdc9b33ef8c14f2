"""Lines between stars, from metadata or drawn by the user."""

from typing import Any

from somwidgets.analysis.sky.constellations import constellation_pairs
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.state.feeds import Feed, showing
from somwidgets.widgets.state.traits import Setting, as_list, optional, text


def _pairs(mapping: Mapping, given: Any) -> list[list[int]]:
    return list(constellation_pairs(mapping, given).tolist())


def constellations_data(mapping: Mapping, pairs: list[list[int]] | None) -> dict[str, Any]:
    return {"pairs": constellation_pairs(mapping, pairs or [])}


def _check_drawn(view: Any, name: str, value: Any) -> list[dict[str, Any]]:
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
    _layer_names: tuple[str, ...] = ("constellations",)

    constellations = Setting(
        None,
        optional(lambda view, name, value: _pairs(view.mapping, value)),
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
    )
