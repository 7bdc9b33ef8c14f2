"""Ward's clustering of the prototypes, without a units × units matrix."""

import numpy as np

from somwidgets.analysis.clustering.merge_tree import MergeTree
from somwidgets.parallel import blocks

_BLOCK_COSTS = 1 << 18


def ward_tree(prototypes: np.ndarray) -> MergeTree:
    """Keep merging the two groups whose union adds least to the sum of squares.

    The heights are SciPy's: √(2 n₁ n₂ / (n₁ + n₂)) ‖c₁ - c₂‖. Equal prototypes share a leaf.

    A merged group is never nearer to a third than the nearer of its parts was. So all groups that
    are each other's nearest merge in one round, and only those that lost theirs search again.
    """
    leaves = _distinct(prototypes)
    size = np.bincount(leaves).astype(float)
    centres = np.empty((len(size), prototypes.shape[1]))
    centres[leaves] = prototypes - prototypes.mean(axis=0, dtype=np.float64)
    alive = stale = np.arange(len(size))
    nearest, cost = np.zeros_like(alive), np.zeros(len(size))
    pairs, costs = [np.empty((0, 2), dtype=int)], [np.empty(0)]
    made_at = np.zeros(len(size))
    while len(alive) > 1:
        nearest[stale], cost[stale] = _cheapest(centres, size, stale, alive)
        kept = alive[(nearest[nearest[alive]] == alive) & (alive < nearest[alive])]
        if not len(kept):  # Ties and rounding can leave a ring with no mutual pair.
            kept = alive[[cost[alive].argmin()]]
        gone = nearest[kept]
        # Rounding must not sort a merge before those that made its parts.
        made_at[kept] = np.max([cost[kept], made_at[kept], made_at[gone]], axis=0)
        pairs.append(np.column_stack([kept, gone]))
        costs.append(made_at[kept])
        size[kept] += size[gone]
        centres[kept] += (centres[gone] - centres[kept]) * (size[gone] / size[kept])[:, None]
        alive = np.setdiff1d(alive, gone, assume_unique=True)
        stale = alive[np.isin(nearest[alive], np.r_[kept, gone])]
    heights = np.sqrt(2 * np.concatenate(costs))
    order = np.argsort(heights, kind="stable")
    return MergeTree.from_pairs(np.concatenate(pairs)[order], heights[order], leaves)


def _distinct(prototypes: np.ndarray) -> np.ndarray:
    """(units,): numbers from 0 that equal prototypes share. Adding 0 turns -0 into 0."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault((row + 0.0).tobytes(), len(seen)) for row in prototypes])


def _cheapest(
    centres: np.ndarray, size: np.ndarray, asking: np.ndarray, alive: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each asking group, the living group that is cheapest to merge with, and the cost."""
    others = centres[alive]
    half_lengths = np.einsum("ij,ij->i", others, others) / 2
    place = np.searchsorted(alive, asking)
    best = np.empty_like(asking)
    for part in blocks(len(asking), _BLOCK_COSTS // len(alive)):
        costs = half_lengths - others[place[part]] @ others.T
        costs += half_lengths[place[part], None]
        costs /= 1 / size[asking[part], None] + 1 / size[alive]
        costs[np.arange(len(costs)), place[part]] = np.inf
        best[part] = alive[costs.argmin(axis=1)]
    squared = ((centres[asking] - centres[best]) ** 2).sum(axis=1)
    return best, squared / (1 / size[asking] + 1 / size[best])
