"""The names of the map's regions."""

from typing import TypedDict

import numpy as np

from somwidgets.analysis.sky.naming import region_names
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope


def _is_allowed(scope: ReportScope) -> bool:
    """Names are made from the texts, the labels and the features. An author can ask for them."""
    samples, choices = scope.mapping.samples, scope.choices
    if "names" in (choices.layers or ()) and not choices.all_layers:
        return True
    of_labels = samples.has_terms or samples.labels is None or scope.has_labels
    of_texts = samples.text is None or scope.allows(samples.text)
    return scope.has_features and of_labels and of_texts


LAYERS = (LayerSpec("names", 180, allowed=_is_allowed),)


class Names(TypedDict):
    text: tuple[str, ...]
    x: np.ndarray
    y: np.ndarray
    #: 0 for the largest regions.
    level: np.ndarray
    weight: np.ndarray


def names_data(mapping: Mapping) -> Names:
    found = region_names(mapping)
    return Names(
        text=tuple(found.text), x=found.x, y=found.y, level=found.level, weight=found.weight
    )


class NamesLayer(Layer):
    _names = Feed(
        names_data,
        when=showing("names"),
        cost=Cost(lambda scope: scope.has_few_rows and not scope.is_player),
        privacy=Privacy(lambda scope, params: _is_allowed(scope)),
    )
