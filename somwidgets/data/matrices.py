"""Arrays and sparse matrices as checked matrices of real numbers, in which NaN is missing."""

import mmap
import numbers
from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.data.fields.cells import MOST_COPIED
from somwidgets.parallel import blocks

_BLOCK_VALUES = 1 << 18
#: Programs mark missing values with 1e20, 9.97e36 or -3.4e38. Such fill values are always wild.
LEAST_FILL = 1e19
# Squares of larger values overflow.
_LARGEST = 1e150


def check_rows(count: int) -> None:
    if count == 0:
        raise ValueError("The data has no rows. Pass at least one.")


def check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) == 4:
        raise ValueError(
            f"Data must be (rows, features) or an image (height, width, bands), but its shape is "
            f"{shape}. If each row is a colour picture, pass row_shape={shape[1:]}."
        )
    if len(shape) != 2:
        raise ValueError(
            f"Data must be (rows, features) or an image (height, width, bands), but its shape is "
            f"{shape}. Reshape your data: reshape(-1, 1) for one feature, reshape(1, -1) for one "
            "row."
        )
    check_rows(shape[0])
    if shape[1] == 0:
        raise ValueError(
            f"The data has 0 feature(s) (shape={shape}) while a minimum of 1 is required. "
            "Pass at least one numeric column."
        )


def _refuse_complex(dtype: np.dtype) -> None:
    if dtype.kind == "c":
        raise ValueError("Complex data not supported. Pass the real and imaginary parts apart.")


def as_csr(data: Any) -> sparse.csr_array:
    _refuse_complex(data.dtype)
    check_shape(data.shape)
    matrix = sparse.csr_array(data)
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix


def as_array(data: Any) -> np.ndarray:
    if isinstance(data, np.ma.MaskedArray):
        return np.ma.filled(data.astype(np.result_type(data.dtype, np.float32)), np.nan)
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise ValueError(
            "The rows differ in length. Give each the same number of values, with NaN for a "
            "missing one."
        ) from error
    _refuse_complex(array.dtype)
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind not in "OUS":
        raise ValueError(f"Data must be numbers, not {array.dtype}. Convert it first.")
    values = np.where(pd.isna(array), np.nan, array.astype(object))
    try:
        return values.astype(float)
    except ValueError:
        place = next(place for place in np.ndindex(values.shape) if not _is_number(values[place]))
    where = ", ".join(f"{axis} {at}" for axis, at in zip(("row", "column"), place, strict=False))
    raise ValueError(
        f"The data holds the text {str(values[place])[:40]!r} in {where}. Replace it with a "
        "number, or with NaN if it is missing. For a list of texts, use explore()."
    )


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except ValueError:
        return False
    return True


def blank_out(matrix: Any, mask: Any, nodata: float | None, shape: tuple[int, ...]) -> Any:
    """The matrix with NaN for ``nodata``, and in the rows that a mask of ``shape`` leaves out.

    One that is large and not in memory stays where it is, and is blanked as it is read.
    """
    if mask is None and nodata is None:
        return matrix
    if sparse.issparse(matrix):
        raise ValueError("mask and nodata need dense data. Select the sparse rows yourself.")
    if nodata is not None and not isinstance(nodata, numbers.Real):
        raise ValueError(f"nodata must be one number, such as -9999, not {nodata!r}.")
    blanked = BlankedMatrix(matrix, None if mask is None else kept_rows(mask, shape), nodata)
    return blanked if prod(matrix.shape) > MOST_COPIED and not _is_held(matrix) else blanked[:]


def kept_rows(mask: Any, shape: tuple[int, ...]) -> np.ndarray:
    """(rows,): the argument ``mask``, checked."""
    keep = np.asarray(mask)
    if keep.shape != tuple(shape) or not (keep.dtype == bool or np.isin(keep, (0, 1)).all()):
        raise ValueError(
            f"mask must be True (use) or False (leave out) in the shape {tuple(shape)}, but "
            f"it is {keep.dtype} in the shape {keep.shape}."
        )
    return keep.astype(bool).ravel()


def _is_held(matrix: Any) -> bool:
    """Whether it is an array in memory, and not a view of a file or gathered on demand."""
    if not isinstance(matrix, np.ndarray):
        return False
    while isinstance(matrix, np.ndarray):
        matrix = matrix.base
    return not isinstance(matrix, mmap.mmap)


class BlankedMatrix:
    """Reads like an array (rows, features), with NaN put into the part that is asked for."""

    ndim = 2

    def __init__(self, matrix: Any, keep: np.ndarray | None, nodata: float | None) -> None:
        self._matrix, self._keep, self._nodata = matrix, keep, nodata
        self.shape = matrix.shape
        self.dtype = np.result_type(matrix.dtype, np.float32)

    def __len__(self) -> int:
        return int(self.shape[0])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)

    def astype(self, dtype: Any) -> np.ndarray:
        return np.asarray(self, dtype)

    def __getitem__(self, key: Any) -> Any:
        stored = self._matrix[key]
        values = np.array(stored, self.dtype)
        if self._nodata is not None:
            # A Python float is compared in the data's own precision, in which it was stored.
            values[stored == float(self._nodata)] = np.nan
        if self._keep is not None:
            is_left_out = ~self._keep[key[0] if isinstance(key, tuple) else key]
            values[is_left_out.reshape(values.shape[: min(is_left_out.ndim, 1)])] = np.nan
        return values[()]


def value_blocks(matrix: Any, least_rows: int = 1) -> list[slice]:
    """Slices of rows that are cheap to hold as float64."""
    rows, features = matrix.shape
    return blocks(
        rows, rows if sparse.issparse(matrix) else max(_BLOCK_VALUES // features, least_rows)
    )


def check_finite(matrix: Any, names: Sequence[str] | None = None, first_row: int = 0) -> None:
    """Refuse infinity, naming its place. NaN is a missing value, but not in sparse data."""
    if matrix.dtype.kind != "f":
        return
    largest = min(_LARGEST, float(np.finfo(matrix.dtype).max))
    for part in value_blocks(matrix):
        if sparse.issparse(matrix):
            cells = matrix.tocoo()
            bad = np.flatnonzero(~(np.abs(cells.data) <= largest))[:1]
            rows, columns = cells.row[bad], cells.col[bad]
        else:
            block = matrix[part]
            if -largest <= block.min() and block.max() <= largest:
                continue
            rows, columns = np.nonzero(np.abs(block) > largest)
        if rows.size:
            row, column = part.start + int(rows[0]), int(columns[0])
            value, name = matrix[row, column], repr(names[column]) if names else column
            if np.isnan(value):
                raise ValueError(
                    f"Sparse data holds NaN in row {first_row + row}, column {name}. Missing "
                    "values need a dense array: pass one, or fill them in."
                )
            what = "infinity" if np.isinf(value) else f"{value:g}, too large to square,"
            raise ValueError(
                f"The data holds {what} in row {first_row + row}, column {name}. Replace it with "
                "a smaller number, or with NaN if it is missing."
            )
