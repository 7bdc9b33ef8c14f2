"""A Dask array or frame, described without loading its rows."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from pandas.api import types

from somwidgets.data.categories import Level, factorized, level_counts
from somwidgets.data.features import Features
from somwidgets.data.frames import as_table, is_column_name
from somwidgets.data.inputs.arrays import numbered_features, read_array
from somwidgets.data.inputs.partitions import Partition, Partitions, is_dask
from somwidgets.data.inputs.row_order import (
    JOINED,
    check_matchable,
    content_order,
    shuffle_count,
    with_column,
)
from somwidgets.data.inputs.tables import chosen_features, feature_columns, read_columns
from somwidgets.data.labels import label_values
from somwidgets.data.layouts import ImageLayout, Layout
from somwidgets.data.matrices import BlankedMatrix, check_finite, check_shape
from somwidgets.data.request import Request
from somwidgets.data.samples import Description, Samples

Result = TypeVar("Result")

# The first rows of some partitions say which columns are features.
_PROBED_PARTITIONS, _PROBED_ROWS = 4, 2500
_TYPED_ROWS = 1000


@dataclass(frozen=True)
class PartitionReader:
    """Turns a partition into a matrix, as the same rows in memory would be read."""

    features: Features
    nodata: float | None

    @property
    def names(self) -> list[str] | None:
        return self.features.shown_names() if self.features.names else None

    def __call__(self, rows: Any) -> Any:
        matrix = self.samples(rows).matrix
        # A partition fits in memory, and is read many times.
        return matrix[:] if isinstance(matrix, BlankedMatrix) else matrix

    def samples(self, rows: Any) -> Samples:
        request = Request(nodata=self.nodata)
        if self.features.names is None:
            return read_array(rows, request)
        table = as_table(rows)
        return replace(read_columns(table, self.features, request), source=rows, table=table)

    def checked(self, partition: Partition, first_row: int | None = None) -> Any:
        """The matrix. An error counts rows from the start of the data where it can."""
        try:
            matrix = self(partition.rows)
            if first_row is None:
                check_finite(matrix, self.names)
        except ValueError as error:
            start = "" if first_row is None else f" (row {first_row} of the data)"
            raise ValueError(
                f"Counting rows from the start of partition {partition.number}{start}: {error}"
            ) from None
        if first_row is not None:
            check_finite(matrix, self.names, first_row)
        return matrix


@dataclass(frozen=True)
class _Scan:
    """A first pass over some partitions. Its result is None if they have no rows."""

    lengths: tuple[int, ...]
    result: Any = None
    first_faulty: int | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class DaskSamples(Description):
    """Rows that stay on Dask's workers."""

    #: A Dask frame, or an array of shape (rows, features).
    collection: Any
    nodata: float | None = None
    #: As the caller gave them. They are read for the rows that are fetched.
    labels: Any = None
    #: The first rows of a frame, where they were needed to choose its features.
    head: pd.DataFrame | None = None

    @cached_property
    def partitions(self) -> Partitions:
        return Partitions(self.collection)

    @property
    def read(self) -> PartitionReader:
        return PartitionReader(self.features, self.nodata)

    @cached_property
    def is_shuffled(self) -> bool:
        """Whether a partition's rows may come in another order at each pass."""
        return type(self.layout) is Layout and shuffle_count(self.collection) > 0

    def with_labels(self, labels: Any) -> Self:
        is_per_row = labels is not None and not is_column_name(labels)
        if is_per_row and with_column(self.collection, labels) is None:
            check_matchable("labels", labels, self.collection)
        return replace(self, labels=labels)

    def probe(self) -> Samples | None:
        if self.head is None:
            return None
        return self.read.samples(self.head).with_labels(
            self.labels if is_column_name(self.labels) else None
        )

    def features_only(self) -> Self:
        """Without a frame's other columns, which Dask then need not load."""
        if self.features.names is None:
            return self
        return replace(self, collection=_only(self.collection, self.features.names))

    def scan(
        self, work: Callable[[Any, int], Result], merge: Callable[[Result, Result], Result]
    ) -> Result:
        """One pass that counts and checks the rows, and merges ``work(matrix, partition)``."""
        partitions = self.partitions
        scan = partitions.reduce(partial(_scan, self.read, work), partial(_merge_scans, merge))
        partitions.lengths = scan.lengths
        if scan.first_faulty is not None:
            # Only now is it known at which row the partition starts.
            first_row = int(partitions.starts()[scan.first_faulty])
            partitions.one(partial(self.read.checked, first_row=first_row), scan.first_faulty)
            raise ValueError("The data changed between two reads. Call persist() on it.")
        check_shape((sum(scan.lengths), len(self.features)))
        return scan.result

    def fetch(self, rows: np.ndarray) -> Samples:
        """The rows with these sorted numbers, in memory. Only all of an image's are an image."""
        n_rows, held = int(self.partitions.starts()[-1]), self.partitions.take(rows)
        if self.image_shape and len(rows) == n_rows:
            held = held.reshape(*self.image_shape, -1)
        return self._held(held, self.labels_at(self.labels, rows, n_rows))

    def fetch_ranked(self, ranks: np.ndarray) -> tuple[np.ndarray, Samples]:
        """As :meth:`fetch`, by the places in each partition's ``content_order``.

        It also gives the numbers that the rows had this time.
        """
        both = with_column(self.collection, self.labels)
        partitions, starts = (
            Partitions(self.collection if both is None else both),
            self.partitions.starts(),
        )
        partitions.lengths = self.partitions.lengths
        rows, held = partitions.take_ranked(ranks, partial(_content_order, self.read))
        if both is None:
            return rows, self._held(held, self.labels_at(self.labels, rows, int(starts[-1])))
        labels = held[JOINED].rename(self.labels.name)
        return rows, self._held(held.drop(columns=JOINED), labels)

    def _held(self, rows: Any, labels: Any) -> Samples:
        samples = replace(self.read.samples(rows), left_out=self.left_out)
        if self.features.row_shape:
            samples = samples.with_row_shape(self.features.row_shape)
        return samples.with_labels(labels)

    def labels_at(self, labels: Any, rows: np.ndarray, n_rows: int) -> Any:
        if labels is None or is_column_name(labels):
            return labels
        if is_dask(labels):
            is_image = self.image_shape and labels.ndim == 2 and labels.shape == self.image_shape
            partitions = Partitions(labels.ravel() if is_image else labels)
            if (count := partitions.starts()[-1]) != n_rows:
                raise ValueError(
                    f"There are {count:,} labels for {n_rows:,} rows. Pass one for each."
                )
            return partitions.take(rows)
        values = label_values(labels, self.layout.shape(n_rows))[rows]
        return pd.Series(values, name=getattr(labels, "name", None), dtype=values.dtype)


def _content_order(read: PartitionReader, rows: Any) -> np.ndarray:
    is_table = isinstance(rows, pd.DataFrame)
    return content_order(read(rows.drop(columns=JOINED, errors="ignore") if is_table else rows))


def read_dask(data: Any, request: Request) -> DaskSamples:
    if request.text is not None:
        raise ValueError("text needs data in memory. Pass data.compute(), or a sample of it.")
    if request.mask is not None:
        raise ValueError(
            "mask needs data in memory. With Dask, filter the rows or set them to NaN."
        )
    is_frame = hasattr(data, "divisions") and data.ndim == 2
    return _read_frame(data, request) if is_frame else _read_array(data, request)


def _read_array(array: Any, request: Request) -> DaskSamples:
    if not hasattr(array, "numblocks"):
        raise ValueError("A Dask series is not a table of features. Pass series.to_frame().")
    if request.category_names:
        raise ValueError("categorical names columns of a table. Pass a Dask frame.")
    if np.isnan(array.shape[1:] if array.ndim == 2 else array.shape).any():
        array = array.copy().compute_chunk_sizes()
    if request.features is not None:
        array = array[..., numbered_features(request.features, array.shape[-1])]
    is_image, layout = array.ndim == 3, Layout()
    if is_image:
        height, width, bands = array.shape
        array, layout = array.reshape(height * width, bands), ImageLayout(height, width)
    check_shape(array.shape)
    features = Features.unnamed(int(array.shape[1]), "band" if is_image else "number")
    return DaskSamples(collection=array, features=features, layout=layout, nodata=request.nodata)


def _read_frame(frame: Any, request: Request) -> DaskSamples:
    is_new, head = request.expected is None, as_table(frame._meta)
    if request.expects_terms:
        raise ValueError("A map of texts needs them in memory. Pass data.compute(), or a sample.")
    if request.automatic and is_new:
        head = _first_rows(frame)
    elif request.expected_names is None:
        head = _typed_rows(frame, head, request)
    # A given map says which columns it takes.
    asked = request if is_new else replace(request, automatic=False, features=None)
    choice = feature_columns(head, asked)
    counts = _level_counts(frame, choice.categories) if choice.categories else {}
    return DaskSamples(
        collection=frame,
        features=chosen_features(choice, request, counts.__getitem__, head),
        left_out=choice.left_out,
        nodata=request.nodata,
        head=head if len(head) else None,
    )


def _level_counts(frame: Any, names: Sequence[str]) -> dict[str, Counter[Level]]:
    """One pass over only these columns. The levels are ordered as they would be in memory."""
    counts = Partitions(_only(frame, names)).reduce(_count_levels, _merge_counts)
    for name, dtype in as_table(_only(frame, names)._meta).dtypes.items():
        if not isinstance(dtype, pd.CategoricalDtype):
            order = factorized(pd.Series(list(counts[name]), dtype=object))[0].argsort()
            levels = list(counts[name].items())
            counts[name] = Counter(dict(levels[place] for place in order))
    return counts


def _count_levels(partition: Partition) -> dict[str, Counter[Level]]:
    return {name: level_counts(column) for name, column in as_table(partition.rows).items()}


def _merge_counts(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    merged = {name: counts.copy() for name, counts in first.items()}
    for name, counts in second.items():
        merged[name].update(counts)
    return merged


def _only(frame: Any, names: Sequence[str]) -> Any:
    own_name = {str(column): column for column in frame.columns}
    return frame[[own_name[name] for name in names]]


def _first_rows(frame: Any) -> pd.DataFrame:
    """Of several partitions: in one alone a column may be constant or empty."""
    spread = np.unique(np.linspace(0, frame.npartitions - 1, _PROBED_PARTITIONS).astype(int))
    heads = frame.partitions[spread.tolist()].map_partitions(pd.DataFrame.head, _PROBED_ROWS)
    return as_table(heads.compute())


def _typed_rows(frame: Any, empty: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Only its values tell whether a column of text holds numbers or categories."""
    labels = str(request.labels) if is_column_name(request.labels) else None
    kinds = [dtype for name, dtype in empty.dtypes.items() if name != labels]
    if not any(types.is_string_dtype(kind) or kind == "category" for kind in kinds):
        return empty
    partitions = Partitions(frame)
    heads = (partitions.one(_head, number) for number in range(len(partitions)))
    return as_table(next((head for head in heads if len(head)), empty))


def _head(partition: Partition) -> Any:
    return partition.rows.iloc[:_TYPED_ROWS]


def _scan(read: PartitionReader, work: Callable[[Any, int], Any], partition: Partition) -> _Scan:
    scan = _Scan((len(partition),))
    if len(partition) == 0:
        return scan
    try:
        matrix = read.checked(partition)
    except ValueError:
        return replace(scan, first_faulty=partition.number)
    return replace(scan, result=work(matrix, partition.number))


def _merge_scans(merge: Callable[[Any, Any], Any], first: _Scan, second: _Scan) -> _Scan:
    return _Scan(
        first.lengths + second.lengths,
        merge_present(merge, first.result, second.result),
        merge_present(min, first.first_faulty, second.first_faulty),
    )


def merge_present(merge: Callable[[Any, Any], Any], first: Any, second: Any) -> Any:
    """``merge(first, second)``, or the one of them that is not None."""
    if first is None or second is None:
        return second if first is None else first
    return merge(first, second)
