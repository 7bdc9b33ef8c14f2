"""Noticing what in the data will spoil a map, and naming the cure."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import skew

from somwidgets.data.categories import MOST_LEVELS, factorized
from somwidgets.data.feature_choice import is_named_as_code
from somwidgets.data.samples import Samples

_MOST_COLUMNS, _MOST_NAMED = 500, 5
_LEAST_ROWS = 20
# A mark for "missing" is repeated, and lies many deviations and far more than a usual step away
# from a fair number of other values.
_LEAST_MARKS, _MARK_DEVIATIONS, _MARK_STEPS, _LEAST_DISTINCT = 4, 3, 10, 5
# Training leaves values of this size out by itself, and says so.
_FILL = 1e19
# Skewness is measured without the last values of each tail, so that it is not that of one outlier.
_HEAVY_SKEW, _TAIL = 2.5, 0.005
_LEAST_SKEWED_VALUES = 20


@dataclass(frozen=True)
class Advice:
    text: str
    #: The arguments of ``explore`` that follow it.
    cure: dict[str, Any]


def advise(samples: Samples, scale: Any) -> list[Advice]:
    """At most one piece of each kind, for a map that is about to be trained with ``scale``."""
    if sparse.issparse(samples.matrix) or len(samples) < _LEAST_ROWS:
        return []
    features, names = samples.features, samples.features.column_names()
    firsts = np.unique(features.owners(), return_index=True)[1][:_MOST_COLUMNS]
    columns = {
        n: np.asarray(samples.matrix[:, at], float) for n, at in zip(names, firsts, strict=False)
    }
    numbers = {
        name: values[~np.isnan(values)]
        for name, values in columns.items()
        if name not in features.encoding.category_names
    }
    found = list(_marks(numbers))
    for mark in found:
        numbers = {name: values[values != mark.cure["nodata"]] for name, values in numbers.items()}
    if not samples.image_shape and samples.text is None:
        found += _skew(numbers, scale)
    if samples.table is not None and features.names is not None:
        found += _gaps(columns, names)
        found += _repeated_labels(samples, list(columns), names)
        found += _codes(numbers, features.encoding.category_names)
    return found


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(repr, names[:_MOST_NAMED])) + more


def _far_end(values: np.ndarray) -> Iterator[float]:
    """The lowest or the highest value, where it stands apart as a mark for "missing" does."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) <= _LEAST_DISTINCT:
        return
    for end, inner in ((0, 1), (-1, -2)):
        if counts[end] < _LEAST_MARKS or abs(distinct[end]) >= _FILL:
            continue
        others, gap = values[values != distinct[end]], abs(distinct[end] - distinct[inner])
        step = np.quantile(np.diff(np.unique(others)), 0.75)
        # Many zeros beside large amounts are more often true than a mark.
        is_usual_zero = distinct[end] == 0 and counts[end] > len(values) / 2
        if gap > max(_MARK_DEVIATIONS * others.std(), _MARK_STEPS * step) and not is_usual_zero:
            yield float(distinct[end])


def _marks(numbers: dict[str, np.ndarray]) -> Iterator[Advice]:
    holders: dict[float, list[str]] = {}
    for name, values in numbers.items():
        for mark in _far_end(values):
            holders.setdefault(mark, []).append(name)
    if holders:
        mark = max(holders, key=lambda value: (len(holders[value]), abs(value)))
        yield Advice(
            f"{mark:.10g} is repeated far from all other values of {_listed(holders[mark])}. If it "
            f"means missing, pass nodata={mark:.10g}.",
            {"nodata": mark},
        )


def _is_skewed(values: np.ndarray) -> bool:
    distinct, counts = np.unique(values, return_counts=True)
    # Where one value is most of a column, as in an image's margin, no scale spreads it out.
    if len(distinct) < _LEAST_SKEWED_VALUES or counts.max() > len(values) / 2:
        return False
    values = np.clip(values, *np.quantile(values, [_TAIL, 1 - _TAIL], method="nearest"))
    return bool(skew(np.abs(values) / np.abs(values).max()) > _HEAVY_SKEW)


def _skew(numbers: dict[str, np.ndarray], scale: Any) -> Iterator[Advice]:
    given = {str(k): v for k, v in scale.items()} if isinstance(scale, Mapping) else {}
    if not given and scale in ("log", "rank"):
        return
    skewed = [
        name
        for place, (name, values) in enumerate(numbers.items())
        if given.get(name, given.get(str(place))) not in ("log", "rank") and _is_skewed(values)
    ]
    if skewed:
        one = f", or scale={{{skewed[0]!r}: 'log'}} for single columns" * (
            len(skewed) < len(numbers)
        )
        yield Advice(
            f"A few large values of {_listed(skewed)} will take most of the map. "
            f'Pass scale="log"{one}.',
            {"scale": given | dict.fromkeys(skewed, "log")},
        )


def _without(names: list[str], dropped: list[str]) -> dict[str, Any]:
    return {"features": [name for name in names if name not in dropped]}


def _gaps(columns: dict[str, np.ndarray], names: list[str]) -> Iterator[Advice]:
    # Rows with no value at all, such as masked ones, say nothing about a column.
    gaps = pd.DataFrame(columns).isna()
    shares = gaps[~gaps.all(axis=1)].mean()
    sparse_columns = list(shares.index[shares > 0.5])
    if 0 < len(sparse_columns) < len(names):
        yield Advice(
            f"Most values of {_listed(sparse_columns)} are missing, so the few rows that have one "
            "decide its part of the map. Leave such columns out with features=.",
            _without(names, sparse_columns),
        )


def _repeated_labels(samples: Samples, checked: list[str], names: list[str]) -> Iterator[Advice]:
    if samples.labels is None or samples.table is None:
        return
    classes, levels = factorized(pd.Series(samples.labels))

    def repeats(name: str) -> bool:
        codes = factorized(table[name])[0]
        both = (codes >= 0) & (classes >= 0)
        own, theirs = codes[both], classes[both]
        if len(own) < _LEAST_ROWS or np.ptp(own) == 0:
            return False
        if len(levels) > len(own) / 3:
            # Labels that are measurements: any two columns of distinct values would pair off.
            return np.array_equal(own, theirs)
        pairs = len(np.unique(own.astype(np.int64) * len(levels) + theirs))
        return pairs == len(np.unique(own)) == len(np.unique(theirs))

    table = samples.table
    if copies := [name for name in checked if name in table.columns and repeats(name)]:
        yield Advice(
            f"The labels are repeated in {_listed(copies)}, so the map is told the answer. Leave "
            "such columns out with features=.",
            _without(names, copies),
        )


def _codes(numbers: dict[str, np.ndarray], categories: list[str]) -> Iterator[Advice]:
    codes = [
        name
        for name, values in numbers.items()
        if is_named_as_code(name)
        and (values == np.rint(values)).all()
        and 2 < len(np.unique(values)) <= min(MOST_LEVELS, len(values) / 3)
    ]
    if codes:
        yield Advice(
            f"{_listed(codes)} may hold codes, but will be trained on as amounts. If so, pass "
            f"categorical={[*categories, *codes]!r}.",
            {"categorical": [*categories, *codes]},
        )
