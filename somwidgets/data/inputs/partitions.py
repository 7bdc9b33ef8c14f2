"""A Dask array or frame as a list of partitions of whole rows, and passes over them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from scipy import sparse

Result = TypeVar("Result")

_FAN_IN = 8


def is_dask(data: Any) -> bool:
    """Whether this is a Dask array, frame or series. Dask is not imported to find out."""
    return hasattr(type(data), "__dask_graph__") and hasattr(type(data), "to_delayed")


@dataclass(frozen=True)
class Partition:
    """One partition, as a worker sees it."""

    number: int
    #: An array, a sparse matrix, or a pandas frame or series.
    rows: Any

    def __len__(self) -> int:
        return int(self.rows.shape[0])


class Partitions:
    """Each pass is one Dask graph, so the scheduler can redo what a lost worker held."""

    def __init__(self, data: Any) -> None:
        #: The partitions' lengths, where Dask or an earlier pass has told them.
        self.lengths: Sequence[int] | None = None
        if hasattr(data, "chunks") and not hasattr(data, "divisions"):
            data = _whole_rows(data)
            self.lengths = None if np.isnan(data.shape[0]) else data.chunks[0]
            self._delayed = list(data.to_delayed().ravel())
        else:
            self._delayed = data.to_delayed()

    def __len__(self) -> int:
        return len(self._delayed)

    def starts(self) -> np.ndarray:
        """(partitions + 1,): the number of each partition's first row, then of all rows."""
        if self.lengths is None:
            self.lengths = _compute(self.tasks(len))
        return np.cumsum([0, *self.lengths])

    def tasks(self, work: Callable[[Partition], Any]) -> list[Any]:
        """A lazy result for each partition."""
        from dask import delayed

        # As a node of its own, the work and the codebook in it go to each worker only once.
        shared = delayed([work], traverse=False)
        return [delayed(_run)(shared, number, rows) for number, rows in enumerate(self._delayed)]

    def one(self, work: Callable[[Partition], Result], number: int) -> Result:
        return _compute([self.tasks(work)[number]])[0]

    def reduce(
        self, work: Callable[[Partition], Result], merge: Callable[[Result, Result], Result]
    ) -> Result:
        """Merge the partitions' results on the workers, in a tree and always in one order."""
        from dask import delayed

        level = self.tasks(work)
        while len(level) > 1:
            groups = (level[at : at + _FAN_IN] for at in range(0, len(level), _FAN_IN))
            level = [delayed(reduce)(merge, group) for group in groups]
        return _compute(level)[0]

    def take(self, rows: np.ndarray, convert: Callable[[Any], Any] | None = None) -> Any:
        """The rows with these sorted numbers, in memory. Other partitions are not read."""
        return stack([piece for _, piece in self._picked(rows, convert, None)])

    def take_ranked(
        self, ranks: np.ndarray, order: Callable[[Any], np.ndarray]
    ) -> tuple[np.ndarray, Any]:
        """The numbers and the rows of those that ``order`` of their partition would put here."""
        numbers, pieces = zip(*self._picked(ranks, None, order), strict=True)
        return np.concatenate(numbers), stack(pieces)

    def _picked(self, rows: np.ndarray, convert: Any, order: Any) -> tuple[Any, ...]:
        from dask import delayed

        starts = self.starts()
        wanted = np.split(rows, np.searchsorted(rows, starts[1:-1]))
        tasks = [
            delayed(partial(_pick, places - start, start, length, convert, order))(partition)
            for partition, places, start, length in zip(
                self._delayed, wanted, starts[:-1], np.diff(starts), strict=True
            )
            if places.size
        ]
        return _compute(tasks)


def stack(pieces: Sequence[Any]) -> Any:
    """Pieces of one kind, one below the other."""
    if isinstance(pieces[0], pd.DataFrame | pd.Series):
        return pd.concat(pieces)
    if sparse.issparse(pieces[0]):
        return sparse.vstack(pieces, format="csr")
    is_masked = any(np.ma.isMaskedArray(piece) for piece in pieces)
    return np.ma.concatenate(pieces) if is_masked else np.concatenate(pieces)


def _whole_rows(array: Any) -> Any:
    if all(blocks == 1 for blocks in array.numblocks[1:]):
        return array
    # Joining tall columns as they are could put all of the data into one partition.
    height = {} if np.isnan(array.shape[0]) else {0: "auto"}
    return array.rechunk(height | dict.fromkeys(range(1, array.ndim), -1), method="tasks")


def _compute(tasks: list[Any]) -> tuple[Any, ...]:
    import dask

    return dask.compute(*tasks)


def _run(shared: list[Callable[[Partition], Result]], number: int, rows: Any) -> Result:
    return shared[0](Partition(number, rows))


def _pick(
    places: np.ndarray, start: int, length: int, convert: Any, order: Any, rows: Any
) -> tuple[np.ndarray, Any]:
    if rows.shape[0] != length:
        raise ValueError(
            f"A partition of {length:,} rows had {rows.shape[0]:,} when it was read again. The "
            "data must be the same each time: seed any random step, or call persist() on it."
        )
    if order is not None:
        places = np.sort(order(rows)[places])
    if isinstance(rows, pd.DataFrame | pd.Series):
        picked = rows.iloc[places]
    else:
        picked = (rows.tocsr() if sparse.issparse(rows) else rows)[places]
    return start + places, picked if convert is None else convert(picked)
