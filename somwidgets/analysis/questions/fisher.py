"""Fisher's exact test for many tables at once. SciPy's takes about a millisecond for each."""

import numpy as np
from scipy.special import gammaln

# A tail's sum ends where its terms are this much smaller than the first.
_NEGLIGIBLE = 1e-12


def fisher_p(both: np.ndarray, first: np.ndarray, second: np.ndarray, total: int) -> np.ndarray:
    """Two-sided p: the chance of an overlap that is no likelier than ``both``.

    Of ``total`` rows, ``first`` are in one set and ``second`` in another. All are of one shape.
    """
    # Tables repeat a lot where units have few rows.
    order = np.lexsort((both, first, second))
    tables = np.array([both, first, second], dtype=float)[:, order]
    is_new = np.r_[True, np.diff(tables).any(axis=0)]
    x, m, n = tables[:, is_new]
    p = np.empty(len(order))
    p[order] = _two_sided(x, m, n, total)[np.cumsum(is_new) - 1]
    return p


def _two_sided(x: np.ndarray, m: np.ndarray, n: np.ndarray, total: int) -> np.ndarray:
    # Swapping the second set with the rest brings every overlap to the mode or below it.
    is_high = x > np.floor((m + 1) * (n + 1) / (total + 2))
    x, n = np.where(is_high, m - x, x), np.where(is_high, total - n, n)
    margins = gammaln([m + 1, total - m + 1, n + 1, total - n + 1]).sum(axis=0) - gammaln(total + 1)

    def log_chance(k: np.ndarray) -> np.ndarray:
        return margins - gammaln([k + 1, m - k + 1, n - k + 1, total - m - n + k + 1]).sum(axis=0)

    # Bisect for the first overlap beyond the mode that is no likelier. Rounding must not part ties.
    own = log_chance(x)
    limit = own + max(1e-9, 4e-15 * gammaln(total + 1))
    low, high = np.maximum(np.floor((m + 1) * (n + 1) / (total + 2)), x + 1), np.minimum(m, n) + 1
    while (low < high).any():
        middle = (low + high) // 2
        is_rare = log_chance(middle) <= limit
        low, high = np.where(is_rare, low, middle + 1), np.where(is_rare, middle, high)
    lower = np.exp(own) * _lower_tail(x, m, n, total)
    upper = np.exp(log_chance(high)) * _lower_tail(m - high, m, total - n, total)
    return np.minimum(lower + upper, 1)


def _lower_tail(x: np.ndarray, m: np.ndarray, n: np.ndarray, total: int) -> np.ndarray:
    """The chance of an overlap of x or less, as a multiple of the chance of x."""
    sums, left = np.ones(len(x)), np.flatnonzero((x > 0) & (total - m - n + x > 0))
    cells, term = np.array([x, total - m - n + x, m - x + 1, n - x + 1])[:, left], sums[left]
    while len(left):
        added = np.zeros(len(left))
        # Several steps at a time, since dropping the finished tables costs more than a step.
        for _ in range(8):
            term *= cells[0] * cells[1] / (cells[2] * cells[3])
            added += term
            cells += [[-1], [-1], [1], [1]]
        sums[left] += added
        goes_on = term > _NEGLIGIBLE
        left, cells, term = left[goes_on], cells[:, goes_on], term[goes_on]
    return sums
