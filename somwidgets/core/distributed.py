"""Training and predicting on Dask data: the codebook goes to the rows, and totals come back."""

import copy
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
from pandas.api import types

from somwidgets.core import training
from somwidgets.core.frames import as_table, feature_matrix, numeric_columns
from somwidgets.core.parallel import Workers, workers
from somwidgets.core.partitions import Partition, Partitions, is_dask
from somwidgets.core.samples import as_samples, check_shape
from somwidgets.core.search import Search, nearest_units
from somwidgets.core.space import Moments, check_finite, measure

__all__ = ["DaskData", "DaskRows", "is_dask", "lazy_positions", "lazy_winners"]

Result = TypeVar("Result")

_PROBED_ROWS = 1000


@dataclass(frozen=True)
class _Reader:
    """Turns a partition into a matrix, as ``as_samples`` would the whole."""

    names: tuple[str, ...] | None
    nodata: float | None

    def __call__(self, rows: Any) -> Any:
        return as_samples(rows, features=self.names, nodata=self.nodata).matrix

    def checked(self, partition: Partition, first_row: int | None = None) -> Any:
        """The matrix. An error counts rows from the start of the data where it can."""
        try:
            matrix = self(partition.rows)
            if first_row is None:
                check_finite(matrix, self.names)
        except ValueError as error:
            start = "" if first_row is None else f" (row {first_row} of the data)"
            raise ValueError(
                f"Counting rows from the start of partition {partition.number}{start}: {error}"
            ) from None
        if first_row is not None:
            check_finite(matrix, self.names, first_row)
        return matrix


@dataclass(frozen=True)
class _Scan:
    """A first pass over some partitions. Its result is None if they have no rows."""

    lengths: tuple[int, ...]
    result: Any = None
    first_faulty: int | None = None


class DaskData:
    """A Dask array or frame whose features are known. The options are those of ``as_samples``."""

    def __init__(
        self,
        data: Any,
        *,
        features: Sequence[str] | None = None,
        exclude: Sequence[str] = (),
        mask: Any = None,
        nodata: float | None = None,
        other_columns: bool = False,
    ) -> None:
        if mask is not None:
            raise ValueError(
                "mask needs data in memory. With Dask, filter the rows or set them to NaN."
            )
        self.names: tuple[str, ...] | None = None
        self.image_shape: tuple[int, int] | None = None
        if hasattr(data, "divisions") and data.ndim == 2:
            self.names = _feature_columns(data, features, exclude)
            self.n_features = len(self.names)
            if not other_columns:
                data = data[[name for name in data.columns if str(name) in self.names]]
        else:
            data = self._as_matrix(data)
            self.n_features = int(data.shape[1])
        self.partitions = Partitions(data)
        self.read = _Reader(self.names, nodata)

    def _as_matrix(self, array: Any) -> Any:
        if not hasattr(array, "numblocks"):
            raise ValueError("A Dask series is not a table of features. Pass series.to_frame().")
        if np.isnan(array.shape[1:] if array.ndim == 2 else array.shape).any():
            array = array.copy().compute_chunk_sizes()
        if array.ndim == 3:
            self.image_shape = height, width = array.shape[:2]
            array = array.reshape(height * width, array.shape[2])
        check_shape(array.shape)
        return array

    def scan(
        self, work: Callable[[Any, int], Result], merge: Callable[[Result, Result], Result]
    ) -> Result:
        """One pass that counts and checks the rows, and merges ``work(matrix, partition)``."""
        partitions = self.partitions
        scan = partitions.reduce(partial(_scan, self.read, work), partial(_merge_scans, merge))
        partitions.lengths = scan.lengths
        if scan.first_faulty is not None:
            # Only now is it known at which row the partition starts.
            first_row = int(partitions.starts()[scan.first_faulty])
            partitions.one(partial(self.read.checked, first_row=first_row), scan.first_faulty)
            raise ValueError("The data changed between two reads. Call persist() on it.")
        check_shape((sum(scan.lengths), self.n_features))
        return scan.result


def _feature_columns(
    frame: Any, features: Sequence[str] | None, exclude: Sequence[str]
) -> tuple[str, ...]:
    table = as_table(frame._meta)
    if features is not None:
        feature_matrix(table, list(features))  # names a missing column before any work is done
        return tuple(features)
    if any(types.is_string_dtype(table[name].dtype) for name in table if name not in exclude):
        # Only its values tell whether a column of text holds numbers.
        partitions = Partitions(frame)
        heads = (partitions.one(_head, number) for number in range(len(partitions)))
        table = as_table(next((head for head in heads if len(head)), table))
    return tuple(numeric_columns(table, exclude))


def _head(partition: Partition) -> Any:
    return partition.rows.iloc[:_PROBED_ROWS]


def _scan(read: _Reader, work: Callable[[Any, int], Any], partition: Partition) -> _Scan:
    scan = _Scan((len(partition),))
    if len(partition) == 0:
        return scan
    try:
        matrix = read.checked(partition)
    except ValueError:
        return replace(scan, first_faulty=partition.number)
    return replace(scan, result=work(matrix, partition.number))


def _merge_scans(merge: Callable[[Any, Any], Any], first: _Scan, second: _Scan) -> _Scan:
    return _Scan(
        first.lengths + second.lengths,
        _merge_present(merge, first.result, second.result),
        _merge_present(min, first.first_faulty, second.first_faulty),
    )


def _merge_present(merge: Callable[[Any, Any], Any], first: Any, second: Any) -> Any:
    if first is None or second is None:
        return second if first is None else first
    return merge(first, second)


class _Wishes:
    """A source that only notes which rows are asked for."""

    def __init__(self, n_rows: int) -> None:
        self.n_rows = n_rows

    def take(self, rows: np.ndarray) -> np.ndarray:
        return rows


class DaskRows:
    """A training source for Dask data. Making one takes a pass over the rows."""

    def __init__(self, data: DaskData, *, measured: bool) -> None:
        self._data = data
        self.moments: Moments | None
        self.is_sparse, self.moments = data.scan(partial(_survey, measured), _merge_surveys)
        self.n_rows = int(data.partitions.starts()[-1])
        self._held_rows = np.empty(0, dtype=np.intp)
        self._held: Any = None

    def expect(self, sizes: Sequence[int], rng: np.random.Generator) -> None:
        """Fetch in one pass the samples of these sizes that ``rng`` is about to draw."""
        rehearsal = copy.deepcopy(rng)
        wishes: Any = _Wishes(self.n_rows)
        draws = [training.draw(wishes, size, rehearsal) for size in sizes]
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

    def totals(self, search: Search, team: Workers) -> training.Totals:
        totals = self._data.partitions.reduce(
            partial(_totals, self._data.read, search), partial(_merge_present, operator.add)
        )
        team.advance(self.n_rows)
        assert totals is not None
        return totals


def _survey(measured: bool, matrix: Any, number: int) -> tuple[bool, Moments | None]:
    with workers(1) as team:
        return not isinstance(matrix, np.ndarray), measure(matrix, team) if measured else None


def _merge_surveys(first: tuple[bool, Any], second: tuple[bool, Any]) -> tuple[bool, Any]:
    return first[0], _merge_present(Moments.merged, first[1], second[1])


def _totals(read: _Reader, search: Search, partition: Partition) -> training.Totals | None:
    if len(partition) == 0:
        return None
    # Dask already runs a partition on each of its threads.
    with workers(1) as team:
        return training.LocalRows(read(partition.rows)).totals(search, team)


def lazy_winners(data: DaskData, search: Search) -> Any:
    """(rows,): each row's winner, as a Dask array with one chunk a partition."""
    import dask.array as da

    partitions = data.partitions
    starts = None if partitions.lengths is None else partitions.starts()
    tasks = partitions.tasks(partial(_winners, data.read, search, starts))
    lengths: Sequence[float] = partitions.lengths or [np.nan] * len(partitions)
    return da.concatenate(
        [da.from_delayed(task, (n,), np.intp) for task, n in zip(tasks, lengths, strict=True)]
    )


def _winners(
    read: _Reader, search: Search, starts: np.ndarray | None, partition: Partition
) -> np.ndarray:
    if len(partition) == 0:
        return np.empty(0, dtype=np.intp)
    matrix = read.checked(partition, None if starts is None else int(starts[partition.number]))
    with workers(1) as team:
        return nearest_units(search, matrix, 1, team).units[:, 0].astype(np.intp)


def lazy_positions(winners: Any, places: np.ndarray) -> Any:
    """(rows, 2): ``places[winners]`` for a Dask array of winners."""
    look_up = partial(np.take, places, axis=0)
    return winners.map_blocks(look_up, new_axis=1, chunks=(*winners.chunks, 2), meta=places[:0])
