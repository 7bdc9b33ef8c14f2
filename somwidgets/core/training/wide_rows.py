"""Epochs over very wide rows, whose cost lies in moving them through memory."""

from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.search.nearest import Search
from somwidgets.core.search.scores import weights_for
from somwidgets.core.space import Space
from somwidgets.core.training.batch import LocalRows, Totals, block_totals
from somwidgets.parallel import Workers, blocks

# A block's totals are as large as a row for each unit, so it must have many more rows than that.
_BLOCK_VALUES, _LEAST_ROWS = 1 << 21, 32


class WideRows(LocalRows):
    """Dense rows under the Euclidean metric, read as float32 around a centre near their mean."""

    def __init__(self, source: LocalRows, space: Space, mean: np.ndarray) -> None:
        super().__init__(source.matrix, source.repeats)
        self._space, self._raw_centre, self.centre = space, None, mean
        if space.warp is None and space.fences is None:
            # Rounded to the data's own type, so that one subtraction in that type centres a row.
            kind = np.result_type(self.matrix.dtype, np.float32)
            self._raw_centre = space.restore(mean).astype(kind)
            self.centre = space.scaled(self._raw_centre[None])[0]

    def take(self, rows: np.ndarray) -> Any:
        is_run = self.repeats is None and len(rows) and rows[-1] - rows[0] == len(rows) - 1
        return self.matrix[rows[0] : rows[-1] + 1] if is_run else super().take(rows)

    def blocks(self, n_rows: int) -> list[slice]:
        return blocks(n_rows, max(_BLOCK_VALUES // self.matrix.shape[1], _LEAST_ROWS))

    def centred(self, raw: np.ndarray) -> np.ndarray:
        """Prepared rows less the centre."""
        if self._raw_centre is None:
            rows = self._space.scaled(raw)
            rows -= self.centre
        else:
            rows = np.subtract(raw, self._raw_centre, order="C")
            if self._space.divisor is not None:
                rows /= self._space.divisor.astype(rows.dtype)
        return rows.astype(np.float32, copy=False)

    def totals(self, search: Search, pool: Workers) -> Totals:
        weights = weights_for(search.prototypes - self.centre, has_gaps=False)

        def of_block(part: slice) -> Totals:
            raw = self.matrix[part]
            repeats = np.ones(len(raw)) if self.repeats is None else self.repeats[part]
            with np.errstate(over="ignore", invalid="ignore"):
                rows = self.centred(raw)
                squares = np.vecdot(rows, rows)
            if not np.isfinite(squares).all():
                return block_totals(search, raw, repeats)
            scores = rows @ weights[:-1] + weights[-1]
            winners = scores.argmax(axis=1)
            error = search.space.distance(squares - 2 * scores.max(axis=1)).sum(dtype=float)
            one_hot = sparse.csc_array(
                (repeats.astype(np.float32), winners, np.arange(len(rows) + 1)),
                shape=(search.n_units, len(rows)),
            )
            counts = np.bincount(winners, repeats, search.n_units)[:, None]
            sums = counts * self.centre
            sums += one_hot @ rows
            return Totals(sums, counts, float(error), len(rows))

        return self.summed(of_block, self.blocks(len(self.matrix)), pool)
