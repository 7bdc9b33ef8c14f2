"""Which glyph suits a map, and how a row of features becomes that glyph's values."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from somwidgets.analysis.glyphs.scales import Colors, color_range, colors_for, extent, round_range
from somwidgets.analysis.sampling import some_of
from somwidgets.core.mapping import Mapping
from somwidgets.data.row_shape import Picture

Glyph = Literal["curve", "bars", "star", "image"]

#: A glyph shows at most so many features that each have a scale, or are not a series.
MOST_FEATURES = {"curve": 48, "bars": 24, "star": 16}
_STAR_FEATURES = range(3, 9)
_MOST_POINTS = 240
_PROBED_VALUES, _FEWEST_PROBED_ROWS = 200_000, 20
_LEAST_SERIES = 8
# In a series neighbours correlate by this much, and no feature spreads far more than the others.
_LEAST_CORRELATION, _MOST_SPREAD = 0.65, 5


@dataclass(frozen=True, eq=False)
class Part:
    """Values of a glyph that share a scale: a picture, a curve or a single feature."""

    picture: Picture
    #: So many cells along each side are averaged into one.
    shrink: int = 1
    low: float = 0
    high: float = 1
    colors: Colors = "ink"

    @property
    def shape(self) -> tuple[int, ...]:
        sides = self.picture.columns.shape
        return (*(math.ceil(side / self.shrink) for side in sides[:2]), *sides[2:])

    def values(self, rows: Any) -> np.ndarray:
        """(rows, cells), from (rows, features). NaN is a cell with no data."""
        drawn = self.picture.draw(rows)
        if self.shrink > 1:
            known = ~np.isnan(drawn)
            sums, counts = np.where(known, drawn, 0), known.astype(drawn.dtype)
            for axis in range(1, min(drawn.ndim, 3)):
                starts = np.arange(0, drawn.shape[axis], self.shrink)
                sums, counts = (np.add.reduceat(one, starts, axis) for one in (sums, counts))
            drawn = sums / np.where(counts > 0, counts, np.nan)
        return drawn.reshape(len(drawn), math.prod(self.shape))

    def shares(self, values: np.ndarray) -> np.ndarray:
        """From 0 at ``low`` to 1 at ``high``. What does not vary lies in the middle."""
        if self.high == self.low:
            return values * 0 + 0.5
        return np.clip((values - self.low) / (self.high - self.low), 0, 1)


def probed_rows(mapping: Mapping) -> np.ndarray:
    """A few rows that stand for all, in the user's units."""
    matrix = mapping.samples.matrix
    most = max(_PROBED_VALUES // matrix.shape[1], _FEWEST_PROBED_ROWS)
    rows = matrix[some_of(np.arange(len(mapping)), most)]
    return np.asarray(rows.toarray() if sparse.issparse(rows) else rows, dtype=float)


def is_series(mapping: Mapping) -> bool:
    """Whether the features are steps along one axis, as hours or an image's bands are."""
    kinds = set(mapping.features.kinds)
    if kinds == {"band"}:
        return len(mapping.features) >= _STAR_FEATURES.start
    if kinds != {"number"} or len(mapping.features) < _LEAST_SERIES:
        return False
    rows = np.ma.masked_invalid(probed_rows(mapping))
    centred, spread = (rows - rows.mean(axis=0)).filled(0), rows.std(axis=0).filled(0)
    if not 0 < spread.max() <= _MOST_SPREAD * np.median(spread):
        return False
    return bool((centred[:, 1:] * centred[:, :-1]).mean() > _LEAST_CORRELATION * centred.var())


def has_pictures(mapping: Mapping) -> bool:
    """Whether the rows are images or fields, rather than curves or plain rows."""
    shape = mapping.features.row_shape
    return shape is not None and any(one.kind != "curve" for one in shape.pictures)


def pictured_names(mapping: Mapping) -> list[str]:
    """The features that a row's pictures or curves show, so that cards need not name them."""
    shape = mapping.features.row_shape
    if shape is None:
        return []
    names = mapping.feature_names
    drawn = np.unique(np.concatenate([one.columns.ravel() for one in shape.pictures]))
    return [names[column] for column in drawn[drawn >= 0].tolist()]


def suitable_glyph(mapping: Mapping) -> Glyph:
    if has_pictures(mapping):
        return "image"
    if mapping.features.row_shape or is_series(mapping):
        return "curve"
    is_few = len(mapping.feature_names) in _STAR_FEATURES
    return "star" if is_few and set(mapping.features.kinds) == {"number"} else "bars"


def has_one_unit(mapping: Mapping) -> bool:
    """Whether the features can share a scale. A map that scales none of them says that they can."""
    if mapping.features.encoding.categories:
        return False
    is_unscaled = mapping.som.trained.space.offset is None
    return bool(mapping.features.row_shape) or is_unscaled or is_series(mapping)


def most_varying(mapping: Mapping, columns: np.ndarray, most: int) -> np.ndarray:
    """At most so many of these columns, in their order."""
    variance = mapping.som.codebook_[:, columns].var(axis=0)
    return np.sort(columns[np.argsort(-variance, kind="stable")[:most]])


def curve_part(picture: Picture) -> Part:
    return Part(picture, math.ceil(picture.columns.size / _MOST_POINTS))


def picture_parts(mapping: Mapping, colors: str, most_cells: int) -> list[Part]:
    """A row's own pictures, or else its curves, with about ``most_cells`` in all or fewer."""
    shape = mapping.features.row_shape
    assert shape is not None
    pictures = [one for one in shape.pictures if one.kind != "curve"]
    if not pictures:
        return list(map(curve_part, shape.pictures))
    shrink = math.ceil(math.sqrt(sum(one.columns.size for one in pictures) / most_cells))
    rows = probed_rows(mapping)
    return [
        Part(one, shrink, colors=colors_for(one.kind, one.draw(rows), colors)) for one in pictures
    ]


def with_range(part: Part, low: float, high: float) -> Part:
    """On a scale with round ends that holds these."""
    is_curve = part.picture.kind == "curve"
    low, high = round_range(low, high, 12) if is_curve else color_range(part.colors, low, high)
    return replace(part, low=low, high=high)


def row_parts(mapping: Mapping, colors: str, most_cells: int) -> list[Part]:
    """Scaled for single rows."""
    rows = probed_rows(mapping)
    return [
        with_range(part, *_usual_extent(part, part.values(rows)))
        for part in picture_parts(mapping, colors, most_cells)
    ]


def _usual_extent(part: Part, values: np.ndarray) -> tuple[float, float]:
    """A few extreme cells must not make all pictures pale, nor a few wild rows all curves flat."""
    if part.picture.kind == "curve":
        # By each row's own ends, or a narrow peak would be cut off in every one.
        values = np.c_[np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)]
    return extent(values, 0.005)
