"""The rows' own names, beside their stars as room allows."""

import numpy as np

from somwidgets.analysis.sampling import rows_by_unit
from somwidgets.export.figures.layers.rows.star_places import places_of
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, shorten
from somwidgets.export.figures.primitives.theme import mix
from somwidgets.widgets.layers.rows.row_names import Look


def _candidates(scene: Scene) -> np.ndarray:
    """The open row, then the matching or selected rows, or else the first few of each unit."""
    view = scene.view
    if view.search.strip():
        rows = scene.feed("matches")["rows"]
    elif len(view.selection) > 1:
        rows = np.array(view.selection)
    else:
        order, starts = rows_by_unit(scene.mapping)
        places = np.arange(len(order)) - starts[scene.mapping.bmu[order]]
        early = order[places < Look.tried_per_unit]
        rows = np.r_[view.selection, early[np.argsort(early * Look.stride % 1)]]
    rows = np.r_[[] if view.opened is None else [view.opened], rows].astype(np.intp)
    rows = rows[np.sort(np.unique(rows, return_index=True)[1])]
    return rows[scene.mapping.mapped[rows]]


def _draw(scene: Scene, frame: Frame) -> None:
    if scene.view.name_by is None or not scene.shows("stars"):
        return
    names, rows = scene.feed("row_names")["text"], _candidates(scene)
    places = places_of(scene, rows)
    seen = np.flatnonzero(frame.sees(places))[: Look.most_tried]
    style = Style(Look.size, color=mix(scene.theme.ink, scene.theme.paper, Look.fade)[0])
    room = frame.width * frame.height / Look.area
    for row, place in zip(rows[seen], places[seen], strict=True):
        if names[row] and room >= 1:
            name = shorten(names[row], Look.longest)
            room -= frame.label(name, place, style, Look.gap, (Look.drop, -Look.drop))


LAYERS = {"row_names": FigureLayer(_draw)}
