"""Marks on units, drawn from the hits and classes that every view has."""

from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import LayerSpec

LAYERS = (
    LayerSpec("grid", 30),
    LayerSpec("hits", 40),
    LayerSpec("pies", 50, allowed=lambda scope: scope.has_labels),
    LayerSpec("numbers", 150),
    LayerSpec("labels", 160, allowed=lambda scope: scope.has_labels),
)


class Look:
    #: In pixels.
    grid_width = 0.6
    #: From a cell's size in pixels.
    grid_opacity = Clamped(1 / 50, 0.1, 0.35)
    #: Of the marker or pie of the unit with most hits, in cells.
    largest_radius = 0.46
    #: In pixels.
    least_radius = 0.8
    hit_opacity = 0.85
    #: Hit markers are drawn fainter when one of these layers is shown too.
    faint_hits_with = ("arrows", "borders", "links")
    faint_hit_opacity = 0.35
    #: In pixels, from a cell's size.
    label_size = Clamped(0.5, 9.5, 13)
    #: The room kept clear around a label, in pixels.
    label_gap = 0.5
    #: In characters.
    longest_label = 18
    most_labels = 1500
    #: In pixels, from a cell's size.
    number_size = Clamped(0.3, 9, 12)
    #: The least room between two numbers, in pixels.
    number_gap = 4
