"""The grid, the kernels, winner search, training, and the two central classes."""
