"""What a drawer is, and the registry that finds them."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from somwidgets.export.figures import layers
from somwidgets.export.figures.primitives.frame import Box, Frame
from somwidgets.export.figures.primitives.legend import Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.widgets.panels import Panel


@dataclass(frozen=True)
class Drawer:
    """The twin of a layer in js/src/layers. Each module of ``drawers`` lists its ``DRAWERS``."""

    name: str
    #: A higher one lies on top.
    level: int
    draw: Callable[[Scene, Frame], None]
    legend: Callable[[Scene], list[Item]] = lambda scene: []
    #: The extent of the world, given the room in pixels. One drawer of each space has it.
    box: Callable[[Scene, float, float], Box] | None = None
    #: The spaces that have it without naming it.
    always: tuple[str, ...] = ()


@cache
def registry() -> dict[str, Drawer]:
    """All drawers by name, from the bottom of the stack to the top."""
    found: list[Drawer] = []
    for module in pkgutil.walk_packages(layers.__path__, f"{layers.__name__}."):
        found += getattr(importlib.import_module(module.name), "DRAWERS", ())
    return {drawer.name: drawer for drawer in sorted(found, key=lambda drawer: drawer.level)}


def drawers_of(panel: Panel) -> list[Drawer]:
    if missing := set(panel.layers) - registry().keys():
        raise NotImplementedError(f"The layer {missing.pop()!r} has no drawer for figures.")
    return [
        drawer
        for drawer in registry().values()
        if drawer.name in panel.layers or panel.preset.space in drawer.always
    ]
