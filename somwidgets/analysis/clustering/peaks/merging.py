"""From the bottom up: links propose merges of cells, and valleys in the data refuse them."""

from dataclasses import dataclass

import numpy as np

from somwidgets.analysis.clustering.peaks.cells import Cells
from somwidgets.analysis.clustering.peaks.valleys import CLEAR_VALLEY, Valleys

_ROWS_PER_PIECE = 12
_FEWEST_PIECES = 40
_MOST_PIECES = 120
# Thin shapes can be finer.
_MOST_THIN_PIECES = 250
# A border with this many times the links of any section through a group is no valley.
_WIDE_BORDER = 1.5
# A group too small to have sections counts this share of its links, up to a limit, as one.
_SMALL_SECTION = 0.05
_MOST_SMALL_SECTION = 2.5
# The links of smaller groups than this settle nothing.
_FEWEST_ROWS = 8
_NO_LINKS = 0.005
# The widest gap in a curve exceeds its usual evidence by this much about one time in fifty.
_CURVE_MARGIN = 4
# In thin data, a border with this share of the flow through the groups' insides is no valley.
_DENSE_BORDER = 0.5


@dataclass(frozen=True)
class Merged:
    """Groups with valleys between them, and the order in which their cells came together."""

    groups: list[np.ndarray]
    #: (cells,): each cell's place in a row of all cells, along which every merge is a stretch.
    places: np.ndarray
    #: (cells,): for each place, the number of the merge that joined it to the next one.
    joined_at: np.ndarray


def merge_cells(cells: Cells) -> Merged:
    """Keep merging the two groups with the highest links / (volume × volume).

    The first merges make pieces with enough rows to judge. After that a merge across a clear
    valley is refused, and judged again when either group has grown.
    """
    merging = _Merging(cells)
    most = _MOST_THIN_PIECES if cells.is_thin(np.arange(len(cells))) else _MOST_PIECES
    n_pieces = np.clip(len(cells.of_row) // _ROWS_PER_PIECE, _FEWEST_PIECES, most)
    for _ in range(len(cells) - n_pieces):
        merging.merge(*merging.cheapest())

    pieces = merging.groups()
    piece = cells.labels(pieces)
    sample = cells.sample
    valleys = Valleys(
        sample.points, piece[cells.of_row], sample.weights, cells.links_between(pieces)
    )
    while np.isfinite(merging.costs[pair := merging.cheapest()]):
        first, second = (np.array(merging.members[side]) for side in pair)
        verdict = _parted_by_links(cells, first, second, merging.section(*pair))
        if verdict is None:
            sides = (np.unique(piece[side]).tolist() for side in (first, second))
            evidence = valleys.evidence(*sides)
            both = np.r_[first, second]
            verdict = evidence >= CLEAR_VALLEY and not _is_chance_gap(cells, both, evidence)
        if verdict:
            merging.refuse(*pair)
        else:
            merging.merge(*pair)
    groups = merging.groups()
    order = np.concatenate(groups)
    return Merged(groups, np.argsort(order), merging.joined_at[order])


def _parted_by_links(
    cells: Cells, first: np.ndarray, second: np.ndarray, section: float
) -> bool | None:
    """Whether a valley separates two groups, or None where their links do not settle it.

    ``section`` is the links across the inside of the narrower group.
    """
    cut, both = cells.cut(first, second), np.r_[first, second]
    if cut >= _WIDE_BORDER * section:
        return False
    if min(len(cells.rows(first)), len(cells.rows(second))) < _FEWEST_ROWS:
        return None
    if not cells.is_thin(both):
        # Only along a curve does chance leave gaps that no link crosses.
        return True if cut < _NO_LINKS else None
    # Links adapt to the rows' spacing, so a sparse border has as many as a dense one.
    density = cut / section / cells.border_spacing(first, second) ** 2
    return False if density > _DENSE_BORDER else None


def _is_chance_gap(cells: Cells, both: np.ndarray, evidence: float) -> bool:
    """Any gap cuts a curve in two, and the widest of n has an evidence of about log n."""
    return cells.is_curve(both) and evidence < np.log(len(cells.rows(both))) + _CURVE_MARGIN


class _Merging:
    """Average linkage under way. A group goes by the number of its first cell."""

    def __init__(self, cells: Cells) -> None:
        self._links, self._volumes = cells.links.copy(), cells.volumes.copy()
        # The most links that any merge within a group has joined.
        self._widest = np.zeros(len(cells))
        self._merges = 0
        self.members = [[cell] for cell in range(len(cells))]
        self.joined_at = np.full(len(cells), len(cells))
        with np.errstate(divide="ignore", over="ignore"):
            self.costs = np.outer(self._volumes, self._volumes) / self._links
        # No cost in a group's row is below this. It is brought up to date when it is the lowest.
        self._least = self.costs.min(axis=1)

    def groups(self) -> list[np.ndarray]:
        return [np.array(members) for members in self.members if members]

    def cheapest(self) -> tuple[int, int]:
        while True:
            a = int(self._least.argmin())
            b = int(self.costs[a].argmin())
            if not self.costs[a, b] > self._least[a]:
                return a, b
            self._least[a] = self.costs[a, b]

    def section(self, a: int, b: int) -> float:
        """The links across the inside of the narrower of two groups."""
        least = min(_SMALL_SECTION * min(self._volumes[[a, b]]), _MOST_SMALL_SECTION)
        return max(min(self._widest[[a, b]]), least)

    def refuse(self, a: int, b: int) -> None:
        self.costs[a, b] = self.costs[b, a] = np.inf

    def merge(self, a: int, b: int) -> None:
        links, volumes = self._links, self._volumes
        self.joined_at[self.members[a][-1]] = self._merges
        self._merges += 1
        self.members[a], self.members[b] = self.members[a] + self.members[b], []
        self._widest[a] = max(self._widest[a], self._widest[b], links[a, b])
        volumes[a] += volumes[b]
        links[a] = links[:, a] = links[a] + links[b]
        links[b] = links[:, b] = links[a, a] = 0
        self.costs[b] = self.costs[:, b] = np.inf
        with np.errstate(divide="ignore", over="ignore"):
            self.costs[a] = self.costs[:, a] = volumes * volumes[a] / links[a]
        np.minimum(self._least, self.costs[a], out=self._least)
        self._least[a], self._least[b] = self.costs[a].min(), np.inf
