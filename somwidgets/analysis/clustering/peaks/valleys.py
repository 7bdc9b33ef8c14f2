"""How strongly the rows say that a valley of low density separates two groups.

The rows of both groups are placed on a line that crosses their border. Evidence is the
log-likelihood ratio of "a stretch of the line is sparser than the stretches on both sides of it"
against "it is not". Chance seldom gives more than 7.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from somwidgets.analysis.clustering.kmeans import group_means

#: The evidence of a valley from which two groups are two clusters.
CLEAR_VALLEY = 7.5

_FEWEST_ROWS = 3
# No peak counts as narrower than this share of its valley, or equal rows would prove anything.
_NARROWEST_PEAK = 1 / 30
_EDGES = 6
_WHOLE_SIDE = 20
# A group is hollow if its mean is this many squared piece radii from every piece's centre.
_HOLLOW = 3.0
_CONTACT_PIECES = 8
# Two groups bend if the rows at their border are this much further from their axis than most.
_BENT = 1.3
_STEEP_SIDE = 0.2
# The depth and reach of `valley_evidence` on each kind of line. A curved border is rough, so a
# valley along it must be deeper.
_ACROSS_BORDER = (0.8, 0.6)
_BETWEEN_GROUPS = (0.9, 0.8)
_BETWEEN_EDGES = (0.9, 0.6)


class Valleys:
    """Judges the borders between groups of pieces.

    ``pieces`` is (rows,), and ``strength`` (pieces, pieces) holds the links between them.
    """

    def __init__(
        self, points: np.ndarray, pieces: np.ndarray, weights: np.ndarray, strength: np.ndarray
    ) -> None:
        from scipy.spatial.distance import cdist

        self._points, self._weights, self._strength = points, weights, strength
        self._centres = group_means(points, pieces, weights)
        self._apart = np.maximum(cdist(self._centres, self._centres), 1e-12)
        counts = np.bincount(pieces)
        self._members = np.split(np.argsort(pieces, kind="stable"), np.cumsum(counts)[:-1])
        self._squared = cdist(self._centres, points, "sqeuclidean")
        own = pieces, np.arange(len(pieces))
        self._to_own_centre = self._squared[own]
        # Leave each row out of its own centre, or in many dimensions every piece stands apart.
        self._squared[own] *= ((counts / np.maximum(counts - 1, 1)) ** 2)[pieces]

    def evidence(self, first: list[int], second: list[int]) -> float:
        """The strongest evidence of a valley between two groups of pieces."""
        groups = [self._group(first), self._group(second)]
        contacts = self._strength[np.ix_(first, second)]
        # Turns of a spiral lie side by side across a gap. What counts is where they are linked.
        if contacts.max() >= 1 and any(group.is_hollow for group in groups):
            ends = np.unravel_index(contacts.argmax(), contacts.shape)
            groups = [self._around(*side) for side in zip((first, second), ends, strict=True)]
        small, large = sorted(groups, key=lambda group: len(group.rows))
        count = len(small.rows)
        if count < _FEWEST_ROWS:
            return 0.0
        rows = np.r_[small.rows, large.rows]
        points, weights = self._points[rows], self._weights[rows]
        across = self._border_distances(small.pieces, large.pieces, rows)
        found = [valley_evidence(across, weights, *_ACROSS_BORDER), isolation(points, count)]
        # Straight lines see shallower valleys, but on a curve they see some that are not there.
        if not (small.is_hollow or large.is_hollow):
            along = discriminant(points, np.arange(count), np.arange(count, len(rows)), count)
            if len(small.pieces) <= 2 or not _is_bent(points, along, count):
                order, third = np.argsort(across), max(_FEWEST_ROWS, count // 3)
                near = order[count - third : count], order[count : count + 2 * third]
                found.append(valley_evidence(along, weights, *_BETWEEN_GROUPS))
                local = discriminant(points, *near, count)
                found.append(valley_evidence(local, weights, *_BETWEEN_EDGES))
        return max(found)

    @cached_property
    def _paths(self) -> np.ndarray:
        """(pieces, pieces): how far apart they are along strong links."""
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(1 / np.maximum(self._strength, 1e-6))

    def _around(self, pieces: list[int], place: np.intp) -> "_Group":
        """The part of a curved group that its links put nearest to the piece at ``place``."""
        nearest = np.argsort(self._paths[pieces[place], pieces])[:_CONTACT_PIECES]
        return replace(self._group([pieces[at] for at in nearest]), is_hollow=True)

    def _group(self, pieces: list[int]) -> "_Group":
        rows = np.concatenate([self._members[piece] for piece in pieces])
        weights = self._weights[rows]
        mean = weights @ self._points[rows] / weights.sum()
        to_centre = ((self._centres[pieces] - mean) ** 2).sum(axis=1).min()
        is_hollow = len(pieces) > 2 and to_centre > _HOLLOW * self._to_own_centre[rows].mean()
        return _Group(np.array(pieces), rows, bool(is_hollow))

    def _border_distances(
        self, left: np.ndarray, right: np.ndarray, rows: np.ndarray
    ) -> np.ndarray:
        """Each row's distance to the border between the groups' Voronoi cells; left is negative."""
        to_left, to_right = (self._squared[side].take(rows, axis=1) for side in (left, right))
        is_left, apart = (
            to_left.min(axis=0) < to_right.min(axis=0),
            self._apart[np.ix_(left, right)],
        )
        places = np.empty(len(rows))
        places[is_left] = -_depths(to_left[:, is_left], to_right[:, is_left], apart)
        places[~is_left] = _depths(to_right[:, ~is_left], to_left[:, ~is_left], apart.T)
        return places


@dataclass(frozen=True)
class _Group:
    pieces: np.ndarray
    rows: np.ndarray
    is_hollow: bool


def _depths(to_own: np.ndarray, to_other: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """How deep rows lie in their own side, from squared distances of shape (pieces, rows)."""
    row, nearest = np.arange(to_own.shape[1]), to_other.argmin(axis=0)
    # The furthest face of a cell is nearly as far as the cell. Three cells are tried.
    by_faces, untried = np.full(len(row), np.inf), to_other.copy()
    for _ in range(min(3, len(to_other))):
        cell = untried.argmin(axis=0)
        faces = (untried[cell, row] - to_own) / (2 * apart[:, cell])
        by_faces = np.minimum(by_faces, faces.max(axis=0))
        untried[cell, row] = np.inf
    # Round a bend, distances to faces pile up into a false peak; chords keep growing.
    chord = np.sqrt(np.maximum(to_other[nearest, row] - to_own.min(axis=0), 0))
    return np.maximum(by_faces, chord - apart.min(axis=0)[nearest] / 2)


def discriminant(points: np.ndarray, left: np.ndarray, right: np.ndarray, count: int) -> np.ndarray:
    """Places on Fisher's discriminant of two sets of rows, ``count`` of them below 0.

    Each of those rows is placed by a line fitted without it, or in many dimensions any two sets
    would stand apart. The line is a ridge regression of the side, for which that has a closed form.
    """
    fitted, axes, sizes = np.r_[left, right], points.shape[1], [len(left), len(right)]
    side, weights = np.repeat([-1.0, 1.0], sizes), np.repeat(0.5 / np.array(sizes), sizes)
    points = points - weights @ points[fitted]
    offsets = points[fitted]
    step, scatter = (weights * side) @ offsets, (offsets.T * weights) @ offsets
    within = max(np.trace(scatter) - step @ step, 0) / axes
    ridge = within * (0.01 + axes / len(fitted)) + 1e-12 * np.trace(scatter) + 1e-30
    inverse = np.linalg.inv(scatter + ridge * np.eye(axes))
    places = points @ (inverse @ step)
    leverage = weights * (1 + np.einsum("ij,ij->i", offsets @ inverse, offsets))
    places[fitted] = (places[fitted] - leverage * side) / np.maximum(1 - leverage, 1e-9)
    if np.median(places[left]) >= np.median(places[right]):
        # No line parts the sets, and holding rows out has only pushed them past each other.
        return np.zeros(len(points))
    return places - np.sort(places)[count - 1 : count + 1].mean()


def _is_bent(points: np.ndarray, along: np.ndarray, count: int) -> bool:
    step = points[count:].mean(axis=0) - points[:count].mean(axis=0)
    start = along[:count].mean()
    share = (along - start) / max(along[count:].mean() - start, 1e-300)
    aside = ((points - points[:count].mean(axis=0) - np.outer(share, step)) ** 2).sum(axis=1)
    fifth = max(_FEWEST_ROWS, count // 5)
    at_border = np.argsort(along)[count - fifth : count + fifth]
    # On one axis nothing lies aside but rounding errors.
    return bool(aside[at_border].mean() > _BENT * aside.mean() + 1e-20)


def isolation(points: np.ndarray, count: int) -> float:
    """Evidence that most of the first ``count`` points huddle far from all others.

    Of evenly spread points in a plane, the m - 1 nearest to a point all lie within r when the next
    is at R with a chance of (r / R)^(2(m - 1)). The centre is fitted, so r counts double.
    """
    distances = np.sort(np.linalg.norm(points - np.median(points[:count], axis=0), axis=1))
    inside = np.arange(max(_FEWEST_ROWS, (count + 1) // 2), count + 1)
    outer = np.maximum(distances[inside], 1e-12)
    inner = np.maximum(distances[inside - 1], np.maximum(outer * _NARROWEST_PEAK, 1e-12))
    return max(0.0, (min(2, points.shape[1]) * (inside - 1) * np.log(outer / (2 * inner))).max())


def valley_evidence(
    places: np.ndarray, weights: np.ndarray, depth: float, reach: float, steep: float = _STEEP_SIDE
) -> float:
    """The evidence for the clearest valley near 0 on a line.

    Parameters
    ----------
    places, weights : ndarray of shape (rows,)
    depth : float
        A valley must be sparser than this share of its peaks, so that many rows do not make a
        cluster of every ripple.
    reach : float
        The share of each side's rows, counted from 0, among which its peak is sought.
    steep : float
        The power by which a stronger side adds to the evidence of the weaker one.
    """
    order = np.argsort(places)
    places, powers = places[order], np.array([weights[order], weights[order] ** 2])
    sums = np.cumsum(powers, axis=1) - powers / 2
    left = int(np.searchsorted(places, 0))
    right = len(places) - left
    if min(left, right) < 2:
        return 0.0
    edges = np.r_[left - _ranks(left, reach)[::-1], left - 1 + _ranks(right, reach)]
    start, middle, end = _triples(len(edges))
    # Of each two stretches that adjoin: the width, the gaps between rows, and the weight of one.
    # Rows of unequal weight tell as much as fewer equal ones (Kish's effective sample size). Both
    # stretches share that weight, or a few light rows side by side would prove a valley.
    ranks = edges[[start, middle, end]]
    widths = np.maximum(np.diff(places[ranks], axis=0), 1e-12 * (places[-1] - places[0]))
    mass, squares = np.diff(sums[:, ranks], axis=1)
    weight = np.maximum(squares.sum(axis=0) / mass.sum(axis=0), weights.min())
    gaps, density = mass / weight, mass / widths
    falling = density[0] > density[1]
    gaps, widths = (np.where(falling, both, both[::-1]) for both in (gaps, widths))
    peak_width = np.maximum(widths[0], widths[1] * _NARROWEST_PEAK)
    ratio = _log_ratio(gaps[0], peak_width, gaps[1], widths[1] * depth)
    # For each valley, from one edge to another: the best fall into it and the best rise from it.
    falls, rises = np.zeros((2, len(edges), len(edges)))
    np.maximum.at(falls, (middle, end), ratio * falling)
    np.maximum.at(rises, (start, middle), ratio * ~falling)
    weaker, stronger = np.minimum(falls, rises), np.maximum(falls, rises)
    # One steep side pins the valley's place, which leaves less to chance on the other.
    evidence = weaker * np.clip(stronger / np.maximum(weaker, 1e-9), 1, 8) ** steep
    return float(evidence[edges < left + right / 2][:, edges >= left / 2].max())


def _log_ratio(m: np.ndarray, u: np.ndarray, n: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Poisson's log-likelihood ratio that m events in a width u are denser than n in v."""
    ratio = m * np.log(m / u) + n * np.log(n / v) - (m + n) * np.log((m + n) / (u + v))
    return np.where(m * v > n * u, ratio, 0)


def _ranks(count: int, reach: float) -> np.ndarray:
    """Ranks from 1 at which stretches may end: close together at first, then evenly spread."""
    last, steps = min(count, max(_WHOLE_SIDE, int(count * reach))), np.arange(_EDGES) / (_EDGES - 1)
    return np.unique(np.rint(np.concatenate([last**steps, 1 + (last - 1) * steps])).astype(int))


@cache
def _triples(count: int) -> tuple[np.ndarray, ...]:
    """Every i < j < k below ``count``."""
    number = np.arange(count)
    return np.nonzero((number[:, None, None] < number[:, None]) & (number[:, None] < number))
