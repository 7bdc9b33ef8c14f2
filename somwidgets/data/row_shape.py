"""Rows that are pictures or curves: where each feature lies in them.

``features.row_shape`` is a :class:`RowShape`, or None for an ordinary table. Both
``mapping.features`` and ``som.trained.features`` have it, whether it came from ``row_shape=`` or
from an xarray field. To draw rows or prototypes::

    shape = mapping.features.row_shape
    shape.draw(mapping.samples.matrix[rows])
    shape.draw(trained.space.restore(trained.prototypes))
"""

from dataclasses import dataclass, replace
from math import prod
from typing import Any, Literal, Self

import numpy as np
from scipy import sparse

#: "grey" and "color" are images. A "field" holds measurements, and wants a colour scale.
PictureKind = Literal["curve", "grey", "color", "field"]

_CHANNELS = (1, 3, 4)


@dataclass(frozen=True, eq=False)
class Picture:
    """One picture of a row. All its cells have the same unit, so they share one scale."""

    kind: PictureKind
    #: The column of the matrix in each cell, or -1 for a cell with no data, such as land.
    #: (points,) for a curve, (height, width, 3) for red, green and blue, else (height, width).
    #: It is ready to draw: line 0 is the top, which for a field is north, and west is left.
    columns: np.ndarray
    #: The variable and its unit, where they are known.
    name: str = ""
    units: str = ""
    #: How many times as wide as high a cell is to be drawn.
    cell_aspect: float = 1.0
    #: Whether its top is known to be north.
    is_north_up: bool = False

    def draw(self, rows: Any) -> np.ndarray:
        """(rows, *columns.shape) as floats, from (rows, features). NaN is a cell with no data."""
        rows = rows.toarray() if sparse.issparse(rows) else np.asarray(rows)
        drawn = rows[:, self.columns].astype(np.result_type(rows.dtype, np.float32), copy=False)
        drawn[:, self.columns < 0] = np.nan
        return drawn


@dataclass(frozen=True, eq=False)
class RowShape:
    """A row's pictures: one, or for a field one for each variable and level."""

    pictures: tuple[Picture, ...]
    #: The shape of one row in an array of the caller's, where ``row_shape=`` gave it.
    shape: tuple[int, ...] | None = None

    @classmethod
    def of(cls, shape: tuple[int, ...]) -> Self:
        """For rows that hold their cells in NumPy's order. ``shape`` has been checked."""
        columns = np.arange(prod(shape)).reshape(shape)
        if len(shape) == 3:
            columns = columns if shape[2] in _CHANNELS else np.moveaxis(columns, 0, 2)
            columns = columns[..., 0] if columns.shape[2] == 1 else columns[..., :3]
        kinds: list[PictureKind] = ["curve", "grey", "color"]
        return cls((Picture(kinds[columns.ndim - 1], columns),), shape)

    def draw(self, rows: Any) -> list[np.ndarray]:
        """Each picture of these rows or prototypes, as :meth:`Picture.draw` gives it."""
        return [picture.draw(rows) for picture in self.pictures]

    def moved(self, places: np.ndarray) -> Self:
        """With what was column ``i`` in column ``places[i]``, or left blank where that is -1."""
        places = np.append(places, -1)
        pictures = (replace(one, columns=places[one.columns]) for one in self.pictures)
        return replace(self, pictures=tuple(pictures))


def checked_shape(given: Any) -> tuple[int, ...]:
    """The argument ``row_shape`` as a tuple."""
    sides = tuple(given) if isinstance(given, tuple | list) else (given,)
    are_counts = all(
        isinstance(side, int | np.integer) and not isinstance(side, bool) and side > 0
        for side in sides
    )
    has_channels = len(sides) == 3 and are_counts and bool({sides[0], sides[2]} & {*_CHANNELS})
    if not (are_counts and (len(sides) in (1, 2) or has_channels)):
        raise ValueError(
            "row_shape must be (points,) for a curve, (height, width) for a grey image or "
            f"(height, width, 3) for a colour one, not {given!r}."
        )
    return tuple(map(int, sides))
