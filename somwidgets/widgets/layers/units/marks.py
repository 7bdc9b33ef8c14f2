"""Marks on units, drawn from the hits and classes that every view has."""

from somwidgets.widgets.layers.layer import LayerSpec

LAYERS = (
    LayerSpec("grid", 30),
    LayerSpec("hits", 40),
    LayerSpec("pies", 50, allowed=lambda scope: scope.has_labels),
    LayerSpec("numbers", 150),
    LayerSpec("labels", 160, allowed=lambda scope: scope.has_labels),
)
