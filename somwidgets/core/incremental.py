"""Training on one chunk after another, in whatever order the rows come.

Each chunk is added to the units' running totals, which moves the map less the more it has seen.
That alone would leave the whole map to the first class that arrived. So an even sample of all
rows is kept, and now and then a rival map is annealed on it, which takes over if clearly better.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from somwidgets.core import training
from somwidgets.core.fitting import NO_VALUES, Job, anneal, stages_of
from somwidgets.core.grid import Grid
from somwidgets.core.limits import check_codebook_size
from somwidgets.core.parallel import Workers
from somwidgets.core.partitions import is_dask, stack
from somwidgets.core.samples import as_samples
from somwidgets.core.search import Search, has_values, nearest_units
from somwidgets.core.smoothing import smooth
from somwidgets.core.space import Moments, Space, check_finite, measure, scaled_space, value_blocks
from somwidgets.core.tally import Tally
from somwidgets.core.training import LocalRows, Totals

if TYPE_CHECKING:
    from somwidgets.core.som import SOM

# A stream's length is unknown, so shape=None plans for at least this many rows.
_ASSUMED_ROWS = 10_000
# What each prototype of a map of unknown origin counts for.
_ASSUMED_HITS = 10
_LEAST_SAMPLE = 20_000
_SAMPLE_ROWS_PER_UNIT = 50
_LEAST_ROWS_PER_UNIT = 10
_SAMPLE_VALUES = 1 << 25
# The summed error grows by this much between reviews: through a tenth more rows, or a few
# that are unlike the rest.
_REVIEW_GROWTH = 1.1
# Multiples of the last radius. Epoch after epoch at that radius alone would crumple the map.
_SETTLING_RADII = (1.8, 1.35, 1.0)
_CLEARLY_BETTER = 0.97


@dataclass(frozen=True)
class Stream:
    """A map in training, and all that it remembers of the rows. Its size is bounded."""

    codebook: np.ndarray
    grid: Grid
    space: Space
    names: tuple[str, ...] | None
    seed: int
    #: Raw rows with equal chances: each row draws a ticket, and the lowest tickets stay.
    sample: Any
    tickets: np.ndarray
    n_rows: int = 0
    #: The scaling that is still being learned, and from what.
    scale: str | None = None
    moments: Moments | None = None
    #: The prototypes of a map that is being continued. They stand for rows that are gone.
    inherited: np.ndarray | None = None
    inherited_rows: int = 0
    radius: float = math.nan
    totals: Totals | None = None
    inherited_totals: Totals | None = None
    #: The summed distance from rows to their winners, now and after the last review.
    error: float = 0.0
    reviewed_error: float = 0.0

    @property
    def history(self) -> list[tuple[float, int, float]]:
        return [(self.radius, self.n_rows + self.inherited_rows, self.error / max(self.n_rows, 1))]


def fed(som: SOM, chunk: Any, team: Workers) -> Stream:
    """The map's stream after one more chunk. Nothing is changed in place."""
    if is_dask(chunk):
        raise ValueError("partial_fit takes chunks in memory. Pass Dask data to fit.")
    if hasattr(som, "codebook_"):
        matrix = som._read(chunk).matrix
        stream = getattr(som, "_stream", None) or _continued(som, matrix)
    else:
        samples = as_samples(chunk)
        check_finite(samples.matrix, samples.names)
        matrix, stream = samples.matrix, _begun(som, samples.matrix, samples.names)
    matrix = _stored_like(stream.sample, matrix)
    usable = _usable_rows(stream, matrix)
    if usable.size == 0:
        if not hasattr(som, "codebook_"):
            raise ValueError(NO_VALUES)
        return stream
    rng = np.random.default_rng([stream.seed, stream.n_rows])
    stream = _remembering(stream, matrix, usable, rng, team)
    if stream.totals is not None:
        added = LocalRows(matrix).totals(Search(stream.codebook, stream.space), team)
        error = stream.error + _mean_error(added) * len(usable)
        stream = _moved(replace(stream, totals=stream.totals + added, error=error), som, team)
        if stream.error < _REVIEW_GROWTH * stream.reviewed_error:
            return stream
    return _reviewed(_rescaled(stream), som, rng, team)


def _seed(som: SOM) -> int:
    return int(som._rng().integers(2**63))


def _begun(som: SOM, matrix: Any, names: tuple[str, ...] | None) -> Stream:
    grid = som._grid_for(max(matrix.shape[0], _ASSUMED_ROWS))
    check_codebook_size(grid.n_units, matrix.shape[1])
    codebook, space = np.zeros((grid.n_units, matrix.shape[1])), Space(som.metric)
    return Stream(
        codebook, grid, space, names, _seed(som), matrix[:0].copy(), np.empty(0), scale=som.scale
    )


def _continued(som: SOM, matrix: Any) -> Stream:
    names = getattr(som, "feature_names_in_", None)
    known = som.history_["rows"].max()
    return Stream(
        som.codebook_,
        som.grid_,
        som._space,
        None if names is None else tuple(names),
        _seed(som),
        matrix[:0].copy(),
        np.empty(0),
        inherited=som.codebook_,
        inherited_rows=int(known) if 0 < known < math.inf else _ASSUMED_HITS * som.grid_.n_units,
    )


def _stored_like(sample: Any, matrix: Any) -> Any:
    if sparse.issparse(sample) == sparse.issparse(matrix):
        return matrix
    if sparse.issparse(matrix):
        return matrix.toarray()
    if np.isnan(matrix).any():
        raise ValueError(
            "This chunk has missing values, but the first chunk was sparse. Fill them in, or pass "
            "dense chunks from the start."
        )
    return sparse.csr_array(matrix)


def _usable_rows(stream: Stream, matrix: Any) -> np.ndarray:
    space = stream.space
    parts = (space.prepare(matrix[part]) for part in value_blocks(matrix))
    return np.flatnonzero(np.concatenate([has_values(rows, space.metric) for rows in parts]))


def _remembering(
    stream: Stream, matrix: Any, usable: np.ndarray, rng: np.random.Generator, team: Workers
) -> Stream:
    stream = replace(stream, n_rows=stream.n_rows + len(usable))
    if stream.scale is not None:
        moments = measure(matrix, team)
        stream = replace(
            stream, moments=stream.moments.merged(moments) if stream.moments else moments
        )
    held, tickets = len(stream.tickets), np.append(stream.tickets, rng.random(len(usable)))
    size = min(_sample_size(stream), len(tickets))
    kept = np.sort(np.argpartition(tickets, size - 1)[:size])
    if kept[-1] < held:
        return stream
    sample = stack([stream.sample[kept[kept < held]], matrix[usable[kept[kept >= held] - held]]])
    return replace(stream, sample=sample, tickets=tickets[kept])


def _sample_size(stream: Stream) -> int:
    units, features = stream.codebook.shape
    size = max(_LEAST_SAMPLE, _SAMPLE_ROWS_PER_UNIT * units)
    if sparse.issparse(stream.sample):
        return size
    return max(min(size, _SAMPLE_VALUES // features), _LEAST_ROWS_PER_UNIT * units)


def _rescaled(stream: Stream) -> Stream:
    """Bring the scaling up to date, with the prototypes staying where they are in the data."""
    if stream.scale is None or stream.moments is None:
        return stream
    old, dense = stream.space, not sparse.issparse(stream.sample)
    space = scaled_space(old.metric, stream.scale, stream.moments, centre=dense)
    if old.metric == "cosine":
        # A direction has no place in the data, and rows that are all alike have none once centred.
        varies = (stream.moments.high > stream.moments.low).any()
        return replace(stream, space=space if varies else old)
    codebook = space.prepare(old.restore(stream.codebook)).astype(stream.codebook.dtype)
    return replace(stream, space=space, codebook=codebook)


def _reviewed(stream: Stream, som: SOM, rng: np.random.Generator, team: Workers) -> Stream:
    """The map after more epochs on the sample, or its rival."""
    is_sparse = sparse.issparse(stream.space.prepare(stream.sample[:1]))
    all_rows = stream.n_rows + stream.inherited_rows
    radii = som.radius or training.default_radii(stream.grid, all_rows, is_sparse=is_sparse)
    job = Job(LocalRows(stream.sample), stream.grid, stream.space, is_sparse)
    stream = replace(stream, radius=float(radii[1]))
    rival = replace(stream, codebook=_annealed(stream, som, job, rng, team))
    best = _moved(_recounted(rival, stream.sample, team), som, team)
    if stream.totals is not None or stream.inherited is not None:
        for widening in _SETTLING_RADII:
            stream = _moved(_recounted(stream, stream.sample, team), som, team, widening)
        if _cost(best, team) >= _CLEARLY_BETTER * _cost(stream, team):
            best = stream
    return replace(best, reviewed_error=best.error)


def _annealed(
    stream: Stream, som: SOM, job: Job, rng: np.random.Generator, team: Workers
) -> np.ndarray:
    if stream.inherited is None:
        for epoch in anneal(som, job, rng, team):
            codebook = epoch.codebook
        return codebook
    for stage in stages_of(som, job):
        stream = _recounted(stream, training.draw(job.source, stage.rows, rng), team)
        assert stream.totals is not None
        assert stream.inherited_totals is not None
        totals = stream.totals + stream.inherited_totals
        radius = max(stage.radius, stream.radius)
        moved = training.updated_codebook(
            stream.codebook, totals, stream.grid, som.kernel, radius, team
        )
        stream = replace(stream, codebook=moved)
    return stream.codebook


def _recounted(stream: Stream, rows: Any, team: Workers) -> Stream:
    """New totals from some of the sample's rows, weighted to stand for all rows."""
    totals = LocalRows(rows).totals(Search(stream.codebook, stream.space), team)
    totals = _weighted(totals, stream.n_rows / rows.shape[0])
    stream = replace(stream, totals=totals, error=_mean_error(totals) * stream.n_rows)
    if stream.inherited is None:
        return stream
    search = Search(stream.codebook, Space(stream.space.metric))
    inherited = LocalRows(stream.inherited).totals(search, team)
    weight = stream.inherited_rows / stream.grid.n_units
    return replace(stream, inherited_totals=_weighted(inherited, weight))


def _weighted(totals: Totals, weight: float) -> Totals:
    return replace(totals, sums=totals.sums * weight, counts=totals.counts * weight)


def _mean_error(totals: Totals) -> float:
    return totals.error / max(totals.measured, 1)


def _moved(stream: Stream, som: SOM, team: Workers, widening: float = 1.0) -> Stream:
    """The batch update for the running totals."""
    grid, totals, kernel, radius = stream.grid, stream.totals, som.kernel, stream.radius * widening
    assert totals is not None
    moved = training.updated_codebook(stream.codebook, totals, grid, kernel, radius, team)
    if (inherited := stream.inherited_totals) is not None:
        # Inherited prototypes were smoothed when they were made; twice would shrink the map.
        reach = smooth(grid, totals.counts, kernel, radius)
        mass = smooth(grid, np.ones((grid.n_units, 1)), kernel, radius)
        weight = reach + mass * inherited.counts
        np.divide(reach * moved + mass * inherited.sums, weight, out=moved, where=weight > 0)
    return replace(stream, codebook=stream.space.prototypes(moved).astype(moved.dtype, copy=False))


def _cost(stream: Stream, team: Workers) -> float:
    """The quantisation error, raised by the share of rows at which the map is torn."""
    groups = [(stream.sample, stream.space, stream.n_rows)]
    if stream.inherited is not None:
        groups.append((stream.inherited, Space(stream.space.metric), stream.inherited_rows))
    cost = 0.0
    for rows, space, weight in groups:
        found = nearest_units(Search(stream.codebook, space), rows, 2, team)
        tally = Tally.of(found, stream.grid.n_units)
        cost += weight * tally.error / rows.shape[0] * (1 + tally.topographic_error(stream.grid))
    return cost
