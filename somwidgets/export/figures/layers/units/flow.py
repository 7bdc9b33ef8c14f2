"""Where the gradient field rests: cluster centres and interpolating units."""

import math

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, shorten_apart
from somwidgets.export.figures.primitives.theme import mix
from somwidgets.widgets.layers.units.flow import Look

_MOST_DRAFT_TEXTS = 30


def _shows_other_groups(scene: Scene) -> bool:
    """Then colours and numbers stand for those, and centres must not use them too."""
    return scene.panel.cluster_method not in (None, "flow")


def _plain_color(scene: Scene) -> str:
    is_taken = scene.panel.cluster_method or scene.feed("classes")
    return scene.theme.ink if is_taken else scene.theme.accent


def _draw_centers(scene: Scene, frame: Frame) -> None:
    """A centre has its class's name or else its number, but never both."""
    flow, theme = scene.feed("exact_flow")["byRadius"][0], scene.theme
    places, codes = scene.cells.centres[flow["centers"]], flow["classes"]
    side = frame.scale * math.sqrt(len(scene.cells.centres))
    spacing = side / math.sqrt(max(len(places), 1))
    radius = Look.center_radius.of(spacing)
    is_numbered = codes is None and not _shows_other_groups(scene)
    is_numbered &= radius >= Look.least_numbered_radius
    is_plain = codes is None or scene.panel.cluster_method
    colors = _plain_color(scene) if is_plain else theme.category(codes)
    if is_numbered:
        fill = mix(colors, theme.paper, Look.center_fade)
        frame.dots(places, 2 * radius, fill, colors, Look.center_edge_width)
    else:
        radius = Look.dot_radius.of(spacing)
        frame.dots(
            places, 2 * radius + Look.center_edge_width, colors, theme.paper, Look.center_edge_width
        )
    seen = flow["byHits"][frame.sees(places[flow["byHits"]])]
    if frame.draft and len(seen) > _MOST_DRAFT_TEXTS:
        return
    for number in seen:
        frame.keep_clear(places[number], radius)
        if is_numbered:
            style = Style(radius * Look.number_size, bold=True, halo=False)
            frame.text(str(number), places[number], style)
    if codes is not None and spacing >= Look.least_named_spacing:
        _name_centers(scene, frame, places[seen], codes[seen], side, radius)


def _name_centers(
    scene: Scene, frame: Frame, places: np.ndarray, codes: np.ndarray, side: float, radius: float
) -> None:
    classes, style = scene.feed("classes"), Style(Look.name_size.of(side), bold=True)
    # A class that is only a number would be mistaken for a centre's or a group's number.
    spelt = [f"{classes['name']} {n}" if n.isdecimal() else n for n in classes["categories"]]
    names = shorten_apart(spelt, int(Look.longest_name.of(side)))
    drop, named = radius + style.size * Look.name_offset, set()
    for place, code in zip(places, codes, strict=True):
        is_due = code >= 0 and (side >= Look.least_repeating_side or code not in named)
        if is_due and frame.label(names[code], place, style, Look.name_gap, (drop, -drop)):
            named.add(code)


def _center_legend(scene: Scene) -> list[Item]:
    label = "Cluster centre" if scene.roomy else "Centre"
    return [Item(keys=(Key(label, _plain_color(scene)),))]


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
