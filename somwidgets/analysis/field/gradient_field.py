"""The gradient field: arrows towards similar prototypes (Pölzlbauer, Dittenbach and Rauber)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from somwidgets.analysis.distances import PairTable, PointSet, prototypes_of
from somwidgets.checks import check_choice, check_positive
from somwidgets.core.grid import Grid
from somwidgets.core.kernels import GAUSSIAN_KERNELS, KERNELS, kernel_weights
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM, features_of, som_of
from somwidgets.parallel import blocks

_SLIDER_RADII = 32
# A wider step between two radii lets the blend of their fields stray from the exact one.
_WIDEST_STEP = 1.13
# As a share of the weight of a direct neighbour.
_NEGLIGIBLE = 1e-12
_BLOCK_PAIRS = 1 << 20
_CACHED_PAIRS = 1 << 15
# The pairs between two chances to show progress or to be interrupted.
_BATCH_PAIRS = 1 << 25
_LANES = 2
# With more features, gathering a few prototypes costs more than multiplying them.
_WIDE = 500
_MOST_TABLED = 2500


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
        A trained map.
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
        return np.geomspace(0.5, largest, max(_SLIDER_RADII, steps + 1))
    radii = np.geomspace(1, largest, _SLIDER_RADII)
    grain = np.select([radii < 3, radii < 8], [0.25, 0.5], 1.0)
    integers = np.arange(1, min(largest, 16) + 0.25)
    radii = np.union1d(np.round(radii / grain) * grain, integers)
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
        prototypes = prototypes[:, features_of(som_or_mapping).numbers(features)]
    grid, order = som.grid_, np.argsort(radii)[::-1]
    points: PointSet | PairTable
    row_pairs = list(_row_pairs(grid, kernel, radii[order]))
    shape = (*grid.shape, 3 * len(radii))
    with som.trained.workers("Gradient field") as pool:
        pool.total += len(row_pairs)
        if prototypes.shape[1] > _WIDE and grid.n_units <= _MOST_TABLED:
            points = PairTable(PointSet(prototypes), pool)
        else:
            points = PointSet(prototypes)
        # Partial sums are always this many, so they add up alike on any number of threads.
        lanes = [_Lane(som, points, shape) for _ in range(_LANES)]
        batch = max(_LANES, _BATCH_PAIRS // (grid.n_units * grid.shape[1]))
        for start in range(0, len(row_pairs), batch):
            due = row_pairs[start : start + batch]
            shares = [(lane, due[at::_LANES]) for at, lane in enumerate(lanes)]
            pool.advance(sum(pool.map(lambda share: share[0].add(share[1]), shares)))
        rho = _by_side(sum(lane.sums for lane in lanes), order)  # equations 9 and 10
        omega = _by_side(_weight_sums(row_pairs, shape), order)  # equations 11 and 12

    plus, minus = np.s_[..., ::2], np.s_[..., 1::2]
    balance = rho[minus] * omega[plus] - rho[plus] * omega[minus]
    total = rho[plus] + rho[minus]
    arrows = np.divide(balance, total, out=np.zeros(total.shape), where=total > 0)  # equation 13
    return FieldSums(arrows, rho)


@dataclass(frozen=True)
class _RowPairs:
    """Rows of the map, and those ``gap`` rows below them."""

    gap: int
    upper: np.ndarray
    lower: np.ndarray
    #: (2 · cols - 1, 3 · radii): for each difference of columns and each radius that reaches this
    #: far, ω to the right, to the left and down.
    weights: np.ndarray

    @cached_property
    def views(self) -> tuple[np.ndarray, np.ndarray]:
        """The weights from the upper and from the lower rows, where left and right are swapped."""
        return _by_column(self.weights), _by_column(self.weights[::-1])


class _Lane:
    """Adds up weighted distances, for one thread at a time."""

    def __init__(self, som: SOM, points: PointSet | PairTable, shape: tuple[int, ...]) -> None:
        self._points, self._distance = points, som.trained.space.distance
        self._units = np.arange(som.grid_.n_units).reshape(som.grid_.shape)
        # Fresh memory for every block would cost more than the arithmetic.
        self._room = np.empty((2, _BLOCK_PAIRS))
        #: (2, rows, cols, 3 · radii): looking down, and looking up.
        self.sums = np.zeros((2, *shape))

    def add(self, row_pairs: list[_RowPairs]) -> int:
        cols = self._units.shape[1]
        for pairs in row_pairs:
            for group in blocks(len(pairs.upper), max(16, _BLOCK_PAIRS // cols**2)):
                for strip in blocks(cols, _BLOCK_PAIRS // ((group.stop - group.start) * cols)):
                    self._add_block(pairs, group, strip)
        return len(row_pairs)

    def _add_block(self, pairs: _RowPairs, group: slice, strip: slice) -> None:
        upper, lower = pairs.upper[group], pairs.lower[group]
        start, end = self._units[upper, strip], self._units[lower]
        (count, width), cols = start.shape, end.shape[1]
        downward = self._room[0, : start.size * cols].reshape(width, count, cols)
        upward = self._room[1, : start.size * cols].reshape(cols, count, width)
        for part in blocks(count, _CACHED_PAIRS // (width * cols)):
            distances = self._distance(self._points.squares(start[part], end[part]))
            downward[:, part] = distances.transpose(1, 0, 2)
            upward[:, part] = distances.transpose(2, 0, 1)
        ahead, behind = pairs.views
        reached = slice(pairs.weights.shape[1])
        self.sums[0, upper, strip, reached] += (downward @ ahead[strip]).swapaxes(0, 1)
        if pairs.gap:
            self.sums[1, lower, :, reached] += (upward @ behind[:, strip]).swapaxes(0, 1)


def _weight_sums(row_pairs: list[_RowPairs], shape: tuple[int, ...]) -> np.ndarray:
    """What a lane would hold if every distance were 1."""
    rows, cols, width = shape
    takes_part = np.zeros((2, rows, len(row_pairs)))
    totals = np.zeros((2, len(row_pairs), cols, width))
    for number, pairs in enumerate(row_pairs):
        takes_part[0, pairs.upper, number] = 1
        takes_part[1, pairs.lower, number] = pairs.gap > 0
        totals[:, number, :, : pairs.weights.shape[1]] = [np.ones(cols) @ v for v in pairs.views]
    return (takes_part @ totals.reshape(2, len(row_pairs), cols * width)).reshape(2, *shape)


def _by_side(sums: Any, order: np.ndarray) -> np.ndarray:
    """(radii, units, 4): right, left, down and up, with the radii back in the caller's order."""
    _, rows, cols, _ = sums.shape
    below, above = sums.reshape(2, rows * cols, len(order), 3).transpose(0, 3, 2, 1)
    sides = np.empty((len(order), rows * cols, 4))
    for side, values in enumerate((below[0] + above[1], below[1] + above[0], below[2], above[2])):
        sides[order, :, side] = values
    return sides


def _row_pairs(grid: Grid, kernel: str, radii: np.ndarray) -> Iterator[_RowPairs]:
    """The gaps that a kernel reaches across, for falling ``radii``."""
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
            reaching = np.flatnonzero(weight.any(axis=0)).max(initial=-1) + 1
            sides = np.column_stack([right, left, np.full(len(across), down)])
            weights = weight[:, :reaching, None] * sides[:, None]
            if len(upper) and weights.any():
                yield _RowPairs(gap, upper, (upper + gap) % rows, weights.reshape(len(across), -1))


def _by_column(weights: np.ndarray) -> np.ndarray:
    """(cols, cols, k): a view whose [i, j] is the table's entry for the difference j - i."""
    cols = (len(weights) + 1) // 2
    return sliding_window_view(np.ascontiguousarray(weights), cols, axis=0)[::-1].swapaxes(1, 2)
