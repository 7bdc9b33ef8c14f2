"""A mapping's columns, and their form in the browser."""

from collections import abc
from typing import Any, TypedDict

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse

from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.core.summaries import counted_rows
from somwidgets.data.matrices import BlankedMatrix
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.wire import small_ints

_MOST_ARRAY_COLUMNS = 500
# Whole numbers with no more values than this are classes rather than measurements.
_MOST_CODES = 12
_MOST_NUMERIC_LABELS = 50


class Categories(TypedDict):
    #: Each row's place among the categories, or -1.
    codes: np.ndarray
    categories: list[str]


class NamedCategories(Categories):
    name: str


class Scaled(TypedDict):
    """Values as shares of the range from ``low`` to ``high``; NaN where there is none."""

    shares: np.ndarray
    low: float
    high: float


class NamedScaled(Scaled):
    name: str


class Columns(abc.Mapping[str, pd.Series]):
    """Columns by name. One that is given as a number is read from the matrix on each use."""

    def __init__(self, columns: dict[str, pd.Series | int], matrix: Any) -> None:
        self._columns, self._matrix = columns, matrix

    def __getitem__(self, name: str) -> pd.Series:
        column = self._columns[name]
        return self.part(name, slice(None)) if isinstance(column, int) else column

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> abc.Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def part(self, name: str, rows: np.ndarray | slice) -> pd.Series:
        """Some rows of a column, without reading the others."""
        column = self._columns[name]
        if isinstance(column, int):
            return pd.Series(self._matrix[rows, column], copy=False)
        return column.iloc[rows]

    def is_measurement(self, name: str) -> bool:
        column = self._columns[name]
        return isinstance(column, int) or is_measurement(column)


def columns_of(mapping: Mapping) -> Columns:
    """Everything known of the rows, by name: the labels, a named index, the other columns."""
    return cached(mapping, _columns_of)


def _columns_of(mapping: Mapping) -> Columns:
    samples = mapping.samples
    columns: dict[str, Any] = {}
    table = samples.table
    if table is not None:
        if not types.is_integer_dtype(table.index.dtype) or table.index.name is not None:
            columns[str(table.index.name or "index")] = pd.Series(table.index.to_flat_index())
        columns |= {name: table[name] for name in table.columns}
    is_plain = not sparse.issparse(samples.matrix) and not mapping.features.encoding.categories
    if is_plain and samples.matrix.shape[1] <= _MOST_ARRAY_COLUMNS:
        # Its columns are no views, so keeping them would copy a whole file into memory.
        is_blanked = isinstance(samples.matrix, BlankedMatrix)
        for number, name in enumerate(mapping.feature_names):
            if name not in columns and (table is None or samples.text is None):
                columns[name] = (
                    number if is_blanked else pd.Series(samples.matrix[:, number], copy=False)
                )
    if mapping.labels is not None:
        given = pd.Series(mapping.labels)
        own = Columns(columns, samples.matrix).get(samples.label_name)
        columns.pop(samples.label_name, None)
        # The table's own column knows the order of its categories.
        same = own is not None and pd.Series(np.array(own)).equals(given)
        kept = {} if own is None or same else {f"{mapping.samples.label_name} (column)": own}
        columns = {mapping.samples.label_name: own if same else given} | kept | columns
    return Columns(columns, samples.matrix)


def check_column(view: Any, name: str, value: Any) -> str:
    columns = columns_of(view.mapping)
    if not isinstance(value, str | int) or str(value) not in columns:
        raise ValueError(f"There is no column {value!r} for {name}. {suggest(value, columns)}")
    return str(value)


def is_measurement(column: pd.Series) -> bool:
    return types.is_numeric_dtype(column.dtype) and column.dtype.kind not in "bc"


def numbers(column: pd.Series) -> np.ndarray:
    return column.to_numpy(dtype=float, na_value=np.nan)


def rows_with_text(column: pd.Series, text: str) -> np.ndarray:
    """(rows,): where the column holds this text, in any letter case."""
    if not isinstance(column.dtype, pd.StringDtype):
        # Bytes need not be text, so they are not decoded.
        column = column.astype(object).map(str, na_action="ignore").astype("string")
    return column.str.contains(text, case=False, regex=False, na=False).to_numpy(bool)


def categories(column: pd.Series) -> Categories:
    """Codes, with -1 for a missing value, and the names that they stand for, in order."""
    try:
        codes, values = pd.factorize(column, sort=True)
    except TypeError:  # lists, or values of mixed types
        codes, values = pd.factorize(column.map(str, na_action="ignore"), sort=True)
    if isinstance(values, pd.DatetimeIndex):
        values = values.astype(str)
    names = [str(int(v) if isinstance(v, float) and v.is_integer() else v) for v in values.tolist()]
    return {"codes": small_ints(codes), "categories": names}


def classes(mapping: Mapping) -> Categories | None:
    """The labels as categories; None where there are none, or they are measurements."""
    return None if mapping.labels is None else cached(mapping, _classes)


def _classes(mapping: Mapping) -> Categories | None:
    labels = columns_of(mapping)[mapping.samples.label_name]
    if is_measurement(labels) and not _are_codes(labels, _MOST_NUMERIC_LABELS):
        return None
    return categories(labels)


def _are_codes(column: pd.Series, most: int) -> bool:
    distinct = numbers(pd.Series(column.dropna().unique()))
    return len(distinct) <= most and bool((distinct == np.rint(distinct)).all())


def has_few_codes(column: pd.Series) -> bool:
    """Whether a column of numbers holds classes rather than measurements."""
    # The first rows nearly always settle it.
    return _are_codes(column.head(1000), _MOST_CODES) and _are_codes(column, _MOST_CODES)


def encoded(mapping: Mapping, name: str) -> NamedCategories | NamedScaled:
    """A column to colour by: categories, or float32 ``values`` with their range."""
    column = columns_of(mapping)[name]
    if name == mapping.samples.label_name and (known := classes(mapping)) is not None:
        return {"name": name, **known}
    if not is_measurement(column) or has_few_codes(column):
        return {"name": name, **categories(column)}
    return {"name": name, **scaled(numbers(column))}


def scaled(values: np.ndarray) -> Scaled:
    """Values as shares of their range, which float32 holds however far from 0 they lie."""
    present = values[np.isfinite(values)]
    low, high = (float(present.min()), float(present.max())) if present.size else (0.0, 0.0)
    shares = np.where(np.isfinite(values), (values - low) / (high - low or 1), np.nan)
    return {"shares": shares.astype(np.float32), "low": low, "high": high}


def class_counts(mapping: Mapping) -> sparse.csr_array | None:
    """(units, classes): the rows of each class on each unit."""
    known = classes(mapping)
    return None if known is None else counts_by_unit(mapping, known)


def counts_by_unit(mapping: Mapping, known: Categories) -> sparse.csr_array:
    used = mapping.mapped & (known["codes"] >= 0)
    shape = (mapping.som.grid_.n_units, max(len(known["categories"]), 1))
    places = (mapping.bmu[used], known["codes"][used].astype(np.intp))
    return sparse.csr_array((np.ones(used.sum(), dtype=np.int64), places), shape)


def commonest_by_unit(mapping: Mapping, known: Categories) -> np.ndarray:
    """(units,): the category with most weight on each unit, or -1."""
    used, weights = counted_rows(mapping, known["codes"] >= 0)
    shape = (mapping.som.grid_.n_units, max(len(known["categories"]), 1))
    places = (mapping.bmu[used], known["codes"][used].astype(np.intp))
    weights = np.ones(used.sum()) if weights is None else weights
    return commonest(sparse.csr_array((weights, places), shape))


def commonest(counts: sparse.csr_array) -> np.ndarray:
    """Each row's largest column, the lowest on a tie; -1 for an empty row."""
    return np.where(counts.sum(axis=1) > 0, np.ravel(counts.argmax(axis=1)), -1)
