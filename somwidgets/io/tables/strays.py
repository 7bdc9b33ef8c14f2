"""Columns of numbers, and the stray words among them."""

import numpy as np
import pandas as pd
from pandas.api import types

from somwidgets.io.tables.codes import PADDED

#: The key in ``DataFrame.attrs`` under which a reader notes, by column, a stray word and its line.
STRAY_LINES = "somwidgets.stray_lines"

#: The key under which a reader lists the columns that it kept as text for their leading zeros.
CODE_COLUMNS = "somwidgets.code_columns"

# Enough values to tell a column of words from a column of numbers.
_PROBE = 1000


def as_numbers(column: pd.Series) -> pd.Series:
    """The column itself if it is numeric, else parsed, with NaN for what is no number."""
    if _has_number_type(column):
        return column
    scalars = column.astype(object).map(lambda value: value if types.is_scalar(value) else "")
    return pd.to_numeric(scalars, errors="coerce")


def _has_number_type(column: pd.Series) -> bool:
    # pandas does not count Arrow's booleans as numeric, although it counts its own.
    return types.is_numeric_dtype(column.dtype) or column.dtype.kind == "b"


def holds_numbers(column: pd.Series) -> bool:
    """Whether a column is numeric, boolean, or text that is mostly numbers and not codes."""
    if _has_number_type(column):
        return True
    if isinstance(column.dtype, pd.CategoricalDtype):
        return False
    if not (types.is_object_dtype(column.dtype) or types.is_string_dtype(column.dtype)):
        return False
    present = column.dropna()
    probe = present.iloc[:: max(1, len(present) // _PROBE)]
    is_mostly_numbers = len(probe) > 0 and bool(as_numbers(probe).notna().mean() > 0.5)
    return is_mostly_numbers and not _is_code(column)


def _is_code(column: pd.Series) -> bool:
    """Only a reader declares codes: in a frame that the user made, "007" may well be seven."""
    names = column.attrs.get(CODE_COLUMNS, ())
    # A column that was renamed is still known by its zeros.
    return column.name in names or bool(
        names and column.astype(str).str.fullmatch(PADDED.pattern).any()
    )


def stray_text(column: pd.Series) -> np.ndarray:
    """The row numbers of a column's values that are neither numbers nor missing."""
    if _has_number_type(column):
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(as_numbers(column).isna().to_numpy() & column.notna().to_numpy())
