"""Every column with a small picture of it on the map, those that the map explains best first."""

from collections.abc import Iterator
from typing import Any, TypedDict

import numpy as np
from scipy import sparse

from somwidgets.analysis.column_fit import RowsOnUnits
from somwidgets.analysis.columns import other_columns
from somwidgets.analysis.sampling import row_weights, some_of
from somwidgets.core.mapping import Mapping
from somwidgets.data.frames import column_values
from somwidgets.widgets import columns
from somwidgets.widgets.layers.common import Look
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy
from somwidgets.widgets.state.report_scope import ReportScope

_MOST_ROWS, _LEAST_ROWS, _MOST_VALUES = 50_000, 5_000, 8_000_000
# All pictures together have at most so many cells.
_MOST_CELLS = 2_000_000
_BLOCK = 500
# The browser has fewer colours than this, and a category's picture one byte a cell.
_MOST_LEVELS = 200


class ListedColumn(TypedDict):
    name: str
    #: The share of its variance that the map explains.
    explained: float
    isCategory: bool
    #: Whether the map was trained on it.
    isFeature: bool


class ColumnList(TypedDict):
    columns: list[ListedColumn]
    #: How many more there are, which the map explains less well.
    omitted: int
    #: The rows and columns of a picture.
    shape: tuple[int, int]
    #: (columns, cells): a level of the colour ramp, or a category's code.
    pictures: np.ndarray


def _levels(pictures: np.ndarray) -> np.ndarray:
    low, span = pictures.min(axis=1, keepdims=True), np.ptp(pictures, axis=1, keepdims=True)
    shares = (pictures - low) / np.where(span > 0, span, 1)
    return np.rint(shares * (Look.ramp_levels - 1)).astype(np.uint8)


def _numbers(mapping: Mapping, rows: np.ndarray) -> Iterator[tuple[list[str], Any]]:
    """Blocks of columns with their names. A feature is on the scale that the map sees."""
    samples, features, names = mapping.samples, mapping.features, mapping.feature_names
    # The axes of a text's embedding mean nothing to a reader.
    if samples.text is None or features.names is not None:
        places = np.flatnonzero(np.array(features.kinds) != "level")
        matrix, space = samples.matrix, mapping.som.trained.space
        held = matrix[rows].tocsc() if sparse.issparse(matrix) else None
        for start in range(0, len(places), _BLOCK):
            block = places[start : start + _BLOCK]
            if held is None:
                values = space.of_columns(block.tolist()).scaled(matrix[np.ix_(rows, block)])
            else:
                values = held[:, block].astype(float)
            yield [names[at] for at in block], values
    for name, column in other_columns(mapping).numbers.items():
        values = column_values(column.iloc[rows])
        yield [name], np.where(np.isfinite(values), values, np.nan)[:, None]


def column_list_data(mapping: Mapping) -> ColumnList:
    matrix, weights = mapping.samples.matrix, row_weights(mapping)
    width = 1 if sparse.issparse(matrix) else matrix.shape[1]
    most = int(np.clip(_MOST_VALUES // width, _LEAST_ROWS, _MOST_ROWS))
    rows = some_of(np.flatnonzero(mapping.mapped & (weights > 0)), most)
    on_units = RowsOnUnits(mapping.som.grid_, mapping.bmu[rows], weights[rows].astype(float))
    trained = set(mapping.features.column_names())
    found: dict[str, tuple[ListedColumn, np.ndarray]] = {}

    def add(name: str, explained: float, picture: np.ndarray, is_category: bool) -> None:
        listed: ListedColumn = {
            "name": name,
            "explained": round(float(explained), 3),
            "isCategory": is_category,
            "isFeature": name in trained,
        }
        found[name] = listed, picture

    for names, values in _numbers(mapping, rows):
        explained, pictures = on_units.explained(values), _levels(on_units.pictures(values))
        for name, share, picture in zip(names, explained, pictures, strict=True):
            add(name, share, picture, False)
    for name, column in other_columns(mapping).categories.items():
        codes = columns.categories(column)["codes"][rows].astype(np.intp)
        levels = np.argsort(-np.bincount(codes + 1, minlength=2)[1:], kind="stable")[:_MOST_LEVELS]
        shares = np.where(codes[:, None] < 0, np.nan, codes[:, None] == levels)
        commonest = levels[on_units.pictures(shares).argmax(axis=0)]
        # The colours repeat, and this keeps each level's place among them.
        picture = (commonest % Look.most_keys).astype(np.uint8)
        add(name, on_units.explained(shares, together=True)[0], picture, True)
    best = sorted(found.values(), key=lambda pair: -pair[0]["explained"])
    cells = on_units.shape[0] * on_units.shape[1]
    kept = best[: _MOST_CELLS // cells]
    return {
        "columns": [listed for listed, _ in kept],
        "omitted": len(best) - len(kept),
        "shape": on_units.shape,
        "pictures": np.array([picture for _, picture in kept], np.uint8).reshape(len(kept), cells),
    }


def columns_in_report(scope: ReportScope, data: ColumnList) -> ColumnList:
    are_terms = scope.mapping.samples.has_terms
    kept = [
        at
        for at, one in enumerate(data["columns"])
        if (scope.has_features if are_terms and one["isFeature"] else scope.allows(one["name"]))
    ]
    listed = [data["columns"][at] for at in kept]
    return {**data, "columns": listed, "pictures": data["pictures"][kept]}


def _compact(data: ColumnList) -> ColumnList:
    """A file is no place for thousands of terms."""
    omitted = data["omitted"] + len(data["columns"][_BLOCK:])
    listed, pictures = data["columns"][:_BLOCK], data["pictures"][:_BLOCK]
    return {**data, "columns": listed, "omitted": omitted, "pictures": pictures}


def column_list_feed() -> Feed:
    return Feed(
        column_list_data,
        when=lambda panel: panel.get("side_panel") == "columns",
        cost=Cost(
            choices=lambda scope, settings, offered: (
                [{"side_panel": "columns"}] if settings["side_panel"] else []
            ),
            compact=_compact,
        ),
        privacy=Privacy(redact=columns_in_report),
    )
