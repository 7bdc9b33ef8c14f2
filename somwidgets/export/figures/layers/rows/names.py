"""The names of regions. More appear as one zooms in, and none overlaps another."""

import numpy as np

from somwidgets.export.figures.layers.rows.star_places import mean_shifts
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, shorten
from somwidgets.export.figures.primitives.theme import mix
from somwidgets.widgets.layers.rows.names import Look


def _group_phrases(scene: Scene) -> set[str]:
    """The parts of the groups' names, where a side panel has those written on the map."""
    if not (scene.has_side_panel and scene.view.show_clusters and scene.clusters.k > 1):
        return set()
    return {phrase for title in scene.cluster_titles for phrase in title.split(", ")}


def _draw(scene: Scene, frame: Frame) -> None:
    said = _group_phrases(scene)
    # Three kinds of names in one picture could not be told apart.
    if said and scene.shows("stars") and scene.view.name_by is not None:
        return
    names, theme = scene.feed("names"), scene.theme
    level, places = np.asarray(names["level"], dtype=np.intp), np.c_[names["x"], names["y"]]
    if scene.shows("stars"):
        places = places + mean_shifts(scene, names["unit"])
    area = len(scene.cells.centres) * frame.scale**2
    has_room = area / np.take(Look.regions, level) >= Look.least_region_area
    shown = ((level == 0) | has_room) & frame.sees(places)
    largest = Look.top_size.of(frame.width)
    order = np.lexsort((np.negative(names["weight"]), level))
    for name in order[shown[order]]:
        if names["text"][name].split(", ")[0] in said:
            continue
        style = Style(largest, bold=True)
        if rank := level[name] + bool(said):
            color = mix(theme.ink, theme.paper, Look.fade)[0]
            style = Style(max(largest - Look.size_drop - rank, Look.least_size), color=color)
        drops = (0,) if rank else tuple(drop * largest for drop in Look.drops)
        text = shorten(names["text"][name], Look.longest)
        frame.label(text, places[name], style, Look.gap, drops)


LAYERS = {"names": FigureLayer(_draw)}
