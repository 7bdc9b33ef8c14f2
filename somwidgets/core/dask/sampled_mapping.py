"""Dask data laid on a map: a tally of every row, and a sample that keeps the rare units."""

from __future__ import annotations

import operator
from bisect import bisect_right
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from somwidgets.core.mapping import Mapping
from somwidgets.core.search.nearest import Nearest, Search, nearest_units
from somwidgets.core.tally import Tally
from somwidgets.data.frames import is_column_name
from somwidgets.data.inputs.dask_samples import DaskSamples
from somwidgets.data.inputs.row_order import content_order
from somwidgets.data.samples import Description, Samples
from somwidgets.parallel import workers

if TYPE_CHECKING:
    from somwidgets.core.som import SOM

SAMPLE_ROWS = 200_000
# Very wide rows get a smaller sample.
_SAMPLE_VALUES = 1 << 27

# Each row draws a random number, its ticket, and the rows with the lowest are kept. Workers send
# only these records, not the rows.
_CANDIDATE = np.dtype([("partition", "i4"), ("place", "u4"), ("unit", "i4"), ("ticket", "f4")])


class SampledMapping(Mapping):
    """A mapping whose hits, CONN and two errors cover all rows, and the rest a sample."""

    def __init__(
        self,
        som: SOM,
        samples: Samples,
        *,
        rows: np.ndarray,
        n_rows: int,
        tally: Tally,
        is_shuffled: bool = False,
    ) -> None:
        super().__init__(som, samples)
        self.rows, self.n_rows, self.tally = rows, n_rows, tally
        self.is_shuffled = is_shuffled

    def __repr__(self) -> str:
        note = f"; holds a sample of {len(self):,} rows" if len(self) < self.n_rows else ""
        return f"{super().__repr__()[:-1]}{note}>"

    def to_frame(self) -> pd.DataFrame:
        """As for any mapping, of the rows held. Those of an array go by their numbers."""
        frame = super().to_frame()
        return frame.set_axis(self.rows) if self.samples.table is None else frame

    def all_rows(self) -> tuple[Description, np.ndarray, np.ndarray]:
        whole = self.samples.whole
        if not isinstance(whole, DaskSamples):
            return super().all_rows()
        found = whole.scan(partial(_winners, self.som.trained.search()), operator.add)
        units = np.concatenate([one.units[:, 0] for one in found]).astype(np.intp)
        return whole, units, np.concatenate([one.distances[:, 0] for one in found])


@dataclass(frozen=True)
class _Summary:
    tally: Tally
    candidates: np.ndarray


def map_partitions(som: SOM, data: DaskSamples) -> SampledMapping:
    """One pass searches every row and chooses the sample; a second one fetches it."""
    size = max(1, min(SAMPLE_ROWS, _SAMPLE_VALUES // len(data.features)))
    search = som.trained.search()
    summary = data.scan(partial(_summarise, search, size, data.is_shuffled), partial(_merge, size))
    starts, chosen = data.partitions.starts(), summary.candidates
    chosen = np.sort(chosen, order=["partition", "place"])
    rows, n_rows = starts[chosen["partition"]] + chosen["place"], int(starts[-1])
    rows, samples = data.fetch_ranked(rows) if data.is_shuffled else (rows, data.fetch(rows))
    mapping = SampledMapping(
        som, samples, rows=rows, n_rows=n_rows, tally=summary.tally, is_shuffled=data.is_shuffled
    )
    has_own_labels = data.labels is None or is_column_name(data.labels)
    if not data.is_shuffled and not (has_own_labels and len(rows) == n_rows):
        _check_same_rows(chosen["unit"], mapping.bmu)
    return mapping


def _check_same_rows(units: np.ndarray, again: np.ndarray) -> None:
    """A query with no order, say, is not known from its graph. Rounding may move a few rows."""
    if (units != again).mean() > 0.05:
        raise ValueError(
            "The data had other rows, or another order, when it was read again. It must be the "
            "same each time: sort it, seed any random step, or call persist() on it."
        )


def tally_partitions(som: SOM, data: DaskSamples) -> Tally:
    return data.scan(partial(_tally, som.trained.search()), Tally.__add__)


def _winners(search: Search, matrix: Any, partition: int) -> list[Nearest]:
    with workers(1) as pool:
        return [nearest_units(search, matrix, 1, pool)]


def _tally(search: Search, matrix: Any, partition: int) -> Tally:
    return Tally.of(_winners(search, matrix, partition)[0], search.n_units)


def _summarise(
    search: Search, size: int, is_shuffled: bool, matrix: Any, partition: int
) -> _Summary:
    with workers(1) as pool:
        found = nearest_units(search, matrix, 2, pool)
    tally, count = Tally.of(found, search.n_units), matrix.shape[0]
    candidates = np.empty(count, _CANDIDATE)
    candidates["partition"], candidates["place"] = partition, np.arange(count)
    candidates["unit"] = found.units[content_order(matrix) if is_shuffled else slice(None), 0]
    # The constant keeps the tickets apart from data that was generated from the same seeds.
    candidates["ticket"] = np.random.default_rng([partition, 0x50F]).random(count)
    return _Summary(tally, _thinned(candidates, tally.hits, size))


def _merge(size: int, first: _Summary, second: _Summary) -> _Summary:
    tally = first.tally + second.tally
    candidates = np.concatenate([first.candidates, second.candidates])
    return _Summary(tally, _thinned(candidates, tally.hits, size))


def _thinned(candidates: np.ndarray, hits: np.ndarray, size: int) -> np.ndarray:
    """Half of the sample is shared equally among the units; the rest follows the density.

    The equal share only falls as hits are added, so no row that it needs was dropped earlier.
    """
    if len(candidates) <= size:
        return candidates
    shares = range(1, size + 1)
    share = max(1, bisect_right(shares, size // 2, key=lambda most: np.minimum(hits, most).sum()))
    by_ticket = np.argsort(candidates["ticket"], kind="stable")
    units = candidates["unit"][by_ticket]
    # NumPy sorts 16-bit numbers in linear time.
    by_unit = np.argsort(units.astype(np.int16) if len(hits) < 2**15 else units, kind="stable")
    counts = np.bincount(units + 1)
    kept = np.empty(len(units), dtype=bool)
    kept[by_unit] = np.arange(len(units)) - np.repeat(np.cumsum(counts) - counts, counts) < share
    kept &= units >= 0
    kept[np.flatnonzero(~kept)[: max(0, size - kept.sum())]] = True
    return candidates.take(by_ticket[kept])
