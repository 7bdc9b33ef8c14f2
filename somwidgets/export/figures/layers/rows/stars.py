"""Every row as a star."""

import numpy as np

from somwidgets.analysis.sampling import some_of
from somwidgets.export.figures.layers.rows.star_places import places_of
from somwidgets.export.figures.layers.rows.starlight import (
    Stars,
    core_radius,
    draw_starlight,
    size_factor,
)
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.text import count, within
from somwidgets.export.figures.primitives.theme import PALETTES, rgba
from somwidgets.widgets.layers.rows.stars import Look

_MOST_DRAFT_STARS = 40_000


def _matches(scene: Scene) -> np.ndarray | None:
    return scene.feed("matches")["rows"] if scene.view.search.strip() else None


def lit_rows(scene: Scene) -> np.ndarray:
    """The stars that stay bright: selected, matching the search and of the isolated class."""
    lit = scene.mapping.mapped.copy()
    # A single selected star gets a ring instead, and the others are not dimmed.
    if len(scene.view.selection) > 1:
        lit &= scene.selected_rows
    if (found := _matches(scene)) is not None:
        lit &= np.bincount(found, minlength=len(lit)) > 0
    if scene.coloring and scene.coloring.isolated >= 0:
        lit &= scene.coloring.feed["codes"] == scene.coloring.isolated
    return lit


def _stars(scene: Scene, frame: Frame) -> Stars:
    theme, n_units = scene.theme, len(scene.cells.centres)
    rows, lit = np.flatnonzero(scene.mapping.mapped), lit_rows(scene)
    if frame.draft:
        rows = some_of(rows, int(_MOST_DRAFT_STARS * min(frame.zoom**2, 4)))
    core = core_radius(frame, n_units, len(rows))
    # Dense skies are exposed less, so that their crowds keep some structure.
    area = Look.star_area * max(core, Look.least_core / frame.ratio) ** 2
    crowding = len(rows) / (n_units * frame.scale**2) * area
    gain = 1 / max(1, crowding / Look.most_coverage)
    lit_gain = min(Look.most_lit_gain, gain * np.sqrt(len(rows) / max(lit[rows].sum(), 1)))

    places = places_of(scene, rows)
    seen = frame.sees(places, Look.reach)
    rows, places = rows[seen], places[seen]
    plain = rgba(PALETTES["starlight"] if theme.dark else theme.categories[0])
    colors = scene.coloring.rows(rows) if scene.coloring else plain.repeat(len(rows), axis=0)
    cores = np.full(len(rows), core)
    if scene.view.size_by is not None:
        shares = np.nan_to_num(scene.feed("sizes")["shares"][rows])
        cores *= size_factor(np.rint(np.sqrt(shares) * (Look.sizes - 1)))
    return Stars(places, colors, np.where(lit[rows], lit_gain, gain * Look.dimmed), cores)


def _draw(scene: Scene, frame: Frame) -> None:
    draw_starlight(frame, _stars(scene, frame))
    view, theme = scene.view, scene.theme
    core = core_radius(frame, len(scene.cells.centres), len(scene.mapping))
    radius = Look.ring_cores * core + Look.ring_gap

    def ring(rows: np.ndarray | list[int], color: np.ndarray | str, grow: float = 0) -> None:
        places = places_of(scene, np.asarray(rows, dtype=np.intp))
        frame.dots(places, 2 * (radius + grow), edge=color, width=Look.ring_width)

    if (found := _matches(scene)) is not None and len(found) <= Look.most_ringed_matches:
        ring(found, rgba(theme.ink, Look.match_ring_opacity))
    if len(view.selection) == 1:
        ring(view.selection, theme.accent, Look.chosen_ring_growth)
    if view.opened is not None:
        ring(scene.feed("item")["rows"][1:], rgba(theme.accent, Look.neighbor_ring_opacity))
        ring([view.opened], theme.accent, Look.chosen_ring_growth)


def _size_legend(scene: Scene) -> Item:
    sizes = scene.feed("sizes")
    low, high = sizes["low"], sizes["high"]
    keys = (
        Key(
            within(low + share * (high - low), low, high),
            scene.theme.ink,
            size=Look.size_key_diameter * float(size_factor(share**0.5 * (Look.sizes - 1))),
        )
        for share in Look.size_key_shares
    )
    return Item(f"Size: {sizes['name']}", tuple(keys))


def _legend(scene: Scene) -> list[Item]:
    mapping, items = scene.mapping, []
    if mapping.n_rows > len(mapping):
        note = f"{len(mapping):,} of {count(mapping.n_rows, 'row')}, with every rare unit"
        items.append(Item("A sample", note=note))
    if scene.view.size_by is not None:
        items.append(_size_legend(scene))
    if (found := _matches(scene)) is not None:
        items.append(Item("Search", note=f"“{scene.view.search}”: {count(len(found), 'row')}"))
    return items + scene.color_legend()


LAYERS = {"stars": FigureLayer(_draw, _legend)}
