"""How rows lie in an xarray object."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from somwidgets.checks import suggest
from somwidgets.data.fields.dimensions import as_datetimes, holds_cftime, is_dated, is_xarray
from somwidgets.data.layouts import Layout

_SEASONS = pd.CategoricalDtype(["DJF", "MAM", "JJA", "SON"])


@dataclass(frozen=True)
class FieldRows(Layout):
    """The rows run along these dimensions, the last one fastest."""

    dims: tuple[str, ...]
    sizes: tuple[int, ...]
    #: Whether they are the lines and columns of an image.
    is_image: bool = False
    #: Those that are read in reverse, for north to be up and west left.
    reversed_dims: tuple[str, ...] = ()

    usual_scale: ClassVar[str | None] = None

    @property
    def image_shape(self) -> tuple[int, int] | None:
        return (self.sizes[0], self.sizes[1]) if self.is_image else None

    def shape(self, n_rows: int) -> tuple[int, ...]:
        return self.sizes

    def flipped(self, array: Any) -> Any:
        """From the caller's order to that of the rows, or back. These dimensions come first."""
        steps = (-1 if dim in self.reversed_dims else 1 for dim in self.dims)
        return array[tuple(slice(None, None, step) for step in steps)]

    def take(self, source: Any, rows: np.ndarray) -> Any:
        import xarray as xr

        if not self.dims:
            return source
        (along,) = self.subset(len(rows)).dims
        places = zip(self.dims, self.sizes, np.unravel_index(rows, self.sizes), strict=True)
        return source.isel(
            {
                dim: xr.Variable(along, size - 1 - at if dim in self.reversed_dims else at)
                for dim, size, at in places
            }
        )

    def subset(self, n_rows: int) -> "FieldRows":
        return FieldRows(("_".join(self.dims),), (n_rows,)) if self.dims else self

    def per_row(self, given: Any, source: Any) -> Any:
        """A variable's name and a DataArray go by their dimensions, and an array as the data's."""
        import xarray as xr

        if isinstance(given, str):
            given = _variable(source, given)
        if not is_xarray(given):
            own = [dim for dim in dims_of(source) if dim in self.dims]
            shape = tuple(source.sizes[dim] for dim in own)
            if len(own) < 2 or np.shape(given) not in (shape, (np.prod(shape),)):
                return given
            given = xr.DataArray(np.reshape(given, shape), dims=own)
        given = given.squeeze([d for d in given.dims if given.sizes[d] == 1 and d not in self.dims])
        if not {*given.dims} <= {*self.dims}:
            raise ValueError(
                f"One value for each row is needed, along {list(self.dims)}, but "
                f"{given.name or 'the array'} has the dimensions {list(given.dims)}."
            )
        for dim in {*given.indexes} & {*source.indexes} & {*self.dims}:
            wanted, own_index = source.indexes[dim], given.indexes[dim]
            if not own_index.equals(wanted):
                if not (own_index.is_unique and wanted.isin(own_index).all()):
                    raise ValueError(
                        f"{given.name or 'The array'} lacks some of the data's {dim}. Give it the "
                        "same coordinates, as with reindex_like."
                    )
                given = given.sel({dim: wanted})
        return pd.Series(self.column(given), name=given.name)

    def derived(self, name: str, source: Any) -> pd.Series | None:
        time, _, part = name.rpartition(".")
        if time not in source.coords or not is_dated(source[time]):
            return None
        if not hasattr(getattr(_in_local_time(source[time]).dt, part, None), "dims"):
            return None
        values = self.per_row(name, source).rename(name)
        return values.astype(_SEASONS) if part == "season" else values

    def column(self, array: Any) -> np.ndarray:
        """(rows,) from a DataArray along some of these dimensions."""
        variable = _in_local_time(array).variable.to_base_variable()
        if holds_cftime(variable.values):
            variable = variable.copy(data=as_datetimes(variable.values))
        sizes = dict(zip(self.dims, self.sizes, strict=True))
        if any(sizes[dim] != size for dim, size in variable.sizes.items()):
            raise ValueError(f"The rows lie as {sizes}, but the values as {dict(variable.sizes)}.")
        return self.flipped(variable.set_dims(sizes).values).ravel()


def dims_of(data: Any) -> list[str]:
    """In the order of the variable that has most."""
    arrays = list(data.data_vars.values()) if hasattr(data, "data_vars") else [data]
    arrays.sort(key=lambda array: -array.ndim)
    return list(dict.fromkeys(dim for array in arrays for dim in array.dims))


def _in_local_time(array: Any) -> Any:
    """Without a time zone, with which xarray cannot take a date apart."""
    if not isinstance(array.dtype, pd.DatetimeTZDtype):
        return array
    local = array.to_index().tz_localize(None).to_numpy()
    return type(array)(local, dims=array.dims, name=array.name)


def _variable(source: Any, name: str) -> Any:
    time, _, part = name.rpartition(".")
    try:
        if time in source.coords and name not in getattr(source, "variables", source.coords):
            return getattr(_in_local_time(source[time]).dt, part)
        return source[name]
    except (KeyError, AttributeError):
        known = [*getattr(source, "data_vars", ()), *source.coords]
        raise ValueError(f"The data has no variable {name!r}. {suggest(name, known)}") from None
