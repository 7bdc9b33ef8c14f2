"""Training an Explorer's map again from its side panel, and going back."""

import warnings
from dataclasses import dataclass
from typing import Any, NotRequired, TypedDict

import numpy as np
import traitlets

from somwidgets.analysis.clustering.methods import Clustering
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import SOM
from somwidgets.data.advice import Advice
from somwidgets.widgets.advice import advice
from somwidgets.widgets.layers.layer import options
from somwidgets.widgets.side_panel.plan import (
    Plan,
    Steering,
    arguments_for,
    steering_of,
    with_advice,
)
from somwidgets.widgets.side_panel.recipe import Recipe
from somwidgets.widgets.state import trait_internals
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import Feed
from somwidgets.widgets.state.traits import Setting
from somwidgets.widgets.view import View

# Each map that can be gone back to holds a unit and an error for every row.
_MOST_UNDONE = 5
# Two groups are the same if they share this much of their rows together.
_SAME_GROUP = 2 / 3
# These speak of one map's units, and mean nothing on another.
_OF_ONE_MAP = ("cuts", "group_names")
_SELECTION = ("selection", "selected_units", "opened")


class Command(TypedDict):
    """What the browser asks for. With no plan, it is to go back."""

    number: int
    plan: NotRequired[Plan]
    #: The place of the piece of advice to follow too.
    advice: NotRequired[int]


class Progress(TypedDict):
    #: That of the command.
    number: int
    #: 1 once it has ended, well or not.
    share: float


class ShownAdvice(TypedDict):
    text: str
    #: The words on the button that applies it, or "" where no button can.
    action: str
    #: False for a mere offer.
    isWarning: bool


class SteeringOptions(TypedDict):
    #: The arguments of the call of explore that trains this map, where it can be trained again.
    call: NotRequired[list[str]]
    canUndo: NotRequired[bool]


@dataclass(frozen=True)
class _Earlier:
    recipe: Recipe
    mapping: Mapping
    #: Those that training again changed.
    settings: dict[str, Any]


def _all_advice(mapping: Mapping, recipe: Recipe | None) -> list[Advice]:
    return [*(recipe.advice if recipe else ()), *cached(mapping, advice)]


def advice_data(mapping: Mapping, recipe: Recipe | None) -> list[ShownAdvice]:
    return [
        {
            "text": one.finding if recipe and one.action else str(one),
            "action": one.action if recipe else "",
            "isWarning": one.is_warning,
        }
        for one in _all_advice(mapping, recipe)
    ]


def steering_data(mapping: Mapping, recipe: Recipe) -> Steering:
    return steering_of(mapping, recipe)


def _names_kept(
    named: Clustering, old: Mapping, clusters: Clustering, new: Mapping
) -> dict[int, str]:
    """By the new clusters' numbers: the names of those that have much the same rows as before."""
    _, in_old, in_new = np.intersect1d(old.rows, new.rows, return_indices=True)
    before, after, kept = named.samples[in_old], clusters.samples[in_new], {}
    for number, name in enumerate(named.names):
        if name != str(number):
            heir = int(np.bincount(after[before == number] + 1, minlength=2)[1:].argmax())
            was, now = before == number, after == heir
            if (was & now).sum() > _SAME_GROUP * (was | now).sum():
                kept[heir] = name
    return kept


def _check_command(_view: Any, name: str, value: Any) -> Command:
    if not (isinstance(value, dict) and isinstance(value.get("number"), int)):
        raise ValueError(f"{name} must be a dict with a number.")
    return value  # type: ignore[return-value]


class SteeredView(View):
    """A view whose map can be trained again, if ``explore`` made it."""

    _recipe: Recipe | None = None
    _earlier: tuple[_Earlier, ...] = ()

    _command = Setting({"number": 0}, _check_command, "", redact=lambda scope, value: {"number": 0})
    _progress = traitlets.Dict({"number": 0, "share": 1.0}).tag(sync=True)

    _advice = Feed(
        advice_data,
        when=lambda panel: panel.get("side_panel"),
        inputs=lambda view: {"recipe": view._recipe},
        live_only=True,
    )
    _steering = Feed(
        steering_data,
        when=lambda panel: panel.get("side_panel") == "columns" and panel.get("_recipe"),
        inputs=lambda view: {"recipe": view._recipe},
        live_only=True,
    )

    @options
    def _steering_options(self) -> SteeringOptions:
        if self._recipe is None:
            return {}
        return {"call": self._recipe.code(), "canUndo": bool(self._earlier)}

    @traitlets.observe("_command")
    def _obey(self, change: Any) -> None:
        command: Command = change["new"]
        # What the browser asked for may name columns, and must not reach a report.
        trait_internals.store_silently(self, "_command", {"number": command["number"]})
        try:
            if "plan" in command:
                self._train_again(command)
            else:
                self._go_back()
        finally:
            self._progress = {"number": command["number"], "share": 1}

    def _train_again(self, command: Command) -> None:
        recipe, old = self._recipe, self.mapping
        if recipe is None:
            raise ValueError("This map was given, so it is not trained again. Use explore(data).")
        plan, arguments = command["plan"], {}
        if "advice" in command:
            followed = _all_advice(old, recipe)[command["advice"]]
            plan, arguments = with_advice(plan, followed), followed.arguments
        wanted = recipe.changed(arguments_for(plan, recipe, old) | arguments)

        def show_progress(share: float) -> None:
            self._progress = {"number": command["number"], "share": share}

        # No cell is running to show a warning, and the panel gives the advice itself.
        with warnings.catch_warnings(action="ignore"):
            wanted, mapping = wanted.train(wanted.read(), show_progress)
        if mapping.n_rows != old.n_rows:
            raise ValueError(
                f"The data has {mapping.n_rows:,} rows now, not {old.n_rows:,}. Run explore again."
            )
        self._show(wanted, mapping, None)

    def swap_map(self, som: SOM) -> None:
        """Internal: the recipe follows, so that copied code gives a map like the one on show."""
        super().swap_map(som)
        if self._recipe is not None:
            chosen = {"shape": som.grid_.shape, "random_state": som.random_state}
            with self._transaction(implies=False):
                self._recipe = self._recipe.changed(chosen)
                self._send_setup()

    def _go_back(self) -> None:
        if not self._earlier:
            raise ValueError("There is no earlier map to go back to.")
        last = self._earlier[-1]
        self._show(last.recipe, last.mapping, last.settings)

    def _show(self, recipe: Recipe, mapping: Mapping, restored: dict[str, Any] | None) -> None:
        """Move to another map of the same rows, or if that fails stay with this one."""
        assert self._recipe is not None
        before = self._recipe, self._earlier, self.mapping
        chosen = self.mapping.rows[self.selection]
        opened = [] if self.opened is None else [self.mapping.rows[self.opened]]
        defaults = self._default_settings()
        named = self.clusters if self.group_names and restored is None else None
        with self._lock, self.hold_sync():
            try:
                with self._transaction(implies=False):
                    self._recipe, self._mapping = recipe, mapping
                    changed = self._suit_settings(defaults, restored or {})
                    if named is not None:
                        self.group_names = _names_kept(named, before[2], self.clusters, mapping)
                    self.selection = np.isin(mapping.rows, chosen)
                    self.opened = next(iter(np.flatnonzero(np.isin(mapping.rows, opened))), None)
                    self._apply_implied("selection")
                    if restored is None:
                        earlier = _Earlier(before[0], before[2], changed)
                        self._earlier = (*self._earlier, earlier)[-_MOST_UNDONE:]
                    else:
                        self._earlier = self._earlier[:-1]
            except BaseException:
                if self.mapping is before[2]:
                    self._recipe, self._earlier = before[:2]
                raise
            finally:
                self._send_setup()

    def _suit_settings(self, defaults: dict[str, Any], restored: dict[str, Any]) -> dict[str, Any]:
        """Those left at a default follow the new map, as do those that no longer hold for it.

        Returns what the changed ones were.
        """
        changed, new_defaults = {}, self._default_settings()
        settings: dict[str, Any] = self.traits(setting=True)
        for name in sorted(settings, key=lambda name: name == "group_names"):
            if name in _SELECTION or name[0] == "_":
                continue
            old, default = getattr(self, name), new_defaults.get(name)
            is_of_old_map = name in _OF_ONE_MAP or (name == "cluster_method" and old == "cuts")
            if name in restored:
                value = restored[name]
            elif is_of_old_map or (name in defaults and old == defaults[name]):
                value = default
            else:
                value = self._carried_over(name, old, default)
            if value is not old and value != old:
                changed[name] = old
                setattr(self, name, value)
        return changed

    def _carried_over(self, name: str, value: Any, default: Any) -> Any:
        # New rows are read again, since the map may take other columns now.
        value = value.samples.source if isinstance(value, Mapping) else value
        try:
            return getattr(type(self), name).checked(self, value)
        except ValueError:
            return default

    def close(self) -> None:
        """Remove the view from the page and free its arrays."""
        super().close()
        self._recipe, self._earlier = None, ()
