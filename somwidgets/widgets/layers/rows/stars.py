"""Every row as a star."""

from collections.abc import Iterator
from itertools import product
from typing import Any, TypedDict
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from somwidgets.analysis.sky.gathering import Progress, is_quick
from somwidgets.analysis.sky.stars import DEFAULT_PULL, PLACEMENTS, star_offsets
from somwidgets.core.mapping import Mapping
from somwidgets.widgets import columns
from somwidgets.widgets.columns import NamedScaled
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.layers.units.lattice import (
    coarse_shares,
    column_if_allowed,
    offered_columns,
)
from somwidgets.widgets.state.feeds import OF_THE_MAP, Change, Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.trait_internals import store_silently
from somwidgets.widgets.state.traits import Setting, choice, flag, number, optional, whole_number
from somwidgets.widgets.tables import Column

LAYERS = (LayerSpec("stars", 120),)

# Progress is told in steps of so many percent.
_PROGRESS_STEP = 5


class Look:
    #: In pixels. Grows as √(the mean distance between stars).
    core_radius = Clamped(0.44, 0.3, 4.5)
    #: In the screen's or the image's own pixels.
    least_core = 0.55
    #: The core's light at its centre, and how fast it falls with the squared distance in cores.
    core_light = 3.2
    core_falloff = 1.25
    #: The glow's light at the centre, and the distance in cores over which it falls by e.
    glow_light = 0.3
    glow_decay = 1.5
    #: Where the glow ends, in cores.
    glow_radius = 4.5
    #: Stars up to this many pixels outside the picture still shine into it.
    reach = 20
    #: On dark paper, how white the brightest places get, and the light that gets halfway.
    whitening = 200 / 255
    half_white_light = 5
    #: On light paper, the brightness of a star's hue. At 1 the stars are too pale to see well.
    ink_brightness = 0.8
    #: The area that a star lights, in squared core radii.
    star_area = 10
    #: Where stars cover more of the sky, all are dimmed, so that crowds keep some structure.
    most_coverage = 0.55
    #: The most light of stars that are picked out, and the share that the others keep.
    most_lit_gain = 1.4
    dimmed = 0.07
    #: How many sizes ``size_by`` gives, the smallest in cores, and what the largest adds.
    sizes = 6
    smallest_size = 0.55
    size_range = 1.75
    #: The values in the legend, as shares of the column's range.
    size_key_shares = (0, 0.36, 1)
    #: In pixels, for a star of one core.
    size_key_diameter = 5
    #: A ring's radius is so many cores plus so many pixels.
    ring_cores = 1.5
    ring_gap = 3
    #: In pixels.
    ring_width = 1.3
    #: Added to the radius for the opened or the only selected star, in pixels.
    chosen_ring_growth = 2
    most_ringed_matches = 60
    match_ring_opacity = 0.69
    neighbor_ring_opacity = 0.627
    #: The brightness of every colour that stars lend to the galaxies, from 0 to 1.
    tint_luma = 0.6
    #: The card that shows how far Python has got with placing the stars, in pixels.
    progress_card = (200, 46)


class Stars(TypedDict):
    #: (rows, 2): each star's offset from its unit at pull 1.
    offsets: NDArray[np.float32]


# Too slow to leave to the cache of feeds, which forgets.
_gathered: WeakKeyDictionary[Mapping, Stars] = WeakKeyDictionary()


def stars_data(mapping: Mapping, placement: str, repel: bool) -> Stars:
    if placement == "neighbors":
        return gathered_stars(mapping)
    return {"offsets": star_offsets(mapping, placement, repel).astype(np.float32)}


def gathered_stars(mapping: Mapping, progress: Progress | None = None) -> Stars:
    if mapping not in _gathered:
        offsets = star_offsets(mapping, "neighbors", progress=progress)
        _gathered[mapping] = {"offsets": offsets.astype(np.float32)}
    return _gathered[mapping]


class _StarsFeed(Feed):
    """Tells the browser how far a slow placement has got."""

    def data(self, view: Any, mapping: Mapping, params: dict[str, Any]) -> Any:
        def tell(percent: int | None) -> None:
            # Past the transaction, which holds all else back until the stars are done.
            if percent != view._placing and view._ready:
                store_silently(view, "_placing", percent)
                view.send_state("_placing")

        def progress(share: float) -> None:
            tell(int(100 * share / _PROGRESS_STEP) * _PROGRESS_STEP)

        if params["placement"] != "neighbors" or is_quick(mapping):
            return super().data(view, mapping, params)
        try:
            return gathered_stars(mapping, progress)
        finally:
            tell(None)


def sizes_data(mapping: Mapping, size_by: str) -> NamedScaled:
    values = columns.numbers(columns.columns_of(mapping)[size_by])
    return {"name": size_by, **columns.scaled(values)}


def _placement_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    if scope.has_few_rows and not scope.is_player:
        for placement, repel in product(PLACEMENTS, (True, False)):
            if placement in ("forces", "smooth", settings["placement"]) or is_quick(scope.mapping):
                yield {"placement": placement, "repel": repel}


def _size_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    return ({"size_by": one["name"]} for one in offered_columns(scope, offered) if "values" in one)


def _check_size_by(view: Any, name: str, value: Any) -> str:
    column = columns.check_column(view, name, value)
    if not columns.is_measurement(columns.columns_of(view.mapping)[column]):
        raise ValueError(f"{name} needs a numeric column, and {column!r} is not one.")
    return column


class StarsLayer(Layer):
    pull = Setting(
        DEFAULT_PULL,
        number(or_zero=True, most=10),
        "float: λ, which scales every star's shift from its unit.",
    )
    placement = Setting(
        "forces",
        choice(PLACEMENTS),
        'str: "neighbors" gathers the stars of similar rows, "forces" is as in the paper, or '
        '"smooth". By default "neighbors" where that takes under about a second, else "smooth".',
    )
    repel = Setting(True, flag, 'bool: move overlapping stars apart, as "neighbors" always does.')
    size_by = Setting(
        None,
        optional(_check_size_by),
        "str or None: the numeric column that sizes the stars.",
        redact=column_if_allowed,
    )

    #: While Python places the stars, the percentage that is done.
    _placing = Setting(None, optional(whole_number(0, 100)), "")

    _stars = _StarsFeed(
        stars_data,
        "placement",
        "repel",
        when=showing("stars", "constellations"),
        cost=Cost(lambda scope: scope.has_few_rows, _placement_choices),
        privacy=OF_THE_MAP,
    )
    _sizes = Feed(
        sizes_data,
        "size_by",
        when=lambda panel: "stars" in panel.layers and panel.get("size_by") is not None,
        rows_only=True,
        cost=Cost(choices=_size_choices, compact=coarse_shares),
        privacy=Privacy(lambda scope, params: scope.allows(params["size_by"])),
    )

    def _placement_default(self) -> str:
        if self.has_trait("frame"):  # A player would pay for every frame.
            return "forces"
        return "neighbors" if is_quick(self.mapping) else "smooth"
