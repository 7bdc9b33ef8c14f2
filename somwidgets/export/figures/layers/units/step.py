"""One step of sequential training: the sample, its winner, the neighbourhood and the move."""

from typing import Any

import numpy as np

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Bar, Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.theme import mix, rgba
from somwidgets.widgets.player import TrainingPlayer

_FAINTEST = 0.02
# How much of the accent lies over the winner's cell.
_STRONGEST = 0.48


def _step(scene: Scene) -> dict[str, Any] | None:
    return scene.feed("step") if isinstance(scene.view, TrainingPlayer) else None


def _draw_in_data(scene: Scene, frame: Frame, step: dict[str, Any]) -> None:
    theme, after = scene.theme, scene.feed("net")["points"]
    moved = step["influence"] >= _FAINTEST
    influence, winner = step["influence"][moved], after[[step["winner"]]]
    colors = rgba(theme.accent, 0.25 + 0.75 * influence)
    frame.lines(step["before"][moved], after[moved], colors, 1.4)
    frame.dots(after[moved], 3 + 4 * influence, colors)
    frame.lines(winner, step["sample"], theme.ink, 1, (3, 3))
    frame.dots(winner, 16, edge=theme.ink, width=2)
    frame.dots(step["sample"], 12, theme.categories[1], theme.ink, 1.5)


def _draw_on_lattice(scene: Scene, frame: Frame, step: dict[str, Any]) -> None:
    influence = np.where(step["influence"] < _FAINTEST, 0, step["influence"])
    scene.cells.fill(frame, rgba(scene.theme.accent, _STRONGEST * influence))
    diameter = 2 * np.clip(frame.scale * 0.35, 4, 10)
    frame.dots(scene.cells.centres[step["winner"]], diameter, edge=scene.theme.ink, width=2)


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
