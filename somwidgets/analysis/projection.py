"""Prototypes and rows on a plane, by principal components or by Sammon's mapping."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.analysis.distances import PointSet, prototypes_of
from somwidgets.analysis.sampling import prepared_rows, some_of
from somwidgets.checks import check_choice
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM, check_mapping, som_of
from somwidgets.core.training.initial import fill_gaps, principal_plane
from somwidgets.parallel import blocks, single_threaded_blas

PROJECTIONS = ("pca", "sammon")

_PLANE_ROWS = 20_000
# Sammon's mapping moves up to so many prototypes together; of more, it moves some landmarks.
_MOST_TOGETHER = 1300
_LANDMARKS = 600
_MOST_STEPS = 100
_FOLLOWER_STEPS = 15
# As shares of the longest distance: the step that ends the search, and "the same place".
_SETTLED = 1e-4
_COINCIDENT = 1e-5


@dataclass(frozen=True)
class Projector:
    """A principal plane."""

    mean: np.ndarray
    #: (2, features). The second is zero where there is only one feature.
    axes: np.ndarray

    def project(self, points: Any) -> np.ndarray:
        """(n, 2) for prepared rows or prototypes. A missing value counts as its feature's mean."""
        if sparse.issparse(points):
            return points @ self.axes.T - self.mean @ self.axes.T
        gaps = np.isnan(points)
        projected = np.where(gaps, 0, points - self.mean) @ self.axes.T
        projected[gaps.all(axis=1)] = np.nan
        return projected


def principal_projector(mapping: Mapping) -> Projector:
    """The principal plane of the mapped rows, found from at most 20,000 of them."""
    rows = some_of(np.flatnonzero(check_mapping(mapping).mapped), _PLANE_ROWS)
    points = fill_gaps(prepared_rows(mapping, rows)) if len(rows) else prototypes_of(mapping.som)
    return Projector(*principal_plane(points)[:2])


def project_prototypes(som: SOM | Mapping, method: str = "pca") -> np.ndarray:
    """(units, 2): the prototypes on their principal plane, or by Sammon's mapping."""
    check_choice("method", method, PROJECTIONS)
    som = som_of(som)
    prototypes = prototypes_of(som)
    with single_threaded_blas:
        places = Projector(*principal_plane(prototypes)[:2]).project(prototypes)
        return places if method == "pca" else _sammon(som, PointSet(prototypes), places)


def _sammon(som: SOM, points: PointSet, start: np.ndarray) -> np.ndarray:
    """Lower the stress Σ (δ - d)² / δ from the places ``start``."""
    units = np.arange(len(start))
    marks = units if len(units) <= _MOST_TOGETHER else some_of(units, _LANDMARKS)
    wanted = som.trained.space.distance(points.squares(marks, marks))
    scale = wanted.max()
    if scale == 0:
        return start
    start = start / np.abs(start).max()
    places = np.empty_like(start)
    places[marks] = _majorised(wanted / scale, start[marks])
    followers = np.setdiff1d(units, marks)
    for part in blocks(len(followers), 256):
        wanted = som.trained.space.distance(points.squares(followers[part], marks)) / scale
        places[followers[part]] = _followed(wanted, places[marks])
    return places * scale


def _inverse_distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """1 / d between places on the plane, and 0 where they coincide."""
    (x, y), (other_x, other_y) = first.T.astype(np.float32), second.T.astype(np.float32)
    across, down = x[:, None] - other_x, y[:, None] - other_y
    across *= across
    across += np.square(down, out=down)
    across[across < _COINCIDENT**2] = np.inf
    return np.reciprocal(np.sqrt(across, out=across), out=across)


def _majorised(wanted: np.ndarray, places: np.ndarray) -> np.ndarray:
    """De Leeuw's majorisation with the weights 1 / δ. It needs no step size and cannot diverge."""
    from scipy.linalg import cho_factor, cho_solve

    weights = 1 / np.maximum(wanted, _COINCIDENT)
    np.fill_diagonal(weights, 0)
    # Adding a constant makes the Laplacian invertible, and keeps the places centred.
    solver = cho_factor(np.diag(weights.sum(axis=1)) - weights + 1, check_finite=False)
    for step in range(_MOST_STEPS):
        pushes = np.empty_like(places)
        for part in blocks(len(places), 64):
            inverse = _inverse_distances(places[part], places).astype(np.float64)
            pushes[part] = inverse.sum(axis=1, keepdims=True) * places[part] - inverse @ places
        move = cho_solve(solver, pushes, check_finite=False) - places
        # Once the first step has set the scale, overshooting nearly halves the number of steps.
        places = places + (1.7 if step else 1) * move
        if np.abs(move).max() < _SETTLED:
            break
    return places


def _followed(wanted: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """The same steps for points that answer only to landmarks, each from its nearest."""
    weights = 1 / np.maximum(wanted, _COINCIDENT)
    anchor, total = weights @ marks, weights.sum(axis=1, keepdims=True)
    places = marks[wanted.argmin(axis=1)]
    marks = marks.astype(np.float32)
    for _ in range(_FOLLOWER_STEPS):
        inverse = _inverse_distances(places, marks)
        places = (anchor + inverse.sum(axis=1, keepdims=True) * places - inverse @ marks) / total
    return places
