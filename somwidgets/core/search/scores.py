"""Scores in float32: the nearest prototype w has the highest x·w - ‖w‖²/2."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

# This many scores stay in a core's cache between the product and the argmax.
_CHUNK_SCORES = 1 << 17
#: Ranking takes many small calls a chunk, each holding the interpreter's lock, so these are more.
RANKED_SCORES = 1 << 19
_PANEL_UNITS = 64
_EPSILON = float(np.finfo(np.float32).eps)
# Float32 squares values of this size, or of its inverse, with room to spare.
_SAFE_REACH = 1e8


def _with_lengths(points: np.ndarray) -> np.ndarray:
    weights = np.empty((points.shape[1] + 1, len(points)), dtype=np.float32)
    weights[:-1] = points.T
    weights[-1] = -0.5 * np.einsum("ij,ij->i", points, points)
    return weights


def weights_for(points: np.ndarray, has_gaps: bool) -> np.ndarray:
    """The matrix that turns inputs into their scores against centred points, one column each.

    Its last row is -‖w‖²/2, for the inputs' column of ones. With gaps there is such a row for
    each feature, so that only those that are present take off their w²/2.
    """
    if has_gaps:
        return np.vstack([points.T, -0.5 * points.T**2]).astype(np.float32, order="C")
    return _with_lengths(points)


def chunks(
    inputs: np.ndarray, weights: np.ndarray, scores: int = _CHUNK_SCORES
) -> Iterator[tuple[slice, np.ndarray]]:
    """Slices of the inputs with their scores, whose memory is used again."""
    units = weights.shape[1]
    # Each product packs all the weights anew, which only many rows can pay for.
    step = max(scores // units, min(4 * len(weights), 512))
    buffer = np.empty((min(step, len(inputs)), units), dtype=np.float32)
    for start in range(0, len(inputs), step):
        chunk = inputs[start : start + step]
        yield slice(start, start + step), np.matmul(chunk, weights, out=buffer[: len(chunk)])


def best_columns(inputs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    best = np.empty(len(inputs), dtype=np.intp)
    for part, scores in chunks(inputs, weights):
        scores.argmax(axis=1, out=best[part])
    return best


def best_scores(
    parts: Iterator[tuple[slice, np.ndarray]], n_rows: int, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """(count, rows) twice: each row's best units, and their scores."""
    units = np.empty((count, n_rows), dtype=np.intp)
    best = np.empty((count, n_rows), dtype=np.float32)
    for part, scores in parts:
        flat, starts = scores.ravel(), np.arange(0, scores.size, scores.shape[1])
        for rank in range(count):
            places = starts + scores.argmax(axis=1, out=units[rank, part])
            best[rank, part] = flat[places]
            flat[places] = -np.inf
    return units, best


class DenseScores:
    """Scores of dense rows, taken around the prototypes' centre, where float32 is accurate."""

    def __init__(self, prototypes: np.ndarray, centre: np.ndarray | None = None) -> None:
        if centre is None:
            # The median of a few: one far-off prototype would drag a mean away from all others.
            few = np.sort(prototypes[:: 1 + len(prototypes) // 9], axis=0)
            centre = few[len(few) // 2]
        self._centre = centre.astype(np.float64)
        self.points = prototypes - self._centre
        reach = max(self.points.max(), -self.points.min())
        is_safe = 1 / _SAFE_REACH < reach < _SAFE_REACH or reach < 1e-300
        self.gain = 1.0 if is_safe else 1 / reach
        if not is_safe:
            self.points *= self.gain
        #: The relative error of a sum over the features, at most.
        self.rounding = _EPSILON * (prototypes.shape[1] + 4)
        self._weights: dict[bool, np.ndarray] = {}

    def inputs(self, rows: np.ndarray) -> tuple[np.ndarray, bool]:
        """The rows as ``weights_for`` expects them, and whether they have gaps."""
        inputs = np.empty((len(rows), rows.shape[1] + 1), dtype=np.float32)
        inputs[:, -1] = 1
        if self.gain == 1:
            np.subtract(rows, self._centre, out=inputs[:, :-1], casting="same_kind")
        else:
            inputs[:, :-1] = (rows - self._centre) * self.gain
        if not np.isnan(inputs.min()):
            return inputs, False
        present = ~np.isnan(inputs[:, :-1])
        return np.hstack([np.where(present, inputs[:, :-1], 0), present]), True

    def weights(self, has_gaps: bool) -> np.ndarray:
        if has_gaps not in self._weights:
            self._weights[has_gaps] = weights_for(self.points, has_gaps)
        return self._weights[has_gaps]

    def squared_lengths(self, inputs: np.ndarray) -> np.ndarray:
        values = inputs[:, : self.points.shape[1]]
        return np.einsum("ij,ij->i", values, values).astype(np.float64)

    def slack(self, terms: int, squared: np.ndarray, least: np.ndarray | None = None) -> np.ndarray:
        """For inputs of these squared lengths, a bound on the error of a difference of two scores.

        With ``least``, only for units that score so much or more. They lie near the row, so a
        far-off prototype, whose scores are coarse, does not put every row in doubt.
        """
        length, longest = np.sqrt(squared), float(np.sqrt(-2.0 * self.weights(False)[-1].min()))
        of_all = _slack(terms, length, longest)
        if least is None:
            return of_all
        furthest = np.sqrt(np.maximum((1 + self.rounding) * squared - 2 * (least - of_all), 0))
        return _slack(terms, length, np.minimum(length + furthest, longest))


class SparseScores:
    """Scores of sparse rows, which cannot be centred."""

    def __init__(self, prototypes: np.ndarray) -> None:
        self._prototypes = prototypes
        self.lengths = np.einsum("ij,ij->i", prototypes, prototypes, dtype=np.float64)

    @cached_property
    def _panels(self) -> list[np.ndarray]:
        """The transposed codebook in strips, each of which stays in cache for a whole block."""
        return [
            np.ascontiguousarray(self._prototypes[at : at + _PANEL_UNITS].T, np.float32)
            for at in range(0, len(self._prototypes), _PANEL_UNITS)
        ]

    def chunks(self, rows: Any, scores: int) -> Iterator[tuple[slice, Any]]:
        """Slices of the rows, each with about so many scores."""
        narrow, halves = rows.astype(np.float32), (self.lengths / 2).astype(np.float32)
        all_scores = np.empty((rows.shape[0], len(halves)), dtype=np.float32)
        for number, panel in enumerate(self._panels):
            units = slice(number * _PANEL_UNITS, (number + 1) * _PANEL_UNITS)
            np.subtract(narrow @ panel, halves[units], out=all_scores[:, units])
        step = max(scores // len(halves), 1)
        parts = (slice(start, start + step) for start in range(0, len(all_scores), step))
        return ((part, all_scores[part]) for part in parts)

    def slack(self, rows: Any) -> np.ndarray:
        """As for dense rows."""
        length = np.sqrt(rows.power(2).sum(axis=1))
        return _slack(np.diff(rows.indptr), length, float(np.sqrt(self.lengths.max())))


def _slack(terms: Any, length: np.ndarray, longest: Any) -> np.ndarray:
    """Twice the largest error of one score, each of whose terms is rounded by half an epsilon."""
    return _EPSILON * (terms + 4) * (length * longest + longest**2 / 2) + 1e-35
