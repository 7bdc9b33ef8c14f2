"""The gradient field: arrows towards similar prototypes (Pölzlbauer, Dittenbach and Rauber)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from somwidgets.analysis.distances import PointSet, prototypes_of
from somwidgets.core.checks import check_choice, check_positive
from somwidgets.core.features import feature_numbers
from somwidgets.core.grid import Grid
from somwidgets.core.kernels import GAUSSIAN_KERNELS, KERNELS, kernel_weights
from somwidgets.core.mapping import Mapping
from somwidgets.core.parallel import blocks
from somwidgets.core.som import SOM, feature_names, som_of

_RUNGS = 32
# A wider step between two rungs lets the blend of their fields stray from the exact one.
_WIDEST_STEP = 1.13
# As a share of the weight of a direct neighbour.
_NEGLIGIBLE = 1e-12
_BLOCK_PAIRS = 1 << 20
_RIGHT, _LEFT, _DOWN, _UP = range(4)


@dataclass(frozen=True)
class FieldSums:
    """The field at several radii."""

    #: (radii, units, 2): x to the right, y down.
    arrows: np.ndarray
    #: (radii, units, 4): the dissimilarity ρ to the right, to the left, below and above.
    rho: np.ndarray


def gradient_field(
    som: SOM | Mapping, sigma: float | None = None, kernel: str = "gaussian", features: Any = None
) -> np.ndarray:
    """An arrow for each unit, pointing to the side on which the prototypes are more like its own.

    Parameters
    ----------
    som : SOM or Mapping
    sigma : float, optional
        The kernel's radius in cells. Small radii show local structure, large ones global. By
        default a tenth of the shorter side, and at least 1.
    kernel : str
        "gaussian", "gaussian_variance", "cutoff_gaussian", "bubble", "inverse" or "linear".
    features : names, numbers or a mask, optional
        The features that count towards the distances; by default all.

    Returns
    -------
    ndarray of shape (units, 2)
        The paper's equation 13, unscaled, with x to the right and y down.

    References
    ----------
    G. Pölzlbauer, M. Dittenbach and A. Rauber, "A visualization technique for Self-Organizing
    Maps with vector fields to obtain the cluster structure at desired levels of detail".
    """
    if sigma is None:
        sigma = default_sigma(som_of(som).grid_)
    return field_sums(som, [check_positive("sigma", sigma)], kernel, features).arrows[0]


def default_sigma(grid: Grid) -> float:
    """A tenth of the shorter side, and at least 1."""
    return max(min(grid.shape) / 10, 1.0)


def slider_radii(grid: Grid, kernel: str = "gaussian") -> np.ndarray:
    """The rising radii at which a slider needs the field, up to half of the longer side.

    Fields of the Gaussian kernels can be blended between these. The other kernels jump, so
    their radii are round numbers to snap to, from the first that reaches a neighbour.
    """
    check_choice("kernel", kernel, KERNELS)
    largest = max(max(grid.shape) / 2, 2.0)
    if kernel in GAUSSIAN_KERNELS:
        steps = int(np.ceil(np.log(largest / 0.5) / np.log(_WIDEST_STEP)))
        return np.geomspace(0.5, largest, max(_RUNGS, steps + 1))
    radii = np.geomspace(1, largest, _RUNGS)
    grain = np.select([radii < 3, radii < 8], [0.25, 0.5], 1.0)
    whole = np.arange(1, min(largest, 16) + 0.25)
    radii = np.union1d(np.round(radii / grain) * grain, whole)
    return radii[kernel_weights(kernel, 1, radii) > 0]


def field_sums(
    som_or_mapping: SOM | Mapping,
    sigmas: ArrayLike,
    kernel: str = "gaussian",
    features: Any = None,
) -> FieldSums:
    """The arrows and the sums behind them, for many radii from one pass over the distances.

    All pairs of rows that lie the same number of rows apart share one table of weights, so each
    such gap costs a few matrix products, whatever the number of radii.
    """
    som = som_of(som_or_mapping)
    check_choice("kernel", kernel, KERNELS)
    radii = np.array([check_positive("sigma", sigma) for sigma in np.ravel(sigmas).tolist()])
    prototypes = prototypes_of(som)
    if features is not None:
        prototypes = prototypes[:, feature_numbers(features, feature_names(som_or_mapping))]
    grid, points = som.grid_, PointSet(prototypes)
    rows, cols = grid.shape
    units = np.arange(grid.n_units).reshape(rows, cols)
    rho = np.zeros((rows, cols, 4, len(radii)))
    omega = np.zeros_like(rho)

    def add_up(pairs: _RowPairs) -> tuple[np.ndarray, np.ndarray]:
        """(cols, rows + 1, 3 · radii), seen from the upper and from the lower rows."""
        # Turning the table round gives the view from the other end, with left and right swapped.
        ahead, behind = _by_column(pairs.weights), _by_column(pairs.weights[::-1])
        count = len(pairs.upper)
        from_upper, from_lower = np.zeros((2, cols, count + 1, 3 * len(radii)))
        for strip in blocks(cols, _BLOCK_PAIRS // (count * cols)):
            squared = points.squares(units[pairs.upper, strip], units[pairs.lower])
            # A last row of distances that are all 1 adds up the weights themselves.
            distances = np.ones((count + 1, *squared.shape[1:]))
            distances[:-1] = som._space.distance(squared)
            from_upper[strip] = distances.swapaxes(0, 1) @ ahead[strip]
            if pairs.gap:
                turned = np.ascontiguousarray(distances.swapaxes(1, 2))
                from_lower += turned.swapaxes(0, 1) @ behind[:, strip]
        return from_upper, from_lower

    row_pairs = list(_row_pairs(grid, kernel, radii))
    with som._workers("Gradient field") as team:
        team.total += sum(len(pairs.upper) for pairs in row_pairs)
        for pairs, seen in zip(row_pairs, team.map(add_up, row_pairs), strict=True):
            ends = (pairs.upper, (_RIGHT, _LEFT, _DOWN)), (pairs.lower, (_LEFT, _RIGHT, _UP))
            for (end, sides), sums in zip(ends, seen, strict=True):
                for side, part in zip(sides, np.split(sums.swapaxes(0, 1), 3, axis=2), strict=True):
                    rho[end, :, side] += part[:-1]  # equations 9 and 10
                    omega[end, :, side] += part[-1]  # equations 11 and 12
            team.advance(len(pairs.upper))

    rho, omega = (np.moveaxis(sums, 3, 0).reshape(-1, grid.n_units, 4) for sums in (rho, omega))
    plus, minus = np.s_[..., ::2], np.s_[..., 1::2]
    balance = rho[minus] * omega[plus] - rho[plus] * omega[minus]
    total = rho[plus] + rho[minus]
    arrows = np.divide(balance, total, out=np.zeros(total.shape), where=total > 0)  # equation 13
    return FieldSums(arrows, np.ascontiguousarray(rho))


@dataclass(frozen=True)
class _RowPairs:
    """Rows of the map, and those ``gap`` rows below them."""

    gap: int
    upper: np.ndarray
    lower: np.ndarray
    #: (2 · cols - 1, 3 · radii): for each difference of columns, ω to the right, left and down.
    weights: np.ndarray


def _row_pairs(grid: Grid, kernel: str, radii: np.ndarray) -> Iterator[_RowPairs]:
    rows, cols = grid.shape
    floor = _NEGLIGIBLE * kernel_weights(kernel, 1, radii)
    for gap in range(rows // 2 + 1 if grid.toroid else rows):
        stride = 2 if grid.lattice == "hex" and gap % 2 else 1
        for parity in range(stride):
            upper = np.arange(parity, rows if grid.toroid else rows - gap, stride)
            across = np.arange(1.0 - cols, cols) + grid.row_shift * (gap % 2) * (1 - 2 * parity)
            if grid.toroid:
                across = (across + cols / 2) % cols - cols / 2
            down = gap * grid.row_height
            distance = np.sqrt(np.rint(across**2 + down**2))[:, None]
            weight = kernel_weights(kernel, distance, radii)
            weight = np.where(weight > floor, weight, 0) / np.maximum(distance, 1)
            right, left = np.maximum(across, 0), np.maximum(-across, 0)
            if grid.toroid:
                # Half way round counts half for each side.
                opposite = 2 * np.abs(across) == cols
                right[opposite] = left[opposite] = cols / 4
                weight = weight / 2 if 2 * gap == rows else weight
            # Equations 5 and 6: cos α = across / distance, sin α = down / distance.
            weights = np.hstack([right[:, None] * weight, left[:, None] * weight, down * weight])
            if len(upper) and weights.any():
                yield _RowPairs(gap, upper, (upper + gap) % rows, weights)


def _by_column(weights: np.ndarray) -> np.ndarray:
    """(cols, cols, k): a view whose [i, j] is the table's entry for the difference j - i."""
    cols = (len(weights) + 1) // 2
    return sliding_window_view(np.ascontiguousarray(weights), cols, axis=0)[::-1].swapaxes(1, 2)
