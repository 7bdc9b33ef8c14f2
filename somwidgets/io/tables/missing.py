"""The words that a user declares to mean "no value"."""

import unicodedata
from collections.abc import Iterable
from numbers import Real
from typing import Any

import pandas as pd
from pandas.api import types

from somwidgets.io.tables.cells import DeclaredMissing
from somwidgets.io.tables.records import Record

Missing = str | float | Iterable[str | float] | None


def missing_words(missing: Any) -> frozenset[str]:
    """The argument ``missing`` as trimmed cells."""
    if missing is None:
        return frozenset()
    is_list = isinstance(missing, Iterable) and not isinstance(missing, str | bytes | dict)
    words = list(missing) if is_list else [missing]
    if not all(isinstance(word, str | Real) and not isinstance(word, bool) for word in words):
        raise ValueError(f"missing must be words or numbers, such as ['***'], not {missing!r}.")
    return frozenset(unicodedata.normalize("NFC", str(word)).strip() for word in words)


def with_declared(rows: list[Record], words: frozenset[str]) -> list[Record]:
    """Rows in which the search for a header sees these words as missing values."""
    if not words:
        return rows
    return [
        Record(line, [DeclaredMissing(cell) if cell in words else cell for cell in row])
        for line, row in rows
    ]


def without_missing(table: pd.DataFrame, words: frozenset[str]) -> pd.DataFrame:
    """Blank the words in columns that have their types. A number matches in any spelling."""
    if not words:
        return table
    numbers = pd.to_numeric(pd.Series(list(words), dtype=object), errors="coerce").dropna()
    for name, column in list(table.items()):
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels = [level for level in column.cat.categories if str(level) in words]
            table[name] = column.cat.remove_categories(levels)
        elif column.dtype.kind in "iuf":
            # In single precision, -99.9 is another number.
            wanted = numbers.astype(column.dtype) if column.dtype.kind == "f" else numbers
            table[name] = column.mask(column.isin(wanted))
        elif types.infer_dtype(column) == "string" and (found := column.isin(words)).any():
            table[name] = _numbers_if_all(column.mask(found))
    return table


def _numbers_if_all(column: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(column, errors="coerce")
    is_padded = column.str.match(r"0\d", na=False).any()
    return numbers if numbers.count() == column.count() and not is_padded else column
