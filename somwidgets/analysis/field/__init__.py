"""The gradient field and where it drains."""
