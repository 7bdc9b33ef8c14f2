"""Marks on units, drawn from the hits and classes that every view has."""

from somwidgets.widgets.layers.layer import Layer


class MarksLayer(Layer):
    _layer_names: tuple[str, ...] = ("grid", "hits", "pies", "labels", "numbers")
