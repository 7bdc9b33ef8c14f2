"""Writing values into the gaps of the caller's data."""

from typing import Any, cast

import numpy as np
import pandas as pd

from somwidgets.data.fields.dimensions import is_xarray
from somwidgets.data.fields.results import with_values
from somwidgets.data.frames import column_values, is_arrow_table
from somwidgets.data.samples import Samples


def with_gaps_filled(
    samples: Samples, rows: np.ndarray, values: np.ndarray, nodata: float | None
) -> Any:
    """A copy of the caller's data. ``values`` has a row of the matrix for each of ``rows``."""
    source, table = samples.source, samples.table
    if table is None or is_xarray(source):
        filled = np.array(samples.matrix, dtype=np.result_type(samples.matrix.dtype, np.float32))
        filled[rows] = np.where(np.isnan(filled[rows]), values, filled[rows])
        if is_xarray(source):
            return with_values(samples, filled)
        filled = filled.reshape(np.shape(source))
        return filled.tolist() if isinstance(source, list) else filled
    changed = {}
    for name, fill in samples.features.decoded(values, pooled=False).items():
        column = table[name]
        is_gap = column.isna() if nodata is None else column.isna() | column.isin([nodata])
        gaps = is_gap.to_numpy()[rows] & fill.notna().to_numpy()
        if gaps.any():
            changed[str(name)] = _filled(column, rows[gaps], fill[gaps])
    if isinstance(source, pd.DataFrame):
        result = source.copy()
        for name, column in changed.items():
            result.isetitem(table.columns.get_loc(name), column.array)
        return result
    return _in_arrow(source, changed) if is_arrow_table(source) else _in_polars(source, changed)


def _filled(column: pd.Series, rows: np.ndarray, fill: pd.Series) -> pd.Series:
    """The column keeps its type, so whole numbers and flags are rounded."""
    column, values = column.copy(), cast(Any, fill.to_numpy())
    is_level = isinstance(fill.dtype, pd.CategoricalDtype)
    if is_level and isinstance(column.dtype, pd.CategoricalDtype):
        # A map keeps a level such as an interval or a date as its text.
        own = {str(level): level for level in column.cat.categories}
        values = [own.get(str(level), level) for level in values]
        column = column.cat.add_categories([*set(values) - set(column.cat.categories)])
    elif is_level:
        # A column with no value at all has the type of numbers.
        column = column.astype(object) if column.isna().all() else column
    elif column.dtype.kind == "b" or pd.api.types.infer_dtype(column) == "boolean":
        values = values >= 0.5
    elif column.dtype.kind in "iu":
        values = np.rint(values).astype(np.int64)
    elif column.dtype.kind != "f":
        column = pd.Series(column_values(column), index=column.index)
    column.iloc[rows] = pd.array(values, dtype=column.dtype)
    return column


def _as_list(column: pd.Series) -> list[Any]:
    return column.astype(object).where(column.notna(), None).tolist()


def _in_polars(frame: Any, changed: dict[str, pd.Series]) -> Any:
    import polars as pl

    def series(name: str, column: pd.Series) -> Any:
        kind, values = frame.schema[name], pl.Series(name, _as_list(column), strict=False)
        if isinstance(kind, pl.Enum):
            kind = pl.Enum(list(dict.fromkeys([*kind.categories, *values.drop_nulls().unique()])))
        return (
            values
            if kind == pl.Null
            else (values.round() if kind.is_integer() else values).cast(kind)
        )

    return frame.with_columns([series(name, column) for name, column in changed.items()])


def _in_arrow(table: Any, changed: dict[str, pd.Series]) -> Any:
    import pyarrow as pa

    for name, column in changed.items():
        place = table.schema.get_field_index(name)
        kind = table.schema.field(place).type
        values = pa.array(_as_list(column.round() if pa.types.is_integer(kind) else column))
        table = table.set_column(
            place, name, values if pa.types.is_null(kind) else values.cast(kind)
        )
    return table
