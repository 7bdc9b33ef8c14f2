import tracemalloc

import numpy as np
import pandas as pd
import pytest

import somwidgets as sw
from somwidgets.core import mapping, tally
from somwidgets.widgets.columns import columns_of

ROWS, FEATURES = 120_000, 400


@pytest.fixture(scope="module", params=["float32", "int16"])
def on_disk(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("streaming") / "rows.npy"
    block = np.random.default_rng(0).integers(100, size=(ROWS // 20, FEATURES))
    np.save(path, np.tile(block.astype(request.param), (20, 1)))
    yield np.load(path, mmap_mode="r")
    path.unlink()


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("scale", [None, "standard"])
def test_a_memory_mapped_array_is_never_copied(on_disk, scale):
    som = sw.SOM((3, 4), scale=scale, epochs=3, random_state=0, n_jobs=2, progress=False)
    for work in (som.fit, som.predict, lambda rows: repr(som.map(rows))):
        # Even one byte for each value would be more than this.
        assert peak_bytes(lambda work=work: work(on_disk)) < ROWS * FEATURES


def test_a_mask_and_nodata_leave_a_memory_mapped_array_on_disk(on_disk):
    som = sw.SOM((3, 4), scale="standard", epochs=3, random_state=0, n_jobs=2, progress=False)
    blanks = {"mask": np.arange(ROWS) % 3 > 0, "nodata": 7}
    for work in (som.fit, som.map):
        assert peak_bytes(lambda work=work: work(on_disk, **blanks)) < ROWS * FEATURES


def test_an_explorer_keeps_no_copy_of_a_blanked_file(on_disk):
    sw.explore(np.eye(5))  # imports
    tracemalloc.start()
    try:
        view = sw.explore(on_disk[:40_000], nodata=7, shape=(3, 4), progress=False)
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert held < 2 * 40_000 * FEATURES  # half of a float32 copy
    wanted, known = (
        np.where(on_disk[:40_000, 3] == 7, np.nan, on_disk[:40_000, 3]),
        columns_of(view.mapping),
    )
    np.testing.assert_array_equal(known["x3"], wanted)
    np.testing.assert_array_equal(known.part("x3", np.array([9, 2])), wanted[[9, 2]])


@pytest.mark.parametrize("shape", [(600, 5), (20, 30, 5)])
def test_blanks_in_a_file_give_what_nan_in_memory_gives(tmp_path, monkeypatch, shape):
    monkeypatch.setattr("somwidgets.data.matrices.MOST_COPIED", 0)
    rng = np.random.default_rng(0)
    rows, mask = rng.integers(30, size=shape, dtype=np.int16), rng.random(shape[:-1]) < 0.8
    np.save(tmp_path / "rows.npy", rows)
    on_file = np.load(tmp_path / "rows.npy", mmap_mode="r")
    lazy = sw.explore(on_file, mask=mask, nodata=7, shape=(4, 5))
    held = sw.explore(
        np.where((rows == 7) | ~mask[..., None], np.nan, rows).astype("f4"), shape=(4, 5)
    )
    matrix, wanted = lazy.mapping.samples.matrix, held.mapping.samples.matrix
    assert not isinstance(matrix, np.ndarray)
    left_out, some = int(mask.argmin()), np.array([5, 1, int(mask.argmin())])
    keys = [left_out, (left_out, 2), (3, 2), some, mask.ravel(), np.s_[4:90], np.s_[:, 1]]
    for key in [*keys, np.s_[:, [3, 0]], np.ix_(some, [0, 4])]:
        np.testing.assert_array_equal(matrix[key], wanted[key], strict=True)
    for feed in lazy.trait_names(feed=True):
        assert getattr(lazy, feed) == getattr(held, feed), feed
    lazy.save(tmp_path / "report.html")
    np.testing.assert_array_equal(*(sw.cluster(v.mapping).samples for v in (lazy, held)))
    som = lazy.mapping.som
    np.testing.assert_array_equal(som.impute(on_file, nodata=7), som.impute(rows, nodata=7))
    streams = (sw.SOM((3, 3), random_state=0).partial_fit(v.mapping.samples) for v in (lazy, held))
    np.testing.assert_array_equal(*(one.codebook_ for one in streams))


@pytest.mark.parametrize("kind", ["frame", "categories", "dask", "field"])
def test_nodata_in_other_views_of_a_file(tmp_path, monkeypatch, kind):
    rng = np.random.default_rng(0)
    np.save(tmp_path / "rows.npy", rng.integers(30, size=(200, 4)).astype(float))
    rows = np.load(tmp_path / "rows.npy", mmap_mode="r")
    options = {} if kind == "dask" else {"mask": rng.random(200) < 0.8}
    if kind == "dask":
        part = pytest.importorskip("dask").delayed(np.load)(tmp_path / "rows.npy", mmap_mode="r")
        data = pytest.importorskip("dask.array").from_delayed(part, rows.shape, float)
    elif kind == "field":
        data = pytest.importorskip("xarray").DataArray(rows, dims=["time", "x"])
    else:
        data = pd.DataFrame(rows, columns=list("abcd"), copy=False)
    if kind == "categories":
        data["kind"] = ["x", "y"] * 100
    som = sw.SOM((3, 3), scale="rank", random_state=0)
    som.set_params(categorical="auto" if kind == "categories" else None)
    copied = sw.explore(data, som=som, nodata=7, **options).mapping
    for module in ("matrices", "fields.cells"):
        monkeypatch.setattr(f"somwidgets.data.{module}.MOST_COPIED", 0)
    in_place = sw.explore(data, som=som, nodata=7, **options).mapping
    np.testing.assert_array_equal(in_place.errors, copied.errors)


def test_a_file_gives_the_map_of_memory(tmp_path):
    rows = np.random.default_rng(0).integers(255, size=(5000, 3), dtype=np.uint8)
    np.save(tmp_path / "rows.npy", rows)
    mapped = np.load(tmp_path / "rows.npy", mmap_mode="r")
    som = sw.SOM((4, 5), scale="standard", random_state=0)
    np.testing.assert_array_equal(som.fit(mapped).codebook_, som.fit(rows * 1.0).codebook_)


def test_very_many_rows_keep_two_units_and_find_more_on_demand(monkeypatch, iris, iris_mapping):
    monkeypatch.setattr(mapping, "_MANY_ROWS", 100)
    lean = iris_mapping.som.map(iris)
    assert lean._found.units.shape == (150, 2)
    np.testing.assert_array_equal(lean.nearest(4).units, iris_mapping.nearest(4).units)


def test_a_tally_in_blocks_equals_a_count_row_by_row(monkeypatch):
    monkeypatch.setattr(tally, "_BLOCK_ROWS", 7)
    rng = np.random.default_rng(0)
    rows, codebook = rng.random((100, 2)), rng.random((6, 2))
    rows[:20] = np.nan
    laid = sw.SOM.from_codebook(codebook.reshape(1, 6, 2)).map(rows)
    pairs, errors = np.zeros((6, 6), int), []
    for row in rows[20:]:
        distances = np.linalg.norm(codebook - row, axis=1)
        pairs[tuple(distances.argsort()[:2])] += 1
        errors.append(distances.min())
    np.testing.assert_array_equal(laid.tally.pairs.toarray(), pairs)
    np.testing.assert_array_equal(laid.hits, pairs.sum(axis=1))
    assert laid.quantization_error == pytest.approx(np.mean(errors))
    assert laid.topographic_error == (np.triu(pairs, 2) + np.tril(pairs, -2)).sum() / 80
