"""Offline reports and matplotlib figures."""
