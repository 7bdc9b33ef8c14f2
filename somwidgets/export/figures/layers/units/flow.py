"""Where the gradient field rests: cluster centres and interpolating units."""

import math

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, shorten
from somwidgets.export.figures.primitives.theme import mix

_MOST_DRAFT_TEXTS = 30


def _draw_centers(scene: Scene, frame: Frame) -> None:
    flow, theme = scene.feed("exact_flow")["byRadius"][0], scene.theme
    places, codes = scene.cells.centres[flow["centers"]], flow["classes"]
    room = frame.scale * math.sqrt(len(scene.cells.centres) / max(len(places), 1))
    radius = float(np.clip(room / 7, 2.5, 9))
    edges = theme.accent if codes is None else theme.category(codes)
    frame.dots(places, 2 * radius, mix(edges, theme.paper, 0.78), edges, 1.6)
    seen = np.flatnonzero(frame.sees(places))
    if radius < 5 or (frame.draft and len(seen) > _MOST_DRAFT_TEXTS):
        return
    for number in seen:
        frame.keep_clear(places[number], radius)
        if radius >= 6.5:
            frame.text(str(number), places[number], Style(radius * 1.2, bold=True, halo=False))
    longest = 22 if scene.roomy else 15
    for number in () if codes is None else seen[codes[seen] >= 0]:
        classes = scene.feed("classes")
        name = classes["categories"][codes[number]]
        # A bare number would be taken for the centre's own.
        name = shorten(f"{classes['name']} {name}" if name.isdecimal() else name, longest)
        frame.label(name, places[number], Style(bold=True), 1, (radius + 10, -radius - 10))


def _center_legend(scene: Scene) -> list[Item]:
    color = scene.theme.muted if scene.feed("classes") else scene.theme.accent
    return [Item(keys=(Key("Cluster centre", color, "ring"),))]


def _draw_interpolating(scene: Scene, frame: Frame) -> None:
    places = scene.cells.centres[scene.feed("exact_flow")["byRadius"][0]["interpolating"]]
    side = math.sqrt(2) * np.clip(frame.scale * 0.32, 2.5, 7)
    frame.dots(places, side, edge=scene.theme.accent, width=1.5, marker="D")


def _interpolating_legend(scene: Scene) -> list[Item]:
    return [Item(keys=(Key("Interpolating unit", scene.theme.accent, "diamond"),))]


LAYERS = {
    "interpolating": FigureLayer(_draw_interpolating, _interpolating_legend),
    "centers": FigureLayer(_draw_centers, _center_legend),
}
