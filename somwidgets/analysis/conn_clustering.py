"""Automatic clusters from CONN."""

import heapq

import numpy as np
from scipy import sparse

from somwidgets.analysis.conn import conn
from somwidgets.analysis.merge_tree import MergeTree
from somwidgets.analysis.ward import ward_tree
from somwidgets.core.mapping import Mapping
from somwidgets.core.search import Search
from somwidgets.core.space import Space


def conn_tree(mapping: Mapping) -> tuple[MergeTree, int]:
    """Merge the groups with the highest mean CONN. Returns the tree and its own choice of k."""
    prototypes = mapping.som._space.prototypes(mapping.som.codebook_).astype(float)
    live = np.flatnonzero(mapping.hits)
    leaves = Search(prototypes[live], Space()).winners(prototypes)
    leaves[live] = np.arange(len(live))
    cells = sparse.triu(conn(mapping)[live][:, live]).tocoo()
    between: list[dict[int, float]] = [{} for _ in live]
    for a, b, strength in zip(cells.row.tolist(), cells.col.tolist(), cells.data, strict=True):
        between[a][b] = between[b][a] = float(strength)
    size, pairs = [1] * len(live), []
    queue = [(-s, a, b) for a, row in enumerate(between) for b, s in row.items() if a < b]
    heapq.heapify(queue)
    while queue:
        score, a, b = heapq.heappop(queue)
        if b not in between[a] or -score != between[a][b] / (size[a] * size[b]):
            continue
        pairs.append((a, b))
        size[a], size[b] = size[a] + size[b], 0
        for other, strength in between[b].items():
            del between[other][b]
            if other != a:
                between[a][other] = between[other][a] = between[a].get(other, 0) + strength
        between[b] = {}
        for other, strength in between[a].items():
            heapq.heappush(queue, (-strength / (size[a] * size[other]), a, other))
    roots = np.flatnonzero(size).tolist()
    k = len(roots)
    for first, second in ward_tree(prototypes[live[roots]]).linkage[:, :2].astype(int):
        pairs.append((roots[first], roots[second]))
        roots.append(roots[first])
    return MergeTree.from_pairs(np.array(pairs), np.arange(1.0, len(live)), leaves), k
