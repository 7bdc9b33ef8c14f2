"""Where on a map each group of rows is commoner or rarer than the others."""

from typing import Any

import numpy as np
import pandas as pd

from somwidgets.analysis.questions.fisher import fisher_p
from somwidgets.analysis.questions.groups import Groups, check_group_count, grouped
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.core.summaries import column_of, counted_rows, counts_by_level, sampled_share
from somwidgets.data.frames import is_column_name
from somwidgets.data.row_weights import are_counts
from somwidgets.io.messages import warn


def compare(
    mapping: Mapping, by: Any, *, period: str | None = None, groups: Any = None
) -> pd.DataFrame:
    """Compare how groups of rows spread over one map.

    Parameters
    ----------
    by : a column's name, or one value for each row
        2 to 60 groups. Rows with no value are left out.
    period : "month", "season" or "year", optional
        For dates. By default the longest that gives 2 to 60 groups. The months are "Jan" to
        "Dec", of all years together; the seasons "Dec-Feb", "Mar-May", "Jun-Aug" and "Sep-Nov".
    groups : list, optional
        Compare only these with each other.

    Returns
    -------
    DataFrame
        A row for each group and unit, indexed by both.

        - ``count``: the group's rows on the unit, or the sum of their weights.
        - ``share``: that over all of the group's rows.
        - ``log_ratio``: log₂ of that share over the share of the other groups' rows. One row's
          share of all is added to both, so that it is finite, and 0 for an empty unit.
        - ``p``: of Fisher's exact test, two-sided. It takes the rows to be independent. Whole
          weights count as copies of a row; with other weights it counts each row once.
        - ``q``: p adjusted by Benjamini and Hochberg's method, over all groups and units with
          rows. Of the findings with q ≤ 0.05, at most 5% are expected to be false.

        For Dask data the counts are estimates, and the tests use the rows held.
    """
    column = column_of(check_mapping(mapping), by, "by")
    found = groups_on(mapping, column, period)
    found = found if groups is None else found.named(groups, "groups")
    check_group_count(found, column.name)
    if was_trained_on(mapping, by):
        warn(
            f"The map was trained on {column.name!r}, so its groups differ by design and p and q "
            "say nothing. Train a map without that column."
        )
    return comparison(mapping, found)


def was_trained_on(mapping: Mapping, by: Any) -> bool:
    return is_column_name(by) and str(by) in (mapping.features.names or ())


def groups_on(mapping: Mapping, column: pd.Series, period: str | None = None) -> Groups:
    """The column's groups that have rows on the map."""
    return grouped(column, counted_rows(mapping, mapping.mapped)[0], period)


def group_counts(mapping: Mapping, groups: Groups) -> tuple[np.ndarray, np.ndarray]:
    """Each (groups, units): the summed weights of all rows, and the rows that a test may count."""
    used, weights = counted_rows(mapping, groups.codes >= 0)
    units, codes = mapping.bmu[used], groups.codes[used]
    shape = (mapping.som.grid_.n_units, len(groups.names))
    counts = rows = counts_by_level(units, codes, weights, shape).T
    if weights is not None and not are_counts(weights):
        rows = counts_by_level(units, codes, None, shape).T
    return counts / sampled_share(mapping) if len(mapping) < mapping.n_rows else counts, rows


def comparison(mapping: Mapping, groups: Groups) -> pd.DataFrame:
    counts, rows = group_counts(mapping, groups)
    others = counts.sum(axis=0) - counts
    shares, other_shares = (each / each.sum(axis=1, keepdims=True) for each in (counts, others))
    one_row = 1 / rows.sum()
    p, q = _tests(rows)
    columns = {"count": counts, "share": shares}
    columns |= {"log_ratio": np.log2((shares + one_row) / (other_shares + one_row)), "p": p, "q": q}
    # From codes, which keeps the groups' own order and lets .loc work without a sort.
    index = pd.MultiIndex(
        [groups.names, np.arange(counts.shape[1])],
        list(np.indices(counts.shape).reshape(2, -1)),
        names=["group", "unit"],
    )
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)


def _tests(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from scipy.stats import false_discovery_control

    hits, sizes = rows.sum(axis=0), rows.sum(axis=1, keepdims=True)
    # Of two groups, the second's test is the first's.
    tested = slice(1 if len(rows) == 2 else None)
    tables = np.broadcast_arrays(rows[tested, hits > 0], hits[hits > 0], sizes[tested])
    both, on_unit, in_group = (table.ravel() for table in tables)
    found = fisher_p(both, on_unit, in_group, int(hits.sum()))
    p, q = np.ones((2, *rows.shape))
    p[:, hits > 0] = found.reshape(tables[0].shape)
    q[:, hits > 0] = np.reshape(false_discovery_control(found), tables[0].shape)
    return p, q
