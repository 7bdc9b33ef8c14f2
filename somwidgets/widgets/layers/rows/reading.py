"""Reading rows: hover cards, search, the open item, and the inspector of a selection."""

from typing import Any, TypedDict

import numpy as np
from scipy import sparse

from somwidgets.analysis.columns import other_columns
from somwidgets.analysis.explain import contrasts
from somwidgets.analysis.glyphs.forms import pictured_names
from somwidgets.analysis.neighbors import all_nearest_rows, nearest_rows
from somwidgets.core.mapping import Mapping
from somwidgets.data.frames import column_values
from somwidgets.widgets import columns, tables
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import Cost, Feed, Privacy
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, as_list, flag, optional, text, whole_number
from somwidgets.widgets.tables import Table

NEEDS = ("selection",)

_NEIGHBORS = 5
_TELLING_FEATURES = 6
_BINS = 20
_LISTED_ROWS = 50
_LISTED_CHARACTERS = 160


class Neighbors(TypedDict):
    count: int
    #: (rows, count), with -1 where there are fewer.
    rows: np.ndarray


class Matches(TypedDict):
    rows: np.ndarray


class Contrast(TypedDict):
    name: str
    #: Cohen's d. Infinity arrives as null.
    effect: float | None
    mean: float
    restMean: float
    #: Of the rows and of the rest, over the same bins. A level has none: its means are shares.
    histograms: tuple[np.ndarray, np.ndarray] | None


class Explanation(TypedDict):
    count: int
    features: list[Contrast]
    #: The first of the selected rows.
    head: Table


def item_data(mapping: Mapping, opened: int) -> Table:
    """The open row in full, then its nearest neighbours in the data."""
    near = nearest_rows(mapping, [opened], _NEIGHBORS)[0]
    return tables.rows_data(mapping, [opened, *near[near >= 0]])


def neighbors_data(mapping: Mapping) -> Neighbors:
    """Every row's neighbours, for a report, which cannot ask for them."""
    return {"count": _NEIGHBORS, "rows": all_nearest_rows(mapping, _NEIGHBORS)}


def matches_data(mapping: Mapping, search: str) -> Matches:
    return {"rows": tables.matching_rows(mapping, search)}


def _contrast(mapping: Mapping, chosen: np.ndarray, name: str, row: Any) -> Contrast:
    found: Contrast = {
        "name": name,
        "effect": row["effect_size"],
        "mean": row["mean"],
        "restMean": row["rest_mean"],
        "histograms": None,
    }
    if row["is_level"]:
        return found
    if (other := other_columns(mapping).numbers.get(name)) is not None:
        values = column_values(other)
    else:
        values = mapping.samples.matrix[:, [mapping.feature_names.index(name)]]
        values = np.ravel(values.toarray() if sparse.issparse(values) else values).astype(float)
    low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
    # In the browser's order of operations, so that a value on an edge gets the same bin.
    places = (values - low) / (high - low) * _BINS
    inside, rest = (np.histogram(places[part], _BINS, (0, _BINS))[0] for part in (chosen, ~chosen))
    return {**found, "histograms": (inside, rest)}


def explanation_data(mapping: Mapping, selection: list[int]) -> Explanation:
    """What js/src/maths/explain.ts works out where the browser has the features."""
    chosen = np.zeros(len(mapping), dtype=bool)
    chosen[selection] = True
    features: list[Contrast] = []
    if not chosen.all():
        table = contrasts(mapping, selection)
        table = table[~table["column"].isin(pictured_names(mapping))]
        # The few rows that have a number do not speak for the many that lack it.
        table = table[table["is_gap"] | ~table["column"].isin(table["column"][table["is_gap"]])]
        effect = table["effect_size"]
        # Of a category, only the level that these rows have most strikingly.
        telling = table[(effect > 0) | ((effect < 0) & ~table["is_level"])]
        best = telling.drop_duplicates("column").head(_TELLING_FEATURES)
        features = [_contrast(mapping, chosen, str(name), row) for name, row in best.iterrows()]
    head = tables.rows_data(mapping, selection[:_LISTED_ROWS], _LISTED_CHARACTERS)
    return {"count": len(selection), "features": features, "head": head}


def download_data(mapping: Mapping, _download: int, selection: list[int]) -> Table:
    return tables.rows_data(mapping, selection)


def _hover_table(mapping: Mapping, hover_columns: list[str]) -> Table:
    return cached(mapping, tables.table_data, hover_columns=hover_columns)


def _table(panel: Panel) -> Table:
    return _hover_table(panel.owner.mapping, panel.get("hover_columns"))


def _needs_explanation(panel: Panel) -> bool:
    if not (panel.get("inspector") and panel.get("selection")):
        return False
    return not (_table(panel)["complete"] and _table(panel)["compared"])


def _check_hover_columns(view: Any, name: str, value: Any) -> list[str]:
    if value is None:
        return cached(view.mapping, tables.default_hover_columns)
    given = [value] if isinstance(value, str) else as_list(name, value)
    return [columns.check_column(view, name, column) for column in given]


def _search_in_report(scope: ReportScope, search: str) -> str:
    return search if all(map(scope.mentions, search.split())) else ""


def _check_row(view: Any, name: str, value: int) -> int:
    return int(whole_number(0, len(view.mapping) - 1)(view, name, value))


class ReadingLayer(Layer):
    hover_columns = Setting(
        None,
        _check_hover_columns,
        "list of str: the columns on a row's hover card. By default the first few that are not "
        "features, and the start of the text.",
        redact=lambda scope, names: list(filter(scope.allows, names)),
    )
    search = Setting(
        "",
        text,
        "str: light up the rows whose texts hold all of these words.",
        redact=_search_in_report,
    )
    opened = Setting(
        None, optional(_check_row), "int or None: the row shown in full, with its neighbours."
    )
    inspector = Setting(True, flag, "bool: explain and list the selection below the view.")
    # The browser asks for the selected rows in full by setting a new number.
    _download = Setting(0, whole_number(0), "")

    # A report writes a table of its own instead, with the columns that it may hold.
    _table = Feed(_hover_table, "hover_columns", rows_only=True, live_only=True)
    _item = Feed(
        item_data, "opened", when=lambda panel: panel.get("opened") is not None, live_only=True
    )
    _neighbors = Feed(
        neighbors_data,
        rows_only=True,
        report_only=True,
        cost=Cost(lambda scope: scope.has_few_rows),
        privacy=Privacy(lambda scope, params: bool(scope.columns)),
    )
    _matches = Feed(
        matches_data,
        "search",
        when=lambda panel: panel.get("search").strip() and not _table(panel)["complete"],
        live_only=True,
    )
    _explanation = Feed(
        explanation_data,
        when=_needs_explanation,
        inputs=lambda view: {"selection": view.selection},
        live_only=True,
    )
    _downloaded = Feed(
        download_data,
        "_download",
        when=lambda panel: panel.get("_download"),
        inputs=lambda view: {"selection": view.selection},
        live_only=True,
    )
