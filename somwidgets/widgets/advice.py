"""Plain advice on a map that fits its rows poorly."""

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.core.search.nearest import Search
from somwidgets.data.advice import Advice

_POOR_TOPOGRAPHIC_ERROR = 0.25
_POOR_SHARE_OF_SPREAD = 0.8
_POOR_SHARE_EMPTY = 0.6
_SAMPLE_ROWS = 500


def advice(mapping: Mapping) -> list[Advice]:
    som, notes = mapping.som, []
    if mapping.topographic_error > _POOR_TOPOGRAPHIC_ERROR:
        radii = som.history_["radius"].tolist() or [1.0]
        wider = round(2 * radii[-1], 2)
        notes.append(
            Advice(
                f"For {mapping.topographic_error:.0%} of the rows the two best units are not "
                "neighbours, so alike rows may lie apart.",
                "A larger final radius smooths the map.",
                "Smooth the map",
                arguments={"radius": (max(round(radii[0], 2), wider), wider)},
            )
        )
    if mapping.quantization_error > _POOR_SHARE_OF_SPREAD * _typical_distance(mapping) > 0:
        notes.append(
            Advice(
                "Rows are hardly nearer to their own unit than to any other.",
                "Try a larger map or fewer features, and check that the data is scaled as the "
                "map's was.",
            )
        )
    if (empty := float(np.mean(mapping.hits == 0))) > _POOR_SHARE_EMPTY:
        # Even sides suit every lattice.
        shape = tuple(max(2 * round(side * (1 - empty) ** 0.5 / 2), 2) for side in som.grid_.shape)
        notes.append(
            Advice(
                f"{empty:.0%} of the units have no rows.",
                "That suits the gradient field, but CONN needs a smaller map.",
                f"Shrink the map to {shape[0]}×{shape[1]}" * (shape != som.grid_.shape),
                arguments={"shape": shape},
            )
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
