"""CONN's links, their filters, and the cuts made by hand."""

from typing import Any

import numpy as np
import pandas as pd

from somwidgets.analysis.clustering.cuts import check_cuts
from somwidgets.analysis.conn import BINNINGS, links, summarise_violations
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.layers.units.field import shows_clusters
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.state.feeds import Feed, cached, showing
from somwidgets.widgets.state.traits import Setting, choice, flag, optional, whole_number
from somwidgets.widgets.state.wire import small_ints


def links_data(mapping: Mapping, directed: bool = False) -> dict[str, Any]:
    found = cached(mapping, links, directed=directed)
    return {
        "start": small_ints(found.start),
        "end": small_ints(found.end),
        "strength": found.strength.astype(np.uint32),
        "startRank": small_ints(found.start_rank),
        "endRank": small_ints(found.end_rank),
        "length": small_ints(found.length),
        "thresholds": {binning: found.thresholds(binning) for binning in BINNINGS},
        "cutOrder": {binning: small_ints(found.cut_order(binning)) for binning in BINNINGS},
    }


def directed_links_data(mapping: Mapping) -> dict[str, Any]:
    return links_data(mapping, directed=True)


def _needs_links(panel: Panel) -> bool:
    as_clusters = panel.get("cluster_method") == "cuts" and shows_clusters(panel)
    return as_clusters or "links" in panel.layers


class LinksLayer(Layer):
    _layer_names: tuple[str, ...] = ("links",)

    min_strength = Setting(1, whole_number(0), "int: hide weaker links. Default 1.")
    max_length = Setting(
        None, optional(whole_number(1)), "int or None: hide longer links, in steps."
    )
    max_rank = Setting(
        None, optional(whole_number(1)), "int or None: hide links that rank lower at both ends."
    )
    local_limit = Setting(
        3, whole_number(1), "int: the longest violation that counts as local. Default 3."
    )
    hide_weak_global = Setting(False, flag, "bool: hide weak global violations.")
    only_violations = Setting(False, flag, "bool: hide the links between neighbours.")
    binning = Setting(
        "deviation",
        choice(BINNINGS),
        'str: widths change at the mean and one deviation either side ("deviation"), or at the '
        'mean strengths of the best ranks ("rank").',
    )
    directed = Setting(
        False, flag, "bool: draw CADJ, from the best to the second-best unit, instead of CONN."
    )
    palette = Setting(
        "paper", choice(("paper", "safe")), 'str: "paper", or "safe" for colour-blind readers.'
    )
    cuts = Setting(
        (),
        lambda view, name, value: check_cuts(value, view.mapping.som.grid_.n_units),
        "list: the work done by hand. [a, b] cuts the link between two units; "
        '{"weakest": n, "binning": ...} cuts n links in the paper\'s order; {"merge": [a, b]} '
        'joins the groups of two units; {"assign": units, "to": unit or None} moves units to a '
        'group, or to a new one; {"name": text, "unit": unit} names a group.',
    )

    _links = Feed(links_data, when=_needs_links)
    _directed_links = Feed(
        directed_links_data, when=lambda panel: panel.get("directed") and showing("links")(panel)
    )

    @property
    def violations(self) -> pd.DataFrame:
        """The topology violations, local or global and weak or strong, as this view counts them."""
        found = cached(self.mapping, links, directed=self.directed)
        return summarise_violations(found, self.local_limit, self.binning)
