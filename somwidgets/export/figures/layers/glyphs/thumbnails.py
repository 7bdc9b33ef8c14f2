"""Rows that are pictures or curves, in place of their stars."""

from dataclasses import replace

import numpy as np

from somwidgets.export.figures.layers.glyphs.images import draw_frames, draw_images, is_inked
from somwidgets.export.figures.layers.glyphs.shapes import Placed, curves, filled
from somwidgets.export.figures.layers.rows.star_places import places_of
from somwidgets.export.figures.layers.rows.stars import lit_rows
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets.layers.glyphs.thumbnails import Look, row_glyphs


def _apart(places: np.ndarray, least: np.ndarray) -> list[int]:
    """In their order, those that keep this far from all taken before, along either axis."""
    taken: list[int] = []
    for at, place in enumerate(places):
        if len(taken) < Look.most and not (np.abs(places[taken] - place) < least).all(axis=1).any():
            taken.append(at)
    return taken


def _draw(scene: Scene, frame: Frame) -> None:
    view, mapping, theme = scene.view, scene.mapping, scene.theme
    room = frame.scale * np.sqrt(len(mapping.hits) / len(mapping))
    is_shown = scene.shows("stars") and view.thumbnails and mapping.features.row_shape
    if not is_shown or room < Look.least_room:
        return
    form, lit = scene.feed("row_pictures")["form"], lit_rows(scene)
    aspect = form["aspect"] if form["kind"] == "image" else Look.curve_aspect
    size = Look.size.of(room) * aspect ** np.array([0.5, -0.5]) / frame.scale
    rows = np.flatnonzero(frame.sees(places_of(scene, np.arange(len(mapping)))))
    rows = rows[np.lexsort((~lit[rows], rows != view.opened))][: Look.most_tried]
    padding = Look.padding / frame.scale
    rows = rows[_apart(places_of(scene, rows), size + 2 * padding + Look.gap / frame.scale)]
    if not len(rows):
        return
    glyphs = Placed(
        row_glyphs(mapping, view.glyph_colors, rows)["levels"],
        np.c_[places_of(scene, rows) - size / 2, np.tile(size, (len(rows), 1))],
        scene.coloring.rows(rows) if scene.coloring else np.zeros((len(rows), 4)),
        np.where(lit[rows], 1, Look.dimmed_opacity),
        scale=frame.scale,
    )
    cards = replace(glyphs, boxes=glyphs.boxes + padding * np.array([-1, -1, 2, 2]))
    frame.add(filled(cards.outlines(), theme.paper), len(rows))
    if form["kind"] == "image":
        draw_images(frame, form, glyphs)
    else:
        for collection in curves(form, glyphs, theme.ink):
            frame.add(collection, len(rows))
    edges = rgba(theme.faint) if is_inked(form) else glyphs.colors_or(theme.faint)
    is_chosen = (rows == view.opened) | (scene.selected_rows[rows] & (len(view.selection) == 1))
    edges = rgba(np.where(is_chosen[:, None], rgba(theme.accent), edges), glyphs.opacity)
    draw_frames(frame, cards, edges, Look.edge_width * (1 + is_chosen))


LAYERS = {"thumbnails": FigureLayer(_draw)}
