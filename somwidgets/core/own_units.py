"""A map's prototypes in the user's own units and categories, and gaps filled from them."""

from typing import Any

import numpy as np
from scipy import sparse

from somwidgets.core.trained import TrainedMap
from somwidgets.data.door import describe
from somwidgets.data.fields.dimensions import is_xarray
from somwidgets.data.fields.results import as_fields
from somwidgets.data.filling import with_gaps_filled
from somwidgets.data.inputs.partitions import is_dask
from somwidgets.data.request import Request
from somwidgets.data.samples import Samples


def own_prototypes(trained: TrainedMap) -> Any:
    values = trained.space.restore(trained.prototypes)
    if trained.encoding.field is None:
        return trained.features.decoded(values).rename_axis("unit")
    units = np.arange(len(values))
    row, col = np.divmod(units, trained.grid.shape[1])
    return as_fields(trained.encoding.field, values, {"unit": units, "row": row, "col": col})


def imputed(trained: TrainedMap, data: Any, nodata: float | None) -> Any:
    samples = describe(
        data, Request(expected=trained.expects, nodata=nodata, lazy=not is_xarray(data))
    )
    if is_dask(data):
        raise ValueError(
            "impute needs data in memory. With Dask, use data.map_partitions(som.impute), or "
            "map_blocks for an array."
        )
    assert isinstance(samples, Samples)
    if sparse.issparse(samples.matrix):
        raise ValueError("Sparse data and texts have no gaps to fill. Pass a table or an array.")
    rows = np.flatnonzero(np.isnan(samples.matrix).any(axis=1))
    units = trained.nearest(samples.subset(rows), 1).units[:, 0] if rows.size else rows
    rows, units = rows[units >= 0], units[units >= 0]
    space, winners = trained.space, trained.prototypes[units]
    if space.metric == "cosine":
        # A prototype is only a direction. It gets the length that suits the row's own values.
        own = space.scaled(samples.matrix[rows])
        length = (winners**2 * ~np.isnan(own)).sum(axis=1)
        winners = winners * (np.nansum(own * winners, axis=1) / np.maximum(length, 1e-300))[:, None]
    return with_gaps_filled(samples, rows, space.restore(winners), nodata)
