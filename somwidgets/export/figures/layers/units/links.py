"""CONN: the data's topology as links between units."""

import numpy as np
from matplotlib.patches import Rectangle

from somwidgets.analysis.clustering.cuts import cut_links
from somwidgets.analysis.conn import Links, links
from somwidgets.core.grid import Grid
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import count, number
from somwidgets.export.figures.primitives.theme import mix, rgba
from somwidgets.widgets.layers.units.links import Look, drawn_links
from somwidgets.widgets.state.cache import cached

# A draft keeps the best-ranked halves, which would lie over the others.
_MOST_DRAFT_HALVES = 12_000
# In pixels. Halves that only touched would let the paper shine through between them.
_OVERLAP = 0.6
# In smaller cells no seam is seen, and the overlap would only darken the links.
_LEAST_OVERLAPPED_CELL = 20


def _links(scene: Scene, directed: bool) -> Links:
    return cached(scene.mapping, links, directed=directed)


def _rank_colors(scene: Scene) -> list[str]:
    """In an Explorer a hue stands for a group or a column's value, and not for a rank as well."""
    palette = scene.view.palette
    if palette == "auto":
        palette = "grey" if scene.has_side_panel and scene.tint is not None else "paper"
    return scene.theme.ranks[palette]


def _uncut(scene: Scene) -> np.ndarray:
    view, n_units = scene.view, len(scene.cells.centres)
    found, plain = _links(scene, view.directed), _links(scene, False)
    cut = cut_links(plain, n_units, view.cuts)
    keys = np.sort(np.c_[found.start, found.end], axis=1) @ [n_units, 1]
    return ~np.isin(keys, np.c_[plain.start, plain.end][cut] @ [n_units, 1])


def visible_links(scene: Scene) -> np.ndarray:
    """(links,): those that pass the filters, have room and are not cut."""
    return drawn_links(scene.view, scene.roomy) & _uncut(scene)


def _ringed_units(scene: Scene) -> np.ndarray:
    """The units with no hits at which a visible link ends."""
    found = _links(scene, scene.view.directed)
    ends = np.unique(np.c_[found.start, found.end][visible_links(scene)])
    return ends[scene.mapping.hits[ends] == 0]


def _copies(grid: Grid, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, ...]:
    """Which link, from where and how far: once, or where it wraps, once for each edge."""
    origin, offset = grid.positions[start], grid.offsets(start, end)
    gap = (grid.positions[end] - origin - offset)[:, None]
    shifts = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
    which, shift = np.nonzero(((np.abs(gap) > 1e-6) | (shifts == 0)).all(axis=2))
    return which, origin[which] + gap[which, 0] * shifts[shift], offset[which]


def _draw_links(scene: Scene, frame: Frame) -> None:
    view, grid = scene.view, scene.cells.grid
    found, visible = _links(scene, view.directed), visible_links(scene)
    halves = np.flatnonzero(np.r_[visible, visible & (not view.directed)])
    rank = np.r_[found.start_rank, found.end_rank]
    halves = halves[np.lexsort((np.tile(found.strength, 2)[halves], -rank[halves]))]
    halves = halves[-_MOST_DRAFT_HALVES:] if frame.draft else halves
    start, end = np.r_[found.start, found.end][halves], np.r_[found.end, found.start][halves]
    width, length = (np.tile(v, 2)[halves] for v in (found.widths(view.binning), found.length))

    is_faint = (length > view.local_limit) & (width < Look.least_thick_class)
    is_faint |= (length > 1) & (width == 1)
    opacity = np.where(is_faint, Look.long_thin_opacity, 1)
    is_hit = scene.mapping.hits > 0
    opacity = np.where(is_hit[start] & is_hit[end], opacity, Look.empty_unit_opacity)
    overall = Look.opacity_under_stars if scene.shows("stars") else 1
    palette = rgba(_rank_colors(scene), overall)
    colors = rgba(palette[np.minimum(rank[halves], len(palette)) - 1], opacity)
    which, origin, offset = _copies(grid, start, end)
    thick = np.take(Look.widths, width[which] - 1) * Look.width_factor.of(frame.scale)
    if view.directed:
        half_base = Look.wedge_base * thick / 2 / frame.scale
        aside = offset[:, ::-1] * [1, -1] * (half_base / np.hypot(*offset.T))[:, None]
        wedges = np.stack([origin + aside, origin - aside, origin + offset], axis=1)
        drawn = frame.polygons(wedges, colors[which])
    else:
        overlaps = (colors[which, 3] == 1) & (frame.scale >= _LEAST_OVERLAPPED_CELL)
        overlap = overlaps * _OVERLAP / frame.scale
        middle = origin + offset * (0.5 + overlap / np.hypot(*offset.T))[:, None]
        # A round end would reach far into the link's other half.
        drawn = frame.lines(origin, middle, colors[which], thick, blunt=True)
    if drawn is not None and grid.toroid:
        box = scene.cells.box
        (left, top), (right, bottom) = (
            np.maximum(box[:2], frame.low),
            np.minimum(box[2:], frame.high),
        )
        edge = Rectangle((left, bottom), right - left, top - bottom, transform=frame.ax.transData)
        drawn.set_clip_path(edge)


def _draw_tint(scene: Scene, frame: Frame) -> None:
    """Dots are too small to show a class beside the links' own colours, so cells show it too."""
    is_taken = scene.panel.background or scene.view.show_clusters or scene.tint is not None
    if is_taken or scene.shows(*Look.no_tint_with) or not scene.coloring:
        return
    colors = rgba(scene.coloring.units("none"), scene.coloring.bright_units)
    scene.cells.fill(frame, mix(colors, scene.theme.paper, Look.tint_fade))


def _draw_nodes(scene: Scene, frame: Frame) -> None:
    """A dot on each unit with hits, in its class's colour, or else its cluster's."""
    theme, shown = scene.theme, scene.mapping.hits > 0
    radius = Look.node_radius.of(frame.scale)
    if not scene.coloring:
        frame.dots(scene.cells.centres[shown], 2 * radius * Look.plain_node, theme.ink)
        return
    colors, shown = scene.coloring.units(), shown & scene.coloring.bright_units
    radius *= Look.colored_node
    if radius > Look.least_haloed_radius:
        frame.dots(scene.cells.centres[shown], 2 * radius + Look.node_halo, theme.paper)
    frame.dots(scene.cells.centres[shown], 2 * radius, colors[shown])


def _draw_rings(scene: Scene, frame: Frame) -> None:
    places, theme = scene.cells.centres[_ringed_units(scene)], scene.theme
    diameter = 2 * Look.ring_radius.of(frame.scale)
    width = Look.ring_width.of(frame.scale)
    frame.dots(places, diameter + width, theme.muted)
    frame.dots(places, diameter - width, theme.paper)


def _draw(scene: Scene, frame: Frame) -> None:
    if not scene.shows("stars"):
        _draw_tint(scene, frame)
    _draw_links(scene, frame)
    if not scene.shows("stars") and frame.scale >= Look.least_dotted_cell:
        _draw_rings(scene, frame)
        _draw_nodes(scene, frame)


def _width_keys(scene: Scene) -> list[Key]:
    thresholds = _links(scene, scene.view.directed).thresholds(scene.view.binning)
    edges = [1, *np.maximum(np.ceil(thresholds), 1), np.inf]
    keys = []
    for place, width in enumerate(Look.widths):
        low, high = edges[place], edges[place + 1] - 1
        if low <= high:
            rest = "+" if high == np.inf else "" if low == high else f"–{number(high)}"
            label = f"{number(low)}{rest}{' (weak)' if scene.roomy and not place else ''}"
            keys.append(Key(label, scene.theme.ink, "line", width * Look.strength_key_factor))
    return keys


def _strength_legend(scene: Scene) -> list[Item]:
    """A panel among several has one line for it: the thinnest, the widest and what is hidden."""
    keys, uncut = _width_keys(scene), _uncut(scene)
    hidden = int((uncut & ~visible_links(scene)).sum())
    if not scene.roomy:
        ends = (*keys[:1], *keys[1:][-1:])
        return [Item("Rows", ends, note=f"{hidden:,} hidden" if hidden else "")]
    has_weak = (_links(scene, scene.view.directed).widths(scene.view.binning) == 1).any()
    items = [Item("Strength", tuple(keys), note="" if has_weak else "none is weak")]
    if len(_ringed_units(scene)):
        items.append(Item(keys=(Key("No hits", scene.theme.muted, "ring"),)))
    if hidden:
        items.append(Item("Hidden", note=f"{hidden:,} of {count(int(uncut.sum()), 'link')}"))
    _, local, _, beyond = scene.view.violations["links"]
    return [*items, Item("Strong violations", note=f"{local:,} local, {beyond:,} global")]


def _legend(scene: Scene) -> list[Item]:
    view = scene.view
    colors = zip(Look.rank_names, _rank_colors(scene), strict=False)
    note = "links taper towards the second-best unit" if view.directed and scene.roomy else ""
    keys = tuple(Key(name, color, "line", Look.rank_key_width) for name, color in colors)
    items = [Item("Rank", keys, note=note), *_strength_legend(scene)]
    return items if view.show_clusters else items + scene.color_legend()


LAYERS = {"links": FigureLayer(_draw, _legend)}
