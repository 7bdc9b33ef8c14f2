"""Layers that show single rows, and their names."""
