"""Frames and lists of texts as samples."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.data.categories import Category, Level, level_counts
from somwidgets.data.feature_choice import CATEGORY, FeatureChoice, choose_features, role_of
from somwidgets.data.features import NO_ENCODING, Encoding, Features
from somwidgets.data.frames import (
    as_table,
    check_columns,
    check_features,
    feature_matrix,
    is_column_name,
    is_frame,
    numeric_columns,
)
from somwidgets.data.inputs.arrays import read_array
from somwidgets.data.inputs.texts import learn_terms, vectorise_as, with_text
from somwidgets.data.labels import label_columns
from somwidgets.data.matrices import blank_out, check_rows, check_shape
from somwidgets.data.request import Request
from somwidgets.data.row_weights import read_weights
from somwidgets.data.samples import Samples
from somwidgets.io.messages import warn
from somwidgets.io.tables.strays import holds_numbers, stray_text

_PROBED_VALUES = 1000
_TELLING_ROWS = 10


def read_frame(data: Any, request: Request) -> Samples:
    """A pandas, Polars or Arrow table."""
    # The caller may sort their frame in place later, and row numbers must keep their meaning.
    source = data.copy(deep=False) if isinstance(data, pd.DataFrame) else data
    return replace(_read_table(as_table(source), request), source=source)


def read_texts(data: Any, request: Request) -> Samples:
    index = data.index if isinstance(data, pd.Series) else None
    table = pd.DataFrame({"text": list(data)}, index=index)
    return replace(_read_table(table, replace(request, text="text")), source=data)


def _read_table(table: pd.DataFrame, request: Request) -> Samples:
    check_rows(len(table))
    text, features, expected = request.text, request.features, request.expected
    if text is None and features is None and expected is not None and request.expects_terms:
        # A table may also hold the terms' weights themselves, a column each.
        is_weights = set(expected.features.column_names()) <= set(table.columns)
        text = None if is_weights else expected.features.encoding.text
    if text is not None:
        table, text = with_text(table, text)
    takes_terms = not expected or expected.metric == "cosine" or request.expects_terms
    if sparse.issparse(features) or np.ndim(features) == 2:
        samples = _embeddings(table, request)
    elif text is not None and features is None and takes_terms:
        samples = _terms(table[text], request)
    else:
        choice = feature_columns(table, request, text)
        weights = None
        if choice.categories and request.sample_weight is not None:
            weights = read_weights(request.sample_weight, table, (len(table),))
        found = chosen_features(
            choice, request, lambda one: level_counts(table[one], weights), table
        )
        if expected is not None:
            _warn_of_strange_levels(table, found)
        samples = replace(read_columns(table, found, request), left_out=choice.left_out)
    return replace(samples, table=table, text=text)


def _warn_of_strange_levels(table: pd.DataFrame, features: Features) -> None:
    """Some new levels are to be expected. If most rows have one, they are spelt differently."""
    for category in features.encoding.categories:
        counts = +level_counts(table[category.name].iloc[:_PROBED_VALUES])
        places = zip(counts, category.places_of(list(counts)), strict=True)
        strange = [level for level, place in places if place == len(category.levels)]
        share = sum(counts[level] for level in strange) / max(counts.total(), 1)
        if (
            category.levels
            and counts.total() >= _TELLING_ROWS
            and share > 0.5 + 0.49 * category.pools
        ):
            warn(
                f"Most rows have a level of {category.name!r} that the map does not know, such as "
                f"{strange[0]!r}. Spell them as in training: {list(category.levels[:8])}."
            )
            return


def _refuse_categories(request: Request, features: str) -> None:
    if request.categorical is not None:
        raise ValueError(f"categorical cannot be joined with {features}. Leave out one of them.")


def _embeddings(table: pd.DataFrame, request: Request) -> Samples:
    _refuse_categories(request, "embeddings")
    read = read_frame if is_frame(request.features) else read_array
    samples = read(request.features, Request(mask=request.mask, nodata=request.nodata))
    if len(samples) != len(table):
        raise ValueError(
            f"features has {len(samples):,} rows, but the data has {len(table):,}. "
            "Pass one embedding for each row."
        )
    return samples


def _terms(texts: pd.Series, request: Request) -> Samples:
    _refuse_categories(request, "the words of texts")
    known = request.expected_names
    if request.expected is not None and request.expects_terms:
        features = request.expected.features
        matrix = vectorise_as(texts.tolist(), known, features.encoding.term_weights)
        return Samples(matrix=matrix, source=texts, features=features)
    matrix, terms, weights = learn_terms(texts.tolist())
    if request.expected is not None and (known is None or list(known) != terms):
        raise ValueError(
            "The given map was not trained on the terms of these texts. Pass the texts' vectors "
            "as features=, made in the same way as those that the map was trained on."
        )
    encoding = Encoding(term_weights=weights, text=str(texts.name))
    return Samples(matrix=matrix, source=texts, features=Features.named(terms, "term", encoding))


def chosen_features(
    choice: FeatureChoice,
    request: Request,
    count_levels: Callable[[str], Counter[Level]],
    table: pd.DataFrame,
) -> Features:
    """A given map's categories keep their levels; a new map's are counted."""
    check_features(table, choice.features)
    expected = request.expected
    if expected is not None and expected.features.encoding.categories:
        return expected.features
    categories = []
    for name in choice.categories:
        counts = count_levels(name)
        counts.pop(request.nodata, None)  # type: ignore[arg-type]
        categories.append(Category.learned(name, counts, pool_rare=request.pool_rare))
    encoding = Encoding(tuple(categories)) if categories else NO_ENCODING
    return Features.named(choice.features, encoding=encoding)


def read_columns(table: pd.DataFrame, features: Features, request: Request) -> Samples:
    """The matrix of features that have been chosen."""
    categories, nodata, shape = features.encoding.categories, request.nodata, (len(table),)
    names = [
        name for name in features.column_names() if name not in features.encoding.category_names
    ]
    matrix = blank_out(feature_matrix(table, names), None, nodata, shape)
    if categories:
        numbers = matrix
        matrix = np.empty((len(table), len(features.kinds)), np.result_type(numbers, np.float32))
        matrix[:, np.array(features.kinds) != "level"] = numbers
        for category in categories:
            column, places = table[category.name], features.columns_of(category)
            column = column if nodata is None else column.mask(column.isin([nodata]))
            matrix[:, places[0] : places[-1] + 1] = category.indicators(column)
    check_shape(matrix.shape)
    return Samples(
        matrix=blank_out(matrix, request.mask, None, shape), source=table, features=features
    )


def feature_columns(
    table: pd.DataFrame, request: Request, text: str | None = None
) -> FeatureChoice:
    """Those that are asked for, else those of the given map, else the table's measurements."""
    given, known, expected = request.features, request.expected_names, request.expected
    if expected is not None and expected.features.encoding.categories:
        return FeatureChoice(tuple(expected.features.column_names()), {})
    named = request.category_names
    check_columns(table, named, "categorical")
    if given is not None:
        names = [str(given)] if is_column_name(given) else [str(name) for name in given]
        check_columns(table, names, "features")
        names = list(dict.fromkeys([*names, *named]))
        words = [name for name in names if expected is None and _holds_words(table, name)]
        return FeatureChoice(tuple(names), {}, tuple(n for n in names if n in (*named, *words)))
    if known is not None and (not request.automatic or set(known) <= set(table.columns)):
        return FeatureChoice(tuple(known), {})
    roles = [request.labels, request.sample_weight, text]
    exclude = [str(name) for name in roles if is_column_name(name)]
    if not request.automatic:
        return _all_numbers(table, request, exclude)
    exclude += label_columns(table, request.labels) + label_columns(table, _unnamed(request))
    choice = choose_features(table, exclude, named, all_categories=request.adds_all_categories)
    if expected is None or (
        len(choice.features) == len(expected.features) and not choice.categories
    ):
        return choice
    # Another program may have trained on a column that we would leave out.
    names = list(_all_numbers(table, request, exclude).features)
    left_out = {name: why for name, why in choice.left_out.items() if name not in names}
    return FeatureChoice(tuple(names), left_out)


def _unnamed(request: Request) -> Any:
    """Weights that were given as values, which may have been taken from a column."""
    return request.sample_weight if isinstance(request.sample_weight, pd.Series) else None


def _holds_words(table: pd.DataFrame, name: str) -> bool:
    column = table[name]
    is_worded = not holds_numbers(column) and column.dtype.kind not in "mM"
    return is_worded and stray_text(column.dropna().iloc[:_PROBED_VALUES]).size > 0


def _all_numbers(table: pd.DataFrame, request: Request, exclude: list[str]) -> FeatureChoice:
    """As an estimator takes a table: every number, and categories if asked or if that is all."""
    numbers, categories = set(numeric_columns(table, exclude)), set(request.category_names)
    if request.expected is None and (request.adds_all_categories or not numbers | categories):
        others = (name for name in table.columns if name not in numbers and name not in exclude)
        categories = {name for name in others if role_of(table, name) == CATEGORY}
    if not numbers | categories:
        raise ValueError(
            "The table has no numeric column to use as a feature. Convert one to numbers, or for "
            "texts use explore(table, text=...)."
        )
    names = tuple(name for name in table.columns if name in numbers or name in categories)
    return FeatureChoice(names, {}, tuple(name for name in names if name in categories))
