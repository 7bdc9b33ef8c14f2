"""Fit and map more data than the process may hold, memory-mapped and on Dask.

    python benchmarks/out_of_core.py [--rows 20000000] [--cap-mb 1100] [--folder DIR]
    python benchmarks/out_of_core.py --cluster [--rows 20000000] [--folder DIR]

Each case runs in a process of its own under Linux's RLIMIT_DATA: the kernel refuses any
allocation that takes the heap, thread stacks and other private writable memory past the cap.
Pages of a file mapped read-only do not count; they are cache, which the kernel drops at will.
Each process first proves its cap by failing to allocate that much. Dask runs on threads in that
one process, so that the cap covers the scheduler and all workers together.

With --cluster the rows are read from Parquet by a `distributed` cluster of processes on 127.0.0.1,
with one worker and then with two, each of one thread and with no cap. Traffic is all that crosses
the loopback interface, so nothing else should use that meanwhile.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

FEATURES = 16
SHAPE = (50, 50)
PARTITION_ROWS = 250_000
# Each thread's stack and buffers count against the cap, so their number is fixed.
THREADS = 2
CASES = ("memory-mapped", "Dask")


def partitions(count: int) -> Iterator[np.ndarray]:
    """Twenty noisy clusters whose centres span six dimensions."""
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(20, 6)) @ rng.normal(size=(6, FEATURES))
    for start in range(0, count, PARTITION_ROWS):
        size = min(PARTITION_ROWS, count - start)
        rows = centres[rng.integers(20, size=size)] + 0.6 * rng.normal(size=(size, FEATURES))
        yield rows.astype(np.float32)


def write_rows(path: Path, count: int) -> None:
    with path.open("wb") as file:
        for rows in partitions(count):
            rows.tofile(file)


def write_parquet(folder: Path, count: int) -> None:
    import pandas as pd

    folder.mkdir()
    for number, rows in enumerate(partitions(count)):
        pd.DataFrame(rows).add_prefix("x").to_parquet(folder / f"{number:05}.parquet")


def read_partition(path: Path, start: int, size: int) -> np.ndarray:
    values = np.fromfile(path, np.float32, size * FEATURES, offset=start * FEATURES * 4)
    return values.reshape(size, FEATURES)


def open_rows(case: str, path: Path, count: int) -> Any:
    if case == "memory-mapped":
        return np.memmap(path, np.float32, "r", shape=(count, FEATURES))
    import dask
    import dask.array as da

    dask.config.set(scheduler="threads", num_workers=THREADS)
    parts = []
    for start in range(0, count, PARTITION_ROWS):
        size = min(PARTITION_ROWS, count - start)
        part = dask.delayed(read_partition)(path, start, size)
        parts.append(da.from_delayed(part, (size, FEATURES), np.float32))
    return da.concatenate(parts)


def enforce(cap: int) -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
    try:
        np.empty(cap, dtype=np.uint8)
    except MemoryError:
        return
    sys.exit("This system does not enforce RLIMIT_DATA, so the cap would not be real.")


def watch_memory(readings: list[int]) -> None:
    """Linux keeps no peak of what RLIMIT_DATA counts, so it is read every 10 ms."""
    while True:
        status = Path("/proc/self/status").read_text()
        readings.append(int(status.split("VmData:")[1].split()[0]) * 1024)
        time.sleep(0.01)


def run_case(case: str, path: Path, count: int, cap: int) -> dict[str, float]:
    enforce(cap)
    readings: list[int] = []
    threading.Thread(target=watch_memory, args=(readings,), daemon=True).start()
    import somwidgets as sw

    rows = open_rows(case, path, count)
    started = time.perf_counter()
    som = sw.SOM(SHAPE, random_state=0, n_jobs=THREADS, progress=False).fit(rows)
    fitted = time.perf_counter()
    mapping = som.map(rows)
    return {
        "quantization": mapping.quantization_error,
        "topographic": mapping.topographic_error,
        "hits": int(mapping.hits.sum()),
        "fit": fitted - started,
        "map": time.perf_counter() - fitted,
        "peak": max(readings),
    }


def table_row(case: str, path: Path, count: int, cap_mb: int) -> str:
    options = ["--case", case, "--file", str(path), "--rows", str(count), "--cap-mb", str(cap_mb)]
    child = subprocess.run(
        [sys.executable, __file__, *options],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        stdout=subprocess.PIPE,
        check=False,
    )
    if child.returncode:
        sys.exit(f"The {case} case failed under a cap of {cap_mb:,} MB.")
    result = json.loads(child.stdout)
    return (
        f"| {case} | {result['fit']:.1f} s | {result['map']:.1f} s "
        f"| {result['peak'] / 1e6:,.0f} MB | {result['hits']:,} "
        f"| {result['quantization']:.4f} | {result['topographic']:.4f} |"
    )


def loopback_bytes() -> int:
    return int(Path("/sys/class/net/lo/statistics/tx_bytes").read_text())


def peak_resident_bytes() -> int:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024


def cluster_row(folder: Path, n_workers: int) -> str:
    import dask.dataframe as dd
    from distributed import Client, LocalCluster

    import somwidgets as sw

    cluster = LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        memory_limit=0,
        local_directory=folder.parent,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        rows = dd.read_parquet(folder)
        som = sw.SOM(SHAPE, random_state=0, n_jobs=THREADS, progress=False)
        marks = [(time.perf_counter(), loopback_bytes())]
        som.fit(rows)
        marks.append((time.perf_counter(), loopback_bytes()))
        mapping = som.map(rows)
        marks.append((time.perf_counter(), loopback_bytes()))
        peaks = client.run(peak_resident_bytes).values()
    steps = " | ".join(
        f"{took:.1f} s | {sent / 1e6:,.0f} MB" for took, sent in np.diff(marks, axis=0)
    )
    return (
        f"| {n_workers} | {steps} | {', '.join(f'{peak / 1e6:,.0f} MB' for peak in peaks)} "
        f"| {mapping.hits.sum():,} | {mapping.quantization_error:.4f} "
        f"| {mapping.topographic_error:.4f} |"
    )


def on_clusters(count: int, place: str | None) -> None:
    with tempfile.TemporaryDirectory(dir=place) as temporary:
        folder = Path(temporary) / "rows"
        write_parquet(folder, count)
        size = sum(file.stat().st_size for file in folder.iterdir())
        print(
            f"{count:,} × {FEATURES} float32 in {size / 1e6:,.0f} MB of Parquet, "
            f"{SHAPE[0]}×{SHAPE[1]} units.\n\n| workers | fit | its traffic | map | its traffic "
            f"| each worker's peak | rows mapped | quantisation | topographic |\n{'|---' * 9}|"
        )
        for n_workers in (1, 2):
            print(cluster_row(folder, n_workers), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, default=20_000_000)
    parser.add_argument("--cap-mb", type=int, default=1100)
    parser.add_argument("--folder", help="where the data is written for the length of the run")
    parser.add_argument("--cluster", action="store_true", help="on processes, from Parquet")
    parser.add_argument("--case", choices=CASES, help=argparse.SUPPRESS)
    parser.add_argument("--file", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    count, cap_mb = options.rows, options.cap_mb
    if options.cluster:
        on_clusters(count, options.folder)
        return
    if options.case:
        print(json.dumps(run_case(options.case, options.file, count, cap_mb * 10**6)))
        return
    data_mb = count * FEATURES * 4 / 1e6
    print(
        f"{count:,} × {FEATURES} float32 ({data_mb:,.0f} MB), {SHAPE[0]}×{SHAPE[1]} units, "
        f"{THREADS} threads, under a cap of {cap_mb:,} MB"
        + ("." if cap_mb < data_mb else ", which is NOT smaller than the data.")
    )
    print("\n| data | fit | map | peak memory | rows mapped | quantisation | topographic |")
    print("|---|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        path = Path(folder) / "rows.f32"
        write_rows(path, count)
        for case in CASES:
            print(table_row(case, path, count, cap_mb), flush=True)


if __name__ == "__main__":
    main()
