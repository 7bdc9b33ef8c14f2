"""The bent scales, "log" and "rank", which come before a feature is standardised."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

QUANTILES = 501
_RANKS = np.linspace(0, 1, QUANTILES)
# The logarithm turns straight below this quantile of the sizes that are not 0.
_KNEE_QUANTILE = 0.01


@dataclass(frozen=True)
class Warp:
    """In a log column x becomes sign(x) · ln(1 + |x| / knee); in a rank column, its quantile.

    The knee follows the data, so the result does not depend on the unit of measurement.
    """

    log_columns: np.ndarray
    knees: np.ndarray
    rank_columns: np.ndarray
    #: (rank columns, QUANTILES), ascending.
    quantiles: np.ndarray

    @classmethod
    def learned(cls, rows: Any, log_columns: np.ndarray, rank_columns: np.ndarray) -> Self:
        """From raw rows that stand for the data: dense, or sparse by columns."""

        def present(column: int) -> np.ndarray:
            is_dense = isinstance(rows, np.ndarray)
            values = rows[:, column] if is_dense else rows[:, [column]].data
            return values[~np.isnan(values)].astype(float)

        sizes = (np.abs(values[values != 0]) for values in map(present, log_columns))
        knees = [np.quantile(size, _KNEE_QUANTILE) if size.size else 1 for size in sizes]
        quantiles = [
            np.quantile(values if values.size else 0, _RANKS)
            for values in map(present, rank_columns)
        ]
        return cls(
            log_columns,
            np.array(knees, float),
            rank_columns,
            np.reshape(quantiles, (-1, QUANTILES)),
        )

    def of_columns(self, columns: list[int]) -> "Warp":
        """For rows that hold only these columns."""
        logs, knees = np.nonzero(np.c_[columns] == self.log_columns)
        ranks, quantiles = np.nonzero(np.c_[columns] == self.rank_columns)
        return Warp(logs, self.knees[knees], ranks, self.quantiles[quantiles])

    def apply(self, rows: np.ndarray) -> None:
        """In place, to dense float64 rows."""
        rows[:, self.log_columns] = _signed_log(rows[:, self.log_columns], self.knees)
        for column, quantiles in zip(self.rank_columns, self.quantiles, strict=True):
            # Tied quantiles share the middle of their ranks, so it is found from both sides.
            values = rows[:, column]
            from_below = np.interp(values, quantiles, _RANKS)
            from_above = np.interp(-values, -quantiles[::-1], _RANKS[::-1])
            rows[:, column] = (from_below + from_above) / 2

    def apply_sparse(self, rows: Any) -> None:
        """In place, to CSR rows. Only the logarithm keeps their zeros."""
        knees = np.zeros(rows.shape[1])
        knees[self.log_columns] = self.knees
        bent = np.flatnonzero(knees[rows.indices])
        rows.data[bent] = _signed_log(rows.data[bent], knees[rows.indices[bent]])

    def undo(self, rows: np.ndarray) -> None:
        """In place, to dense float64 rows."""
        logs = rows[:, self.log_columns]
        rows[:, self.log_columns] = np.sign(logs) * np.expm1(np.abs(logs)) * self.knees
        for column, quantiles in zip(self.rank_columns, self.quantiles, strict=True):
            rows[:, column] = np.interp(rows[:, column], _RANKS, quantiles)


def _signed_log(values: np.ndarray, knees: np.ndarray) -> np.ndarray:
    return np.sign(values) * np.log1p(np.abs(values) / knees)
