"""Groups of nearby prototypes, by which a search skips the units that are far from a row."""

import math
from collections.abc import Iterator

import numpy as np

_LLOYD_ROUNDS = 2
_GOLDEN = (math.sqrt(5) - 1) / 2


def cell_centres(points: np.ndarray) -> np.ndarray:
    """(cells, features): those of about √units cells."""
    count = round(math.sqrt(len(points)))
    # Even steps along the rows and golden ones within them spread the first centres over the map.
    starts = (np.arange(count) + np.arange(count) * _GOLDEN % 1) * len(points) / count
    centres = points[starts.astype(int)]
    for _ in range(_LLOYD_ROUNDS):
        members = to_centres(points, centres).argmin(axis=1) == np.c_[: len(centres)]
        members = members[members.any(axis=1)]
        centres = members @ points / members.sum(axis=1, keepdims=True, dtype=points.dtype)
    return centres


def to_centres(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Squared distances, less each point's own squared length, which is the same for all."""
    return np.einsum("ij,ij->i", centres, centres) - 2 * (points @ centres.T)


def rows_by_cell(cell: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each cell that has rows, with their numbers."""
    order = np.argsort(cell.astype(np.int16), kind="stable")
    start = 0
    for number, end in enumerate(np.cumsum(np.bincount(cell)).tolist()):
        if end > start:
            yield number, order[start:end]
        start = end
