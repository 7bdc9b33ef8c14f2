"""The names of regions. More appear as one zooms in, and none overlaps another."""

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, shorten
from somwidgets.export.figures.primitives.theme import mix

# A level's names appear once each of its regions has this many square pixels.
_ROOM = 17_000


def _draw(scene: Scene, frame: Frame) -> None:
    names, theme = scene.feed("names"), scene.theme
    level, places = np.asarray(names["level"], dtype=np.intp), np.c_[names["x"], names["y"]]
    area = len(scene.cells.centres) * frame.scale**2
    shown = ((level == 0) | (area / np.bincount(level)[level] >= _ROOM)) & frame.sees(places)
    largest = float(np.clip(frame.width / 48, 11, 14.5))
    order = np.lexsort((np.negative(names["weight"]), level))
    for name in order[shown[order]]:
        style = Style(largest, bold=True)
        if level[name]:
            color = mix(theme.ink, theme.paper, 0.16)[0]
            style = Style(max(largest - 1.5 - level[name], 10.5), color=color)
        frame.label(shorten(names["text"][name], 40), places[name], style, 7)


LAYERS = {"names": FigureLayer(_draw)}
