"""Data laid on a map."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from somwidgets.core.search.nearest import Nearest
from somwidgets.core.summaries import summarize
from somwidgets.core.tally import Tally
from somwidgets.data.features import Features
from somwidgets.data.fields.results import along_rows
from somwidgets.data.row_weights import as_repeats
from somwidgets.data.samples import Description, Samples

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
    n_rows : int
        The number of rows in the data. For Dask data it can exceed ``len(mapping)``: then hits,
        CONN and the two errors cover all rows, and whatever has a value a row covers a sample.
    """

    #: Internal: whether the rows came from a Dask shuffle, so that their numbers are by chance.
    is_shuffled = False

    def __init__(self, som: SOM, samples: Samples, labels: Any = None) -> None:
        self.som = som
        #: Internal: the rows, and all that is known of them.
        self.samples = samples if labels is None else samples.with_labels(labels)
        self.n_rows = len(samples)
        self._found = som.trained.nearest(
            samples, _FIRST_SEARCH if self.n_rows <= _MANY_ROWS else 2
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        if "_samples" in state:
            # A pickle from before the samples held their own labels.
            labels = {"labels": state.pop("labels"), "label_name": state.pop("_label_name")}
            state["samples"] = replace(state.pop("_samples"), **labels)
            state.pop("_pair_counts", None)
            if "_tally" in state:
                state["tally"] = state.pop("_tally")
        vars(self).update(state)

    @property
    def labels(self) -> np.ndarray | None:
        """(rows,): each row's label, or None."""
        return self.samples.labels

    @labels.setter
    def labels(self, labels: np.ndarray | None) -> None:
        self.samples = replace(self.samples, labels=labels)

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        rows, cols = self.som.grid_.shape
        return (
            f"<Mapping of {self.n_rows:,} rows on {rows}×{cols} units, quantisation error "
            f"{self.quantization_error:.3g}, topographic error {self.topographic_error:.3g}>"
        )

    def nearest(self, count: int, *, search: bool = True) -> Nearest:
        """Internal: each row's ``count`` nearest units, or as many as the map has.

        Without ``search``, only as many as have been found already.
        """
        if search and self._found.units.shape[1] < min(count, self.som.grid_.n_units):
            self._found = self.som.trained.nearest(self.samples, count)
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
    def tally(self) -> Tally:
        """Internal: the hits, the pairs of best units and the summed error of all rows."""
        return Tally.of(self._found, self.som.grid_.n_units, self.samples.weights)

    @cached_property
    def hits(self) -> np.ndarray:
        """(units,): how many rows each unit wins, or the sum of their weights."""
        return self.tally.hits

    @cached_property
    def quantization_error(self) -> float:
        """The mean distance from a row to its unit."""
        return self.tally.quantization_error

    @cached_property
    def topographic_error(self) -> float:
        """The share of rows whose two best units are not neighbours."""
        return self.tally.topographic_error(self.som.grid_)

    @property
    def features(self) -> Features:
        """Internal: the map's features where it has names for them, else the data's."""
        trained = self.som.trained
        if trained.names is None:
            return self.samples.features
        return trained.features.with_row_shape(
            self.samples.features.row_shape or trained.encoding.row_shape
        )

    @property
    def feature_names(self) -> list[str]:
        """Internal: a name for each column of the codebook, such as "age" or "sex = female"."""
        return self.features.shown_names()

    def counted(self) -> Mapping:
        """Internal: this mapping as methods that count rows need it, where the rows have weights.

        It has only rows that weigh something, and each counts a whole number of times.
        """
        weights = self.samples.weights
        if weights is None:
            return self
        rows, other = np.flatnonzero(weights), Mapping.__new__(Mapping)
        repeats = np.maximum(np.rint(as_repeats(weights)[rows]), 1)
        other.som, other.samples = self.som, replace(self.samples.subset(rows), weights=repeats)
        other.n_rows = len(rows)
        other._found = Nearest(self._found.units[rows], self._found.distances[rows])
        return other

    def summarize(self, column: Any, stat: str | None = None) -> pd.Series | pd.DataFrame:
        """A statistic of any column for each unit, whether or not the map was trained on it.

        Parameters
        ----------
        column : a name, or one value for each row
            The name is that of a feature, of the labels, or of any other column of the table.
        stat : "mean", "median", "std", "sum", "count" or "shares"
            By default the mean of numbers and booleans, and the shares of anything else.
            "std" is the sample's deviation, as in pandas, so it needs two rows.

        Returns
        -------
        Series, or for shares a DataFrame with a column for each value
            It covers all units. One with no values has NaN, and a count of 0. Missing values are
            skipped, and the rows' weights count. For Dask data these are estimates from the rows
            held, with sums and counts scaled up to all of a unit's rows.
        """
        return summarize(self, column, stat)

    def to_frame(self) -> pd.DataFrame:
        """Each row's unit, its row, col, x and y, and the error, under the caller's index."""
        grid, table = self.som.grid_, self.samples.table
        positions = np.where(self.mapped[:, None], grid.positions[self.bmu], np.nan)
        row, col = np.where(self.mapped, np.divmod(self.bmu, grid.shape[1]), -1)
        columns = {"unit": self.bmu, "row": row, "col": col}
        columns |= {"x": positions[:, 0], "y": positions[:, 1], "error": self.errors}
        if self.labels is not None:
            columns["label"] = self.labels
        return pd.DataFrame(columns, index=None if table is None else table.index)

    def to_xarray(self) -> Any:
        """A Dataset of each row's unit, its row and col, and the error.

        For xarray data it lies under the caller's coordinates and keeps the projection.
        """
        whole, units, errors = self.all_rows()
        row, col = np.where(units >= 0, np.divmod(units, self.som.grid_.shape[1]), -1)
        rows = along_rows(whole, {"unit": units, "row": row, "col": col, "error": errors})
        if whole.image_shape:
            # The bands of a GeoTIFF share one mark for "missing".
            list(rows.data_vars.values())[-1].encoding["_FillValue"] = -1
        return rows

    def all_rows(self) -> tuple[Description, np.ndarray, np.ndarray]:
        """Internal: the data, and each row's unit and error, even of a field that is sampled."""
        return self.samples, self.bmu, self.errors
