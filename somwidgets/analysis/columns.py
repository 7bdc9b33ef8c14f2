"""Which of a mapping's columns can tell rows apart, whether or not they trained the map."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.core.mapping import Mapping
from somwidgets.core.space import Space
from somwidgets.core.wild_values import Fences, fences_of
from somwidgets.data.categories import groups_rows, level_counts
from somwidgets.data.feature_choice import CATEGORY, role_of
from somwidgets.data.samples import Samples

# Labels that are numbers are classes if they have no more values than this.
_MOST_NUMERIC_CLASSES = 50


@dataclass(frozen=True)
class OtherColumns:
    """All beside the features that are numbers. Ids and free text are in no part."""

    numbers: dict[str, pd.Series]
    #: Those that are features too.
    categories: dict[str, pd.Series]
    dates: dict[str, pd.Series]


_found: WeakKeyDictionary[Samples, OtherColumns] = WeakKeyDictionary()
_fences: WeakKeyDictionary[Samples, Fences | None] = WeakKeyDictionary()


def other_columns(mapping: Mapping) -> OtherColumns:
    samples = mapping.samples
    if samples not in _found:
        _found[samples] = _other_columns(mapping)
    return _found[samples]


def wild_value_filter(mapping: Mapping) -> Callable[[Any], Any]:
    """Gives rows of the mapping's matrix gaps for the values that training leaves out."""
    samples = mapping.samples
    if samples not in _fences and not sparse.issparse(samples.matrix):
        warp = mapping.som.trained.space.warp
        _fences[samples] = fences_of(
            samples.matrix, mapping.features, warp, samples.weights, warns=False
        )
    fences = _fences.get(samples)
    return Space(fences=fences).scaled if fences else lambda rows: rows


def _other_columns(mapping: Mapping) -> OtherColumns:
    samples, features = mapping.samples, mapping.features
    table = pd.DataFrame() if samples.table is None else samples.table
    trained = features.encoding.category_names
    numbers, categories = {}, {name: table[name] for name in trained}
    known = {samples.text, *(() if samples.has_terms else features.column_names())}
    if samples.labels is not None and samples.label_name not in known:
        labels = pd.Series(samples.labels)
        known.add(samples.label_name)
        counts = level_counts(labels)
        is_number = labels.dtype.kind in "iuf"
        are_whole = all(isinstance(level, int) for level in counts)
        if is_number and not (are_whole and len(counts) <= _MOST_NUMERIC_CLASSES):
            numbers[samples.label_name] = labels
        elif groups_rows(counts):
            categories[samples.label_name] = labels
    dates = {}
    for name in (name for name in table.columns if name not in known):
        role = role_of(table, name)
        if role in (None, CATEGORY):
            (categories if role else numbers)[name] = table[name]
        elif role == "date":
            dates[name] = table[name]
    return OtherColumns(numbers, categories, dates)


def seconds_of(dates: pd.Series) -> np.ndarray:
    """Since 1970, by the column's own clock. NaN for text whose day and month could be swapped."""
    if dates.dtype.kind != "M":
        dates = pd.to_datetime(dates.astype(str), errors="coerce", format="ISO8601", utc=True)
    since = dates.dt.tz_localize(None) - pd.Timestamp(0, unit="s")
    return since.dt.total_seconds().to_numpy(float, na_value=np.nan)
