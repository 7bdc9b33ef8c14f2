"""Choosing some of a mapping's rows, the same ones every time."""

from typing import Any

import numpy as np

from somwidgets.core.mapping import Mapping


def some_of(rows: np.ndarray, most: int) -> np.ndarray:
    """At most ``most`` of these row numbers, in their order."""
    if len(rows) <= most:
        return rows
    return rows[np.sort(np.random.default_rng(0).choice(len(rows), most, replace=False))]


def prepared_rows(mapping: Mapping, rows: np.ndarray | slice) -> Any:
    """Those rows in the map's space."""
    return mapping.som._space.prepare(mapping._samples.matrix[rows])


def rows_by_unit(mapping: Mapping) -> tuple[np.ndarray, np.ndarray]:
    """The mapped rows in the order of their units, and (units + 1,) where each unit's begin."""
    # NumPy sorts 16-bit numbers in linear time.
    keys = mapping.bmu.astype(np.int16 if len(mapping.hits) < 2**15 else np.int32)
    order = np.argsort(keys, kind="stable")[len(mapping) - mapping.hits.sum() :]
    return order, np.r_[0, np.cumsum(mapping.hits)]


def stratified_rows(mapping: Mapping, about: int) -> tuple[np.ndarray, np.ndarray]:
    """About so many rows, some from every unit with hits, and how many rows each stands for."""
    hits = mapping.hits
    if hits.sum() <= about:
        return np.flatnonzero(mapping.mapped), np.ones(hits.sum())
    order, starts = rows_by_unit(mapping)
    quota = np.ceil(hits * (about / hits.sum())).astype(np.intp)
    unit = np.repeat(np.arange(len(hits)), quota)
    stratum = np.arange(len(unit)) - (np.cumsum(quota) - quota)[unit]
    low, high = (edge * hits[unit] // quota[unit] for edge in (stratum, stratum + 1))
    rows = order[starts[unit] + np.random.default_rng(0).integers(low, high)]
    in_order = np.argsort(rows)
    return rows[in_order], (high - low)[in_order].astype(float)
