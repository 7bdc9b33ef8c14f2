"""Each unit's prototype in its cell: a curve, bars, a star or an image."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, NotRequired, TypedDict, get_args

import numpy as np
from scipy import sparse

from somwidgets.analysis.glyphs import forms
from somwidgets.analysis.glyphs.blocks import Quantiles, blocks_of
from somwidgets.analysis.glyphs.forms import Glyph, Part
from somwidgets.analysis.glyphs.scales import extent
from somwidgets.analysis.sampling import prepared_rows, stratified_rows
from somwidgets.checks import check_choice
from somwidgets.core.grid import Grid
from somwidgets.core.mapping import Mapping
from somwidgets.data.row_shape import Picture
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.glyphs.glyph_form import GlyphForm, form_data, is_listed, levels_of
from somwidgets.widgets.layers.layer import Layer, LayerSpec, options
from somwidgets.widgets.layers.spaces.planes import has_few_planes
from somwidgets.widgets.layers.units.field import all_features
from somwidgets.widgets.state.feeds import Change, Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, choice, flag, optional
from somwidgets.widgets.tables import Column

LAYERS = (LayerSpec("glyphs", 55, offered=lambda scope: scope.has_features),)
NEEDS = ("features",)

GlyphChoice = Literal["auto", Glyph]

BAND = (0.1, 0.9)
# All the pictures of a map have about so many cells, and one has at most so many.
_MOST_CELLS, _MOST_CELLS_EACH, _FEWEST_CELLS_EACH = 4_000_000, 160_000, 64
_BAND_VALUES, _FEWEST_BAND_ROWS = 1_000_000, 2000
# As shares of a cell's width.
_ROOM_FOR_SHARES, _FLATTEST_CELL = 0.2, 0.4
# So many of a field's cells may lie beyond each end of its colour bar.
_BEYOND_COLORS = 0.003
# A line needs finer levels than a colour does.
_TOP_COLOR, _TOP_PLACE = 254, 1000


class Look:
    #: The share of a cell that a glyph fills: a square one, a hexagon, and a star in either.
    fill = 0.9
    hexagon_fill = 0.76
    star_fill = 0.94
    #: Cells are merged until they are this large, in pixels.
    least_cell = 17
    least_cell_for_bar = 1.6
    #: Of a unit that has no rows.
    empty_opacity = 0.35
    #: Of the coloured line around a picture, in pixels, from its width.
    frame_width = Clamped(1 / 24, 1, 2.5)
    #: Unasked, shares of the rows are written above so many glyphs, in cells of so many pixels.
    most_shares = 40
    least_cell_for_shares = 64
    #: In pixels, from a cell's size.
    share_size = Clamped(1 / 11, 9, 13)
    #: The room for that, as a multiple of its size.
    share_leading = 1.45
    #: A wider glyph has its unit's number there too. In pixels.
    least_width_for_unit = 104


class GlyphBlocks(TypedDict):
    """The glyphs at one degree of merging."""

    #: 1 for single units.
    step: int
    #: The room for each, in cells.
    side: float
    x: np.ndarray
    y: np.ndarray
    hits: np.ndarray
    #: The unit with most hits, whose colour it takes.
    unit: np.ndarray
    #: (glyphs, length)
    levels: np.ndarray
    #: The band's edges, in the same form.
    band: NotRequired[tuple[np.ndarray, np.ndarray]]


class Glyphs(TypedDict):
    form: GlyphForm
    #: From single units to the largest blocks.
    blocks: list[GlyphBlocks]
    #: How high a cell is best for its width, where a map has nothing but these glyphs.
    cellHeight: float
    #: The features that a key lists, and (units, features) their values.
    names: list[str]
    values: np.ndarray
    #: What a reader must know of the values, such as that some are left out.
    notes: list[str]


class GlyphOptions(TypedDict):
    #: The glyphs that can be drawn.
    glyphs: list[Glyph]


def _possible_glyphs(mapping: Mapping) -> list[Glyph]:
    can = {"image": forms.has_pictures(mapping), "star": len(mapping.feature_names) >= 3}
    return [kind for kind in get_args(Glyph) if can.get(kind, True)]


def _parts(
    mapping: Mapping, kind: Glyph, is_shared: bool, colors: str, features: Any
) -> tuple[list[Part], list[str]]:
    """What a glyph shows, not yet on a scale, and a note if that is not everything."""
    names, shape = mapping.feature_names, mapping.features.row_shape
    is_own_curve = shape is not None and kind == "curve" and not forms.has_pictures(mapping)
    if kind == "image" or (is_own_curve and is_shared and features is None):
        each = np.clip(_MOST_CELLS // len(mapping.hits), _FEWEST_CELLS_EACH, _MOST_CELLS_EACH)
        return forms.picture_parts(mapping, colors, int(each)), []
    wanted = np.flatnonzero(np.isin(names, all_features(features) or names))
    if kind == "star" and len(wanted) < 3:
        raise ValueError('A star needs three features. Name more of them, or use glyph="bars".')
    if kind == "curve" and is_shared:
        return [forms.curve_part(Picture("curve", wanted))], []
    shown = forms.most_varying(mapping, wanted, forms.MOST_FEATURES[kind])
    note = f"The {len(shown)} of {len(wanted):,} features that vary most"
    notes = [note] if len(shown) < len(wanted) else []
    if is_shared:
        return [Part(Picture("curve", shown))], notes
    return [Part(Picture("curve", np.array([at]), names[at])) for at in shown], notes


def _band_quantiles(
    mapping: Mapping, parts: list[Part], is_shared: bool
) -> tuple[np.ndarray, list[Quantiles]]:
    """The units of some rows, and those rows' values in each part."""
    about = max(_BAND_VALUES // mapping.som.codebook_.shape[1], _FEWEST_BAND_ROWS)
    rows, weights = stratified_rows(mapping, about)
    seen = prepared_rows(mapping, rows)
    seen = seen.toarray() if sparse.issparse(seen) else seen
    seen = mapping.som.trained.space.restore(seen) if is_shared else seen
    return mapping.bmu[rows], [Quantiles(part.values(seen), weights) for part in parts]


def _on_scale(part: Part, kind: Glyph, is_shared: bool, values: np.ndarray, band: Any) -> Part:
    """It holds every prototype, but not the bands of a few stray rows or a field's few extremes."""
    low, high = extent(values, _BEYOND_COLORS if part.picture.kind == "field" else 0)
    if band is not None and np.isfinite(band).any():
        least, most = extent(band, 0.002)
        low, high = min(low, least), max(high, most)
    if not is_shared:
        return replace(part, low=low, high=high)
    if kind in ("bars", "star"):
        low, high = min(low, 0), max(high, 0)
    return forms.with_range(part, low, high)


def glyphs_data(
    mapping: Mapping,
    glyph: GlyphChoice,
    glyph_scale: str,
    glyph_colors: str,
    glyph_band: bool,
    features: Any,
) -> Glyphs:
    trained, hits = mapping.som.trained, mapping.hits
    kind = forms.suitable_glyph(mapping) if glyph == "auto" else glyph
    is_shared = forms.has_one_unit(mapping) if glyph_scale == "auto" else glyph_scale == "shared"
    is_shared = is_shared or kind == "image"
    parts, notes = _parts(mapping, kind, is_shared, glyph_colors, features)
    restored = trained.space.restore(trained.prototypes)
    # A feature on a scale of its own follows the map's, which may be logarithmic.
    values = [part.values(restored if is_shared else trained.prototypes) for part in parts]
    all_blocks = list(blocks_of(trained.grid))
    bands: list[list[Any]] = [[None] * len(parts) for _ in all_blocks]
    if has_band := kind == "curve" and glyph_band:
        units, quantiles = _band_quantiles(mapping, parts, is_shared)
        bands = [
            [one.within(blocks.of_unit[units], len(blocks), BAND) for one in quantiles]
            for blocks in all_blocks
        ]
    parts = [
        _on_scale(part, kind, is_shared, own, band)
        for part, own, band in zip(parts, values, bands[0], strict=True)
    ]
    form = form_data(mapping, kind, parts, _TOP_COLOR if kind == "image" else _TOP_PLACE)
    for scale, own in zip(form["scales"], values, strict=True):
        slack = (scale["high"] - scale["low"]) / form["top"]
        low, high = extent(own)
        scale["clipped"] = low < scale["low"] - slack, high > scale["high"] + slack
    merged: list[GlyphBlocks] = []
    for blocks, band in zip(all_blocks, bands, strict=True):
        merged.append(
            {
                "step": blocks.step,
                "side": blocks.side,
                "x": blocks.centres[:, 0].astype(np.float32),
                "y": blocks.centres[:, 1].astype(np.float32),
                "hits": blocks.sums(hits),
                "unit": blocks.busiest(hits),
                "levels": levels_of(form, parts, [blocks.means(own, hits) for own in values]),
            }
        )
        if has_band:
            lower, upper = (levels_of(form, parts, [one[at] for one in band]) for at in (0, 1))
            merged[-1]["band"] = lower, upper
    listed = [c for part in parts for c in part.picture.columns] if is_listed(kind, parts) else []
    if not is_shared:
        _name_ranges(mapping, form, listed)
    if trained.space.metric == "cosine":
        notes.append("Rows are scaled to length 1")
    return {
        "form": form,
        "blocks": merged,
        "cellHeight": _cell_height(trained.grid, form["aspect"]),
        "names": [mapping.feature_names[column] for column in listed] if listed else [],
        "values": restored[:, listed].astype(np.float32),
        "notes": notes,
    }


def _cell_height(grid: Grid, aspect: float) -> float:
    """A few wide pictures, such as weather maps, would leave square cells half empty."""
    if grid.lattice != "rect" or grid.n_units > Look.most_shares:
        return 1
    return float(np.clip(Look.fill / aspect + _ROOM_FOR_SHARES, _FLATTEST_CELL, 1))


def _name_ranges(mapping: Mapping, form: GlyphForm, columns: list[int]) -> None:
    """Put the ends of each feature's scale in the user's units."""
    ends = np.zeros((2, mapping.som.codebook_.shape[1]))
    ends[:, columns] = [[scale[end] for scale in form["scales"]] for end in ("low", "high")]
    ends = mapping.som.trained.space.restore(ends)[:, columns]
    # What is 0 but for a far unit's pull must not read 2e-17.
    ends[np.abs(ends) < 1e-4 * np.minimum(np.ptp(ends, axis=0), 1)] = 0
    for scale, (low, high) in zip(form["scales"], ends.T.tolist(), strict=True):
        scale["low"], scale["high"] = low, high
    form["zero"] = None


def _check_glyph(view: Any, name: str, value: GlyphChoice) -> GlyphChoice:
    check_choice(name, value, get_args(GlyphChoice))
    if value == "image" and not forms.has_pictures(view.mapping):
        raise ValueError(
            "The rows are not known to be pictures. Give their height and width when you train "
            "the map, such as row_shape=(8, 8)."
        )
    if value not in ("auto", *_possible_glyphs(view.mapping)):
        raise ValueError('A star needs three features. Use glyph="bars".')
    return value


def _is_cheap(scope: ReportScope) -> bool:
    return has_few_planes(scope) and scope.has_features


def _glyph_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    """Where glyphs are on show, their other kinds."""
    is_shown = any("glyphs" in panel["layers"] for panel in settings.get("panels") or [settings])
    if is_shown and _is_cheap(scope) and settings["features"] is None:
        yield from ({"glyph": kind} for kind in ("auto", *_possible_glyphs(scope.mapping)))
        yield {"glyph_band": not settings["glyph_band"]}


def _is_allowed(scope: ReportScope, params: dict[str, Any]) -> bool:
    scope.check_may_show(all_features(params["features"]))
    return True


class GlyphsLayer(Layer):
    glyph = Setting(
        "auto",
        _check_glyph,
        'str: how a prototype is drawn: as a "curve", "bars", a "star" or an "image". "auto" '
        "chooses from the data.",
    )
    glyph_size = Setting(
        "same",
        choice(("same", "hits")),
        'str: all the "same", or an area that follows "hits".',
    )
    glyph_scale = Setting(
        "auto",
        choice(("auto", "shared", "feature")),
        'str: one "shared" scale for all features, or one for each "feature". Either holds for '
        'all units. "auto" shares it where the features have one unit.',
    )
    glyph_colors = Setting(
        "auto",
        choice(("auto", "ink", "grey", "heat", "diverging")),
        'str: images as "ink" on paper, in "grey" from black to white, as "heat", or "diverging" '
        'from 0. "auto" chooses from the values.',
    )
    glyph_band = Setting(
        True,
        flag,
        "bool: around a curve, show the band that holds the middle 80% of the unit's rows.",
        # A band's edges are values of single rows.
        redact=lambda scope, value: value and scope.has_features,
    )
    glyph_shares = Setting(
        None,
        optional(flag),
        "bool or None: write each unit's share of the rows by its glyph. None: on small maps.",
    )

    _glyphs = Feed(
        glyphs_data,
        "glyph",
        "glyph_scale",
        "glyph_colors",
        "glyph_band",
        "features",
        when=showing("glyphs"),
        cost=Cost(_is_cheap, _glyph_choices),
        privacy=Privacy(_is_allowed),
    )

    @options
    def _glyph_options(self) -> GlyphOptions:
        return {"glyphs": _possible_glyphs(self.mapping)}
