"""Tables, map files and other libraries' models."""
