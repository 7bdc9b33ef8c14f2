"""Written by `make bundle` from the declarations of the layers and views."""
