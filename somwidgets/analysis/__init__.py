"""One module a method: arrays in, arrays out."""
