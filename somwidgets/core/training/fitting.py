"""From described data and a configuration to a run of epochs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.dask.training import DaskRows
from somwidgets.core.grid import Grid
from somwidgets.core.search.nearest import has_values
from somwidgets.core.space import Space, measure, scaled_space
from somwidgets.core.training import batch
from somwidgets.core.training.config import TrainingConfig
from somwidgets.core.training.initial import initial_codebook
from somwidgets.data.dask_samples import DaskSamples
from somwidgets.data.samples import Description, Samples
from somwidgets.limits import check_codebook_size
from somwidgets.parallel import Workers

_START_ROWS = 4000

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


def prepare(config: TrainingConfig, data: Description, pool: Workers) -> Setup:
    """Choose the grid and learn the scaling, for rows in memory, memory-mapped or on Dask."""
    source: batch.Source
    n_features = len(data.features)
    check_codebook_size(config.grid_for(1).n_units, n_features)  # before a long pass
    if isinstance(data, DaskSamples):
        source = DaskRows(data.features_only(), measured=config.scale is not None)
        is_sparse, moments = source.is_sparse, source.moments
    else:
        assert isinstance(data, Samples)
        source, is_sparse = batch.LocalRows(data.matrix), sparse.issparse(data.matrix)
        moments = None if config.scale is None else measure(data.matrix, pool)
    grid = config.grid_for(source.n_rows)
    check_codebook_size(grid.n_units, n_features)
    space = Space(config.metric)
    if config.scale is not None and moments is not None:
        space = scaled_space(config.metric, config.scale, moments, centre=not is_sparse)
    return Setup(source, grid, space, is_sparse)


def stages_of(config: TrainingConfig, setup: Setup) -> list[batch.Stage]:
    n_rows = setup.source.n_rows
    radii = config.radius or batch.default_radii(setup.grid, n_rows, is_sparse=setup.is_sparse)
    epochs = config.epochs or (batch.SPARSE_EPOCHS if setup.is_sparse else batch.DEFAULT_EPOCHS)
    return batch.plan(setup.grid, n_rows, epochs, radii, config.subsample)


def train_new_map(
    config: TrainingConfig, setup: Setup, rng: np.random.Generator, pool: Workers
) -> Iterator[batch.Epoch]:
    """Start a map, and run all its epochs."""
    source, stages = setup.source, stages_of(config, setup)
    sampled = [stage.rows for stage in stages if stage.rows < source.n_rows]
    expect: Callable[..., None] = getattr(source, "expect", lambda sizes, rng: None)
    expect([_START_ROWS, *sampled], rng)
    probe = starting_rows(source, setup.space, rng)
    start = initial_codebook(setup.grid, probe, config.init, rng)
    # Dask fetches again only if the start drew more rows than planned, which changes later draws.
    expect(sampled, rng)
    return batch.train(
        source,
        start,
        grid=setup.grid,
        space=setup.space,
        kernel=config.kernel,
        stages=stages,
        rng=rng,
        pool=pool,
        probe=probe,
    )


def starting_rows(source: batch.Source, space: Space, rng: np.random.Generator) -> Any:
    """Prepared rows that have values. A mostly masked image needs a larger draw to find some."""
    size = _START_ROWS
    while True:
        rows = space.prepare(batch.draw(source, size, rng))
        rows = rows[has_values(rows, space.metric)]
        if rows.shape[0] >= _START_ROWS // 20 or size >= source.n_rows:
            break
        size *= 8
    if rows.shape[0] == 0:
        raise ValueError(NO_VALUES)
    return rows
