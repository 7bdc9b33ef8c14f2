"""A layer as figures draw it."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from somwidgets.export.figures import layers
from somwidgets.export.figures.primitives.frame import Box, Frame
from somwidgets.export.figures.primitives.legend import Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.widgets.layers.registry import MODULE_OF, SPECS
from somwidgets.widgets.panels import Panel


@dataclass(frozen=True)
class FigureLayer:
    draw: Callable[[Scene, Frame], None]
    legend: Callable[[Scene], list[Item]] = lambda scene: []
    #: The extent of the world, given the room in pixels. One layer of each space has it.
    box: Callable[[Scene, float, float], Box] | None = None


def figure_layer(name: str) -> FigureLayer:
    """From the file whose path is that of the layer's declaration in ``widgets.layers``."""
    return import_module(f"{layers.__name__}.{MODULE_OF[name]}").LAYERS[name]


def layers_of(panel: Panel) -> list[FigureLayer]:
    """From the bottom of the stack to the top."""
    return [
        figure_layer(name)
        for name, spec in SPECS.items()
        if name in panel.layers or panel.preset.space in spec.always
    ]
