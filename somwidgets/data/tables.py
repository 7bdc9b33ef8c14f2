"""Frames and lists of texts as samples."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.data.arrays import read_array
from somwidgets.data.feature_choice import FeatureChoice, choose_features
from somwidgets.data.features import Features
from somwidgets.data.frames import (
    as_table,
    check_columns,
    feature_matrix,
    is_column_name,
    is_frame,
    numeric_columns,
)
from somwidgets.data.labels import label_columns
from somwidgets.data.matrices import blank_out, check_rows, check_shape
from somwidgets.data.request import Request
from somwidgets.data.samples import Samples
from somwidgets.data.texts import vectorise, with_text


def read_frame(data: Any, request: Request) -> Samples:
    """A pandas or Polars frame."""
    return replace(_read_table(as_table(data), request), source=data)


def read_texts(data: Any, request: Request) -> Samples:
    index = data.index if isinstance(data, pd.Series) else None
    table = pd.DataFrame({"text": list(data)}, index=index)
    return replace(_read_table(table, replace(request, text="text")), source=data)


def _read_table(table: pd.DataFrame, request: Request) -> Samples:
    check_rows(len(table))
    text, features, expected = request.text, request.features, request.expected
    if text is not None:
        table, text = with_text(table, text)
    if sparse.issparse(features) or np.ndim(features) == 2:
        samples = _embeddings(table, request)
    elif text is not None and features is None and (not expected or expected.metric == "cosine"):
        samples = _terms(table[text], request)
    else:
        samples = _columns(table, feature_columns(table, request, text), request)
    return replace(samples, table=table, text=text)


def _embeddings(table: pd.DataFrame, request: Request) -> Samples:
    read = read_frame if is_frame(request.features) else read_array
    samples = read(request.features, Request(mask=request.mask, nodata=request.nodata))
    if len(samples) != len(table):
        raise ValueError(
            f"features has {len(samples):,} rows, but the data has {len(table):,}. "
            "Pass one embedding for each row."
        )
    return samples


def _terms(texts: pd.Series, request: Request) -> Samples:
    matrix, terms = vectorise(texts.tolist())
    known = request.expected_names
    if request.expected is not None and (known is None or list(known) != terms):
        raise ValueError(
            "The given map was not trained on the terms of these texts. Pass the texts' vectors "
            "as features=, made in the same way as those that the map was trained on."
        )
    return Samples(matrix=matrix, source=texts, features=Features.named(terms, "term"))


def _columns(table: pd.DataFrame, choice: FeatureChoice, request: Request) -> Samples:
    matrix = feature_matrix(table, choice.features)
    check_shape(matrix.shape)
    return Samples(
        matrix=blank_out(matrix, request.mask, request.nodata, (len(table),)),
        source=table,
        features=Features.named(choice.features),
        left_out=choice.left_out,
    )


def feature_columns(
    table: pd.DataFrame, request: Request, text: str | None = None
) -> FeatureChoice:
    """Those that are asked for, else those of the given map, else the table's measurements."""
    given, known, expected = request.features, request.expected_names, request.expected
    if given is not None:
        names = [str(given)] if is_column_name(given) else [str(name) for name in given]
        check_columns(table, names, "features")
        return _just(list(dict.fromkeys(names)))
    if known is not None and (not request.automatic or set(known) <= set(table.columns)):
        return _just(known)
    if not request.automatic:
        labels = request.labels
        return _just(numeric_columns(table, [str(labels)] if is_column_name(labels) else []))
    exclude = label_columns(table, request.labels) + ([] if text is None else [text])
    choice = choose_features(table, exclude)
    if expected is None or len(choice.features) == expected.n_features:
        return choice
    # Another program may have trained on a column that we would leave out.
    names = numeric_columns(table, exclude)
    left_out = {name: why for name, why in choice.left_out.items() if name not in names}
    return FeatureChoice(tuple(names), left_out)


def _just(names: Sequence[str]) -> FeatureChoice:
    return FeatureChoice(tuple(names), {})
