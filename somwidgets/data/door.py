"""Any input becomes one described object here, for SOM, explore and the command line alike."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from somwidgets.data.fields.dimensions import is_xarray
from somwidgets.data.fields.reading import read_field
from somwidgets.data.frames import is_column_name, is_frame
from somwidgets.data.inputs.arrays import read_array
from somwidgets.data.inputs.dask_samples import DaskSamples, read_dask
from somwidgets.data.inputs.partitions import is_dask
from somwidgets.data.inputs.row_order import check_matchable
from somwidgets.data.inputs.shaped_rows import read_shaped
from somwidgets.data.inputs.tables import read_frame, read_texts
from somwidgets.data.inputs.texts import is_texts
from somwidgets.data.matrices import check_finite
from somwidgets.data.request import MapInput, Request
from somwidgets.data.row_weights import read_weights
from somwidgets.data.samples import Description, Samples
from somwidgets.io.messages import warn
from somwidgets.io.tables.files import read_input
from somwidgets.io.tables.formats.fields import is_field_file


@dataclass(frozen=True)
class InputKind:
    """A kind of input: how to know it, and how to read it.

    The door adds labels and weights. The rest of the request is the reader's to apply, most
    easily by handing its values to ``read_array`` or ``read_frame``.
    """

    matches: Callable[[Any, Request], bool]
    read: Callable[[Any, Request], Description]


def _is_records(data: Any) -> bool:
    return isinstance(data, dict) or (
        isinstance(data, list) and bool(data) and isinstance(data[0], dict)
    )


#: The first that matches reads the data. What none matches is read as an array.
INPUT_KINDS = [
    InputKind(lambda data, request: request.lazy and is_dask(data), read_dask),
    InputKind(lambda data, request: is_frame(data), read_frame),
    InputKind(
        lambda data, request: request.automatic and _is_records(data),
        lambda data, request: read_frame(pd.DataFrame(data), request),
    ),
    InputKind(
        lambda data, request: (request.automatic or request.expects_terms) and is_texts(data),
        read_texts,
    ),
]


def describe(data: Any, request: Request | None = None) -> Description:
    """Read and check any data. What has been described already is not read again."""
    request = request or Request()
    if isinstance(data, str | os.PathLike):
        data, request = _open_file(data, request)
    is_new = not isinstance(data, Description)
    if not (isinstance(data, DaskSamples) or (request.lazy and is_dask(data))):
        _check_row_values(data, request)
    if is_new and is_xarray(data):
        data = read_field(data, request)
    elif is_new:
        if request.sample_dims is not None:
            raise ValueError("sample_dims is for xarray data. For an array, pass row_shape.")
        is_shaped = request.row_shape is not None or request.expected_shape is not None
        data = read_shaped(data, request, _read) if is_shaped else _read(data, request)
    if request.expected is not None:
        _check_features(data, request.expected)
        if request.features is None:
            _check_names(data.features.names or (), request.expected_names or ())
    # Dask's rows are checked as they are passed over.
    if is_new and isinstance(data, Samples):
        check_finite(data.matrix, data.features.shown_names() if data.features.names else None)
    if request.sample_weight is not None:
        if not isinstance(data, Samples):
            raise ValueError(
                "sample_weight needs data in memory. Pass data.compute(), or a sample."
            )
        shape = data.layout.shape(len(data))
        weights = data.layout.per_row(request.sample_weight, data.source)
        data = replace(data, weights=read_weights(weights, data.table, shape))
    return data if request.labels is None else data.with_labels(request.labels)


def _check_row_values(data: Any, request: Request) -> None:
    """Where the rows are loaded, they and whatever else is on Dask are computed one by one."""
    for name in ("labels", "sample_weight", "mask", "text", "features"):
        values = getattr(request, name)
        is_per_row = name != "features" and values is not None and not is_column_name(values)
        if is_per_row or is_dask(values):
            check_matchable(name, values, data)


def _read(data: Any, request: Request) -> Description:
    readers = (kind.read for kind in INPUT_KINDS if kind.matches(data, request))
    return next(readers, read_array)(data, request)


def describe_in_memory(data: Any, request: Request | None = None) -> Samples:
    """As :func:`describe`, for work that needs the rows at hand."""
    samples = describe(data, replace(request or Request(), lazy=False))
    assert isinstance(samples, Samples)
    return samples


def _open_file(path: str | os.PathLike[str], request: Request) -> tuple[Any, Request]:
    if not request.automatic and not is_field_file(path):
        raise ValueError(f"Data must be numbers, not a path. Pass read_data({str(path)!r}).")
    data = read_input(path, **request.file_options)
    has_classes = is_frame(data) and "label" in data.columns and data["label"].dtype == "category"
    if request.file_labels and request.labels is None and has_classes:
        request = replace(request, labels="label")
    return data, request


def _check_features(data: Description, expected: MapInput) -> None:
    count, names = len(data.features), data.features.names
    if expected.features.encoding.categories and data.features.kinds != expected.features.kinds:
        raise ValueError(
            "This map has categories, so it needs a table with the columns "
            f"{expected.features.column_names()[:30]}. Pass a frame, not an array."
        )
    if count != len(expected.features):
        found = f" Its numeric columns are {list(names[:30])}." if names else ""
        raise ValueError(
            f"X has {count} features, but SOM is expecting {len(expected.features)} "
            f"features as input. Pass those that the map was trained on.{found}"
        )


def _check_names(names: Sequence[str], wanted: Sequence[str]) -> None:
    """Columns that do not have all of the map's names are taken by their places."""
    pairs = [(own, other) for own, other in zip(names, wanted, strict=False) if own != other]
    if not pairs or not set(names) & set(wanted):
        return
    taken = ", ".join(f"{own!r} for {other!r}" for own, other in pairs[:5])
    cure = f"Give the columns the map's names, {list(wanted[:30])}, or list them in features=."
    if any(own in wanted for own, _ in pairs):
        raise ValueError(f"The columns are not the map's, and it would take {taken}. {cure}")
    warn(f"The map takes the column {taken}. If that is wrong: {cure}")
