"""Component planes: one feature's weights across the map."""

from typing import Any

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM, features_of, som_of

# The optimal order takes cubic time; past this the tree's own order has to do.
_MOST_OPTIMISED = 600
_NOISE = 1e-4


def component_planes(som: SOM | Mapping, features: Any = None) -> np.ndarray:
    """(features, units): the weights in the user's own units, in the map's order of features.

    A cosine map keeps only directions, so its planes are those of rows of length 1.
    """
    fitted = som_of(som)
    chosen = slice(None) if features is None else features_of(som).numbers(features)
    return np.array(
        fitted.trained.space.restore(fitted.codebook_)[:, chosen].T, np.float64, order="C"
    )


def bent_scale(mapping: Mapping, column: int) -> str | None:
    """Whether the map measures this column of the codebook on a "log" or a "rank" scale."""
    warp = mapping.som.trained.space.warp
    if warp is None:
        return None
    return "log" if column in warp.log_columns else "rank" if column in warp.rank_columns else None


def shown_planes(mapping: Mapping, columns: list[int]) -> np.ndarray:
    """For ascending columns. What is 0 but for a far unit's pull must not read 2e-17."""
    names = mapping.feature_names
    planes = component_planes(mapping, [names[column] for column in columns])
    for plane, column in zip(planes, columns, strict=True):
        if not bent_scale(mapping, column):
            plane[np.abs(plane) < _NOISE * min(np.ptp(plane), 1)] = 0
    return planes


def similarity_order(planes: np.ndarray) -> np.ndarray:
    """An order of the planes in which those that correlate, either way, stand side by side."""
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    if len(planes) < 3:
        return np.arange(len(planes))
    centred = planes - planes.mean(axis=1, keepdims=True)
    varies = np.ptp(planes, axis=1, keepdims=True) > 0
    centred /= np.where(varies, np.linalg.norm(centred, axis=1, keepdims=True), np.inf)
    unlike = squareform(np.maximum(1 - np.abs(centred @ centred.T), 0), checks=False)
    tree = hierarchy.linkage(unlike, "average", optimal_ordering=len(planes) <= _MOST_OPTIMISED)
    return hierarchy.leaves_list(tree).astype(np.intp)
