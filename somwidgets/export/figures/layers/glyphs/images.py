"""Glyphs that are pictures. js/src/glyphs/images.ts is the twin."""

import math
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from PIL import Image

from somwidgets.export.figures.layers.glyphs.shapes import Placed
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.text import POINTS_PER_PIXEL
from somwidgets.export.figures.primitives.theme import PALETTES, Theme, ramp, rgba
from somwidgets.widgets.layers.glyphs.glyph_form import GlyphForm, GlyphScale


def stops_of(scale: GlyphScale, theme: Theme) -> list[str]:
    own = {"ink": [theme.paper, theme.ink], "grey": ["#000000", "#ffffff"]}
    return own.get(scale["colors"]) or PALETTES[scale["colors"]]


def is_inked(form: GlyphForm) -> bool:
    """Whether a glyph's colour is that of its pictures. Other pictures get a frame in it."""
    return all(scale["colors"] == "ink" for scale in form["scales"])


def _pictures(form: GlyphForm, scale: GlyphScale, glyphs: Placed, theme: Theme) -> np.ndarray:
    """(glyphs, height, width, 4) bytes."""
    levels = glyphs.levels[:, scale["start"] :][:, : math.prod(scale["shape"])]
    levels = levels.reshape(-1, *scale["shape"])
    shares = np.where(levels > form["top"], np.nan, levels / form["top"])
    if scale["colors"] == "rgb":
        colors = np.concatenate([shares, np.ones_like(shares[..., :1])], axis=3)
        colors[np.isnan(colors).any(axis=3)] = rgba(theme.missing)
    elif scale["colors"] == "ink":
        inks = glyphs.colors_or(theme.ink) if is_inked(form) else rgba(theme.ink)
        colors = inks[:, None, None] * np.ones((*shares.shape, 1))
        colors[..., 3] = np.nan_to_num(shares)
    else:
        colors = ramp(stops_of(scale, theme), shares, theme.missing)
    colors[..., 3] *= glyphs.opacity[:, None, None]
    return np.rint(colors * 255).astype(np.uint8)


def draw_images(frame: Frame, form: GlyphForm, glyphs: Placed) -> None:
    """All in one image, since matplotlib spends milliseconds on each."""
    sheet = Image.fromarray(frame.blank_image())
    dots = np.array(sheet.size) / (frame.high - frame.low)
    for scale in form["scales"]:
        x, y, width, height = scale["box"]
        corners = glyphs.points([x, x + width], [y, y + height])
        corners = np.rint((corners - frame.low) * dots).astype(int)
        pictures = _pictures(form, scale, glyphs, frame.theme)
        for picture, (start, end) in zip(pictures, corners, strict=True):
            # Only what is in sight, however far the view is zoomed in.
            low, high = np.maximum(start, 0), np.minimum(end, sheet.size)
            if (high <= low).any():
                continue
            cells = np.array(picture.shape[1::-1]) / (end - start)
            part = np.minimum(
                np.r_[(low - start) * cells, (high - start) * cells], [*picture.shape[1::-1]] * 2
            )
            # Cells that can be seen stay sharp, and those that cannot are averaged.
            method = Image.Resampling.BOX if cells[0] > 1 else Image.Resampling.NEAREST
            shown = Image.fromarray(picture).resize(tuple(high - low), method, tuple(part))
            sheet.paste(shown, tuple(low))
    frame.image(np.asarray(sheet))


def draw_frames(frame: Frame, glyphs: Placed, colors: Any, widths: Any) -> None:
    widths = np.multiply(widths, POINTS_PER_PIXEL)
    lines = PolyCollection(
        list(glyphs.outlines()), facecolors="none", edgecolors=colors, linewidths=widths
    )
    lines.set_joinstyle("miter")
    frame.add(lines, len(glyphs.boxes))
