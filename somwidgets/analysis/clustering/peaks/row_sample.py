"""A small, dense, weighted sample of a mapping's rows that leaves out no rare unit."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.analysis.clustering.peaks.cleaning import (
    Rounding,
    deskewed,
    is_smooth,
    spread,
    spread_levels,
    without_copies,
)
from somwidgets.analysis.sampling import prepared_rows, rows_of_groups
from somwidgets.core.mapping import Mapping
from somwidgets.core.space import Space
from somwidgets.data.row_weights import are_counts
from somwidgets.parallel import blocks

_ROWS = 5000
# Neighbours are quick to find among few features, and fine shapes need more rows.
_FEW_FEATURES = 3
_LEAST_PER_GROUP = 12
_MOST_AXES = 20
# Up to this many features are cleaned one by one. More are reduced to their axes first.
_MOST_CLEANED = 64
_AXIS_ROWS = 4000
_BLOCK_VALUES = 1 << 22
# A feature shows through the reduction if the axes keep this share of its squared length.
_PROMINENT = 0.25
# A row with a share s of the usual number of values is kept with a chance of s to this power.
_THINNING = 4
# A unit fits a row about as well as the best one up to this many times its distance.
_AS_NEAR = 1.5
# A wild row lies this many times the map's extent from its unit.
_WILD = 10
# A direction counts if the axes keep this share of the usual length.
_SHORTEST = 0.8
_WEIGHTED_SPIKE = 0.25
# Not a seed that people choose: noise from the stream that made the data would follow the data.
_SEED = 0x9E3779B97F4A7C15


@dataclass(frozen=True)
class RowSample:
    """Rows that can pass for independent draws of continuous values."""

    #: (rows, axes), centred, with no missing values.
    points: np.ndarray
    #: (rows, axes): the same rows with each feature made about symmetric, for Gaussian models.
    deskewed: np.ndarray
    #: Of ``deskewed``. None where its axes are not the features.
    rounding: Rounding | None
    #: (rows,): each row's best-matching unit.
    units: np.ndarray
    #: (rows,): how many samples each row stands for.
    weights: np.ndarray


def row_sample(mapping: Mapping, groups: np.ndarray) -> RowSample | None:
    """A sample with rows from each group of units, if it has two. ``groups`` is (units,)."""
    rng = np.random.default_rng(_SEED)
    labels = np.where(mapping.mapped, groups[mapping.bmu], -1)
    features = mapping.samples.matrix.shape[1]
    about = 2 * _ROWS if features <= _FEW_FEATURES else _ROWS
    rows, weights = rows_of_groups(mapping, labels, about, _LEAST_PER_GROUP)
    if mapping.samples.weights is not None and are_counts(mapping.samples.weights):
        # A table of counts stands for the rows that were counted.
        repeats = np.ceil(weights / max(weights.sum() / about, 1)).astype(int)
        rows, weights = np.repeat(rows, repeats), np.repeat(weights / repeats, repeats)
    if len(rows) < 2:
        return None
    kept = _mostly_complete(mapping, rows, rng) & ~_is_wild(mapping, rows)
    rows, weights = rows[kept], weights[kept]
    if len(rows) < 2:
        return None
    is_cosine = mapping.som.trained.space.metric == "cosine"
    if features <= (_MOST_AXES if is_cosine else _MOST_CLEANED):
        return _narrow_sample(mapping, rows, weights, rng)
    return _wide_sample(mapping, rows, weights, rng)


def reduced_rows(mapping: Mapping, rows: np.ndarray) -> np.ndarray:
    """(rows, axes): those rows, not cleaned, with their gaps filled."""
    is_wild, features = _is_wild(mapping, rows), mapping.samples.matrix.shape[1]
    axes = np.eye(features) if features <= _MOST_AXES else _axes_of(mapping, rows[~is_wild])
    points = _projected(mapping, rows, axes)
    points[is_wild] = mapping.som.trained.prototypes[mapping.bmu[rows[is_wild]]] @ axes
    return _normalised(points)


def _least_spike(mapping: Mapping) -> float:
    """Among weights such as populations, a few rows are always far heavier than most."""
    return 0 if mapping.samples.weights is None else _WEIGHTED_SPIKE


def _is_wild(mapping: Mapping, rows: np.ndarray) -> np.ndarray:
    """(rows,): whether a row lies so far off the map that all others would seem one point."""
    trained = mapping.som.trained
    diagonal = trained.space.distance((np.ptp(trained.prototypes, axis=0) ** 2).sum())
    errors = mapping.errors[rows]
    return errors > _WILD * max(diagonal, np.median(errors))


def _mostly_complete(mapping: Mapping, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """(rows,): which to keep. A row with many gaps says more about its unit than about the data."""
    matrix = mapping.samples.matrix
    if sparse.issparse(matrix) or matrix.dtype.kind != "f":
        return np.ones(len(rows), dtype=bool)
    parts = blocks(len(rows), _BLOCK_VALUES // matrix.shape[1])
    present = np.concatenate([(~np.isnan(matrix[rows[part]])).sum(axis=1) for part in parts])
    return rng.random(len(rows)) < (present / np.quantile(present, 0.9)) ** _THINNING


def _narrow_sample(
    mapping: Mapping, rows: np.ndarray, weights: np.ndarray, rng: np.random.Generator
) -> RowSample:
    trained = mapping.som.trained
    is_cosine = trained.space.metric == "cosine"
    values = _dense(mapping.samples.matrix[rows]).astype(float)
    categories = [mapping.features.columns_of(one) for one in mapping.features.encoding.categories]
    # With its level's number in place of its indicators, a category counts as one feature.
    coded = values.copy()
    for columns in categories:
        coded[:, columns[0]] = values[:, columns] @ np.arange(len(columns))
        coded[:, columns[1:]] = 0
    kept, weights, is_spike = without_copies(coded, weights, _least_spike(mapping))
    values, rows = values[kept], rows[kept]
    units = mapping.bmu[rows]
    points, widths = values.copy(), np.ones(values.shape[1])
    for columns in categories:
        # A step to another level changes two indicators.
        points[:, columns], widths[columns] = spread_levels(values[:, columns], rng), 2
    points = Space(trained.space.metric).prepare(spread(trained.space.scaled(points), rng))
    rounding = None
    if not is_cosine and values.shape[1] <= _MOST_AXES:
        rounding = Rounding.of(trained.space.scaled(values), points, widths, rng)

    # Filled gaps and the rows of a spike get the usual scatter, or they would be peaks.
    gaps, prototypes = np.isnan(points), trained.prototypes[units]
    squares = np.nansum((points - prototypes) ** 2, axis=0) / np.maximum((~gaps).sum(axis=0), 1)
    scatter = rng.normal(size=points.shape) * np.sqrt(squares)
    _fill(mapping, rows, points)
    points += scatter * (gaps | is_spike[:, None])

    smooth = is_smooth(values)
    symmetric = points.copy()
    if not is_cosine:
        symmetric[:, smooth] = deskewed(points[:, smooth])
    if points.shape[1] > _MOST_AXES:
        points, symmetric = (at @ _principal_axes(at - at.mean(0)) for at in (points, symmetric))
    symmetric -= symmetric.mean(axis=0)
    extent = np.abs(symmetric).max() or 1
    if rounding:
        rounding = replace(rounding, noise=rounding.noise / extent, steps=rounding.steps / extent)
    return RowSample(_normalised(points), symmetric / extent, rounding, units, weights)


def _wide_sample(
    mapping: Mapping, rows: np.ndarray, weights: np.ndarray, rng: np.random.Generator
) -> RowSample:
    axes = _axes_of(mapping, rows)
    points = _projected(mapping, rows, axes)
    # Equal rows may differ by rounding once they are projected.
    kept, weights, is_spike = without_copies(
        _normalised(points).round(9), weights, _least_spike(mapping)
    )
    points, rows = points[kept], rows[kept]
    units = mapping.bmu[rows]

    prominent = np.flatnonzero((axes**2).sum(axis=1) > _PROMINENT)
    parts = blocks(len(rows), _BLOCK_VALUES // len(axes) if len(prominent) else len(rows))
    if len(prominent):
        values = np.vstack([_dense(_filled(mapping, rows[at])[:, prominent]) for at in parts])
        points += (spread(values, rng) - values) @ axes[prominent]
    if is_spike.any():
        offsets = points - (mapping.som.trained.prototypes @ axes)[units]
        points[is_spike] += rng.normal(0, offsets.std(axis=0), points[is_spike].shape)
    if _is_on_sphere(mapping, rows):
        # Topics are directions. A row of which the axes keep little has none, and fills valleys.
        lengths = np.maximum(np.linalg.norm(points, axis=1), 1e-12)
        kept = lengths >= _SHORTEST * np.median(lengths)
        points, units, weights = (points / lengths[:, None])[kept], units[kept], weights[kept]
    points = _normalised(points)
    return RowSample(points, points, None, units, weights)


def _is_on_sphere(mapping: Mapping, rows: np.ndarray) -> bool:
    """Whether the rows have length 1, as under cosine, and as most embeddings do."""
    values = _filled(mapping, rows[:: -(-len(rows) // 100)])
    lengths = (values * values).sum(axis=1)
    return mapping.som.trained.space.metric == "cosine" or np.allclose(lengths, 1, atol=0.01)


def _filled(mapping: Mapping, rows: np.ndarray) -> Any:
    values = prepared_rows(mapping, rows)
    if not sparse.issparse(values):
        _fill(mapping, rows, values)
    return values


def _fill(mapping: Mapping, rows: np.ndarray, values: np.ndarray) -> None:
    """Fills gaps from the units that fit the row about as well as its best one.

    The best alone would draw rows away from the borders between units, and so dig valleys.
    """
    row, feature = np.nonzero(np.isnan(values))
    if len(row):
        nearest = mapping.nearest(4, search=False)
        units, distances = nearest.units[rows[row]], nearest.distances[rows[row]]
        fits = distances <= _AS_NEAR * distances[:, :1]
        candidates = mapping.som.trained.prototypes[units, feature[:, None]]
        values[row, feature] = (candidates * fits).sum(axis=1) / fits.sum(axis=1)


def _axes_of(mapping: Mapping, rows: np.ndarray) -> np.ndarray:
    """(features, axes). Sparse rows and directions are not centred, which costs one axis."""
    matrix = mapping.samples.matrix
    most = _AXIS_ROWS if sparse.issparse(matrix) else 4 * _BLOCK_VALUES // matrix.shape[1]
    values = _filled(mapping, rows[:: -(-len(rows) // np.clip(most, 100, _AXIS_ROWS))])
    if not (sparse.issparse(values) or _is_on_sphere(mapping, rows)):
        values -= values.mean(axis=0)
    return _principal_axes(values)


def _principal_axes(values: Any) -> np.ndarray:
    from sklearn.utils.extmath import randomized_svd

    return randomized_svd(values, min(_MOST_AXES, *values.shape), n_iter=4, random_state=0)[2].T


def _projected(mapping: Mapping, rows: np.ndarray, axes: np.ndarray) -> np.ndarray:
    parts = blocks(len(rows), _BLOCK_VALUES // len(axes))
    return np.vstack([_filled(mapping, rows[part]) @ axes for part in parts])


def _dense(values: Any) -> np.ndarray:
    return values.toarray() if sparse.issparse(values) else np.asarray(values)


def _normalised(points: np.ndarray) -> np.ndarray:
    points = points - points.mean(axis=0)
    return points / (np.abs(points).max() or 1)
