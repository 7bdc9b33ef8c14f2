import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, stats

import somwidgets as sw
from somwidgets.widgets.layers.rows.reading import explanation_data
from tests.literal import case, every_kind


@every_kind
def test_effect_size_is_cohens_d(kind):
    mapping, data, _ = case(sw.Grid((4, 5)), kind)
    data = data.toarray() if sparse.issparse(data) else data
    inside, rest = data[:12], data[12:]
    table = sw.explain(mapping, range(12))
    assert table["effect_size"].abs().is_monotonic_decreasing
    # Student's t is d over √(1/n₁ + 1/n₂).
    t = stats.ttest_ind(inside, rest, nan_policy="omit").statistic
    sizes = [(~np.isnan(side)).sum(axis=0) for side in (inside, rest)]
    wanted = [t * np.sqrt(1 / sizes[0] + 1 / sizes[1])]
    for side in (inside, rest):
        wanted += [np.nanmean(side, axis=0), np.nanstd(side, axis=0, ddof=1)]
    assert list(table) == ["effect_size", "mean", "std", "rest_mean", "rest_std"]
    assert_allclose(table.sort_index().to_numpy().T, wanted, atol=1e-7)


def test_setosa_is_told_by_its_petals_in_centimetres(iris, iris_mapping):
    table = sw.explain(iris_mapping, iris["species"] == "setosa")
    assert table.loc["species = setosa", ["mean", "rest_mean"]].tolist() == [1, 0]
    table = table.drop("species = setosa")
    assert table.index[0] == "petal length (cm)"
    assert table["mean"].iloc[0] == pytest.approx(1.462)
    assert table["effect_size"].iloc[0] < -4


def test_constant_separating_and_empty_columns_take_their_places():
    frame = pd.DataFrame(
        {
            "empty": [np.nan] * 3 + [1, 2, 3, 4],
            "constant": 0.1,
            "plain": [1, 2, 3, 3, 4, 5, 6],
            "flag": [0.7] * 3 + [0.1] * 4,
        }
    )
    effect = sw.explain(sw.SOM((2, 2)).fit(frame).map(frame), [0, 1, 2])["effect_size"]
    assert list(effect.index) == ["flag", "plain", "constant", "empty"]
    assert_allclose(effect, [np.inf, -2.5 / np.sqrt(7 / 5), 0, np.nan])


@pytest.mark.parametrize("kind", ["gaps", "sparse cosine"])
def test_a_clustering_explains_each_cluster_against_the_rest(kind):
    mapping = case(sw.Grid((4, 5)), kind, rows=100)[0]
    clustering = sw.cluster(mapping, "ward", 3)
    table = sw.explain(mapping, clustering)
    assert table.index.names == ["cluster", "feature"]
    for number, name in enumerate(clustering.names):
        wanted = sw.explain(mapping, clustering.samples == number)
        pd.testing.assert_frame_equal(table.loc[name], wanted)


def test_sparse_data_is_never_made_dense():
    # Dense, this would take 160 GB.
    rows = np.arange(100_000)
    data = sparse.csr_array(
        (1.0 + rows % 3, (rows, np.where(rows < 9, 7, rows + 8))), (10**5, 200_000)
    )
    mapping = sw.SOM((1, 2), epochs=1, random_state=0).fit(data[:50]).map(data)
    assert sw.explain(mapping, range(9)).index[0] == "x7"


@pytest.mark.parametrize(
    ("rows", "cause"),
    [([], "nothing to compare"), (range(150), "not all"), ([150], "0 to 149"), ([True], "mask")],
)
def test_bad_rows_are_named(iris_mapping, rows, cause):
    with pytest.raises(ValueError, match=cause):
        sw.explain(iris_mapping, rows)


def test_a_clustering_of_other_rows_is_refused(iris, iris_mapping):
    with pytest.raises(ValueError, match="mapping that was clustered"):
        sw.explain(iris_mapping.som.map(iris[:50]), sw.cluster(iris_mapping, "ward", 2))


def test_rows_that_lack_a_number_are_not_described_by_the_few_that_share_their_unit():
    rng = np.random.default_rng(0)
    lacks = np.arange(1000) < 280
    cost = np.where(np.arange(1000) % 40, 0, rng.uniform(1e4, 9e4, 1000))
    table = pd.DataFrame(
        {"cost": cost, "speed": np.where(lacks, np.nan, rng.normal(150, 30, 1000))}
    )
    mapping = sw.SOM(scale="standard", random_state=0).fit(table).map(table)
    pile = np.bincount(mapping.bmu[lacks]).argmax()
    rows = np.union1d(np.flatnonzero(mapping.bmu == pile), [500, 501])
    first = sw.explain(mapping, rows).iloc[0]
    assert first.name == "speed = (missing)"
    assert first["mean"] == pytest.approx(lacks[rows].mean())
    shown = [one["name"] for one in explanation_data(mapping, rows.tolist())["features"]]
    assert "speed = (missing)" in shown
    assert "speed" not in shown
    slices = sw.cluster(mapping, k=3)
    assert "missing speed" in slices.describe()["name"].iloc[slices.units[pile]]
