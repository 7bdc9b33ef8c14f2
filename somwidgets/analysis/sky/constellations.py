"""Constellations: which stars a line joins."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping

_FORMS = (
    'pairs of row numbers, {"parent": column, "id": column}, or {"group": column} with an '
    'optional "order": column'
)


def constellation_pairs(mapping: Mapping, spec: Any) -> np.ndarray:
    """(links, 2) int32: pairs of rows, each once, without self-links or rows that have no star.

    Parameters
    ----------
    spec : pairs of row numbers, or a dict of column names
        ``{"parent": …, "id": …}`` gives (parent, child) for each row whose parent is there; of
        rows that share an id, the first is the parent. ``{"group": …, "order": …}`` chains the
        rows of each group, by default in the table's order; a row without an order goes last.
    """
    check_mapping(mapping)
    if not isinstance(spec, dict):
        pairs = _given_pairs(spec, len(mapping))
    elif set(spec) == {"parent", "id"}:
        pairs = _replies(_column(mapping, spec["parent"]), _column(mapping, spec["id"]))
    elif set(spec) in ({"group"}, {"group", "order"}):
        order = None if spec.get("order") is None else _column(mapping, spec["order"])
        pairs = _chains(_column(mapping, spec["group"]), order)
    else:
        raise ValueError(f"constellations must be {_FORMS}, but has the keys {list(spec)}.")
    pairs = pairs[mapping.mapped[pairs].all(axis=1) & (pairs[:, 0] != pairs[:, 1])]
    first = np.unique(pairs.min(axis=1) * len(mapping) + pairs.max(axis=1), return_index=True)[1]
    return pairs[np.sort(first)].astype(np.int32)


def _given_pairs(spec: Any, total: int) -> np.ndarray:
    try:
        pairs = np.asarray(spec if hasattr(spec, "__array__") else list(spec))
    except (TypeError, ValueError) as error:
        raise ValueError(f"constellations must be {_FORMS}.") from error
    if pairs.size == 0:
        return np.empty((0, 2), dtype=np.int64)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
        raise ValueError(f"constellations must be {_FORMS}.")
    outside = pairs[(pairs < 0) | (pairs >= total)]
    if outside.size:
        raise ValueError(
            f"constellations holds the row {outside[0]}, but the rows run from 0 to {total - 1}."
        )
    return pairs.astype(np.int64)


def _column(mapping: Mapping, name: Any) -> pd.Series:
    """A column's values at the mapped rows, indexed by row number."""
    table = mapping.samples.table
    if table is None:
        raise ValueError(
            f"constellations names the column {name!r}, but the data is not a table. "
            "Pass pairs of row numbers."
        )
    if str(name) not in table.columns:
        raise ValueError(
            f"The table has no column {name!r} for constellations. {suggest(name, table.columns)}"
        )
    return table[str(name)].reset_index(drop=True)[mapping.mapped]


def _replies(parents: pd.Series, ids: pd.Series) -> np.ndarray:
    parents, ids = (_keys(column) for column in (parents, ids))
    is_first = ~ids.duplicated()
    found = pd.Index(ids[is_first]).get_indexer(parents)
    # Every copy of a row that names itself would else point to the first.
    linked = (found >= 0) & (parents != ids.reindex(parents.index)).to_numpy()
    return np.column_stack([ids.index[is_first][found[linked]], parents.index[linked]])


def _keys(column: pd.Series) -> pd.Series:
    """Ids as text, since gaps turn a column of whole numbers into floats or into strings."""
    present = column.dropna()
    keys = present.astype(str).str.strip()
    if not types.is_string_dtype(present):
        keys = keys.str.removesuffix(".0")
    return keys[keys != ""].astype(object)


def _chains(groups: pd.Series, order: pd.Series | None) -> np.ndarray:
    if order is not None:
        try:
            groups = groups.loc[order.sort_values(kind="stable").index]
        except TypeError as error:
            raise ValueError(
                f"The column {order.name!r} mixes values that cannot be put in order. "
                "Convert it to numbers, dates or text."
            ) from error
    keys = _keys(groups)
    codes = pd.factorize(keys)[0]
    by_group = np.argsort(codes, kind="stable")
    rows = keys.index.to_numpy()[by_group]
    return np.column_stack([rows[:-1], rows[1:]])[np.diff(codes[by_group]) == 0]
