"""Training on one chunk after another, in whatever order the rows come.

Each chunk is added to the units' running totals, which moves the map less the more it has seen.
That alone would leave the whole map to the first class that arrived. So an even sample of all
rows is kept, and now and then a second map is trained on it, which takes over if clearly better.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.grid import Grid
from somwidgets.core.search.nearest import Search, has_values, nearest_units
from somwidgets.core.smoothing import smooth
from somwidgets.core.space import Moments, Space, measure
from somwidgets.core.tally import Tally
from somwidgets.core.trained import TrainedMap
from somwidgets.core.training import batch
from somwidgets.core.training.batch import LocalRows, Totals
from somwidgets.core.training.config import TrainingConfig
from somwidgets.core.training.fitting import NO_VALUES, Setup, stages_of, train_new_map
from somwidgets.core.training.scaling import Scaling
from somwidgets.core.wild_values import fences_of
from somwidgets.data.features import NO_ENCODING, Encoding, Features
from somwidgets.data.inputs.partitions import stack
from somwidgets.data.matrices import value_blocks
from somwidgets.data.samples import Samples
from somwidgets.io.messages import warn
from somwidgets.limits import check_codebook_size
from somwidgets.parallel import Workers

# A stream's length is unknown, so shape=None plans for at least this many rows.
_ASSUMED_ROWS = 10_000
# What each prototype of a map of unknown origin counts for.
_ASSUMED_HITS = 10
_LEAST_SAMPLE = 20_000
_SAMPLE_ROWS_PER_UNIT = 50
_LEAST_ROWS_PER_UNIT = 10
_SAMPLE_VALUES = 1 << 25
# The map is reviewed when the summed error has grown by this factor: after a tenth more rows, or
# after a few that are unlike the rest.
_REVIEW_GROWTH = 1.1
# Multiples of the last radius. Epoch after epoch at that radius alone would crumple the map.
_SETTLING_RADII = (1.8, 1.35, 1.0)
# A tiny map ends at a radius so small that its multiples would not keep it in order.
_LEAST_ORDERING_RADIUS = 0.5
_CLEARLY_BETTER = 0.97


@dataclass(frozen=True)
class Stream:
    """A map in training, and all that it keeps of the rows. Its size is bounded."""

    codebook: np.ndarray
    grid: Grid
    space: Space
    names: tuple[str, ...] | None
    seed: int
    #: An even sample of raw rows: each draws a random number, its ticket, and the lowest stay.
    sample: Any
    tickets: np.ndarray
    n_rows: int = 0
    #: The scaling that is still being learned, and from what.
    scale: Scaling | None = None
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

    encoding: Encoding = NO_ENCODING

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if isinstance(self.scale, str):
            # A pickle from when one word said it all.
            features = Features.unnamed(self.codebook.shape[1])
            vars(self)["scale"] = Scaling.of(self.scale, None, features)

    @property
    def history(self) -> list[tuple[float, int, float]]:
        return [(self.radius, self.n_rows + self.inherited_rows, self.error / max(self.n_rows, 1))]


def with_chunk(stream: Stream, chunk: Samples, config: TrainingConfig, pool: Workers) -> Stream:
    """The stream after one more chunk. Nothing is changed in place."""
    matrix = _stored_like(stream.sample, chunk.matrix)
    _warn_of_new_levels(chunk)
    is_exposed = stream.space.metric != "cosine" or stream.scale is not None
    if is_exposed and not sparse.issparse(matrix):
        fences = fences_of(matrix, chunk.features, stream.space.warp)
        matrix = matrix if fences is None else Space(fences=fences).scaled(matrix)
    usable = _usable_rows(stream, matrix)
    if usable.size == 0:
        if stream.totals is None and stream.inherited is None:
            raise ValueError(NO_VALUES)
        return stream
    rng = np.random.default_rng([stream.seed, stream.n_rows])
    stream = _with_sample_of(stream, matrix, usable, rng, pool)
    if stream.totals is not None:
        added = LocalRows(matrix).totals(Search(stream.codebook, stream.space), pool)
        error = stream.error + _mean_error(added) * len(usable)
        stream = _moved(replace(stream, totals=stream.totals + added, error=error), config, pool)
        if stream.error < _REVIEW_GROWTH * stream.reviewed_error:
            return stream
    return _reviewed(_rescaled(stream), config, rng, pool)


def _warn_of_new_levels(chunk: Samples) -> None:
    for category in chunk.features.encoding.categories:
        assert chunk.table is not None
        column, first = chunk.table[category.name], chunk.features.columns_of(category)[0]
        new = column[np.isnan(chunk.matrix[:, first]) & column.notna().to_numpy()]
        if len(new):
            warn(
                f"Column {category.name!r} has the new level {str(new.iloc[0])!r}, which counts as "
                "missing: a map's levels are those of its first rows. Give the column pandas' "
                "category type, with every level declared."
            )


def _seed(config: TrainingConfig) -> int:
    return int(config.rng().integers(2**63))


def new_stream(config: TrainingConfig, first: Samples) -> Stream:
    """The stream of a new map that suits the first chunk, which it has not yet seen."""
    grid, width = config.grid_for(max(len(first), _ASSUMED_ROWS)), len(first.features.kinds)
    check_codebook_size(grid.n_units, width)
    scaling = Scaling.of(config.scale, config.feature_weights, first.features)
    if scaling is not None and "rank" in scaling.kinds:
        raise ValueError(
            'scale="rank" needs all rows at once. Use "log", or call fit on a sample first and '
            "then partial_fit."
        )
    warp = scaling.warp(first.matrix) if scaling is not None and scaling.is_bent else None
    return Stream(
        np.zeros((grid.n_units, width)),
        grid,
        Space(config.metric, warp=warp),
        first.features.names,
        _seed(config),
        first.matrix[:0].copy(),
        np.empty(0),
        scale=scaling,
        encoding=first.features.encoding,
    )


def continued_stream(
    config: TrainingConfig, first: Samples, trained: TrainedMap, rows_seen: float
) -> Stream:
    """The stream that goes on from a trained map. ``rows_seen`` is NaN where that is unknown."""
    is_known = 0 < rows_seen < math.inf
    return Stream(
        trained.codebook,
        trained.grid,
        trained.space,
        None if trained.names is None else tuple(trained.names),
        _seed(config),
        first.matrix[:0].copy(),
        np.empty(0),
        encoding=trained.encoding,
        inherited=trained.codebook,
        inherited_rows=int(rows_seen) if is_known else _ASSUMED_HITS * trained.grid.n_units,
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


def _with_sample_of(
    stream: Stream, matrix: Any, usable: np.ndarray, rng: np.random.Generator, pool: Workers
) -> Stream:
    stream = replace(stream, n_rows=stream.n_rows + len(usable))
    if stream.scale is not None:
        moments = measure(matrix, pool, Space(warp=stream.space.warp))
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
    space = stream.scale.space(old.metric, stream.moments, old.warp, centre=dense)
    if old.metric == "cosine":
        # Directions cannot be moved to a new scaling. Equal rows would be centred to zero, which
        # has no direction, so they keep the old one.
        varies = (stream.moments.high > stream.moments.low).any()
        return replace(stream, space=space if varies else old)
    codebook = space.prepare(old.restore(stream.codebook)).astype(stream.codebook.dtype)
    return replace(stream, space=space, codebook=codebook)


def _reviewed(
    stream: Stream, config: TrainingConfig, rng: np.random.Generator, pool: Workers
) -> Stream:
    """The better of two: the map after more epochs on the sample, and one trained anew on it."""
    is_sparse = sparse.issparse(stream.space.prepare(stream.sample[:1]))
    all_rows = stream.n_rows + stream.inherited_rows
    radii = config.radius or batch.default_radii(stream.grid, all_rows, is_sparse=is_sparse)
    setup = Setup(LocalRows(stream.sample), stream.grid, stream.space, is_sparse)
    stream = replace(stream, radius=float(radii[1]))
    fresh = replace(stream, codebook=_retrained(stream, config, setup, rng, pool))
    best = _moved(_recounted(fresh, stream.sample, pool), config, pool)
    if stream.totals is not None or stream.inherited is not None:
        for widening in _SETTLING_RADII:
            if widening > 1:
                widening *= max(1, _LEAST_ORDERING_RADIUS / stream.radius)
            stream = _moved(_recounted(stream, stream.sample, pool), config, pool, widening)
        if _cost(best, pool) >= _CLEARLY_BETTER * _cost(stream, pool):
            best = stream
    return replace(best, reviewed_error=best.error)


def _retrained(
    stream: Stream, config: TrainingConfig, setup: Setup, rng: np.random.Generator, pool: Workers
) -> np.ndarray:
    if stream.inherited is None:
        for epoch in train_new_map(config, setup, rng, pool):
            codebook = epoch.codebook
        return codebook
    for stage in stages_of(config, setup):
        stream = _recounted(stream, batch.draw(setup.source, stage.rows, rng), pool)
        assert stream.totals is not None
        assert stream.inherited_totals is not None
        totals = stream.totals + stream.inherited_totals
        radius = max(stage.radius, stream.radius)
        moved = batch.updated_codebook(
            stream.codebook, totals, stream.grid, config.kernel, radius, pool
        )
        stream = replace(stream, codebook=moved)
    return stream.codebook


def _recounted(stream: Stream, rows: Any, pool: Workers) -> Stream:
    """New totals from some of the sample's rows, weighted to stand for all rows."""
    totals = LocalRows(rows).totals(Search(stream.codebook, stream.space), pool)
    totals = _weighted(totals, stream.n_rows / rows.shape[0])
    stream = replace(stream, totals=totals, error=_mean_error(totals) * stream.n_rows)
    if stream.inherited is None:
        return stream
    search = Search(stream.codebook, Space(stream.space.metric))
    inherited = LocalRows(stream.inherited).totals(search, pool)
    weight = stream.inherited_rows / stream.grid.n_units
    return replace(stream, inherited_totals=_weighted(inherited, weight))


def _weighted(totals: Totals, weight: float) -> Totals:
    return replace(totals, sums=totals.sums * weight, counts=totals.counts * weight)


def _mean_error(totals: Totals) -> float:
    return totals.error / max(totals.measured, 1)


def _moved(stream: Stream, config: TrainingConfig, pool: Workers, widening: float = 1.0) -> Stream:
    """The batch update for the running totals."""
    grid, totals, kernel, radius = (
        stream.grid,
        stream.totals,
        config.kernel,
        stream.radius * widening,
    )
    assert totals is not None
    moved = batch.updated_codebook(stream.codebook, totals, grid, kernel, radius, pool)
    if (inherited := stream.inherited_totals) is not None:
        # Inherited prototypes were smoothed when they were made; twice would shrink the map.
        reach = smooth(grid, totals.counts, kernel, radius)
        mass = smooth(grid, np.ones((grid.n_units, 1)), kernel, radius)
        weight = reach + mass * inherited.counts
        np.divide(reach * moved + mass * inherited.sums, weight, out=moved, where=weight > 0)
    return replace(stream, codebook=stream.space.prototypes(moved).astype(moved.dtype, copy=False))


def _cost(stream: Stream, pool: Workers) -> float:
    """The quantisation error, raised by the share of rows at which the map is torn."""
    groups = [(stream.sample, stream.space, stream.n_rows)]
    if stream.inherited is not None:
        groups.append((stream.inherited, Space(stream.space.metric), stream.inherited_rows))
    cost = 0.0
    for rows, space, weight in groups:
        found = nearest_units(Search(stream.codebook, space), rows, 2, pool)
        tally = Tally.of(found, stream.grid.n_units)
        cost += weight * tally.error / rows.shape[0] * (1 + tally.topographic_error(stream.grid))
    return cost
