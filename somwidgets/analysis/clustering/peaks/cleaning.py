"""Removes what would pass for a cluster, or hide one: copies, rounding and skew."""

from dataclasses import dataclass

import numpy as np

# A feature with at most this many values is coarse, as ratings and yes/no answers are.
_MOST_LEVELS = 10
# Rows repeat by chance where the features allow at most this many combinations a row.
_COMBINATIONS_PER_ROW = 4
# A row held this many times as often as is usual is a spike, and stays so many times.
_SPIKE = 8
# Coarse rows repeat by chance too where this share of the distinct ones occur only once.
_SINGLES = 0.1
# Steps this many times the continuous features' deviation are real gaps, and not rounding.
_REAL_STEP = 8
# Near copies come in knots of up to so many rows, this many times nearer to each other than to any
# other row. Fewer knots than this are clusters.
_LARGEST_KNOT, _KNOT_GAP, _FEWEST_KNOTS = 12, 10, 50
_PROBED_ROWS = 60
_POWERS = np.arange(-1, 3.1, 0.25)
_SKEW_ROWS = 500


@dataclass(frozen=True)
class Rounding:
    """What spreading did to the coarse features among some axes. Other axes have zeros."""

    #: (rows, axes): what was added.
    noise: np.ndarray
    #: (axes,): the widest step between two values.
    steps: np.ndarray
    #: (rows,): the sum of two even draws from -0.5 to 0.5.
    draws: np.ndarray

    @classmethod
    def of(
        cls, rounded: np.ndarray, spread: np.ndarray, widths: np.ndarray, rng: np.random.Generator
    ) -> "Rounding":
        """A step of each feature counts ``widths`` times."""
        steps = [np.diff(np.unique(column[~np.isnan(column)])) for column in rounded.T]
        widest = np.array([at.max(initial=0) * (len(at) < _MOST_LEVELS) for at in steps])
        noise = np.nan_to_num(spread - rounded) * (widest > 0)
        return cls(noise, widest * widths, rng.triangular(-1, 0, 1, len(rounded)))

    def relief(self, rows: np.ndarray, slope: np.ndarray) -> np.ndarray:
        """(rows,): what to add to places on a line to leave only the noise that the line needs.

        The noise of all features blurs a valley. Twice that of the largest step is enough.
        """
        noise = self.noise[rows] @ slope
        enough = self.draws[rows] * np.abs(slope * self.steps).max()
        return enough - noise if enough.var() < noise.var() else np.zeros(len(rows))


def is_smooth(values: np.ndarray) -> np.ndarray:
    """(features,): False where one value is common, as among ratings or beside many zeros."""
    ordered = np.sort(values, axis=0)
    run = max(len(values) // _MOST_LEVELS, 1)
    return ~(ordered[run:] == ordered[:-run]).any(axis=0)


def _count_levels(column: np.ndarray) -> float:
    """How many values a feature can take: endless, unless they are few or evenly spaced."""
    steps = np.diff(np.unique(column[~np.isnan(column)]))
    is_stepped = len(steps) < _MOST_LEVELS or np.median(steps) < 1.01 * steps.min()
    return len(steps) + 1 if is_stepped else np.inf


def without_copies(
    values: np.ndarray, weights: np.ndarray, least_spike: float = 0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows to keep, their weights, and which of them belong to a spike.

    A copy is no further evidence, so equal rows, and knots of near copies, become one with their
    summed weight. They all stay where chance explains them, as among yes/no answers. A few rows of
    a spike stay too, so that a block of equal rows far from the rest can be a cluster. A spike has
    ``least_spike`` of all rows or more.
    """
    _, first, kind, counts = np.unique(
        _row_keys(values)[_originals(values)],
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    levels = np.array([_count_levels(column) for column in values.T])
    usual = np.quantile(counts, 0.9, method="lower")
    is_crowded = np.log(levels).sum() <= np.log(_COMBINATIONS_PER_ROW * len(values))
    if is_crowded or (np.mean(counts == 1) > _SINGLES and levels.max() <= _MOST_LEVELS):
        return np.arange(len(values)), weights, np.zeros(len(values), dtype=bool)
    copies = np.where(counts >= max(_SPIKE * usual, least_spike * len(values)), _SPIKE, 1)
    kept = np.repeat(np.argsort(first), copies[np.argsort(first)])
    return first[kept], (np.bincount(kind, weights) / copies)[kept], copies[kept] > 1


def _originals(values: np.ndarray) -> np.ndarray:
    """(rows,): the first row of each one's knot of near copies, if most rows are in knots."""
    from sklearn.neighbors import NearestNeighbors

    own = np.arange(len(values))
    if len(values) < 2 * _FEWEST_KNOTS:
        return own
    points = np.nan_to_num(values - np.nan_to_num(np.fmin.reduce(values)))
    points /= np.where(points.any(axis=0), points.std(axis=0) + 1e-300, 1)
    search = NearestNeighbors(n_neighbors=_LARGEST_KNOT + 1, algorithm="brute").fit(points)

    def knots(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's original, and whether its knot has rows that differ."""
        distances, nearest = search.kneighbors(points[rows])
        # Shorter distances are rounding errors.
        is_jump = distances[:, 2:] > _KNOT_GAP * np.maximum(distances[:, 1:-1], 1e-6)
        size = np.where(is_jump, np.arange(2, _LARGEST_KNOT + 1), 0).max(axis=1)
        is_inside = np.arange(_LARGEST_KNOT + 1) < size[:, None]
        first = np.where(is_inside, nearest, rows[:, None]).min(axis=1)
        return first, (is_inside & (distances > 1e-6)).any(axis=1)

    if knots(own[:: len(own) // _PROBED_ROWS])[1].mean() < 0.5:
        return own
    first = knots(own)[0]
    return first if len(np.unique(first)) >= _FEWEST_KNOTS else own


def _row_keys(values: np.ndarray) -> np.ndarray:
    """(rows,): equal for equal rows. Adding 0 turns -0 into 0."""
    plain = np.ascontiguousarray(np.where(np.isnan(values), np.inf, values + 0.0))
    return plain.view(f"V{plain.itemsize * plain.shape[1]}").ravel()


def spread(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The values with ties spread evenly over the room to the next ones, as if never rounded."""
    values = values.copy()
    if _are_separate_points(values):
        return values
    for column, has_gaps in zip(values.T, _have_real_steps(values), strict=True):
        if has_gaps:
            continue
        present = np.flatnonzero(~np.isnan(column))
        levels, level, counts = np.unique(column[present], return_inverse=True, return_counts=True)
        if 1 < len(levels) < len(present):
            below, above = _room(levels, counts)
            shift = rng.random(len(present)) * (below + above)[level] - below[level]
            column[present] += shift * ((counts[level] > 1) | (len(levels) <= _MOST_LEVELS))
    return values


def _have_real_steps(values: np.ndarray) -> np.ndarray:
    """(features,): whether a coarse one parts the rows by far more than the others scatter."""
    columns = [column[~np.isnan(column)] for column in values.T]
    steps = [np.diff(np.unique(column)) for column in columns]
    is_coarse = np.array([len(own) < _MOST_LEVELS for own in steps], dtype=bool)
    if is_coarse.all():
        return ~is_coarse
    deviations = np.array([column.std() if column.size else 0 for column in columns])
    least = np.array([own.min() if own.size else 0 for own in steps])
    scatter = deviations[~is_coarse].max()
    # A flag that is seldom set has a wide step once it is standardised, but no more deviation.
    return is_coarse & (least > _REAL_STEP * scatter) & (deviations > 2 * scatter)


def spread_levels(indicators: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A category's indicators, each row drawn evenly from its level's part of a simplex."""
    rows, levels = np.arange(len(indicators)), indicators.shape[1]
    if levels < 2:
        return indicators
    shares = rng.dirichlet(np.ones(levels), len(rows))
    own, largest = indicators.argmax(axis=1), shares.argmax(axis=1)
    shares[rows, own], shares[rows, largest] = shares[rows, largest], shares[rows, own]
    # Stretched about the middle, so that a level's rows have its indicators as their mean.
    usual_largest = (1 / np.arange(1, levels + 1)).mean()
    stretched = 1 / levels + (shares - 1 / levels) * (1 - 1 / levels) / (usual_largest - 1 / levels)
    return np.where(np.isnan(indicators), np.nan, stretched)


def _room(levels: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far each level reaches down and up: half of each step, unless that is a real gap."""
    steps = np.diff(levels)
    below, above = np.r_[steps[0], steps], np.r_[steps, steps[-1]]
    below, above = np.minimum(below, 2 * above) / 2, np.minimum(above, 2 * below) / 2
    # A level with most of the rows leaves its room to its neighbours. Else a flag that is
    # seldom set would add noise of many deviations to every row.
    top = counts.argmax()
    given = max(0, 2 * counts[top] / counts.sum() - 1)
    above[max(top - 1, 0) : top] += given * below[top]
    below[top + 1 : top + 2] += given * above[top]
    below[top] *= 1 - given
    above[top] *= 1 - given
    return below, above


def _are_separate_points(values: np.ndarray) -> bool:
    """Whether the rows are a few points, of which no two differ in one feature alone."""
    if not values.size:
        return False
    points = values[np.unique(_row_keys(values), return_index=True)[1]]
    if len(points) * _SPIKE > len(values) or len(points) > _MOST_LEVELS**2:
        return False
    return not ((points[:, None] != points).sum(axis=2) == 1).any()


def deskewed(values: np.ndarray) -> np.ndarray:
    """Each feature under the likeliest of Yeo and Johnson's powers, with its deviation kept.

    A long tail hides a valley beside it. All features are fitted at once, on a grid of powers.
    """
    deviation = values.std(axis=0)
    standard = (values - values.mean(axis=0)) / np.where(deviation > 0, deviation, 1)
    some = standard[:: -(-len(values) // _SKEW_ROWS)]
    log_slope = (np.sign(some) * np.log1p(np.abs(some))).mean(axis=0)
    likelihoods = [
        (power - 1) * log_slope - np.log(_yeo_johnson(some, power).std(axis=0) + 1e-12)
        for power in _POWERS
    ]
    bent = _yeo_johnson(standard, _POWERS[np.argmax(likelihoods, axis=0)])
    return (bent - bent.mean(axis=0)) * deviation / np.maximum(bent.std(axis=0), 1e-12)


def _yeo_johnson(values: np.ndarray, power: np.ndarray) -> np.ndarray:
    from scipy.special import boxcox1p

    return np.sign(values) * boxcox1p(np.abs(values), np.where(values > 0, power, 2 - power))
