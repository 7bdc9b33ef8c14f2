"""One file a layer, which draws with matplotlib what its twin in js/src/layers draws.

A module lists its ``DRAWERS``, and ``drawing.drawer.registry`` finds them.
"""
