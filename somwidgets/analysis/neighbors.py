"""Each row's nearest other rows, in the map's space."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import Targets, prototypes_of
from somwidgets.analysis.sampling import held_hits, prepared_rows, rows_by_unit, some_of
from somwidgets.checks import check_count, check_numbers
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.parallel import Workers, blocks

_MOST_EXACT = 25_000
# With more rows, each is compared with a number of others in this range, within a total of work.
_CANDIDATES = (800, 8000)
_WORK = 500_000_000
# However full a unit is, rows on all sides of it compete.
_LEAST_UNITS = 9
_HELD_VALUES = 1 << 22
_BLOCK_PAIRS = 1 << 19
# The rows that compete where time matters more than finding every neighbour.
_NEARBY = 800
# Gathering a unit's candidates costs as much as comparing this many rows with them.
_ROWS_A_UNIT = 100
# So many values in a row double the cost of comparing it.
_DENSE_VALUES, _SPARSE_VALUES = 80, 10

#: Rows, and the sorted rows among which their neighbours are sought.
Task = tuple[np.ndarray, np.ndarray]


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
        results = pool.map(
            lambda part: _search(mapping, mapping, asked[part], candidates, count), parts
        )
        for part, result in zip(parts, results, strict=True):
            found[part] = result
            pool.advance(len(part))
    return found


def all_nearest_rows(mapping: Mapping, count: int = 5) -> np.ndarray:
    """:func:`nearest_rows` for every row. Past 25,000 rows only those on nearby units compete."""
    if check_mapping(mapping).mapped.sum() <= _MOST_EXACT:
        return nearest_rows(mapping, np.arange(len(mapping)), count)
    count, hits = check_count("count", count), held_hits(mapping)
    work = max(hits.sum(), np.count_nonzero(hits) * _width(mapping.samples.matrix))
    wanted = max(int(np.clip(_WORK // work, *_CANDIDATES)), count + 1)
    with mapping.som.trained.workers("Neighbours") as pool:
        pool.total += int(hits.sum())
        tasks = _neighborhoods(mapping, mapping, wanted)
        return _found_in(tasks, mapping, mapping, count, pool, pool.advance)


def nearby_rows(
    mapping: Mapping, asking: Mapping, count: int, pool: Workers, advance: Callable[[int], None]
) -> np.ndarray:
    """(rows asking, count): about the nearest rows of ``mapping``, in time linear in the rows.

    ``asking`` is ``mapping`` itself, or other rows on the same map. Only the rows of the most
    similar units compete, unless all is quicker. ``advance`` hears how many more rows are done.
    """
    rows, others = np.flatnonzero(asking.mapped), np.flatnonzero(mapping.mapped)
    tasks: Iterator[Task]
    if len(rows) * len(others) <= _pairs_by_unit(asking):
        tasks = ((rows[part], others) for part in blocks(len(rows), 2048))
    else:
        tasks = _neighborhoods(mapping, asking, _NEARBY)
    return _found_in(tasks, mapping, asking, count, pool, advance)


def nearby_work(mapping: Mapping) -> float:
    """What :func:`nearby_rows` costs for a mapping's own rows, in comparisons of short rows."""
    matrix, rows = mapping.samples.matrix, int(mapping.mapped.sum())
    a_pair = 1 + _width(matrix) / (_SPARSE_VALUES if sparse.issparse(matrix) else _DENSE_VALUES)
    if rows**2 <= _pairs_by_unit(mapping):
        return rows**2 * a_pair
    # The prototypes are compared too, and they are never sparse.
    units = np.count_nonzero(mapping.hits)
    return float(_pairs_by_unit(mapping) * a_pair + units**2 * matrix.shape[1] / _DENSE_VALUES)


def _pairs_by_unit(asking: Mapping) -> int:
    hits = held_hits(asking)
    return _NEARBY * int(hits.sum() + _ROWS_A_UNIT * np.count_nonzero(hits))


def _found_in(
    tasks: Iterator[Task],
    mapping: Mapping,
    asking: Mapping,
    count: int,
    pool: Workers,
    advance: Callable[[int], None],
) -> np.ndarray:
    found = np.full((len(asking), count), -1, dtype=np.int32)

    def fill(task: Task) -> int:
        rows, others = task
        found[rows] = _search(mapping, asking, rows, others, count)
        return len(rows)

    while batch := list(islice(tasks, 64)):
        for done in pool.map(fill, batch):
            advance(done)
    return found


def _neighborhoods(mapping: Mapping, asking: Mapping, wanted: int) -> Iterator[Task]:
    """Rows of one unit, and about ``wanted`` rows of the units with the nearest prototypes."""
    order, starts = rows_by_unit(mapping)
    own_order, own_starts = (order, starts) if asking is mapping else rows_by_unit(asking)
    used, asked = np.flatnonzero(np.diff(starts)), np.flatnonzero(np.diff(own_starts))
    hits, prototypes = np.diff(starts)[used], prototypes_of(mapping.som)
    targets, most_units = Targets(prototypes[used]), min(wanted, len(used))
    for block in blocks(len(asked), _BLOCK_PAIRS // len(used)):
        squares = targets.squares(prototypes[asked[block]])
        for unit, squared in zip(asked[block], squares, strict=True):
            near = np.argpartition(squared, most_units - 1)[:most_units]
            near = near[np.argsort(squared[near])]
            near = near[: max(np.searchsorted(np.cumsum(hits[near]), wanted) + 1, _LEAST_UNITS)]
            others = np.concatenate([order[starts[at] : starts[at + 1]] for at in used[near]])
            others = some_of(others, 2 * wanted)
            own = own_order[own_starts[unit] : own_starts[unit + 1]]
            for part in blocks(len(own), wanted):
                rows = own[part]
                yield rows, np.union1d(rows, others) if asking is mapping else np.sort(others)


def _width(matrix: Any) -> int:
    """The values that a row holds."""
    return 1 + matrix.nnz // matrix.shape[0] if sparse.issparse(matrix) else matrix.shape[1]


def _search(
    mapping: Mapping, asking: Mapping, rows: np.ndarray, candidates: np.ndarray, count: int
) -> np.ndarray:
    """For these rows of ``asking`` the nearest of the sorted ``candidates``; ties to the lower."""
    best = np.full((len(rows), count), -1)
    least = np.full((len(rows), count), np.inf)
    queries = prepared_rows(asking, rows)
    for held in blocks(
        len(candidates), min(_HELD_VALUES // _width(mapping.samples.matrix), 1 << 15)
    ):
        others = candidates[held]
        targets = Targets(prepared_rows(mapping, others))
        for part in blocks(len(rows), max(_BLOCK_PAIRS // len(others), 64)):
            squared = targets.scaled_squares(queries[part])
            each = np.arange(len(squared))
            own = np.minimum(np.searchsorted(others, rows[part]), len(others) - 1)
            is_there = (others[own] == rows[part]) & (asking is mapping)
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
