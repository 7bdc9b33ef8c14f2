"""The key to the glyphs: colour bars for pictures, and else one glyph with its labels."""

import math
from dataclasses import replace

import numpy as np

from somwidgets.export.figures.layers.glyphs.images import stops_of
from somwidgets.export.figures.layers.glyphs.shapes import Placed, across, shapes, spokes
from somwidgets.export.figures.primitives.frame import Box
from somwidgets.export.figures.primitives.legend import Bar, Drawing, Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, shorten, shorten_apart, within
from somwidgets.widgets.layers.glyphs.glyph_form import GlyphForm, GlyphScale, Look
from somwidgets.widgets.layers.glyphs.glyphs import Glyphs

# Columns of text lie beside the key's glyph. What they cannot hold runs on below.
_COLUMN_LINES, _LINE, _TEXT_GAP = 8, 13, 14

_Text = tuple[str, float, float, Style]


def _ends(scale: GlyphScale) -> list[str]:
    low, high = scale["low"], scale["high"]
    return [within(low, low, high), within(high, low, high)]


def _entries(data: Glyphs) -> list[str]:
    """What each number in the key stands for."""
    scales = data["form"]["scales"]
    if len(scales) == 1:
        names, ranges = data["names"], [""] * len(data["names"])
    else:
        names = [one["name"] for one in scales]
        ranges = [f": {' to '.join(_ends(one))}" for one in scales]
    short = shorten_apart(names, Look.longest_entry)
    return [f"{at + 1}. {name}{ranges[at]}" for at, name in enumerate(short)]


def _notes(scene: Scene, data: Glyphs) -> list[str]:
    form, units, by_hits = data["form"], data["blocks"][0], scene.view.glyph_size == "hits"
    span = " to ".join(_ends(form["scales"][0]))
    notes = {
        f"Hub to rim: {span}": form["kind"] == "star" and len(form["scales"]) == 1,
        "Band: the middle 80% of a unit's rows": "band" in units,
        "Area follows hits": by_hits,
        "Faint: a unit with no rows": not by_hits and not units["hits"].all(),
    }
    return [note for note, holds in notes.items() if holds] + data["notes"]


def _labels(form: GlyphForm, style: Style) -> tuple[Box, list[_Text]]:
    """Where the key's glyph lies, and the texts around it."""
    (width, height), size, around = Look.key_size, style.size, Look.key_margins[2]
    if form["kind"] == "star":
        ends = around + height / 2 + spokes(form["length"]).T * (height / 2 + 0.7 * size)
        texts = [(text, ends[at, 0], ends[at, 1], style) for at, text in form["ticks"]]
        return (around, around, height, height), texts
    low, high = _ends(form["scales"][0]) if len(form["scales"]) == 1 else ("low", "high")
    left, heights = max(map(style.width, (low, high))) + 4, {high: size / 2, low: height - size / 2}
    if form["zero"] and min(form["zero"], 1 - form["zero"]) * height > 1.5 * size:
        heights["0"] = height * (1 - form["zero"])
    texts = [(text, left - 4, y, replace(style, align="right")) for text, y in heights.items()]
    at_ends = {0: replace(style, align="left"), 1: replace(style, align="right")}
    for at, text in form["ticks"]:
        share, short = across(form)[at], shorten(text, Look.longest_tick)
        texts.append((short, left + share * width, height + size, at_ends.get(share, style)))
    return (left, 0, width, height), texts


def _drawing(scene: Scene, data: Glyphs, beside: list[str]) -> Drawing:
    """The busiest unit's glyph, with these lines in columns beside it."""
    form, units = data["form"], data["blocks"][0]
    style = Style(Look.key_text_size, color=scene.theme.muted, halo=False)
    box, texts = _labels(form, style)
    right = box[0] + box[2] + box[1]
    bottom = box[3] + (2 * box[1] or Look.key_margins[1])
    lines = math.ceil(len(beside) / (math.ceil(len(beside) / _COLUMN_LINES) or 1)) or 1
    top, style = (bottom - _LINE * (lines - 1)) / 2, replace(style, align="left")
    for column in (beside[at : at + lines] for at in range(0, len(beside), lines)):
        right += _TEXT_GAP
        texts += [(text, right, top + at * _LINE, style) for at, text in enumerate(column)]
        right += max(map(style.width, column))
    at = [units["hits"].argmax()]
    band = [edge[at] for edge in units["band"]] if "band" in units else None
    glyph = Placed(units["levels"][at], np.array([box]), np.zeros((1, 4)), np.ones(1), band)
    return Drawing(right, bottom, lambda: shapes(form, glyph, scene.theme), texts)


def _color_bar(scene: Scene, scale: GlyphScale) -> Item:
    clipped = scale.get("clipped", (False, False))
    low, high = (("≤ ", "≥ ")[at] * clipped[at] + end for at, end in enumerate(_ends(scale)))
    return Item(scale["name"] or "Value", bar=Bar(stops_of(scale, scene.theme), low, high))


def glyph_key(scene: Scene, data: Glyphs) -> list[Item]:
    scales, notes = data["form"]["scales"], _notes(scene, data)
    if data["form"]["kind"] == "image":
        bars = [_color_bar(scene, one) for one in scales if one["colors"] != "rgb"]
        return [*bars, Item(entries=tuple(notes) if scene.roomy else ())]
    title = scales[0]["name"] if len(scales) == 1 else ""
    if not scene.roomy and len(scales) == 1 and not data["names"]:
        return [Item(title or "Scale", note=" to ".join(_ends(scales[0])))]
    lines = _entries(data) + notes
    fit = _COLUMN_LINES * (2 if scene.roomy else 1)
    return [Item(title, drawing=_drawing(scene, data, lines[:fit]), entries=tuple(lines[fit:]))]
