"""Where the stars are."""

import numpy as np

from somwidgets.export.figures.primitives.scene import Scene


def places_of(scene: Scene, rows: np.ndarray) -> np.ndarray:
    """(..., 2): NaN for a row that has no unit."""
    units = scene.mapping.bmu[rows]
    places = scene.cells.centres[units] + scene.view.pull * scene.feed("stars")["offsets"][rows]
    return np.where((units >= 0)[..., None], places, np.nan)
