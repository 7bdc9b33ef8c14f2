"""Reading arrays and tables whose rows are pictures or curves, as ``row_shape`` says."""

from collections.abc import Callable
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from somwidgets.data.feature_choice import role_of
from somwidgets.data.frames import as_table, is_column_name, is_frame, numeric_columns
from somwidgets.data.inputs.arrays import numbered_features
from somwidgets.data.inputs.partitions import is_dask
from somwidgets.data.labels import label_columns
from somwidgets.data.matrices import as_array
from somwidgets.data.request import Request
from somwidgets.data.row_shape import RowShape, checked_shape
from somwidgets.data.samples import Description, Samples

Reader = Callable[[Any, Request], Description]


def read_shaped(data: Any, request: Request, read: Reader) -> Description:
    """``read`` reads plain rows. A feature that is left out leaves its cell blank."""
    known = request.expected_shape
    if request.row_shape is None:
        assert known is not None
        return _read_flat(data, known.shape, request, read).with_row_shape(known)
    shape = checked_shape(request.row_shape)
    if request.text is not None and request.features is None and is_frame(data):
        raise ValueError("The terms of texts make no picture. Leave out row_shape or text.")
    embedded = request.features if np.ndim(request.features) > 1 else None
    cells: list[str] | None = None
    if embedded is not None:
        request = replace(request, features=_flat(embedded, shape))
    elif is_frame(data):
        cells = _table_cells(as_table(data), prod(shape), request)
        if request.features is None and request.expected is None:
            request = replace(request, features=cells)
    described = _read_flat(data, shape, request, read)
    names = described.features.shown_names()
    if cells is None and len(names) == prod(shape):
        cells = names
    elif cells is None and request.features is not None and embedded is None:
        width = prod(np.shape(data)[1:])
        chosen = [f"x{number}" for number in numbered_features(request.features, width)]
        cells = [f"x{number}" for number in range(width)] if chosen == names else None
    if cells is None or len(cells) != prod(shape):
        raise _mismatch(shape, len(names))
    place_of = {name: place for place, name in enumerate(names)}
    places = np.array([place_of.get(name, -1) for name in cells])
    return described.with_row_shape(RowShape.of(shape).moved(places))


def _read_flat(
    data: Any, shape: tuple[int, ...] | None, request: Request, read: Reader
) -> Description:
    flat = data if shape is None else _flat(data, shape)
    described = read(flat, request)
    return replace(described, source=data) if isinstance(described, Samples) else described


def _flat(data: Any, shape: tuple[int, ...]) -> Any:
    """(rows, cells) from (rows, *shape). Anything else stays as it is."""
    if is_frame(data) or isinstance(data, dict) or np.ndim(data) <= 2:
        return data
    array = data if is_dask(data) else as_array(data)
    if [side for side in array.shape[1:] if side > 1] != [side for side in shape if side > 1]:
        raise ValueError(
            f"Each row must have the shape {shape}, but the data's shape is {array.shape}. Put "
            f"the rows first, or pass row_shape={array.shape[1:]}."
        )
    return array.reshape(array.shape[0], prod(shape))


def _table_cells(table: pd.DataFrame, size: int, request: Request) -> list[str]:
    """The columns that fill the picture. A pixel that never changes is one too."""
    given = request.expected_names if request.features is None else request.features
    named = [] if given is None else [given] if is_column_name(given) else list(given)
    named = [str(name) for name in named if str(name) not in request.category_names]
    if len(named) == size:
        return named
    roles = [request.labels, request.sample_weight, request.text]
    exclude = [str(name) for name in roles if is_column_name(name)] + request.category_names
    numbers = numeric_columns(table, exclude + label_columns(table, request.labels))
    if len(numbers) > size:
        numbers = [name for name in numbers if role_of(table, name) in (None, "constant", "empty")]
    if len(numbers) != size:
        raise _mismatch(checked_shape(request.row_shape), len(named or numbers))
    return numbers


def _mismatch(shape: tuple[int, ...], count: int) -> ValueError:
    return ValueError(
        f"row_shape={shape} needs {prod(shape):,} values in a row, but there are {count:,}. "
        "Correct it, or name the picture's columns with features=."
    )
