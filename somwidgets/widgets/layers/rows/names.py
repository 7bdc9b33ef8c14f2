"""The names of the map's regions."""

from dataclasses import asdict
from typing import Any

from somwidgets.analysis.sky.naming import region_names
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.state.feeds import Feed, showing


def names_data(mapping: Mapping) -> dict[str, Any]:
    return asdict(region_names(mapping))


class NamesLayer(Layer):
    _layer_names: tuple[str, ...] = ("names",)

    _names = Feed(names_data, when=showing("names"))
