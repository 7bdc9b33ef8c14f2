"""A statistic of any column, for the rows on each unit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.checks import check_choice, check_numbers, suggest
from somwidgets.data.categories import factorized
from somwidgets.data.frames import column_values, is_column_name
from somwidgets.data.inputs.partitions import is_dask
from somwidgets.data.inputs.row_order import check_matchable, unmatchable
from somwidgets.data.row_weights import are_counts
from somwidgets.io.tables.strays import holds_numbers

if TYPE_CHECKING:
    from somwidgets.core.mapping import Mapping

STATS = ("mean", "median", "std", "sum", "count", "shares")
_OTHER_SPELLINGS = {"deviation": "std", "share": "shares"}
_MOST_SHARES = 200


def column_of(mapping: Mapping, given: Any, argument: str = "column") -> pd.Series:
    """A value for each row held, from a name or from the caller's own values."""
    if is_column_name(given):
        return _named_column(mapping, str(given), argument)
    return _own_column(mapping, given, argument)


def chosen_rows(mapping: Mapping, given: Any, argument: str) -> np.ndarray:
    """Sorted numbers of rows held, from such numbers or a mask, which is matched as any column."""
    is_column = is_dask(given) or isinstance(given, pd.Series)
    if is_column and pd.api.types.is_bool_dtype(given.dtype):
        given = _own_column(mapping, given, argument).to_numpy(dtype=bool, na_value=False)
    return check_numbers(argument, given, len(mapping))


def _named_column(mapping: Mapping, name: str, argument: str) -> pd.Series:
    samples = mapping.samples
    table = pd.DataFrame() if samples.table is None else samples.table
    features = mapping.feature_names
    if samples.labels is not None and name == samples.label_name:
        # The table's own column knows the order of its categories.
        own = table.get(name)
        if own is not None and own.dtype == "category" and _holds(own, samples.labels):
            return own
        return _as_series(samples.labels).rename(name)
    if samples.labels is not None and name == f"{samples.label_name} (column)":
        name = samples.label_name if samples.label_name in table else name
    if name in features and not (samples.has_terms and name in table):
        values = samples.matrix[:, [features.index(name)]]
        values = (values.toarray() if sparse.issparse(values) else np.asarray(values))[:, 0]
        # Only the matrix has gaps for nodata, and only the table has the column's own type.
        gaps = np.isnan(values)
        if name not in table:
            return pd.Series(values, name=name)
        return table[name].mask(gaps) if gaps.any() else table[name]
    if name in table:
        return table[name]
    if samples.table is not None and name == str(table.index.name or "index"):
        return pd.Series(table.index.to_flat_index(), name=name)
    if (derived := samples.layout.derived(name, samples.source)) is not None:
        return derived
    labels = [] if samples.labels is None else [samples.label_name]
    known = dict.fromkeys([*labels, *table.columns, *features])
    raise ValueError(
        f"There is no column {name!r}. {suggest(name, known)} Or pass one value for each row as "
        f"{argument}."
    )


def _as_series(values: np.ndarray) -> pd.Series:
    # Left to itself, pandas takes longer to convert text than we take to count it.
    return pd.Series(values, dtype=object if values.dtype.kind in "OU" else None, copy=False)


def _holds(column: pd.Series, labels: np.ndarray) -> bool:
    own = np.asarray(column)
    # Labels that were copied from the column are the same objects, which is quick to see.
    if own.dtype == labels.dtype == object and own.tobytes() == labels.tobytes():
        return True
    return pd.Series(own).equals(pd.Series(labels))


def _own_column(mapping: Mapping, given: Any, argument: str) -> pd.Series:
    check_matchable(argument, given)
    given = given.compute() if is_dask(given) else given
    name, table = getattr(given, "name", None), mapping.samples.table
    is_flat_list = isinstance(given, list | tuple) and np.ndim(given[:1]) == 1
    if is_flat_list or isinstance(given, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        values = pd.Series(given)
    else:
        array = np.asarray(given)
        if array.shape in (mapping.samples.layout.shape(len(mapping)), (len(mapping), 1)):
            array = array.ravel()
        if array.ndim != 1:
            raise ValueError(
                f"{argument} must be a column's name, or one value for each of the "
                f"{mapping.n_rows:,} rows, not {type(given).__name__} of shape {array.shape}."
            )
        values = _as_series(array)
        if np.ma.isMaskedArray(given):
            values = values.mask(np.ma.getmaskarray(given).ravel())
    if len(values) == mapping.n_rows != len(mapping):
        is_indexed = isinstance(given, pd.Series) and given.index.is_unique
        values = values.iloc[mapping.rows]
        # After a shuffle, only an index can show that these are the rows that are held.
        if mapping.is_shuffled and not (
            is_indexed and table is not None and values.index.equals(table.index)
        ):
            raise unmatchable(argument)
    if len(values) != len(mapping):
        raise ValueError(
            f"{argument} has {len(values):,} values for {mapping.n_rows:,} rows. "
            "Pass one for each row, or a column's name."
        )
    if isinstance(given, pd.Series) and table is not None and is_reordered(values, table.index):
        raise ValueError(
            f"{argument} has the data's index in another order. Pass values.loc[data.index] to "
            "match them by index, or values.to_numpy() to take them as they stand."
        )
    return values.rename(str(name) if is_column_name(name) else "values")


def is_reordered(values: pd.Series, index: pd.Index) -> bool:
    own = values.index
    return not own.equals(index) and own.nlevels == index.nlevels and bool(own.isin(index).all())


def sampled_share(mapping: Mapping) -> np.ndarray:
    """(units,): the share of each unit's rows that is held, which is below 1 only for Dask."""
    if len(mapping) == mapping.n_rows:
        return np.ones(len(mapping.hits))
    held = np.bincount(mapping.bmu[mapping.mapped], minlength=len(mapping.hits))
    return np.where(held > 0, held / np.maximum(mapping.hits, 1), 1)


def counted_rows(mapping: Mapping, present: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """Those of the present rows that lie on the map and weigh something, and their weights."""
    used, weights = present & mapping.mapped, mapping.samples.weights
    if weights is None:
        return used, None
    used &= weights > 0
    return used, weights[used]


def counts_by_level(
    units: np.ndarray, codes: np.ndarray, weights: np.ndarray | None, shape: tuple[int, int]
) -> np.ndarray:
    """(units, levels): how many rows, or how much weight, each level has on each unit."""
    return np.bincount(units * shape[1] + codes, weights, shape[0] * shape[1]).reshape(shape)


def summarize(mapping: Mapping, given: Any, stat: str | None) -> pd.Series | pd.DataFrame:
    stat = _OTHER_SPELLINGS.get(stat, stat) if isinstance(stat, str) else stat
    check_choice("stat", stat, (None, *STATS))
    column = column_of(mapping, given)
    units = pd.RangeIndex(mapping.som.grid_.n_units, name="unit")
    if stat == "count":
        used, weights = counted_rows(mapping, column.notna().to_numpy())
        counts = np.bincount(mapping.bmu[used], weights, len(units)) / sampled_share(mapping)
        return pd.Series(counts, units, name=column.name)
    if stat == "shares":
        return _shares(mapping, column).set_axis(units)
    if not holds_numbers(column):
        if stat is not None or (column.dtype.kind in "mM" and column.nunique() > _MOST_SHARES):
            refuse_times(column)
        if stat is None:
            return _shares(mapping, column).set_axis(units)
        raise ValueError(
            f"Column {column.name!r} holds text or categories, so it has no {stat}. Pass "
            'stat="shares" or stat="count", or convert it to numbers.'
        )
    values = column_values(column)
    used, weights = counted_rows(mapping, ~np.isnan(values))
    with np.errstate(divide="ignore", invalid="ignore"):
        found = _statistic(stat or "mean", mapping.bmu[used], values[used], weights, len(units))
    if stat == "sum":
        found /= sampled_share(mapping)
    return pd.Series(found, units, name=column.name)


def refuse_times(column: pd.Series) -> None:
    """A statistic of dates or durations needs a unit, which only the caller can choose."""
    if column.dtype.kind in "mM":
        is_date = column.dtype.kind == "M"
        kind, part = ("dates", "year") if is_date else ("durations", "total_seconds()")
        raise ValueError(
            f"Column {column.name!r} holds {kind}. Turn them into numbers first, as in "
            f"m.summarize(table[{column.name!r}].dt.{part})."
            + f" To set periods side by side, compare them with by={column.name!r}."
            * is_date
        )


def _shares(mapping: Mapping, column: pd.Series) -> pd.DataFrame:
    codes, levels = factorized(column)
    if len(levels) > _MOST_SHARES:
        raise ValueError(
            f"Column {column.name!r} has {len(levels):,} different values, and shares are for at "
            f'most {_MOST_SHARES}. Group them first, as with pandas.cut, or pass stat="count".'
        )
    used, weights = counted_rows(mapping, codes >= 0)
    shape = (mapping.som.grid_.n_units, len(levels))
    counts = counts_by_level(mapping.bmu[used], codes[used], weights, shape)
    with np.errstate(invalid="ignore"):
        shares = counts / counts.sum(axis=1, keepdims=True)
    return pd.DataFrame(shares, columns=pd.Index(levels, name=column.name))


def _statistic(
    stat: str, units: np.ndarray, values: np.ndarray, weights: np.ndarray | None, n_units: int
) -> np.ndarray:
    def total(terms: np.ndarray) -> np.ndarray:
        return np.bincount(units, terms if weights is None else terms * weights, n_units)

    counts = np.bincount(units, weights, n_units)
    if stat == "median":
        return _medians(units, values, weights, n_units)
    if stat == "sum":
        return np.where(counts > 0, total(values), np.nan)
    means = total(values) / counts
    if stat == "mean":
        return means
    # Whole weights are copies of a row. Of others only ratios count, so the correction is theirs.
    if weights is None or are_counts(weights):
        freedom = counts - 1
    else:
        has_two = np.bincount(units, minlength=n_units) > 1
        freedom = np.where(has_two, counts - total(weights) / counts, 0)
    return np.sqrt(total((values - means[units]) ** 2) / np.where(freedom > 0, freedom, np.nan))


def _medians(
    units: np.ndarray, values: np.ndarray, weights: np.ndarray | None, n_units: int
) -> np.ndarray:
    """The value with half of the weight on each side, or midway between two such values."""
    # NumPy sorts small integers in linear time, and many short runs faster than one long one.
    order = np.argsort(units.astype(np.min_scalar_type(n_units)), kind="stable")
    sizes = np.bincount(units, minlength=n_units)
    values, ends, medians = values[order], np.cumsum(sizes), np.full(n_units, np.nan)
    weights = None if weights is None else weights[order]
    for unit in np.flatnonzero(sizes):
        run = slice(ends[unit] - sizes[unit], ends[unit])
        if weights is None:
            own, middle = np.sort(values[run]), [(sizes[unit] - 1) // 2, sizes[unit] // 2]
        else:
            ranked = values[run].argsort()
            own, below = values[run][ranked], weights[run][ranked].cumsum()
            middle = [below.searchsorted(below[-1] * (0.5 + slack)) for slack in (-1e-13, 1e-13)]
        medians[unit] = own[middle[0]] / 2 + own[middle[1]] / 2
    return medians
