"""Finding the peaks of density that the default method takes for clusters."""
