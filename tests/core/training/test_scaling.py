import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats

import somwidgets as sw

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "mass": RNG.lognormal(0, 2, 400),
        "gain": RNG.standard_t(3, 400),
        "age": RNG.integers(5, size=400),
    }
)
COUNTS = RNG.integers(4, size=400)


def scaled(som, table=TABLE):
    return som.trained.space.prepare(table.to_numpy())


def fitted(table=TABLE, **parameters):
    return sw.SOM((5, 6), random_state=0, **parameters).fit(table)


def test_log_is_a_standardised_signed_logarithm_in_any_unit():
    knees = [np.quantile(np.abs(column[column != 0]), 0.01) for _, column in TABLE.items()]
    expected = stats.zscore(np.sign(TABLE) * np.log1p(np.abs(TABLE) / knees))
    assert_allclose(scaled(fitted(scale="log")), expected)
    assert_allclose(scaled(fitted(TABLE / 1e6, scale="log"), TABLE / 1e6), expected)


def test_rank_is_the_standardised_rank_with_ties_in_the_middle():
    assert_allclose(scaled(fitted(scale="rank")), stats.zscore(TABLE.rank()), atol=0.02)


def test_a_dict_standardises_the_columns_that_it_leaves_out():
    rows = scaled(fitted(scale={"mass": "log", 2: None}))
    assert_allclose(rows[:, 0], scaled(fitted(scale="log"))[:, 0])
    assert_allclose(rows[:, 1:], np.c_[stats.zscore(TABLE["gain"]), TABLE["age"]])


@pytest.mark.parametrize("scale", [None, "standard", "range", "log", "rank"])
def test_prototypes_are_in_the_users_units(scale):
    som = fitted(scale=scale, feature_weights={"gain": 3})
    assert list(som.prototypes()) == list(TABLE)
    assert_allclose(scaled(som, som.prototypes())[:, :2], som.codebook_[:, :2], atol=1e-6)
    assert som.prototypes()["mass"].between(0, TABLE["mass"].max()).all()


def test_a_weight_multiplies_the_squared_difference():
    som = fitted(feature_weights=[4, 1, 0])
    squares = (TABLE.to_numpy()[:, None] - som.prototypes().to_numpy()) ** 2 @ [4, 1, 0]
    assert_allclose(som.map(TABLE).errors, np.sqrt(squares.min(axis=1)), atol=1e-9)
    assert som.prototypes()["age"].between(0, 4).all()


@pytest.mark.parametrize("scale", [None, "standard", "range", "log", "rank"])
@pytest.mark.parametrize("copies", [1, 30], ids=["every row", "sampled epochs"])
def test_a_whole_weight_counts_as_repeating_the_row(scale, copies):
    counts = COUNTS * (1 + (np.arange(400) % 2) * (copies - 1))
    repeated = TABLE.loc[TABLE.index.repeat(counts)]
    weighted = sw.SOM(scale=scale, random_state=0).fit(TABLE.assign(n=counts), sample_weight="n")
    plain = sw.SOM(scale=scale, random_state=0).fit(repeated)
    assert_allclose(weighted.codebook_, plain.codebook_, atol=1e-6)
    own, theirs = plain.map(TABLE, sample_weight=counts), plain.map(repeated)
    assert_array_equal(own.hits, theirs.hits)
    assert (sw.conn(own) != sw.conn(theirs)).nnz == 0
    assert own.quantization_error == pytest.approx(theirs.quantization_error)
    assert own.topographic_error == pytest.approx(theirs.topographic_error)
    chosen = [sw.explain(m, rows["age"] > 2) for m, rows in ((own, TABLE), (theirs, repeated))]
    pd.testing.assert_frame_equal(*chosen)


def test_of_other_weights_only_the_ratios_shape_the_map():
    weights = COUNTS + 0.37
    maps = [sw.SOM(random_state=0).fit(TABLE, sample_weight=weights * f) for f in (1, 1e-6)]
    assert_allclose(maps[0].codebook_, maps[1].codebook_, atol=1e-6)
    mapping = maps[0].map(TABLE, sample_weight=weights)
    assert_allclose(mapping.hits, np.bincount(mapping.bmu, weights, len(mapping.hits)))


@pytest.mark.parametrize(
    "weights", [COUNTS, COUNTS / 1e4, COUNTS * 10**9], ids=["few", "tiny", "vast"]
)
def test_weighted_rows_are_explored_and_clustered(weights, tmp_path):
    explorer = sw.explore(TABLE, sample_weight=weights, scale="log", k=2, selection=[1, 2, 3])
    assert explorer.mapping.som.grid_.n_units < 600
    assert explorer.clusters.k == 2
    assert sw.cluster(explorer.mapping).k >= 1
    explorer.save(tmp_path / "a.html")
    explorer.close()


@pytest.mark.parametrize("scale", ["log", {"mass": "rank"}])
def test_dask_learns_the_same_scaling(scale):
    options = {"scale": scale, "feature_weights": {"age": 2}}
    assert_allclose(scaled(fitted(dd.from_pandas(TABLE, 3), **options)), scaled(fitted(**options)))


def test_chunks_learn_the_logarithm_and_the_weights():
    som = sw.SOM((5, 6), scale="log", feature_weights={"gain": 4}, random_state=0)
    for start in range(0, 400, 100):
        som.partial_fit(TABLE[start : start + 100])
    assert_allclose(scaled(som).std(axis=0), [1, 2, 1], rtol=0.05)
    assert abs(stats.skew(scaled(som)[:, 0])) < 1


def test_sparse_rows_take_the_logarithm_and_stay_sparse():
    rows = sparse.csr_array(TABLE.to_numpy() * (COUNTS > 1)[:, None])
    space = fitted(rows, scale="log").trained.space
    assert_allclose(space.prepare(rows).toarray(), space.prepare(rows.toarray()))
    assert_allclose(space.restore(space.prepare(rows).toarray()), rows.toarray(), atol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: fitted(scale={"mas": "log"}),
            "'mas', which is not a feature. Did you mean 'mass'",
        ),
        (lambda: fitted(scale={"mass": "ln"}), "Unknown scale 'ln'"),
        (lambda: fitted(scale={"age": "log"}, categorical=["age"]), "is a category"),
        (lambda: fitted(feature_weights=[1, 2]), "one number for each of the 3"),
        (lambda: fitted(feature_weights={"age": -1}), "0 or more"),
        (lambda: fitted(feature_weights=[0, 0, 0]), "All feature weights are zero"),
        (lambda: fitted(sparse.eye_array(9), scale="rank"), 'Use "log"'),
        (lambda: sw.SOM(scale="rank").partial_fit(TABLE), "needs all rows"),
        (lambda: sw.SOM().fit(TABLE, sample_weight=-COUNTS), "in row 0|in row 1"),
        (lambda: sw.SOM().fit(TABLE, sample_weight=[1, 2]), "one weight for each row"),
        (lambda: sw.SOM().fit(TABLE, sample_weight="n"), "no column 'n' for sample_weight"),
        (lambda: sw.SOM().fit(dd.from_pandas(TABLE, 2), sample_weight="age"), "in memory"),
    ],
)
def test_bad_settings_name_their_cure(call, message):
    with pytest.raises(ValueError, match=message):
        call()
