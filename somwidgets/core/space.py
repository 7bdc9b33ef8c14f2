"""The space in which a map measures: its scaling and its metric."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.data.matrices import value_blocks
from somwidgets.parallel import Workers

METRICS = ("euclidean", "cosine")
SCALES = (None, "standard", "range")


@dataclass(frozen=True)
class Space:
    """A value x becomes (x - offset) / divisor; under cosine, rows then get length 1."""

    metric: str = "euclidean"
    offset: np.ndarray | None = None
    divisor: np.ndarray | None = None

    def prepare(self, rows: Any) -> Any:
        """Rows in this space, as float64. Sparse rows stay sparse where no offset forbids it."""
        if sparse.issparse(rows):
            if self.offset is None or not self.offset.any():
                return self._prepare_sparse(rows)
            rows = rows.toarray()
        prepared = np.array(rows, dtype=np.float64, order="C")
        if self.offset is not None and self.divisor is not None:
            prepared -= self.offset
            prepared /= self.divisor
        if self.metric == "cosine":
            length = np.sqrt(np.nansum(prepared**2, axis=1, keepdims=True))
            # A row of zeros has no direction, so it counts as a row with no values.
            prepared /= np.where(length > 0, length, np.nan)
        return prepared

    def _prepare_sparse(self, rows: Any) -> sparse.csr_array:
        prepared = sparse.csr_array(rows, dtype=np.float64, copy=True)
        prepared.eliminate_zeros()
        if self.divisor is not None:
            prepared.data /= self.divisor[prepared.indices]
        if self.metric == "cosine":
            length = np.sqrt(prepared.power(2).sum(axis=1))
            prepared.data /= np.repeat(length, np.diff(prepared.indptr))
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

    def restore(self, values: np.ndarray) -> np.ndarray:
        """Scaled values in the user's own units."""
        return values if self.offset is None else values * self.divisor + self.offset


@dataclass(frozen=True)
class Moments:
    """Per feature, over the values that are present."""

    count: np.ndarray
    mean: np.ndarray
    squares: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, rows: Any) -> "Moments":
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

    def merged(self, other: "Moments") -> "Moments":
        """Chan's update, which stays accurate far from the origin."""
        count = self.count + other.count
        share, step = other.count / np.maximum(count, 1), other.mean - self.mean
        return Moments(
            count,
            self.mean + step * share,
            self.squares + other.squares + step**2 * self.count * share,
            np.fmin(self.low, other.low),
            np.fmax(self.high, other.high),
        )


def measure(matrix: Any, pool: Workers) -> Moments:
    parts = pool.map(lambda part: Moments.of(matrix[part]), value_blocks(matrix))
    return reduce(Moments.merged, parts)


def scaled_space(metric: str, scale: str, moments: Moments, *, centre: bool = True) -> Space:
    """The space of ``scale``. Sparse data is not centred, which would make it dense."""
    if scale == "standard":
        offset, divisor = moments.mean, np.sqrt(moments.squares / np.maximum(moments.count, 1))
    else:
        offset, divisor = moments.low, moments.high - moments.low
    varies = (moments.high > moments.low) & (divisor > 0)
    return Space(metric, np.nan_to_num(offset) * centre, np.where(varies, divisor, 1.0))
