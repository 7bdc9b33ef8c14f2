import dask.dataframe as dd
import ipywidgets
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.metrics import adjusted_rand_score

import somwidgets as sw
from tests.export.report_files import ReportFile
from tests.widgets.page import feed

RNG = np.random.default_rng(0)
SIDE = np.arange(300) % 3
TABLE = pd.DataFrame(
    {
        "size": 10 * SIDE + RNG.normal(size=300),
        "town": np.array(["York", "Bath", "Hull"])[SIDE],
        "name": [f"person {row}" for row in range(300)],
        "floor": RNG.integers(1, 4, 300),
        "pet": RNG.choice(["cat", "dog"], 300),
    }
)
FORMS = {
    "pandas": lambda table: table,
    "category": lambda table: table.astype({"town": "category"}),
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "dask": lambda table: dd.from_pandas(table, 3),
}


@pytest.fixture(autouse=True)
def _close_widgets():
    yield
    ipywidgets.Widget.close_all()


def fitted(table=TABLE, categorical="auto", scale="standard"):
    return sw.SOM((5, 6), scale=scale, categorical=categorical, random_state=0).fit(table)


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_of_table_gives_the_same_map(form):
    som = fitted(FORMS[form](TABLE))
    assert list(som.feature_names_in_) == ["size", "town", "floor", "pet"]
    assert som.n_features_in_ == 4
    assert_allclose(som.codebook_, fitted().codebook_, atol=1e-6)
    assert_array_equal(som.map(FORMS[form](TABLE)).bmu, fitted().predict(TABLE))
    named = sw.explore(FORMS[form](TABLE), features=["town", "size"]).mapping.som
    assert set(named.prototypes()["town"]) == {"York", "Bath", "Hull"}


@pytest.mark.parametrize("scale", ["standard", "range", None])
def test_a_category_varies_as_much_as_one_number(scale):
    mapping = fitted(TABLE[["size", "town", "pet"]], scale=scale).map(TABLE)
    variances = mapping.som.trained.space.prepare(mapping.samples.matrix).var(axis=0)
    assert_allclose([variances[1:4].sum(), variances[4:].sum()], variances[0])


def test_numbers_are_categories_only_where_they_are_named():
    assert list(fitted(categorical=None).feature_names_in_) == ["size", "floor"]
    prototypes = fitted(categorical=["floor"]).prototypes()
    assert list(prototypes) == ["size", "floor"]
    assert list(prototypes["floor"].cat.categories) == [1, 2, 3]


def test_a_missing_or_unseen_level_is_a_gap():
    som = fitted(TABLE[["size", "town"]])
    new = som.map(pd.DataFrame({"size": 10.0, "town": [None, "Rome", "Bath"]}))
    assert new.bmu[0] == new.bmu[1] == np.abs(som.prototypes()["size"] - 10).argmin()
    assert som.prototypes()["town"][new.bmu[2]] == "Bath"
    assert som.predict(pd.DataFrame({"size": [np.nan], "town": ["Rome"]})) == [-1]


def test_nodata_is_a_gap_among_levels_and_leaves_the_indicators_alone():
    table = TABLE[["town", "floor"]]
    som = sw.SOM((3, 3), categorical=list(table)).fit(table, nodata=1)
    assert list(som.prototypes()["floor"].cat.categories) == [2, 3]
    assert set(som.prototypes()["town"]) == {"York", "Bath", "Hull"}


def test_thousands_of_levels_are_pooled():
    codes = np.where(np.arange(8000) % 2, np.arange(8000), np.arange(8000) % 6)
    table = pd.DataFrame({"x": RNG.normal(size=8000), "shop": [f"s{code}" for code in codes]})
    som = fitted(table, ["shop"])
    assert list(som.prototypes()["shop"].cat.categories) == ["s0", "s2", "s4", "(other)"]
    new = pd.DataFrame({"x": 0.0, "shop": ["s7", "never seen"]})
    assert set(som.prototypes()["shop"][som.predict(new)]) == {"(other)"}
    assert "(other)" not in set(som.impute(new.assign(shop=None))["shop"])


def test_a_table_with_no_numbers_uses_its_categories():
    side = np.arange(400) % 2
    votes = np.where((RNG.random((400, 8)) < 0.1) ^ side[:, None], "yes", "no")
    table = (
        pd.DataFrame(votes).add_prefix("q").assign(id=range(400), party=np.array(["a", "b"])[side])
    )
    mapping = sw.explore(table, "party").mapping
    assert list(mapping.som.feature_names_in_) == [f"q{n}" for n in range(8)]
    assert adjusted_rand_score(side, sw.cluster(mapping, "kmeans", 2).samples) > 0.9
    assert sw.SOM().fit(pd.DataFrame(votes)).n_features_in_ == 8


def test_chunks_keep_the_first_levels_and_say_so():
    som = sw.SOM((3, 3), categorical=["town"], scale="standard")
    som.partial_fit(TABLE[SIDE < 2])
    with pytest.warns(UserWarning, match="new level 'Hull'.*category type"):
        som.partial_fit(TABLE[SIDE == 2])
    declared, som = FORMS["category"](TABLE), sw.SOM((3, 3), categorical=["town"], scale="standard")
    for side in range(3):
        som.partial_fit(declared[side == SIDE])
    assert set(som.prototypes()["town"]) == {"York", "Bath", "Hull"}


def test_explain_gives_the_shares_of_levels_whether_or_not_they_trained_the_map():
    chosen = (SIDE == 0) | (np.arange(300) < 30)
    tables = [sw.explain(fitted(categorical=c).map(TABLE), chosen) for c in (None, "auto")]
    pd.testing.assert_frame_equal(*(table.sort_index() for table in tables))
    as_numbers = pd.get_dummies(TABLE.drop(columns="name"), prefix_sep=" = ", dtype=float)
    expected = sw.explain(sw.SOM((2, 2)).fit(as_numbers).map(as_numbers), chosen)
    pd.testing.assert_frame_equal(tables[0].sort_index(), expected.sort_index())
    assert tables[0].loc["town = York", ["mean", "rest_mean"]].tolist() == [100 / 120, 0]


def test_a_category_is_not_painted_in_the_colours_of_the_classes():
    mapping = fitted(TABLE[["size", "town"]]).map(TABLE, "pet")
    cells = feed(sw.HeatmapView(mapping, background="town"), "background")["cells"]
    assert cells["first_color"] == 2


def test_a_log_feature_is_coloured_on_its_scale_and_read_in_its_units():
    table = TABLE[["size"]].assign(mass=np.geomspace(1e-3, 1e6, 300))
    mapping = sw.SOM((4, 9), scale={"mass": "log"}, random_state=0).fit(table).map(table)
    masses = mapping.som.prototypes()["mass"]
    background = feed(sw.HeatmapView(mapping, background="mass"), "background")
    planes = feed(sw.ComponentPlanes(mapping, features="mass"), "planes")
    assert background["title"] == "mass (log scale)"
    for data, colors in ((background["cells"], "shares"), (planes, "levels")):
        assert_allclose(data["values"].ravel(), masses, rtol=1e-5)
        assert np.corrcoef(data[colors].ravel(), np.log(masses))[0, 1] > 0.99


def test_views_speak_of_the_column_and_its_levels():
    mapping = fitted(TABLE[["size", "town"]]).map(TABLE)
    planes = feed(sw.ComponentPlanes(mapping, features="town"), "planes")
    assert planes["names"] == ["town = Bath", "town = Hull", "town = York"]
    assert_allclose([planes["low"], planes["high"]], [[0] * 3, [1] * 3], atol=0.01)
    cells = feed(sw.HeatmapView(mapping, background="town"), "background")["cells"]
    assert np.array(cells["categories"])[cells["codes"][mapping.bmu]].tolist() == [*TABLE["town"]]
    sky = sw.SkyView(mapping)
    assert "town" in sky.hover_columns
    names = " ".join(feed(sky, "names")["text"])
    assert sorted(names.split()) == ["Bath", "Hull", "York"]
    assert "town = York" not in [column["name"] for column in feed(sky, "table")["columns"]]


def test_a_report_holds_no_level_of_a_column_that_it_leaves_out(tmp_path):
    explorer = sw.explore(TABLE, categorical="auto")
    explorer.save(tmp_path / "all.html")
    explorer.save(tmp_path / "some.html", columns=["size"], backgrounds="all")
    assert "york" in ReportFile(tmp_path / "all.html").everything
    assert "york" not in ReportFile(tmp_path / "some.html").everything
    mapping, report = explorer.mapping, sw.Report(columns=["size", "pet"])
    report.add(sw.HeatmapView(mapping, background="pet"))
    for view in (
        sw.ComponentPlanes(mapping),
        sw.HeatmapView(mapping, background="town"),
        sw.GradientFieldView(mapping, features=["town = York"]),
    ):
        with pytest.raises(ValueError, match="words from the column 'town'"):
            report.add(view)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fitted(categorical=["twon"]), "no column 'twon' for categorical. Did you mean"),
        (lambda: fitted(categorical=True), '"auto" or names'),
        (lambda: fitted(np.ones((9, 2)), [0]), "columns of a table"),
        (lambda: fitted().predict(np.ones((9, 7))), "needs a table"),
        (lambda: fitted().predict(TABLE.drop(columns="town")), "no column 'town'"),
        (lambda: sw.explore(TABLE, text="name", categorical="auto"), "cannot be joined"),
    ],
)
def test_bad_input_names_its_cure(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("trained", "given"),
    [
        (["01", "02", "A1"], [1, 2, 2]),
        ([True, False, False], [1, 0, 0]),
        (pd.to_datetime(["2024-01-01", "2024-02-01", "2024-02-01"]), ["2024-01-01", "2024-02-01"]),
    ],
)
def test_a_level_is_known_in_the_type_that_a_file_gives_it(trained, given):
    table = pd.DataFrame({"kind": list(trained) * 20})
    som = sw.SOM((2, 3), categorical=["kind"], random_state=0).fit(table)
    assert som.predict(pd.DataFrame({"kind": given[:2]})).tolist() == [*som.predict(table[:2])]


def test_levels_that_are_spelt_differently_are_noticed():
    table = TABLE[["size", "town"]]
    with pytest.warns(UserWarning, match="level of 'town' that the map does not know.*'bath'"):
        fitted(table).map(table.assign(town=table["town"].str.lower()))


def test_a_level_may_be_called_as_the_pooled_ones_are(tmp_path):
    table = pd.DataFrame({"kind": ["(other)"] * 200 + ["x"] * 196 + [*"abcd"]})
    sw.SOM((2, 3)).fit(table).save(tmp_path / "a.som")
    assert set(sw.load(tmp_path / "a.som").prototypes()["kind"]) == {"(other)", "x"}


def test_a_heavy_row_keeps_its_level_from_being_pooled():
    table = pd.DataFrame({"kind": ["x", "y"] * 200 + [*"abcd"]})
    som = sw.SOM((2, 3), random_state=0).fit(table, sample_weight=[1] * 403 + [500])
    assert "d" in set(som.prototypes()["kind"])


def test_impute_keeps_the_type_of_a_level():
    table = TABLE[["size"]].assign(band=pd.cut(TABLE["size"], 3))
    som = sw.SOM((4, 5), categorical=["band"]).fit(table)
    filled = som.impute(table.assign(band=table["band"].mask(table.index < 9)))["band"]
    assert (filled.dtype, filled.isna().any()) == (table["band"].dtype, False)
    gap = pl.DataFrame({"size": TABLE["size"][:1], "town": pl.Series([None], dtype=pl.Enum(["x"]))})
    assert fitted(TABLE[["size", "town"]]).impute(gap)["town"][0] == TABLE["town"][0]
