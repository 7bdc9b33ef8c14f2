"""Layers that fill a panel with something other than one lattice."""
