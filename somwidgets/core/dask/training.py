"""Training on Dask data: the codebook goes to the rows, and totals come back."""

import copy
import operator
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from somwidgets.core.search.nearest import Search
from somwidgets.core.space import Moments, Space, measure
from somwidgets.core.training import batch
from somwidgets.core.warp import Warp
from somwidgets.core.wild_values import Extremes, Fences, WildCells, checked_fences
from somwidgets.data.features import Features
from somwidgets.data.inputs.dask_samples import DaskSamples, PartitionReader, merge_present
from somwidgets.data.inputs.partitions import Partition
from somwidgets.parallel import Workers, workers


class _RowNumbers:
    """A source that gives the numbers of the rows that are asked for, in place of the rows."""

    def __init__(self, n_rows: int) -> None:
        self.n_rows = n_rows

    def take(self, rows: np.ndarray) -> np.ndarray:
        return rows


class DaskRows:
    """A training source for Dask data. Making one takes a pass over the rows."""

    def __init__(self, data: DaskSamples, *, measured: bool) -> None:
        self._data = data
        self._moments: Moments | None
        self._extremes, self._moments = data.scan(partial(_survey, measured), _merge_surveys)
        self.is_sparse = self._extremes is None
        self.n_rows = int(data.partitions.starts()[-1])
        self._held_rows = np.empty(0, dtype=np.intp)
        self._held: Any = None

    def expect(self, sizes: Sequence[int], rng: np.random.Generator) -> None:
        """Fetch in one pass the samples of these sizes that ``rng`` is about to draw."""
        same_draws = copy.deepcopy(rng)
        numbers: Any = _RowNumbers(self.n_rows)
        draws = [batch.draw(numbers, size, same_draws) for size in sizes]
        if draws:
            self._hold(np.unique(np.concatenate(draws)))

    def _hold(self, rows: np.ndarray) -> np.ndarray:
        """Where these rows are among those held, after a pass if any is lacking."""
        places = np.searchsorted(self._held_rows, rows)
        if places[-1] < len(self._held_rows) and (self._held_rows[places] == rows).all():
            return places
        self._held_rows, self._held = rows, self._data.partitions.take(rows, self._data.read)
        return np.arange(len(rows))

    def take(self, rows: np.ndarray) -> Any:
        places = self._hold(rows)
        return self._held[places]

    def totals(self, search: Search, pool: Workers) -> batch.Totals:
        totals = self._data.partitions.reduce(
            partial(_totals, self._data.read, search), partial(merge_present, operator.add)
        )
        pool.advance(self.n_rows)
        assert totals is not None
        return totals

    def moments(self, before: Space, pool: Workers) -> Moments:
        if self._moments is not None and before.warp is None and before.fences is None:
            return self._moments
        return self._data.scan(partial(_measure, before), Moments.merged)

    def fences(self, features: Features, warp: Warp | None, pool: Workers) -> Fences | None:
        def find_cells(fences: Fences) -> WildCells:
            return self._data.scan(fences.cells, operator.add)

        return checked_fences(
            self._extremes, find_cells, self._data.partitions.starts(), features, warp
        )


def _measure(before: Space, matrix: Any, number: int) -> Moments:
    with workers(1) as pool:
        return measure(matrix, pool, before)


def _survey(measured: bool, matrix: Any, number: int) -> tuple[Any, Moments | None]:
    extremes = Extremes.of(matrix, number * len(matrix)) if isinstance(matrix, np.ndarray) else None
    return extremes, _measure(Space(), matrix, number) if measured else None


def _merge_surveys(first: tuple[Any, Any], second: tuple[Any, Any]) -> tuple[Any, Any]:
    extremes = merge_present(operator.add, first[0], second[0])
    return extremes, merge_present(Moments.merged, first[1], second[1])


def _totals(read: PartitionReader, search: Search, partition: Partition) -> batch.Totals | None:
    if len(partition) == 0:
        return None
    # Dask already runs a partition on each of its threads.
    with workers(1) as pool:
        return batch.LocalRows(read(partition.rows)).totals(search, pool)
