"""After a shuffle, each compute gives a partition's rows in another order."""

import itertools

import numpy as np
import pandas as pd
import partd
import pytest

import somwidgets as sw
from somwidgets.core.dask import sampled_mapping

dask = pytest.importorskip("dask")
dd = pytest.importorskip("dask.dataframe")

HITS = [2000, 900, 96, 3, 1]
LINE = sw.SOM.from_codebook(np.arange(5.0).reshape(1, 5, 1), feature_names=["a"])
VALUES = np.random.default_rng(0).permutation(np.repeat(np.arange(5), HITS))
TABLE = pd.DataFrame({"a": VALUES + np.linspace(0, 0.1, 3000), "kind": VALUES})
TABLE["key"], TABLE["number"] = np.arange(3000) % 20, np.arange(3000)[::-1]
KEYS = pd.DataFrame({"key": range(20), "weight": 1.0})
SEEDS = itertools.count()


def reordered(rows):
    return rows.sample(frac=1, random_state=next(SEEDS))


@pytest.fixture(autouse=True)
def unlucky_shuffles(monkeypatch):
    """Pieces reach the disk in the order that threads finish. Here that is never the same."""
    read = partd.Encode._get

    def read_reordered(*given, **named):
        return [reordered(rows) for rows in read(*given, **named)]

    monkeypatch.setattr(partd.Encode, "_get", read_reordered)
    with dask.config.set({"scheduler": "threads", "dataframe.shuffle.method": "disk"}):
        yield


@pytest.fixture(params=["merge", "set_index"])
def shuffled(request):
    data = dd.from_pandas(TABLE, npartitions=4)
    if request.param == "set_index":
        return data.set_index("key")
    return data.merge(dd.from_pandas(KEYS, npartitions=3), on="key", broadcast=False)


def test_the_order_does_change(shuffled):
    assert list(shuffled.compute()["number"]) != list(shuffled.compute()["number"])


@pytest.mark.parametrize("most", [200, 5000])
def test_labels_stay_with_their_rows_and_the_sample_keeps_rare_units(shuffled, most, monkeypatch):
    monkeypatch.setattr(sampled_mapping, "SAMPLE_ROWS", most)
    for data, labels in [(shuffled, "kind"), (shuffled[["a"]], shuffled["kind"] * 1)]:
        mapping = LINE.map(data, labels)
        np.testing.assert_array_equal(mapping.labels, mapping.bmu)
        assert np.bincount(mapping.bmu)[3:].tolist() == [3, 1]
        assert list(mapping.samples.table) == list(data.columns)
        assert (len(mapping), mapping.samples.label_name) == (min(most, 3000), "kind")


def test_the_index_can_be_the_labels():
    data = dd.from_pandas(TABLE, npartitions=4).set_index("kind")
    mapping = LINE.map(data, data.index)
    np.testing.assert_array_equal(mapping.labels, mapping.bmu)


def test_what_cannot_be_matched_is_refused(shuffled):
    held, kinds = shuffled.compute(), shuffled["kind"]
    for call in [
        lambda: LINE.map(shuffled, held["kind"].to_numpy()),
        lambda: LINE.map(shuffled, kinds.values),
        lambda: LINE.map(shuffled[["a"]].values, kinds),
        lambda: LINE.map(shuffled, kinds.to_frame().shuffle("kind")["kind"]),
        lambda: LINE.map(held, kinds),
        lambda: LINE.map(held, sample_weight=kinds),
        lambda: LINE.map(held, mask=kinds > 0),
        lambda: LINE.map(held).summarize(kinds),
        lambda: sw.explain(LINE.map(shuffled), kinds == 1),
        lambda: sw.HeatmapView(LINE.map(shuffled), selection=kinds == 1),
        lambda: sw.SOMClassifier((2, 2)).fit(shuffled[["a"]], kinds),
    ]:
        with pytest.raises(ValueError, match=r"cannot be matched.*persist"):
            call()


def test_predict_warns_until_the_data_is_persisted(shuffled, recwarn):
    with pytest.warns(UserWarning, match="cannot be matched to them by position"):
        LINE.transform(shuffled)
    kept = shuffled.persist()
    np.testing.assert_array_equal(LINE.predict(kept).compute(), kept["kind"].compute())
    mapping = LINE.map(kept, kept["kind"].compute().to_numpy())
    np.testing.assert_array_equal(mapping.labels, mapping.bmu)
    assert not [one for one in recwarn if "position" in str(one.message)]


def test_values_for_all_rows_do_not_go_by_a_samples_numbers(shuffled, monkeypatch):
    monkeypatch.setattr(sampled_mapping, "SAMPLE_ROWS", 200)
    mapping, kinds = LINE.map(shuffled), shuffled.compute()["kind"]
    for call in [
        lambda: mapping.summarize(kinds),
        lambda: mapping.summarize(kinds.to_numpy()),
        lambda: sw.explain(mapping, kinds == 1),
    ]:
        with pytest.raises(ValueError, match=r"cannot be matched.*persist"):
            call()


def test_a_mask_is_matched_to_the_rows_as_a_column_is(monkeypatch):
    monkeypatch.setattr(sampled_mapping, "SAMPLE_ROWS", 200)
    data = dd.from_pandas(TABLE, npartitions=4)
    for rows in (data, data.set_index("number")):
        view = sw.HeatmapView(LINE.map(rows), selection=rows["kind"] == 1)
        assert view.selected_units == [1]
    with pytest.raises(ValueError, match="index in another order"):
        sw.explain(LINE.map(TABLE), reordered(TABLE)["kind"] == 1)


def test_predictors_and_clusters_warn_too(shuffled):
    classifier = sw.SOMClassifier((2, 2)).fit(TABLE[["a"]], TABLE["kind"])
    for model in (classifier, sw.cluster(LINE.map(TABLE), "ward", k=2)):
        with pytest.warns(UserWarning, match="cannot be matched to them by position"):
            model.predict(shuffled[["a"]])


def test_an_index_without_repeats_fixes_the_order(monkeypatch):
    monkeypatch.setattr(sampled_mapping, "SAMPLE_ROWS", 200)
    data = dd.from_pandas(TABLE, npartitions=4).set_index("number")
    mapping = LINE.map(data, VALUES[::-1])
    np.testing.assert_array_equal(mapping.labels, mapping.bmu)
    np.testing.assert_array_equal(mapping.to_frame().index, mapping.rows)


def test_an_order_that_changes_for_no_known_reason_is_refused():
    data = dd.from_pandas(TABLE, npartitions=4).map_partitions(reordered)
    with pytest.raises(ValueError, match="another order"):
        LINE.map(data, data["kind"])
    mapping = LINE.map(data, "kind")
    np.testing.assert_array_equal(mapping.labels, mapping.bmu)
