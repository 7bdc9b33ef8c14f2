"""Feeds: the arrays that Python computes for the layers on show."""

import json
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import traitlets

from somwidgets.core.mapping import Mapping
from somwidgets.widgets.panels import Panel

Value = TypeVar("Value")

_MOST_CACHED = 32
_cache: WeakKeyDictionary[Mapping, OrderedDict[str, Any]] = WeakKeyDictionary()


def cached(mapping: Mapping, compute: Callable[..., Value], **params: Any) -> Value:
    """``compute(mapping, **params)``, shared by all views of a mapping while it lives."""
    results = _cache.setdefault(mapping, OrderedDict())
    key = f"{compute.__module__}.{compute.__qualname__}{json.dumps(params)}"
    if key not in results:
        results[key] = compute(mapping, **params)
    results.move_to_end(key)
    if len(results) > _MOST_CACHED:
        results.popitem(last=False)
    return results[key]


@dataclass(frozen=True)
class Variant:
    """A feed's data for one setting of its parameters."""

    params: dict[str, Any]
    data: Any


class Feed(traitlets.Bytes):
    """A trait that carries ``compute(mapping, **params)`` for the panels that need it.

    It holds a list of variants, and the browser uses the one whose parameters equal the view's
    traits. While there is none, the browser shows that Python is busy. A report holds a variant
    for each choice that it offers.

    Parameters
    ----------
    params : names of traits
        Passed to ``compute``, and matched by the browser.
    when : callable, optional
        Whether a panel needs the feed. By default every panel does.
    inputs : callable, optional
        Further arguments of ``compute``, which the browser knows nothing of.
    rows_only : bool
        The data does not depend on the map, so one copy serves all frames of a recording.
    live_only : bool
        The browser can do without it, and reports leave it out.
    """

    def __init__(
        self,
        compute: Callable[..., Any],
        *params: str,
        when: Callable[[Panel], Any] = lambda panel: True,
        inputs: Callable[[Any], dict[str, Any]] | None = None,
        rows_only: bool = False,
        live_only: bool = False,
    ) -> None:
        super().__init__(b"")
        self.compute, self.params, self.when, self.inputs = compute, params, when, inputs
        self.rows_only, self.live_only = rows_only, live_only
        self.tag(sync=True, feed=True)

    def wanted(self, panels: list[Panel]) -> list[dict[str, Any]]:
        """The distinct settings of the parameters that these panels need."""
        settings: list[dict[str, Any]] = []
        for panel in filter(self.when, panels):
            setting = {name: panel.get(name) for name in self.params}
            if setting not in settings:
                settings.append(setting)
        return settings

    def data(self, view: Any, mapping: Mapping, params: dict[str, Any]) -> Any:
        if self.inputs is not None:
            return self.compute(mapping, **params, **self.inputs(view))
        if self.live_only:
            return self.compute(mapping, **params)
        return cached(mapping, self.compute, **params)


def showing(*layers: str) -> Callable[[Panel], bool]:
    return lambda panel: any(layer in panel.layers for layer in layers)
