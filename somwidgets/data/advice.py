"""Noticing what in the data will spoil a map, and naming the cure."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import skew

from somwidgets.data.categories import MOST_LEVELS, factorized
from somwidgets.data.feature_choice import CATEGORY, is_named_as_code
from somwidgets.data.matrices import LEAST_FILL
from somwidgets.data.row_shape import RowShape
from somwidgets.data.samples import Samples
from somwidgets.io.messages import listed

_MOST_COLUMNS, _MOST_NAMED = 500, 5
_LEAST_ROWS = 20
# A mark for "missing" is repeated, and lies many deviations and far more than a usual step away
# from a fair number of other values.
_LEAST_MARKS, _MARK_DEVIATIONS, _MARK_STEPS, _LEAST_DISTINCT = 4, 3, 10, 5
_NINES = re.compile(r"-?99+(\.9+)?")
# Skewness is measured without the last values of each tail, so that it is not that of one outlier.
_HEAVY_SKEW, _TAIL = 2.5, 0.005
_LEAST_SKEWED_VALUES = 20
_LONG_TAIL = 1 / 3


@dataclass(frozen=True)
class Advice:
    finding: str
    #: As it is done in Python.
    cure: str
    #: The words on a button that does it, where the fields below say how.
    action: str = ""
    #: Columns to train on, each with its scale or CATEGORY; columns to leave out; and further
    #: arguments of explore.
    scales: dict[str, str] = field(default_factory=dict)
    leave_out: tuple[str, ...] = ()
    arguments: dict[str, Any] = field(default_factory=dict)
    #: False for a mere offer.
    is_warning: bool = True

    def __str__(self) -> str:
        return f"{self.finding} {self.cure}"


def unused_categories(left_out: dict[str, str]) -> list[Advice]:
    names = [name for name, why in left_out.items() if why == CATEGORY]
    finding = f"The map is not trained on the categories {_listed(names)}."
    scales = dict.fromkeys(names, CATEGORY)
    action = f"Use {'it' if len(scales) == 1 else 'them'} too"
    offer = Advice(finding, 'Pass categorical="auto".', action, scales, is_warning=False)
    return [offer] if names else []


def advise(samples: Samples, scale: Any, *, is_trained: bool = False) -> list[Advice]:
    """At most one piece of each kind. A trained map can be spoilt only by marks for "missing"."""
    if sparse.issparse(samples.matrix) or len(samples) < _LEAST_ROWS:
        return []
    features, names = samples.features, samples.features.column_names()
    if features.row_shape:
        return list(_marks_in_pictures(samples, features.row_shape))
    firsts = np.unique(features.owners(), return_index=True)[1][:_MOST_COLUMNS]
    columns = {
        n: np.asarray(samples.matrix[:, at], float) for n, at in zip(names, firsts, strict=False)
    }
    numbers = {
        name: values[~np.isnan(values)]
        for name, values in columns.items()
        if name not in features.encoding.category_names
    }
    marks = {name: mark for name, values in numbers.items() for mark in _far_end(values)}
    found = [_about_marks(marks, numbers)] if marks else []
    if is_trained:
        return found
    numbers |= {name: numbers[name][numbers[name] != mark] for name, mark in marks.items()}
    if not samples.image_shape and samples.text is None:
        found += _skew(numbers, scale)
    if samples.table is not None and features.names and not features.encoding.field:
        found += _gaps(columns)
        found += _repeated_labels(samples, list(columns))
        found += _codes(numbers, features.encoding.category_names)
    return found


def _marks_in_pictures(samples: Samples, row_shape: RowShape) -> Iterator[Advice]:
    """A picture's cells are looked at together: on land, a cell holds nothing but the mark."""
    numbers = {}
    for picture in row_shape.pictures[:_MOST_COLUMNS]:
        values = picture.draw(samples.matrix).ravel()
        numbers[picture.name or "the cells"] = values[~np.isnan(values)].astype(float)
    if marks := {name: mark for name, values in numbers.items() for mark in _far_end(values)}:
        yield _about_marks(marks, numbers)


def _listed(names: list[str]) -> str:
    return listed(names, _MOST_NAMED, repr)


def _far_end(values: np.ndarray) -> Iterator[float]:
    """The lowest or the highest value, where it stands apart as a mark for "missing" does."""
    distinct, counts = np.unique(values, return_counts=True)
    for end, inner in ((-1, -2), (0, 1)) if len(distinct) > 2 else ():
        # Training leaves fill values out by itself, and says so.
        if counts[end] < _LEAST_MARKS or abs(distinct[end]) >= LEAST_FILL:
            continue
        is_nines = bool(_NINES.fullmatch(f"{distinct[end]:.10g}"))
        if len(distinct) <= _LEAST_DISTINCT and not is_nines:
            continue
        others, gap = values[values != distinct[end]], abs(distinct[end] - distinct[inner])
        step = np.quantile(np.diff(np.unique(others)), 0.75)
        # Amounts often have a long upper tail, and a few rows that share its end.
        tail = 2 * np.ptp(others) if end == -1 and not is_nines else 0
        # Many zeros beside large amounts are more often true than a mark.
        is_usual_zero = distinct[end] == 0 and counts[end] > len(values) / 2
        least = max(_MARK_DEVIATIONS * others.std(), _MARK_STEPS * step, tail)
        if gap > least and not is_usual_zero:
            yield float(distinct[end])


def _about_marks(marks: dict[str, float], numbers: dict[str, np.ndarray]) -> Advice:
    distinct = list(dict.fromkeys(marks.values()))
    # nodata holds in every column, where the same value may be an ordinary one.
    is_shared = any(
        np.isin(values, distinct).sum() >= _LEAST_MARKS
        for name, values in numbers.items()
        if name not in marks
    )
    shown = " or ".join(f"{mark:.10g}" for mark in distinct[:_MOST_NAMED])
    by_column = ", ".join(f"{n!r}: {mark:.10g}" for n, mark in list(marks.items())[:_MOST_NAMED])
    finding = f"{shown} is repeated far from all other values of {_listed(list(marks))}."
    if is_shared or len(distinct) > 1:
        cure = f"empty those cells, as with table.replace({{{by_column}}}, np.nan)"
        return Advice(finding, f"If it means missing, {cure}.")
    cure = f"If it means missing, pass nodata={shown}."
    return Advice(finding, cure, "Take it as missing", arguments={"nodata": distinct[0]})


def _is_skewed(values: np.ndarray) -> bool:
    distinct, counts = np.unique(values, return_counts=True)
    # Where one value is most of a column, as in an image's margin, no scale spreads it out.
    if len(distinct) < _LEAST_SKEWED_VALUES or counts.max() > len(values) / 2:
        return False
    values = np.clip(values, *np.quantile(values, [_TAIL, 1 - _TAIL], method="nearest"))
    sizes = np.abs(values) / np.abs(values).max()
    # A logarithm changes little where all values are of one order of size.
    return bool(skew(sizes) > _HEAVY_SKEW and np.median(sizes) < _LONG_TAIL)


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
            f"A few large values of {_listed(skewed)} will take most of the map.",
            f'Pass scale="log"{one}.',
            "Use a log scale",
            scales=dict.fromkeys(skewed, "log"),
        )


def _gaps(columns: dict[str, np.ndarray]) -> Iterator[Advice]:
    # Rows with no value at all, such as masked ones, say nothing about a column.
    gaps = pd.DataFrame(columns).isna()
    shares = gaps[~gaps.all(axis=1)].mean()
    sparse_columns = list(shares.index[shares > 0.5])
    if 0 < len(sparse_columns) < len(columns):
        yield _leaving_out(
            f"Most values of {_listed(sparse_columns)} are missing, so the few rows that have one "
            "decide its part of the map.",
            sparse_columns,
        )


def _leaving_out(finding: str, names: list[str]) -> Advice:
    action = "Leave it out" if len(names) == 1 else "Leave them out"
    return Advice(finding, "Leave such columns out with features=.", action, leave_out=tuple(names))


def _repeated_labels(samples: Samples, checked: list[str]) -> Iterator[Advice]:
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
        yield _leaving_out(
            f"The labels are repeated in {_listed(copies)}, so the map is told the answer.", copies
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
            f"{_listed(codes)} may hold codes, but will be trained on as amounts.",
            f"If so, pass categorical={[*categories, *codes]!r}.",
            "Take as categories",
            scales=dict.fromkeys(codes, CATEGORY),
        )
