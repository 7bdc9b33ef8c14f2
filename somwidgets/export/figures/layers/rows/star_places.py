"""Where the stars are."""

import numpy as np

from somwidgets.export.figures.primitives.scene import Scene


def places_of(scene: Scene, rows: np.ndarray) -> np.ndarray:
    """(..., 2): NaN for a row that has no unit."""
    units = scene.mapping.bmu[rows]
    places = scene.cells.centres[units] + scene.view.pull * scene.feed("stars")["offsets"][rows]
    return np.where((units >= 0)[..., None], places, np.nan)


def mean_shifts(scene: Scene, units: np.ndarray) -> np.ndarray:
    """(units, 2): how far the stars of these units stand from them, on average."""
    slots, size = scene.mapping.bmu + 1, len(scene.cells.centres) + 1
    sums = [
        np.bincount(slots, along, size)[1:][units] for along in scene.feed("stars")["offsets"].T
    ]
    return scene.view.pull * (sums / np.bincount(slots, minlength=size)[1:][units]).T
