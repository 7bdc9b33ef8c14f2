"""What sets some rows apart from the rest."""

from functools import reduce
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.checks import check_numbers
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.core.space import Moments
from somwidgets.parallel import Workers, blocks

_BLOCK_VALUES = 1 << 18


def explain(mapping: Mapping, rows: Any) -> pd.DataFrame:
    """The features that set some rows apart from all the others, the most telling first.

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
    """
    check_mapping(mapping)
    if hasattr(rows, "samples") and hasattr(rows, "names"):
        return _explain_clusters(mapping, np.asarray(rows.samples), list(rows.names))
    chosen = check_numbers("rows", rows, len(mapping))
    if len(chosen) in (0, len(mapping)):
        raise ValueError(
            f"rows holds {len(chosen):,} of the {len(mapping):,} rows, which leaves nothing to "
            "compare. Choose some rows, but not all."
        )
    rest = np.delete(np.arange(len(mapping)), chosen)
    with mapping.som.trained.workers("Explaining") as pool:
        inside, outside = (_moments(mapping, side, pool) for side in (chosen, rest))
    return _compared(inside, outside, mapping.feature_names)


def _explain_clusters(mapping: Mapping, clusters: np.ndarray, names: list[Any]) -> pd.DataFrame:
    if clusters.shape != (len(mapping),):
        raise ValueError(
            f"The clustering has {clusters.size:,} rows and the mapping {len(mapping):,}. "
            "Pass the mapping that was clustered."
        )
    with mapping.som.trained.workers("Explaining") as pool:
        groups = [
            _moments(mapping, np.flatnonzero(clusters == number), pool)
            for number in range(-1, len(names))
        ]
    # Merging what comes before and after a cluster is accurate; taking it off the total is not.
    before = list(accumulate(groups, Moments.merged))
    after = list(accumulate(groups[:0:-1], Moments.merged, initial=_nothing(mapping)))[::-1]
    features = mapping.feature_names
    tables = [
        _compared(own, before[number].merged(after[number + 1]), features)
        for number, own in enumerate(groups[1:])
    ]
    return pd.concat(tables, keys=names, names=["cluster"])


def _nothing(mapping: Mapping) -> Moments:
    zeros = np.zeros(mapping.som.n_features_in_)
    return Moments(zeros, zeros, zeros, zeros + np.nan, zeros + np.nan)


def _moments(mapping: Mapping, rows: np.ndarray, pool: Workers) -> Moments:
    matrix = mapping.samples.matrix
    most = len(rows) if sparse.issparse(matrix) else _BLOCK_VALUES // matrix.shape[1]
    parts = pool.map(lambda part: Moments.of(matrix[rows[part]]), blocks(len(rows), most))
    return reduce(Moments.merged, parts, _nothing(mapping))


def _summary(side: Moments) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, the summed squares and the sample deviation, free of rounding where constant."""
    varies = side.high > side.low
    squares = np.where(varies, side.squares, 0)
    deviation = np.where(side.count > 0, np.sqrt(squares / np.maximum(side.count - 1, 1)), np.nan)
    return np.where(varies, side.mean, side.low), squares, deviation


def _compared(inside: Moments, outside: Moments, features: list[str]) -> pd.DataFrame:
    mean, squares, deviation = _summary(inside)
    rest_mean, rest_squares, rest_deviation = _summary(outside)
    pooled = np.sqrt((squares + rest_squares) / np.maximum(inside.count + outside.count - 2, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        effect = np.where(mean == rest_mean, 0, (mean - rest_mean) / pooled)
    columns = {"effect_size": effect, "mean": mean, "std": deviation}
    columns |= {"rest_mean": rest_mean, "rest_std": rest_deviation}
    table = pd.DataFrame(columns, index=pd.Index(features, name="feature"))
    return table.iloc[np.argsort(-np.abs(effect), kind="stable")]
