"""Lines between stars: threads from metadata, and figures drawn by the user."""

import numpy as np
from scipy import sparse

from somwidgets.analysis.sampling import some_of
from somwidgets.export.figures.layers.rows.star_places import places_of
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, count
from somwidgets.export.figures.primitives.theme import rgba

_MOST_RINGED_ENDS = 600
_MOST_DRAFT_LINKS = 4000


def _thread_color(scene: Scene) -> str:
    return "#9db8f0" if scene.theme.dark else scene.theme.muted


def _ends(scene: Scene, frame: Frame, pairs: np.ndarray) -> np.ndarray:
    """(2, links, 2): where links start and end."""
    return places_of(scene, (some_of(pairs, _MOST_DRAFT_LINKS) if frame.draft else pairs).T)


def _draw_links(scene: Scene, frame: Frame, pairs: np.ndarray) -> None:
    # The more links are in sight and the longer one is, the fainter it is drawn.
    (start, end), in_sight = _ends(scene, frame, pairs), len(pairs) / frame.zoom**2
    opacity = np.full(len(start), np.clip(9 / np.sqrt(in_sight + 1), 0.1, 0.55))
    if in_sight > 100:
        pixels = np.nan_to_num(np.hypot(*(end - start).T)) * frame.scale
        opacity *= np.where(frame.sees(start) & frame.sees(end), 1, 0.3) / (1 + (pixels / 70) ** 2)
    frame.lines(start, end, rgba(_thread_color(scene), np.where(opacity < 0.01, 0, opacity)), 1)


def _draw_threads(scene: Scene, frame: Frame, pairs: np.ndarray, rows: list[int]) -> None:
    """Light up the whole threads that these rows belong to."""
    from scipy.sparse.csgraph import connected_components

    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(scene.mapping),) * 2)
    thread = connected_components(graph, directed=False)[1]
    lit = pairs[np.isin(thread[pairs[:, 0]], thread[rows])]
    opacity = np.clip(12 / np.sqrt(max(lit.size, 1)), 0.08, 0.9)
    start, end = _ends(scene, frame, lit)
    frame.lines(start, end, rgba(scene.theme.ink, opacity), 1.2)
    if lit.size < _MOST_RINGED_ENDS:
        frame.dots(places_of(scene, np.unique(lit)), 6, edge=scene.theme.ink)


def _draw(scene: Scene, frame: Frame) -> None:
    view, pairs = scene.view, scene.feed("constellations")["pairs"]
    if len(pairs):
        _draw_links(scene, frame, pairs)
        if rows := view.selection if view.opened is None else [view.opened]:
            _draw_threads(scene, frame, pairs, rows)
    color = "#ffe9a8" if scene.theme.dark else scene.theme.accent
    for drawn in view.drawn_constellations:
        ends = places_of(scene, np.array(drawn["pairs"], dtype=np.intp).reshape(-1, 2))
        frame.lines(ends[:, 0], ends[:, 1], rgba(color, 0.9), 1.4)
        points = ends[~np.isnan(ends[..., 0])]
        frame.dots(points, 7, edge=color)
        if len(points) and drawn["name"]:
            top = points[points[:, 1].argmin()]
            frame.label(drawn["name"], top, Style(13, bold=True, color=color), drops=(-15,))


def _legend(scene: Scene) -> list[Item]:
    links = len(scene.feed("constellations")["pairs"])
    key = Key(count(links, "link"), _thread_color(scene), "line", 1)
    return [Item("Constellations", (key,))] if links else []


LAYERS = {"constellations": FigureLayer(_draw, _legend)}
