"""The grid, the rows on it and their colours, which every panel needs."""

from collections.abc import Iterator
from typing import Any, TypedDict

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.advice import advice
from somwidgets.widgets.columns import NamedCategories, NamedScaled
from somwidgets.widgets.layers.layer import Layer, LayerSpec, options
from somwidgets.widgets.layers.units.color_scale import usual_range
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import CHEAP, OF_THE_MAP, Change, Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, optional, text
from somwidgets.widgets.state.wire import small_ints
from somwidgets.widgets.tables import Column

LAYERS = (LayerSpec("cells", 0, always=("lattice",)),)

#: The default of a setting that depends on the mapping or on the view.
AUTOMATIC = object()

# A report offers columns to colour and size by, up to so many values and so many columns.
_MOST_OFFERED_VALUES, _MOST_OFFERED_COLUMNS = 300_000, 60
# Colours and sizes have at most 255 levels, so finer shares would only cost room in a report.
_SHARE_STEPS = 512


class Look:
    #: The line around the map, in pixels.
    edge_width = 1.5
    #: A dash and a gap of a toroid's edge, in pixels.
    toroid_dashes = (4, 3)


class MapData(TypedDict):
    rows: int
    cols: int
    hex: bool
    toroid: bool
    rowShift: float
    rowHeight: float
    hits: np.ndarray
    #: Each row's unit, or -1.
    bmu: np.ndarray
    #: More than the length of ``bmu`` where the rows are a sample.
    allRows: int
    quantizationError: float | None
    topographicError: float
    advice: list[str]


class CategoryColors(NamedCategories):
    #: Each unit's commonest category, or -1.
    units: np.ndarray


class ScaledColors(NamedScaled):
    #: Each unit's mean share.
    units: np.ndarray
    #: The range without outliers.
    usual: tuple[float, float]


class ColumnOptions(TypedDict):
    columns: list[str]
    measurements: list[str]


def lattice_data(mapping: Mapping) -> MapData:
    grid = mapping.som.grid_
    return {
        "rows": grid.shape[0],
        "cols": grid.shape[1],
        "hex": grid.lattice == "hex",
        "toroid": grid.toroid,
        "rowShift": grid.row_shift,
        "rowHeight": grid.row_height,
        "hits": mapping.hits.astype(np.float64),
        "bmu": small_ints(mapping.bmu),
        "allRows": mapping.n_rows,
        "quantizationError": mapping.quantization_error,
        "topographicError": mapping.topographic_error,
        "advice": [str(one) for one in cached(mapping, advice)],
    }


def classes_data(mapping: Mapping) -> NamedCategories | None:
    known = columns.classes(mapping)
    return None if known is None else {"name": mapping.samples.label_name, **known}


def colors_data(mapping: Mapping, color_by: str) -> CategoryColors | ScaledColors:
    """The rows' values, and each unit's commonest category or mean share."""
    column: Any = columns.encoded(mapping, color_by)
    if "codes" in column:
        return column | {"units": columns.commonest_by_unit(mapping, column)}
    means = np.array(mapping.summarize(column["shares"]), dtype=np.float32)
    usual = usual_range(columns.numbers(columns.columns_of(mapping)[color_by]))
    return column | {"units": means, "usual": usual}


def is_colored(panel: Panel) -> bool:
    """Whether ``color_by`` has something to colour. Beside a side panel it tints the units."""
    has_marks = showing("stars", "links", "net", "glyphs")(panel)
    has_marks = has_marks or bool(getattr(panel.owner, "side_panel", None))
    return panel.get("color_by") is not None and has_marks


def offered_columns(scope: ReportScope, offered: list[Column]) -> list[Column]:
    """As many of these as a report can afford to colour and size by."""
    most = min(_MOST_OFFERED_VALUES // scope.rows, _MOST_OFFERED_COLUMNS)
    return [] if scope.is_player else offered[:most]


def _color_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    return ({"color_by": column["name"]} for column in offered_columns(scope, offered))


def coarse_shares(data: Any) -> Any:
    keys = [key for key in ("shares", "units") if key in data and "shares" in data]
    steps, (low, high) = _SHARE_STEPS, data.get("usual", (0, 0))
    if high > low:
        # Outliers leave the colours a part of the range, which needs as many steps.
        steps <<= int(np.ceil(np.log2((data["high"] - data["low"]) / (high - low))))
    return data | {key: np.rint(data[key] * float(steps)) / float(steps) for key in keys}


def column_if_allowed(scope: ReportScope, column: str | None) -> str | None:
    return column if scope.allows(column) else None


def _check_color_by(view: Any, name: str, value: Any) -> str | None:
    if value is AUTOMATIC:
        return None if view.mapping.labels is None else str(view.mapping.samples.label_name)
    return None if value is None else columns.check_column(view, name, value)


def _check_isolated(view: Any, name: str, value: Any) -> str:
    return text(view, name, str(value) if np.isscalar(value) else value)


class LatticeLayer(Layer):
    color_by = Setting(
        AUTOMATIC,
        _check_color_by,
        "str or None: the column that colours stars and units. By default the labels.",
        redact=column_if_allowed,
    )
    isolated = Setting(
        None,
        optional(_check_isolated),
        "str or None: the one category to keep bright, as when it is clicked in the legend.",
        redact=lambda scope, value: value if not value or scope.mentions(value) else None,
    )

    _map = Feed(lattice_data, cost=CHEAP, privacy=OF_THE_MAP)
    _classes = Feed(
        classes_data,
        rows_only=True,
        cost=CHEAP,
        privacy=Privacy(redact=lambda scope, data: data if scope.has_labels else None),
    )
    _colors = Feed(
        colors_data,
        "color_by",
        when=is_colored,
        cost=Cost(choices=_color_choices, compact=coarse_shares),
        privacy=Privacy(lambda scope, params: scope.allows(params["color_by"])),
    )

    @options
    def _column_options(self) -> ColumnOptions:
        known = columns.columns_of(self.mapping)
        offered = [name for name in known if name != self.mapping.samples.text]
        return {
            "columns": offered,
            "measurements": [name for name in offered if columns.is_measurement(known[name])],
        }
