"""Ordering a map of wide rows in a few dozen directions, which is far less work."""

from dataclasses import dataclass

import numpy as np

from somwidgets.core.grid import Grid
from somwidgets.core.search.cells import to_centres
from somwidgets.core.search.nearest import has_values
from somwidgets.core.space import Space
from somwidgets.core.training import batch, small_maps
from somwidgets.core.training.initial import fill_gaps
from somwidgets.core.training.wide_rows import WideRows
from somwidgets.parallel import Workers

# A tiny map takes no more: its later epochs must follow its freeing, which is done in the subspace.
_LEAST_WIDE_EPOCHS = 2
# A map must refold along the directions that the subspace lacks, which only a wide kernel
# can do. So it sees all features from a radius that grows with their share of the variance: that
# of all rows, or that of the rows around one unit, as in tight clusters of noise.
_WIDE_RADIUS_BY_SHARE_LACKED = ((0.12, 0.7), (0, 3))
_WIDE_RADIUS_BY_LOCAL_SHARE_LACKED = ((0.5, 0.95), (0, 4))
# The latter matters less where the last kernel averages so many rows that their noise cancels.
_LOCAL_WEIGHT_BY_ROWS_AVERAGED = ((100, 400), (1, 0.3))
_PROBE_ROWS = 200
_LEAST_EPOCHS = 10
# A small map's epochs are cheap, so it gains only on far more data, and can afford more axes.
_SMALL_MAP_UNITS = 100
_SMALL_MAP_FEATURES, _SMALL_MAP_VALUES, _SMALL_MAP_AXES = 1000, 1 << 23, ((20, 100), (64, 128))
_LARGE_MAP_FEATURES, _LARGE_MAP_VALUES, _LARGE_MAP_AXES = 128, 1 << 19, 32
_AXIS_VALUES, _AXIS_ROWS_RANGE = 1 << 22, (300, 2000)
_POWER_STEPS = 2
_MOST_ROWS = 20_000
# Gaps are filled with means, which would draw rows that have many towards the centre.
_MOST_GAPS = 0.05
# Float32 squares and sums values of this size, or of its inverse, with room to spare.
_SAFE_REACH = 1e8
# Of the strongest axis's variance. A weaker one is mostly float32's rounding.
_LEAST_VARIANCE = 1e-9
# A row this many times as far from the subspace as is usual, squared, is of a kind that it lacks.
_STRAY, _MOST_STRAYS = 1.5, 64


@dataclass(frozen=True)
class Subspace:
    source: WideRows
    #: (features, axes), orthonormal, through the source's centre.
    axes: np.ndarray
    #: (rows, axes): the rows, or a sample of them.
    rows: np.ndarray
    #: Their mean squared distance from the subspace.
    residual: float
    space: Space

    def wide_epochs(self, grid: Grid, stages: list[batch.Stage]) -> int:
        """How many of the last epochs must see all features. The first never does."""
        if grid.n_units <= small_maps.MOST_UNITS:
            return _LEAST_WIDE_EPOCHS
        overall = self._share_lacked(np.vdot(self.rows, self.rows) / len(self.rows))
        local = self._share_lacked(self._variance_around_a_unit(grid.n_units))
        averaged = self.source.n_rows / grid.n_units * 2 * np.pi * stages[-1].radius ** 2
        weight = np.interp(averaged, *_LOCAL_WEIGHT_BY_ROWS_AVERAGED)
        radius = max(
            float(np.interp(overall, *_WIDE_RADIUS_BY_SHARE_LACKED)),
            float(np.interp(local, *_WIDE_RADIUS_BY_LOCAL_SHARE_LACKED) * weight),
        )
        return max(sum(stage.radius <= radius for stage in stages[1:]), _LEAST_WIDE_EPOCHS)

    def _share_lacked(self, variance_held: float) -> float:
        return self.residual / (self.residual + variance_held) if self.residual else 0

    def _variance_around_a_unit(self, n_units: int) -> float:
        """Within the subspace. Random rows stand in for the prototypes, which doubles it."""
        count = min(_PROBE_ROWS + n_units, len(self.rows))
        drawn = self.rows[np.random.default_rng(0).choice(len(self.rows), count, replace=False)]
        probe, prototypes = np.split(drawn, [min(_PROBE_ROWS, count // 2)])
        nearest = to_centres(probe, prototypes).min(axis=1) + np.vecdot(probe, probe)
        return max(float(nearest.mean()) / 2, 0)

    def widened(self, epoch: batch.Epoch) -> batch.Epoch:
        def codebook() -> np.ndarray:
            along = epoch.codebook.astype(np.float32) @ self.axes.T
            return self.space.prototypes(self.source.centre + along)

        error = self.space.distance(np.array(epoch.quantization_error**2 + self.residual))
        return batch.Epoch(codebook, epoch.stage, float(error))


def is_worthwhile(n_rows: int, n_features: int, grid: Grid, metric: str, epochs: int) -> bool:
    features, values = _LARGE_MAP_FEATURES, _LARGE_MAP_VALUES
    if grid.n_units <= _SMALL_MAP_UNITS:
        # The subspace is Euclidean. Among a few far-apart units, cosine draws other borders.
        if metric == "cosine":
            return False
        features, values = _SMALL_MAP_FEATURES, _SMALL_MAP_VALUES
    return n_features >= features and n_rows * n_features >= values and epochs >= _LEAST_EPOCHS


def _axis_count(grid: Grid) -> int:
    if grid.n_units > _SMALL_MAP_UNITS:
        return _LARGE_MAP_AXES
    return round(np.interp(grid.n_units, *_SMALL_MAP_AXES))


def subspace_of(
    source: batch.LocalRows, grid: Grid, space: Space, rng: np.random.Generator, pool: Workers
) -> Subspace | None:
    """The leading principal directions of a sample, and those of rare rows that it missed.

    None where the rows have too many gaps, or float32 cannot hold their spread.
    """
    size = int(np.clip(_AXIS_VALUES // source.matrix.shape[1], *_AXIS_ROWS_RANGE))
    sample = space.prepare(batch.draw(source, size, rng))
    if np.isnan(sample).mean() > _MOST_GAPS:
        return None
    sample = fill_gaps(sample)
    wide = WideRows(source, space, sample.mean(axis=0))
    sample -= wide.centre
    if not 1 / _SAFE_REACH < max(sample.max(), -sample.min()) < _SAFE_REACH:
        return None
    sample = sample.astype(np.float32)
    axes = _leading_axes(sample, _axis_count(grid))
    del sample
    count = min(source.n_rows, _MOST_ROWS)
    chosen = np.sort(rng.choice(source.n_rows, count, replace=False, shuffle=False))
    rows, squares, usable = _projected(wide, chosen, axes, pool)
    if not np.isfinite(squares).all():
        return None
    chosen, rows, squares = chosen[usable], rows[usable], squares[usable]
    apart = squares - (rows**2).sum(axis=1)
    # The second term is above rounding, where the rows lie wholly in the subspace.
    strays = np.flatnonzero(apart > _STRAY * np.median(apart) + 1e-3 * squares.mean())
    if strays.size:
        strays = np.sort(strays[np.argsort(-apart[strays], kind="stable")[:_MOST_STRAYS]])
        missed = np.nan_to_num(wide.centred(source.take(chosen[strays])))
        for _ in range(2):  # once leaves rounding errors along the axes
            missed -= missed @ axes @ axes.T
        more = _leading_axes(missed, _MOST_STRAYS // 4)
        axes = np.hstack([axes, more])
        rows = np.hstack([rows, _projected(wide, chosen, more, pool)[0]])
    residual = (squares.sum() - np.vdot(rows, rows)) / len(rows)
    return Subspace(wide, axes, rows, max(float(residual), 0), space)


def _projected(
    wide: WideRows, chosen: np.ndarray, axes: np.ndarray, pool: Workers
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each chosen row's place along the axes, its squared length, and whether it has values."""

    def of_block(part: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        with np.errstate(over="ignore", invalid="ignore"):
            rows = wide.centred(wide.take(chosen[part]))
            usable, squares = has_values(rows, "euclidean"), np.vecdot(rows, rows)
            if np.isnan(squares).any():
                rows[np.isnan(rows)] = 0
                squares = np.vecdot(rows, rows)
            return rows @ axes, squares, usable

    rows, squares, usable = zip(*pool.map(of_block, wide.blocks(len(chosen))), strict=True)
    return np.vstack(rows, dtype=float), np.hstack(squares, dtype=float), np.hstack(usable)


def _leading_axes(centred: np.ndarray, count: int) -> np.ndarray:
    """By subspace iteration, each with the sign that :func:`principal_plane` would give it."""
    shape = len(centred), min(count, *centred.shape)
    basis = np.random.default_rng(0).standard_normal(shape, dtype=np.float32)
    for _ in range(_POWER_STEPS):
        basis = np.linalg.qr(centred @ (centred.T @ basis))[0]
    spanning = (centred.T @ basis).astype(float)
    variances, turn = np.linalg.eigh(spanning.T @ spanning)
    kept = np.flatnonzero(variances > _LEAST_VARIANCE * variances[-1])[::-1]
    axes = (turn[:, kept] / np.sqrt(variances[kept])).T @ spanning.T
    axes *= np.sign(np.take_along_axis(axes, np.abs(axes).argmax(axis=1)[:, None], axis=1))
    return axes.T.astype(np.float32, order="C")
