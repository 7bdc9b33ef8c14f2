"""One file a layer: its traits, and the feeds that its twin in js/src/layers draws."""

from somwidgets.widgets.layers.rows.constellations import ConstellationsLayer
from somwidgets.widgets.layers.rows.names import NamesLayer
from somwidgets.widgets.layers.rows.new_rows import NewRowsLayer
from somwidgets.widgets.layers.rows.reading import ReadingLayer
from somwidgets.widgets.layers.rows.stars import StarsLayer
from somwidgets.widgets.layers.spaces.image import ImageLayer
from somwidgets.widgets.layers.spaces.net import NetLayer
from somwidgets.widgets.layers.spaces.planes import PlanesLayer
from somwidgets.widgets.layers.units.background import BackgroundLayer
from somwidgets.widgets.layers.units.clusters import ClustersLayer
from somwidgets.widgets.layers.units.marks import MarksLayer


class AllLayers(
    BackgroundLayer,
    ClustersLayer,
    MarksLayer,
    StarsLayer,
    ConstellationsLayer,
    NamesLayer,
    NewRowsLayer,
    PlanesLayer,
    NetLayer,
    ImageLayer,
    ReadingLayer,
):
    """Any layer can lie over any view, so every view has the traits of all."""
