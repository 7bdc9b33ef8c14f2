"""Results come back under the caller's coordinates."""

import re

import numpy as np
import pandas as pd
import pytest
import rioxarray
import xarray as xr

import somwidgets as sw
from somwidgets.widgets.layers.rows.row_names import row_names_data
from somwidgets.widgets.layers.spaces.image import image_data


def mapped(data, shape=(2, 3), **options):
    return sw.SOM(shape, random_state=0, **options).fit(data).map(data)


def test_prototypes_are_fields_in_the_datas_own_units(field):
    prototypes = mapped(field + 280, (1, 1), scale="standard").som.prototypes()
    assert prototypes.dims == ("unit", "lat", "lon")
    xr.testing.assert_allclose(prototypes[0].reset_coords(drop=True), field.mean("time") + 280)
    prototypes = mapped(field).som.prototypes()
    assert (prototypes.name, prototypes.attrs) == ("sst", {"units": "K"})
    assert (prototypes.row * 3 + prototypes.col).values.tolist() == list(range(6))


def test_several_variables_give_a_dataset(field):
    data = xr.Dataset({"sst": field, "wind": 1000 * field.isel(lat=0, drop=True)})
    prototypes = mapped(data, (1, 1)).som.prototypes()
    xr.testing.assert_allclose(prototypes.isel(unit=0, drop=True), data.mean("time"))


def test_units_and_clusters_run_along_time(field):
    m = mapped(field)
    found = m.to_xarray()
    distances = np.sqrt(((field - m.som.prototypes()) ** 2).sum(["lat", "lon"]))
    xr.testing.assert_equal(found["unit"], distances.argmin("unit"))
    xr.testing.assert_allclose(found["error"], distances.min("unit"))
    clusters = sw.cluster(m, "ward", 2).to_xarray()
    assert clusters.sel(time="2001-01-11") != clusters.sel(time="2001-07-12")


def test_clusters_lie_over_the_image_as_the_caller_stored_it(raster):
    stored = raster.sortby("y").transpose("x", "band", "y").astype(float)
    stored[2, :, 1] = np.nan
    clusters = sw.cluster(mapped(stored), "ward", 2).to_xarray()
    assert clusters.rio.crs == raster.rio.crs
    assert clusters.sel(x=stored.x[2], y=stored.y[1]) == -1
    is_bright = (stored.sel(band=1, drop=True) > 100).transpose("y", "x")
    xr.testing.assert_equal(clusters == clusters.values[-1, 0], is_bright)


def test_labels_and_masks_go_by_their_coordinates(raster):
    stored, is_north = raster.sortby("y"), raster.sel(band=1, drop=True) > 100
    m = mapped(stored).som.map(stored, is_north.T.rename("north"), mask=stored.x > 4e5)
    assert m.labels.tolist() == [True] * 40 + [False] * 80
    assert m.mapped.tolist() == ([False] + [True] * 9) * 12


def test_gaps_are_filled_from_the_unit_and_land_stays(field):
    som = mapped(field).som
    gappy = field.copy()
    gappy[3, 2, 5] = np.nan
    filled = som.impute(gappy[:, ::-1])[:, ::-1]
    gappy[3, 2, 5] = som.prototypes().values[som.predict(gappy)[3], 2, 5]
    xr.testing.assert_allclose(filled, gappy)


def test_selected_rows_are_a_part_of_the_field(field):
    view = sw.PrototypeView(mapped(field), selection=[4, 9])
    xr.testing.assert_identical(view.selected, field[[4, 9]])


@pytest.mark.parametrize("calendar", ["standard", "noleap"])
def test_seasons_can_be_compared(field, calendar):
    field = field.convert_calendar(calendar)
    m = mapped(field)
    seasons = field.time.dt.season
    for by in ("season", "time.season", seasons):
        counts = sw.compare(m, by)["count"]
        for season in ("DJF", "JJA"):
            wanted = np.bincount(m.bmu[seasons == season], minlength=6)
            assert counts[season].tolist() == wanted.tolist()
        assert sw.CompareView(m, by=by).plot() is not None
    assert list(sw.compare(m, "season").index.unique(0)) == ["DJF", "MAM", "JJA", "SON"]
    assert m.summarize("time.year", "sum").sum() == 52 * (2001 + 2002)
    with pytest.raises(ValueError, match=r"no column 'time\.sesaon'"):
        sw.compare(m, "time.sesaon")


def test_dates_with_a_time_zone_are_taken_apart_in_local_time(field):
    times = pd.date_range("2001-01-01", periods=104, freq="MS", tz="Asia/Tokyo")
    field = field.assign_coords(time=times)
    m = mapped(field)
    assert m.som.map(field, "time.month").labels.tolist() == times.month.tolist()
    assert sw.compare(m, "season")["count"]["DJF"].sum() == times.month.isin([12, 1, 2]).sum()
    assert row_names_data(m, "time")["text"][0] == "2001-01-01"
    assert m.to_xarray().indexes["time"].equals(times)


def test_groups_are_named_by_one_region_with_its_place_first(field):
    names = sw.cluster(mapped(field.drop_vars("time")), "ward", 2).describe()["name"]
    assert len(names) == 2
    assert all(re.fullmatch(r"(high|low) [a-z-]+ sst", name) for name in names)


def test_units_and_errors_make_one_geotiff(raster, tmp_path):
    gappy = raster.where(raster.x > raster.x[0])
    rows = mapped(gappy).to_xarray()
    rows.rio.to_raster(tmp_path / "rows.tif")
    with rioxarray.open_rasterio(tmp_path / "rows.tif", masked=True) as written:
        assert written.rio.crs == raster.rio.crs
        np.testing.assert_array_equal(written[0], rows["unit"].where(rows["unit"] >= 0))
        np.testing.assert_allclose(written[3], rows["error"], rtol=1e-6)


@pytest.mark.parametrize(
    ("bands", "caption"),
    [
        ([1, 2, 3], "Bands 3, 1, 2 as RGB"),
        (["green", "blue", "red"], "red, green, blue as RGB"),
        (["a" * 20, "b" * 20, "c"], "Three features as RGB"),
    ],
)
def test_a_composite_is_captioned_with_the_bands_own_names(raster, bands, caption):
    assert image_data(mapped(raster.assign_coords(band=bands)), [2, 0, 1])["caption"] == caption


def test_rows_are_named_by_their_time(field):
    m = mapped(field.assign_coords(time=field.time + np.timedelta64(12, "h")))
    assert sw.SkyView(m).name_by == "time"
    assert row_names_data(m, "time")["text"][:2] == ["2001-01-04", "2001-01-11"]


def test_seasons_are_those_of_the_rows_own_time_beside_another(field):
    issued = field.assign_coords(issued=("time", field.time.values - np.timedelta64(100, "D")))
    assert mapped(issued).samples.table["season"].tolist() == field.time.dt.season.values.tolist()


def test_a_season_of_the_callers_own_is_kept(field):
    own = field.assign_coords(season=("time", np.where(field.time.dt.month > 6, "wet", "dry")))
    assert set(sw.compare(mapped(own), "season").index.unique(0)) == {"wet", "dry"}


def test_el_nino_lies_opposite_la_nina(data_dir):
    path = data_dir / "fields" / "sst_ndjfm_anom.nc"
    units = mapped(path, (2, 2), feature_weights="area").to_xarray()["unit"]
    nino, nina = (
        {units.sel(time=str(year)).item() for year in years}
        for years in ([1983, 1998], [1989, 2000, 2011])
    )
    assert len(nino) == len(nina) == 1
    assert nino.pop() + nina.pop() == 3
