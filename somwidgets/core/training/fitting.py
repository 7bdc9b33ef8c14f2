"""From described data and a configuration to a run of epochs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.dask.training import DaskRows
from somwidgets.core.grid import Grid
from somwidgets.core.search.nearest import has_values
from somwidgets.core.space import Moments, Space
from somwidgets.core.training import batch, small_maps, subspace
from somwidgets.core.training.config import TrainingConfig
from somwidgets.core.training.initial import initial_codebook
from somwidgets.core.training.scaling import Scaling
from somwidgets.data.inputs.dask_samples import DaskSamples
from somwidgets.data.row_weights import as_repeats
from somwidgets.data.samples import Description, Samples
from somwidgets.limits import check_codebook_size
from somwidgets.parallel import Workers

_START_ROWS = 4000
# The quantiles of "rank" and the knee of "log" come from a sample of this size.
_MOST_WARP_ROWS, _WARP_VALUES = 100_000, 1 << 24
# Weights such as populations would otherwise ask for far more units than there are rows.
_MOST_MEAN_REPEATS = 25
# No search for rows with values draws more than this.
_MOST_START_ROWS = 1 << 24

NO_VALUES = (
    "No row has a value to train on: all are missing or masked, or all zero under the cosine "
    "metric. Pass rows with values."
)


@dataclass(frozen=True)
class Setup:
    """Checked rows, and the map to be trained on them."""

    source: batch.Source
    grid: Grid
    space: Space
    is_sparse: bool
    #: Where the rows are projections: the mean squared distance that they leave out.
    residual: float = 0


def prepare(config: TrainingConfig, data: Description, pool: Workers) -> Setup:
    """Choose the grid and learn the scaling, for rows in memory, memory-mapped or on Dask."""
    source: batch.Source
    width = len(data.features.kinds)
    check_codebook_size(config.grid_for(1).n_units, width)  # before a long pass
    scaling = Scaling.of(config.scale, config.feature_weights, data.features)
    if isinstance(data, DaskSamples):
        source = DaskRows(data.features_only(), measured=scaling is not None)
        is_sparse, n_rows = source.is_sparse, source.n_rows
    else:
        assert isinstance(data, Samples)
        repeats = None if data.weights is None else as_repeats(data.weights)
        source, is_sparse = batch.LocalRows(data.matrix, repeats), sparse.issparse(data.matrix)
        n_rows = min(source.n_rows, _MOST_MEAN_REPEATS * len(data))
    grid = config.grid_for(n_rows)
    check_codebook_size(grid.n_units, width)
    # Under cosine a wild value harms only its own row, unless it is to set a scale.
    is_exposed = not is_sparse and (scaling is not None or config.metric != "cosine")
    warp = scaling.warp(_even_sample(source, width)) if scaling and scaling.is_bent else None
    fences = source.fences(data.features, warp, pool) if is_exposed else None
    space = Space(config.metric)
    if scaling is not None:
        moments = Moments.empty(width)
        if scaling.needs_moments:
            moments = source.moments(Space(warp=warp, fences=fences), pool)
        space = scaling.space(config.metric, moments, warp, centre=not is_sparse)
    return Setup(source, grid, replace(space, fences=fences), is_sparse)


def _even_sample(source: batch.Source, width: int) -> Any:
    size = min(max(_WARP_VALUES // width, _START_ROWS), _MOST_WARP_ROWS)
    return batch.draw(source, size, np.random.default_rng(0))


def stages_of(config: TrainingConfig, setup: Setup) -> list[batch.Stage]:
    n_rows = setup.source.n_rows
    radii = config.radius or batch.default_radii(setup.grid, n_rows, is_sparse=setup.is_sparse)
    epochs = config.epochs or (batch.SPARSE_EPOCHS if setup.is_sparse else batch.DEFAULT_EPOCHS)
    return batch.plan(setup.grid, n_rows, epochs, radii, config.subsample)


def train_new_map(
    config: TrainingConfig, setup: Setup, rng: np.random.Generator, pool: Workers
) -> Iterator[batch.Epoch]:
    """Start a map, and run all its epochs."""
    stages = stages_of(config, setup)
    found = _subspace(config, setup, len(stages), rng, pool)
    if found is None:
        yield from _from_start(config, setup, stages, rng, pool)
        return
    narrow = Setup(
        batch.LocalRows(found.rows), setup.grid, Space(), is_sparse=False, residual=found.residual
    )
    wide = found.wide_epochs(setup.grid, stages)
    early = [replace(stage, rows=min(stage.rows, len(found.rows))) for stage in stages]
    # Or the progress bar would be full before the slowest epochs start.
    reserved = sum(stage.rows for stage in stages[-wide:])
    pool.total += reserved
    for epoch in _from_start(config, narrow, early[:-wide], rng, pool):
        yield (last := found.widened(epoch))
    pool.total -= reserved
    yield from batch.train(
        found.source,
        last.codebook,
        grid=setup.grid,
        space=setup.space,
        kernel=config.kernel,
        stages=stages[-wide:],
        rng=rng,
        pool=pool,
    )


def _subspace(
    config: TrainingConfig, setup: Setup, epochs: int, rng: np.random.Generator, pool: Workers
) -> subspace.Subspace | None:
    source, grid = setup.source, setup.grid
    is_plain = config.subsample and not setup.is_sparse
    if not (is_plain and isinstance(source, batch.LocalRows)):
        return None
    if not subspace.is_worthwhile(
        source.n_rows, source.matrix.shape[1], grid, config.metric, epochs
    ):
        return None
    return subspace.subspace_of(source, grid, setup.space, rng, pool)


def _from_start(
    config: TrainingConfig,
    setup: Setup,
    stages: list[batch.Stage],
    rng: np.random.Generator,
    pool: Workers,
) -> Iterator[batch.Epoch]:
    source = setup.source
    sampled = [stage.rows for stage in stages if stage.rows < source.n_rows]
    expect: Callable[..., None] = getattr(source, "expect", lambda sizes, rng: None)
    expect([_START_ROWS, *sampled], rng)
    probe = starting_rows(source, setup.space, rng)
    start = initial_codebook(setup.grid, probe, config.init, rng)
    # Dask fetches again only if the start drew more rows than planned, which changes later draws.
    expect(sampled, rng)
    run = partial(
        batch.train,
        source,
        grid=setup.grid,
        space=setup.space,
        kernel=config.kernel,
        rng=rng,
        pool=pool,
        probe=probe,
    )
    is_small = config.radius is None and 1 < setup.grid.n_units <= small_maps.MOST_UNITS
    loose = [stage for stage in stages[1:] if is_small and stage.radius < small_maps.LOOSE_RADIUS]
    for epoch in run(start, stages=stages[: len(stages) - len(loose)]):
        yield epoch
    if loose:
        # A generator of its own leaves the epochs' draws as Dask was told to expect them.
        own_rng = np.random.default_rng(0)
        start = small_maps.freed(epoch.codebook, setup.grid, probe, own_rng, setup.residual)
        yield from run(start, stages=loose)


def starting_rows(source: batch.Source, space: Space, rng: np.random.Generator) -> Any:
    """Prepared rows that have values. A mostly masked image needs a larger draw to find some."""
    size = _START_ROWS
    while True:
        rows = space.prepare(batch.draw(source, size, rng))
        rows = rows[has_values(rows, space.metric)]
        if rows.shape[0] >= _START_ROWS // 20 or size >= min(source.n_rows, _MOST_START_ROWS):
            break
        size *= 8
    if rows.shape[0] == 0:
        raise ValueError(NO_VALUES)
    return rows
