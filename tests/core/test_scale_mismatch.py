import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import load_breast_cancer, load_digits, load_iris, load_wine
from sklearn.preprocessing import minmax_scale, scale

import somwidgets as sw

pytestmark = pytest.mark.filterwarnings("error")
SCALINGS = {
    "raw": lambda rows: rows,
    "standard": scale,
    "range": minmax_scale,
    "tenfold": lambda rows: 10 * scale(rows),
}


def given_map(rows, shape=(6, 7), metric="euclidean"):
    trained = sw.SOM(shape, metric=metric, random_state=0).fit(rows)
    return sw.SOM.from_codebook(trained.codebook_.reshape(*shape, -1), metric=metric)


@pytest.mark.parametrize("load", [load_iris, load_wine, load_breast_cancer, load_digits])
@pytest.mark.parametrize(
    ("trained", "mapped"),
    [
        ("standard", "raw"),
        ("range", "raw"),
        ("raw", "standard"),
        ("raw", "range"),
        ("range", "standard"),
        ("standard", "tenfold"),
    ],
)
def test_another_scaling_is_warned_of(load, trained, mapped):
    rows = load().data
    som = given_map(SCALINGS[trained](rows))
    with pytest.warns(UserWarning, match="scaling may differ"):
        som.map(SCALINGS[mapped](rows))


@pytest.mark.parametrize("load", [load_iris, load_wine, load_breast_cancer, load_digits])
@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (2, 2), (8, 9)])
def test_a_maps_own_data_raises_no_alarm_in_whole_or_in_part(load, shape):
    bunch = load()
    rows = scale(bunch.data)
    som = given_map(rows[::2], shape)
    gappy = np.where(np.random.default_rng(0).random(rows.shape) < 0.3, np.nan, rows)
    for part in (rows[1::2], rows[bunch.target == 0], rows[:1], gappy, rows[:3] * np.nan):
        assert len(som.map(part)) == len(part)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_noise_in_many_dimensions_raises_no_alarm(metric):
    dense = np.random.default_rng(0).normal(size=(1500, 300))
    for rows in (dense, sparse.csr_array(dense * (dense > 2))):
        assert given_map(rows, (3, 3), metric).map(rows).mapped.any()


def test_a_map_trained_here_never_warns(iris_mapping, iris):
    assert iris_mapping.som.map(iris.iloc[:, :4] * 1000).quantization_error > 100
