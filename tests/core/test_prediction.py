import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.datasets import make_moons
from sklearn.utils.estimator_checks import parametrize_with_checks

import somwidgets as sw
from somwidgets.core.prediction.borrowing import borrowed_means
from tests.io.test_somfile import rewritten

STORED = Path(__file__).parents[1] / "released" / "fixtures"


@parametrize_with_checks([sw.SOMClassifier(), sw.SOMRegressor()])
def test_predictors_pass_scikit_learns_checks(estimator, check):
    check(estimator)


def test_they_have_the_parameters_of_a_map():
    found = sw.SOMRegressor((3, 4), "hex", kernel="bubble").get_params()
    assert found == sw.SOM((3, 4), "hex", kernel="bubble").get_params() | {"unlabeled": None}


def test_a_unit_borrows_more_the_fewer_rows_it_has():
    chain = sparse.csr_array([[0, 1, 0], [1, 0, 1], [0, 1, 0.0]])
    # Nine rows of 0 at one end, none in the middle, and one row of 28 at the other.
    found = borrowed_means(chain, np.array([9, 0, 1]), np.array([[0], [0], [28.0]]))
    assert_allclose(found[:, 0], [1, 10, 19])


def test_a_prediction_blends_the_nearest_units():
    som = sw.SOM.from_codebook([[[0], [3]]])
    model = sw.SOMRegressor().adopt(som, np.array([[0], [17.0]]), np.array([5.0]), None)
    assert_allclose(model.predict([[0], [1], [1.5], [np.nan]]), [0, 1, 8.5, 5], atol=1e-4)


@pytest.mark.parametrize("mark", [None, np.nan, -1])
def test_two_labels_spread_along_two_moons(mark):
    rows, moon = make_moons(1000, noise=0.06, random_state=0)
    # The inner tips, each of which lies nearer to much of the other moon.
    tips = [np.linalg.norm(rows - tip, axis=1).argmin() for tip in ([1, 0], [0, 0.5])]
    labels = [moon[row] if row in tips else mark for row in range(1000)]
    model = sw.SOMClassifier(random_state=0, unlabeled=-1).fit(rows, labels)
    assert list(model.classes_) == [0, 1]
    assert model.score(rows, moon) > 0.95
    assert model.score(rows, labels) == 1
    assert_allclose(model.unit_values_.sum(axis=1), 1)


def test_a_regressor_learns_a_slope_from_a_tenth_of_the_rows():
    rows = np.random.default_rng(0).random((1000, 2))
    truth = 3 * rows[:, 0] - rows[:, 1]
    model = sw.SOMRegressor(random_state=0).fit(rows, np.where(np.arange(1000) % 10, np.nan, truth))
    assert model.score(rows, truth) > 0.9


def test_a_named_target_is_not_trained_on(iris):
    model = sw.SOMRegressor(scale="standard", categorical="auto", random_state=0)
    model.fit(iris, "petal width (cm)")
    assert list(model.feature_names_in_) == [*iris.columns[:3], "species"]
    assert model.score(iris, "petal width (cm)") > 0.9
    assert_allclose(model.predict(iris), model.predict(iris.drop(columns="petal width (cm)")))


def test_rows_may_be_pictures(tmp_path):
    is_lit = np.arange(40) % 2
    pictures = np.random.default_rng(0).random((40, 3, 5)) + 5 * is_lit[:, None, None]
    model = sw.SOMClassifier((2, 2), row_shape=(3, 5), random_state=0).fit(pictures, is_lit)
    model.save(tmp_path / "model.som")
    assert_array_equal(sw.load(tmp_path / "model.som").predict(pictures), is_lit)
    assert model.score(pictures, is_lit) == 1


def test_labels_in_another_order_than_the_rows_are_pointed_out(iris):
    with pytest.warns(UserWarning, match=r"y\.loc\[X\.index\]"):
        sw.SOMClassifier((2, 2)).fit(iris.iloc[::-1, :4], iris["species"])


def test_minus_one_among_class_numbers_is_pointed_out(iris):
    with pytest.warns(UserWarning, match="unlabeled=-1"):
        sw.SOMClassifier((2, 2)).fit(iris, np.arange(150) % 4 - 1)


@pytest.mark.parametrize(
    ("kind", "y", "message"),
    [
        (sw.SOMClassifier, "specie", "Did you mean 'species'"),
        (sw.SOMClassifier, [None] * 150, "No row has a label"),
        (sw.SOMClassifier, ["a", 1] * 75, "all text or all whole numbers"),
        (sw.SOMClassifier, pd.to_datetime(["2020", "2021"] * 75), "all text or all whole numbers"),
        (sw.SOMClassifier, "petal width (cm)", "use SOMRegressor"),
        (sw.SOMClassifier, [0, 1], "2 labels for 150 rows"),
        (sw.SOMRegressor, "species", "holds the text 'setosa'.*use SOMClassifier"),
    ],
)
def test_bad_targets_name_the_cure(iris, kind, y, message):
    with pytest.raises(ValueError, match=message):
        kind((2, 2)).fit(iris, y)


@pytest.mark.parametrize(
    ("kind", "y"),
    [
        (sw.SOMClassifier, "species"),
        (sw.SOMClassifier, np.arange(150) > 70),
        (sw.SOMClassifier, pd.array([1, 5, None] * 50, "Int64")),
        (sw.SOMRegressor, "petal width (cm)"),
    ],
)
def test_a_saved_predictor_gives_the_same_answers(iris, tmp_path, kind, y):
    model = kind((4, 5), scale="rank", random_state=0, unlabeled=-9).fit(iris, y)
    model.save(tmp_path / "model.som")
    loaded = sw.load(tmp_path / "model.som")
    assert type(loaded) is kind
    assert loaded.get_params() == model.get_params()
    assert_array_equal(loaded.predict(iris), model.predict(iris), strict=True)
    for source in (model, tmp_path / "model.som"):
        assert_array_equal(sw.explore(iris, som=source).mapping.bmu, model.som_.predict(iris))
    with pytest.raises(ValueError, match=r"only a \.som file"):
        model.save(tmp_path / "model.cod")


def test_stored_predictors_still_give_their_answers():
    """Both have the units 0, 3, 6, 9 and 12. At 1, the nearest four weigh 1, 2⁻⁴, 5⁻⁴ and 8⁻⁴."""
    weights, rows = np.array([1, 2, 5, 8.0]) ** -4, [[1], [12], [np.nan]]
    weights /= weights.sum()
    classifier = sw.load(STORED / "version3_classifier.som")
    assert list(classifier.predict(rows)) == ["low", "żółw", "low"]
    wanted = [weights @ [1, 0.75, 0.5, 0.25], 0, 0.6]
    assert_allclose(classifier.predict_proba(rows)[:, 0], wanted, atol=1e-6)
    regressor = sw.load(STORED / "version3_regressor.som")
    assert_allclose(regressor.predict(rows), [weights @ [10, 20, 40, 80], 160, 50], atol=1e-4)
    assert (regressor.unlabeled, regressor.radius) == (-9999, None)


def test_readers_that_know_no_predictors_are_told_to_upgrade(iris, tmp_path):
    sw.SOMClassifier((2, 2)).fit(iris, "species").save(tmp_path / "model.som")
    with zipfile.ZipFile(tmp_path / "model.som") as archive:
        assert json.loads(archive.read("map.json"))["version"] > 2


@pytest.mark.parametrize("classes", [["a", "b", "c"], ["a", "a"], [[1], [2]], "ab", None])
def test_a_file_with_the_wrong_classes_is_refused(tmp_path, classes):
    document = {"predictor": {"classes": classes, "radius": None, "unlabeled": None}}
    with pytest.raises(ValueError, match=r"bad\.som"):
        sw.load(rewritten(tmp_path / "bad.som", document, STORED / "version3_classifier.som"))


@pytest.mark.parametrize("prior", [[0.0, 0.0], [2.0, -1.0]])
def test_a_file_with_impossible_probabilities_is_refused(tmp_path, prior):
    path = rewritten(tmp_path / "bad.som", None, STORED / "version3_classifier.som", prior=prior)
    with pytest.raises(ValueError, match="impossible probabilities"):
        sw.load(path)
