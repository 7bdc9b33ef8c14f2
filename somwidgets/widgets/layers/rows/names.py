"""The names of the map's regions."""

from typing import TypedDict

import numpy as np

from somwidgets.analysis.columns import other_columns
from somwidgets.analysis.sampling import held_hits
from somwidgets.analysis.sky.naming import region_names
from somwidgets.analysis.sky.regions import REGION_COUNTS
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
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


class Look:
    #: A level's names appear once each of its regions has this many square pixels.
    least_region_area = 17_000
    #: Of each level, named or not.
    regions = REGION_COUNTS
    #: Of the largest regions' names, in pixels, from the picture's width.
    top_size = Clamped(1 / 48, 11, 14.5)
    #: Other names are smaller by this many pixels, and by one more for each level.
    size_drop = 1.5
    least_size = 10.5
    #: How far their ink is mixed with the paper's colour.
    fade = 0.16
    #: The room kept clear beside and above a name, in pixels.
    gap = (9, 4)
    #: Where the overview's names are tried, in sizes of the text below their regions' middles.
    drops = (0, -1, 1, -2, 2)
    #: In characters.
    longest = 40


class Names(TypedDict):
    text: tuple[str, ...]
    x: np.ndarray
    y: np.ndarray
    #: The nearest unit with stars. A name moves with them.
    unit: np.ndarray
    #: 0 for the largest regions.
    level: np.ndarray
    weight: np.ndarray


def names_data(mapping: Mapping, columns: list[str] | None = None) -> Names:
    found = region_names(mapping, columns)
    used = np.flatnonzero(held_hits(mapping))
    x, y = mapping.som.grid_.positions[used].T
    nearest = [np.hypot(x - at, y - to).argmin() for at, to in zip(found.x, found.y, strict=True)]
    return Names(
        text=tuple(found.text),
        x=found.x,
        y=found.y,
        unit=used[nearest],
        level=found.level,
        weight=found.weight,
    )


def _from_allowed_columns(scope: ReportScope, data: Names) -> Names:
    """Any other column can name a region too, so without some the names are found again."""
    samples, others = scope.mapping.samples, other_columns(scope.mapping)
    # A report that may not show these has no names at all, unless its author asks for them.
    own = [samples.text, *scope.mapping.features.encoding.category_names]
    own += [] if samples.has_terms else [samples.label_name]
    texts = [] if samples.text is None or samples.table is None else [samples.text]
    columns = [*others.numbers, *others.categories, *others.dates, *texts]
    allowed = [name for name in columns if name in own or scope.allows(name)]
    if allowed == columns:
        return data
    if scope.is_player:  # The frame that these names are of is not known here.
        none = np.empty(0, dtype=int)
        return Names(text=(), x=none, y=none, unit=none, level=none, weight=none)
    return names_data(scope.mapping, allowed)


class NamesLayer(Layer):
    _names = Feed(
        names_data,
        when=showing("names"),
        cost=Cost(lambda scope: scope.has_few_rows and not scope.is_player),
        privacy=Privacy(lambda scope, params: _is_allowed(scope), _from_allowed_columns),
    )
