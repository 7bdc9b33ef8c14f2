"""Each row's nearest other rows, in the map's space."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import Targets, prototypes_of
from somwidgets.analysis.sampling import prepared_rows, rows_by_unit, some_of
from somwidgets.checks import check_count, check_numbers
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.parallel import blocks

_MOST_EXACT = 25_000
# With more rows, each is compared with a number of others in this range, within a total of work.
_CANDIDATES = (800, 8000)
_WORK = 500_000_000
_HELD_VALUES = 1 << 22
_BLOCK_PAIRS = 1 << 19


def nearest_rows(mapping: Mapping, rows: Any, count: int = 5) -> np.ndarray:
    """(rows, count) int32: exactly the nearest other rows, nearest first, then -1.

    Two rows are compared on the features that both have, scaled up to all features; else a row
    that is mostly gaps would be near to every other. An unmapped row has no neighbours.
    """
    total = len(check_mapping(mapping))
    count = check_count("count", count)
    distinct, given = check_numbers("rows", rows, total), np.ravel(rows)
    asked = given if given.dtype.kind in "iu" else distinct
    found = np.full((len(asked), count), -1, dtype=np.int32)
    valid = np.flatnonzero(mapping.mapped[asked])
    with mapping.som.trained.workers("Neighbours") as pool:
        candidates = np.flatnonzero(mapping.mapped)
        parts = [valid[part] for part in blocks(len(valid), 2048)]
        pool.total += len(valid)
        results = pool.map(lambda part: _search(mapping, asked[part], candidates, count), parts)
        for part, result in zip(parts, results, strict=True):
            found[part] = result
            pool.advance(len(part))
    return found


def all_nearest_rows(mapping: Mapping, count: int = 5) -> np.ndarray:
    """:func:`nearest_rows` for every row. Past 25,000 rows only those on nearby units compete."""
    if check_mapping(mapping).mapped.sum() <= _MOST_EXACT:
        return nearest_rows(mapping, np.arange(len(mapping)), count)
    found = np.full((len(mapping), check_count("count", count)), -1, dtype=np.int32)

    def fill(task: tuple[np.ndarray, np.ndarray]) -> int:
        rows, others = task
        found[rows] = _search(mapping, rows, np.union1d(rows, others), count)
        return len(rows)

    with mapping.som.trained.workers("Neighbours") as pool:
        pool.total += int(mapping.mapped.sum())
        tasks = _neighborhoods(mapping, count)
        while batch := list(islice(tasks, 64)):
            pool.advance(sum(pool.map(fill, batch)))
    return found


def _neighborhoods(mapping: Mapping, count: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Rows of one unit, and the rows of the units whose prototypes are nearest to its own."""
    order, starts = rows_by_unit(mapping)
    used = np.flatnonzero(np.diff(starts))
    hits = np.diff(starts)[used]
    affordable = _WORK // max(len(order), len(used) * _width(mapping.samples.matrix))
    wanted = max(int(np.clip(affordable, *_CANDIDATES)), count + 1)
    prototypes = prototypes_of(mapping.som)[used]
    targets, most_units = Targets(prototypes), min(wanted, len(used))
    for block in blocks(len(used), _BLOCK_PAIRS // len(used)):
        for unit, squared in zip(used[block], targets.squares(prototypes[block]), strict=True):
            near = np.argpartition(squared, most_units - 1)[:most_units]
            near = near[np.argsort(squared[near])]
            near = near[: np.searchsorted(np.cumsum(hits[near]), wanted) + 1]
            others = np.concatenate([order[starts[at] : starts[at + 1]] for at in used[near]])
            own = order[starts[unit] : starts[unit + 1]]
            for part in blocks(len(own), wanted):
                yield own[part], some_of(others, 2 * wanted)


def _width(matrix: Any) -> int:
    """The values that a row holds."""
    return 1 + matrix.nnz // matrix.shape[0] if sparse.issparse(matrix) else matrix.shape[1]


def _search(mapping: Mapping, rows: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """The nearest of the sorted ``candidates``; ties go to the lower row."""
    best = np.full((len(rows), count), -1)
    least = np.full((len(rows), count), np.inf)
    queries = prepared_rows(mapping, rows)
    for held in blocks(
        len(candidates), min(_HELD_VALUES // _width(mapping.samples.matrix), 1 << 15)
    ):
        others = candidates[held]
        targets = Targets(prepared_rows(mapping, others))
        for part in blocks(len(rows), max(_BLOCK_PAIRS // len(others), 64)):
            squared = targets.scaled_squares(queries[part])
            each = np.arange(len(squared))
            own = np.minimum(np.searchsorted(others, rows[part]), len(others) - 1)
            is_there = others[own] == rows[part]
            squared[each[is_there], own[is_there]] = np.inf
            numbers, values = [best[part]], [least[part]]
            for _ in range(min(count, len(others))):
                nearest = squared.argmin(axis=1)
                numbers.append(others[nearest])
                values.append(squared[each, nearest])
                squared[each, nearest] = np.inf
            merged = np.column_stack(values)
            kept = np.argsort(merged, axis=1, kind="stable")[:, :count]
            best[part] = np.take_along_axis(np.column_stack(numbers), kept, axis=1)
            least[part] = np.take_along_axis(merged, kept, axis=1)
    return best
