"""Layers that are drawn on the map's units."""
