"""Automatic clusters: dense groups with few rows between them, joined or sliced to reach k."""

from dataclasses import dataclass
from itertools import islice
from weakref import WeakKeyDictionary

import numpy as np

from somwidgets.analysis.clustering.merge_tree import MergeTree
from somwidgets.analysis.clustering.peaks.cells import Cells, cells_of, nearest_among
from somwidgets.analysis.clustering.peaks.merging import Merged, merge_cells
from somwidgets.analysis.clustering.peaks.splitting import Pair, slices, split_at_valleys, ward_cost
from somwidgets.core.mapping import Mapping
from somwidgets.parallel import Workers, single_threaded_blas

# Beyond this many slices, the merges of cells are undone instead.
_MOST_SLICES = 100
# Groups with no links between them count as sharing this much, so that their distance decides.
_LEAST_SHARE = 1e-4
# The spacing at a border counts up to this much, which is also that of one with hardly a link.
_WIDEST_SPACING = 2
_MEASURABLE = 0.05


@dataclass(frozen=True)
class Peaks:
    """The groups of cells that have valleys of low density between them."""

    cells: Cells
    merged: Merged
    groups: list[np.ndarray]


# A slider, a dendrogram, `cluster` and `describe` all start from the same groups.
_PEAKS: WeakKeyDictionary[Mapping, Peaks | None] = WeakKeyDictionary()


def peaks_of(mapping: Mapping) -> Peaks | None:
    """None where the rows are all in one cell, or there are none."""
    if mapping not in _PEAKS:
        with mapping.som.trained.workers("Groups") as pool:
            _PEAKS[mapping] = _find_peaks(mapping, pool)
    return _PEAKS[mapping]


def _find_peaks(mapping: Mapping, pool: Workers) -> Peaks | None:
    if (cells := cells_of(mapping, pool)) is None:
        return None
    merged = merge_cells(cells)
    return Peaks(cells, merged, split_at_valleys(cells, merged.groups, merged.places))


def conn_tree(mapping: Mapping, largest: int) -> tuple[MergeTree, int]:
    """A tree over the units with hits, and the number of clusters with valleys between them.

    Its cuts up to ``largest`` clusters are final, and do not depend on ``largest``. The heights
    are -log(the share of the smaller group's links that lead to the other), sorted. A dead unit
    follows the nearest prototype with hits.
    """
    is_live = mapping.hits > 0
    if not is_live.any():
        return MergeTree(np.empty((0, 4)), np.zeros(len(is_live), dtype=np.intp)), 1
    leaves = (np.cumsum(is_live) - 1)[nearest_among(mapping, is_live)]
    if (peaks := peaks_of(mapping)) is None:
        pairs = _within_cells(np.zeros(is_live.sum(), dtype=np.intp))
        return MergeTree.from_pairs(pairs, np.zeros(len(pairs)), leaves), 1

    cells, k = peaks.cells, len(peaks.groups)
    with single_threaded_blas:
        wanted = np.clip(largest - k, 0, _MOST_SLICES)
        splits = list(islice(slices(cells, peaks.groups, peaks.merged.places), wanted))
    finest = cells.labels([*peaks.groups, *(second for _, second in splits)])
    late = [*splits[::-1], *_joins(cells, peaks.groups)]
    cell_pairs = [*_within_slices(finest, peaks.merged), *([a[0], b[0]] for a, b in late)]
    cell = cells.of_unit[is_live]
    first_leaf = np.unique(cell, return_index=True)[1]
    pairs = np.vstack([_within_cells(cell), first_leaf[np.array(cell_pairs)]])
    heights = np.sort([-np.log(_shared(cells, *pair)) for pair in late])
    heights = np.r_[np.zeros(len(pairs) - len(late)), np.maximum(heights, 0)]
    return MergeTree.from_pairs(pairs, heights, leaves), k


def _shared(cells: Cells, first: np.ndarray, second: np.ndarray) -> float:
    """The share of the smaller group's links that lead to the other."""
    volume = min(cells.volumes[first].sum(), cells.volumes[second].sum())
    return cells.cut(first, second) / volume + _LEAST_SHARE


def _joins(cells: Cells, groups: list[np.ndarray]) -> list[Pair]:
    """The merges across valleys, in order."""
    is_thin = cells.is_thin(np.arange(len(cells)))

    def cost(first: np.ndarray, second: np.ndarray) -> float:
        if not is_thin:
            # In many dimensions all groups touch, so their distance must count too.
            return ward_cost(cells, first, second) / _shared(cells, first, second)
        # In thin data the broadest and densest border goes first.
        cut = cells.cut(first, second)
        spacing = cells.border_spacing(first, second) if cut > _MEASURABLE else _WIDEST_SPACING
        volume = min(cells.volumes[first].sum(), cells.volumes[second].sum())
        return float(np.sqrt(volume) * min(spacing, _WIDEST_SPACING) ** 3 / cut)

    groups, joins = list(groups), []
    costs = np.full((len(groups), len(groups)), np.inf)
    for a, b in np.argwhere(np.triu(cells.links_between(groups))):
        costs[a, b] = costs[b, a] = cost(groups[a], groups[b])
    for _ in range(len(groups) - 1):
        a, b = divmod(int(costs.argmin()), len(groups))
        joins.append((groups[a], groups[b]))
        groups[a] = np.r_[groups[a], groups[b]]
        linked = np.isfinite(costs[a]) | np.isfinite(costs[b])
        linked[[a, b]] = False
        costs[b] = costs[:, b] = np.inf
        for other in np.flatnonzero(linked):
            costs[a, other] = costs[other, a] = cost(groups[a], groups[other])
    return joins


def _within_slices(labels: np.ndarray, merged: Merged) -> np.ndarray:
    """(merges, 2): pairs of cells that join each slice, in the order in which they once merged."""
    order = np.lexsort((merged.places, labels))
    pairs = np.column_stack([order[:-1], order[1:]])[np.diff(labels[order]) == 0]
    steps = [merged.joined_at[start:end].max() for start, end in merged.places[pairs]]
    return pairs[np.argsort(steps, kind="stable")]


def _within_cells(cell: np.ndarray) -> np.ndarray:
    """(merges, 2): pairs of leaves that join each cell."""
    order = np.argsort(cell, kind="stable")
    return np.column_stack([order[:-1], order[1:]])[np.diff(cell[order]) == 0]
