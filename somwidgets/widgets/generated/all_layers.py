# Written by `make bundle` from the Python declarations. Do not edit.
from somwidgets.widgets.layers.glyphs.glyphs import GlyphsLayer
from somwidgets.widgets.layers.glyphs.thumbnails import ThumbnailsLayer
from somwidgets.widgets.layers.rows.constellations import ConstellationsLayer
from somwidgets.widgets.layers.rows.names import NamesLayer
from somwidgets.widgets.layers.rows.new_rows import NewRowsLayer
from somwidgets.widgets.layers.rows.reading import ReadingLayer
from somwidgets.widgets.layers.rows.row_names import RowNamesLayer
from somwidgets.widgets.layers.rows.stars import StarsLayer
from somwidgets.widgets.layers.spaces.comparison import ComparisonLayer
from somwidgets.widgets.layers.spaces.image import ImageLayer
from somwidgets.widgets.layers.spaces.net import NetLayer
from somwidgets.widgets.layers.spaces.planes import PlanesLayer
from somwidgets.widgets.layers.units.background import BackgroundLayer
from somwidgets.widgets.layers.units.clusters import ClustersLayer
from somwidgets.widgets.layers.units.field import FieldLayer
from somwidgets.widgets.layers.units.flow import FlowLayer
from somwidgets.widgets.layers.units.lattice import LatticeLayer
from somwidgets.widgets.layers.units.links import LinksLayer
from somwidgets.widgets.layers.units.selection import SelectionLayer
from somwidgets.widgets.layers.units.watersheds import WatershedsLayer


class AllLayers(
    GlyphsLayer,
    ThumbnailsLayer,
    ConstellationsLayer,
    NamesLayer,
    NewRowsLayer,
    ReadingLayer,
    RowNamesLayer,
    StarsLayer,
    ComparisonLayer,
    ImageLayer,
    NetLayer,
    PlanesLayer,
    BackgroundLayer,
    ClustersLayer,
    FieldLayer,
    FlowLayer,
    LatticeLayer,
    LinksLayer,
    SelectionLayer,
    WatershedsLayer,
):
    """What layers/registry.py builds, written out for editors and type checkers."""
