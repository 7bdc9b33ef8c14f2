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
from somwidgets.widgets.layers.rows.constellations import Look

_MOST_DRAFT_LINKS = 4000


def _ends(scene: Scene, frame: Frame, pairs: np.ndarray) -> np.ndarray:
    """(2, links, 2): where links start and end."""
    return places_of(scene, (some_of(pairs, _MOST_DRAFT_LINKS) if frame.draft else pairs).T)


def _draw_links(scene: Scene, frame: Frame, pairs: np.ndarray) -> None:
    # The more links are in sight and the longer one is, the fainter it is drawn.
    (start, end), in_sight = _ends(scene, frame, pairs), len(pairs) / frame.zoom**2
    opacity = np.full(len(start), Look.link_opacity.of(1 / np.sqrt(in_sight + 1)))
    if in_sight > Look.crowded_links:
        pixels = np.nan_to_num(np.hypot(*(end - start).T)) * frame.scale
        opacity *= np.where(frame.sees(start) & frame.sees(end), 1, Look.leaving_opacity)
        opacity /= 1 + (pixels / Look.half_opacity_length) ** 2
    opacity[opacity < Look.least_opacity] = 0
    frame.lines(start, end, rgba(scene.theme.thread, opacity), Look.link_width)


def _draw_threads(scene: Scene, frame: Frame, pairs: np.ndarray, rows: list[int]) -> None:
    """Light up the whole threads that these rows belong to."""
    from scipy.sparse.csgraph import connected_components

    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(scene.mapping),) * 2)
    thread = connected_components(graph, directed=False)[1]
    lit = pairs[np.isin(thread[pairs[:, 0]], thread[rows])]
    opacity = Look.lit_opacity.of(1 / np.sqrt(max(lit.size, 1)))
    start, end = _ends(scene, frame, lit)
    frame.lines(start, end, rgba(scene.theme.ink, opacity), Look.lit_width)
    if lit.size < Look.most_ringed_ends:
        frame.dots(places_of(scene, np.unique(lit)), 2 * Look.lit_ring_radius, edge=scene.theme.ink)


def _draw(scene: Scene, frame: Frame) -> None:
    view, pairs = scene.view, scene.feed("constellations")["pairs"]
    if len(pairs):
        _draw_links(scene, frame, pairs)
        if rows := view.selection if view.opened is None else [view.opened]:
            _draw_threads(scene, frame, pairs, rows)
    color = scene.theme.drawn
    for drawn in view.drawn_constellations:
        ends = places_of(scene, np.array(drawn["pairs"], dtype=np.intp).reshape(-1, 2))
        frame.lines(ends[:, 0], ends[:, 1], rgba(color, Look.drawn_opacity), Look.drawn_width)
        points = ends[~np.isnan(ends[..., 0])]
        frame.dots(points, 2 * Look.drawn_ring_radius, edge=color)
        if len(points) and drawn["name"]:
            top = points[points[:, 1].argmin()]
            style = Style(Look.name_size, bold=True, color=color)
            frame.label(drawn["name"], top, style, drops=(-Look.name_offset,))


def _legend(scene: Scene) -> list[Item]:
    links = len(scene.feed("constellations")["pairs"])
    key = Key(count(links, "link"), scene.theme.thread, "line", Look.link_width)
    return [Item("Constellations", (key,))] if links else []


LAYERS = {"constellations": FigureLayer(_draw, _legend)}
