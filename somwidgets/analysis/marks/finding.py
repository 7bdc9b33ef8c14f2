"""Which of a mapping's columns may mark a group, and the marks that they give."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np
from scipy import sparse

from somwidgets.analysis.columns import other_columns, seconds_of
from somwidgets.analysis.marks.comparison import Comparison
from somwidgets.analysis.marks.wording import Mark
from somwidgets.analysis.sampling import rows_of_groups
from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.data.categories import factorized
from somwidgets.data.fields.regions import regions_of
from somwidgets.data.frames import column_values
from somwidgets.data.inputs.texts import vectorise

_MOST_MARKS = 4
_MOST_ROWS = 10_000
_MOST_VALUES = 1 << 20
_LEAST_PER_GROUP = 30
_MOST_CHARACTERS = 1_500_000
# Sparse data with more features than this is read as terms, by which of them a row has.
_MOST_DENSE = 200


def marks_of(
    mapping: Mapping,
    groups: np.ndarray,
    count: int,
    columns: Sequence[str] | None = None,
    *,
    only: Collection[str] | None = None,
) -> list[list[Mark]]:
    """For each of ``count`` groups its few strongest marks, none of which repeats another.

    ``groups`` is (rows,), and -1 for a row in none. The features can always mark a group, and
    of the table's other columns and the labels those in ``columns``, by default all. With
    ``only``, no other column marks a group, even if it is a feature.
    """
    samples, matrix, others = mapping.samples, mapping.samples.matrix, other_columns(mapping)
    allowed = _allowed(mapping, columns)
    allowed = allowed if only is None else allowed.intersection(only)
    is_terms = samples.has_terms or (sparse.issparse(matrix) and matrix.shape[1] > _MOST_DENSE)
    about = _MOST_ROWS if is_terms else np.clip(_MOST_VALUES // matrix.shape[1], 500, _MOST_ROWS)
    # The rows in no group are one more group, which only counts among the others.
    groups = np.where(mapping.mapped, np.where(groups < 0, count, groups), -1)
    rows, weights = rows_of_groups(mapping, groups, int(about), _LEAST_PER_GROUP)
    if len(np.unique(groups[rows])) < 2:
        return [[] for _ in range(count)]
    comparison = Comparison(groups[rows], weights, count)
    kinds = {} if samples.table is None else samples.table.dtypes
    flags = {name for name, dtype in kinds.items() if dtype.kind == "b"}

    if is_terms:
        if only is None or (samples.has_terms and samples.text in only):
            comparison.add_terms(matrix[rows], mapping.feature_names)
    # The axes of a text's embedding mean nothing to a reader.
    elif samples.text is None or samples.features.names is not None:
        values = matrix[rows].toarray() if sparse.issparse(matrix) else np.asarray(matrix[rows])
        names = mapping.feature_names
        is_single = np.array(mapping.features.kinds) != "level"
        # "High pixel_3_4" tells nobody anything. A group's card has its picture instead.
        is_single[_pixels(mapping)] = False
        for name, places in _regions(mapping):
            is_single[places] = False
            if only is None or all(names[at] in only for at in places):
                comparison.add_numbers(name, _mean_over(values[:, places]))
        for at in np.flatnonzero(is_single):
            if only is None or names[at] in only:
                own = values[:, at].astype(float)
                comparison.add_numbers(names[at], own, is_flag=names[at] in flags)
    if samples.table is not None and samples.text in allowed and not is_terms:
        length, texts = _MOST_CHARACTERS // len(rows), samples.table[samples.text].iloc[rows]
        with suppress(ValueError):  # no text has a word
            starts = (text[:length] if isinstance(text, str) else text for text in texts)
            comparison.add_terms(*vectorise(starts))
    for name, column in others.numbers.items():
        if name in allowed:
            comparison.add_numbers(name, column_values(column.iloc[rows]), is_flag=name in flags)
    for name, column in others.dates.items():
        if name in allowed:
            comparison.add_ranges(name, seconds_of(column.iloc[rows]), is_date=True)
    for name, column in others.categories.items():
        if name in allowed:
            comparison.add_categories(name, *factorized(column.iloc[rows]))
    return [list(islice(comparison.marks(group), _MOST_MARKS)) for group in range(count)]


def _pixels(mapping: Mapping) -> np.ndarray:
    row_shape = mapping.features.row_shape
    images = [p for p in (row_shape.pictures if row_shape else ()) if p.kind in ("grey", "color")]
    return np.concatenate([np.empty(0, np.intp), *(p.columns[p.columns >= 0] for p in images)])


def _regions(mapping: Mapping) -> Iterator[tuple[str, np.ndarray]]:
    """A field is spoken of by its parts, and not by single cells."""
    row_shape = mapping.features.row_shape
    for picture in row_shape.pictures if row_shape else ():
        if picture.kind == "field":
            yield from regions_of(picture)


def _mean_over(cells: np.ndarray) -> np.ndarray:
    counts = (~np.isnan(cells)).sum(axis=1)
    return np.nansum(cells, axis=1, dtype=float) / np.where(counts > 0, counts, np.nan)


def _allowed(mapping: Mapping, columns: Sequence[str] | None) -> set[str]:
    samples = mapping.samples
    known = [] if samples.table is None else list(samples.table.columns)
    known += [] if samples.labels is None else [samples.label_name]
    chosen = known if columns is None else [columns] if isinstance(columns, str) else columns
    for name in chosen:
        if name not in known:
            raise ValueError(f"The data has no column {name!r}. {suggest(name, known)}")
    return {*chosen, *mapping.features.encoding.category_names}
