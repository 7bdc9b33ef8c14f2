"""Whatever the caller passed as data, as one matrix of numbers and a table of the rest."""

import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.core.frames import as_table, feature_matrix, is_frame, numeric_columns


@dataclass(frozen=True)
class Samples:
    """Rows of data. NaN is a missing value."""

    #: (rows, features): an array of any real type, perhaps memory-mapped, or a CSR array.
    matrix: Any
    #: What the caller passed, so that rows can be given back in the same type.
    source: Any
    names: tuple[str, ...] | None = None
    #: Every column of a frame, features included, under names that are strings.
    table: pd.DataFrame | None = None
    #: (height, width) where the rows are an image's pixels, row by row.
    image_shape: tuple[int, int] | None = None
    #: The column of ``table`` that holds each row's text.
    text: str | None = None
    #: Whether the features are the weights of terms in the texts.
    has_terms: bool = False

    def __len__(self) -> int:
        return int(self.matrix.shape[0])

    def take(self, rows: np.ndarray) -> Any:
        """Those rows, in the type that the caller passed; an image gives their spectra."""
        source = self.source
        if isinstance(source, pd.DataFrame | pd.Series):
            return source.iloc[rows]
        if isinstance(source, list | tuple) and not self.image_shape:
            return type(source)(source[row] for row in rows)
        if sparse.issparse(source):
            return source.tocsr()[rows].asformat(source.format)
        if self.image_shape:
            return np.asanyarray(source)[np.unravel_index(rows, self.image_shape)]
        return source[rows] if hasattr(source, "__getitem__") else self.matrix[rows]


def as_samples(
    data: Any,
    *,
    features: Sequence[str] | None = None,
    exclude: Sequence[str] = (),
    mask: Any = None,
    nodata: float | None = None,
) -> Samples:
    """Read ``data`` without copying it where possible.

    Of a frame it takes the named ``features``, or else every numeric column not in ``exclude``.
    """
    if isinstance(data, Samples):
        return data
    if isinstance(data, str | os.PathLike):
        raise ValueError(f"Data must be numbers, not a path. Pass read_data({str(data)!r}).")
    names = table = image_shape = None
    if is_frame(data):
        table = as_table(data)
        _check_rows(len(table))
        names = tuple(numeric_columns(table, exclude) if features is None else features)
        matrix = feature_matrix(table, names)
    elif sparse.issparse(data):
        matrix = _as_csr(data)
    else:
        matrix = _as_array(data)
        if matrix.ndim == 3:
            height, width, bands = matrix.shape
            matrix, image_shape = matrix.reshape(height * width, bands), (height, width)
    check_shape(matrix.shape)
    if mask is not None or nodata is not None:
        matrix = _blank_out(matrix, mask, nodata, image_shape or matrix.shape[:1])
    return Samples(matrix, data, names, table, image_shape)


def _check_rows(count: int) -> None:
    if count == 0:
        raise ValueError("The data has no rows. Pass at least one.")


def check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise ValueError(
            f"Data must be (rows, features) or an image (height, width, bands), but its shape is "
            f"{shape}. Reshape your data: reshape(-1, 1) for one feature, reshape(1, -1) for one "
            "row."
        )
    _check_rows(shape[0])
    if shape[1] == 0:
        raise ValueError(
            f"The data has 0 feature(s) (shape={shape}) while a minimum of 1 is required. "
            "Pass at least one numeric column."
        )


def _refuse_complex(dtype: np.dtype) -> None:
    if dtype.kind == "c":
        raise ValueError("Complex data not supported. Pass the real and imaginary parts apart.")


def _as_csr(data: Any) -> sparse.csr_array:
    _refuse_complex(data.dtype)
    check_shape(data.shape)
    matrix = sparse.csr_array(data)
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix


def _as_array(data: Any) -> np.ndarray:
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


def _blank_out(matrix: Any, mask: Any, nodata: float | None, shape: tuple[int, ...]) -> np.ndarray:
    if sparse.issparse(matrix):
        raise ValueError("mask and nodata need dense data. Select the sparse rows yourself.")
    blanked = matrix.astype(np.result_type(matrix.dtype, np.float32))
    if nodata is not None:
        if not isinstance(nodata, numbers.Real):
            raise ValueError(f"nodata must be one number, such as -9999, not {nodata!r}.")
        # A Python float is compared in the data's own precision, in which it was stored.
        blanked[matrix == float(nodata)] = np.nan
    if mask is not None:
        keep = np.asarray(mask)
        if keep.shape != tuple(shape) or not np.isin(keep, (0, 1)).all():
            raise ValueError(
                f"mask must be True (use) or False (leave out) in the shape {tuple(shape)}, but "
                f"it is {keep.dtype} in the shape {keep.shape}."
            )
        blanked[~keep.astype(bool).ravel()] = np.nan
    return blanked
