"""What a report's reader can switch to: what the author names, or else what feeds call cheap."""

from collections.abc import Collection, Iterator
from typing import Any

from somwidgets.checks import check_choice
from somwidgets.core.kernels import KERNELS
from somwidgets.widgets.layers.registry import LAYER_NAMES, SPECS, feeds_of
from somwidgets.widgets.layers.units.background_choices import offered_backgrounds
from somwidgets.widgets.layers.units.clusters import CLUSTER_METHODS
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.state.feeds import Change
from somwidgets.widgets.state.report_scope import Choices, ReportScope
from somwidgets.widgets.state.traits import as_list
from somwidgets.widgets.tables import Column
from somwidgets.widgets.view import View


def names_of(argument: str, given: Any, known: Collection[str] = ()) -> tuple[str, ...] | None:
    """One name or several as a tuple. "all" stands for all the known ones."""
    if given is None:
        return None
    if isinstance(given, str):
        given = known if known and given == "all" else [given]
    names = tuple(map(str, as_list(argument, given)))
    for name in names if known else ():
        check_choice(argument.removesuffix("s"), name, known)
    return names


def checked_choices(backgrounds: Any, kernels: Any, clusterings: Any, layers: Any) -> Choices:
    return Choices(
        names_of("backgrounds", backgrounds),
        names_of("kernels", kernels, KERNELS),
        names_of("clusterings", clusterings, CLUSTER_METHODS),
        names_of("layers", layers, LAYER_NAMES),
        all_layers=isinstance(layers, str) and layers == "all",
    )


class _ViewWith:
    """A view as it would be with other settings."""

    def __init__(self, view: View, settings: dict[str, Any]) -> None:
        self._view = view
        vars(self).update(settings)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._view, name)


class ReachablePanels:
    """The panels that a reader can bring about in one view. ``setup`` is the browser's."""

    def __init__(
        self, view: View, setup: dict[str, Any], settings: dict[str, Any], scope: ReportScope
    ) -> None:
        self._view, self._settings, self._scope = view, settings, scope
        self._presets, self._can_switch = setup["presets"], "panels" in settings
        specs = settings.get("panels") or [settings | {"view": setup["view"]}]
        self._specs = [(spec["view"], spec["background"], tuple(spec["layers"])) for spec in specs]

    def shown(self) -> list[Panel]:
        return [Panel(_ViewWith(self._view, self._settings), *spec) for spec in self._specs]

    def all(self, columns: list[Column]) -> Iterator[Panel]:
        """With each choice that a feed offers, one at a time. ``columns`` can colour something."""
        specs = list(self._specs)
        backgrounds = offered_backgrounds(self._view, self._scope, [spec[1] for spec in specs])
        if self._can_switch or self.shown()[0].preset.space == "lattice":
            specs += [("heatmap", name, self._layers()) for name in (None, *backgrounds)]
        for name, preset in self._presets.items():
            is_offered = self._can_switch and not self._scope.is_player
            if is_offered and preset["space"] != "lattice" and self._is_cheap(*preset["layers"]):
                specs.append((name, None, tuple(preset["layers"])))
        feeds: dict[str, Any] = self._view.traits(feed=True)
        changes: list[Change] = [{}]
        changes += [
            change
            for feed in feeds.values()
            for change in feed.cost.choices(self._scope, self._settings, columns)
        ]
        for change in changes:
            changed = _ViewWith(self._view, self._settings | change)
            yield from (Panel(changed, *spec) for spec in specs)

    def _is_cheap(self, *layers: str) -> bool:
        return all(feed.cost.cheap(self._scope) for layer in layers for feed in feeds_of(layer))

    def _layers(self) -> tuple[str, ...]:
        asked = self._scope.choices.layers
        names = filter(self._is_cheap, LAYER_NAMES) if asked is None else asked
        if self._scope.choices.all_layers:
            names = filter(lambda name: SPECS[name].offered(self._scope), names)
        return tuple(name for name in names if SPECS[name].allowed(self._scope))
