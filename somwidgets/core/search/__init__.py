"""Finding the units nearest to rows."""
