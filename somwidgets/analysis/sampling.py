"""Choosing some of a mapping's rows, the same ones every time."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from somwidgets.core.mapping import Mapping

# Not a seed that people choose: the stream that made the data would follow the data.
_SEED = 0x5EED5A3B1E
# In samples' sizes.
_HEAD = 3
# Groups, their marks and the regions' names all draw from the same order.
_SHUFFLED: WeakKeyDictionary[Mapping, tuple[np.ndarray, np.ndarray]] = WeakKeyDictionary()


def some_of(rows: np.ndarray, most: int) -> np.ndarray:
    """At most ``most`` of these row numbers, in their order."""
    if len(rows) <= most:
        return rows
    return rows[np.sort(np.random.default_rng(0).choice(len(rows), most, replace=False))]


def prepared_rows(mapping: Mapping, rows: np.ndarray | slice) -> Any:
    """Those rows in the map's space."""
    matrix = mapping.samples.matrix
    is_numbered = isinstance(rows, np.ndarray) and rows.dtype.kind == "i"
    # Several times quicker than indexing, but it would copy all of any other array first.
    can_take = is_numbered and isinstance(matrix, np.ndarray) and matrix.flags.c_contiguous
    return mapping.som.trained.space.prepare(matrix.take(rows, 0) if can_take else matrix[rows])


def held_hits(mapping: Mapping) -> np.ndarray:
    """(units,): the hits among the rows held, which for Dask data are only a sample."""
    return np.bincount(mapping.bmu + 1, minlength=len(mapping.hits) + 1)[1:]


def unit_weights(mapping: Mapping) -> np.ndarray:
    """(units,): how many rows of the data each held row of a unit stands for."""
    return mapping.hits / np.maximum(held_hits(mapping), 1)


def row_weights(mapping: Mapping) -> np.ndarray:
    """(rows,): how many rows of the data each held row stands for."""
    given = mapping.samples.weights
    return unit_weights(mapping)[mapping.bmu] if given is None else given


def rows_by_unit(mapping: Mapping) -> tuple[np.ndarray, np.ndarray]:
    """The mapped rows in the order of their units, and (units + 1,) where each unit's begin."""
    # NumPy sorts 16-bit numbers in linear time.
    keys = mapping.bmu.astype(np.int16 if len(mapping.hits) < 2**15 else np.int32)
    starts = np.r_[0, np.cumsum(held_hits(mapping))]
    return np.argsort(keys, kind="stable")[len(mapping) - starts[-1] :], starts


def stratified_rows(mapping: Mapping, about: int) -> tuple[np.ndarray, np.ndarray]:
    """About so many rows, some from every unit with hits, and how many rows each stands for."""
    hits, weights = held_hits(mapping), unit_weights(mapping)
    if hits.sum() <= about:
        return np.flatnonzero(mapping.mapped), row_weights(mapping)[mapping.mapped]
    order, starts = rows_by_unit(mapping)
    quota = np.ceil(hits * (about / hits.sum())).astype(np.intp)
    unit = np.repeat(np.arange(len(hits)), quota)
    stratum = np.arange(len(unit)) - (np.cumsum(quota) - quota)[unit]
    low, high = (edge * hits[unit] // quota[unit] for edge in (stratum, stratum + 1))
    rows = order[starts[unit] + np.random.default_rng(0).integers(low, high)]
    in_order = np.argsort(rows)
    return rows[in_order], ((high - low) * weights[unit])[in_order]


def rows_of_groups(
    mapping: Mapping, groups: np.ndarray, about: int, least: int
) -> tuple[np.ndarray, np.ndarray]:
    """About so many rows and how many each stands for, with ``least`` of each group that has them.

    ``groups`` is (rows,), and negative for a row to leave out.
    """
    rows, weights = _shuffled(mapping)
    # NumPy sorts 16-bit numbers in linear time.
    keys: Any = groups.astype(np.int16 if groups.max() < 2**15 else np.int32)
    if np.count_nonzero(is_in := (keys >= 0) & (weights > 0)) <= about:
        return np.flatnonzero(is_in), weights[is_in].astype(float)
    if len(rows) != np.count_nonzero(is_in) or not is_in[rows].all():
        rows = np.random.default_rng(_SEED).permutation(np.flatnonzero(is_in))
    keys = keys[rows]
    counts = np.bincount(keys)
    quota = np.minimum(counts, np.maximum(np.ceil(counts * about / len(rows)), least)).astype(int)
    # Most groups have their quota among the first rows, and the rest of theirs need no sorting.
    head = _HEAD * int(quota.sum())
    is_needed = (np.bincount(keys[:head], minlength=len(quota)) < quota)[keys]
    is_needed[:head] = True
    rows, keys = rows[is_needed], keys[is_needed]
    spare = np.bincount(keys, minlength=len(quota)) - quota
    places = np.arange(quota.sum()) + np.repeat(np.cumsum(spare) - spare, quota)
    rows = np.sort(rows[np.argsort(keys, kind="stable")[places]])
    return rows, weights[rows] * counts[groups[rows]] / quota[groups[rows]]


def _shuffled(mapping: Mapping) -> tuple[np.ndarray, np.ndarray]:
    """The rows that count, in a random order, and (rows,) the weights of all."""
    if mapping not in _SHUFFLED:
        weights = row_weights(mapping)
        rows = np.flatnonzero(mapping.mapped & (weights > 0))
        _SHUFFLED[mapping] = np.random.default_rng(_SEED).permutation(rows), weights
    return _SHUFFLED[mapping]
