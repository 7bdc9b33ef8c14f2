"""Epochs over wide rows, whose cost lies in moving them through memory."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.search.nearest import Search
from somwidgets.core.search.scores import DenseScores, best_columns
from somwidgets.core.search.shortlists import has_room_for_shortlists, shortlists_for
from somwidgets.core.space import Space
from somwidgets.core.training.batch import ERROR_STRIDE, LocalRows, Totals, block_totals
from somwidgets.parallel import Workers, blocks

# A block's totals are as large as a row for each unit, so it must have many more rows than that.
_BLOCK_VALUES, _LEAST_ROWS = 1 << 21, 32
# Float32 cannot square the values of a shorter row well.
_SHORTEST = 1e-12
_PROBE_ROWS, _LEAST_SHORTLISTED = 800, 4000


class WideRows(LocalRows):
    """Dense rows, read as float32 around a centre near their mean."""

    def __init__(self, source: LocalRows, space: Space, mean: np.ndarray) -> None:
        super().__init__(source.matrix, source.repeats)
        self._space, self._raw_centre, self.centre = space, None, mean
        self._is_linear = space.warp is None and space.fences is None
        if self._is_linear and space.metric != "cosine":
            # Rounded to the data's own type, so that one subtraction in that type centres a row.
            kind = np.result_type(self.matrix.dtype, np.float32)
            self._raw_centre = space.restore(mean).astype(kind)
            self.centre = space.scaled(self._raw_centre[None])[0]

    def take(self, rows: np.ndarray) -> Any:
        is_run = self.repeats is None and len(rows) and rows[-1] - rows[0] == len(rows) - 1
        return self.matrix[rows[0] : rows[-1] + 1] if is_run else super().take(rows)

    def of_rows(self, rows: Any) -> "WideRows":
        return WideRows(LocalRows(rows), self._space, self.centre)

    def blocks(self, n_rows: int) -> list[slice]:
        return blocks(n_rows, max(_BLOCK_VALUES // self.matrix.shape[1], _LEAST_ROWS))

    def centred(self, raw: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """Prepared rows less the centre, as float32."""
        space, out = self._space, np.empty(raw.shape, np.float32) if out is None else out
        if self._raw_centre is not None and space.divisor is None:
            return np.subtract(raw, self._raw_centre, out=out, casting="same_kind")
        if self._raw_centre is not None and space.divisor is not None:
            rows = raw - self._raw_centre
            return np.divide(rows, space.divisor.astype(rows.dtype), out=out, casting="same_kind")
        if self._is_linear and space.divisor is None and raw.dtype.kind == "f":
            lengths = np.sqrt(np.vecdot(raw, raw, dtype=np.result_type(raw, np.float32)))
            if lengths.min() > _SHORTEST and lengths.max() < np.inf:
                np.divide(raw, lengths[:, None], out=out, casting="same_kind")
                return np.subtract(out, self.centre.astype(np.float32), out=out)
        return np.subtract(space.prepare(raw), self.centre, out=out, casting="same_kind")

    def _inputs(self, raw: np.ndarray) -> np.ndarray:
        inputs = np.empty((len(raw), raw.shape[1] + 1), np.float32)
        inputs[:, -1] = 1
        with np.errstate(over="ignore", invalid="ignore"):
            self.centred(raw, inputs[:, :-1])
        return inputs

    def totals(self, search: Search, pool: Workers) -> Totals:
        scores, shortlists = DenseScores(search.prototypes, self.centre), None
        if scores.gain != 1:
            return super().totals(search, pool)
        weights = scores.weights(False)
        if len(self.matrix) >= _LEAST_SHORTLISTED and has_room_for_shortlists(scores):
            drawn = np.random.default_rng(0).integers(len(self.matrix), size=_PROBE_ROWS)
            shortlists = shortlists_for(
                scores, np.nan_to_num(self._inputs(self.matrix[drawn])), False
            )

        def of_whole_rows(inputs: np.ndarray, repeats: np.ndarray) -> Totals:
            winners = (
                shortlists.winners(inputs, False) if shortlists else best_columns(inputs, weights)
            )
            one_hot = sparse.csc_array(
                (repeats.astype(np.float32), winners, np.arange(len(inputs) + 1)),
                shape=(search.n_units, len(inputs)),
            )
            counts = np.bincount(winners, repeats, search.n_units).astype(float)[:, None]
            apart = inputs[::ERROR_STRIDE, :-1] - scores.points[winners[::ERROR_STRIDE]]
            error = search.space.distance(np.vecdot(apart, apart)).sum()
            return Totals((one_hot @ inputs)[:, :-1], counts, float(error), len(apart))

        def of_block(part: slice) -> Totals:
            raw = self.matrix[part]
            repeats = np.ones(len(raw)) if self.repeats is None else self.repeats[part]
            inputs = self._inputs(raw)
            with np.errstate(over="ignore", invalid="ignore"):
                is_whole = np.isfinite(np.vecdot(inputs, inputs))
            if is_whole.all():
                return of_whole_rows(inputs, repeats)
            # Rows with gaps, and those that float32 cannot hold, take the ordinary way.
            odd = block_totals(search, raw[~is_whole], repeats[~is_whole])
            sums = odd.sums - odd.counts * self.centre
            measured = -(-odd.measured // ERROR_STRIDE)
            odd = Totals(sums, odd.counts, odd.error * measured / max(odd.measured, 1), measured)
            return of_whole_rows(inputs[is_whole], repeats[is_whole]) + odd

        totals = self.summed(of_block, self.blocks(len(self.matrix)), pool)
        return replace(totals, sums=totals.sums + totals.counts * self.centre)
