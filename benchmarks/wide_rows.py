"""Rows of many features, a large field, and categories: python benchmarks/wide_rows.py"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from measuring import begin_table, clustered_rows, peak_mebibytes, report, seconds
from scipy.ndimage import gaussian_filter
from sklearn.cluster import KMeans

import somwidgets as sw

DAYS, LINES, COLUMNS, PATTERNS = 15_000, 50, 100, 200
ROWS, LEVELS = 100_000, 10


def weather() -> xr.DataArray:
    """Smooth patterns of falling strength that come and go, and noise, as float32."""
    rng = np.random.default_rng(0)
    widths = np.geomspace(12, 1.5, PATTERNS)
    patterns = np.array([gaussian_filter(rng.normal(size=(LINES, COLUMNS)), w) for w in widths])
    patterns /= patterns.std(axis=(1, 2), keepdims=True)
    strengths = rng.normal(size=(DAYS, PATTERNS)) / np.arange(2, PATTERNS + 2) ** 0.8
    values = np.tensordot(strengths.astype(np.float32), patterns.astype(np.float32), 1)
    values += 0.1 * rng.standard_normal(values.shape, dtype=np.float32)
    coords = {
        "time": pd.date_range("1980-01-01", periods=DAYS),
        "lat": np.linspace(20, 69, LINES),
        "lon": np.linspace(-60, 39, COLUMNS),
    }
    return xr.DataArray(values, coords, name="pressure")


def mapped(field: xr.DataArray, **options: object) -> sw.Mapping:
    return sw.SOM((4, 5), random_state=0, progress=False, **options).fit(field).map(field)


def picture(field: xr.DataArray, path: Path, **options: object) -> None:
    sw.PrototypeView(mapped(field, **options)).save(path)


def wide_fit() -> None:
    rows = clustered_rows(5000, 20_000)
    som = sw.SOM((4, 5), random_state=0, progress=False)
    k_means = KMeans(20, init="random", n_init=1, max_iter=10, tol=0, random_state=0)
    own, peer = (seconds(partial(one.fit, rows), 3) for one in (som, k_means))
    report("fit of 5,000 × 20,000 on 4×5", None, own, "s")
    report(f"the same, over k-means' time ({k_means.n_iter_} of 10 rounds)", 2, own / peer)
    quick = som.map(rows)
    full = som.set_params(subsample=False).fit(rows).map(rows)
    ratio = quick.quantization_error / full.quantization_error
    report("its quantisation error, over that with subsample=False", 1.01, ratio)
    excess = quick.topographic_error - full.topographic_error
    report("its topographic error, less that with subsample=False", 0.01, excess)


def fit_seconds(table: pd.DataFrame) -> float:
    som = sw.SOM(scale="standard", categorical="auto", random_state=0, progress=False)
    return seconds(partial(som.fit, table), 3)


def categories() -> None:
    for columns in (5, 10, 20):
        numbers = pd.DataFrame(clustered_rows(ROWS, columns))
        names = np.array([f"level {level}" for level in range(LEVELS)])
        words = numbers.apply(lambda column, names=names: names[pd.qcut(column, LEVELS, False)])
        own = fit_seconds(words)
        report(f"{columns} categories, against as many numbers", 2, own / fit_seconds(numbers), "×")
        wide = pd.DataFrame(clustered_rows(ROWS, columns * LEVELS))
        report("against a number for each level", None, own / fit_seconds(wide), "×")
        report("their time", None, own, "s")


def field_to_picture() -> None:
    field = weather()
    sea = field.where((field.lon < 10) | (field.lat > 50))
    cases = {"": (field, {}), ", with land and by area": (sea, {"feature_weights": "area"})}
    with tempfile.TemporaryDirectory() as folder:
        for words, (data, options) in cases.items():
            work = partial(picture, data, Path(folder) / "map.png", **options)
            report(f"15,000 days × 5,000 cells to a picture{words}", 5, seconds(work, 2), "s")
            live = peak_mebibytes(lambda d=data, o=options: sw.PrototypeView(mapped(d, **o)))
            copies = 2**20 / data.nbytes
            report("memory up to the live view, in copies of the data", 0.5, live * copies)
            report("with matplotlib's PNG of it", 1, peak_mebibytes(work) * copies)


def main() -> None:
    begin_table()
    wide_fit()
    field_to_picture()
    categories()


if __name__ == "__main__":
    main()
