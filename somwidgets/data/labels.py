"""The rows' classes: a column's name, or one value a row."""

import math
from typing import Any

import numpy as np
import pandas as pd

from somwidgets.checks import suggest
from somwidgets.data.frames import check_columns, is_column_name
from somwidgets.data.inputs.partitions import is_dask

DEFAULT_NAME = "label"


def read_labels(
    labels: Any, table: pd.DataFrame | None, shape: tuple[int, ...]
) -> tuple[np.ndarray, str]:
    """A copy of each row's label, and what they are called. ``shape`` is how the rows lie."""
    if is_column_name(labels):
        if table is None:
            raise ValueError(
                f"labels={labels!r} names a column, but the data is not a table. "
                "Pass one label for each row."
            )
        if str(labels) not in table.columns:
            raise ValueError(
                f"The table has no column {labels!r} to use as labels. "
                + suggest(labels, table.columns)
            )
        labels = table[str(labels)]
    name = getattr(labels, "name", None)
    values = label_values(labels, shape).copy()
    return values, str(name) if name else DEFAULT_NAME


def label_values(labels: Any, shape: tuple[int, ...]) -> np.ndarray:
    """(rows,): the labels, not copied where they are an array."""
    # Going through pandas keeps None and NaN among strings from turning into words.
    is_flat_list = isinstance(labels, list | tuple) and np.ndim(labels[:1]) == 1
    values = np.asarray(pd.Series(labels) if is_flat_list else labels)
    n_rows = math.prod(shape)
    if values.shape in (shape, (n_rows, 1)):
        values = values.ravel()
    if values.shape != (n_rows,):
        given = f"{len(values):,} labels" if values.ndim == 1 else f"labels of shape {values.shape}"
        raise ValueError(f"There are {given} for {n_rows:,} rows. Pass one for each row.")
    return values


def label_columns(table: pd.DataFrame, labels: Any) -> list[str]:
    """The columns that the labels name or were taken from, which must not be trained on."""
    if labels is None:
        return []
    if is_column_name(labels):
        check_columns(table, [str(labels)], "labels")
        return [str(labels)]
    if is_dask(labels) or np.size(labels) != len(table):
        return [str(labels.name)] if hasattr(labels, "name") else []
    values = pd.Series(label_values(labels, (len(table),)))
    return [name for name in table.columns if values.equals(pd.Series(np.asarray(table[name])))]
