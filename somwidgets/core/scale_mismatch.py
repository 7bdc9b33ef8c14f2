"""Noticing data that is on another scale than a map from elsewhere."""

import warnings

import numpy as np
from scipy import sparse

from somwidgets.core.mapping import Mapping

_SAMPLE_ROWS = 1000
_SAMPLE_VALUES = 1 << 20
# Neighbourhood smoothing draws a map in, so its own rows reach somewhat past their winners.
_MOST_STRETCH = 3.0


def warn_if_scale_differs(mapping: Mapping) -> None:
    """Warn if the rows are shifted off the map, or are spread far wider than it.

    A large error alone proves nothing: noise in many dimensions lies far from any map. But
    noise averages out, and points away from the map's surface. Another scaling does neither.
    """
    som, space = mapping.som, mapping.som.trained.space
    most = int(np.clip(_SAMPLE_VALUES // som.codebook_.shape[1], 2, _SAMPLE_ROWS))
    chosen = _spread(len(mapping.samples), most)
    best = mapping.nearest(1)
    units = best.units[chosen, 0]
    chosen, units = chosen[units >= 0], units[units >= 0]
    prototypes = space.prototypes(som.codebook_[_spread(som.grid_.n_units, most)])
    centre = prototypes.mean(axis=0)
    radius = np.sqrt(((prototypes - centre) ** 2).sum(axis=1).mean())
    if not chosen.size or radius == 0:
        return
    rows = space.prepare(mapping.samples.matrix[chosen])
    rows = rows.toarray() if sparse.issparse(rows) else rows
    winners = space.prototypes(som.codebook_[units])
    if space.metric == "cosine":
        # Scattered directions have a short mean, which is no shift: compare at the row's length.
        winners = winners * np.maximum(np.nansum(rows * winners, axis=1, keepdims=True), 0)
    residuals = np.nan_to_num(rows - winners) / radius
    outward = (winners - centre) / radius
    if _is_shifted(residuals, som.grid_.n_units) or _is_stretched(residuals, outward):
        error = float(np.median(best.distances[chosen, 0]))
        warnings.warn(
            f"The data lies far from this map (a typical row is {error:.3g} from its unit), so "
            "the scaling may differ. A given map is never rescaled: pass the data scaled as it "
            "was for training, with its features in the same order.",
            stacklevel=3,
        )


def _is_shifted(residuals: np.ndarray, n_units: int) -> bool:
    """From each row's offset to its winner, in units of the map's radius."""
    count, squares = len(residuals), (residuals**2).sum(axis=1)
    # The mean product of different rows' residuals, to which noise adds nothing.
    squared_shift = ((residuals.sum(axis=0) ** 2).sum() - squares.sum()) / max(count**2 - count, 1)
    # On a coarse map, a whole class of its own rows can lie off the prototypes.
    if min(squared_shift, np.median(squares)) > 1 + 32 / n_units:
        return True
    # Scaled data on a map of raw data shrinks to a dot, a few cells beyond the map's edge.
    scatter = residuals.var(axis=0).sum()
    return bool(count >= 20 and squared_shift > max(4 / n_units, 400 * scatter) and scatter > 1e-20)


def _is_stretched(residuals: np.ndarray, outward: np.ndarray) -> bool:
    """Whether rows lie several times as far from the map's centre as their winners do."""
    stretch = 1 + (residuals * outward).sum() / max((outward**2).sum(), 1)
    is_far = np.median((residuals**2).sum(axis=1)) > 1
    # A few rows may be outliers.
    return bool(is_far and stretch > _MOST_STRETCH + 10 / len(residuals))


def _spread(total: int, most: int) -> np.ndarray:
    return np.linspace(0, total - 1, min(total, most)).astype(np.intp)
