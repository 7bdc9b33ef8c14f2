"""A view as it is now, with the data for every choice that its reader is offered."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from somwidgets.export.reports.archive import Archive
from somwidgets.export.reports.choices import ReachablePanels
from somwidgets.export.reports.privacy import redacted_panel, redacted_settings, report_table
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.player import TrainingPlayer
from somwidgets.widgets.state.feeds import Feed, Variant
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.tables import Table
from somwidgets.widgets.view import View

# A column of names or ids colours nothing.
_MOST_CATEGORIES = 200


@dataclass(frozen=True)
class Capture:
    """What js/src/report.ts makes a model of."""

    model: dict[str, Any]
    #: The columns whose values it holds, in whole or in part.
    columns: tuple[str, ...]
    presets: tuple[str, ...]


class Computed:
    """The variants worked out for one report. They are more than a mapping's cache holds."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[Any, list[Variant]]] = {}

    def variants(self, view: View, feed: Feed, params: dict[str, Any]) -> list[Variant]:
        source = (view.mapping, view._source_of(feed), feed.inputs and feed.inputs(view))
        key = json.dumps([feed.name, params, source], default=id)
        if key not in self._known:
            # The source is kept, so that no other object can take its id.
            self._known[key] = source, view._variants(feed, [params])
        return self._known[key][1]


def capture(view: View, scope: ReportScope, archive: Archive, computed: Computed) -> Capture:
    names = view.trait_names(setting=True, sync=True)
    settings = redacted_settings(view, scope, {name: getattr(view, name) for name in names})
    setup = json.loads(view._setup[4:])  # It has no arrays, so it is all header.
    reachable = ReachablePanels(view, setup, settings, scope)
    shown = reachable.shown()
    in_use = [*settings["hover_columns"], settings["color_by"], settings["size_by"]]
    in_use.append(settings["name_by"])
    table = report_table(scope, [name for name in dict.fromkeys(in_use) if name is not None])
    panels = list(reachable.all([one for one in table["columns"] if _can_color(one, table)]))

    feeds = {"_table": [Variant({}, table)]}
    for name, feed in view.traits(feed=True).items():
        assert isinstance(feed, Feed)
        if not feed.live_only:
            feeds[name] = _variants(view, feed, panels, scope, computed)
    if isinstance(view, TrainingPlayer) and not scope.has_features:
        _hide_start(view, feeds, settings)

    for name in names:
        if write := view.trait_metadata(name, "to_json"):
            settings[name] = np.frombuffer(write(settings[name], view), dtype=np.uint8)
    model = {
        "setup": archive.store(_offered_setup(view, setup, feeds, scope, shown)),
        "traits": archive.store(settings),
        "feeds": {
            name: [{"params": one.params, "data": archive.store(one.data)} for one in variants]
            for name, variants in feeds.items()
        },
    }
    columns = [column["name"] for column in table["columns"]]
    if feeds["_classes"][0].data is not None:
        columns.append(view.mapping.samples.label_name)
    if feeds["_row_pictures"]:
        columns += feeds["_row_pictures"][0].data["columns"]
    return Capture(model, tuple(dict.fromkeys(columns)), tuple(panel.view for panel in shown))


def _can_color(column: Any, table: Table) -> bool:
    return column["name"] != table["text"] and len(column.get("categories", ())) <= _MOST_CATEGORIES


def _variants(
    view: View, feed: Feed, panels: list[Panel], scope: ReportScope, computed: Computed
) -> list[Variant]:
    is_private = scope.columns is not None
    wanted = [{}] if feed.report_only and feed.cost.cheap(scope) else feed.wanted(panels)
    variants = []
    for params in wanted:
        if is_private and not feed.privacy.allowed(scope, params):
            continue
        for one in computed.variants(view, feed, params):
            has_secrets = is_private and one.data is not None
            data = feed.privacy.redact(scope, one.data) if has_secrets else one.data
            variants.append(Variant(one.params, feed.cost.compact(data)))
    return variants


def _hide_start(
    player: TrainingPlayer, feeds: dict[str, list[Variant]], settings: dict[str, Any]
) -> None:
    """A random start's prototypes are copies of rows, so the run begins a frame later."""
    if player.mode == "sequential":
        raise ValueError(
            "Sequential training shows single rows, whose features the report leaves out. "
            'Add the features to columns=, or use mode="batch".'
        )
    if player.start != "random":
        return
    for name, variants in feeds.items():
        if variants and "frame" in variants[0].params:
            later = [one for one in variants if one.params["frame"]]
            feeds[name] = [
                Variant(one.params | {"frame": one.params["frame"] - 1}, one.data) for one in later
            ]
    (run,) = feeds["_recording"]
    feeds["_recording"] = [Variant(run.params, run.data | {"captions": run.data["captions"][1:]})]
    settings["frame"] = max(settings["frame"] - 1, 0)


def _offered_setup(
    view: View,
    setup: dict[str, Any],
    feeds: dict[str, list[Variant]],
    scope: ReportScope,
    shown: list[Panel],
) -> dict[str, Any]:
    """The view's description, with menus that list only what the file holds."""

    def held(feed: str, param: str) -> set[str]:
        return {variant.params[param] for variant in feeds[feed]}

    backgrounds, colors = held("_background", "background"), held("_colors", "color_by")
    sizes, defaults = held("_sizes", "size_by"), redacted_settings(view, scope, setup["defaults"])
    on_show = [panel.view for panel in shown]
    # The call of explore names columns, and perhaps a file.
    return {key: one for key, one in setup.items() if key not in ("call", "canUndo")} | {
        "defaults": defaults,
        "presets": {
            name: redacted_panel(scope, preset)
            for name, preset in setup["presets"].items()
            if name in on_show or preset["space"] == "lattice" or feeds.get(f"_{preset['space']}")
        },
        "features": [],
        "backgrounds": [option for option in setup["backgrounds"] if option[0] in backgrounds],
        "columns": [name for name in setup["columns"] if name in colors],
        "measurements": [name for name in setup["measurements"] if name in sizes],
    }
