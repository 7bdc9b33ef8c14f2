"""Lattice geometry: where units lie, and which are neighbours."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from somwidgets.checks import check_choice, check_count, check_flag
from somwidgets.limits import MAX_SIDE, MAX_UNITS

_LARGEST_DEFAULT = 10_000


@dataclass(frozen=True)
class Grid:
    """The lattice of a map.

    Units are numbered row by row, row 0 on top. Positions are ``(x, y)`` with y down; unit 0
    is at (0, 0) and neighbours lie 1 apart.

    Parameters
    ----------
    shape : (rows, cols)
        The number of units down and across.
    lattice : "rect" or "hex"
        Square cells with 8 neighbours, or hexagonal ones with 6.
    toroid : bool
        Whether opposite edges join. A hexagonal toroid needs an even number of rows, or one.
    shifted_rows : "odd" or "even"
        The rows of a hexagonal lattice that lie half a cell further right.
    """

    shape: tuple[int, int]
    lattice: str = "rect"
    toroid: bool = False
    shifted_rows: str = "odd"

    def __post_init__(self) -> None:
        if np.ndim(self.shape) != 1 or len(self.shape) != 2:
            raise ValueError(f"shape must be (rows, cols), such as (30, 40), not {self.shape!r}.")
        rows, cols = (check_count("Each side of shape", side) for side in self.shape)
        object.__setattr__(self, "shape", (rows, cols))
        object.__setattr__(self, "toroid", check_flag("toroid", self.toroid))
        check_choice("lattice", self.lattice, ("rect", "hex"))
        check_choice("shifted_rows", self.shifted_rows, ("odd", "even"))
        if rows * cols > MAX_UNITS or max(rows, cols) > MAX_SIDE:
            raise ValueError(
                f"shape {rows}×{cols} is past the limit of {MAX_UNITS:,} units and "
                f"{MAX_SIDE:,} a side. Choose a smaller shape."
            )
        if self.lattice == "hex" and self.toroid and rows % 2 and rows > 1:
            raise ValueError(
                f"A hexagonal toroid needs an even number of rows, or its top and bottom do not "
                f"fit together. Use shape=({rows + 1}, {cols})."
            )

    @property
    def n_units(self) -> int:
        """The number of units: rows × cols."""
        return self.shape[0] * self.shape[1]

    @property
    def row_height(self) -> float:
        """The distance between two rows."""
        return math.sqrt(3) / 2 if self.lattice == "hex" else 1.0

    @property
    def row_shift(self) -> float:
        """How far odd rows lie to the right of even rows."""
        if self.lattice == "rect":
            return 0.0
        return 0.5 if self.shifted_rows == "odd" else -0.5

    @property
    def period(self) -> np.ndarray:
        """The width and height after which a toroid repeats."""
        return np.array([self.shape[1], self.shape[0] * self.row_height])

    @cached_property
    def positions(self) -> np.ndarray:
        """(units, 2): x and y of every unit."""
        row, col = np.divmod(np.arange(self.n_units), self.shape[1])
        positions = np.column_stack([col + self.row_shift * (row % 2), row * self.row_height])
        positions.flags.writeable = False
        return positions

    def offsets(self, start: ArrayLike, end: ArrayLike) -> np.ndarray:
        """(..., 2): the vector from units to units, the shorter way round a toroid.

        At exactly half the map both ways are equal; the one that crosses no edge is given.
        """
        rows, cols = self.shape
        start_row, start_col = np.divmod(start, cols)
        end_row, end_col = np.divmod(end, cols)
        across = end_col - start_col + self.row_shift * (end_row % 2 - start_row % 2)
        down = end_row - start_row
        if self.toroid:
            across = across - cols * np.sign(across) * (2 * np.abs(across) > cols)
            down = down - rows * np.sign(down) * (2 * np.abs(down) > rows)
        return np.stack([across, down * self.row_height], axis=-1)

    def distances(self, start: ArrayLike, end: ArrayLike) -> np.ndarray:
        """The straight distance between units on the lattice."""
        offsets = self.offsets(start, end)
        # Squared lattice distances are whole numbers; rounding keeps hard kernel edges exact.
        return np.sqrt(np.rint((offsets**2).sum(axis=-1)))

    def steps(self, start: ArrayLike, end: ArrayLike) -> np.ndarray:
        """The number of moves between neighbours from units to units; a diagonal is one."""
        offsets = np.abs(self.offsets(start, end))
        across, down = offsets[..., 0], offsets[..., 1] / self.row_height
        if self.lattice == "hex":
            across = across + down / 2
        return np.rint(np.maximum(across, down)).astype(np.intp)

    def moved(self, units: ArrayLike, down: ArrayLike, across: ArrayLike) -> np.ndarray:
        """The units that lie some rows down and columns across; -1 off a flat map."""
        rows, cols = self.shape
        row, col = np.divmod(units, cols)
        row, col = np.add(row, down), np.add(col, across)
        if self.toroid:
            return row % rows * cols + col % cols
        return np.where((row >= 0) & (row < rows) & (col >= 0) & (col < cols), row * cols + col, -1)

    @cached_property
    def neighbors(self) -> np.ndarray:
        """(units, 8), or (units, 6) on a hexagonal lattice: distinct neighbours, then -1."""
        units = np.arange(self.n_units)[:, None]
        down, across = np.divmod(np.arange(9), 3)
        near = self.moved(units, down - 1, across - 1)
        near = np.sort(np.where(self.steps(units, near) == 1, near, -1), axis=1)
        # On a toroid two units wide, left and right are the same unit.
        near[:, 1:][near[:, 1:] == near[:, :-1]] = -1
        near = np.sort(near, axis=1)[:, ::-1][:, : 6 if self.lattice == "hex" else 8].copy()
        near.flags.writeable = False
        return near


def default_shape(n_rows: int, *, even_rows: bool = False) -> tuple[int, int]:
    """About 5·√n units, a third wider than high."""
    units = min(5 * math.sqrt(n_rows), _LARGEST_DEFAULT)
    rows = max(2, round(math.sqrt(units * 3 / 4)))
    if even_rows:
        rows += rows % 2
    return rows, max(2, round(units / rows))
