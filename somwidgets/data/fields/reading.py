"""A DataArray or a Dataset as samples."""

import numbers
from dataclasses import dataclass, replace
from math import prod
from typing import Any, Self

import numpy as np
import pandas as pd

from somwidgets.data.features import Encoding, Features, feature_numbers
from somwidgets.data.fields.appearance import feature_names, row_shape_of
from somwidgets.data.fields.cells import MOST_COPIED, Values, matrix_of
from somwidgets.data.fields.dimensions import backwards, is_dated, is_time, plane_of
from somwidgets.data.fields.field import Field, Variable
from somwidgets.data.fields.rows import FieldRows
from somwidgets.data.fields.variables import (
    Choice,
    choose_variables,
    coordinate_of,
    expected_variables,
    grid_mapping_of,
    named_variables,
    plain_attrs,
    with_band_names,
    with_projection,
)
from somwidgets.data.inputs.dask_samples import DaskSamples, PartitionReader
from somwidgets.data.matrices import BlankedMatrix, check_rows, kept_rows
from somwidgets.data.request import Request
from somwidgets.data.samples import Description, Samples

#: Dask-backed data of up to so many values is loaded, since each pass would compute it anew.
MOST_LOADED = 1 << 25


@dataclass(frozen=True, eq=False, kw_only=True)
class DaskField(DaskSamples):
    source: Any
    table: pd.DataFrame | None

    @property
    def read(self) -> PartitionReader:
        return PartitionReader(Features.unnamed(len(self.features)), None)

    def features_only(self) -> Self:
        return self

    def fetch(self, rows: np.ndarray) -> Samples:
        layout, source, table = self.layout, self.source, self.table
        samples = Samples(
            matrix=self.partitions.take(rows),
            features=self.features,
            layout=layout,
            left_out=self.left_out,
            source=source,
            table=table,
        )
        n_rows = self.collection.shape[0]
        labels = None if self.labels is None else layout.per_row(self.labels, source)
        if len(rows) < n_rows:
            samples = replace(
                samples,
                layout=layout.subset(len(rows)),
                source=layout.take(source, rows),
                table=None if table is None else table.iloc[rows],
                whole=self,
            )
        return samples.with_labels(self.labels_at(labels, rows, n_rows))


def read_field(data: Any, request: Request) -> Description:
    _refuse_unsuited(request)
    source = with_projection(with_band_names(data))
    known = request.expected.features if request.expected else None
    field = known.encoding.field if known else None
    choice = expected_variables(source, field) if field else choose_variables(source, request)
    layout = _layout(source, choice.sample_dims)
    check_rows(prod(array.size for array in choice.arrays.values()))
    on_dask = any(array.chunks is not None for array in choice.arrays.values())
    is_large = sum(array.size for array in choice.arrays.values()) > MOST_LOADED
    is_lazy = on_dask and is_large and request.lazy
    surveys = [
        _values(array, layout, request.nodata, is_lazy).surveyed()
        for array in choice.arrays.values()
    ]
    if known is None or field is None:
        features = _features(source, choice, [has for _, has in surveys], layout, request)
    else:
        features = known
    assert features.encoding.field is not None
    survey_of = dict(zip(choice.arrays, surveys, strict=True))
    parts = [
        replace(survey_of[one.name][0], cells=one.cells)
        for one in features.encoding.field.variables
    ]
    described: dict[str, Any] = {
        "features": features,
        "layout": layout,
        "left_out": choice.left_out,
        "source": source,
        "table": _table(source, choice, layout),
    }
    if is_lazy:
        import dask.array as da

        if request.mask is not None:
            raise ValueError("mask needs data in memory. With Dask, pass data.where(mask).")
        return DaskField(collection=da.hstack([part.flat() for part in parts]), **described)
    matrix = matrix_of(parts)
    if request.mask is not None:
        keep = kept_rows(layout.per_row(request.mask, source), (len(matrix),))
        matrix = BlankedMatrix(matrix, keep, None)
        matrix = matrix if prod(matrix.shape) > MOST_COPIED else matrix[:]
    return Samples(matrix=matrix, **described)


def _refuse_unsuited(request: Request) -> None:
    if request.row_shape is not None:
        raise ValueError(
            "xarray data has a shape of its own. Leave out row_shape, and name the dimensions "
            "that number the rows with sample_dims."
        )
    if request.category_names or request.text is not None:
        raise ValueError("categorical and text are for tables. Pass data.to_dataframe().")
    if request.nodata is not None and not isinstance(request.nodata, numbers.Real):
        raise ValueError(f"nodata must be one number, such as -9999, not {request.nodata!r}.")


def _layout(source: Any, dims: tuple[str, ...]) -> FieldRows:
    sizes, plane = tuple(source.sizes[dim] for dim in dims), plane_of(source, dims)
    if plane is None or len(dims) > 2:
        return FieldRows(dims, sizes)
    return FieldRows(dims, sizes, True, backwards(source, plane))


def _values(array: Any, layout: FieldRows, nodata: float | None, is_lazy: bool) -> Values:
    """Attributes that still say how values are stored have not been applied to them."""
    attrs, stored = array.attrs, array.chunk().data if is_lazy else array.values
    if stored.dtype.kind not in "biuf":
        raise ValueError(f"The variable {array.name!r} holds {stored.dtype}, not real numbers.")
    given = [attrs.get("_FillValue"), *np.ravel(attrs.get("missing_value", [])), nodata]
    fills = {float(one) for one in given if isinstance(one, numbers.Real) and one == one}
    packing = float(attrs.get("scale_factor", 1)), float(attrs.get("add_offset", 0))
    # One field by itself is one row.
    stored = layout.flipped(stored) if layout.dims else stored[None]
    return Values(stored, max(len(layout.dims), 1), tuple(fills), *packing)


def _features(
    source: Any, choice: Choice, has_values: list[np.ndarray], layout: FieldRows, request: Request
) -> Features:
    """A cell that never has a value, such as land, is no feature."""
    depth, expected = len(layout.dims), request.expected
    if expected is not None and len(expected.features) == sum(map(len, has_values)):
        # A map from elsewhere that has a weight for every cell.
        has_values = [np.ones_like(has) for has in has_values]
    variables = tuple(
        Variable(
            name, one.dims[depth:], one.shape[depth:], np.flatnonzero(has), plain_attrs(one.attrs)
        )
        for (name, one), has in zip(choice.arrays.items(), has_values, strict=True)
    )
    for empty in (variable for variable in variables if not len(variable.cells)):
        raise ValueError(
            f"{empty.name or 'The data'} has no values: all are missing. Leave it out, or pass "
            "data with values."
        )
    coords = {
        str(name): coordinate_of(one)
        for array in choice.arrays.values()
        for name, one in array.coords.items()
        if not {*one.dims} & {*layout.dims}
    }
    field = Field(variables, layout.dims, coords, grid_mapping_of(source))
    if request.features is not None and named_variables(source, request.features) is None:
        chosen = feature_numbers(request.features, feature_names(field))
        field = replace(field, variables=(replace(variables[0], cells=variables[0].cells[chosen]),))
    # An image's bands are no curve, but its pixels' courses through time are.
    dims = [dim for variable in variables for dim in variable.dims]
    are_bands = layout.is_image and not any(is_time(source, dim) for dim in dims)
    encoding = Encoding(row_shape=None if are_bands else row_shape_of(field, source), field=field)
    return Features.named(feature_names(field), "band" if are_bands else "number", encoding)


def _table(source: Any, choice: Choice, layout: FieldRows) -> pd.DataFrame | None:
    """What else has a value for each row, such as its time and season, but not a pixel's place."""
    others = {
        str(name): one
        for name, one in (dict(source.coords) | dict(getattr(source, "data_vars", {}))).items()
        if one.dims
        and {*one.dims} <= {*layout.dims}
        and name not in choice.arrays
        and not (layout.is_image and name in source.coords)
        and not isinstance(source.indexes.get(name) if name in source.dims else None, pd.MultiIndex)
    }
    if not others:
        return None
    table = pd.DataFrame({name: layout.column(one) for name, one in others.items()})
    dated = [name for name in others if name in source.coords and is_dated(source[name])]
    # Beside the rows' own time, a file often has another, such as that of the forecast.
    dated = [name for name in dated if name in layout.dims] or dated
    if len(dated) == 1 and "season" not in source.coords and "season" not in table:
        seasons = layout.derived(f"{dated[0]}.season", source)
        if seasons is not None and seasons.nunique() > 1:
            table["season"] = seasons.cat.remove_unused_categories()
    if len(layout.dims) == 1 and layout.dims[0] in table:
        table.index = pd.Index(table[layout.dims[0]])
    return table
