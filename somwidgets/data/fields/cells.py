"""The cells of some variables as one matrix, without a copy of them."""

from dataclasses import dataclass, replace
from math import prod
from typing import Any, Self

import numpy as np

from somwidgets.parallel import blocks

_BLOCK_VALUES = 1 << 20
# Up to so many values a copy costs little, and is quicker to read.
MOST_COPIED = 1 << 22
# What programs write for "missing", often without saying so.
_USUAL_FILLS = (1e20, 1e30, 1e35, 1e36, 9.969209968386869e36, 3.4028234663852886e38)


@dataclass(frozen=True, eq=False)
class Values:
    """A variable as it is stored, and how to read it."""

    #: A NumPy or Dask array. Its first ``depth`` axes number the rows.
    array: Any
    depth: int
    fills: tuple[float, ...] = ()
    #: CF's packing: a stored x means x · factor + offset.
    factor: float = 1.0
    offset: float = 0.0
    #: The flat places of the cells to use, or None for all.
    cells: np.ndarray | None = None

    @property
    def n_rows(self) -> int:
        return prod(self.array.shape[: self.depth])

    @property
    def n_cells(self) -> int:
        return prod(self.array.shape[self.depth :])

    @property
    def width(self) -> int:
        return self.n_cells if self.cells is None else len(self.cells)

    @property
    def is_plain(self) -> bool:
        return not self.fills and (self.factor, self.offset) == (1, 0)

    @property
    def dtype(self) -> np.dtype:
        own = self.array.dtype
        return own if self.is_plain else np.result_type(own, np.float32)

    def decoded(self, stored: Any) -> Any:
        if self.is_plain:
            return stored
        values = stored.astype(self.dtype)
        for fill in self.fills:
            # A Python float is compared in the data's own precision, in which it was stored.
            with np.errstate(over="ignore"):
                values = np.where(stored == fill, np.nan, values)
        is_packed = (self.factor, self.offset) != (1, 0)
        return values * self.factor + self.offset if is_packed else values

    def flat(self) -> Any:
        """(rows, width) at once: a view where that is possible, and lazy for Dask."""
        stored = self.array.reshape(self.n_rows, self.n_cells)
        return self.decoded(stored if self.width == self.n_cells else stored[:, self.cells])

    def rows(self, rows: slice | np.ndarray) -> np.ndarray:
        if self.depth == 1:
            stored = self.array[rows]
        else:
            stored = self.array[np.unravel_index(_numbers(rows, self.n_rows), self._rows_shape)]
        stored = stored.reshape(len(stored), self.n_cells)
        return self.decoded(stored if self.cells is None else stored.take(self.cells, axis=1))

    def at(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """(rows, columns), without reading whole rows."""
        cells = columns if self.cells is None else self.cells[columns]
        array = self.array if self.array.ndim > self.depth else self.array[..., None]
        places = [one[:, None] for one in np.unravel_index(rows, self._rows_shape)]
        return self.decoded(array[(*places, *np.unravel_index(cells, array.shape[self.depth :]))])

    @property
    def _rows_shape(self) -> tuple[int, ...]:
        return tuple(self.array.shape[: self.depth])

    def surveyed(self) -> tuple[Self, np.ndarray]:
        """With the fill values that nothing declared, and which cells ever have a value."""
        lows, highs = self._extremes()
        ends = np.array([np.fmin.reduce(lows), np.fmax.reduce(highs)], dtype=float)
        is_fill = np.isclose(np.abs(ends)[:, None], _USUAL_FILLS, rtol=2e-7, atol=0).any(axis=1)
        if found := set(ends[is_fill].tolist()).difference(self.fills):
            return replace(self, fills=(*self.fills, *found)).surveyed()
        return self, ~np.isnan(lows)

    def _extremes(self) -> tuple[np.ndarray, np.ndarray]:
        if not isinstance(self.array, np.ndarray):
            flat = self.flat()
            chunks = (2,) * flat.numblocks[0], flat.chunks[1]
            ends = flat.map_blocks(_ends, chunks=chunks, dtype=flat.dtype).compute()
        else:
            parts = blocks(self.n_rows, _BLOCK_VALUES // self.n_cells)
            ends = np.empty((0, self.width))
            for part in parts:
                ends = _ends(np.vstack([ends, _ends(self.rows(part))]))
        return np.fmin.reduce(ends), np.fmax.reduce(ends)


def _ends(rows: np.ndarray) -> np.ndarray:
    return np.array([np.fmin.reduce(rows), np.fmax.reduce(rows)])


def _numbers(chosen: Any, count: int) -> np.ndarray:
    if isinstance(chosen, slice):
        return np.arange(*chosen.indices(count))
    chosen = np.asarray(chosen)
    return np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.intp) % count


class CellMatrix:
    """Reads like an array (rows, features), but gathers only the part that is asked for."""

    ndim = 2

    def __init__(self, parts: list[Values]) -> None:
        self._parts = parts
        self._starts = np.cumsum([0, *(part.width for part in parts)])
        self.shape = (parts[0].n_rows, int(self._starts[-1]))
        self.dtype = np.result_type(*(part.dtype for part in parts))

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self[:], dtype)

    def astype(self, dtype: Any) -> np.ndarray:
        return np.array(self, dtype)

    def __getitem__(self, key: Any) -> Any:
        """Lists of both rows and columns are crossed, as ``np.ix_`` would have them."""
        rows, columns = key if isinstance(key, tuple) else (key, None)
        one_row, one_column = (isinstance(one, int | np.integer) for one in (rows, columns))
        if columns is None:
            rows = rows if isinstance(rows, slice) else _numbers(rows, len(self)).ravel()
            parts = [part.rows(rows) for part in self._parts]
            found = parts[0] if len(parts) == 1 else np.hstack(parts)
        else:
            rows, columns = (_numbers(*one).ravel() for one in zip(key, self.shape, strict=True))
            found = np.empty((len(rows), len(columns)), self.dtype)
            for part, start in zip(self._parts, self._starts, strict=False):
                own = (columns >= start) & (columns < start + part.width)
                found[:, own] = part.at(rows, columns[own] - start)
        return found[0 if one_row else slice(None), 0 if one_column else slice(None)]


def matrix_of(parts: list[Values]) -> Any:
    """The caller's own array where it can serve, else a small copy or a :class:`CellMatrix`."""
    matrix, first = CellMatrix(parts), parts[0]
    if len(parts) == 1 and first.is_plain and first.width == first.n_cells:
        array = first.array
        if array.flags.c_contiguous or (first.depth == 1 and array.ndim == 2):
            return first.flat()
    return np.ascontiguousarray(matrix[:]) if prod(matrix.shape) <= MOST_COPIED else matrix
