"""Data once it has come through the door: its rows, and all that is known of them."""

from dataclasses import dataclass, field, replace
from math import prod
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.data.feature_choice import CATEGORY
from somwidgets.data.features import Features
from somwidgets.data.fields.rows import FieldRows
from somwidgets.data.labels import DEFAULT_NAME, read_labels
from somwidgets.data.layouts import ImageLayout, Layout
from somwidgets.data.row_shape import RowShape
from somwidgets.io.messages import listed

_MOST_NAMED = 8
_PROBED_ROWS = 20_000
# The cells of a picture are probed together.
_PROBED_CELLS = 500_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Description:
    """What is known of any data, whether its rows are in memory or on Dask."""

    features: Features
    layout: Layout = field(default_factory=Layout)
    #: The columns that were not chosen as features, each with the reason in a few words.
    left_out: dict[str, str] = field(default_factory=dict)

    def with_labels(self, labels: Any) -> Self:
        """With a column's name, or one value a row, as the labels. None removes them."""
        raise NotImplementedError

    def with_row_shape(self, row_shape: RowShape) -> Self:
        return replace(self, features=self.features.with_row_shape(row_shape))

    @property
    def image_shape(self) -> tuple[int, int] | None:
        """(height, width) where the rows are an image's pixels."""
        return self.layout.image_shape

    def usual_training(self) -> dict[str, Any]:
        """The parameters of a SOM that suit this kind of data."""
        # The cells of a picture share a unit. One by one, a quiet margin would be blown up.
        return {"scale": None if self.features.row_shape else self.layout.usual_scale}

    def remark(self) -> str:
        """A line on how the data was read, where that is not obvious."""
        if isinstance(self.layout, FieldRows):
            return self._field_remark(self.layout)
        if isinstance(self.layout, ImageLayout):
            (height, width), bands = self.layout.image_shape, len(self.features)
            return (
                f"Read as one image of {height:,} × {width:,} pixels with {bands:,} "
                f"band{'s' * (bands != 1)}. If it is {height:,} pictures, pass "
                f"row_shape=({width}, {bands})."
            )
        if not self.left_out and not self.features.encoding.categories:
            return ""
        categories = self.features.encoding.category_names
        used = [f"{n} (category)" if n in categories else n for n in self.features.column_names()]
        line = f"Using {len(used)} feature{'s' * (len(used) != 1)}: {_listed(used)}."
        if self.left_out:
            line += f" Left out: {_listed([f'{n} ({why})' for n, why in self.left_out.items()])}."
        if CATEGORY in self.left_out.values():
            line += ' To use the categories too, pass categorical="auto".'
        return line

    def _field_remark(self, rows: FieldRows) -> str:
        field = self.features.encoding.field
        assert field is not None
        parts = [
            " on ".join(filter(None, [one.name, _sized(one.dims, one.shape)])) or "one value"
            for one in field.variables
        ]
        line = f"Rows: {_sized(rows.dims, rows.sizes) or 'one'}. Features: {_listed(parts)}"
        if blank := sum(prod(one.shape) - len(one.cells) for one in field.variables):
            line += f", without {blank:,} blank cell{'s' * (blank != 1)}"
        line += ", balanced against each other." if len(parts) > 1 else "."
        if self.left_out:
            line += f" Left out: {_listed([f'{n} ({why})' for n, why in self.left_out.items()])}."
        return f"{line} For other rows, pass sample_dims=."

    def probe(self) -> "Samples | None":
        """Some rows that stand for all, where they are at hand."""
        raise NotImplementedError


def _sized(dims: tuple[str, ...], sizes: tuple[int, ...]) -> str:
    return " × ".join(f"{dim} ({size:,})" for dim, size in zip(dims, sizes, strict=True))


def _listed(names: list[str]) -> str:
    return listed(names, len(names) if len(names) <= _MOST_NAMED + 2 else _MOST_NAMED, str)


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples(Description):
    """Rows in memory. NaN is a missing value."""

    #: (rows, features): an array of any real type, perhaps memory-mapped, or a CSR array. That of
    #: a large field is a ``CellMatrix``, so take the rows or columns that you need by indexing.
    matrix: Any
    #: What the caller passed, so that rows can be given back in the same type.
    source: Any
    #: Every column of a frame, features included, under names that are strings.
    table: pd.DataFrame | None = None
    #: The column of ``table`` that holds each row's text.
    text: str | None = None
    #: (rows,)
    labels: np.ndarray | None = None
    label_name: str = DEFAULT_NAME
    #: (rows,): how much each counts, or None where all count alike.
    weights: np.ndarray | None = None
    #: Where these are a sample of a field that stays on Dask: all its rows.
    whole: Description | None = None

    def __len__(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def has_terms(self) -> bool:
        """Whether the features are the weights of terms in the texts."""
        return "term" in self.features.kinds

    def with_labels(self, labels: Any) -> Self:
        if labels is None:
            return replace(self, labels=None, label_name=DEFAULT_NAME)
        labels = self.layout.per_row(labels, self.source)
        values, name = read_labels(labels, self.table, self.layout.shape(len(self)))
        return replace(self, labels=values, label_name=name)

    def usual_training(self) -> dict[str, Any]:
        if self.features.row_shape:
            return super().usual_training()
        is_embedding = self.text is not None and self.features.names is None
        if sparse.issparse(self.matrix) or is_embedding:
            return {"metric": "cosine"}
        return super().usual_training()

    def take(self, rows: np.ndarray) -> Any:
        """Those rows, in the type that the caller passed; an image gives their spectra."""
        taken = self.layout.take(self.source, rows)
        return self.matrix[rows] if taken is None else taken

    def probe(self) -> "Samples":
        most = _PROBED_ROWS
        if self.features.row_shape:
            most = min(most, max(_PROBED_CELLS // self.matrix.shape[1], 20))
        if len(self) <= most:
            return self
        drawn = np.random.default_rng(0).choice(len(self), most, replace=False)
        return self.subset(np.sort(drawn))

    def subset(self, rows: np.ndarray) -> Self:
        """Only those rows, which then lie one below the other."""
        return replace(
            self,
            layout=self.layout.subset(len(rows)),
            whole=None,
            matrix=self.matrix[rows],
            source=self.take(rows),
            table=None if self.table is None else self.table.iloc[rows],
            labels=None if self.labels is None else self.labels[rows],
            weights=None if self.weights is None else self.weights[rows],
        )
