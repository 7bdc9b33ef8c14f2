"""netCDF, GeoTIFF and .som files, from Python and from the command line."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import somwidgets as sw
from somwidgets.cli import main
from somwidgets.io.tables.formats import fields
from tests.io.test_somfile import VERSION_1, rewritten

VERSION_3 = VERSION_1.with_name("version3_field.som")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fitted(data, **options):
    return sw.SOM((2, 3), random_state=0, **options).fit(data)


def test_a_path_gives_the_map_of_its_content(field, raster):
    field.to_netcdf("sst.nc", encoding={"sst": {"_FillValue": -999.0}})
    raster.rio.to_raster("scene.tif")
    for path, data in (("sst.nc", field), (Path("scene.tif"), raster)):
        np.testing.assert_allclose(fitted(path).codebook_, fitted(data).codebook_)


@pytest.mark.parametrize("name", ["a.nc", "a.tif"])
def test_a_broken_file_and_a_missing_library_are_named(name, monkeypatch):
    Path(name).write_text("a,b\n1,2\n")
    with pytest.raises(ValueError, match=name):
        fitted(name)
    monkeypatch.setattr(fields, "find_spec", lambda module: None)
    with pytest.raises(ValueError, match=r"somwidgets\[xarray\]"):
        fitted(name)


@pytest.mark.parametrize("shear", [0, 5])
def test_clusters_are_written_as_a_geotiff_in_the_same_place(raster, shear):
    place = rasterio.Affine(30, shear, 4e5, shear, -30, 5e6)
    values = raster.values.copy()
    values[:, 11, 9] = 0
    profile = {"count": 3, "dtype": "uint8", "crs": "EPSG:32633", "transform": place, "nodata": 0}
    with rasterio.open("scene.tif", "w", width=10, height=12, **profile) as file:
        file.write(values)
    assert main(["train", "scene.tif", "--shape", "3x3", "-o", "scene.som"]) == 0
    assert main(["map", "scene.som", "scene.tif", "-k", "2", "-o", "command.tif"]) == 0
    clusters = sw.cluster(sw.load("scene.som").map("scene.tif"), k=2)
    clusters.to_xarray().rio.to_raster("python.tif")
    for name in ("command.tif", "python.tif"):
        with rasterio.open(name) as file:
            assert (file.crs, file.nodata) == (raster.rio.crs, -1)
            assert file.transform.almost_equals(place)
            written = file.read(1)
        np.testing.assert_array_equal(written == written[0, 0], values[0] > 100)
        assert written[11, 9] == -1


def test_the_command_line_maps_a_field_along_time(field, capsys):
    field.to_netcdf("sst.nc")
    for line in (
        "train sst.nc --shape 2x3 --feature-weights area -o sst.som",
        "map sst.som sst.nc -o units.nc",
        "map sst.som sst.nc -o units.csv",
        "report sst.nc --map sst.som --labels time.season -o sst.html",
    ):
        assert main(line.split()) == 0
    assert "For other rows, pass --sample-dims" in capsys.readouterr().err
    wanted = fitted(field, feature_weights="area").predict(field)
    xr.testing.assert_equal(xr.load_dataset("units.nc")["unit"], wanted)
    rows = pd.read_csv("units.csv", parse_dates=["time"], index_col="time")
    assert rows["unit"].to_dict() == wanted.to_series().to_dict()
    assert main(["map", "sst.som", "sst.nc", "-o", "units.tif"]) == 1
    assert "Write .nc or .csv" in capsys.readouterr().err


def version_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("map.json"))["version"]


def test_a_som_file_keeps_the_layout(field, raster):
    several = xr.Dataset({"sst": field, "wind": field.isel(lat=0, drop=True)})
    for data in (field, several, raster):
        som = fitted(data)
        som.save("a.som")
        loaded = sw.load("a.som")
        xr.testing.assert_identical(loaded.prototypes(), som.prototypes())
        xr.testing.assert_identical(loaded.predict(data), som.predict(data))
        assert version_of("a.som") == 3
    assert loaded.prototypes().rio.crs == raster.rio.crs


def test_pictures_are_kept_in_a_file_that_earlier_releases_read():
    images = np.random.default_rng(0).random((20, 3, 4))
    fitted(images, row_shape=(3, 4)).save("a.som")
    samples = sw.load("a.som").map(images).samples
    np.testing.assert_array_equal(samples.features.row_shape.draw(samples.matrix)[0], images)
    assert version_of("a.som") == 2


def test_the_version_3_fixture_still_gives_its_recorded_results(field):
    som = sw.load(VERSION_3)
    prototypes = som.prototypes()
    assert (prototypes.name, prototypes.units, prototypes.shape) == ("sst", "K", (6, 5, 6))
    assert np.isnan(prototypes.sel(lat=60, lon=150)).all()
    assert prototypes.sel(unit=0, lat=0, lon=200) == pytest.approx(-4.5547569)
    pattern = xr.DataArray([-1, 0, 1], dims="time") * (field.lon - 150) / 10 + 0 * field.lat
    assert som.predict(pattern).values.tolist() == [0, 4, 2]
    (picture,) = som.trained.features.row_shape.pictures
    assert picture.columns[0].tolist() == [-1, 24, 25, 26, 27, 28]


@pytest.mark.parametrize(
    "members",
    [
        {"cells_0": np.arange(28)},
        {"cells_0": np.arange(2, 31)},
        {"cells_0": np.zeros(29, int)},
        {"picture_0": np.full((5, 6), 29)},
        {"picture_0": np.zeros(30, int)},
        {"coord_0": np.zeros(99)},
    ],
)
def test_a_layout_that_contradicts_itself_is_refused(members):
    with pytest.raises(ValueError, match="corrupt"):
        sw.load(rewritten(Path("a.som"), None, VERSION_3, **members))
