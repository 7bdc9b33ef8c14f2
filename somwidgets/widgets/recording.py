"""A training run, kept as a bounded number of frames."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import clone

from somwidgets.analysis.sampling import prepared_rows
from somwidgets.core.grid import Grid
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM, fitted_copy
from somwidgets.core.space import Space
from somwidgets.core.training import batch
from somwidgets.core.training.config import TrainingConfig
from somwidgets.core.training.initial import initial_codebook
from somwidgets.core.training.sequential import Step, sequential_steps
from somwidgets.core.wild_values import fences_of
from somwidgets.data.door import describe_in_memory
from somwidgets.data.request import Request
from somwidgets.parallel import workers

_MOST_ROWS = 5000
_MOST_FRAMES, _FEWEST_FRAMES = 48, 6
_BYTES = 30_000_000
# A unit's share of a frame: the field at all radii, links, and a few backgrounds.
_BYTES_PER_UNIT = 600
_BYTES_PER_ROW = 80
_SINGLE_STEPS = 12
_STEPS_PER_UNIT, _MOST_STEPS = 30, 20_000
_LAST_RATE = 0.02


@dataclass(frozen=True)
class Run:
    """What a player's user can change of the training."""

    mode: str
    start: str
    start_radius: float
    end_radius: float
    rate: float
    map_rows: int
    map_cols: int
    seed: int


@dataclass(frozen=True, eq=False)
class Recording:
    run: Run
    mappings: list[Mapping]
    captions: list[str]
    #: The step that led to each frame, in sequential training.
    steps: list[Step | None]
    rows: Any

    def sample_of(self, step: Step) -> np.ndarray:
        """(1, features): the row that a step learned, with the winner's values in its gaps."""
        row = self.rows[[step.row]]
        row = row.toarray() if sparse.issparse(row) else row
        return np.where(np.isnan(row), step.before[step.winner], row)


def training_rows(som: SOM, data: Any, labels: Any) -> Mapping:
    """The rows to record with, on a throwaway map that has their scaling and the run's shape."""
    expected = som.trained.expects if hasattr(som, "feature_names_in_") else None
    samples = describe_in_memory(
        data,
        Request(labels=labels, expected=expected, **({} if expected else som.reading)),
    )
    probe = clone(som).set_params(epochs=1)
    if probe.shape is None and not hasattr(som, "grid_"):
        probe.shape = TrainingConfig.of(probe).grid_for(min(len(samples), 600)).shape
    elif probe.shape is None:
        probe.shape = som.grid_.shape
    probe.fit(samples)
    # The run trains on these rows itself, and so must not see what fit leaves out.
    if not sparse.issparse(samples.matrix):
        warp = probe.trained.space.warp
        if fences := fences_of(samples.matrix, samples.features, warp, warns=False):
            samples = replace(samples, matrix=Space(fences=fences).scaled(samples.matrix))
    if len(samples) > _MOST_ROWS:
        rows = np.sort(np.random.default_rng(0).choice(len(samples), _MOST_ROWS, replace=False))
        samples = samples.subset(rows)
    return probe.map(samples)


def record(template: SOM, like: Mapping, run: Run) -> Recording:
    """Train on the rows of ``like``, keeping as many frames as a fixed budget of memory allows."""
    base, rng = like.som, np.random.default_rng(run.seed)
    grid = replace(base.grid_, shape=(run.map_rows, run.map_cols))
    rows = prepared_rows(like, np.flatnonzero(like.mapped))
    start = initial_codebook(grid, rows, run.start, rng)
    frame_bytes = grid.n_units * _BYTES_PER_UNIT + len(like) * _BYTES_PER_ROW + 3 * start.nbytes
    count = int(np.clip(_BYTES // frame_bytes, _FEWEST_FRAMES, _MOST_FRAMES))
    frames: list[tuple[np.ndarray, str, Step | None]] = [(start, "Before training", None)]
    if run.mode == "batch":
        frames += _epochs(template, like, run, grid, start, count - 1)
    else:
        frames += _steps(like, rows, run, grid, start, count - 1, rng)
    maps = (replace(base.trained, codebook=codebook, grid=grid) for codebook, _, _ in frames)
    mappings = [Mapping(fitted_copy(base, trained), like.samples) for trained in maps]
    return Recording(run, mappings, [f[1] for f in frames], [f[2] for f in frames], rows)


def _epochs(
    template: SOM, like: Mapping, run: Run, grid: Grid, start: np.ndarray, count: int
) -> list[tuple[np.ndarray, str, None]]:
    total = template.epochs or batch.DEFAULT_EPOCHS
    kept = set(np.linspace(total, 1, min(count, total)).round().astype(int))
    stages = batch.plan(grid, len(like), total, (run.start_radius, run.end_radius), False)
    with workers(template.n_jobs) as pool:
        epochs = batch.train(
            batch.LocalRows(like.samples.matrix),
            start,
            grid=grid,
            space=like.som.trained.space,
            kernel=template.kernel,
            stages=stages,
            rng=np.random.default_rng(run.seed),
            pool=pool,
        )
        return [
            (epoch.codebook, f"Epoch {number} of {total}, radius {epoch.stage.radius:.2g}", None)
            for number, epoch in enumerate(epochs, 1)
            if number in kept
        ]


def _steps(
    like: Mapping,
    rows: Any,
    run: Run,
    grid: Grid,
    start: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> list[tuple[np.ndarray, str, Step]]:
    """The first steps one by one, and then ever fewer of them."""
    total = int(np.clip(_STEPS_PER_UNIT * grid.n_units, 1000, _MOST_STEPS))
    single = min(_SINGLE_STEPS, count // 2)
    later = single + (total - single) * np.linspace(0, 1, count - single + 1)[1:] ** 2.5
    kept = {*range(1, single + 1), *np.ceil(later).astype(int)}
    steps = sequential_steps(
        rows,
        start,
        grid,
        like.som.trained.space,
        steps=total,
        radius=(run.start_radius, run.end_radius),
        rate=(run.rate, min(_LAST_RATE, run.rate)),
        kernel=like.som.kernel,
        rng=rng,
    )
    return [
        (s.after, f"Step {number:,} of {total:,}, radius {s.radius:.2g}, rate {s.rate:.2g}", s)
        for number, s in enumerate(steps, 1)
        if number in kept
    ]
