"""Further rows laid over the map, with those that fit badly flagged."""

import numpy as np

from somwidgets.analysis.sampling import some_of
from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.widgets.layers.rows.new_rows import Look

_MOST_DRAFT_ROWS = 2000


def _by_fit(scene: Scene) -> tuple[np.ndarray, np.ndarray]:
    """The places of the rows that fit, and of those that fit badly."""
    rows = scene.feed("new_rows")
    places = scene.cells.centres[rows["units"]] + scene.view.pull * rows["offsets"]
    errors, limit = rows["errors"], rows["limit"]
    return places[errors <= limit], places[errors > limit]


def _draw(scene: Scene, frame: Frame) -> None:
    if scene.view.new_rows is None:
        return
    theme, (good, bad) = scene.theme, _by_fit(scene)
    size = Look.diameter.of(1 / np.sqrt(max(len(scene.view.new_rows), 1)))
    for places, wide, fill, edge in (
        (good, size, theme.paper, theme.ink),
        (bad, size * Look.flagged_factor, theme.accent, theme.accent),
    ):
        shown = some_of(places, _MOST_DRAFT_ROWS) if frame.draft else places
        frame.dots(shown, wide + Look.halo, theme.paper)
        ring = wide + (Look.edge + Look.inside) / 2
        frame.dots(shown, ring, fill, edge, (Look.edge - Look.inside) / 2)


def _legend(scene: Scene) -> list[Item]:
    if scene.view.new_rows is None:
        return []
    theme, (good, bad) = scene.theme, _by_fit(scene)
    keys = (
        Key(f"{len(good):,} fit", theme.ink, "ring"),
        Key(f"{len(bad):,} fit badly", theme.accent),
    )
    return [Item("New rows", keys, shared=True)]


LAYERS = {"new_rows": FigureLayer(_draw, _legend)}
