"""How a field's features are named, and how a row of them is drawn."""

from math import prod
from typing import Any

import numpy as np

from somwidgets.data.fields.dimensions import backwards, plane_of
from somwidgets.data.fields.field import Coordinate, Field, Variable
from somwidgets.data.row_shape import Picture, RowShape

# Towards the poles a cell would shrink to a line.
_LEAST_COSINE = 0.4


def feature_names(field: Field) -> list[str]:
    """Such as "sst at 5°N 150°W", "band 4", "wavelength 660 nm" or "load hour 17"."""
    names: list[str] = []
    for variable in field.variables:
        latitude = field.geographic("latitude", variable)
        longitude = field.geographic("longitude", variable)
        located = {*latitude.dims, *longitude.dims} if latitude and longitude else set()
        # A station's own name says more than its place.
        located = set() if len(located) == 1 and located & {*field.coords} else located
        places = np.unravel_index(variable.cells, variable.shape or (1,))
        words = [
            _labels(field, dim, size)[at]
            for dim, size, at in zip(variable.dims, variable.shape, places, strict=False)
            if dim not in located
        ]
        if located and latitude and longitude:
            north, east = field.at_cells(latitude, variable), field.at_cells(longitude, variable)
            words.append(np.array(list(map(_place, north.tolist(), east.tolist()))))
        if located or len(field.variables) > 1 or not words:
            words.insert(0, np.full(len(variable.cells), variable.name or "value"))
        names += map(" ".join, zip(*words, strict=True))
    if len(set(names)) < len(names):
        return [f"{name} ({number})" for number, name in enumerate(names)]
    return names


def _place(north: float, east: float) -> str:
    east = (east + 180) % 360 - 180
    return f"at {abs(north):.5g}°{'NS'[north < 0]} {abs(east):.6g}°{'EW'[east < 0]}"


def _labels(field: Field, dim: str, size: int) -> np.ndarray:
    dim, own = _naming_coordinate(field, dim)
    values: Any = np.arange(size) if own is None else own.values
    units = "" if own is None else str(own.attrs.get("units", ""))
    if values.dtype.kind == "M":
        return np.datetime_as_string(values, unit="auto")
    if values.dtype.kind == "U":
        return values
    numbers = (f"{v:.7g}" if values.dtype.kind == "f" else str(v) for v in values)
    return np.array([f"{dim} {number} {units}".rstrip() for number in numbers])


def _naming_coordinate(field: Field, dim: str) -> tuple[str, Coordinate | None]:
    """The dimension's own, unless that only counts and another has names or wavelengths."""
    own = field.coords.get(dim)
    if own is None or (own.values.dtype.kind in "iu" and "units" not in own.attrs):
        for name, one in field.coords.items():
            tells = one.values.dtype.kind == "U" or "wavelength" in name.lower()
            if one.dims == (dim,) and tells and len(np.unique(one.values)) == len(one.values):
                return name, one
    return dim, own


def row_shape_of(field: Field, data: Any) -> RowShape | None:
    """A curve for a variable of one dimension, else a field for each of its levels."""
    pictures: list[Picture] = []
    for variable, own in field.columns():
        if not variable.dims:
            continue
        columns = np.full(prod(variable.shape), -1)
        columns[variable.cells] = np.arange(own.start, own.stop)
        columns, units = columns.reshape(variable.shape), str(variable.attrs.get("units", ""))
        if columns.ndim == 1:
            pictures.append(Picture("curve", columns, variable.name, units))
            continue
        plane = plane_of(data, variable.dims)
        reversed_dims = backwards(data, plane) if plane else ()
        for dim in reversed_dims:
            columns = np.flip(columns, variable.dims.index(dim))
        longitude = field.geographic("longitude", variable)
        if plane and longitude and longitude.dims == (plane[1],):
            step = -1 if plane[1] in reversed_dims else 1
            columns = columns[..., _west_to_east(longitude.values[::step])]
        aspect = _cell_aspect(field, variable) if plane else 1.0
        sizes = zip(variable.dims[:-2], variable.shape, strict=False)
        levels = [_labels(field, dim, size) for dim, size in sizes]
        for level in np.ndindex(columns.shape[:-2]):
            words = [variable.name, *(labels[at] for labels, at in zip(levels, level, strict=True))]
            if (columns[level] >= 0).any():
                name = ", ".join(filter(None, words))
                pictures.append(Picture("field", columns[level], name, units, aspect, bool(plane)))
    return RowShape(tuple(pictures)) if pictures else None


def _west_to_east(longitudes: np.ndarray) -> np.ndarray:
    """Their order in a picture. An Atlantic cut from 0° to 360° is stored east half first."""
    east = (longitudes.astype(float) - longitudes[0]) % 360
    # A global grid may end on the meridian that it begins with.
    east[1:][east[1:] == 0] = 360
    order = np.argsort(east, kind="stable")
    gaps = np.diff(east[order], append=360)
    is_in_two_parts = gaps.max() > 2 * max(gaps[-1], np.median(gaps))
    return np.roll(order, -1 - gaps.argmax()) if is_in_two_parts else order


def _cell_aspect(field: Field, variable: Variable) -> float:
    """True to scale at the middle latitude."""
    coords = [field.coords.get(dim) for dim in variable.dims[-2:]]
    values = [one.values for one in coords if one and one.values.dtype.kind in "iuf"]
    if len(values) < 2 or min(map(len, values)) < 2:
        return 1.0
    high, wide = (np.abs(np.median(np.diff(one.astype(float)))) for one in values)
    if field.geographic("latitude", variable) is coords[0]:
        middle = (values[0].min() + values[0].max()) / 2
        wide *= max(np.cos(np.radians(middle)), _LEAST_COSINE)
    return float(wide / high) if wide > 0 and high > 0 else 1.0
