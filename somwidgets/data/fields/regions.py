"""A field in a few named parts, whose means say more about a row than any one cell does."""

from collections.abc import Iterator

import numpy as np

from somwidgets.data.row_shape import Picture

_COMPASS = (
    ("north-west", "northern", "north-east"),
    ("western", "central", "eastern"),
    ("south-west", "southern", "south-east"),
)
_PAGE = (
    ("top-left", "top", "top-right"),
    ("left", "central", "right"),
    ("bottom-left", "bottom", "bottom-right"),
)


def regions_of(picture: Picture) -> Iterator[tuple[str, np.ndarray]]:
    """Names such as "south-east sst", each with its columns of the matrix.

    The place comes first, since a card that is too narrow cuts off the end.
    """
    words = _COMPASS if picture.is_north_up else _PAGE
    subject = picture.name or "values"
    height, width = picture.columns.shape
    for line, down in zip(words, _thirds(height), strict=True):
        for word, across in zip(line, _thirds(width), strict=True):
            columns = picture.columns[np.ix_(down, across)]
            if (columns >= 0).any():
                yield f"{word} {subject}", columns[columns >= 0]


def _thirds(size: int) -> list[np.ndarray]:
    third = (3 * (np.arange(size) + 0.5) / size).astype(int)
    return [np.flatnonzero(third == part) for part in range(3)]
