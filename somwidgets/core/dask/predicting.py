"""Winners and positions of Dask data, as Dask arrays that are not yet computed."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from somwidgets.core.search.nearest import Search, nearest_units
from somwidgets.data.inputs.dask_samples import DaskSamples, PartitionReader
from somwidgets.data.inputs.partitions import Partition
from somwidgets.data.inputs.row_order import warn_if_shuffled
from somwidgets.parallel import workers


def lazy_winners(data: DaskSamples, search: Search) -> Any:
    """(rows,): each row's winner, as a Dask array with one chunk a partition."""
    import dask.array as da

    if data.is_shuffled:
        warn_if_shuffled(data.collection)
    partitions = data.partitions
    starts = None if partitions.lengths is None else partitions.starts()
    tasks = partitions.tasks(partial(_winners, data.read, search, starts))
    lengths: Sequence[float] = partitions.lengths or [np.nan] * len(partitions)
    return da.concatenate(
        [da.from_delayed(task, (n,), np.intp) for task, n in zip(tasks, lengths, strict=True)]
    )


def _winners(
    read: PartitionReader, search: Search, starts: np.ndarray | None, partition: Partition
) -> np.ndarray:
    if len(partition) == 0:
        return np.empty(0, dtype=np.intp)
    matrix = read.checked(partition, None if starts is None else int(starts[partition.number]))
    with workers(1) as pool:
        return nearest_units(search, matrix, 1, pool).units[:, 0].astype(np.intp)


def lazy_positions(winners: Any, places: np.ndarray) -> Any:
    """(rows, 2): ``places[winners]`` for a Dask array of winners."""
    look_up = partial(np.take, places, axis=0)
    return winners.map_blocks(look_up, new_axis=1, chunks=(*winners.chunks, 2), meta=places[:0])
