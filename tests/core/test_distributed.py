import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import somwidgets as sw
from somwidgets.analysis.conn import conn
from somwidgets.core.dask import sampled_mapping
from somwidgets.core.training import batch
from somwidgets.data.inputs.partitions import is_dask
from somwidgets.data.inputs.row_order import shuffle_count

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
dd = pytest.importorskip("dask.dataframe")

N = 6000


@pytest.fixture(scope="module", autouse=True)
def sampled_epochs():
    """These maps are so small that every epoch would see every row."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "_LEAST_SCORES", 0)
        yield


@pytest.fixture(scope="module")
def rows():
    rng = np.random.default_rng(0)
    return rng.normal(size=(8, 5))[rng.integers(8, size=N)] * 3 + rng.normal(size=(N, 5))


@pytest.fixture(scope="module")
def table(rows):
    frame = pd.DataFrame(rows, columns=list("abcde"), index=np.arange(N) * 2)
    return frame.assign(kind=np.where(rows[:, 0] > 0, "high", "low"))


@pytest.fixture(scope="module")
def som(rows):
    return new_som().fit(rows)


@pytest.fixture
def small_sample(monkeypatch):
    monkeypatch.setattr(sampled_mapping, "SAMPLE_ROWS", 600)


def new_som(**options):
    return sw.SOM(**{"shape": (5, 6), "epochs": 8, "random_state": 3} | options)


def assert_same_map(found, expected):
    np.testing.assert_allclose(found.codebook_, expected.codebook_, rtol=1e-6, atol=1e-6)


def assert_same_tally(found, expected):
    assert found.n_rows == len(expected)
    np.testing.assert_array_equal(found.hits, expected.hits)
    np.testing.assert_array_equal(conn(found).toarray(), conn(expected).toarray())
    assert found.quantization_error == pytest.approx(expected.quantization_error)
    assert found.topographic_error == pytest.approx(expected.topographic_error)


def of_unknown_length(rows):
    padded = da.from_array(np.vstack([rows[:1000] + 99, rows]), chunks=(700, 2))
    return padded[da.arange(len(rows) + 1000, chunks=700) >= 1000]


LAYOUTS = {
    "even": lambda rows: da.from_array(rows, chunks=(300, -1)),
    "by column": lambda rows: da.from_array(rows, chunks=(-1, 2)),
    "empty chunks": lambda rows: da.from_array(rows, chunks=((0, 1, 0, N - 1, 0), -1)),
    "unknown chunks": of_unknown_length,
    "image": lambda rows: da.from_array(rows.reshape(60, 100, 5), chunks=(25, 40, 2)),
    "frame": lambda rows: dd.from_pandas(pd.DataFrame(rows), npartitions=7),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_results_of_memory(layout, rows, som):
    data = LAYOUTS[layout](rows)
    assert_same_map(new_som().fit(data), som)
    assert is_dask(som.predict(data))
    np.testing.assert_array_equal(som.predict(data).compute(), som.predict(rows))
    np.testing.assert_array_equal(som.transform(data).compute(), som.transform(rows))
    assert som.score(data) == pytest.approx(som.score(rows))
    mapping = som.map(data)
    assert_same_tally(mapping, som.map(rows))
    np.testing.assert_array_equal(mapping.bmu, som.predict(rows))
    assert "sample" not in repr(mapping)


@pytest.mark.parametrize(
    "options",
    [
        {"scale": "standard", "lattice": "hex"},
        {"scale": "range", "metric": "cosine"},
        {"init": "random", "toroid": True},
        {"subsample": False, "shape": None},
    ],
)
def test_options_and_missing_values_give_the_map_of_memory(options, rows):
    gappy = np.where(np.random.default_rng(1).random(rows.shape) < 0.1, -999, rows)
    gappy[500:1000] = -999
    data = da.from_array(gappy, chunks=(500, -1))
    expected = new_som(**options).fit(gappy, nodata=-999)
    assert_same_map(new_som(**options).fit(data, nodata=-999), expected)
    assert_same_tally(expected.map(data, nodata=-999), expected.map(gappy, nodata=-999))


def test_sparse_chunks_give_the_map_of_memory(rows):
    thin = np.where(rows > 1, rows, 0)
    data = da.from_array(thin, chunks=(1000, -1)).map_blocks(sparse.csr_array)
    expected = new_som(scale="standard").fit(sparse.csr_array(thin))
    np.testing.assert_allclose(
        new_som(scale="standard").fit(data).codebook_, expected.codebook_, atol=1e-4
    )
    assert_same_tally(expected.map(data), expected.map(thin))


def test_a_row_without_values_has_no_position(som):
    places = som.transform(da.from_array(np.array([[np.nan] * 5, [0] * 5]))).compute()
    assert np.isnan(places).tolist() == [[True, True], [False, False]]


def test_a_frame_is_read_as_pandas_would_be(table):
    table = table.assign(e=table["e"].astype(str))
    data = dd.from_pandas(table, npartitions=6)
    fitted = new_som().fit(data.map_partitions(lambda part: part[part.index >= 3000]))
    assert list(fitted.feature_names_in_) == list("abcde")
    assert_same_map(fitted, new_som().fit(table[table.index >= 3000]))
    winners = fitted.predict(data[list("edcba")]).compute()
    np.testing.assert_array_equal(winners, fitted.predict(table))
    with pytest.raises(ValueError, match="no column 'e'"):
        fitted.predict(data[list("abcd")])


def test_fit_reads_the_data_four_times_map_twice_and_predict_not_yet(rows):
    reads = []

    def counted(block):
        reads.append(len(block))
        return block

    data = da.from_array(rows, chunks=(1000, -1)).map_blocks(counted, meta=rows[:0])
    fitted = new_som(epochs=20, scale="standard").fit(data)
    assert sum(reads) == 4 * N
    fitted.map(data)
    fitted.transform(data)
    assert sum(reads) == 6 * N


@pytest.mark.usefixtures("small_sample")
@pytest.mark.slow
def test_the_data_never_gathers_in_one_place():
    data = da.random.default_rng(0).random((400_000, 40), chunks=(5000, -1))
    tracemalloc.start()
    try:
        with dask.config.set(scheduler="threads", num_workers=2):
            mapping = new_som(epochs=3).fit(data).map(data)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert mapping.hits.sum() == 400_000
    assert peak < data.nbytes / 4


@pytest.mark.parametrize("layout", ["even", "unknown chunks", "frame"])
def test_infinity_is_refused_with_its_row(layout, rows, som):
    bad = rows.copy()
    bad[4321, 3] = bad[5900, 0] = np.inf
    for call in (new_som().fit, som.map, som.score):
        with pytest.raises(ValueError, match=r"infinity in row 4321, column '?3"):
            call(LAYOUTS[layout](bad))


def test_a_lazy_error_names_the_row_or_else_the_partition(rows, som):
    bad = rows.copy()
    bad[4321, 3] = np.inf
    with pytest.raises(ValueError, match="infinity in row 4321"):
        som.predict(LAYOUTS["even"](bad)).compute()
    with pytest.raises(ValueError, match=r"partition 7: .*infinity in row 421"):
        som.predict(of_unknown_length(bad)).compute()


def test_stray_text_is_refused_with_its_place(table):
    text = table.assign(e=table["e"].astype(str))
    text.iloc[3004, 4] = "oops"
    with pytest.raises(ValueError, match=r"row 3000 of the data.*'oops' in row 4\."):
        new_som().fit(dd.from_pandas(text, npartitions=2))


def test_other_bad_input_is_refused(rows, table, som):
    data, frame = da.from_array(rows, chunks=(1000, -1)), dd.from_pandas(table, npartitions=2)
    for call, message in [
        (lambda: new_som().fit(frame[frame["a"] > 1e9][["a"]]), "no rows"),
        (lambda: new_som().fit(data[:, 0]), "Reshape"),
        (lambda: new_som().fit(frame["a"]), "to_frame"),
        (lambda: new_som().fit(data, mask=np.ones(N, bool)), "filter the rows"),
        (lambda: new_som().partial_fit(data), "Pass Dask data to fit"),
        (lambda: som.predict(data[:, :2]), "has 2 features"),
        (lambda: som.map(data, da.arange(5)), "5 labels for 6,000 rows"),
        (lambda: som.map(data, [1, 2]), "2 labels for 6,000 rows"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_data_that_changes_between_passes_is_refused(rows):
    lengths = iter(range(N, 0, -1))
    shrinking = dask.delayed(lambda: rows[: next(lengths)])()
    with pytest.raises(ValueError, match="same each time"):
        new_som().fit(da.from_delayed(shrinking, (np.nan, 5), float))


@pytest.mark.usefixtures("small_sample")
def test_the_sample_keeps_rare_units_whole_and_follows_the_density():
    hits = [4000, 1000, 900, 96, 3, 1, 0]
    values = np.random.default_rng(0).permutation(np.repeat(np.arange(7.0), hits))[:, None]
    line = sw.SOM.from_codebook(np.arange(7.0).reshape(1, 7, 1))
    mapping = line.map(da.from_array(values, chunks=(250, 1)))
    held = np.bincount(mapping.bmu, minlength=7)
    assert_same_tally(mapping, line.map(values))
    assert len(mapping) == 600
    assert held[4:].tolist() == [3, 1, 0]
    assert held[0] > 2.5 * held[1] > held[3] >= 74
    np.testing.assert_array_equal(mapping.bmu, values[mapping.rows, 0])
    np.testing.assert_array_equal(mapping.to_frame().index, mapping.rows)
    assert "6,000 rows" in repr(mapping)
    assert "sample of 600" in repr(mapping)


@pytest.mark.usefixtures("small_sample")
@pytest.mark.parametrize("form", ["name", "series", "array", "list", "pandas"])
def test_labels_follow_the_sample(form, table, som):
    data, kinds = dd.from_pandas(table, npartitions=5), table["kind"]
    labels = {
        "name": "kind",
        "series": data["kind"],
        "array": da.from_array(kinds.to_numpy(dtype=str), chunks=777),
        "list": list(kinds),
        "pandas": kinds,
    }[form]
    mapping = som.map(data, labels)
    assert len(mapping) == 600
    assert list(mapping.labels) == list(kinds.iloc[mapping.rows])
    assert list(mapping.to_frame().index) == list(table.index[mapping.rows])


def test_an_ordinary_mapping_holds_all_of_its_rows(iris_mapping):
    assert iris_mapping.n_rows == 150
    assert iris_mapping.rows.tolist() == list(range(150))


def test_data_in_memory_does_not_import_dask():
    code = (
        "import sys, numpy, somwidgets; rows = numpy.eye(3);"
        "somwidgets.SOM().fit(rows).map(rows); sys.exit('dask' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    options = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=options
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        # With no nanny, whose restart of a killed worker can hang the closing of the cluster.
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--host=127.0.0.1", "--nthreads=1"]
        command += ["--dashboard-address=127.0.0.1:0"]
        command += [f"--local-directory={tmp_path_factory.mktemp('dask')}"]
        workers = [subprocess.Popen(command) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield client
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.usefixtures("small_sample")
@pytest.mark.slow
def test_a_cluster_of_processes_gives_the_results_of_memory(client, table):
    data, expected = dd.from_pandas(table, npartitions=10), new_som(scale="standard").fit(table)
    with dask.config.set(scheduler=client):
        fitted = new_som(scale="standard").fit(data)
        mapping, winners = fitted.map(data, "kind"), fitted.predict(data).compute()
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
    assert_same_map(fitted, expected)
    assert_same_tally(mapping, expected.map(table))
    np.testing.assert_array_equal(winners, expected.predict(table))


@pytest.mark.slow
def test_a_shuffle_between_workers_is_noticed_and_a_rechunk_is_not(client, rows, table, som):
    with dask.config.set(scheduler=client):
        data = dd.from_pandas(table, npartitions=3).shuffle("kind", shuffle_method="p2p")
        assert shuffle_count(data) == 1
        assert shuffle_count(data.persist()) == 0
        tall = da.from_array(rows, chunks=(-1, 1))
        assert shuffle_count(tall.rechunk((1000, -1), method="p2p")) == 0


def test_a_worker_killed_in_mid_epoch_does_not_change_the_map(client, rows, tmp_path):
    victim = next(iter(client.run(os.getpid).values()))
    assert victim != os.getpid()
    armed, busy = tmp_path / "armed", tmp_path / "busy"

    def stall(block):
        if os.getpid() == victim and armed.exists():
            busy.touch()
            time.sleep(60)
        return block

    def kill_once_busy():
        for _ in range(3000):
            if busy.exists():
                return os.kill(victim, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
            time.sleep(0.01)

    def after_epoch(so_far):
        if len(so_far.history_) == 6:  # the next epoch sees every row
            armed.touch()
            threading.Thread(target=kill_once_busy).start()

    data = da.from_array(rows, chunks=(300, -1)).map_blocks(stall, meta=rows[:0])
    with dask.config.set(scheduler=client):
        fitted = new_som().fit(data, callback=after_epoch)
    assert busy.exists()
    assert victim not in client.run(os.getpid).values()
    assert_same_map(fitted, new_som().fit(rows))
