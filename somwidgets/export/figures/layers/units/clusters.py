"""Clusters, tinted and outlined over any view."""

import numpy as np

from somwidgets.export.figures.layers.units.background import category_cells
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key, category_item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, count
from somwidgets.export.figures.primitives.theme import rgba
from somwidgets.widgets.layers.units.clusters import Look


def _has_centres(scene: Scene) -> bool:
    return scene.clusters.method == "kmeans" and scene.panel.preset.space == "lattice"


def cluster_legend(scene: Scene) -> list[Item]:
    if scene.panel.cluster_method is None:
        return []
    names = scene.clusters.names
    item = category_item(count(len(names), "cluster"), names, scene.theme, "square")
    centre = Item(keys=(Key("Centre unit", scene.theme.ink),), shared=True)
    return [item, centre] if _has_centres(scene) else [item]


def _draw_tint(scene: Scene, frame: Frame) -> None:
    # A tint would distort a background's colours, which stand for values.
    if scene.view.show_clusters and not scene.panel.background:
        scene.cells.fill(frame, category_cells(scene, scene.clusters.units, Look.tint_fade))


def _draw_outlines(scene: Scene, frame: Frame) -> None:
    if scene.panel.cluster_method is None:
        return
    cells, theme, clusters = scene.cells, scene.theme, scene.clusters
    own, other = clusters.units[:, None], np.append(clusters.units, -1)[cells.across]
    parts = (cells.across >= 0) & (own >= 0) & (own != other)
    width = Look.outline_width.of(frame.scale)
    opacity = Look.opacity_under_stars if scene.shows("stars") else 1
    if scene.panel.background not in (None, "clusters"):
        # With no tint to tell the clusters apart, each has a rim in its colour.
        unit, side = np.nonzero(parts)
        start, end = cells.sides(unit, side)
        inset = (2 * cells.centres[unit] - start - end) * width / frame.scale
        colors = rgba(theme.category(clusters.units[unit]), opacity)
        frame.lines(start + inset, end + inset, colors, width + Look.rim_extra_width)
        width *= Look.outline_between_rims
    # From one side only, or a translucent outline would be twice as strong.
    once = (cells.across < np.arange(len(own))[:, None]) | cells.grid.toroid
    cells.stroke(frame, once & parts & (other >= 0), rgba(theme.ink, opacity), width)
    if _has_centres(scene):
        diameter = 2 * Look.center_radius.of(frame.scale)
        places = cells.centres[clusters.centers]
        frame.dots(places, diameter, theme.ink, theme.paper, Look.center_edge_width)
    # A name that the user gave is written at the step's unit.
    for step in scene.view.cuts if clusters.method == "cuts" else ():
        cluster = clusters.units[step["unit"]] if "name" in step else -1
        if cluster >= 0 and clusters.names[cluster] == step["name"]:
            frame.label(step["name"], cells.centres[step["unit"]], Style(Look.name_size, bold=True))


LAYERS = {
    "cluster_tint": FigureLayer(_draw_tint),
    "cluster_outlines": FigureLayer(_draw_outlines, cluster_legend),
}
