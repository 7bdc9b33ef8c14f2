"""CONN's links, their filters, and the cuts made by hand."""

import math
from collections.abc import Iterator
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from somwidgets.analysis.clustering.cuts import Cut, check_cuts
from somwidgets.analysis.conn import BINNINGS, links, summarise_violations
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.panels import Panel
from somwidgets.widgets.state.cache import cached
from somwidgets.widgets.state.feeds import CHEAP, OF_THE_MAP, Change, Cost, Feed, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, choice, flag, optional, whole_number
from somwidgets.widgets.state.wire import small_ints
from somwidgets.widgets.tables import Column

LAYERS = (LayerSpec("links", 80),)
NEEDS = ("camera", "cluster_method", "height")


class Look:
    #: In pixels, for the four classes of strength.
    widths = (0.7, 1.3, 2.1, 3.1)
    #: Multiplies the widths, from a cell's size in pixels.
    width_factor = Clamped(1 / 17, 0.5, 2)
    #: Of a directed link, in link widths.
    wedge_base = 2
    #: A picture's usual height in pixels: of a view's only panel, and of one among several.
    #: Which links are drawn follows these and the zoom, so a figure has the same as its view.
    usual_height = 520
    usual_height_in_grid = 200
    #: A picture's usual width, as a multiple of its height.
    usual_aspect = 4 / 3
    #: The room for links, in steps for each unit with hits, and what each pixel of a cell adds.
    steps_per_unit = 1.1
    steps_per_pixel = 0.022
    #: Strong global violations have this share of that room besides.
    global_share = 0.2
    #: Of a link to a unit with no hits, which joins no clusters.
    empty_unit_opacity = 0.5
    #: The ring on such a unit, in pixels, from a cell's size.
    ring_radius = Clamped(0.13, 1.3, 5)
    ring_width = Clamped(0.04, 0.6, 1.3)
    #: Of weak local violations and thin global ones, which would hide the stronger links.
    long_thin_opacity = 0.4
    #: A long link of this class of strength, counted from 1, stays opaque.
    least_thick_class = 3
    opacity_under_stars = 0.4
    #: How far a cell's class colour is mixed with the paper's.
    tint_fade = 0.84
    #: The cells have no class colour when one of these layers is shown too.
    no_tint_with = ("arrows", "borders", "pies", "hits", "grid")
    #: Smaller cells have no dots or rings, which would cover the links. In pixels.
    least_dotted_cell = 7
    #: In pixels, from a cell's size.
    node_radius = Clamped(0.1, 0.8, 4.5)
    #: Multiply that radius, for a node with a colour of its own and for one without.
    colored_node = 1.25
    plain_node = 0.7
    #: A larger coloured node has a halo, which adds so much to its diameter. In pixels.
    least_haloed_radius = 2.5
    node_halo = 1.4
    rank_names = ("1", "2", "3", "4", "5+")
    #: In pixels.
    rank_key_width = 3
    #: Multiplies the widths in the legend.
    strength_key_factor = 1.5


class Links(TypedDict):
    start: np.ndarray
    end: np.ndarray
    strength: np.ndarray
    startRank: np.ndarray
    endRank: np.ndarray
    length: np.ndarray
    #: From 0 to 255. Where links would crowd the picture, the more prominent ones are drawn.
    prominence: np.ndarray
    #: By binning: the strengths at which the widths 2, 3 and 4 begin.
    thresholds: dict[str, np.ndarray]
    #: By binning: the links in the paper's order of cutting.
    cutOrder: dict[str, np.ndarray]


FILTERS = (
    "min_strength",
    "max_length",
    "max_rank",
    "local_limit",
    "binning",
    "hide_weak_global",
    "only_violations",
)


def passing_links(view: Any) -> np.ndarray:
    """(links,): which of the view's links its filters let through."""
    found = cached(view.mapping, links, directed=view.directed)
    return found.passing(**{name: getattr(view, name) for name in FILTERS})


def drawn_links(view: Any, roomy: bool) -> np.ndarray:
    """(links,): those that pass the filters, and for which there is room at the view's zoom."""
    found, passing = cached(view.mapping, links, directed=view.directed), passing_links(view)
    if view.all_links:
        return passing
    hits = view.mapping.hits
    height = (view.height or Look.usual_height) if roomy else Look.usual_height_in_grid
    # Zooming in gives a cell more area, and that is what links take up.
    cell = view.camera[2] ** 2 * height * math.sqrt(Look.usual_aspect / len(hits))
    steps = np.count_nonzero(hits) * (Look.steps_per_unit + Look.steps_per_pixel * cell)
    steps *= 2 if view.directed else 1
    near, far = (
        passing & (found.length <= view.local_limit),
        passing & (found.length > view.local_limit),
    )
    is_weak = found.widths(view.binning) == 1
    # Weak global violations have a switch of their own, which would do nothing if crowding hid
    # them too. Strong ones are worth a look, so they need not compete with the mesh.
    strong = found.uncrowded(far & ~is_weak, steps * Look.global_share)
    return found.uncrowded(near, steps) | strong | (far & is_weak)


def links_data(mapping: Mapping, directed: bool = False) -> Links:
    found = cached(mapping, links, directed=directed)
    return {
        "start": small_ints(found.start),
        "end": small_ints(found.end),
        "strength": found.strength.astype(
            np.uint32 if found.strength.max(initial=0) < 2**32 else float
        ),
        "startRank": small_ints(found.start_rank),
        "endRank": small_ints(found.end_rank),
        "length": small_ints(found.length),
        "prominence": found.prominence(),
        "thresholds": {binning: found.thresholds(binning) for binning in BINNINGS},
        "cutOrder": {binning: small_ints(found.cut_order(binning)) for binning in BINNINGS},
    }


def directed_links_data(mapping: Mapping) -> Links:
    return links_data(mapping, directed=True)


def _needs_links(panel: Panel) -> bool:
    return panel.cluster_method == "cuts" or "links" in panel.layers


def _direction_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    if not scope.is_player:
        yield {"directed": not settings["directed"]}


def _check_cuts(view: Any, _name: str, value: Any) -> list[Cut]:
    return check_cuts(value, view.mapping.som.grid_.n_units)


class LinksLayer(Layer):
    min_strength = Setting(1, whole_number(0), "int: hide weaker links.")
    max_length = Setting(
        None, optional(whole_number(1)), "int or None: hide longer links, in steps."
    )
    max_rank = Setting(
        None, optional(whole_number(1)), "int or None: hide links that rank lower at both ends."
    )
    local_limit = Setting(3, whole_number(1), "int: the longest violation that counts as local.")
    hide_weak_global = Setting(True, flag, "bool: hide weak global violations.")
    all_links = Setting(
        False,
        flag,
        "bool: draw every link that passes the filters. Otherwise minor links are left out "
        "where they would crowd the picture, and appear as you zoom in.",
    )
    only_violations = Setting(False, flag, "bool: hide the links between neighbours.")
    binning = Setting(
        "auto",
        choice(BINNINGS),
        'str: widths change at the mean and one deviation either side ("deviation"), or at the '
        'mean strengths of the best ranks ("rank"). "auto" is the first if that '
        "leaves some link weak, and else the second, with a link of one row always weak.",
    )
    directed = Setting(
        False, flag, "bool: draw CADJ, from the best to the second-best unit, instead of CONN."
    )
    palette = Setting(
        "auto",
        choice(("auto", "paper", "safe", "grey")),
        'str: the ranks\' colours: "paper", "safe" for colour-blind readers, or "grey". '
        '"auto" is "paper", but "grey" where an Explorer colours the units under them.',
    )
    cuts = Setting(
        (),
        _check_cuts,
        "list: the work done by hand. [a, b] cuts the link between two units; "
        '{"weakest": n, "binning": ...} cuts n links in the paper\'s order; {"merge": [a, b]} '
        'joins the groups of two units; {"assign": units, "to": unit or None} moves units to a '
        'group, or to a new one; {"name": text, "unit": unit} names a group.',
    )

    _links = Feed(links_data, when=_needs_links, cost=CHEAP, privacy=OF_THE_MAP)
    _directed_links = Feed(
        directed_links_data,
        when=lambda panel: panel.get("directed") and showing("links")(panel),
        cost=Cost(choices=_direction_choices),
        privacy=OF_THE_MAP,
    )

    @property
    def violations(self) -> pd.DataFrame:
        """The topology violations, local or global and weak or strong, as this view counts them."""
        found = cached(self.mapping, links, directed=self.directed)
        return summarise_violations(found, self.local_limit, self.binning)
