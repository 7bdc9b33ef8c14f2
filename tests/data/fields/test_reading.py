"""What becomes a row and what a feature."""

import tracemalloc
from itertools import permutations

import numpy as np
import pytest
import xarray as xr

import somwidgets as sw
from somwidgets.data.door import describe
from somwidgets.data.fields import cells, reading
from somwidgets.data.request import Request


def fitted(data, **options):
    return sw.SOM((2, 3), random_state=0, **options).fit(data)


def read(data, **options):
    return describe(data, Request(**options))


def sea(field):
    return np.delete(field.values.reshape(104, 30), 24, axis=1)


@pytest.mark.parametrize("order", list(permutations(["time", "lat", "lon"])), ids="-".join)
def test_rows_are_times_in_any_order_of_dimensions_and_land_is_no_feature(field, order):
    samples = read(field.transpose(*order).expand_dims(depth=[5.0], axis=1))
    np.testing.assert_array_equal(samples.matrix, sea(field))
    names = samples.features.shown_names()
    assert (names[0], names[-1]) == ("sst at 0°N 150°E", "sst at 60°N 160°W")


@pytest.mark.parametrize("order", list(permutations(["band", "y", "x"])), ids="-".join)
def test_without_time_rows_are_pixels_from_the_north_west(raster, order):
    wanted = raster.values.reshape(3, -1).T
    for turned in (raster, raster.sortby("y"), raster.sortby("x", ascending=False)):
        samples = read(turned.transpose(*order))
        np.testing.assert_array_equal(samples.matrix, wanted)
        assert samples.image_shape == (12, 10)


def test_a_field_is_drawn_north_up_however_it_is_stored(field):
    for stored in (field, field[:, ::-1, ::-1], field.transpose("lon", "time", "lat")):
        samples = read(stored)
        (drawn,) = samples.features.row_shape.draw(samples.matrix[:1])
        np.testing.assert_array_equal(drawn[0], field.values[0, ::-1])


@pytest.mark.parametrize(
    ("stored", "drawn"),
    [
        ([0, 10, 20, 330, 340, 350], [330, 340, 350, 0, 10, 20]),
        ([350, 340, 330, 20, 10, 0], [330, 340, 350, 0, 10, 20]),
        ([-170, -160, 150, 160, 170, 180], [150, 160, 170, 180, -170, -160]),
        ([160, 170, 180, -170, -160, -150], [160, 170, 180, -170, -160, -150]),
        ([-180, -120, -60, 0, 60, 120], [-180, -120, -60, 0, 60, 120]),
        ([0, 72, 144, 216, 288, 360], [0, 72, 144, 216, 288, 360]),
    ],
)
def test_a_region_across_the_seam_of_its_longitudes_is_drawn_in_one_piece(field, stored, drawn):
    field = field.assign_coords(lon=stored)
    samples = read(0 * field + field.lon)
    (pictures,) = samples.features.row_shape.draw(samples.matrix)
    assert pictures[0, -1].tolist() == drawn


def test_bounds_that_nothing_points_to_are_no_features(field):
    bounds = xr.DataArray(np.arange(208.0).reshape(104, 2), dims=["time", "nbnds"])
    samples = read(xr.Dataset({"sst": field, "time_bnds": bounds}))
    np.testing.assert_array_equal(samples.matrix, sea(field))


def test_sample_dims_makes_pixels_the_rows_and_their_courses_curves(field):
    samples = read(field, sample_dims=["lon", "lat"])
    np.testing.assert_array_equal(samples.matrix[1], field.values[:, 4, 1])
    assert [one.kind for one in samples.features.row_shape.pictures] == ["curve"]


def test_ambiguous_dimensions_ask_for_sample_dims(field):
    members = xr.concat([field, -field], "member")
    for data in (members, xr.DataArray(np.ones((4, 5, 6)))):
        with pytest.raises(ValueError, match="sample_dims="):
            fitted(data)
    assert fitted(members, sample_dims=["member", "time"]).predict(members).shape == (2, 104)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f, {"sample_dims": "tme"}, "'tme'.*time"),
        (lambda f: f, {"row_shape": (5, 6)}, "Leave out row_shape"),
        (lambda f: f * np.nan, {}, "sst has no values"),
        (lambda f: f[:0], {}, "no rows|empty"),
        (lambda f: f.astype(str), {}, "real numbers"),
        (lambda f: f.where(f.time != f.time[3], np.inf), {}, "infinity in row 3.*sst at"),
        (lambda f: f.rename(lat="a"), {"feature_weights": "area"}, "latitude"),
        (lambda f: f.values[:, 0], {"sample_dims": "time"}, "xarray"),
    ],
)
def test_bad_input_is_named(field, change, options, message):
    with pytest.raises(ValueError, match=message):
        fitted(change(field), **options)


def test_fill_values_and_packing_are_undone(field):
    packed = ((field - 2) * 1000).round().fillna(-32768).astype(np.int16)
    packed.attrs = {"_FillValue": -32768, "scale_factor": 0.001, "add_offset": 2}
    for stored, options in [
        (packed, {}),
        (field.fillna(1e20).astype(np.float32), {}),
        (field.fillna(-999).assign_attrs(missing_value=-999), {}),
        (field.fillna(-999), {"nodata": -999}),
    ]:
        np.testing.assert_allclose(read(stored, **options).matrix, sea(field), atol=1e-3)


def test_one_variable_is_not_standardised_cell_by_cell(field):
    m = sw.explore(field, shape=(2, 3)).mapping
    squared = ((sea(field)[:, None] - m.som.codebook_) ** 2).sum(axis=2)
    np.testing.assert_allclose(m.errors, np.sqrt(squared.min(axis=1)))


def test_area_weights_are_the_cosine_of_the_latitude(field):
    som = fitted(field, feature_weights="area")
    squared = (field - som.prototypes()) ** 2 * np.cos(np.radians(field.lat))
    distances = np.sqrt(squared.sum(["lat", "lon"]))
    np.testing.assert_allclose(som.map(field).errors, distances.min("unit"))


def test_variables_count_alike_whatever_their_unit_and_size(field):
    wind = 1000 * field.isel(lat=0, drop=True).roll(time=13)
    data = xr.Dataset({"sst": field, "wind": wind})
    for weights, ratio in ((None, 1), ({"wind": 3}, 3)):
        m = fitted(data, feature_weights=weights).map(data)
        variances = m.som.trained.space.scaled(m.samples.matrix).var(axis=0)
        assert variances[29:].sum() == pytest.approx(ratio * variances[:29].sum())
        assert variances[5] > 10 * variances[0]


def test_a_series_beside_a_field_is_a_column_and_the_line_says_so(field):
    data = xr.Dataset({"sst": field, "nino": field.mean(["lat", "lon"]), "depth": field[0] * 0})
    samples = read(data.drop_vars("time"))
    assert list(samples.table) == ["nino"]
    assert samples.remark() == (
        "Rows: time (104). Features: sst on lat (5) × lon (6), without 1 blank cell. Left out: "
        "depth (no time), nino (one value a row). For other rows, pass sample_dims=."
    )


def test_bands_are_named_by_what_is_known_of_them(raster):
    def names(data):
        return read(data).features.shown_names()

    colours = ("blue", "green", "red")
    assert names(raster) == ["band 1", "band 2", "band 3"]
    assert names(raster.assign_attrs(long_name=colours)) == list(colours)
    assert names(raster.assign_coords(common=("band", list(colours)))) == list(colours)
    waves = raster.assign_coords(wavelength=("band", [480.0, 560, 660], {"units": "nm"}))
    assert names(waves)[2] == "wavelength 660 nm"


def test_new_data_is_matched_by_its_coordinates(field):
    som = fitted(field[:, 1:4])
    wanted = som.predict(field[:, 1:4])
    xr.testing.assert_equal(som.predict(field[:, ::-1].transpose("lon", "lat", "time")), wanted)
    assert som.predict(field[7]).item() == wanted[7]
    with pytest.raises(ValueError, match=r"lacks the map's lon 150.*interp_like"):
        som.predict(field.assign_coords(lon=field.lon + 5))


def test_longitudes_match_in_either_convention(field):
    other = field.assign_coords(lon=(field.lon + 180) % 360 - 180).sortby("lon")
    for trained, new in ((field, other), (other, field)):
        som = fitted(trained)
        xr.testing.assert_equal(som.predict(new), som.predict(trained))
        xr.testing.assert_allclose(som.impute(new), new)
    with pytest.raises(ValueError, match="lacks the map's x"):
        fitted(field.rename(lon="x")).predict(other.rename(lon="x"))


def test_new_data_in_another_unit_is_warned_of(field):
    som = fitted(field)
    with pytest.warns(UserWarning, match="sst in 'K', but the data is in 'degF'"):
        som.predict(field.assign_attrs(units="degF"))


@pytest.mark.parametrize("is_large", [False, True])
def test_dask_backed_data_gives_the_same_map(field, is_large, monkeypatch):
    if is_large:
        monkeypatch.setattr(reading, "MOST_LOADED", 0)
    lazy = field.chunk(time=30, lon=4).transpose("lat", "time", "lon")
    som, wanted = (fitted(one, feature_weights="area") for one in (lazy, field))
    xr.testing.assert_allclose(som.prototypes(), wanted.prototypes())
    units = som.predict(lazy)
    assert (units.chunks is not None) == is_large
    xr.testing.assert_equal(units.compute(), wanted.predict(field))
    np.testing.assert_array_equal(som.map(lazy).hits, wanted.map(field).hits)


def test_cells_that_are_gathered_on_demand_read_like_an_array(field, monkeypatch):
    data = xr.Dataset({"a": field.transpose("lon", "time", "lat"), "b": field[:, 0] * 2})
    array, wanted = read(data).matrix, fitted(data)
    monkeypatch.setattr(cells, "MOST_COPIED", 0)
    matrix = read(data).matrix
    assert isinstance(matrix, cells.CellMatrix)
    for key in (3, np.s_[5:50:7], [9, -1], np.s_[:, 30], np.s_[2:9, [31, 0]], array[:, 0] > 0):
        np.testing.assert_array_equal(matrix[key], array[key])
    np.testing.assert_array_equal(fitted(data).codebook_, wanted.codebook_)


def test_a_large_field_with_land_is_not_copied():
    values = np.random.default_rng(0).standard_normal((24_000, 20, 50), dtype=np.float32)
    values[:, :2, :9] = np.nan
    field = xr.DataArray(values, {"lat": np.arange(20.0)}, ("time", "lat", "lon"))
    som = sw.SOM((2, 2), epochs=3, n_jobs=1, feature_weights="area", radius=(1, 0.5))
    som.fit(field[:50])
    tracemalloc.start()
    matrix = som.map(field).samples.matrix
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert matrix.shape == (24_000, 982)
    assert peak < 0.3 * values.nbytes


def test_a_mask_does_not_copy_a_large_field():
    values = np.random.default_rng(0).standard_normal((24_000, 20, 50), dtype=np.float32)
    field, keep = xr.DataArray(values, dims=("time", "lat", "lon")), np.arange(24_000) % 3 > 0
    som = sw.SOM((2, 2), epochs=3, n_jobs=1).fit(field[:50])
    tracemalloc.start()
    m = som.map(field, mask=keep)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.3 * values.nbytes
    np.testing.assert_array_equal(m.bmu, np.where(keep, som.predict(field), -1))


def test_a_bare_cube_is_an_image_and_the_line_says_how_to_say_otherwise():
    cube = np.random.default_rng(0).random((30, 8, 6))
    assert read(cube).matrix.shape == (240, 6)
    assert "pass row_shape=(8, 6)" in read(cube).remark()
    np.testing.assert_array_equal(read(cube, row_shape=(8, 6)).matrix, cube.reshape(30, 48))


@pytest.mark.parametrize("shape", [(4, 5, 3), (3, 4, 5)])
def test_colour_images_may_have_their_channels_first_or_last(shape):
    images = np.random.default_rng(0).random((9, *shape))
    samples = read(images, row_shape=shape)
    (drawn,) = samples.features.row_shape.draw(samples.matrix)
    np.testing.assert_array_equal(drawn, images if shape[2] == 3 else np.moveaxis(images, 1, 3))


@pytest.mark.parametrize(
    ("shape", "message"),
    [((5, 5), "needs 25 values.*24"), ((0, 4), "must be"), ((2, 6, 2), "must be"), ("8x3", "must")],
)
def test_a_row_shape_that_does_not_fit_is_refused(shape, message):
    with pytest.raises(ValueError, match=message):
        fitted(np.ones((9, 24)), row_shape=shape)
