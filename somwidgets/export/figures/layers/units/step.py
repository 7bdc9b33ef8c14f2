"""One step of sequential training: the sample, its winner, the neighbourhood and the move."""

from typing import Any

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Bar, Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import mix, rgba
from somwidgets.widgets.layers.units.step import Look
from somwidgets.widgets.player import TrainingPlayer

# How much of the accent lies over the winner's cell.
_STRONGEST = Look.tint * Look.tint_opacity


def _step(scene: Scene) -> dict[str, Any] | None:
    return scene.feed("step") if isinstance(scene.view, TrainingPlayer) else None


def _draw_in_data(scene: Scene, frame: Frame, step: dict[str, Any]) -> None:
    theme, after = scene.theme, scene.feed("net")["points"]
    moved = step["influence"] >= Look.least_influence
    influence, winner = step["influence"][moved], after[[step["winner"]]]
    colors = rgba(theme.accent, Look.faintest_move + (1 - Look.faintest_move) * influence)
    frame.lines(step["before"][moved], after[moved], colors, Look.move_width)
    frame.dots(after[moved], Look.moved_diameter + Look.moved_growth * influence, colors)
    frame.lines(winner, step["sample"], theme.ink, 1, Look.sample_dashes)
    frame.dots(winner, 2 * Look.winner_radius_in_data, edge=theme.ink, width=Look.winner_edge_width)
    diameter = 2 * Look.sample_radius
    frame.dots(step["sample"], diameter, theme.categories[1], theme.ink, Look.sample_edge_width)


def _draw_on_lattice(scene: Scene, frame: Frame, step: dict[str, Any]) -> None:
    influence = np.where(step["influence"] < Look.least_influence, 0, step["influence"])
    scene.cells.fill(frame, rgba(scene.theme.accent, _STRONGEST * influence))
    winner, diameter = scene.cells.centres[step["winner"]], 2 * Look.winner_radius.of(frame.scale)
    frame.dots(winner, diameter, edge=scene.theme.ink, width=Look.winner_edge_width)


def _draw(scene: Scene, frame: Frame) -> None:
    if (step := _step(scene)) is None:
        return
    if scene.panel.preset.space == "lattice":
        _draw_on_lattice(scene, frame, step)
    elif scene.view.projection == "data":
        _draw_in_data(scene, frame, step)


def _legend(scene: Scene) -> list[Item]:
    if _step(scene) is None:
        return []
    theme = scene.theme
    keys = (
        Key("Sample", theme.categories[1]),
        Key("Winner", theme.ink, "ring"),
        Key("Move", theme.accent, "line"),
    )
    bar = Bar(mix(theme.paper, theme.accent, [0, _STRONGEST]), "0", "1")
    return [Item("This step", keys, shared=True), Item("Neighbourhood", bar=bar, shared=True)]


LAYERS = {"step": FigureLayer(_draw, _legend)}
