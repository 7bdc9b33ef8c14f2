"""A view as it is now, with the data for every choice that its reader is offered."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from somwidgets.export.reports.archive import Archive
from somwidgets.export.reports.choices import Choices, Offer
from somwidgets.export.reports.privacy import Privacy
from somwidgets.widgets.player import TrainingPlayer
from somwidgets.widgets.state.feeds import Feed, Variant
from somwidgets.widgets.view import View

# Colours and sizes have at most 255 levels, so finer shares would only cost room.
_SHARE_STEPS = 512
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
    """The variants worked out for one report. They outnumber what a mapping remembers."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[Any, list[Variant]]] = {}

    def variants(self, view: View, feed: Feed, params: dict[str, Any]) -> list[Variant]:
        source = (view.mapping, view._source_of(feed), feed.inputs and feed.inputs(view))
        key = json.dumps([feed.name, params, source], default=id)
        if key not in self._known:
            # The source is kept, so that no other object can take its id.
            self._known[key] = source, view._variants(feed, [params])
        return self._known[key][1]


def capture(
    view: View, choices: Choices, privacy: Privacy, archive: Archive, computed: Computed
) -> Capture:
    names = view.trait_names(setting=True, sync=True)
    settings = privacy.settings({name: getattr(view, name) for name in names})
    offer = Offer(view, settings, choices, privacy)
    shown = offer.shown()
    privacy.check_no_terms(
        [*(panel.background for panel in shown), *offer.backgrounds()],
        [layer for panel in shown for layer in panel.layers],
        settings["features"],
    )
    in_use = [*settings["hover_columns"], settings["color_by"], settings["size_by"]]
    table = privacy.table([name for name in dict.fromkeys(in_use) if name is not None])
    panels = list(offer.panels([c for c in table["columns"] if _can_color(c, table)]))

    feeds = {"_table": [Variant({}, table)]}
    for name, feed in view.traits(feed=True).items():
        assert isinstance(feed, Feed)
        if name in feeds or feed.live_only or not privacy.permits(name):
            continue
        wanted = feed.wanted(panels)
        if name == "_neighbors":
            wanted = [{}] if offer.has_few_rows else []
        found = [one for params in wanted for one in computed.variants(view, feed, params)]
        feeds[name] = [Variant(v.params, _coarse(name, privacy.data(name, v.data))) for v in found]
    if isinstance(view, TrainingPlayer) and not privacy.has_features:
        _hide_start(view, feeds, settings)

    for name in names:
        if write := view.trait_metadata(name, "to_json"):
            settings[name] = np.frombuffer(write(settings[name], view), dtype=np.uint8)
    model = {
        "setup": archive.store(_setup(view, feeds, privacy, [panel.view for panel in shown])),
        "traits": archive.store(settings),
        "feeds": {
            name: [{"params": one.params, "data": archive.store(one.data)} for one in variants]
            for name, variants in feeds.items()
        },
    }
    columns = [column["name"] for column in table["columns"]]
    if feeds["_classes"][0].data is not None:
        columns.append(view.mapping.samples.label_name)
    return Capture(model, tuple(dict.fromkeys(columns)), tuple(panel.view for panel in shown))


def _can_color(column: dict[str, Any], table: dict[str, Any]) -> bool:
    return column["name"] != table["text"] and len(column.get("categories", ())) <= _MOST_CATEGORIES


def _coarse(feed: str, data: Any) -> Any:
    if feed not in ("_colors", "_sizes") or "shares" not in data:
        return data
    keys = [key for key in ("shares", "units") if key in data]
    return data | {key: np.rint(data[key] * _SHARE_STEPS) / _SHARE_STEPS for key in keys}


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


def _setup(
    view: View, feeds: dict[str, list[Variant]], privacy: Privacy, shown: list[str]
) -> dict[str, Any]:
    """The view's description, with menus that list only what the file holds."""
    setup = json.loads(view._setup[4:])  # It has no arrays, so it is all header.

    def held(feed: str, param: str) -> set[str]:
        return {variant.params[param] for variant in feeds.get(feed, ())}

    backgrounds, colors = held("_background", "background"), held("_colors", "color_by")
    sizes, defaults = held("_sizes", "size_by"), privacy.settings(setup["defaults"])
    return setup | {
        "defaults": defaults,
        "presets": {
            name: privacy.panel(preset)
            for name, preset in setup["presets"].items()
            if name in shown or preset["space"] == "lattice" or feeds.get(f"_{preset['space']}")
        },
        "features": [],
        "backgrounds": [option for option in setup["backgrounds"] if option[0] in backgrounds],
        "columns": [name for name in setup["columns"] if name in colors],
        "measurements": [name for name in setup["measurements"] if name in sizes],
    }
