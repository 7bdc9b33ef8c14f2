"""A table of clusters: their names, their sizes, what marks them and how sure they are."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.analysis.clustering.conn_clustering import peaks_of
from somwidgets.analysis.marks.finding import marks_of
from somwidgets.analysis.marks.series import numbered
from somwidgets.analysis.marks.wording import Mark, short_names
from somwidgets.core.mapping import Mapping

# Two clusters are slices if this share of the smaller lies on a peak that the other is on too.
_SHARED_PEAK = 0.2
# A valley that less than this share of a cluster's links cross is a gap.
_GAP = 0.002
# So few rows must link to others however far those are.
_FEW_ROWS = 15
_MOST = 0.95


@dataclass(frozen=True)
class Described:
    """One cluster. :meth:`Clustering.describe` says what the fields mean."""

    title: str
    rows: float
    separation: Literal["gap", "valley", "slice", "none"]
    overlap: float
    neighbour: str | None
    marks: list[Mark]


def described(
    mapping: Mapping,
    units: np.ndarray,
    names: Sequence[str],
    columns: Sequence[str] | None = None,
    *,
    only: Collection[str] | None = None,
) -> list[Described]:
    """``units`` has each unit's cluster, or -1. ``columns`` and ``only`` are as for marks_of."""
    k, total = len(names), mapping.hits.sum()
    rows = np.bincount(units + 1, mapping.hits, k + 1)[1:]
    groups = np.where(mapping.mapped, units[mapping.bmu], -1)
    marks = marks_of(mapping, groups, k, columns, only=only)
    separation, overlap, neighbour = _separation(mapping, np.where(units < 0, k, units), k)
    short = short_names(
        marks,
        has_picture=mapping.features.row_shape is not None,
        numbered=() if mapping.samples.has_terms else numbered(mapping.feature_names),
    )
    found = []
    for at, (name, title, size) in enumerate(zip(names, short, rows.tolist(), strict=True)):
        is_all = size > 0 and np.isclose(size, total, rtol=1e-12, atol=0)
        if _MOST * total < size and not is_all:
            # Its marks would only be the opposites of the few other rows'.
            title = "most rows"
        elif not title:
            title = "all rows" if is_all else f"cluster {name}"
        found.append(
            Described(
                f"{title} ({name})" if short.count(title) > 1 else title,
                size,
                separation[at].item() if size > 0 and not is_all else "none",
                overlap[at] if size > 0 else np.nan,
                names[neighbour[at]] if neighbour[at] >= 0 else None,
                marks[at],
            )
        )
    return found


def describe_clusters(
    mapping: Mapping, units: np.ndarray, names: Sequence[str], columns: Sequence[str] | None
) -> pd.DataFrame:
    """See :meth:`Clustering.describe`."""
    found = described(mapping, units, names, columns)
    rows = np.array([one.rows for one in found]).astype(mapping.hits.dtype)
    table = {
        "name": [one.title for one in found],
        "rows": rows,
        "share": rows / (mapping.hits.sum() or 1),
        "separation": [one.separation for one in found],
        "overlap": np.array([one.overlap for one in found], dtype=float),
        "neighbor": pd.array([one.neighbour for one in found], "string"),
        "marks": ["; ".join(map(str, one.marks)) for one in found],
    }
    return pd.DataFrame(table, index=pd.Index(names, name="cluster"))


def _separation(
    mapping: Mapping, units: np.ndarray, k: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(k,) each: the kind of border, the share of links that cross it, and where most lead.

    Units in no cluster have the number k. Whatever made the clusters, they are held against the
    groups that have valleys between them.
    """
    if (peaks := peaks_of(mapping)) is None:
        return np.full(k, "slice"), np.full(k, np.nan), np.full(k, -1)
    cells = peaks.cells
    on_peak = np.zeros((k + 1, len(peaks.groups)))
    np.add.at(on_peak, (units, cells.labels(peaks.groups)[cells.of_unit]), mapping.hits)
    sizes = on_peak.sum(axis=1)
    is_slice = np.zeros(k, dtype=bool)
    for cluster in range(k):
        # A few units left out of all clusters do not make a slice of the one beside them.
        smaller = np.r_[np.minimum(sizes[:k], sizes[cluster]), sizes[cluster]]
        shares = np.minimum(on_peak, on_peak[cluster]).sum(axis=1) > _SHARED_PEAK * smaller
        is_slice[cluster] = np.delete(shares, cluster).any()

    row_links, of_row = cells.row_links.tocoo(), units[cells.sample.units]
    ends = of_row[row_links.row], of_row[row_links.col]
    links = sparse.csr_array((row_links.data, ends), (k + 1, k + 1))[:k]
    volumes, inside = links.sum(axis=1), links.diagonal()
    overlap = np.maximum(1 - inside / np.where(volumes > 0, volumes, np.nan), 0)
    for cluster in np.flatnonzero(np.bincount(of_row, minlength=k)[:k] <= _FEW_ROWS).tolist():
        if _stands_apart(cells.sample.points, of_row == cluster):
            overlap[cluster] = 0
    outward = links[:, :k] - sparse.diags_array(inside)
    neighbour = np.where(overlap >= _GAP, outward.argmax(axis=1).ravel(), -1) if k else of_row[:0]
    neighbour[outward.sum(axis=1) <= 0] = -1
    # A large cluster loses few of its links to a small one that touches it all the same.
    is_touched = np.isin(np.arange(k), neighbour[~is_slice])
    neighbour = np.where(is_touched, outward.argmax(axis=1).ravel(), neighbour) if k else neighbour
    kind = np.where(is_slice, "slice", np.where((overlap < _GAP) & ~is_touched, "gap", "valley"))
    return kind, overlap, neighbour


def _stands_apart(points: np.ndarray, is_own: np.ndarray) -> bool:
    """Whether some rows lie further from all others than twice their own extent."""
    from scipy.spatial.distance import cdist

    if is_own.all() or is_own.sum() < 2:
        return False
    distances = cdist(points[is_own], points)
    return bool(distances[:, ~is_own].min() > 2 * distances[:, is_own].max())
