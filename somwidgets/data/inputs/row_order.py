"""After a shuffle, Dask gives a partition the same rows each time, but not in the same order.

So nothing from two computes of such data may be matched by position.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.data.inputs.partitions import Partition, Partitions, is_dask
from somwidgets.io.messages import warn

JOINED = "__somwidgets_joined__"


def shuffle_count(data: Any) -> int:
    """How many shuffles, as by merge or set_index, it takes to compute the data.

    Those on disk and those between workers wait at a task named a barrier. A shuffle by plain
    tasks has none, and keeps its order. So does the rechunking of an array, which may have one.
    """
    if not is_dask(data):
        return 0
    from dask.core import get_dependencies
    from dask.utils import key_split

    graph = dict(np.ravel(data.to_delayed())[0].__dask_graph__())
    return sum(
        not any("rechunk-transfer" in str(one) for one in get_dependencies(graph, key))
        for key in graph
        if key_split(key) in ("barrier", "shuffle-barrier")
    )


def _has_fixed_order(data: Any) -> bool:
    if not shuffle_count(data):
        return True
    # set_index sorts each partition, which leaves no choice where no two rows have one index.
    return getattr(data, "known_divisions", False) and Partitions(data).reduce(_is_ascending, min)


def _is_ascending(partition: Partition) -> bool:
    return bool(partition.rows.index.is_monotonic_increasing and partition.rows.index.is_unique)


def check_matchable(name: str, values: Any, data: Any = None) -> None:
    """Refuse one value for each row, where the order of either is a matter of chance."""
    if not (_has_fixed_order(data) and _has_fixed_order(values)):
        raise unmatchable(name)


def unmatchable(name: str) -> ValueError:
    return ValueError(
        f"{name} cannot be matched to the rows: after a merge, set_index or another shuffle, "
        "Dask gives the rows in another order each time. Name a column of the frame, or call "
        "persist() on the frame and take both from the result."
    )


def warn_if_shuffled(data: Any) -> None:
    """For a result that has one value for each row, and nothing to say which row that is."""
    if shuffle_count(data):
        warn(
            "After a merge, set_index or another shuffle, Dask may give the rows in another order "
            "each time, so this result cannot be matched to them by position. Call persist() on "
            "the data first, or predict within data.map_partitions."
        )


def with_column(frame: Any, series: Any) -> Any:
    """The frame with the series as the column JOINED, or None unless they share their shuffles."""
    are_lazy = all(is_dask(one) and hasattr(one, "divisions") for one in (frame, series))
    if not are_lazy or series.ndim != 1 or series.npartitions != frame.npartitions:
        return None
    if not (shuffles := shuffle_count(frame)):
        return None
    from dask.dataframe.utils import make_meta

    meta = _joined(make_meta(frame), make_meta(series))
    both = frame.map_partitions(_joined, series, meta=meta, align_dataframes=False)
    return both if shuffle_count(series) == shuffle_count(both) == shuffles else None


def _joined(rows: pd.DataFrame, values: pd.Series | pd.Index) -> pd.DataFrame:
    if not rows.index.equals(values if isinstance(values, pd.Index) else values.index):
        raise ValueError(
            "The labels are not those of the frame's rows. Take them from the frame after "
            "filtering or sorting it, or name a column."
        )
    return rows.assign(**{JOINED: values.array})


def content_order(matrix: Any) -> np.ndarray:
    """(rows,): an order that the rows' values decide, wherever each row stands.

    It goes by a projection, which unlike a hash survives a change in the last digits.
    """
    direction = np.random.default_rng(0).normal(size=matrix.shape[1])
    values = matrix if sparse.issparse(matrix) else np.nan_to_num(matrix, nan=np.pi)
    return np.argsort(values @ direction, kind="stable")
