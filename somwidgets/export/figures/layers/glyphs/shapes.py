"""Glyphs as curves, bars or stars. js/src/glyphs/shapes.ts is the twin."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.collections import Collection, LineCollection, PolyCollection

from somwidgets.export.figures.primitives.text import POINTS_PER_PIXEL
from somwidgets.export.figures.primitives.theme import Theme, rgba
from somwidgets.widgets.layers.glyphs.glyph_form import GlyphForm, Look

_RIM_POINTS = 36


@dataclass(frozen=True)
class Placed:
    """Some glyphs of one form."""

    #: (glyphs, length)
    levels: np.ndarray
    #: (glyphs, 4): left, top, width and height.
    boxes: np.ndarray
    #: (glyphs, 4), and transparent where a glyph has no colour of its own.
    colors: np.ndarray
    #: (glyphs,)
    opacity: np.ndarray
    band: Any = None
    #: The pixels in one unit of the boxes.
    scale: float = 1

    @property
    def widths(self) -> np.ndarray:
        """In pixels."""
        return self.boxes[:, 2] * self.scale

    def colors_or(self, usual: Any) -> np.ndarray:
        return np.where(self.colors[:, 3:] > 0, self.colors, rgba(usual))

    def points(self, x: Any, y: Any) -> np.ndarray:
        """(glyphs, n, 2), from shares of each box."""
        shares = np.stack(np.broadcast_arrays(np.atleast_2d(x), np.atleast_2d(y)), axis=-1)
        return self.boxes[:, None, :2] + self.boxes[:, None, 2:] * shares

    def outlines(self) -> np.ndarray:
        return self.points([0, 1, 1, 0], [0, 0, 1, 1])


def across(form: GlyphForm) -> np.ndarray:
    """Where each value lies across a glyph, from 0 to 1."""
    length = form["length"]
    is_centred = form["kind"] == "bars" or length == 1
    return (np.arange(length) + 0.5) / length if is_centred else np.linspace(0, 1, length)


def spokes(length: int) -> np.ndarray:
    """(2, length): their ends, as shares of a star's radius."""
    angles = 2 * np.pi * np.arange(length) / length
    return np.array([np.sin(angles), -np.cos(angles)])


def _shares(form: GlyphForm, levels: np.ndarray) -> np.ndarray:
    return np.where(levels > form["top"], np.nan, levels / form["top"])


def filled(shapes: Any, colors: Any) -> Collection:
    return PolyCollection(list(shapes), facecolors=colors, linewidths=0)


def _lines(shapes: Any, colors: Any, widths: Any) -> Collection:
    widths = np.multiply(widths, POINTS_PER_PIXEL)
    return LineCollection(
        list(shapes), colors=colors, linewidths=widths, capstyle="round", joinstyle="round"
    )


def _line_widths(glyphs: Placed) -> np.ndarray:
    factor, least, most = Look.line_width
    return np.clip(factor * glyphs.widths, least, most)


def _stretches(shares: np.ndarray) -> list[tuple[int, slice]]:
    """Each glyph's runs of values with no gap."""
    edges = np.diff(~np.isnan(shares), prepend=False, append=False, axis=1)
    glyph, place = np.nonzero(edges)
    return [(at, slice(*ends)) for at, ends in zip(glyph[::2], place.reshape(-1, 2), strict=True)]


def curves(form: GlyphForm, glyphs: Placed, usual: Any) -> list[Collection]:
    colors, found = rgba(glyphs.colors_or(usual), glyphs.opacity), []
    if glyphs.band is not None:
        edges = [_shares(form, edge) for edge in glyphs.band]
        lower, upper = (glyphs.points(across(form), 1 - edge) for edge in edges)
        runs = _stretches(edges[0])
        bands = (np.r_[lower[at, run], upper[at, run][::-1]] for at, run in runs)
        found.append(filled(bands, rgba(colors, Look.band_opacity)[[at for at, _ in runs]]))
    shares = _shares(form, glyphs.levels)
    points, runs = glyphs.points(across(form), 1 - shares), _stretches(shares)
    # A value between two gaps is a short dash.
    dash = np.array([[-1, 0], [1, 0]]) / glyphs.scale
    lines = (points[at, run] + (dash if run.stop - run.start == 1 else 0) for at, run in runs)
    owners = [at for at, _ in runs]
    return [*found, _lines(lines, colors[owners], _line_widths(glyphs)[owners])]


def _bars(form: GlyphForm, glyphs: Placed, usual: Any) -> list[Collection]:
    shares, half = _shares(form, glyphs.levels), Look.bar_width / form["length"] / 2
    if form["zero"] is None:
        shares = Look.least_bar + shares * (1 - Look.least_bar)
    base = 1 - (form["zero"] or 0)
    corners = ((-half, base), (-half, 1 - shares), (half, 1 - shares), (half, base))
    bars = np.stack([glyphs.points(across(form) + side, y) for side, y in corners], axis=2)
    colors = rgba(glyphs.colors_or(usual), glyphs.opacity).repeat(form["length"], axis=0)
    return [filled(bars.reshape(-1, 4, 2), colors)]


def _ring(glyphs: Placed, length: int, radii: Any) -> np.ndarray:
    x, y = spokes(length)
    return glyphs.points(0.5 + x * radii / 2, 0.5 + y * radii / 2)


def _stars(form: GlyphForm, glyphs: Placed, usual: Any) -> list[Collection]:
    radii = Look.star_hub + (1 - Look.star_hub) * _shares(form, glyphs.levels)
    rings = _ring(glyphs, form["length"], radii)
    colors = rgba(glyphs.colors_or(usual), glyphs.opacity)
    closed = np.concatenate([rings, rings[:, :1]], axis=1)
    return [
        filled(rings, rgba(colors, Look.star_opacity)),
        _lines(closed, colors, _line_widths(glyphs)),
    ]


def _guides(form: GlyphForm, glyphs: Placed, theme: Theme) -> list[Collection]:
    """What values are read against: a tile and the line at 0, or a star's rim and spokes."""
    guided, lines = glyphs.widths >= Look.least_guided, np.empty((0, 2, 2))
    tiles = glyphs.outlines()[guided]
    if form["kind"] == "star":
        tiles = _ring(glyphs, _RIM_POINTS, 1)[guided]
        ends = [_ring(glyphs, form["length"], radius)[guided] for radius in (0, 1)]
        lines = np.stack(ends, axis=2).reshape(-1, 2, 2)
    elif form["zero"]:
        lines = glyphs.points([0, 1], 1 - form["zero"])[guided]
    return [
        filled(tiles, rgba(theme.faint, Look.tile_opacity)),
        _lines(lines, rgba(theme.missing, Look.guide_opacity), Look.guide_width),
    ]


def shapes(form: GlyphForm, glyphs: Placed, theme: Theme) -> list[Collection]:
    """From the bottom to the top."""
    draw = {"curve": curves, "bars": _bars, "star": _stars}[form["kind"]]
    return _guides(form, glyphs, theme) + draw(form, glyphs, theme.muted)
