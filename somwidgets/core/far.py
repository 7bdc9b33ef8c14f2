"""Noticing data that is on another scale than a map from elsewhere."""

import warnings

import numpy as np
from scipy import sparse

from somwidgets.core.mapping import Mapping

_SAMPLE_ROWS = 1000
_SAMPLE_VALUES = 1 << 20
# Neighbourhood smoothing draws a map in, so its own rows reach somewhat past their winners.
_MOST_STRETCH = 3.0


def warn_if_far(mapping: Mapping) -> None:
    """Warn if the rows are shifted off the map, or are spread far wider than it.

    A large error alone proves nothing: noise in many dimensions lies far from any map. But
    noise averages out, and is square to the map, whereas another scaling is neither.
    """
    som, space = mapping.som, mapping.som._space
    most = int(np.clip(_SAMPLE_VALUES // som.n_features_in_, 2, _SAMPLE_ROWS))
    chosen = _spread(len(mapping._samples), most)
    units = mapping._found.units[chosen, 0]
    chosen, units = chosen[units >= 0], units[units >= 0]
    prototypes = space.prototypes(som.codebook_[_spread(som.grid_.n_units, most)])
    centre = prototypes.mean(axis=0)
    radius = np.sqrt(((prototypes - centre) ** 2).sum(axis=1).mean())
    if not chosen.size or radius == 0:
        return
    error = float(np.median(mapping._found.distances[chosen, 0]))
    rows = space.prepare(mapping._samples.matrix[chosen])
    winners = space.prototypes(som.codebook_[units])
    residuals = np.nan_to_num((rows.toarray() if sparse.issparse(rows) else rows) - winners)
    squares = (residuals**2).sum(axis=1)
    if np.median(squares) <= radius**2:
        return
    # The mean product of different rows' residuals, to which noise adds nothing.
    pairs = max(len(chosen) * (len(chosen) - 1), 1)
    squared_shift = ((residuals.sum(axis=0) ** 2).sum() - squares.sum()) / pairs
    outward = winners - centre
    stretch = 1 + (residuals * outward).sum() / max((outward**2).sum(), radius**2)
    if squared_shift > radius**2 or stretch > _MOST_STRETCH:
        warnings.warn(
            f"The data lies far from this map (a typical row is {error:.3g} from its unit), so "
            "the scaling may differ. A given map is never rescaled: pass the data scaled as it "
            "was for training, with its features in the same order.",
            stacklevel=3,
        )


def _spread(total: int, most: int) -> np.ndarray:
    return np.linspace(0, total - 1, min(total, most)).astype(np.intp)
