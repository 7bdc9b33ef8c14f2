"""From a caller's data and a SOM's parameters to a run of epochs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from somwidgets.core import training
from somwidgets.core.distributed import DaskData, DaskRows, is_dask
from somwidgets.core.grid import Grid
from somwidgets.core.initial import initial_codebook
from somwidgets.core.limits import check_codebook_size
from somwidgets.core.parallel import Workers
from somwidgets.core.samples import as_samples
from somwidgets.core.search import has_values
from somwidgets.core.space import Space, check_finite, measure, scaled_space

if TYPE_CHECKING:
    from somwidgets.core.som import SOM

_START_ROWS = 4000

NO_VALUES = (
    "No row has a value to train on: all are missing or masked, or all zero under the cosine "
    "metric. Pass rows with values."
)


@dataclass(frozen=True)
class Job:
    """Checked rows, and the map to be trained on them."""

    source: training.Source
    grid: Grid
    space: Space
    is_sparse: bool
    names: tuple[str, ...] | None = None


def open_job(som: SOM, data: Any, team: Workers, **options: Any) -> Job:
    """Read and check data in memory, memory-mapped or on Dask. Options go to ``as_samples``."""
    source: training.Source
    if is_dask(data):
        parts = DaskData(data, **options)
        check_codebook_size(som._grid_for(1).n_units, parts.n_features)  # before a long pass
        source = DaskRows(parts, measured=som.scale is not None)
        names, n_features = parts.names, parts.n_features
        is_sparse, moments = source.is_sparse, source.moments
    else:
        samples = as_samples(data, **options)
        matrix, names = samples.matrix, samples.names
        source, n_features = training.LocalRows(matrix), matrix.shape[1]
        check_codebook_size(som._grid_for(1).n_units, n_features)
        check_finite(matrix, names)
        is_sparse = sparse.issparse(matrix)
        moments = None if som.scale is None else measure(matrix, team)
    grid = som._grid_for(source.n_rows)
    check_codebook_size(grid.n_units, n_features)
    space = Space(som.metric)
    if som.scale is not None and moments is not None:
        space = scaled_space(som.metric, som.scale, moments, centre=not is_sparse)
    return Job(source, grid, space, is_sparse, names)


def stages_of(som: SOM, job: Job) -> list[training.Stage]:
    n_rows = job.source.n_rows
    radii = som.radius or training.default_radii(job.grid, n_rows, is_sparse=job.is_sparse)
    epochs = som.epochs or (training.SPARSE_EPOCHS if job.is_sparse else training.DEFAULT_EPOCHS)
    return training.plan(job.grid, n_rows, epochs, radii, som.subsample)


def anneal(som: SOM, job: Job, rng: np.random.Generator, team: Workers) -> Iterator[training.Epoch]:
    """Train a map from nothing."""
    source, stages = job.source, stages_of(som, job)
    sampled = [stage.rows for stage in stages if stage.rows < source.n_rows]
    expect: Callable[..., None] = getattr(source, "expect", lambda sizes, rng: None)
    expect([_START_ROWS, *sampled], rng)
    probe = starting_rows(source, job.space, rng)
    start = initial_codebook(job.grid, probe, som.init, rng)
    # This costs nothing, unless the start drew more than foreseen and so changed the samples.
    expect(sampled, rng)
    return training.train(
        source,
        start,
        grid=job.grid,
        space=job.space,
        kernel=som.kernel,
        stages=stages,
        rng=rng,
        team=team,
        probe=probe,
    )


def starting_rows(source: training.Source, space: Space, rng: np.random.Generator) -> Any:
    """Prepared rows that have values. A mostly masked image needs a larger draw to find some."""
    size = _START_ROWS
    while True:
        rows = space.prepare(training.draw(source, size, rng))
        rows = rows[has_values(rows, space.metric)]
        if rows.shape[0] >= _START_ROWS // 20 or size >= source.n_rows:
            break
        size *= 8
    if rows.shape[0] == 0:
        raise ValueError(NO_VALUES)
    return rows
