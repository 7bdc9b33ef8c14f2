"""Training and mapping rows that stay on Dask's workers."""
