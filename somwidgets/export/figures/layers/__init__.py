"""Draws with matplotlib what js/src/layers draws on a canvas.

Each file has the path of its layers' declaration in ``widgets.layers``, and a dict ``LAYERS``.
"""
