"""What every layer has in common."""

from typing import Any

import traitlets

from somwidgets.core.mapping import Mapping
from somwidgets.widgets.panels import Panel


class Layer(traitlets.HasTraits):
    """A mixin of a view, with settings and feeds of its own."""

    #: The names that this file adds to a view's ``layers``.
    _layer_names: tuple[str, ...] = ()
    _mapping: Mapping

    @property
    def mapping(self) -> Mapping:
        """The rows and the map on show."""
        return self._mapping

    def _panels(self) -> list[Panel]:
        raise NotImplementedError

    def _options(self) -> dict[str, Any]:
        """What the browser's controls need to know of this mapping."""
        return {}

    def _implied(self, name: str, value: Any) -> dict[str, Any]:
        """The settings without which this one, set from Python, would change nothing on show."""
        return {}
