"""A tree of merges over a map's units, and its cuts."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class MergeTree:
    """Groups of units, the leaves, merged two at a time until one is left."""

    #: (leaves - 1, 4) as in SciPy: the two nodes, a height that never falls, the leaves below.
    #: Row i makes node ``leaves + i``.
    linkage: np.ndarray
    #: (units,): the leaf of each unit, dead ones too.
    leaves: np.ndarray

    @classmethod
    def from_pairs(cls, pairs: np.ndarray, heights: np.ndarray, leaves: np.ndarray) -> "MergeTree":
        """From merges in order, each given by any one leaf of either side."""
        n_leaves = len(pairs) + 1
        parent, size = list(range(2 * n_leaves - 1)), [1] * n_leaves
        linkage = np.empty((len(pairs), 4))
        for step, pair in enumerate(np.asarray(pairs).tolist()):
            first, second = sorted(_root(parent, leaf) for leaf in pair)
            parent[first] = parent[second] = n_leaves + step
            size.append(size[first] + size[second])
            linkage[step] = first, second, 0, size[-1]
        linkage[:, 2] = np.maximum.accumulate(heights)
        return cls(linkage, leaves)

    @property
    def n_leaves(self) -> int:
        return len(self.linkage) + 1

    def _numbers(self) -> list[int]:
        """Each node's cluster number. The part of a split with more units keeps its parent's."""
        children = self.linkage[:, :2].astype(int).tolist()
        units = np.bincount(self.leaves, minlength=self.n_leaves).tolist()
        for first, second in children:
            units.append(units[first] + units[second])
        numbers = [0] * len(units)
        for split, (first, second) in enumerate(reversed(children), start=1):
            larger, smaller = (first, second) if units[first] >= units[second] else (second, first)
            numbers[larger], numbers[smaller] = numbers[-split], split
        return numbers

    def cuts(self, ks: np.ndarray) -> np.ndarray:
        """(len(ks), units): the labels 0…k-1 for each k."""
        numbers = np.array(self._numbers())
        # Cluster c was split off cluster origin[c], which has a lower number.
        sides = numbers[self.linkage[::-1, :2].astype(int)]
        origin = np.r_[0, sides.min(axis=1)]
        labelings = []
        for k in ks:
            label = np.where(np.arange(self.n_leaves) < k, np.arange(self.n_leaves), origin)
            while label.max() >= k:
                label = label[label]
            labelings.append(label[numbers[self.leaves]])
        return np.array(labelings)

    def top(self, n_leaves: int) -> "MergeTree":
        """The last merges only. Its leaf c is cluster c of the cut into ``n_leaves``."""
        n_leaves = min(n_leaves, self.n_leaves)
        last = self.linkage[self.n_leaves - n_leaves :]
        pairs = np.array(self._numbers())[last[:, :2].astype(int)]
        return MergeTree.from_pairs(pairs, last[:, 2], self.cuts(np.array([n_leaves]))[0])


def _root(parent: list[int], node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
