"""The part of a .som file that says how a row is laid out: its pictures, and its field."""

from collections.abc import Callable
from math import isfinite, prod
from typing import Any, get_args

import numpy as np

from somwidgets.data.features import Encoding
from somwidgets.data.fields.field import Coordinate, Field, Variable
from somwidgets.data.row_shape import Picture, PictureKind, RowShape, checked_shape
from somwidgets.limits import MAX_DENSE_VALUES

Member = Callable[[str], np.ndarray]

_PICTURE_KEYS = ("kind", "name", "units", "cell_aspect", "is_north_up")


def stored_layout(encoding: Encoding) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Keys of the document, and arrays. A map of a plain table has none."""
    document: dict[str, Any] = {}
    arrays = {}
    if row_shape := encoding.row_shape:
        pictures = [_without(one, "columns") for one in row_shape.pictures]
        document["row_shape"] = {"shape": row_shape.shape, "pictures": pictures}
        for number, picture in enumerate(row_shape.pictures):
            arrays[f"picture_{number}"] = picture.columns.astype(np.int32)
    if field := encoding.field:
        document["field"] = {
            "variables": [_without(one, "cells") for one in field.variables],
            "sample_dims": field.sample_dims,
            "coords": [{"name": n, **_without(one, "values")} for n, one in field.coords.items()],
            "grid_mapping": field.grid_mapping,
        }
        arrays |= {
            f"cells_{n}": one.cells.astype(np.int64) for n, one in enumerate(field.variables)
        }
        arrays |= {f"coord_{n}": one.values for n, one in enumerate(field.coords.values())}
    return document, arrays


def _without(record: Any, array: str) -> dict[str, Any]:
    return {name: value for name, value in vars(record).items() if name != array}


def read_row_shape(stored: Any, member: Member, width: int) -> RowShape | None:
    if stored is None:
        return None
    pictures = tuple(
        Picture(columns=member(f"picture_{n}"), **{key: one[key] for key in _PICTURE_KEYS})
        for n, one in enumerate(stored["pictures"])
    )
    if not pictures or not all(_is_picture(one, width) for one in pictures):
        raise ValueError("wrong pictures")
    return RowShape(pictures, None if stored["shape"] is None else checked_shape(stored["shape"]))


def _is_picture(picture: Picture, width: int) -> bool:
    columns = picture.columns
    return (
        picture.kind in get_args(PictureKind)
        and _are_words([picture.name, picture.units])
        and isfinite(picture.cell_aspect)
        and picture.cell_aspect > 0
        and columns.ndim == {"curve": 1, "color": 3}.get(picture.kind, 2)
        and columns.shape[2:] in ((), (3,))
        and columns.dtype.kind == "i"
        and -1 <= columns.min() <= columns.max() < width
    )


def read_field(stored: Any, member: Member, width: int) -> Field | None:
    if stored is None:
        return None
    variables = tuple(
        Variable(
            one["name"], tuple(one["dims"]), tuple(one["shape"]), member(f"cells_{n}"), one["attrs"]
        )
        for n, one in enumerate(stored["variables"])
    )
    coords = {
        one["name"]: Coordinate(tuple(one["dims"]), member(f"coord_{n}"), one["attrs"])
        for n, one in enumerate(stored["coords"])
    }
    field = Field(variables, tuple(stored["sample_dims"]), coords, stored["grid_mapping"])
    sizes = {pair for one in variables for pair in zip(one.dims, one.shape, strict=True)}
    sizes |= {p for one in coords.values() for p in zip(one.dims, one.values.shape, strict=True)}
    names = [one.name for one in variables]
    is_sound = (
        all(map(_is_variable, variables))
        and len(field.owners) == width
        and len(set(names)) == len(names)
        and len(dict(sizes)) == len(sizes)
        and _are_words(
            [*names, *coords, *dict(sizes), *field.sample_dims, field.grid_mapping or ""]
        )
        and all(one.values.dtype.kind in "biufmMU" for one in coords.values())
        and all(isinstance(one.attrs, dict) for one in coords.values())
    )
    if not is_sound:
        raise ValueError("wrong field")
    return field


def _is_variable(variable: Variable) -> bool:
    cells = variable.cells
    return (
        all(type(side) is int and side > 0 for side in variable.shape)
        and isinstance(variable.attrs, dict)
        and (cells.ndim, cells.dtype.kind) == (1, "i")
        and bool((np.diff(cells, prepend=-1) > 0).all())
        and cells.max() < prod(variable.shape) <= MAX_DENSE_VALUES
    )


def _are_words(values: list[Any]) -> bool:
    return all(isinstance(value, str) for value in values)
