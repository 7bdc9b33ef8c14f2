"""Where the gradient field rests: cluster centres and interpolating units."""

import math

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, shorten
from somwidgets.export.figures.primitives.theme import mix
from somwidgets.widgets.layers.units.flow import Look

_MOST_DRAFT_TEXTS = 30


def _draw_centers(scene: Scene, frame: Frame) -> None:
    flow, theme = scene.feed("exact_flow")["byRadius"][0], scene.theme
    places, codes = scene.cells.centres[flow["centers"]], flow["classes"]
    spacing = frame.scale * math.sqrt(len(scene.cells.centres) / max(len(places), 1))
    radius = Look.center_radius.of(spacing)
    edges = theme.accent if codes is None else theme.category(codes)
    fills = mix(edges, theme.paper, Look.center_fade)
    frame.dots(places, 2 * radius, fills, edges, Look.center_edge_width)
    seen = np.flatnonzero(frame.sees(places))
    if frame.draft and len(seen) > _MOST_DRAFT_TEXTS:
        return
    for number in seen:
        frame.keep_clear(places[number], radius)
        if radius >= Look.least_numbered_radius:
            style = Style(radius * Look.number_size, bold=True, halo=False)
            frame.text(str(number), places[number], style)
    if radius < Look.least_named_radius:
        return
    longest = Look.longest_name if scene.roomy else Look.longest_name_in_grid
    drop = radius + Look.name_offset
    for number in () if codes is None else seen[codes[seen] >= 0]:
        classes = scene.feed("classes")
        name = classes["categories"][codes[number]]
        # A class that is only a number would be mistaken for the centre's number.
        name = shorten(f"{classes['name']} {name}" if name.isdecimal() else name, longest)
        frame.label(name, places[number], Style(bold=True), Look.name_gap, (drop, -drop))


def _center_legend(scene: Scene) -> list[Item]:
    color = scene.theme.muted if scene.feed("classes") else scene.theme.accent
    return [Item(keys=(Key("Cluster centre", color, "ring"),))]


def _draw_interpolating(scene: Scene, frame: Frame) -> None:
    places = scene.cells.centres[scene.feed("exact_flow")["byRadius"][0]["interpolating"]]
    side = math.sqrt(2) * Look.diamond_radius.of(frame.scale)
    frame.dots(places, side, edge=scene.theme.accent, width=Look.diamond_edge_width, marker="D")


def _interpolating_legend(scene: Scene) -> list[Item]:
    return [Item(keys=(Key("Interpolating unit", scene.theme.accent, "diamond"),))]


LAYERS = {
    "interpolating": FigureLayer(_draw_interpolating, _interpolating_legend),
    "centers": FigureLayer(_draw_centers, _center_legend),
}
