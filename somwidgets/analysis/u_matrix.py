"""How far apart the prototypes of neighbouring units lie."""

from dataclasses import dataclass

import numpy as np

from somwidgets.analysis.distances import neighbor_distances, paired_squares, prototypes_of
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM, som_of


@dataclass(frozen=True)
class Fences:
    """One fence for each pair of units that share a cell edge, with ``start < end``."""

    start: np.ndarray
    end: np.ndarray
    #: The distance between the two prototypes.
    height: np.ndarray


def u_matrix(som: SOM | Mapping) -> np.ndarray:
    """Each prototype's mean distance to those of its 8 or 6 lattice neighbours.

    Returns
    -------
    ndarray of shape (units,)
        High along the borders between clusters.

    References
    ----------
    A. Ultsch and H. P. Siemon, "Kohonen's self-organizing feature maps for exploratory data
    analysis".
    """
    distances = neighbor_distances(som_of(som))
    return np.nansum(distances, axis=1) / np.maximum((~np.isnan(distances)).sum(axis=1), 1)


def fences(som: SOM | Mapping) -> Fences:
    """The distances across cell edges, those across a toroid's seam included."""
    som = som_of(som)
    grid = som.grid_
    start, slot = np.nonzero(grid.neighbors > np.arange(grid.n_units)[:, None])
    end = grid.neighbors[start, slot]
    touching = grid.distances(start, end) == 1
    start, end = start[touching], end[touching]
    return Fences(
        start, end, som.trained.space.distance(paired_squares(prototypes_of(som), start, end))
    )
