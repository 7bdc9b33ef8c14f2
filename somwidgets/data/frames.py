"""Finding the numbers in a pandas, Polars or Arrow table."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from somwidgets.checks import suggest
from somwidgets.io.tables.strays import as_numbers, holds_numbers, stray_text


def is_arrow_table(data: Any) -> bool:
    return type(data).__module__.startswith("pyarrow") and hasattr(data, "column_names")


def is_frame(data: Any) -> bool:
    is_polars = type(data).__module__.startswith("polars") and hasattr(data, "get_columns")
    return isinstance(data, pd.DataFrame) or is_polars or is_arrow_table(data)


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
    if is_arrow_table(frame):
        frame = frame.to_pandas(ignore_metadata=True)
    if not isinstance(frame, pd.DataFrame):
        return pd.DataFrame({column.name: _from_polars(column) for column in frame.get_columns()})
    names = pd.Index([str(name) for name in frame.columns], dtype=object)
    if names.has_duplicates:
        raise ValueError(
            f"Several columns are named {names[names.duplicated()][0]!r}. Rename or drop them."
        )
    table = frame.copy(deep=False)
    table.columns = names
    for place, dtype in enumerate(frame.dtypes):
        # pandas can neither compare nor count Arrow's lists and records.
        if getattr(getattr(dtype, "pyarrow_dtype", None), "num_fields", 0):
            table.isetitem(place, pd.Series(table.iloc[:, place].tolist(), dtype=object).array)
    return table


def _from_polars(column: Any) -> Any:
    # Polars' own conversion needs pyarrow, which we do not require.
    kind = str(column.dtype)
    if kind == "Boolean":
        return pd.array(column.to_list(), dtype="boolean")
    if kind.startswith("Enum"):
        return pd.Categorical(column.to_list(), column.dtype.categories.to_list(), ordered=True)
    if kind.startswith("Categorical"):
        return pd.Categorical(column.to_list())
    if kind in ("Int128", "UInt128"):
        # NumPy has no such type. Those that a smaller one cannot hold are ids, and stay exact.
        values = column.to_list()
        fits = all(value is None or abs(value) < 2**63 for value in values)
        return pd.array(values, "Int64") if fits else pd.Series(values, dtype=object)
    if zone := getattr(column.dtype, "time_zone", None):
        return pd.Series(column.to_numpy()).dt.tz_localize("UTC").dt.tz_convert(zone)
    if column.dtype.is_nested():
        return pd.Series(column.to_list(), dtype=object)
    return column.to_numpy()


def numeric_columns(table: pd.DataFrame, exclude: Sequence[str] = ()) -> list[str]:
    return [name for name in table.columns if name not in exclude and holds_numbers(table[name])]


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


def check_features(table: pd.DataFrame, names: Sequence[str]) -> None:
    for name in names:
        if name not in table.columns:
            raise ValueError(
                f"The table has no column {name!r}, which is one of the map's features. "
                + suggest(name, table.columns)
            )


def feature_matrix(table: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    if not names:
        return np.empty((len(table), 0), dtype=np.float32)
    chosen = table if list(names) == list(table.columns) else table[list(names)]
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in chosen.dtypes):
        return chosen.to_numpy()
    return np.column_stack([column_values(chosen[name]) for name in names])
