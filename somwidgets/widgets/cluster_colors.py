"""Which colour each cluster gets, so that none means two things. The browser has a twin."""

import json
from typing import Any

import numpy as np

from somwidgets.analysis.clustering.methods import Clustering
from somwidgets.widgets.bundle import static_text
from somwidgets.widgets.layers.units.clusters import Look
from somwidgets.widgets.layers.units.lattice import is_colored
from somwidgets.widgets.panels import Panel

NEUTRAL = -1
_PALETTE_SIZE = len(json.loads(static_text("palettes.json"))["light"]["categories"])


def _main_classes(clusters: Clustering, key: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """(k,) twice: the class that has most of a cluster's rows, or NEUTRAL, and its rows there."""
    used = (clusters.samples >= 0) & (key["codes"] >= 0)
    counts = np.zeros((clusters.k, max(len(key["categories"]), 1)), dtype=np.int64)
    np.add.at(counts, (clusters.samples[used], key["codes"][used]), 1)
    most = counts.max(axis=1)
    is_main = most > Look.main_class_share * counts.sum(axis=1)
    return np.where(is_main, counts.argmax(axis=1), NEUTRAL), most


def cluster_codes(clusters: Clustering, panels: list[Panel]) -> np.ndarray:
    """(k,): each cluster's place in the palette, or NEUTRAL."""
    first, view = panels[0], panels[0].owner
    column = first.feed("colors") if any(map(is_colored, panels)) else None
    key = column if column and "codes" in column else first.feed("classes")
    main, rows = _main_classes(clusters, key) if key else np.full((2, clusters.k), NEUTRAL)
    # Nothing but colour tells clusters apart there.
    need_own = any(one.background == "clusters" or "image" in one.layers for one in panels)
    colors_rows = getattr(view, "side_panel", None) or any("stars" in one.layers for one in panels)
    if clusters.k == 1 and not need_own and clusters.method != "cuts":
        return np.full(1, NEUTRAL)
    if column and colors_rows and not need_own:
        return main if key is column else np.full(clusters.k, NEUTRAL)

    cells = [one.feed("background")["cells"] for one in panels if one.background]
    levels = [one["first_color"] + len(one["categories"]) for one in cells if "categories" in one]
    taken = max([len(key["categories"]) if key else 0, *levels])
    spare, numbers = _PALETTE_SIZE - taken, np.arange(clusters.k)
    codes = taken + numbers % spare if spare > 0 else np.where(need_own, numbers, NEUTRAL)
    for code in np.unique(main[main >= 0]):
        codes[np.where(main == code, rows, -1).argmax()] = code
    return codes
