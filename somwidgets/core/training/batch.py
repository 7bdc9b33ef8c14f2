"""Batch training: find the winners, sum the rows per unit, smooth, divide."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from somwidgets.core.grid import Grid
from somwidgets.core.search.nearest import Search, has_values
from somwidgets.core.smoothing import smooth
from somwidgets.core.space import Moments, Space, measure
from somwidgets.core.warp import Warp
from somwidgets.core.wild_values import Fences, fences_of
from somwidgets.data.features import Features
from somwidgets.parallel import Workers, blocks

DEFAULT_EPOCHS = 20
# Even a sampled epoch must move a codebook of thousands of features, and more gain little.
SPARSE_EPOCHS = 12
# The last epochs see every row, so that rare classes get a unit.
_FULL_EPOCHS = 2
# At radius 1. The kernel's area, and so the rows behind each unit, grow with the radius squared.
_ROWS_PER_UNIT = 16
# An epoch of fewer rows × units costs next to nothing, and a smaller sample would only add noise.
_LEAST_SCORES = 700_000
_LEAST_SAMPLE_RANGE = (600, 4000)
# Shorter epochs cannot pay for making shortlists.
_SHORTLIST_ROWS = 12_000
_PROBE_ROWS = 1500
_WIDENING_BY_ROWS_PER_UNIT = ((6, 40), (0.83, 1.33))
_RADIUS_PER_STEP, _LEAST_SPACED_UNITS = 1.1, 400
_LEAST_RADIUS_BY_UNITS = ((20, 48), (0.25, 0.5))
ERROR_STRIDE = 16
_SMOOTHED_VALUES = 1 << 19


@dataclass(frozen=True)
class Stage:
    """One epoch of the plan: its radius, and how many rows it sees."""

    radius: float
    rows: int


@dataclass(frozen=True)
class Totals:
    """What an epoch needs to know of some rows. Totals of disjoint rows add up."""

    #: (units, features), dense or sparse.
    sums: Any
    #: (units, 1), or (units, features) where values are missing.
    counts: np.ndarray
    #: The summed distance to the winner of ``measured`` of the rows.
    error: float
    measured: int

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(
            self.sums + other.sums,
            self.counts + other.counts,
            self.error + other.error,
            self.measured + other.measured,
        )

    def among(self, units: np.ndarray, n_units: int) -> "Totals":
        """These dense totals of some units, as those of a whole map."""
        sums, counts = (np.zeros((n_units, part.shape[1])) for part in (self.sums, self.counts))
        sums[units], counts[units] = self.sums, self.counts
        return Totals(sums, counts, self.error, self.measured)


@dataclass(frozen=True)
class Epoch:
    """A finished epoch. The error is an estimate, taken before the prototypes moved."""

    #: Gives the codebook, which can take work that only a watcher of the training needs.
    make_codebook: Callable[[], np.ndarray]
    stage: Stage
    quantization_error: float

    @cached_property
    def codebook(self) -> np.ndarray:
        return self.make_codebook()


class Source(Protocol):
    """Rows to train on, wherever they are held."""

    n_rows: int

    def take(self, rows: np.ndarray) -> Any:
        """The raw rows with these sorted numbers, in memory."""

    def totals(self, search: Search, pool: Workers) -> Totals:
        """The totals of every row."""

    def moments(self, before: Space, pool: Workers) -> Moments:
        """Of every row, after the fences and the warp of ``before``."""

    def fences(self, features: Features, warp: Warp | None, pool: Workers) -> Fences | None:
        """Around the wild values of dense rows, if there are any."""


class LocalRows:
    """A source for an array, a memory-mapped array or a sparse matrix.

    With ``repeats`` it acts as if each row stood there so many times.
    """

    def __init__(self, matrix: Any, repeats: np.ndarray | None = None) -> None:
        self.matrix, self.repeats = matrix, repeats
        self._ends = None if repeats is None else np.cumsum(repeats)
        self.n_rows = int(matrix.shape[0] if self._ends is None else round(self._ends[-1]))

    def take(self, rows: np.ndarray) -> Any:
        return self.matrix[rows if self._ends is None else np.searchsorted(self._ends, rows + 0.5)]

    def totals(self, search: Search, pool: Workers) -> Totals:
        def of_block(part: slice) -> Totals:
            repeats = None if self.repeats is None else self.repeats[part]
            return block_totals(search, self.matrix[part], repeats)

        return self.summed(of_block, search.blocks(self.matrix), pool)

    def of_rows(self, rows: Any) -> "LocalRows":
        """A source of this kind for some of its raw rows."""
        return LocalRows(rows)

    def summed(
        self, of_block: Callable[[slice], Totals], parts: list[slice], pool: Workers
    ) -> Totals:
        total = None
        for part, result in zip(parts, pool.map(of_block, parts), strict=True):
            total = result if total is None else total + result
            pool.advance((part.stop - part.start) * self.n_rows // self.matrix.shape[0])
        assert total is not None
        return total

    def moments(self, before: Space, pool: Workers) -> Moments:
        return measure(self.matrix, pool, before, self.repeats)

    def fences(self, features: Features, warp: Warp | None, pool: Workers) -> Fences | None:
        return fences_of(self.matrix, features, warp, self.repeats, pool=pool)


def block_totals(search: Search, raw: Any, repeats: np.ndarray | None = None) -> Totals:
    rows = search.space.prepare(raw)
    mapped = has_values(rows, search.space.metric)
    if not mapped.all():
        rows = rows[mapped]
    count = rows.shape[0]
    repeats = np.ones(count) if repeats is None else repeats[mapped]
    winners = search.winners(rows) if count else np.empty(0, dtype=np.intp)
    probe = np.arange(0, count, ERROR_STRIDE if count > 1000 else 1)
    error = search.space.distance(search.squared_distances(rows, probe, winners[probe])).sum()
    one_hot = sparse.csc_array(
        (repeats, winners, np.arange(count + 1)), shape=(search.n_units, count)
    )
    sums = (one_hot.tocsr() if sparse.issparse(rows) else one_hot) @ rows
    counts = np.bincount(winners, repeats, search.n_units).astype(float)[:, None]
    if not sparse.issparse(rows) and np.isnan(sums).any():
        present = ~np.isnan(rows)
        sums, counts = one_hot @ np.where(present, rows, 0), one_hot @ present
    return Totals(sums, counts, float(error), len(probe))


def default_radii(grid: Grid, n_rows: int, *, is_sparse: bool = False) -> tuple[float, float]:
    """The first and the last radius.

    A map of up to 20×20 ends at 0.5, which gives rare classes a unit. A larger one would crumple
    there, so it ends wider, the more so the more rows its units have to follow. But sparse rows
    have no surface to follow, and only lose by that.
    A tiny one ends at 0.25: its neighbours lie so far apart that any pull between them is large.
    """
    start = max(max(grid.shape) / 4, 1.0)
    crowding = float(np.interp(n_rows / grid.n_units, *_WIDENING_BY_ROWS_PER_UNIT))
    by_size = 0.5 if is_sparse else 0.5 + crowding * min((math.sqrt(grid.n_units) - 20) / 25, 1)
    # With more units than rows, a wider end lets the spare units interpolate.
    by_spare_units = 0.5 * math.sqrt(grid.n_units / n_rows)
    least = float(np.interp(grid.n_units, *_LEAST_RADIUS_BY_UNITS))
    if least < 0.5 and grid.n_units < n_rows:
        return start, least
    return start, max(0.5, min(max(by_size, by_spare_units), start / 2))


def plan(
    grid: Grid, n_rows: int, epochs: int, radii: tuple[float, float], subsample: bool
) -> list[Stage]:
    """Radii that shrink geometrically. A wide kernel averages many units, so needs few rows."""
    stages = []
    least = np.clip(_LEAST_SCORES / grid.n_units, *_LEAST_SAMPLE_RANGE)
    for left, radius in enumerate(np.geomspace(radii[1], radii[0], epochs)):
        wanted = max(least, min(_ROWS_PER_UNIT * grid.n_units, 1.5 * n_rows) * min(2, radius**-2))
        sampled = subsample and left >= _FULL_EPOCHS and wanted < 0.7 * n_rows
        stages.append(Stage(float(radius), int(wanted) if sampled else n_rows))
    return stages[::-1]


def spaced_units(grid: Grid, radius: float) -> np.ndarray | None:
    """A coarser lattice of the units, which a kernel this wide cannot tell from the whole one."""
    step = int(radius / _RADIUS_PER_STEP)
    if step < 2 or grid.n_units < _LEAST_SPACED_UNITS:
        return None

    def places(side: int) -> np.ndarray:
        # A flat map keeps its edges. On a toroid the last gap runs over the seam.
        length = side if grid.toroid else side - 1
        return np.unique(np.rint(np.linspace(0, length, -(-length // step) + 1)) % side)

    rows, cols = grid.shape
    return (places(rows)[:, None] * cols + places(cols)).ravel().astype(np.intp)


def draw(source: Source, size: int, rng: np.random.Generator) -> Any:
    """Raw rows drawn without replacement, in the order in which they are stored."""
    if size >= source.n_rows:
        return source.take(np.arange(source.n_rows))
    return source.take(np.sort(rng.choice(source.n_rows, size, replace=False, shuffle=False)))


def updated_codebook(
    codebook: np.ndarray, totals: Totals, grid: Grid, kernel: str, radius: float, pool: Workers
) -> np.ndarray:
    """The kernel-weighted mean of the rows. A unit that no row reaches keeps its weights."""
    all_sums = totals.sums.tocsc() if sparse.issparse(totals.sums) else totals.sums
    updated = codebook.copy()

    def update(features: slice) -> None:
        sums = all_sums[:, features]
        counts = totals.counts if totals.counts.shape[1] == 1 else totals.counts[:, features]
        both = np.empty((grid.n_units, sums.shape[1] + counts.shape[1]), codebook.dtype)
        np.concatenate([sums.toarray() if sparse.issparse(sums) else sums, counts], 1, out=both)
        both = smooth(grid, both, kernel, radius)
        smoothed, reach = both[:, : sums.shape[1]], both[:, sums.shape[1] :]
        # Dividing only where the kernel reaches is several times slower.
        reached = True if reach.min() > 0 else reach > 0
        np.divide(smoothed, reach, out=updated[:, features], where=reached)

    list(pool.map(update, blocks(codebook.shape[1], _SMOOTHED_VALUES // grid.n_units)))
    return updated


def train(
    source: Source,
    codebook: np.ndarray,
    *,
    grid: Grid,
    space: Space,
    kernel: str,
    stages: list[Stage],
    rng: np.random.Generator,
    pool: Workers,
    probe: Any = None,
) -> Iterator[Epoch]:
    """Run the stages. With ``probe``, some prepared rows, long epochs may use shortlists."""
    pool.total += sum(stage.rows for stage in stages)
    codebook = space.prototypes(codebook, codebook.dtype)
    for stage in stages:
        seen = source
        if stage.rows != source.n_rows:
            drawn = draw(source, stage.rows, rng)
            seen = source.of_rows(drawn) if isinstance(source, LocalRows) else LocalRows(drawn)
        is_sample = seen is not source and not sparse.issparse(drawn)
        rivals = spaced_units(grid, stage.radius) if is_sample else None
        search = Search(codebook if rivals is None else codebook[rivals], space, prepared=True)
        if probe is not None and stage.rows >= _SHORTLIST_ROWS:
            search.use_shortlists(probe[:: max(1, probe.shape[0] // _PROBE_ROWS)])
        totals = seen.totals(search, pool)
        if rivals is not None:
            totals = totals.among(rivals, grid.n_units)
        moved = updated_codebook(codebook, totals, grid, kernel, stage.radius, pool)
        codebook = space.prototypes(moved, moved.dtype)
        yield Epoch(partial(np.asarray, codebook), stage, totals.error / max(totals.measured, 1))
