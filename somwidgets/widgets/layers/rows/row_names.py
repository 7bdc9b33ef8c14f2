"""The rows' own names, beside their stars as room allows."""

from typing import Any, TypedDict

import pandas as pd

from somwidgets.core.mapping import Mapping
from somwidgets.data.feature_choice import role_of
from somwidgets.widgets import columns
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units.lattice import AUTOMATIC, column_if_allowed
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import CHEAP, Feed, Privacy
from somwidgets.widgets.state.traits import Setting

LAYERS = (LayerSpec("row_names", 185, always=("lattice",)),)

# Beyond this many rows, names are sent only when they are asked for.
_MOST_ROWS = 100_000
_PROBED_ROWS = 1000
_LEAST_DISTINCT = 0.9
# Of the letters and digits of names. Hashes and serial numbers have more.
_MOST_DIGITS = 0.4
# In characters: of a typical name, and of the longest that is sent.
_USUAL_LENGTH, _LONGEST_SENT = 40, 80


class Look:
    #: In pixels.
    size = 10.5
    #: From a star to the middle of its name, and the room kept clear around that. In pixels.
    drop = 10
    gap = 2
    #: How far the ink is mixed with the paper's colour.
    fade = 0.2
    #: In characters.
    longest = 24
    #: At most one name is written for so many square pixels of the picture.
    area = 3000
    #: So many rows of each unit are tried, and so many in all.
    tried_per_unit = 12
    most_tried = 600
    #: Rows are tried by the fraction of their number times this, so that the names of a sorted
    #: table do not all go to its first part.
    stride = 0.6180339887


class RowNames(TypedDict):
    #: One for each row, and "" where it has none.
    text: list[str]


def _are_names(column: pd.Series) -> bool:
    probe = column.iloc[:: 1 + len(column) // _PROBED_ROWS]
    present = probe.dropna()
    if len(present) < len(probe) / 2 or not all(isinstance(one, str) for one in present):
        return False
    is_distinct = present.nunique() >= _LEAST_DISTINCT * len(present)
    return is_distinct and present.map(len).astype(float).median() <= _USUAL_LENGTH


def _are_words(column: pd.Series) -> bool:
    written = "".join(map(str, column.iloc[:_PROBED_ROWS].dropna()))
    return sum(map(str.isdigit, written)) <= _MOST_DIGITS * sum(map(str.isalnum, written))


def naming_column(mapping: Mapping) -> str | None:
    """An index of words or dates, or else the first column of short, distinct words (no ids)."""
    table, known = mapping.samples.table, columns.columns_of(mapping)
    if table is None or len(table) > _MOST_ROWS:
        return None
    index = str(table.index.name or "index")
    # The time of a field is both its index and a column.
    if index in known and (index not in table.columns or isinstance(table.index, pd.DatetimeIndex)):
        is_key = isinstance(table.index, pd.MultiIndex | pd.DatetimeIndex | pd.PeriodIndex)
        if table.index.is_unique if is_key else _are_names(known[index]):
            return index
    words = (name for name in table.columns if not columns.is_measurement(table[name]))
    named = (name for name in words if name in known and _are_names(known[name]))
    return next(
        (name for name in named if role_of(table, name) == "text" and _are_words(known[name])), None
    )


def row_names_data(mapping: Mapping, name_by: str) -> RowNames:
    column = columns.columns_of(mapping)[name_by]
    if len(column) and isinstance(column.iloc[0], tuple):  # of an index with several levels
        column = column.map(lambda key: " ".join(map(str, key)) if isinstance(key, tuple) else key)
    if column.dtype.kind == "M" and column.dt.normalize().nunique() == column.nunique():
        column = column.dt.normalize()  # the time of day tells no rows apart
    found = columns.categories(column)
    names = [" ".join(name[:_LONGEST_SENT].split()) for name in found["categories"]] + [""]
    return {"text": [names[code] for code in found["codes"].tolist()]}


def _check_name_by(view: Any, name: str, value: Any) -> str | None:
    if value is AUTOMATIC:
        return cached(view.mapping, naming_column)
    return None if value is None else columns.check_column(view, name, value)


class RowNamesLayer(Layer):
    name_by = Setting(
        AUTOMATIC,
        _check_name_by,
        "str or None: the column that names the rows, beside their stars and on hover. By default "
        "an index or a column of short, distinct words.",
        redact=column_if_allowed,
    )

    _row_names = Feed(
        row_names_data,
        "name_by",
        when=lambda panel: panel.get("name_by") is not None,
        rows_only=True,
        cost=CHEAP,
        privacy=Privacy(lambda scope, params: scope.allows(params["name_by"])),
    )
