"""A value for each unit, drawn as coloured cells."""

from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec, options
from somwidgets.widgets.layers.units.background_choices import (
    BackgroundOptions,
    background_options,
    check_color_limits,
    is_allowed_in_report,
    limits_in_report,
    without_levels,
)
from somwidgets.widgets.layers.units.background_data import SPREADS, background_data
from somwidgets.widgets.layers.units.color_scale import COLORMAPS, check_colormap
from somwidgets.widgets.state.feeds import CHEAP, Feed, Privacy
from somwidgets.widgets.state.traits import Setting, whole_number

LAYERS = (LayerSpec("background", 10, always=("lattice",)),)


class Look:
    #: How far the colours of classes and clusters are mixed with the paper's.
    fade = 0.1
    fade_under_marks = 0.62
    #: Under these layers a background is pale, so that their lines and marks can be read.
    pale_under = ("arrows", "borders", "links", "stars", "pies", "hits", "glyphs")
    #: In pixels, from a cell's size.
    fence_width = Clamped(0.2, 1, 8)
    #: Of the glow where the rows are densest.
    galaxy_opacity = 0.62
    #: Grows as √units, since a small map is evenly filled and would look foggy at full glow.
    galaxy_dimming = Clamped(1 / 28, 0.55, 1)
    #: The glow grows with the density to this power.
    galaxy_gamma = 0.8
    #: How far the glow takes on the colour of its stars.
    galaxy_tint = 0.6
    #: How far a unit's glow spreads, in cells. The cubic spline ends there.
    galaxy_reach = 2
    #: The densities at the stops of the colour bar.
    galaxy_legend_shares = (0, 0.25, 0.5, 0.75, 1)


class BackgroundLayer(Layer):
    color_limits = Setting(
        "robust",
        check_color_limits,
        'str, (low, high) or dict: the ends of the colour bar. "robust" leaves outliers beyond '
        'them, and "full" does not. A dict has limits for each background or plane that it names.',
        redact=limits_in_report,
    )
    colormap = Setting(
        "auto",
        check_colormap,
        f"str: the colours of backgrounds and planes, one of {', '.join(COLORMAPS)}. "
        '"_r" at the end reverses them, and "auto" diverges for signed values.',
    )
    spread = Setting(
        3,
        whole_number(1, SPREADS[-1]),
        "int, 1 to 30: the units that each row votes for in the smoothed data histogram and the "
        "galaxies.",
    )

    _background = Feed(
        background_data,
        "background",
        when=lambda panel: panel.background,
        cost=CHEAP,
        privacy=Privacy(is_allowed_in_report, without_levels),
    )

    @options
    def _background_options(self) -> BackgroundOptions:
        return background_options(self.mapping)
