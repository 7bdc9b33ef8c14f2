"""Which variables of an xarray object are features, and laying them as a map expects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from somwidgets.checks import suggest
from somwidgets.data.fields.dimensions import (
    as_datetimes,
    given_dims,
    holds_cftime,
    is_geographic,
    plane_last,
    usual_sample_dims,
)
from somwidgets.data.fields.field import Coordinate, Field, Variable
from somwidgets.data.fields.rows import dims_of
from somwidgets.data.request import Request
from somwidgets.io.messages import warn

# How values are stored, which no longer holds once they are read.
_STORAGE = {"_FillValue", "missing_value", "scale_factor", "add_offset", "bounds", "grid_mapping"}
_STORAGE |= {"coordinates", "valid_range", "valid_min", "valid_max", "actual_range", "_Unsigned"}


@dataclass(frozen=True)
class Choice:
    #: The variables to train on, each with its rows' dimensions first.
    arrays: dict[str, Any]
    sample_dims: tuple[str, ...]
    left_out: dict[str, str]


def with_projection(data: Any) -> Any:
    """A Dataset's projection and cell bounds as coordinates, which they are."""
    if not hasattr(data, "data_vars"):
        return data
    keys = ("grid_mapping", "bounds", "climatology")
    named = {str(one.attrs.get(key)) for one in data.variables.values() for key in keys}
    # NOAA's files, among others, do not point to their bounds.
    named |= {name for name in data.data_vars if str(name).endswith(("_bnds", "_bounds"))}
    return data.set_coords([name for name in data.data_vars if name in named])


def with_band_names(data: Any) -> Any:
    """rioxarray puts a raster's band descriptions in one attribute. They run along the bands."""
    names = data.attrs.get("long_name")
    if isinstance(names, tuple) and len(names) == data.sizes.get("band") and all(names):
        return data.assign_coords(band_name=("band", list(names)))
    return data


def grid_mapping_of(data: Any) -> str | None:
    """The name of the coordinate that holds the projection."""
    arrays = data.data_vars.values() if hasattr(data, "data_vars") else [data]
    named = [(one.encoding | one.attrs).get("grid_mapping") for one in arrays]
    # Arithmetic drops the pointer, but not the coordinate.
    named += [name for name, one in data.coords.items() if "crs_wkt" in one.attrs]
    return next((name for name in named if name in data.coords), None)


def plain_attrs(attrs: dict[Any, Any]) -> dict[str, Any]:
    """Those that a JSON document can hold."""
    kept = {}
    for name, value in attrs.items():
        values = np.asarray(value if isinstance(value, np.ndarray) or np.isscalar(value) else None)
        is_plain = values.dtype.kind in "Ubiu" or (
            values.dtype.kind == "f" and np.isfinite(values).all()
        )
        if is_plain and name not in _STORAGE:
            kept[str(name)] = values.tolist()
    return kept


def coordinate_of(array: Any) -> Coordinate:
    values = np.array(array.values)
    if values.dtype.kind not in "biufmM":
        values = as_datetimes(values) if holds_cftime(values) else _as_words(values)
    return Coordinate(tuple(array.dims), values, plain_attrs(array.attrs))


def _as_words(values: np.ndarray) -> np.ndarray:
    words = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values.flat]
    return np.array(words).reshape(values.shape)


def _arrays(data: Any) -> dict[str, Any]:
    if hasattr(data, "data_vars"):
        return {str(name): array for name, array in data.data_vars.items()}
    return {"" if data.name is None else str(data.name): data}


def named_variables(data: Any, features: Any) -> list[str] | None:
    """``features`` as a Dataset's variables, unless it names the bands of its only one."""
    if features is None:
        return None
    arrays = _arrays(data)
    named = [features] if np.ndim(features) == 0 else list(features)
    unknown = [name for name in named if not isinstance(name, str) or name not in arrays]
    if unknown and len(arrays) > 1:
        raise ValueError(f"The data has no variable {unknown[0]!r}. {suggest(unknown[0], arrays)}")
    return None if unknown or not named else list(dict.fromkeys(named))


def choose_variables(data: Any, request: Request) -> Choice:
    """For a new map: those that are named, else all of numbers that run along the rows."""
    arrays, named = _arrays(data), named_variables(data, request.features)
    if named is None and request.expected_names and {*request.expected_names} <= {*arrays}:
        named = list(request.expected_names)
    roles = [request.labels, request.sample_weight, request.mask]
    roles = [one if isinstance(one, str) else getattr(one, "name", None) for one in roles]
    if named is not None:
        arrays = {name: arrays[name] for name in named}
    elif len(arrays) > 1:
        arrays = {name: one for name, one in arrays.items() if name not in roles}
    left_out = {name: "not numbers" for name, one in arrays.items() if one.dtype.kind not in "biuf"}
    if len(left_out) == len(arrays):
        raise ValueError("The data has no variable of real numbers. Convert one to numbers.")
    arrays = {name: one for name, one in arrays.items() if name not in left_out}
    dims = [dim for dim in dims_of(data) if any(dim in one.dims for one in arrays.values())]
    if request.sample_dims is None:
        rows = usual_sample_dims(data, [dim for dim in dims if data.sizes[dim] != 1])
    else:
        rows = plane_last(data, given_dims(request.sample_dims, dims))
    for name, one in arrays.items():
        if lacking := [dim for dim in rows if dim not in one.dims]:
            left_out[name] = f"no {lacking[0]}"
    arrays = {name: one for name, one in arrays.items() if name not in left_out}
    if (named and left_out) or not arrays:
        name, why = next(iter(left_out.items()))
        raise ValueError(
            f"The variable {name!r} ({why}) cannot be a feature of rows along {list(rows)}. Leave "
            "it out with features=, or name other sample_dims."
        )
    cells = {
        name: plane_last(data, [dim for dim in one.dims if dim not in rows and one.sizes[dim] != 1])
        for name, one in arrays.items()
    }
    if named is None and any(cells.values()) and len(rows) == 1:
        # An index such as NAO beside a field is for reading the map, not half of its training.
        left_out |= {name: "one value a row" for name, dims in cells.items() if not dims}
    chosen = {
        name: _laid(one, rows, cells[name]) for name, one in arrays.items() if name not in left_out
    }
    return Choice(chosen, rows, left_out)


def _laid(array: Any, rows: tuple[str, ...], cells: tuple[str, ...]) -> Any:
    if array.chunks is None:
        # Read from a file once, in the order in which it is stored.
        array = array.copy(deep=False, data=array.values)
    others = [dim for dim in array.dims if dim not in (*rows, *cells)]
    return array.squeeze(others).transpose(*rows, *cells)


def expected_variables(data: Any, field: Field) -> Choice:
    """For a trained map: its variables on its own cells. All other dimensions number the rows."""
    arrays, names = _arrays(data), [variable.name for variable in field.variables]
    if len(names) == 1 and len(arrays) == 1:
        arrays = dict(zip(names, arrays.values(), strict=True))
    chosen, rows = {}, None
    for variable in field.variables:
        if variable.name not in arrays:
            raise ValueError(
                f"The map was trained on the variables {names}, but the data has {list(arrays)}. "
                "Pass a Dataset with all of them."
            )
        array = arrays[variable.name]
        _check_units(array, variable)
        for dim, size in zip(variable.dims, variable.shape, strict=True):
            array = _on_cells(array, dim, size, field.coords.get(dim))
        own = [
            dim
            for dim in array.dims
            if dim not in variable.dims and (array.sizes[dim] != 1 or dim in field.sample_dims)
        ]
        rows = plane_last(data, own) if rows is None else rows
        if {*own} != {*rows}:
            raise ValueError(f"The rows of {variable.name!r} run along {own}, not {list(rows)}.")
        chosen[variable.name] = _laid(array, rows, variable.dims)
    assert rows is not None
    return Choice(chosen, rows, {})


def _check_units(array: Any, variable: Variable) -> None:
    own, known = (str(attrs.get("units", "")) for attrs in (array.attrs, variable.attrs))
    if own and known and own != known:
        warn(
            f"The map was trained on {variable.name or 'values'} in {known!r}, but the data is in "
            f"{own!r}. Unless these are the same unit, convert the data first."
        )


def _on_cells(array: Any, dim: str, size: int, wanted: Coordinate | None) -> Any:
    """The map's places along a dimension, in its order."""
    cure = "Pass data on the map's own grid, as with interp_like(som.prototypes())."
    if dim not in array.dims:
        raise ValueError(f"The map needs the dimension {dim!r}, not {list(array.dims)}. {cure}")
    if wanted is None or dim not in array.coords:
        if array.sizes[dim] != size:
            raise ValueError(f"The map has {size:,} of {dim}, not {array.sizes[dim]:,}. {cure}")
        return array
    places = places_among(array.coords[dim], wanted)
    if (places < 0).any():
        raise ValueError(f"The data lacks the map's {dim} {wanted.values[places < 0][0]}. {cure}")
    steps = np.unique(np.diff(places))
    if len(steps) == 1 and steps[0]:
        # A slice makes no copy.
        end = places[-1] + steps[0]
        return array.isel({dim: slice(places[0], end if end >= 0 else None, steps[0])})
    return array.isel({dim: places})


def places_among(coordinate: Any, wanted: Coordinate) -> np.ndarray:
    """Where each wanted value is in a coordinate of the caller's, or -1. 350°E is also -10°E."""
    own = coordinate_of(coordinate).values
    places = _places(own, wanted.values)
    are_numbers = own.dtype.kind in "iuf" and wanted.values.dtype.kind in "iuf"
    if are_numbers and is_geographic("longitude", str(coordinate.name), wanted.attrs):
        for turn in (-360, 360):
            places = np.where(places < 0, _places(own.astype(float) + turn, wanted.values), places)
    return places


def _places(own: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    if own.shape == wanted.shape and (own == wanted).all():
        return np.arange(len(own))
    if own.dtype.kind in "iuf" and wanted.dtype.kind in "iuf":
        order = np.argsort(own)
        # Coordinates that were once stored as float32 differ in their last digits.
        slack = 1e-3 * np.diff(np.sort(wanted)).min() if len(wanted) > 1 else 0
        places = order[np.searchsorted(own[order], wanted - slack).clip(max=len(own) - 1)]
        return np.where(np.abs(own[places].astype(float) - wanted) <= slack, places, -1)
    if own.dtype.kind == wanted.dtype.kind in "mM":
        own = own.astype(wanted.dtype)
    place_of = {value: place for place, value in enumerate(own.tolist())}
    return np.array([place_of.get(value, -1) for value in wanted.tolist()])
