"""How much each row counts."""

from typing import Any

import numpy as np
import pandas as pd

from somwidgets.data.frames import check_columns, column_values, is_column_name

# Whole numbers are exact in floats up to about here.
_MOST_ROWS = 1e15


def read_weights(weights: Any, table: pd.DataFrame | None, shape: tuple[int, ...]) -> np.ndarray:
    """(rows,): from a column's name, or one number a row. ``shape`` is how the rows lie."""
    if is_column_name(weights):
        if table is None:
            raise ValueError(
                f"sample_weight={weights!r} names a column, but the data is not a table. "
                "Pass one weight for each row."
            )
        check_columns(table, [str(weights)], "sample_weight")
        weights = table[str(weights)]
    try:
        is_column = isinstance(weights, pd.Series)
        values = np.array(column_values(weights) if is_column else np.asarray(weights), dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"sample_weight must be numbers. {error}") from None
    if values.shape not in (shape, (int(np.prod(shape)),)):
        raise ValueError(
            f"sample_weight has the shape {values.shape}, but the rows have {shape}. "
            "Pass one weight for each row."
        )
    values = values.ravel()
    for row in np.flatnonzero(~(np.isfinite(values) & (values >= 0)))[:1]:
        raise ValueError(
            f"sample_weight is {values[row]} in row {row}. Each weight must be a finite number of "
            "0 or more; 0 leaves a row out."
        )
    if not values.any():
        raise ValueError("Every sample weight is zero. Give at least one row a weight.")
    return values


def are_counts(weights: np.ndarray) -> bool:
    return bool((weights == np.rint(weights)).all() and weights.sum() < _MOST_ROWS)


def as_repeats(weights: np.ndarray) -> np.ndarray:
    """How many rows each stands for. Of weights that are not whole numbers only ratios count."""
    return weights if are_counts(weights) else weights / weights[weights > 0].mean()
