"""What a map keeps of the xarray data that it was trained on. It needs only NumPy."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from somwidgets.data.fields.dimensions import is_geographic


@dataclass(frozen=True, eq=False)
class Coordinate:
    dims: tuple[str, ...]
    values: np.ndarray
    attrs: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Variable:
    """One row's part of a variable."""

    #: "" for a DataArray that has none.
    name: str
    #: Those that do not number the rows, with north to south and west to east last.
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    #: The flat places, ascending, of the cells that are features. The others never have a value.
    cells: np.ndarray
    attrs: dict[str, Any]

    def spread(self, values: np.ndarray) -> np.ndarray:
        """(rows, *shape) from (rows, cells), with NaN in the other cells."""
        full = np.full((len(values), prod(self.shape)), np.nan, np.result_type(values, np.float32))
        full[:, self.cells] = values
        return full.reshape(len(values), *self.shape)


@dataclass(frozen=True, eq=False)
class Field:
    """The features are the cells of the first variable, then those of the second, and so on."""

    variables: tuple[Variable, ...]
    #: The dimensions that numbered the rows.
    sample_dims: tuple[str, ...]
    #: Those that do not run along the rows.
    coords: dict[str, Coordinate]
    #: The coordinate that holds the projection.
    grid_mapping: str | None = None

    @cached_property
    def owners(self) -> np.ndarray:
        """(features,): the number of each one's variable."""
        counts = [len(variable.cells) for variable in self.variables]
        return np.repeat(np.arange(len(counts)), counts)

    def columns(self) -> Iterator[tuple[Variable, slice]]:
        """Each variable, and its columns of the matrix."""
        start = 0
        for variable in self.variables:
            yield variable, slice(start, start := start + len(variable.cells))

    def geographic(self, which: str, variable: Variable) -> Coordinate | None:
        """The "latitude" or "longitude" that varies over a variable's cells."""
        for name, one in self.coords.items():
            varies = one.dims and {*one.dims} <= {*variable.dims}
            if varies and one.values.dtype.kind in "iuf" and is_geographic(which, name, one.attrs):
                return one
        return None

    def at_cells(self, coordinate: Coordinate, variable: Variable) -> np.ndarray:
        """(cells,): a coordinate's value at each of a variable's features."""
        places = np.unravel_index(variable.cells, variable.shape)
        return coordinate.values[tuple(places[variable.dims.index(d)] for d in coordinate.dims)]

    def areas(self) -> np.ndarray:
        """(features,): the cosine of each one's latitude; 1 in a variable that has none."""
        latitudes = [self.geographic("latitude", variable) for variable in self.variables]
        if not any(latitudes):
            raise ValueError(
                'feature_weights="area" needs features that have a latitude. Where the rows are '
                "pixels, pass the cosine of theirs as sample_weight."
            )
        degrees = np.zeros(len(self.owners))
        for (variable, columns), one in zip(self.columns(), latitudes, strict=True):
            degrees[columns] = 0 if one is None else self.at_cells(one, variable)
        if not (np.abs(degrees) <= 90.001).all():
            raise ValueError('feature_weights="area" needs latitudes in degrees, from -90 to 90.')
        return np.maximum(np.cos(np.radians(degrees)), 0)
