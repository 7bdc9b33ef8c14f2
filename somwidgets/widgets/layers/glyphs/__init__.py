"""Layers that draw prototypes and rows as curves, bars, stars and images."""
