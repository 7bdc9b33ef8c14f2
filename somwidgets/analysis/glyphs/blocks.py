"""Units merged into blocks, for where their cells are too small to hold a glyph."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from somwidgets.core.grid import Grid

_STEPS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)


@dataclass(frozen=True, eq=False)
class Blocks:
    #: A block is at least so many units wide and high, where the map is.
    step: int
    #: (units,): each unit's block.
    of_unit: np.ndarray
    #: (blocks, 2)
    centres: np.ndarray
    #: The room around a centre, in cells.
    side: float

    def __len__(self) -> int:
        return len(self.centres)

    def sums(self, values: np.ndarray) -> np.ndarray:
        """(blocks,), from (units,)."""
        return np.bincount(self.of_unit, values, len(self))

    def means(self, values: np.ndarray, hits: np.ndarray) -> np.ndarray:
        """(blocks, n), from (units, n). Units count by their hits, or alike in an empty block."""
        weights = np.where(self.sums(hits)[self.of_unit] > 0, hits, 1)
        shares = weights / self.sums(weights)[self.of_unit]
        return sparse.csr_array((shares, (self.of_unit, np.arange(len(hits))))) @ values

    def busiest(self, hits: np.ndarray) -> np.ndarray:
        """(blocks,): the unit with most hits, the first on a tie."""
        order = np.lexsort((-hits, self.of_unit))
        return order[np.searchsorted(self.of_unit[order], np.arange(len(self)))]


def blocks_of(grid: Grid) -> Iterator[Blocks]:
    """First the units themselves, and then ever larger blocks, all of one size each time."""
    yield Blocks(1, np.arange(grid.n_units), grid.positions, 1)
    shape, pitch = np.array(grid.shape), np.array([grid.row_height, 1])
    places = np.column_stack(np.divmod(np.arange(grid.n_units), shape[1]))
    first = np.array([0, grid.row_shift / 2 * (shape[0] > 1)]) - pitch / 2
    for step in (step for step in _STEPS if 2 * step <= shape.max()):
        counts = np.maximum(shape // step, 1)
        size = shape * pitch / counts
        row, col = ((2 * places + 1) * counts // (2 * shape)).T
        slots = np.column_stack(np.divmod(np.arange(counts.prod()), counts[1]))
        centres = (first + (slots + 0.5) * size)[:, ::-1]
        # The glyphs of a narrow map may reach over its sides.
        yield Blocks(step, row * counts[1] + col, centres, float(size[shape >= step].min()))


class Quantiles:
    """Of each column of (rows, n) values, within any grouping of the rows. NaN is left out."""

    def __init__(self, values: np.ndarray, weights: np.ndarray) -> None:
        self._order = np.argsort(values.T, axis=1)
        self._values = np.take_along_axis(values.T, self._order, axis=1)
        self._weights = np.where(np.isnan(self._values), 0, weights[self._order])

    def within(self, groups: np.ndarray, count: int, shares: Sequence[float]) -> np.ndarray:
        """(shares, groups, n): the least value that has that share of the weight at or below it."""
        found = np.full((len(shares), count, len(self._order)), np.nan)
        if not len(groups):
            return found
        # NumPy sorts 16-bit numbers in linear time.
        keys = groups.astype(np.int16 if count < 2**15 else np.int32)
        edges = np.r_[0, np.cumsum(np.bincount(groups, minlength=count))]
        for column, rows in enumerate(self._order):
            order = np.argsort(keys[rows], kind="stable")
            below = np.r_[0, np.cumsum(self._weights[column, order])]
            before, total = below[edges[:-1]], np.diff(below[edges])
            # Rounding must not carry a share that falls on a row's edge over to the next row.
            wanted = before + np.outer(np.subtract(shares, 1e-9), total)
            at = np.clip(np.searchsorted(below, wanted) - 1, 0, len(order) - 1)
            found[..., column] = np.where(total > 0, self._values[column, order[at]], np.nan)
        return found
