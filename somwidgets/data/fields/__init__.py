"""Fields and rasters: xarray objects as rows, and results under their coordinates."""
