"""Automatic clusters from CONN: links propose merges, and valleys in the data refuse them."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from somwidgets.analysis.clustering.merge_tree import MergeTree
from somwidgets.analysis.clustering.unit_graph import average_linkage, unit_graph
from somwidgets.analysis.clustering.unit_rows import unit_rows
from somwidgets.analysis.clustering.valleys import Valleys
from somwidgets.core.mapping import Mapping
from somwidgets.core.search.nearest import Search
from somwidgets.core.space import Space
from somwidgets.parallel import single_threaded_blas

#: The evidence of a valley from which two groups are two clusters.
CLEAR_VALLEY = 7.5
_CERTAIN_VALLEY = 2 * CLEAR_VALLEY

_ROWS_PER_PIECE = 16
_FEWEST_PIECES = 40
_MOST_PIECES = 150
_JUDGED_ROWS = 8000
# Weaker links than this only keep the graph of units in one piece.
_FAINTEST = 1e-3
# More than any cost of an ordinary merge.
_REFUSED = 1e4

# A slider, a dendrogram and `cluster` all ask for the same tree.
_TREES: WeakKeyDictionary[Mapping, tuple[MergeTree, int]] = WeakKeyDictionary()


def conn_tree(mapping: Mapping) -> tuple[MergeTree, int]:
    """The tree over the units with hits, and the number of clusters that valleys part.

    Units merge by mean link strength into pieces that have enough rows to judge. Pieces merge on
    by strength and nearness, but not across a clear valley while another merge is left. The
    heights are log(1 + evidence), sorted. A dead unit follows the nearest prototype with hits.
    """
    if mapping not in _TREES:
        _TREES[mapping] = _grow(mapping)
    return _TREES[mapping]


def _grow(mapping: Mapping) -> tuple[MergeTree, int]:
    from scipy.sparse.csgraph import connected_components

    live = np.flatnonzero(mapping.hits)
    count = len(live)
    if count < 2:
        return MergeTree(np.empty((0, 4)), np.zeros(len(mapping.hits), dtype=np.intp)), 1
    wanted = np.clip(mapping.hits.sum() // _ROWS_PER_PIECE, _FEWEST_PIECES, _MOST_PIECES)
    n_pieces = min(count, int(wanted))
    with single_threaded_blas:
        rows = unit_rows(mapping, live)
        graph = unit_graph(mapping, live, rows)
        early = average_linkage(graph)[: count - n_pieces]
        merged = sparse.coo_array((np.ones(len(early)), tuple(early.T)), shape=(count, count))
        pieces = connected_components(merged, directed=False)[1]
        members = sparse.csr_array((np.ones(count), (pieces, np.arange(count))))
        strength = (members @ graph @ members.T).toarray()
        valleys = Valleys(rows.regrouped(pieces, _JUDGED_ROWS // n_pieces), strength)
        late, evidence = _merge_pieces(strength, members @ mapping.hits[live], valleys)
        leaves = _leaves(mapping, live)
    pairs = np.vstack([early, np.unique(pieces, return_index=True)[1][late]])
    heights = np.r_[np.zeros(len(early)), np.log1p(np.sort(evidence))]
    refused = np.flatnonzero(evidence >= CLEAR_VALLEY)
    k = n_pieces - int(refused[0]) if len(refused) else 1
    return MergeTree.from_pairs(pairs, heights, leaves), k


def _merge_pieces(
    strength: np.ndarray, hits: np.ndarray, valleys: Valleys
) -> tuple[np.ndarray, np.ndarray]:
    """The merges in order, and the evidence against each.

    Merging a and b costs log(volume(a) · volume(b) · distance(a, b)² / strength(a, b)), where a
    volume is the summed strength of a group's links. A clear valley only ever adds to the cost,
    so only the cheapest pair needs judging.
    """
    volume, centres = strength.sum(axis=1), valleys.centres.copy()
    strength = _bridged(strength, valleys.apart)
    groups = [[piece] for piece in range(len(hits))]

    def costs_of(a: int) -> np.ndarray:
        squared = ((centres - centres[a]) ** 2).sum(axis=1) + 1e-30
        with np.errstate(divide="ignore"):
            return np.log(volume) + np.log(volume[a]) + np.log(squared) - np.log(strength[a])

    costs = np.array([costs_of(a) for a in range(len(groups))])
    judged = np.full(costs.shape, np.nan)
    pairs: list[tuple[int, int]] = []
    evidence = []
    while len(pairs) < len(groups) - 1:
        a, b = divmod(int(costs.argmin()), len(groups))
        if np.isnan(judged[a, b]):
            found = judged[a, b] = judged[b, a] = valleys.evidence(groups[a], groups[b])
            if found >= CLEAR_VALLEY:
                # Rare classes are cheap to merge, so valleys that chance could make must go first.
                barriers = 1 if found < _CERTAIN_VALLEY else 2
                costs[a, b] = costs[b, a] = costs[a, b] + barriers * _REFUSED + np.log(found)
            continue
        pairs.append((a, b))
        evidence.append(judged[a, b])
        groups[a] += groups[b]
        volume[a] += volume[b]
        hits[a] += hits[b]
        centres[a] += (centres[b] - centres[a]) * hits[b] / hits[a]
        strength[a] = strength[:, a] = strength[a] + strength[b]
        strength[b] = strength[:, b] = strength[a, a] = 0
        judged[a] = judged[:, a] = np.nan
        costs[b] = costs[:, b] = np.inf
        costs[a] = costs[:, a] = costs_of(a)
    return np.array(pairs), np.array(evidence)


def _bridged(strength: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """The links between pieces, with faint ones along the shortest tree that spans them all."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    bridges = minimum_spanning_tree(sparse.csr_array(np.triu(apart, k=1)))
    bridges.data = _FAINTEST * np.median(bridges.data) / bridges.data
    links = np.triu(np.where(strength < _FAINTEST, 0, strength), k=1) + bridges.toarray()
    return links + links.T


def _leaves(mapping: Mapping, live: np.ndarray) -> np.ndarray:
    prototypes = mapping.som.trained.prototypes
    leaves, dead = np.empty(len(prototypes), dtype=np.intp), mapping.hits == 0
    leaves[live] = np.arange(len(live))
    if dead.any():
        leaves[dead] = Search(prototypes[live], Space()).winners(prototypes[dead])
    return leaves
