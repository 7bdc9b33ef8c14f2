"""The grid, the rows on it and their colours, which every panel needs."""

from typing import Any

import numpy as np

from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.advice import advice
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.state.feeds import Feed, showing
from somwidgets.widgets.state.traits import Setting, optional, text
from somwidgets.widgets.state.wire import small_ints

AUTOMATIC = object()


def lattice_data(mapping: Mapping) -> dict[str, Any]:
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
        "advice": advice(mapping),
    }


def classes_data(mapping: Mapping) -> dict[str, Any] | None:
    known = columns.classes(mapping)
    return None if known is None else {"name": mapping.samples.label_name} | known


def colors_data(mapping: Mapping, color_by: str) -> dict[str, Any]:
    """The rows' values, and each unit's commonest category or mean share."""
    column = columns.encoded(mapping, color_by)
    if "codes" in column:
        return column | {"units": columns.commonest(columns.counts_by_unit(mapping, column))}
    used = mapping.mapped & ~np.isnan(column["shares"])
    units, size = mapping.bmu[used], mapping.som.grid_.n_units
    with np.errstate(invalid="ignore"):
        means = np.bincount(units, column["shares"][used], size) / np.bincount(units, None, size)
    return column | {"units": means.astype(np.float32)}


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
    )
    isolated = Setting(
        None,
        optional(_check_isolated),
        "str or None: the one category to keep bright, as when it is clicked in the legend.",
    )

    _map = Feed(lattice_data)
    _classes = Feed(classes_data, rows_only=True)
    _colors = Feed(
        colors_data,
        "color_by",
        when=lambda panel: (
            panel.get("color_by") is not None and showing("stars", "links", "net")(panel)
        ),
    )

    def _options(self) -> dict[str, Any]:
        known = columns.columns_of(self.mapping)
        offered = [name for name in known if name != self.mapping.samples.text]
        return super()._options() | {
            "columns": offered,
            "measurements": [name for name in offered if columns.is_measurement(known[name])],
        }
