"""Views: stacks of layers that Python feeds and the browser draws."""
