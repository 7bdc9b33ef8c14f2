"""Finding the few values that lie so far out that they would take over the map.

The rows are dealt into groups, and only each group's lowest and highest values are kept. A few
wild values can spoil only a few groups, so the others tell where ordinary values end. That takes
one quick pass, and works on any number of blocks or partitions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from somwidgets.core.warp import Warp
from somwidgets.data.features import Features
from somwidgets.data.matrices import LEAST_FILL, value_blocks
from somwidgets.io.messages import warn
from somwidgets.parallel import Workers

_GROUPS = 64
_LEAST_ROWS = 20
_MOST_NAMED = 3
# A wild value lies this many times the range of the ordinary ones beyond them.
_WILD_RANGES = 30
# Beside a feature that is otherwise constant, it must also dwarf every other feature by this.
_WILD_BESIDE_CONSTANT = 10_000
# Of more values than this, and than this share of the rows, none is wild: they are a class.
_MOST_CELLS, _MOST_SHARE = 3, 0.01
# A log or rank scale is meant for values far out, so there they must be this much further.
_BENT_REACH = 1e4


@dataclass(frozen=True)
class Extremes:
    """Of some dense rows. Extremes of disjoint rows add up. NaN is where there is no value."""

    #: (groups, features), without values of the size of a fill value.
    lows: np.ndarray
    highs: np.ndarray
    #: (2, features): the least and the greatest size among those.
    fills: np.ndarray

    @classmethod
    def of(cls, matrix: Any, first_row: int = 0, pool: Workers | None = None) -> "Extremes":
        """``first_row`` says at which group to go on, so that short parts fill all groups."""
        # A block costs as much as a row for each group, however few it has.
        slices = value_blocks(matrix, least_rows=4 * _GROUPS)
        each = map if pool is None else pool.map
        parts = each(lambda part: cls._of_block(matrix[part], first_row + part.start), slices)
        return reduce(cls.__add__, parts)

    @classmethod
    def _of_block(cls, rows: np.ndarray, first_row: int) -> "Extremes":
        lows, highs = (_by_group(extreme, rows) for extreme in (np.fmin, np.fmax))
        fills = np.full((2, rows.shape[1]), np.nan)
        if (lows <= -LEAST_FILL).any() or (highs >= LEAST_FILL).any():
            sizes = np.abs(rows, dtype=float)
            huge = np.where(sizes >= LEAST_FILL, sizes, np.nan)
            fills[:] = np.fmin.reduce(huge), np.fmax.reduce(huge)
            rows = np.where(sizes >= LEAST_FILL, np.nan, rows)
            lows, highs = (_by_group(extreme, rows) for extreme in (np.fmin, np.fmax))
        return cls(np.roll(lows, first_row, axis=0), np.roll(highs, first_row, axis=0), fills)

    def __add__(self, other: "Extremes") -> "Extremes":
        fills = [np.fmin(self.fills[0], other.fills[0]), np.fmax(self.fills[1], other.fills[1])]
        return Extremes(
            np.fmin(self.lows, other.lows), np.fmax(self.highs, other.highs), np.array(fills)
        )

    def fences(self) -> "Fences | None":
        """Where some value may be wild. :meth:`Fences.confirmed` has the last word."""
        groups = (~np.isnan(self.highs)).sum(axis=0)
        lows, highs = np.sort(self.lows, axis=0), -np.sort(-self.highs, axis=0)
        lows, highs = lows.astype(float), highs.astype(float)
        # From the outside in. Two thirds of the groups are taken to be unspoilt.
        inner = (np.maximum(groups - 1, 0) // 3)[None]
        inner_low, inner_high = (np.take_along_axis(one, inner, 0)[0] for one in (lows, highs))
        widest = np.fmax.reduce(inner_high - inner_low, initial=1)
        low = -_fence(-lows, -inner_low, -inner_high, widest)
        high = _fence(highs, inner_high, inner_low, widest)
        low[groups < _LEAST_ROWS], high[groups < _LEAST_ROWS] = -np.inf, np.inf
        is_small = np.fmax(-inner_low, inner_high) < LEAST_FILL / 1e6
        is_filled = is_small & (self.fills[0] == self.fills[1])
        low, high = np.where(
            is_filled, np.clip([low, high], -LEAST_FILL / 2, LEAST_FILL / 2), [low, high]
        )
        columns = np.flatnonzero(np.isfinite(low) | np.isfinite(high))
        return Fences(columns, low[columns], high[columns]) if columns.size else None


def _by_group(extreme: np.ufunc, rows: np.ndarray) -> np.ndarray:
    """(groups, features), where row i is in group i modulo their number."""
    found = np.full((_GROUPS, rows.shape[1]), np.nan, np.result_type(rows.dtype, np.float32))
    even = len(rows) // _GROUPS * _GROUPS
    if even:
        found[:] = extreme.reduce(rows[:even].reshape(-1, *found.shape), axis=0)
    rest = found[: len(rows) - even]
    extreme(rest, rows[even:], out=rest)
    return found


def _fence(highs: np.ndarray, top: np.ndarray, bottom: np.ndarray, widest: float) -> np.ndarray:
    """(features,): the middle of the lowest wide gap among descending highs, or infinity."""
    upper, lower = highs[:-1], highs[1:]
    beside_constant = _WILD_BESIDE_CONSTANT * np.fmax(widest, np.abs(top))
    wide = np.where(lower > bottom, _WILD_RANGES * (lower - bottom), beside_constant)
    is_gap = (lower >= top) & (upper - lower > wide)
    return np.where(is_gap, lower + wide / 2, np.inf).min(axis=0)


@dataclass(frozen=True)
class WildCells:
    """For each fenced feature: how many values are outside, and the first of them."""

    counts: np.ndarray
    #: The same, with each row counted by its weight, of which the mean is 1.
    weights: np.ndarray
    #: (features, 3): its partition, its row there and its value.
    firsts: np.ndarray

    def __add__(self, later: "WildCells") -> "WildCells":
        firsts = np.where(self.counts[:, None] > 0, self.firsts, later.firsts)
        return WildCells(self.counts + later.counts, self.weights + later.weights, firsts)


@dataclass(frozen=True)
class Fences:
    """In these columns, values below ``low`` or above ``high`` count as missing in training."""

    columns: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def blank(self, rows: np.ndarray) -> None:
        """Put NaN for the wild values of raw rows of floats, in place."""
        values = rows[:, self.columns]
        rows[:, self.columns] = np.where(self._outside(values), np.nan, values)

    def _outside(self, values: np.ndarray) -> np.ndarray:
        return (values < self.low) | (values > self.high)

    def cells(
        self, matrix: Any, partition: int = 0, weights: np.ndarray | None = None
    ) -> WildCells:
        def of_block(part: slice) -> WildCells:
            values = matrix[part][:, self.columns]
            outside = self._outside(values)
            row = outside.argmax(axis=0)
            first = [np.full(len(row), partition), part.start + row, values[row, range(len(row))]]
            counts = outside.sum(axis=0)
            weighted = counts if weights is None else weights[part] @ outside
            return WildCells(counts, weighted, np.column_stack(first))

        return reduce(WildCells.__add__, map(of_block, value_blocks(matrix)))

    def confirmed(self, cells: WildCells, n_rows: int) -> np.ndarray:
        """Which of the columns have few enough values outside, or only fill values."""
        are_few = cells.weights <= max(_MOST_CELLS, _MOST_SHARE * n_rows)
        return (cells.counts > 0) & (are_few | (np.abs(cells.firsts[:, 2]) >= LEAST_FILL))

    def widened(self, columns: Sequence[int] | np.ndarray) -> "Fences":
        reach = np.minimum(np.abs([self.low, self.high]) * _BENT_REACH, LEAST_FILL / 2)
        reach *= np.isin(self.columns, columns)
        low = np.where(reach[0] > 0, np.minimum(self.low, -reach[0]), self.low)
        high = np.where(reach[1] > 0, np.maximum(self.high, reach[1]), self.high)
        return Fences(self.columns, low, high)

    def only(self, kept: np.ndarray) -> "Fences":
        return Fences(self.columns[kept], self.low[kept], self.high[kept])


def checked_fences(
    extremes: Extremes,
    find_cells: Callable[[Fences], WildCells],
    starts: Sequence[int] | np.ndarray,
    features: Features,
    warp: Warp | None,
    *,
    warns: bool = True,
) -> Fences | None:
    """The fences around wild values, with a warning that names their cells.

    ``starts`` has the number of each partition's first row, and then that of all rows.
    """
    if (fences := extremes.fences()) is None:
        return None
    fences = fences.only(np.array(features.kinds)[fences.columns] != "level")
    if not fences.columns.size:
        return None
    if warp is not None:
        fences = fences.widened([*warp.log_columns, *warp.rank_columns])
    cells = find_cells(fences)
    wild = fences.confirmed(cells, int(starts[-1]))
    if not wild.any() or not warns:
        return fences.only(wild) if wild.any() else None
    names, total = features.shown_names(), int(cells.counts[wild].sum())
    named = [
        f"{_exactly(value)} in row {starts[int(partition)] + int(row)}, column {names[column]!r}"
        for column, (partition, row, value) in zip(
            fences.columns[wild], cells.firsts[wild], strict=True
        )
    ][:_MOST_NAMED]
    more = f", and {total - len(named):,} more" if total > len(named) else ""
    warn(
        f"Far outside all other values, and so left out of training: {'; '.join(named)}{more}. "
        "Correct such cells, or if the value means missing, pass it as nodata=."
    )
    return fences.only(wild)


def _exactly(value: float) -> str:
    """With all its digits, so that it can be pasted as ``nodata``."""
    return f"{value:g}" if float(f"{value:g}") == value else repr(float(value)).removesuffix(".0")


def fences_of(
    matrix: np.ndarray,
    features: Features,
    warp: Warp | None,
    weights: np.ndarray | None = None,
    *,
    warns: bool = True,
    pool: Workers | None = None,
) -> Fences | None:
    """As :func:`checked_fences`, for dense rows that are at hand."""
    weights = None if weights is None else weights / weights.mean()
    find_cells = partial(Fences.cells, matrix=matrix, weights=weights)
    extremes, starts = Extremes.of(matrix, pool=pool), [0, len(matrix)]
    return checked_fences(extremes, find_cells, starts, features, warp, warns=warns)
