"""Views as matplotlib figures."""
