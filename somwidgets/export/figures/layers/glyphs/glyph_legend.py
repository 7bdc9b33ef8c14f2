"""The key to the glyphs: colour bars for pictures, and else one glyph with its labels."""

import numpy as np

from somwidgets.export.figures.layers.glyphs.images import stops_of
from somwidgets.export.figures.layers.glyphs.shapes import Placed, across, shapes, spokes
from somwidgets.export.figures.primitives.legend import Drawing, Item, bar_item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, shorten, shorten_apart, within
from somwidgets.widgets.layers.glyphs.glyph_form import GlyphScale, Look
from somwidgets.widgets.layers.glyphs.glyphs import Glyphs

# So many lines of text lie beside the key's glyph. More run on below it.
_LINES_BESIDE, _LINE, _TEXT_GAP = 8, 14, 14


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


def _drawing(scene: Scene, data: Glyphs, beside: list[str]) -> Drawing:
    """The busiest unit's glyph."""
    form, units, size = data["form"], data["blocks"][0], Look.key_text_size
    style = Style(size, color=scene.theme.muted, halo=False)
    (width, height), (_, below, around) = Look.key_size, Look.key_margins
    # Text, the place of its middle.
    texts: list[tuple[str, float, float]] = []
    if form["kind"] == "star":
        box, right, bottom = (
            (around, around, height, height),
            height + 2 * around,
            height + 2 * around,
        )
        ends = around + height / 2 + spokes(form["length"]).T * (height / 2 + 0.7 * size)
        texts += [(text, *ends[place]) for place, text in form["ticks"]]
    else:
        low, high = _ends(form["scales"][0]) if len(form["scales"]) == 1 else ("low", "high")
        left = max(map(style.width, (low, high))) + 4
        box, right, bottom = (left, 0, width, height), left + width, height + below
        heights = {high: size / 2, low: height - size / 2}
        if form["zero"] and min(form["zero"], 1 - form["zero"]) * height > 1.5 * size:
            heights["0"] = height * (1 - form["zero"])
        texts += [(text, left - 4 - style.width(text) / 2, y) for text, y in heights.items()]
        for place, text in form["ticks"]:
            share, text = across(form)[place], shorten(text, Look.longest_tick)
            inward = (int(share == 0) - int(share == 1)) * style.width(text) / 2
            texts.append((text, left + share * width + inward, height + size))
    top = (bottom - _LINE * (len(beside) - 1)) / 2
    texts += [
        (text, right + _TEXT_GAP + style.width(text) / 2, top + at * _LINE)
        for at, text in enumerate(beside)
    ]
    right += max((style.width(text) + _TEXT_GAP for text in beside), default=0)
    at = [units["hits"].argmax()]
    band = [edge[at] for edge in units["band"]] if "band" in units else None
    glyph = Placed(units["levels"][at], np.array([box]), np.zeros((1, 4)), np.ones(1), band)
    left_aligned = Style(size, color=scene.theme.muted, align="left", halo=False)
    written = [(text, x - style.width(text) / 2, y, left_aligned) for text, x, y in texts]
    return Drawing(right, bottom, lambda: shapes(form, glyph, scene.theme), written)


def glyph_key(scene: Scene, data: Glyphs) -> list[Item]:
    scales, notes = data["form"]["scales"], _notes(scene, data)
    if data["form"]["kind"] == "image":
        bars = [
            bar_item(one["name"] or "Value", stops_of(one, scene.theme), one["low"], one["high"])
            for one in scales
            if one["colors"] != "rgb"
        ]
        return [*bars, Item(entries=tuple(notes) if scene.roomy else ())]
    title = scales[0]["name"] if len(scales) == 1 else ""
    if not scene.roomy and len(scales) == 1 and not data["names"]:
        return [Item(title or "Scale", note=" to ".join(_ends(scales[0])))]
    lines = _entries(data) + notes
    beside, below = (lines, []) if len(lines) <= _LINES_BESIDE else ([], lines)
    return [Item(title or "Key", drawing=_drawing(scene, data, beside), entries=tuple(below))]
