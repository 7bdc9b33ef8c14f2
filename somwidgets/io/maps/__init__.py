"""Map files, and other libraries' models."""
