"""What a layer's file declares. registry.py finds the files, and reads from each:

``LAYERS``
    A :class:`LayerSpec` for each thing that it draws. The files of the same name in
    js/src/layers and in export/figures/layers draw them.
``Look``
    A class of sizes, opacities and thresholds, which both of those read.
a subclass of :class:`Layer`
    Its settings and feeds, which every view gets.
``NEEDS``
    The names of other layers' settings that it reads.

Each is optional.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import traitlets

from somwidgets.core.mapping import Mapping
from somwidgets.widgets.state.report_scope import ReportScope

Method = TypeVar("Method", bound=Callable[[Any], Any])


@dataclass(frozen=True)
class LayerSpec:
    name: str
    #: A higher one lies on top.
    level: int
    #: The spaces whose panels have it without naming it.
    always: tuple[str, ...] = ()
    #: Whether it is a space of its own, and so cannot lie over a lattice.
    is_space: bool = False
    #: Whether a report may show it.
    allowed: Callable[[ReportScope], bool] = lambda scope: True
    #: Whether a report's ``layers="all"`` adds it where it is not on show.
    offered: Callable[[ReportScope], bool] = lambda scope: True


def options(method: Method) -> Method:
    """Marks a method that returns a TypedDict of what controls offer, for the browser's setup."""
    vars(method)["gives_options"] = True
    return method


class Layer(traitlets.HasTraits):
    """A mixin of a view, with settings and feeds of its own."""

    _mapping: Mapping

    @property
    def mapping(self) -> Mapping:
        """The rows and the map on show."""
        return self._mapping

    def _implied(self, name: str, value: Any) -> dict[str, Any]:
        """The settings without which this one, set from Python, would change nothing on show."""
        return {}
