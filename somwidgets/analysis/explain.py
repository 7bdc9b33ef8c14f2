"""What sets some rows apart from the rest."""

from collections.abc import Callable, Iterable
from functools import reduce
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.analysis.columns import other_columns, wild_value_filter
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.core.space import Moments
from somwidgets.core.summaries import chosen_rows
from somwidgets.data.categories import RARE_SHARE, Level, factorized, level_name
from somwidgets.data.frames import column_values
from somwidgets.data.row_weights import as_repeats
from somwidgets.parallel import Workers, blocks

_BLOCK_VALUES = 1 << 18
# Whoever asks about so few rows wants to hear of a wild value in them.
_FEW_ROWS = 3
# Rows are told by a gap if most of them have it, and this much more of them than of the rest.
_GAP_EXCESS = 0.25
_GAP = "(missing)"

#: A column, and for a category one of its levels.
_Term = tuple[str, Level | None]


def explain(mapping: Mapping, rows: Any) -> pd.DataFrame:
    """What sets some rows apart from all the others, the most telling first.

    It compares every column of numbers or categories, also those that did not train the map.

    Parameters
    ----------
    rows : row numbers, a boolean mask, or the result of :func:`cluster`
        A clustering explains every cluster against the rest.

    Returns
    -------
    DataFrame
        Indexed by feature, or by cluster and feature. ``effect_size`` is Cohen's d: the
        difference of the means over the pooled deviation. It is infinite where the two sides
        differ and neither varies, and NaN where a side has no value. ``mean``, ``std``,
        ``rest_mean`` and ``rest_std`` are in the data's own units, and skip missing values.
        A category has a row for each level that is not rare, such as "sex = female", whose means
        are shares. So has a number that most of the rows lack, as "age = (missing)".
    """
    table = contrasts(mapping, rows)
    # Where all rows lack a number, its own row says so with NaN.
    is_said = table["is_gap"] & (table["mean"] == 1)
    return table[~is_said].drop(columns=["column", "is_level", "is_gap"])


def contrasts(mapping: Mapping, rows: Any) -> pd.DataFrame:
    """As :func:`explain`, with each row's ``column``, and whether it ``is_level`` or ``is_gap``."""
    check_mapping(mapping)
    if hasattr(rows, "samples") and hasattr(rows, "names"):
        return _explain_clusters(mapping, np.asarray(rows.samples), list(rows.names))
    chosen = chosen_rows(mapping, rows, "rows")
    if len(chosen) in (0, len(mapping)):
        raise ValueError(
            f"rows holds {len(chosen):,} of the {len(mapping):,} rows, which leaves nothing to "
            "compare. Choose some rows, but not all."
        )
    sides = np.zeros(len(mapping), dtype=np.intp)
    sides[chosen] = 1
    terms, (outside, inside) = _moments_by_group(mapping, sides, 2)
    return _compared(inside, outside, terms)


def _explain_clusters(mapping: Mapping, clusters: np.ndarray, names: list[Any]) -> pd.DataFrame:
    if clusters.shape != (len(mapping),):
        raise ValueError(
            f"The clustering has {clusters.size:,} rows and the mapping {len(mapping):,}. "
            "Pass the mapping that was clustered."
        )
    terms, groups = _moments_by_group(mapping, clusters + 1, len(names) + 1)
    # Merging what comes before and after a cluster is accurate; taking it off the total is not.
    before = list(accumulate(groups, Moments.merged))
    nothing = Moments.empty(len(terms) + 1)
    after = list(accumulate(groups[:0:-1], Moments.merged, initial=nothing))[::-1]
    tables = [
        _compared(own, before[number].merged(after[number + 1]), terms)
        for number, own in enumerate(groups[1:])
    ]
    return pd.concat(tables, keys=names, names=["cluster"])


def _moments_by_group(
    mapping: Mapping, group_of: np.ndarray, n_groups: int
) -> tuple[list[_Term], list[Moments]]:
    """All that is compared, and each group's moments of it and of a last column of ones."""
    samples, others = mapping.samples, other_columns(mapping)
    repeats = None if samples.weights is None else as_repeats(samples.weights)
    members = [np.flatnonzero(group_of == group) for group in range(n_groups)]
    numeric = np.flatnonzero(np.array(mapping.features.kinds) != "level")
    names = mapping.feature_names
    terms: list[_Term] = [(names[column], None) for column in numeric]
    with mapping.som.trained.workers("Explaining") as pool:
        tamed = wild_value_filter(mapping)
        of_features = (_moments(samples.matrix, rows, repeats, pool, tamed) for rows in members)
        parts = [[_joined([moments], numeric) for moments in of_features]]
        for name, column in others.numbers.items():
            values = column_values(column)
            values = np.where(np.isfinite(values), values, np.nan)[:, None]
            terms.append((name, None))
            parts.append([_moments(values, rows, repeats, pool) for rows in members])
    for name, column in others.categories.items():
        levels, moments = _level_moments(column, group_of, n_groups, repeats)
        terms += [(name, level) for level in levels]
        parts.append(moments)
    # A last column of ones counts each group's rows.
    sizes = np.bincount(group_of, repeats, n_groups)
    parts.append([_indicators(np.ones(1), size) for size in sizes.astype(float)])
    return terms, [_joined(of_group) for of_group in zip(*parts, strict=True)]


def _moments(
    matrix: Any,
    rows: np.ndarray,
    repeats: Any,
    pool: Workers,
    tamed: Callable[[Any], Any] | None = None,
) -> Moments:
    def of_block(part: slice) -> Moments:
        values = matrix[rows[part]]
        values = tamed(values) if tamed and len(rows) > _FEW_ROWS else values
        return Moments.of(values, None if repeats is None else repeats[rows[part]])

    most = len(rows) if sparse.issparse(matrix) else _BLOCK_VALUES // matrix.shape[1]
    parts = pool.map(of_block, blocks(len(rows), most))
    return reduce(Moments.merged, parts, Moments.empty(matrix.shape[1]))


def _level_moments(
    column: pd.Series, group_of: np.ndarray, n_groups: int, repeats: Any
) -> tuple[list[Level], list[Moments]]:
    """The levels that are not rare, and the moments that their indicators would have."""
    codes, levels = factorized(column)
    known = codes >= 0
    weights = np.ones(known.sum()) if repeats is None else repeats[known]
    table = sparse.csc_array((weights, (group_of[known], codes[known])), (n_groups, len(levels)))
    common = np.flatnonzero(table.sum(axis=0) >= RARE_SHARE * weights.sum())
    moments = []
    for counts, total in zip(table[:, common].toarray(), table.sum(axis=1), strict=True):
        moments.append(_indicators(counts / (total or np.nan), total))
    return [levels[code] for code in common], moments


def _indicators(shares: np.ndarray, count: float) -> Moments:
    """The moments of columns of 0 and 1."""
    squares, mean = np.nan_to_num(count * shares * (1 - shares)), np.nan_to_num(shares)
    return Moments(np.full(len(shares), count), mean, squares, np.floor(shares), np.ceil(shares))


def _joined(parts: Iterable[Moments], kept: Any = slice(None)) -> Moments:
    """The moments of several sets of columns, side by side."""
    fields = zip(*(vars(part).values() for part in parts), strict=True)
    return Moments(*(np.concatenate(field)[kept] for field in fields))


def _summary(side: Moments) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, the summed squares and the sample deviation, free of rounding where constant."""
    varies = side.high > side.low
    squares = np.where(varies, side.squares, 0)
    deviation = np.where(side.count > 0, np.sqrt(squares / np.maximum(side.count - 1, 1)), np.nan)
    return np.where(varies, side.mean, side.low), squares, deviation


def _with_gaps(
    inside: Moments, outside: Moments, terms: list[_Term]
) -> tuple[Moments, Moments, list[_Term]]:
    """Without the column of ones, and with a term for each number that most rows inside lack."""
    sides = inside, outside
    lacking = [1 - side.count[:-1] / (side.count[-1] or np.nan) for side in sides]
    are_numbers = np.array([level is None for _, level in terms])
    told = np.flatnonzero(
        are_numbers & (lacking[0] > 0.5) & (lacking[0] - lacking[1] >= _GAP_EXCESS)
    )
    inside, outside = (
        _joined([_joined([side], slice(-1)), _indicators(shares[told], side.count[-1])])
        for side, shares in zip(sides, lacking, strict=True)
    )
    return inside, outside, [*terms, *((terms[at][0], _GAP) for at in told)]


def _compared(inside: Moments, outside: Moments, terms: list[_Term]) -> pd.DataFrame:
    known = len(terms)
    inside, outside, terms = _with_gaps(inside, outside, terms)
    mean, squares, deviation = _summary(inside)
    rest_mean, rest_squares, rest_deviation = _summary(outside)
    pooled = np.sqrt((squares + rest_squares) / np.maximum(inside.count + outside.count - 2, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        effect = np.where(mean == rest_mean, 0, (mean - rest_mean) / pooled)
    columns = {"effect_size": effect, "mean": mean, "std": deviation}
    columns |= {"rest_mean": rest_mean, "rest_std": rest_deviation}
    names = [name if level is None else level_name(name, level) for name, level in terms]
    table = pd.DataFrame(columns, index=pd.Index(names, name="feature"))
    table["column"] = [name for name, _ in terms]
    table["is_level"] = [level is not None for _, level in terms]
    table["is_gap"] = np.arange(len(terms)) >= known
    # Of a category with two levels, the one that the rows have comes first.
    is_lacked = table["is_level"].to_numpy() & (effect < 0)
    size = np.abs(effect) * np.where(is_lacked, 1 - 1e-9, 1)
    return table.iloc[np.lexsort((is_lacked, -size))]
