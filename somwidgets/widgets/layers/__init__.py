"""One file a layer. layer.py says what such a file declares."""
