"""CONN: the data's topology as links between units (Taşdemir and Merényi)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.checks import check_choice, check_count
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping

BINNINGS = ("auto", "deviation", "rank")
#: The prominence of a link between neighbours that is the strongest at both.
MOST_PROMINENT = 255


def cadj(mapping: Mapping) -> sparse.csr_array:
    """The cumulative adjacency: CADJ[i, j] rows have i as best and j as second-best unit.

    Returns
    -------
    sparse array of shape (units, units)
        Best units down, second-best across.

    References
    ----------
    K. Taşdemir and E. Merényi, "Data topology visualization for the Self-Organizing Map".
    """
    return check_mapping(mapping).tally.pairs.copy()


def conn(mapping: Mapping) -> sparse.csr_array:
    """The connectivity strengths CONN = CADJ + CADJᵀ, a sparse array of shape (units, units)."""
    counts = cadj(mapping)
    return (counts + counts.T).tocsr()  # equation 1


@dataclass(frozen=True)
class Links:
    """The non-zero links of a map, each once. Undirected links have ``start < end``."""

    start: np.ndarray
    end: np.ndarray
    strength: np.ndarray
    #: 1 for a unit's strongest link; ties share a rank. A directed link has its start's at both.
    start_rank: np.ndarray
    end_rank: np.ndarray
    #: In lattice steps.
    length: np.ndarray

    def thresholds(self, binning: str = "deviation") -> np.ndarray:
        """The strengths at which the widths 2, 3 and 4 begin."""
        check_choice("binning", binning, BINNINGS)
        if not len(self.strength):
            return np.zeros(3)
        by_deviation = self.strength.mean() + self.strength.std() * np.array([-1, 0, 1])  # eq. 2
        if binning == "deviation" or (binning == "auto" and by_deviation[0] > self.strength.min()):
            return by_deviation
        ranks = np.concatenate([self.start_rank, self.end_rank])
        strengths = np.tile(self.strength, 2)
        means = [strengths[ranks == rank].mean() if rank in ranks else 0 for rank in (3, 2, 1)]
        if binning == "rank":
            return np.sort(means)
        # One row is always weak, and each width has a strength of its own.
        least = np.array([2, 3, 4])
        return least + np.maximum.accumulate(np.maximum(np.ceil(np.sort(means)) - least, 0))

    def widths(self, binning: str = "deviation") -> np.ndarray:
        """From 1 (weak) to 4. A tie goes to the wider bin."""
        return 1 + np.searchsorted(self.thresholds(binning), self.strength, side="right")

    def passing(
        self,
        *,
        min_strength: int,
        max_length: int | None,
        max_rank: int | None,
        local_limit: int,
        binning: str,
        hide_weak_global: bool,
        only_violations: bool,
    ) -> np.ndarray:
        """(links,): which pass the filters, whose names are those of a view's traits."""
        hidden = self.strength < min_strength
        hidden |= self.length > (max_length or np.inf)
        hidden |= np.minimum(self.start_rank, self.end_rank) > (max_rank or np.inf)
        if only_violations:
            hidden |= self.length <= 1
        if hide_weak_global:
            hidden |= (self.widths(binning) == 1) & (self.length > local_limit)
        return ~hidden

    def prominence(self) -> np.ndarray:
        """(links,): from 0 to 255, how much of the structure a link shows for its length.

        Its strength is set against the strongest links of its own two units, so that a sparse
        cluster keeps its mesh beside a dense one.
        """
        strongest = np.zeros(max(self.start.max(initial=0), self.end.max(initial=0)) + 1)
        np.maximum.at(strongest, np.r_[self.start, self.end], np.tile(self.strength, 2))
        shares = self.strength / np.sqrt(strongest[self.start] * strongest[self.end] * self.length)
        return np.rint(MOST_PROMINENT * shares).astype(np.uint8)

    def uncrowded(self, among: np.ndarray, steps: float) -> np.ndarray:
        """(links,): the most prominent of a mask whose lengths add up to at most ``steps``.

        Equally prominent links stay or go together, and the most prominent always stay.
        """
        prominence = self.prominence()
        lengths = np.bincount(prominence[among], self.length[among], MOST_PROMINENT + 1)
        totals = np.cumsum(lengths[::-1])[::-1]
        return among & ((totals <= steps) | (totals == lengths))[prominence]

    def cut_order(self, binning: str = "deviation") -> np.ndarray:
        """The links in the paper's order of cutting: thinnest first, then lowest ranked."""
        better = np.minimum(self.start_rank, self.end_rank)
        worse = np.maximum(self.start_rank, self.end_rank)
        return np.lexsort((self.strength, -worse, -better, self.widths(binning)))


def _ranks(unit: np.ndarray, strength: np.ndarray) -> np.ndarray:
    """One more than the number of distinct greater strengths at the same unit."""
    span = int(strength.max(initial=0)) + 1
    keys = unit.astype(np.int64) * span + (span - 1 - strength)
    distinct, place = np.unique(keys, return_inverse=True)
    return place - np.searchsorted(distinct, unit.astype(np.int64) * span) + 1


def links(mapping: Mapping, *, directed: bool = False) -> Links:
    cells = (cadj(mapping) if directed else sparse.triu(conn(mapping), format="csr")).tocoo()
    start, end, strength = cells.row, cells.col, cells.data
    if strength.dtype.kind == "f":
        # Filters and legends count rows, so the average weight counts as one.
        strength = np.ceil(strength * (mapping.mapped.sum() / mapping.hits.sum())).astype(np.int64)
    if directed:
        start_rank = end_rank = _ranks(start, strength)
    else:
        start_rank, end_rank = np.split(_ranks(np.r_[start, end], np.tile(strength, 2)), 2)
    return Links(start, end, strength, start_rank, end_rank, mapping.som.grid_.steps(start, end))


def violations(mapping: Mapping, local_limit: int = 3, binning: str = "deviation") -> pd.DataFrame:
    """Count the topology violations: links between units that are not neighbours.

    Parameters
    ----------
    local_limit : int
        A violation is local up to this length in lattice steps, and global beyond it.
    binning : "deviation", "rank" or "auto"
        How strengths become widths. A link of width 1 is weak; any other is strong. By the
        paper's "deviation" often none is weak, so views use "auto", where one row always is.

    Returns
    -------
    DataFrame
        For local and global, weak and strong: the number of links, the samples behind them, and
        their share of all samples.
    """
    return summarise_violations(links(mapping), local_limit, binning)


def summarise_violations(found: Links, local_limit: int, binning: str) -> pd.DataFrame:
    is_local = found.length <= check_count("local_limit", local_limit)
    is_weak = found.widths(binning) == 1
    kinds = [
        (found.length > 1) & reach & weight
        for reach in (is_local, ~is_local)
        for weight in (is_weak, ~is_weak)
    ]
    samples = np.array([found.strength[kind].sum() for kind in kinds])
    return pd.DataFrame(
        {
            "links": [kind.sum() for kind in kinds],
            "samples": samples,
            "share": samples / max(found.strength.sum(), 1),
        },
        index=pd.MultiIndex.from_product(
            [["local", "global"], ["weak", "strong"]], names=["reach", "strength"]
        ),
    )
