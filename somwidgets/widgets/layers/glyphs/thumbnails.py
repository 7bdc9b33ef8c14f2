"""Rows that are pictures or curves, on cards and in place of their stars."""

from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.glyphs.forms import has_pictures, pictured_names, row_parts
from somwidgets.analysis.sampling import some_of
from somwidgets.core.mapping import Mapping
from somwidgets.parallel import blocks
from somwidgets.widgets import tables
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.glyphs.glyph_form import GlyphForm, form_data, levels_of
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import CHEAP, Feed, Privacy
from somwidgets.widgets.state.traits import Setting, as_list, flag, whole_number

LAYERS = (LayerSpec("thumbnails", 125, always=("lattice", "net")),)
NEEDS = ("glyph_colors",)

_MOST_CELLS = 8000
_TOP = 254
# The rows are read a few at a time, so that a large field is never copied.
_VALUES_AT_ONCE = 1_000_000


class Look:
    #: Stars turn into thumbnails once each has a square of so many pixels to itself, on average.
    least_room = 24
    #: In pixels, from that room.
    size = Clamped(0.5, 22, 72)
    #: A curve's width over its height.
    curve_aspect = 1.5
    #: Around a picture, and between two thumbnails. In pixels.
    padding = 1.5
    gap = 1
    edge_width = 1
    #: Of those that are not selected, found or isolated.
    dimmed_opacity = 0.25
    #: So many rows are tried, and so many drawn or asked of Python at a time.
    most_tried = 6000
    most = 600


class RowGlyphs(TypedDict):
    rows: np.ndarray
    #: (rows, length)
    levels: np.ndarray


class Thumbnails(RowGlyphs):
    form: GlyphForm
    #: The columns of the browser's table that the pictures show.
    columns: list[str]


def _parts(mapping: Mapping, colors: str) -> Any:
    parts = row_parts(mapping, colors, _MOST_CELLS)
    return form_data(mapping, "image" if has_pictures(mapping) else "curve", parts, _TOP), parts


def row_glyphs(mapping: Mapping, glyph_colors: str, _wanted_rows: Any) -> RowGlyphs:
    form, parts = cached(mapping, _parts, colors=glyph_colors)
    rows, matrix = np.asarray(_wanted_rows, dtype=np.intp), mapping.samples.matrix
    levels = np.empty((len(rows), form["length"]), dtype=np.uint8)
    for some in blocks(len(rows), max(_VALUES_AT_ONCE // matrix.shape[1], 1)):
        read = matrix[rows[some]]
        levels[some] = levels_of(form, parts, [part.values(read) for part in parts])
    return {"rows": rows, "levels": levels}


def thumbnails_data(mapping: Mapping, glyph_colors: str) -> Thumbnails:
    """Of all rows, or of as many as a first display can carry. Python is asked for the others."""
    form, _ = cached(mapping, _parts, colors=glyph_colors)
    rows = some_of(np.arange(len(mapping)), max(tables.BUDGET // form["length"], 1))
    columns = pictured_names(mapping)
    return {**row_glyphs(mapping, glyph_colors, rows), "form": form, "columns": columns}


def _has_shape(view: Any) -> bool:
    return view.mapping.features.row_shape is not None


def _check_rows(view: Any, name: str, value: Any) -> list[int]:
    check = whole_number(0, len(view.mapping) - 1)
    return [check(view, name, row) for row in as_list(name, value)[: Look.most]]


class ThumbnailsLayer(Layer):
    thumbnails = Setting(
        True, flag, "bool: where rows are pictures or curves, stars turn into them as you zoom in."
    )
    # The browser asks for the pictures that it lacks by setting this.
    _wanted_rows = Setting((), _check_rows, "")

    _row_pictures = Feed(
        thumbnails_data,
        "glyph_colors",
        when=lambda panel: _has_shape(panel.owner),
        rows_only=True,
        cost=CHEAP,
        privacy=Privacy(lambda scope, params: scope.has_features),
    )
    _more_pictures = Feed(
        row_glyphs,
        "glyph_colors",
        "_wanted_rows",
        when=lambda panel: panel.get("_wanted_rows") and _has_shape(panel.owner),
        live_only=True,
    )
