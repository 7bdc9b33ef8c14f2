import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import somwidgets as sw

ROWS = np.random.default_rng(0).normal(size=(600, 5))
OTHERS = np.delete(ROWS, 17, axis=0)


def with_cell(value, rows=ROWS):
    rows = rows.copy()
    rows[17, 3] = value
    return rows


def error(som, rows=OTHERS):
    return som.map(rows).quantization_error


@pytest.mark.parametrize("value", [999, 999999, -1e12, 1e30, -3.4e38])
@pytest.mark.parametrize("scale", [None, "standard", "range"])
def test_one_wild_cell_is_named_and_harms_no_other_row(value, scale):
    with pytest.warns(UserWarning, match="row 17, column 'x3'") as caught:
        som = sw.SOM(scale=scale, random_state=0).fit(with_cell(value))
    assert f"{value:g} in row" in str(caught[0].message)
    assert caught[0].filename == __file__
    clean = sw.SOM(scale=scale, random_state=0).fit(ROWS)
    assert error(som) == pytest.approx(error(clean), rel=0.03)
    assert np.abs(som.prototypes()).max().max() < 4


@pytest.mark.parametrize(
    "train",
    [
        lambda som, rows: som.fit(da.from_array(rows, chunks=(10, 5))),
        lambda som, rows: som.partial_fit(rows),
    ],
    ids=["Dask", "partial_fit"],
)
def test_other_ways_to_train_leave_it_out_too(train):
    with pytest.warns(UserWarning, match="999999 in row 17, column 'x3'"):
        som = train(sw.SOM((8, 8), scale="standard", random_state=0), with_cell(999999))
    assert np.abs(som.prototypes()).max().max() < 4


@pytest.mark.parametrize("count", [3, 250])
def test_no_data_pixels_do_not_take_an_image(count):
    cube = ROWS.astype(np.float32).reshape(20, 30, 5).copy()
    cube.reshape(-1, 5)[:count] = -3.4e38
    with pytest.warns(UserWarning, match="nodata="):
        som = sw.SOM(random_state=0).fit(cube)
    clean = sw.SOM(som.grid_.shape, random_state=0).fit(ROWS[count:])
    assert error(som, ROWS[count:]) == pytest.approx(error(clean, ROWS[count:]), rel=0.1)


def test_a_wild_cell_in_a_constant_column_is_found_under_its_name():
    table = pd.DataFrame(with_cell(1e9, ROWS * [1, 1, 1, 0, 1]), columns=list("abcde"))
    with pytest.warns(UserWarning, match="row 17, column 'd'"):
        sw.SOM((3, 3)).fit(table)


def test_many_far_rows_are_a_class_and_leave_the_others_a_working_map():
    rows = ROWS.copy()
    rows[:30, 3] = 999999
    mapping = sw.SOM(random_state=0).fit(rows).map(rows)
    assert mapping.errors[:30].max() < 10
    assert mapping.errors[30:].mean() < 1.25 * error(sw.SOM(random_state=0).fit(ROWS))


@pytest.mark.parametrize(
    "column",
    [
        lambda rng: rng.lognormal(0, 2, 5000),
        lambda rng: rng.random(5000) < 0.0005,
        lambda rng: np.r_[rng.normal(size=4997), 60, 61, 62],
        lambda rng: 1e24 * rng.lognormal(0, 1, 5000),
        lambda rng: 10 ** rng.uniform(10, 22, 5000),
        lambda rng: np.where(np.arange(5000) % 64, rng.normal(size=5000), 1e6),
    ],
    ids=["heavy tail", "rare flag", "rare class", "masses", "many orders", "periodic"],
)
def test_what_is_only_unusual_is_kept(column):
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(action="error"):
        sw.SOM((3, 3), epochs=1).fit(np.c_[column(rng), rng.normal(size=5000)])


def spoilt(value):
    rows = np.random.default_rng(0).normal(size=(400, 3))
    rows[7, 2] = value
    return rows


def test_a_wild_value_hides_its_column_from_no_explanation_but_explains_its_own_row():
    rows = spoilt(999_999)
    with pytest.warns(UserWarning, match="999999 in row 7"):
        mapping = sw.SOM((5, 6), random_state=0).fit(rows).map(rows)
    assert sw.explain(mapping, rows[:, 2] < -1)["effect_size"]["x2"] < -2
    assert sw.explain(mapping, [7]).index[0] == "x2"


@pytest.mark.parametrize("mode", ["batch", "sequential"])
def test_the_player_leaves_a_wild_value_out_too(mode):
    with pytest.warns(UserWarning, match="row 7"):
        player = sw.TrainingPlayer(sw.SOM((5, 6)), spoilt(1e30), mode=mode)
    player.frame = 19
    assert np.abs(player.mapping.som.codebook_).max() < 5
    player.close()


def test_a_value_is_not_wild_on_a_scale_or_with_a_weight_that_is_meant_for_it():
    with warnings.catch_warnings(action="error", category=UserWarning):
        sw.SOM((3, 4), scale="log").fit(spoilt(5000))
        sw.SOM((3, 4)).fit(spoilt(5000), sample_weight=np.where(np.arange(400) == 7, 300, 1))
    with pytest.warns(UserWarning, match="row 7"):
        sw.SOM((3, 4), scale="log").fit(spoilt(1e30))


def test_the_value_in_the_warning_works_as_nodata():
    rows = spoilt(np.finfo(np.float32).min).astype(np.float32)
    with pytest.warns(UserWarning, match="row 7") as caught:
        sw.SOM((3, 4)).fit(rows)
    value = float(str(caught[0].message).split(": ")[1].split()[0])
    with warnings.catch_warnings(action="error", category=UserWarning):
        sw.SOM((3, 4)).fit(rows, nodata=value)
