"""Data laid on a map."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.core.checks import suggest
from somwidgets.core.samples import Samples
from somwidgets.core.search import Nearest
from somwidgets.core.tally import Tally

if TYPE_CHECKING:
    from somwidgets.core.som import SOM

# The sky needs four units a row; finding them with the winner saves a second search.
_FIRST_SEARCH = 4
# Each unit kept costs 12 bytes a row, so past this many rows only CONN's two are.
_MANY_ROWS = 2_000_000


class Mapping:
    """Rows laid on a trained map. Made by :meth:`SOM.map`.

    A row with no values keeps its place: its unit is -1 and its error NaN.

    Attributes
    ----------
    som : SOM
        The map, as it was when the rows were laid on it.
    labels : ndarray of shape (rows,), or None
    n_rows : int
        The number of rows in the data. For Dask data it can exceed ``len(mapping)``: then hits,
        CONN and the two errors cover all rows, and whatever has a value a row covers a sample.
    """

    def __init__(self, som: SOM, samples: Samples, labels: Any = None) -> None:
        self.som = som
        self._samples = samples
        self.n_rows = len(samples)
        self.labels, self._label_name = read_labels(labels, samples)
        self._found = som._nearest(samples, _FIRST_SEARCH if len(samples) <= _MANY_ROWS else 2)

    def _with(self, som: SOM, samples: Samples, labels: np.ndarray | None) -> Mapping:
        """Another mapping whose labels go by the same name."""
        other = Mapping(som, samples, labels)
        other._label_name = self._label_name
        return other

    def __len__(self) -> int:
        return len(self._samples)

    def __repr__(self) -> str:
        rows, cols = self.som.grid_.shape
        return (
            f"<Mapping of {self.n_rows:,} rows on {rows}×{cols} units, quantisation error "
            f"{self.quantization_error:.3g}, topographic error {self.topographic_error:.3g}>"
        )

    def _nearest(self, count: int) -> Nearest:
        """Each row's ``count`` nearest units, or as many as the map has."""
        if self._found.units.shape[1] < min(count, self.som.grid_.n_units):
            self._found = self.som._nearest(self._samples, count)
        return Nearest(self._found.units[:, :count], self._found.distances[:, :count])

    @cached_property
    def rows(self) -> np.ndarray:
        """(rows,): the number in the data of each row held, which is all of them but for Dask."""
        return np.arange(len(self))

    @cached_property
    def bmu(self) -> np.ndarray:
        """(rows,): each row's best-matching unit."""
        return self._found.units[:, 0].astype(np.intp)

    @cached_property
    def errors(self) -> np.ndarray:
        """(rows,): each row's distance to its unit, in the scaled space."""
        return self._found.distances[:, 0].copy()

    @cached_property
    def mapped(self) -> np.ndarray:
        """(rows,): False for a row with no values."""
        return self.bmu >= 0

    @cached_property
    def _tally(self) -> Tally:
        return Tally.of(self._found, self.som.grid_.n_units)

    @cached_property
    def hits(self) -> np.ndarray:
        """(units,): how many rows each unit wins."""
        return self._tally.hits

    @cached_property
    def _pair_counts(self) -> sparse.csr_array:
        """(units, units): how many rows have this best and that second-best unit."""
        return self._tally.pairs

    @cached_property
    def quantization_error(self) -> float:
        """The mean distance from a row to its unit."""
        return self._tally.quantization_error

    @cached_property
    def topographic_error(self) -> float:
        """The share of rows whose two best units are not neighbours."""
        return self._tally.topographic_error(self.som.grid_)

    @property
    def _feature_names(self) -> list[str]:
        known = getattr(self.som, "feature_names_in_", self._samples.names)
        if known is not None:
            return list(known)
        stem = "band " if self._samples.image_shape else "x"
        return [f"{stem}{number}" for number in range(self.som.n_features_in_)]

    def to_frame(self) -> pd.DataFrame:
        """Each row's unit, its row, col, x and y, and the error, under the caller's index."""
        grid, table = self.som.grid_, self._samples.table
        positions = np.where(self.mapped[:, None], grid.positions[self.bmu], np.nan)
        row, col = np.where(self.mapped, np.divmod(self.bmu, grid.shape[1]), -1)
        columns = {"unit": self.bmu, "row": row, "col": col}
        columns |= {"x": positions[:, 0], "y": positions[:, 1], "error": self.errors}
        if self.labels is not None:
            columns["label"] = self.labels
        return pd.DataFrame(columns, index=None if table is None else table.index)


def is_column_name(labels: Any) -> bool:
    return isinstance(labels, str | int | np.integer)


def read_labels(labels: Any, samples: Samples) -> tuple[np.ndarray | None, str]:
    if labels is None:
        return None, "label"
    if is_column_name(labels):
        if samples.table is None:
            raise ValueError(
                f"labels={labels!r} names a column, but the data is not a table. "
                "Pass one label for each row."
            )
        if str(labels) not in samples.table.columns:
            raise ValueError(
                f"The table has no column {labels!r} to use as labels. "
                + suggest(labels, samples.table.columns)
            )
        labels = samples.table[str(labels)]
    name = getattr(labels, "name", None)
    values = label_values(labels, len(samples), samples.image_shape).copy()
    return values, str(name) if name else "label"


def label_values(labels: Any, n_rows: int, image_shape: tuple[int, int] | None) -> np.ndarray:
    """(rows,): the labels, not copied where they are an array."""
    # Going through pandas keeps None and NaN among strings from turning into words.
    is_flat_list = isinstance(labels, list | tuple) and np.ndim(labels[:1]) == 1
    values = np.asarray(pd.Series(labels) if is_flat_list else labels)
    if values.shape in (image_shape, (n_rows, 1)):
        values = values.ravel()
    if values.shape != (n_rows,):
        given = f"{len(values):,} labels" if values.ndim == 1 else f"labels of shape {values.shape}"
        raise ValueError(f"There are {given} for {n_rows:,} rows. Pass one for each row.")
    return values
