"""Rows for reading in the browser: all of them within a budget, or a few in full."""

from typing import Any, NotRequired, TypedDict

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.analysis.columns import other_columns
from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.state.wire import small_ints

#: The first display carries about this many bytes of columns; Python is asked for the rest.
BUDGET = 3_000_000
_SHORTEST_START, _LONGEST_START = 80, 240
_MOST_CARD_COLUMNS = 4


class NumberColumn(TypedDict):
    name: str
    values: np.ndarray


Column = columns.NamedCategories | NumberColumn


class Compared(TypedDict):
    """Names of columns."""

    numbers: list[str]
    categories: list[str]


class Table(TypedDict):
    columns: list[Column]
    #: The name of the column that holds the texts.
    text: str | None
    #: Whether every column is here, uncut.
    complete: NotRequired[bool]
    #: What the browser can explain a selection by. Null where Python has to.
    compared: NotRequired[Compared | None]
    #: In a report that lacks some of the features, a sentence that says so.
    lacking: NotRequired[str | None]
    #: The rows' numbers, where the table holds only some.
    rows: NotRequired[np.ndarray]


def column_data(name: str, column: pd.Series, characters: int | None = None) -> Column:
    """Exact numbers, or strings as codes and categories, cut to ``characters`` if given."""
    if columns.is_measurement(column):
        values = columns.numbers(column)
        largest = np.nanmax(np.abs(values), initial=0)
        if largest < 2**31 and (values == np.rint(values)).all():
            return {"name": name, "values": small_ints(values.astype(np.int64))}
        # Larger whole numbers are ids, which a float would round.
        if largest < 2**53 or column.dtype.kind == "f":
            kind = np.float32 if column.dtype == np.float32 else float
            return {"name": name, "values": values.astype(kind)}
    if characters is not None:
        column = column.map(lambda text: _start(str(text), characters), na_action="ignore")
    return {"name": name, **columns.categories(column)}


def _start(text: str, characters: int) -> str:
    # No more words than this can fit, and splitting the rest would take most of the time.
    start = " ".join(text[: 4 * characters].split(maxsplit=characters // 2 + 2))
    is_uncut = len(start) <= characters and len(text) <= 4 * characters
    return start if is_uncut else start[:characters].rstrip() + "…"


def _bytes_in(column: pd.Series) -> float:
    if columns.is_measurement(column):
        return 8.0 * len(column)
    probe = column.iloc[:: 1 + len(column) // 200].map(str, na_action="ignore").dropna()
    distinct = set(probe)
    if len(distinct) < len(probe) / 2:
        return 2.0 * len(column)
    return len(column) * (4 + sum(map(len, distinct)) / max(len(probe), 1))


def default_hover_columns(mapping: Mapping) -> list[str]:
    """The first few columns that are neither features nor the labels, and then the text."""
    known, text = columns.columns_of(mapping), mapping.samples.text
    label = mapping.samples.label_name if mapping.labels is not None else None
    features = () if mapping.samples.has_terms else set(mapping.feature_names)
    others = [name for name in known if name not in features and name not in (label, text)]
    affordable = [name for name in others if _bytes_in(known[name]) < BUDGET]
    return affordable[:_MOST_CARD_COLUMNS] + ([text] if text else [])


def table_data(mapping: Mapping, hover_columns: list[str], budget: float = BUDGET) -> Table:
    """The hover card's columns, cut short if need be, and as many others as the budget allows."""
    known, packed, complete = columns.columns_of(mapping), {}, True
    for name in [*hover_columns, *(name for name in known if name not in hover_columns)]:
        cost = _bytes_in(known[name])
        if cost <= budget:
            packed[name] = column_data(name, known[name])
            budget -= cost
            continue
        complete = False
        if name in hover_columns:
            characters = int(np.clip(budget / len(mapping), _SHORTEST_START, _LONGEST_START))
            packed[name] = column_data(name, known[name], characters)
    held = [packed[name] for name in known if name in packed]
    compared, lacking = compared_columns(mapping, held)
    return {
        "columns": held,
        "text": mapping.samples.text,
        "complete": complete,
        "compared": None if lacking else compared,
    }


def compared_columns(mapping: Mapping, held: list[Column]) -> tuple[Compared | None, int]:
    """Those of these that ``explain`` compares, and how many of the map's features are not."""
    samples, features = mapping.samples, mapping.features
    if samples.weights is not None:
        return None, len(features)
    others, names = other_columns(mapping), {column["name"] for column in held}
    numeric = {column["name"] for column in held if "values" in column}
    own = [] if sparse.issparse(samples.matrix) else features.column_names()
    numbers = [n for n in (*own, *others.numbers) if n in numeric and n not in others.categories]
    categories = [name for name in others.categories if name in names]
    lacking = len(features) - len({*numbers, *categories}.intersection(own))
    return {
        "numbers": numbers,
        "categories": categories,
    } if numbers or categories else None, lacking


def rows_data(mapping: Mapping, rows: Any, characters: int | None = None) -> Table:
    """Every column of some rows. Only the text is ever cut to ``characters``."""
    rows, text = np.asarray(rows, dtype=np.intp), mapping.samples.text
    known = columns.columns_of(mapping)
    return {
        "rows": rows,
        "text": text,
        "columns": [
            column_data(name, known.part(name, rows), characters if name == text else None)
            for name in known
        ],
    }


def matching_rows(mapping: Mapping, search: str) -> np.ndarray:
    """The rows in which every word of ``search`` occurs in some column of text."""
    known = columns.columns_of(mapping)
    texts = [known[name] for name in known if not known.is_measurement(name)]
    found = np.ones(len(mapping), dtype=bool)
    for word in search.lower().split():
        has_word = np.zeros(len(mapping), dtype=bool)
        for column in texts:
            has_word |= columns.rows_with_text(column, word)
        found &= has_word
    return np.flatnonzero(found)
