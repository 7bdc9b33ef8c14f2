"""The space in which a map measures: its scaling and its metric."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.warp import Warp
from somwidgets.core.wild_values import Fences
from somwidgets.data.matrices import value_blocks
from somwidgets.parallel import Workers

METRICS = ("euclidean", "cosine")


@dataclass(frozen=True)
class Space:
    """A value x becomes (warp(x) - offset) / divisor; under cosine, rows then get length 1."""

    metric: str = "euclidean"
    offset: np.ndarray | None = None
    divisor: np.ndarray | None = None
    warp: Warp | None = None
    #: Only while training: the wild values, which count as missing.
    fences: Fences | None = None

    def scaled(self, rows: Any) -> Any:
        """A float64 copy of raw rows, scaled. They stay sparse where no offset forbids it."""
        if sparse.issparse(rows) and (self.offset is None or not self.offset.any()):
            scaled = sparse.csr_array(rows, dtype=np.float64, copy=True)
            scaled.eliminate_zeros()
            if self.warp is not None:
                self.warp.apply_sparse(scaled)
            if self.divisor is not None:
                scaled.data /= self.divisor[scaled.indices]
            return scaled
        scaled = np.array(rows.toarray() if sparse.issparse(rows) else rows, np.float64, order="C")
        if self.fences is not None:
            self.fences.blank(scaled)
        if self.warp is not None:
            self.warp.apply(scaled)
        if self.offset is not None and self.divisor is not None:
            scaled -= self.offset
            scaled /= self.divisor
        return scaled

    def prepare(self, rows: Any) -> Any:
        """Raw rows as distances see them: scaled, and under cosine of length 1."""
        prepared = self.scaled(rows)
        if self.metric == "cosine" and sparse.issparse(prepared):
            length = np.sqrt(prepared.power(2).sum(axis=1))
            prepared.data /= np.repeat(length, np.diff(prepared.indptr))
        elif self.metric == "cosine":
            squared = np.einsum("ij,ij->i", prepared, prepared)
            if (has_gaps := np.isnan(squared)).any():
                squared[has_gaps] = np.nansum(prepared[has_gaps] ** 2, axis=1)
            length = np.sqrt(squared)[:, None]
            # A row of zeros has no direction, so it counts as a row with no values.
            prepared /= np.where(length > 0, length, np.nan)
        return prepared

    def prototypes(self, codebook: np.ndarray, dtype: Any = np.float64) -> np.ndarray:
        """The codebook as distances see it: of length 1 under cosine."""
        if self.metric != "cosine":
            return codebook
        length = np.sqrt(np.einsum("ij,ij->i", codebook, codebook, dtype=dtype))
        return codebook / np.where(length > 0, length, 1)[:, None]

    def distance(self, squared: np.ndarray) -> np.ndarray:
        """The metric's distance from a squared Euclidean one: 1 - cos under cosine."""
        squared = np.maximum(squared, 0)
        return squared / 2 if self.metric == "cosine" else np.sqrt(squared)

    def of_columns(self, columns: list[int]) -> "Space":
        """For rows that hold only these columns."""
        if self.offset is None or self.divisor is None:
            return self
        warp = self.warp and self.warp.of_columns(columns)
        return Space(self.metric, self.offset[columns], self.divisor[columns], warp)

    def restore(self, values: np.ndarray) -> np.ndarray:
        """Scaled rows in the user's own units. A category's indicators become shares."""
        if self.offset is None:
            return values
        restored = values * self.divisor + self.offset
        if self.warp is not None:
            self.warp.undo(restored)
        return restored


@dataclass(frozen=True)
class Moments:
    """Per feature, over the values that are present."""

    count: np.ndarray
    mean: np.ndarray
    squares: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, rows: Any, weights: np.ndarray | None = None) -> "Moments":
        """With ``weights``, each row counts so many times."""
        if weights is not None:
            return cls._weighted(rows[weights > 0], weights[weights > 0])
        if sparse.issparse(rows):
            rows = rows.astype(np.float64)
            count = np.full(rows.shape[1], rows.shape[0])
            mean = rows.sum(axis=0) / count
            squares = np.maximum(rows.power(2).sum(axis=0) - count * mean**2, 0)
            low, high = (edge(axis=0).toarray().ravel() for edge in (rows.min, rows.max))
            return cls(count, mean, squares, low, high)
        values = np.asarray(rows, dtype=np.float64)
        count = len(values) - np.isnan(values).sum(axis=0)
        mean = np.nansum(values, axis=0) / np.maximum(count, 1)
        squares = np.nansum((values - mean) ** 2, axis=0)
        return cls(count, mean, squares, np.fmin.reduce(values), np.fmax.reduce(values))

    @classmethod
    def empty(cls, n_features: int) -> "Moments":
        zeros = np.zeros(n_features)
        return cls(zeros, zeros, zeros, zeros + np.nan, zeros + np.nan)

    @classmethod
    def _weighted(cls, rows: Any, weights: np.ndarray) -> "Moments":
        if not len(weights):
            return cls.empty(rows.shape[1])
        plain = cls.of(rows)
        if sparse.issparse(rows):
            rows, count = rows.astype(np.float64), np.full(rows.shape[1], weights.sum())
            mean = weights @ rows / count
            squares = np.maximum(weights @ rows.power(2) - count * mean**2, 0)
        else:
            count = weights @ ~np.isnan(rows)
            mean = weights @ np.nan_to_num(rows) / np.where(count > 0, count, 1)
            squares = weights @ np.nan_to_num(rows - mean) ** 2
        return cls(count, mean, squares, plain.low, plain.high)

    def merged(self, other: "Moments") -> "Moments":
        """Chan's update, which stays accurate far from the origin."""
        count = self.count + other.count
        share, step = other.count / np.where(count > 0, count, 1), other.mean - self.mean
        return Moments(
            count,
            self.mean + step * share,
            self.squares + other.squares + step**2 * self.count * share,
            np.fmin(self.low, other.low),
            np.fmax(self.high, other.high),
        )


def measure(matrix: Any, pool: Workers, before: Space, weights: Any = None) -> Moments:
    """The moments of raw rows after the fences and the warp of ``before``."""
    is_raw = before.warp is None and before.fences is None

    def of_block(part: slice) -> Moments:
        rows = matrix[part] if is_raw else before.scaled(matrix[part])
        return Moments.of(rows, None if weights is None else weights[part])

    return reduce(Moments.merged, pool.map(of_block, value_blocks(matrix)))
