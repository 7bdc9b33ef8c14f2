"""Plain advice on a map that fits its rows poorly."""

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.core.search.nearest import Search

_POOR_TOPOGRAPHIC_ERROR = 0.25
_POOR_SHARE_OF_SPREAD = 0.8
_POOR_SHARE_EMPTY = 0.6
_SAMPLE_ROWS = 500


def advice(mapping: Mapping) -> list[str]:
    notes = []
    if mapping.topographic_error > _POOR_TOPOGRAPHIC_ERROR:
        notes.append(
            f"For {mapping.topographic_error:.0%} of the rows the two best units are not "
            "neighbours, so alike rows may lie apart. A larger final radius smooths the map."
        )
    if mapping.quantization_error > _POOR_SHARE_OF_SPREAD * _typical_distance(mapping) > 0:
        notes.append(
            "Rows are hardly nearer to their own unit than to any other. Try a larger map or "
            "fewer features, and check that the data is scaled as the map's was."
        )
    if np.mean(mapping.hits == 0) > _POOR_SHARE_EMPTY:
        notes.append(
            f"{np.mean(mapping.hits == 0):.0%} of the units have no rows. That suits the gradient "
            "field, but CONN needs a smaller map."
        )
    return notes


def _typical_distance(mapping: Mapping) -> float:
    """The mean distance from a row to the unit of some other row."""
    rows = np.flatnonzero(mapping.mapped)
    if len(rows) < 2:
        return 0.0
    rng, space = np.random.default_rng(0), mapping.som.trained.space
    rows, others = np.sort(rng.choice(rows, _SAMPLE_ROWS)), rng.choice(rows, _SAMPLE_ROWS)
    squared = Search(mapping.som.codebook_, space).squared_distances(
        space.prepare(mapping.samples.matrix[rows]), np.arange(_SAMPLE_ROWS), mapping.bmu[others]
    )
    return float(space.distance(squared).mean())
