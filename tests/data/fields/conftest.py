import numpy as np
import pandas as pd
import pytest
import rioxarray  # noqa: F401
import xarray as xr


@pytest.fixture
def field():
    """Two years of weeks on 5 × 6 cells, south first. The east is warm in summer; one is land."""
    time = pd.date_range("2001-01-04", periods=104, freq="7D")
    summer = -np.cos(2 * np.pi * (time.day_of_year.to_numpy() - 15) / 365)
    values = np.random.default_rng(0).normal(size=(104, 5, 6)) * np.c_[[0.1, 0.2, 0.3, 0.4, 0.5]]
    values += summer[:, None, None] * np.arange(6)
    values[:, 4, 0] = np.nan
    coords = {"time": time, "lat": [0.0, 15, 30, 45, 60], "lon": np.arange(150.0, 210, 10)}
    return xr.DataArray(values, coords, name="sst", attrs={"units": "K"})


@pytest.fixture
def raster():
    """Three bands of 12 × 10 pixels, in UTM. The four northern lines are bright."""
    values = np.random.default_rng(0).integers(10, 20, (3, 12, 10), dtype=np.uint8)
    values[:, :4] += 100
    coords = {"band": [1, 2, 3], "y": 5e6 - 30 * np.arange(12), "x": 4e5 + 30 * np.arange(10)}
    return xr.DataArray(values, coords).rio.write_crs(32633)
