"""The borders between the gradient field's basins, as curves."""

import math

from somwidgets.export.figures.primitives.frame import Frame
from somwidgets.export.figures.primitives.layer import FigureLayer
from somwidgets.export.figures.primitives.legend import Item, Key
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.widgets.layers.units.watersheds import Look


def _draw(scene: Scene, frame: Frame) -> None:
    data = scene.feed("exact_watersheds")
    ends, weights = data["byRadius"][0]["ends"] * data["step"], data["byRadius"][0]["weights"]
    widest = Look.width.of(frame.scale * math.sqrt(scene.cells.grid.n_units))
    if len(weights):
        frame.lines(ends[:, :2], ends[:, 2:], scene.theme.ink, weights / Look.full_weight * widest)


def _legend(scene: Scene) -> list[Item]:
    label = "Border, wider if sharper" if scene.roomy else "Border"
    return [Item(keys=(Key(label, scene.theme.ink, "line", Look.key_width),))]


LAYERS = {"watersheds": FigureLayer(_draw, _legend)}
