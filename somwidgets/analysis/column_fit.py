"""How well the map explains a column, and a small picture of the column on the map."""

from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.grid import Grid

# A picture has at most about this many cells. Larger maps pool their units.
_MOST_CELLS = 600
# In cells: over this distance a value's hold on an empty cell falls by e.
_REACH = 0.3


def _dense(values: Any) -> np.ndarray:
    return values.toarray() if sparse.issparse(values) else np.asarray(values)


class RowsOnUnits:
    """Some rows with their units and weights. ``values`` are (rows, columns), dense or sparse."""

    def __init__(self, grid: Grid, units: np.ndarray, weights: np.ndarray) -> None:
        self._units, self._weights = units, weights
        stride = int(np.ceil(np.sqrt(grid.n_units / _MOST_CELLS)))
        #: Of a picture.
        self.shape = -(-grid.shape[0] // stride), -(-grid.shape[1] // stride)
        row, col = np.divmod(units, grid.shape[1])
        self._cells = row // stride * self.shape[1] + col // stride

    def explained(self, values: Any, *, together: bool = False) -> np.ndarray:
        """(columns,): the share of the variance that lies between units, from 0 to 1.

        It is the adjusted R² of predicting a row from its unit's mean, so a column of noise gets
        about 0 however few rows a unit has. With ``together`` the columns are the levels of one
        category, and share one value.
        """
        units = np.unique(self._units, return_inverse=True)[1]
        if not sparse.issparse(values):
            # Squares cancel badly far from 0.
            present = ~np.isnan(values)
            values = values - np.nansum(values, axis=0) / np.maximum(present.sum(axis=0), 1)
        sums, weights = self._sums(values, units, int(units.max(initial=0)) + 1)
        filled = values if sparse.issparse(values) else np.nan_to_num(values)
        squares = self._weights @ (filled * filled)
        within = squares - (sums**2 / np.where(weights > 0, weights, 1)).sum(axis=0)
        total = squares - sums.sum(axis=0) ** 2 / np.maximum(weights.sum(axis=0), 1e-300)
        rows = len(units) if sparse.issparse(values) else present.sum(axis=0)
        spare = rows - (weights > 0).sum(axis=0)
        if together:
            within, total = within.sum(keepdims=True), total.sum(keepdims=True)
            rows, spare = np.max(rows), np.max(spare)
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = 1 - within / total * (rows - 1) / spare
        return np.where((spare > 0) & (total > 0), np.clip(shares, 0, 1), 0)

    def pictures(self, values: Any) -> np.ndarray:
        """(columns, cells): each cell's mean. A cell with no rows follows the nearest with some."""
        sums, weights = self._sums(values, self._cells, self.shape[0] * self.shape[1])
        down, across = (
            np.exp(-np.abs(np.subtract.outer(np.arange(side), np.arange(side))) / _REACH)
            for side in self.shape
        )
        sums, weights = (
            (down @ part.T.reshape(-1, *self.shape) @ across).reshape(part.shape[1], -1)
            for part in (sums, weights)
        )
        return sums / np.where(weights > 0, weights, 1)

    def _sums(self, values: Any, bins: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        """(bins, columns) twice: of the values and of their weights. Sparse values have no gaps."""
        add_up = sparse.csr_array((self._weights, (bins, np.arange(len(bins)))), (count, len(bins)))
        if sparse.issparse(values):
            return _dense(add_up @ values), add_up.sum(axis=1)[:, None]
        return add_up @ np.nan_to_num(values), add_up @ ~np.isnan(values)
