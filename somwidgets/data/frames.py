"""Finding the numbers in a pandas or Polars frame."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from somwidgets.checks import suggest
from somwidgets.io.tables.strays import as_numbers, holds_numbers, stray_text


def is_frame(data: Any) -> bool:
    return isinstance(data, pd.DataFrame) or (
        type(data).__module__.startswith("polars") and hasattr(data, "get_columns")
    )


def is_column_name(value: Any) -> bool:
    return isinstance(value, str | int | np.integer)


def check_columns(table: pd.DataFrame, names: list[str], argument: str) -> None:
    for name in names:
        if name not in table.columns:
            raise ValueError(
                f"The table has no column {name!r} for {argument}. {suggest(name, table.columns)}"
            )


def as_table(frame: Any) -> pd.DataFrame:
    """A pandas frame with distinct string names, sharing the caller's data where it can."""
    if not isinstance(frame, pd.DataFrame):
        return pd.DataFrame({column.name: _from_polars(column) for column in frame.get_columns()})
    names = pd.Index([str(name) for name in frame.columns], dtype=object)
    if names.has_duplicates:
        raise ValueError(
            f"Several columns are named {names[names.duplicated()][0]!r}. Rename or drop them."
        )
    table = frame.copy(deep=False)
    table.columns = names
    return table


def _from_polars(column: Any) -> Any:
    # Polars' own conversion needs pyarrow, which we do not require.
    kind = str(column.dtype)
    if kind == "Boolean":
        return pd.array(column.to_list(), dtype="boolean")
    if kind.startswith(("Categorical", "Enum")):
        return pd.Categorical(column.to_list())
    if column.dtype.is_nested():
        return pd.Series(column.to_list(), dtype=object)
    return column.to_numpy()


def numeric_columns(table: pd.DataFrame, exclude: Sequence[str] = ()) -> list[str]:
    names = [name for name in table.columns if name not in exclude and holds_numbers(table[name])]
    if not names:
        raise ValueError(
            "The table has no numeric column to use as a feature. Convert one to numbers, or for "
            "texts use explore(table, text=...)."
        )
    return names


def column_values(column: pd.Series) -> np.ndarray:
    """A column as floats, with NaN where a value is missing."""
    if types.is_complex_dtype(column.dtype) or column.dtype.kind in "mM":
        raise ValueError(
            f"Column {column.name!r} holds {column.dtype}, not real numbers. Convert it first."
        )
    stray = stray_text(column)
    if stray.size:
        raise ValueError(
            f"Column {column.name!r} holds the text {str(column.iloc[stray[0]])[:40]!r} in row "
            f"{stray[0]}. Replace it with a number, or with NaN if it is missing, or drop the "
            "column."
        )
    return as_numbers(column).to_numpy(dtype=float, na_value=np.nan)


def feature_matrix(table: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    for name in names:
        if name not in table.columns:
            raise ValueError(
                f"The table has no column {name!r}, which is one of the map's features. "
                + suggest(name, table.columns)
            )
    chosen = table if list(names) == list(table.columns) else table[list(names)]
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in chosen.dtypes):
        return chosen.to_numpy()
    return np.column_stack([column_values(chosen[name]) for name in names])
