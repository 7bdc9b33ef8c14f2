"""One file a layer: its traits, and the feeds that its twin in js/src/layers draws."""

from somwidgets.widgets.layers.background import BackgroundLayer
from somwidgets.widgets.layers.clusters import ClustersLayer
from somwidgets.widgets.layers.constellations import ConstellationsLayer
from somwidgets.widgets.layers.image import ImageLayer
from somwidgets.widgets.layers.marks import MarksLayer
from somwidgets.widgets.layers.names import NamesLayer
from somwidgets.widgets.layers.net import NetLayer
from somwidgets.widgets.layers.new_rows import NewRowsLayer
from somwidgets.widgets.layers.planes import PlanesLayer
from somwidgets.widgets.layers.reading import ReadingLayer
from somwidgets.widgets.layers.stars import StarsLayer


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
