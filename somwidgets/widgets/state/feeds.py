"""Feeds: the arrays that Python computes for the layers on show."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import traitlets

from somwidgets.core.mapping import Mapping
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.tables import Column

#: Settings that differ from a view's own.
Change = dict[str, Any]


@dataclass(frozen=True)
class Variant:
    """A feed's data for one setting of its parameters."""

    params: dict[str, Any]
    data: Any


@dataclass(frozen=True)
class Cost:
    """What a report spends on a feed unasked. What is on show is always included."""

    #: Whether a reader can turn on the layers of this feed's file.
    cheap: Callable[[ReportScope], bool] = lambda scope: True
    #: The other settings that a reader can choose, given the view's own and the columns in the
    #: file that can colour or size something.
    choices: Callable[[ReportScope, dict[str, Any], list[Column]], Iterable[Change]] = (
        lambda scope, settings, columns: ()
    )
    #: The data in a form that takes less room and looks the same.
    compact: Callable[[Any], Any] = lambda data: data


@dataclass(frozen=True)
class Privacy:
    """What becomes of a feed in a report that leaves columns out."""

    #: Whether it may be computed at all for these parameters.
    allowed: Callable[[ReportScope, dict[str, Any]], bool] = lambda scope, params: True
    #: The data without the values of those columns.
    redact: Callable[[ReportScope, Any], Any] = lambda scope, data: data


#: For a feed that is small and quick for any map.
CHEAP = Cost()
#: For a feed that tells only of the map, its units, and where rows lie on it.
OF_THE_MAP = Privacy()


class Feed(traitlets.Bytes):
    """A trait that carries ``compute(mapping, **params)`` for the panels that need it.

    It holds a list of variants, and the browser uses the one whose parameters equal the view's
    traits. While there is none, the browser shows that Python is busy. A report holds a variant
    for each choice that it offers.

    Parameters
    ----------
    compute : callable
        Its return annotation is the browser's type for the data.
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
    report_only : bool
        Only a report holds it, and only where it is cheap.
    deferred : bool
        The first picture can do without it. On a large map it waits until that has been drawn.
    cost, privacy : Cost, Privacy
        Every feed that a report can hold must state both.
    """

    def __init__(
        self,
        compute: Callable[..., Any],
        *params: str,
        when: Callable[[Panel], Any] = lambda panel: True,
        inputs: Callable[[Any], dict[str, Any]] | None = None,
        rows_only: bool = False,
        live_only: bool = False,
        report_only: bool = False,
        deferred: bool = False,
        cost: Cost | None = None,
        privacy: Privacy | None = None,
    ) -> None:
        if not live_only and (cost is None or privacy is None):
            raise TypeError(f"The feed of {compute.__name__} must state its cost= and privacy=.")
        super().__init__(b"")
        self.compute, self.params, self.when, self.inputs = compute, params, when, inputs
        self.rows_only, self.live_only, self.report_only = rows_only, live_only, report_only
        self.deferred = deferred
        self.cost, self.privacy = cost or CHEAP, privacy or OF_THE_MAP
        self.tag(sync=True, feed=True)

    def wanted(self, panels: list[Panel]) -> list[dict[str, Any]]:
        """The distinct settings of the parameters that these panels need."""
        settings: list[dict[str, Any]] = []
        for panel in () if self.report_only else filter(self.when, panels):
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
