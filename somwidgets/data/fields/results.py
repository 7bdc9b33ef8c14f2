"""Results as xarray objects, under the caller's coordinates."""

from typing import Any

import numpy as np

from somwidgets.data.fields.field import Field
from somwidgets.data.fields.rows import FieldRows
from somwidgets.data.fields.variables import grid_mapping_of, places_among
from somwidgets.data.samples import Description, Samples
from somwidgets.io.tables.formats.fields import import_xarray


def as_fields(field: Field, values: np.ndarray, along: dict[str, np.ndarray]) -> Any:
    """From (units, features). ``along`` has coordinates of the units, the first their own."""
    xr = import_xarray()
    taken = {*field.coords, *(d for one in field.variables for d in (one.name, *one.dims))}
    along = {_free(name, taken): one for name, one in along.items()}
    dim = next(iter(along))
    coords = {name: (dim, one) for name, one in along.items()} | {
        name: (one.dims, one.values.copy(), dict(one.attrs)) for name, one in field.coords.items()
    }
    arrays = {
        one.name: ((dim, *one.dims), one.spread(values[:, columns]), dict(one.attrs))
        for one, columns in field.columns()
    }
    result = _projected(xr.Dataset(arrays, coords), field.grid_mapping)
    (first, *others) = arrays
    return result if others else result[first].rename(first or None)


def along_rows(data: Description, columns: dict[str, Any]) -> Any:
    """A Dataset of what has one value for each row. In whole numbers, -1 is a missing value."""
    xr, layout = import_xarray(), data.layout
    projection, shaped = None, {}
    if isinstance(layout, FieldRows):
        source = data.source  # type: ignore[attr-defined]
        dims, projection = layout.dims, grid_mapping_of(source)
        coords = {
            name: one.variable.copy(deep=False)
            for name, one in source.coords.items()
            if {*one.dims} <= {*dims}
        }
        for one in coords.values():
            # The bounds themselves are not taken along.
            one.attrs.pop("bounds", None)
            one.encoding.pop("bounds", None)
    else:
        dims, coords = _plain_rows(data)
    for name, values in columns.items():
        values = values.reshape(layout.shape(len(values)))
        values = layout.flipped(values) if isinstance(layout, FieldRows) else values
        is_whole = values.dtype.kind == "i"
        # GeoTIFF's readers know few types, and need to be told of the mark for "missing".
        attrs = {"_FillValue": np.int32(-1)} if is_whole and data.image_shape else {}
        values = values.astype(np.int32 if is_whole else values.dtype)
        shaped[_free(name, {*dims, *coords})] = dims, values, attrs
    return _projected(xr.Dataset(shaped, coords), projection)


def array_along_rows(data: Description, name: str, values: Any) -> Any:
    (array,) = along_rows(data, {name: values}).data_vars.values()
    return array


def like_rows(data: Description, name: str, values: Any) -> Any:
    """A DataArray where the data was xarray's, and else the values as they are."""
    return array_along_rows(data, name, values) if isinstance(data.layout, FieldRows) else values


def with_values(samples: Samples, matrix: np.ndarray) -> Any:
    """A copy of the caller's data, decoded, with these values in the map's cells."""
    xr, source, layout = import_xarray(), samples.source, samples.layout
    field = samples.features.encoding.field
    assert field is not None
    assert isinstance(layout, FieldRows)
    is_dataset = hasattr(source, "data_vars")
    stored = source if is_dataset else source.to_dataset(name="values")
    result = xr.decode_cf(stored.copy(), decode_times=False, decode_coords=False)
    for variable, columns in field.columns():
        name = variable.name if variable.name in result.data_vars else next(iter(result.data_vars))
        own = result[name]
        values = variable.spread(matrix[:, columns]).reshape(*layout.sizes, *variable.shape)
        known = {dim: field.coords[dim] for dim in variable.dims if dim in field.coords}
        filled = xr.Variable((*layout.dims, *variable.dims), layout.flipped(values))
        for dim in {*known} & {*own.coords}:
            # The caller's cells may lie in another order, and be more than the map's.
            places = places_among(own[dim], known[dim])
            back = np.full(own.sizes[dim], -1)
            back[places] = np.arange(len(places))
            filled = filled.isel({dim: back}).where(xr.Variable(dim, back >= 0))
        values = filled.set_dims(dict(own.sizes)).values
        result[name] = own.copy(data=np.where(np.isnan(values), own.values, values))
    return result if is_dataset else result["values"].rename(source.name)


def _plain_rows(data: Description) -> tuple[tuple[str, ...], dict[str, Any]]:
    if data.image_shape:
        return ("y", "x"), {}
    table = getattr(data, "table", None)
    if table is None:
        return ("sample",), {}
    dim = str(table.index.name or "sample")
    return (dim,), {dim: (dim, table.index.to_flat_index().to_numpy())}


def _free(name: str, taken: set[Any]) -> str:
    while name in taken:
        name = f"som_{name}"
    return name


def _projected(dataset: Any, grid_mapping: str | None) -> Any:
    if grid_mapping in dataset.coords:
        for array in dataset.data_vars.values():
            array.encoding["grid_mapping"] = grid_mapping
    return dataset
