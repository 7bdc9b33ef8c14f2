import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import somwidgets as sw
from tests import literal
from tests.literal import case, every_grid, ranked_units


@every_grid
def test_hits_and_errors_follow_their_definitions(grid):
    mapping, _, to_units = case(grid, "gaps")
    ranked = [units for _, units in ranked_units(to_units)]
    assert_array_equal(mapping.hits, np.bincount([u[0] for u in ranked], minlength=grid.n_units))
    assert mapping.quantization_error == pytest.approx(np.nanmean(to_units.min(axis=1)))
    apart = [len(u) > 1 and u[1] not in literal.neighbors(grid, u[0]) for u in ranked]
    assert mapping.topographic_error == pytest.approx(np.mean(apart))


def test_a_row_without_values_keeps_its_place():
    frame = pd.DataFrame({"v": [2.5, np.nan, 0], "kind": list("abc")}, index=[7, 7, 3])
    found = sw.SOM.from_codebook([[[0], [1]], [[2.25], [9]]]).map(frame, "kind").to_frame()
    wanted = {"unit": [2, -1, 0], "row": [1, -1, 0], "col": [0, -1, 0], "x": [0, np.nan, 0]}
    wanted |= {"y": [1, np.nan, 0], "error": [0.25, np.nan, 0], "label": list("abc")}
    pd.testing.assert_frame_equal(found, pd.DataFrame(wanted, index=[7, 7, 3]))


@pytest.mark.filterwarnings("error")
def test_a_mapping_of_only_empty_rows_has_no_hits(iris_mapping):
    mapping = iris_mapping.som.map(np.full((2, 4), np.nan))
    assert not mapping.hits.any()
    assert np.isnan(mapping.quantization_error)


def test_missing_labels_do_not_turn_into_words(iris_mapping):
    labels = iris_mapping.som.map(np.ones((3, 4)), ["a", None, np.nan]).labels
    assert list(pd.isna(labels)) == [False, True, True]


def test_a_mapping_outlives_a_new_fit_of_its_map(iris):
    som = sw.SOM((3, 3), epochs=2).fit(iris)
    mapping, codebook = som.map(iris), som.codebook_.copy()
    som.set_params(shape=(2, 2)).fit(np.eye(3))
    assert_array_equal(mapping.som.codebook_, codebook)
    assert "150 rows on 3×3 units" in repr(mapping)
    assert not hasattr(som, "feature_names_in_")
