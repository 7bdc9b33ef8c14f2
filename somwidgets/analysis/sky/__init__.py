"""Stars, constellations and named regions."""
