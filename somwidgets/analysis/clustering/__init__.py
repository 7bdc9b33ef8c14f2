"""Clusters of a map's units."""
