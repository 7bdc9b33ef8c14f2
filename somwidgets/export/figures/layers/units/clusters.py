"""Clusters, tinted, outlined and named over any view."""

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import Style, count, shorten
from somwidgets.export.figures.primitives.theme import mix, rgba
from somwidgets.widgets.layers import common
from somwidgets.widgets.layers.units.clusters import Look


def _has_centres(scene: Scene) -> bool:
    return scene.clusters.method == "kmeans" and scene.panel.preset.space == "lattice"


def _has_strong_background(scene: Scene) -> bool:
    """Whether the background's own colours leave no room for those of the clusters."""
    is_own = scene.panel.background in (None, "clusters")
    return not (is_own or scene.can_be_tinted or scene.shows("stars", "links"))


def cluster_legend(scene: Scene) -> list[Item]:
    if scene.panel.cluster_method is None:
        return []
    centre = Item(keys=(Key("Centre unit", scene.theme.ink),), shared=True)
    items = [centre] if _has_centres(scene) else []
    if _has_strong_background(scene) or (scene.cluster_codes < 0).all():
        return items
    names, most = scene.cluster_titles, common.Look.most_keys
    pairs = zip(names[:most], scene.theme.category(scene.cluster_codes), strict=False)
    keys = tuple(Key(name, color, "square") for name, color in pairs)
    note = f"and {len(names) - most:,} more" if len(names) > most else ""
    return [Item(count(len(names), "cluster"), keys, note=note, shared=True), *items]


def _draw_tint(scene: Scene, frame: Frame) -> None:
    if scene.tint is not None:
        scene.cells.fill(frame, scene.tint)


def _tint_legend(scene: Scene) -> list[Item]:
    return scene.color_legend() if scene.has_side_panel and scene.tint is not None else []


def _draw_outlines(scene: Scene, frame: Frame) -> None:
    if scene.panel.cluster_method is None:
        return
    cells, theme, clusters = scene.cells, scene.theme, scene.clusters
    own, other = clusters.units[:, None], np.append(clusters.units, -1)[cells.across]
    once = (cells.across < np.arange(len(own))[:, None]) | cells.grid.toroid
    parts = once & (own >= 0) & (other >= 0) & (own != other)
    width = Look.outline_width.of(frame.scale)
    fade = Look.outline_fade_under_stars if scene.shows("stars") else Look.outline_fade
    if _has_strong_background(scene):
        cells.stroke(frame, parts, rgba(theme.paper), width + Look.casing_width)
        fade = 0
    cells.stroke(frame, parts, mix(theme.ink, theme.paper, fade), width)
    if _has_centres(scene):
        diameter = 2 * Look.center_radius.of(frame.scale)
        places = cells.centres[clusters.centers]
        frame.dots(places, diameter, theme.ink, theme.paper, Look.center_edge_width)


def _middle(scene: Scene, cluster: int) -> np.ndarray:
    """The place of the cluster's unit that is nearest to the mean of its rows."""
    units = np.flatnonzero(scene.clusters.units == cluster)
    places = scene.cells.centres[units]
    mean = np.average(places, axis=0, weights=scene.mapping.hits[units] + Look.empty_unit_weight)
    return places[np.round(((places - mean) ** 2).sum(axis=1), 6).argmin()]


def _lines(name: str) -> list[str]:
    parts = name.split(", ", 1) if len(name) > Look.longest_name_line else [name]
    return [shorten(part, Look.longest_name_line) for part in parts]


def _draw_names(scene: Scene, frame: Frame) -> None:
    if scene.panel.cluster_method is None:
        return
    clusters, titles = scene.clusters, scene.cluster_titles
    if scene.has_side_panel:
        # Of several pictures, only those with stars are written on, if there are any.
        has_sky = not scene.roomy and any("stars" in one["layers"] for one in scene.view.panels)
        is_small = min(frame.width, frame.height) < Look.least_side_for_names
        if clusters.k == 1 or is_small or (has_sky and not scene.shows("stars")):
            return
        names_all = True
    else:
        # A number is written only where no colour stands for it.
        lacks_colors = _has_strong_background(scene) or (scene.cluster_codes < 0).any()
        names_all = bool(lacks_colors) and clusters.k > 1
    named = [at for at, title in enumerate(titles) if names_all or title != str(at)]
    sizes = np.bincount(clusters.units + 1, scene.mapping.hits, clusters.k + 1)[1:]
    style = Style(Look.name_size.of(frame.width), bold=True)
    leading, second_lines = Look.name_leading * style.size, []
    for cluster in sorted(named, key=lambda at: -sizes[at])[: Look.most_names]:
        place, (first, *rest) = _middle(scene, cluster), _lines(titles[cluster])
        for drop in (-leading / 2 * len(rest), -2 * leading, leading):
            if frame.label(first, place, style, Look.name_gap, (drop,)):
                second_lines += [(line, place, drop + leading) for line in rest]
                break
    for line, place, drop in second_lines:
        frame.label(line, place, Style(style.size), Look.name_gap, (drop,))


LAYERS = {
    "cluster_tint": FigureLayer(_draw_tint, _tint_legend),
    "cluster_outlines": FigureLayer(_draw_outlines, cluster_legend),
    "cluster_names": FigureLayer(_draw_names),
}
