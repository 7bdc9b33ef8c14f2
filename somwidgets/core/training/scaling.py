"""From the parameters ``scale`` and ``feature_weights`` to the space in which a map measures."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from somwidgets.checks import check_choice, check_positive, suggest
from somwidgets.core.space import Moments, Space
from somwidgets.core.warp import Warp
from somwidgets.data.features import Features

SCALES = (None, "standard", "range", "log", "rank")

# A weight of 0 would make a feature's prototypes unreadable. This one moves no winner either.
_LEAST_WEIGHT = 1e-24


def check_scale(scale: Any) -> None:
    for kind in scale.values() if isinstance(scale, Mapping) else [scale]:
        check_choice("scale", kind, SCALES)


@dataclass(frozen=True)
class Scaling:
    """What is to be done to each column of the matrix. The data then says by how much."""

    #: One of SCALES, "none" for None, or "level" for a category's indicator.
    kinds: np.ndarray
    #: The feature that each belongs to. A category has several.
    owners: np.ndarray
    weights: np.ndarray
    #: Where there are several variables of a field to balance: that of each column.
    variables: np.ndarray | None = None
    #: The part of the weights that lies within a variable, and leaves their balance alone.
    areas: np.ndarray | None = None

    @classmethod
    def of(cls, scale: Any, feature_weights: Any, features: Features) -> Self | None:
        """None where the rows are to be used as they are."""
        field, areas = features.encoding.field, None
        variables = field.owners if field and len(field.variables) > 1 else None
        is_plain = scale is None and variables is None and "level" not in features.kinds
        if is_plain and feature_weights is None:
            return None
        if isinstance(feature_weights, str) and feature_weights == "area":
            if field is None:
                raise ValueError('feature_weights="area" needs xarray data with latitudes.')
            feature_weights, areas = None, field.areas()
        names, owners = features.column_names(), features.owners()
        kinds = [scale] * len(names)
        if isinstance(scale, Mapping):
            kinds = _by_feature("scale", scale, features, None if field else "standard")
            for name in map(str, scale):
                if name in features.encoding.category_names:
                    raise ValueError(f"{name!r} is a category, and has no scale. Leave it out.")
        by_column = np.array([kind or "none" for kind in kinds], dtype="U8")[owners]
        by_column[np.array(features.kinds) == "level"] = "level"
        return cls(by_column, owners, _weights(feature_weights, features)[owners], variables, areas)

    @property
    def needs_moments(self) -> bool:
        """Mere weights are the same whatever the data."""
        return self.variables is not None or bool((self.kinds != "none").any())

    @property
    def is_bent(self) -> bool:
        return bool(np.isin(self.kinds, ("log", "rank")).any())

    def warp(self, rows: Any) -> Warp:
        """From raw rows that stand for the data."""
        logs, ranks = (np.flatnonzero(self.kinds == kind) for kind in ("log", "rank"))
        if sparse.issparse(rows) and ranks.size:
            raise ValueError('scale="rank" would fill in the zeros of sparse data. Use "log".')
        return Warp.learned(rows.tocsc() if sparse.issparse(rows) else rows, logs, ranks)

    def space(self, metric: str, moments: Moments, warp: Warp | None, *, centre: bool) -> Space:
        """``moments`` are those of the warped rows. Centring would make sparse data dense."""
        variance = moments.squares / np.maximum(moments.count, 1)
        is_range, is_plain, is_level = (self.kinds == kind for kind in ("range", "none", "level"))
        offset = np.where(is_range, moments.low, moments.mean) * ~is_plain
        divisor = np.where(is_range, moments.high - moments.low, np.sqrt(variance))
        varies = (moments.high > moments.low) & (divisor > 0)
        divisor = np.where(varies & ~is_plain, divisor, 1.0)
        if is_level.any():
            # All of a category's indicators together vary as much as the average number does.
            of_numbers = (variance / divisor**2)[varies & ~is_level]
            total = np.bincount(self.owners, variance * varies)[self.owners]
            total /= of_numbers.mean() if of_numbers.size else 1
            divisor = np.where(is_level, np.sqrt(np.where(total > 0, total, 1)), divisor)
        areas = 1 if self.areas is None else self.areas
        if self.variables is not None:
            # Each variable varies as much in all, however many cells it has and in whatever unit.
            totals = np.bincount(self.variables, areas * varies * variance / divisor**2)
            shares = np.where(totals > 0, totals * len(totals) / len(divisor), 1)
            divisor = divisor * np.sqrt(shares[self.variables])
        divisor = divisor / np.sqrt(np.maximum(self.weights * areas, _LEAST_WEIGHT))
        return Space(metric, np.nan_to_num(offset) * centre, divisor, warp)


def _by_feature(
    argument: str, given: Mapping[Any, Any], features: Features, other: Any
) -> list[Any]:
    names, field = features.column_names(), features.encoding.field
    variables = {one.name: columns for one, columns in field.columns()} if field else {}
    values, place_of = [other] * len(names), {name: place for place, name in enumerate(names)}
    for key, value in given.items():
        if key in variables:
            values[variables[key]] = [value] * len(values[variables[key]])
            continue
        is_place = isinstance(key, int | np.integer) and 0 <= key < len(names)
        if str(key) not in place_of and not is_place:
            raise ValueError(
                f"{argument} names {key!r}, which is not a feature. {suggest(key, names)}"
            )
        values[place_of.get(str(key), key)] = value
    return values


def _weights(given: Any, features: Features) -> np.ndarray:
    names = features.column_names()
    if given is None:
        return np.ones(len(names))
    if hasattr(given, "items"):
        given = _by_feature("feature_weights", dict(given.items()), features, 1)
    if np.ndim(given) != 1 or len(given) != len(names):
        raise ValueError(
            f"feature_weights must be a dict such as {{{names[0]!r}: 2}}, or one number for each "
            f"of the {len(names):,} features."
        )
    weights = np.array([check_positive("Each feature weight", w, or_zero=True) for w in given])
    if not weights.any():
        raise ValueError("All feature weights are zero. Give at least one feature a weight.")
    return weights
