"""The named views: one panel each, made from a preset."""

from typing import Any, ClassVar, NotRequired, TypedDict, Unpack

from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.widgets.generated.settings import SingleViewSettings
from somwidgets.widgets.layers.glyphs.glyphs import GlyphsLayer
from somwidgets.widgets.layers.layer import options
from somwidgets.widgets.layers.registry import LAYER_NAMES
from somwidgets.widgets.layers.rows.constellations import ConstellationsLayer
from somwidgets.widgets.layers.rows.reading import ReadingLayer
from somwidgets.widgets.layers.rows.stars import StarsLayer
from somwidgets.widgets.layers.spaces.comparison import ComparisonLayer
from somwidgets.widgets.layers.spaces.image import ImageLayer
from somwidgets.widgets.layers.spaces.net import NetLayer
from somwidgets.widgets.layers.spaces.planes import PlanesLayer
from somwidgets.widgets.layers.units.background import BackgroundLayer
from somwidgets.widgets.layers.units.background_choices import check_background
from somwidgets.widgets.layers.units.background_data import BACKGROUNDS
from somwidgets.widgets.layers.units.clusters import ClustersLayer
from somwidgets.widgets.layers.units.field import FieldLayer
from somwidgets.widgets.layers.units.lattice import AUTOMATIC, LatticeLayer
from somwidgets.widgets.layers.units.links import LinksLayer
from somwidgets.widgets.layers.units.unit_values import OwnValues
from somwidgets.widgets.panels import PRESETS, Panel
from somwidgets.widgets.reference import lists_keywords
from somwidgets.widgets.state.traits import Setting
from somwidgets.widgets.view import View, check_layers, check_preset


def check_panel_background(view: Any, preset: str, value: Any) -> str | None:
    if value is AUTOMATIC:
        return PRESETS[preset].background
    if value is not None and PRESETS[preset].space != "lattice":
        raise ValueError(f"A {preset} view takes no background.")
    return check_background(view, "background", value)


def _check_background(view: Any, _name: str, value: Any) -> str | None:
    return check_panel_background(view, view._preset, value)


def _check_layers(view: Any, _name: str, value: Any) -> list[str]:
    return check_layers(view._preset, value)


class SingleViewOptions(TypedDict):
    #: The preset of a view with one panel. An Explorer has the trait ``panels`` instead.
    view: NotRequired[str]


class SingleView(View):
    _preset: ClassVar[str]

    background = Setting(
        AUTOMATIC,
        _check_background,
        f"str, pair, array or None: one of {', '.join(BACKGROUNDS)}; a feature or any other "
        'column; a level, as "sex = male"; (column, statistic), with mean, median, std, sum, '
        "count or commonest; or one value for each unit. By default the view's own.",
    )
    layers = Setting(
        None,
        _check_layers,
        f"list of str: what lies over the background, from {', '.join(LAYER_NAMES)}. "
        "By default the view's own.",
    )

    @lists_keywords
    def __init__(self, mapping: Mapping, **settings: Unpack[SingleViewSettings]) -> None:
        check_preset(check_mapping(mapping), self._preset)
        super().__init__(mapping, **settings)

    def _panels(self) -> list[Panel]:
        return [Panel(self, self._preset, self.background, tuple(self.layers))]

    def _drop_own_values(self) -> None:
        if isinstance(self.background, OwnValues):
            self.background = PRESETS[self._preset].background

    @options
    def _view_options(self) -> SingleViewOptions:
        return {"view": self._preset}


class GradientFieldView(SingleView):
    """Arrows that point to the nearest cluster centre.

    After Pölzlbauer, Dittenbach and Rauber, "A visualization technique for Self-Organizing Maps
    with vector fields to obtain the cluster structure at desired levels of detail".
    """

    _preset = "gradient_field"
    _documented = (FieldLayer, SingleView)


class BorderLineView(SingleView):
    """Lines along the borders between clusters: the gradient field's arrows, turned by 90°."""

    _preset = "border_lines"
    _documented = (FieldLayer, SingleView)


class ConnView(SingleView):
    """The data's topology as links between units, from which clusters can be cut by hand.

    After Taşdemir and Merényi, "Data topology visualization for the Self-Organizing Map".
    """

    _preset = "conn"
    _documented = (LinksLayer, ClustersLayer, SingleView)
    _defaults: ClassVar[dict[str, Any]] = {"cluster_method": "cuts"}


class SkyView(SingleView):
    """Every row as a star, over galaxies that show where the data is dense.

    After Latif and Mayer, "Sky-Metaphor Visualisation for Self-Organising Maps".
    """

    _preset = "sky"
    _documented = (
        StarsLayer,
        LatticeLayer,
        BackgroundLayer,
        ConstellationsLayer,
        ReadingLayer,
        SingleView,
    )


class HeatmapView(SingleView):
    """A value for each unit as a colour: the U-matrix, hits, density, errors or any column."""

    _preset = "heatmap"
    _documented = (SingleView, BackgroundLayer, ClustersLayer)


class PrototypeView(SingleView):
    """Each unit's prototype in its cell: a curve, bars, a star or an image."""

    _preset = "prototypes"
    _documented = (GlyphsLayer, LatticeLayer, ClustersLayer, SingleView)


class ComponentPlanes(SingleView):
    """Every feature as a small map, with one hover and one selection."""

    _preset = "planes"
    _documented = (PlanesLayer, BackgroundLayer)


class CompareView(SingleView):
    """A hit map for each group of rows on one scale, or the difference between two groups."""

    _preset = "compare"
    _documented = (ComparisonLayer,)


class ProjectionView(SingleView):
    """The prototypes by PCA or Sammon's mapping, with the lattice as a net."""

    _preset = "projection"
    _documented = (NetLayer, LatticeLayer)


class ImageView(SingleView):
    """An image's cluster map, beside a false-colour composite or the true classes."""

    _preset = "image"
    _documented = (ImageLayer, ClustersLayer)
