"""Fit and map more data than the process may hold, memory-mapped and on Dask.

    python benchmarks/out_of_core.py [--rows 20000000] [--cap-mb 1100] [--folder DIR]

Each case runs in a process of its own under Linux's RLIMIT_DATA: the kernel refuses any
allocation that takes the heap, thread stacks and other private writable memory past the cap.
Pages of a file mapped read-only do not count; they are cache, which the kernel drops at will.
Each process first proves its cap by failing to allocate that much. Dask runs on threads in that
one process, so that the cap covers the scheduler and all workers together.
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
from pathlib import Path
from typing import Any

import numpy as np

FEATURES = 16
SHAPE = (50, 50)
PARTITION_ROWS = 250_000
# Each thread's stack and buffers count against the cap, so their number is fixed.
THREADS = 2
CASES = ("memory-mapped", "Dask")


def write_rows(path: Path, count: int) -> None:
    """Twenty noisy clusters whose centres span six dimensions."""
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(20, 6)) @ rng.normal(size=(6, FEATURES))
    with path.open("wb") as file:
        for start in range(0, count, PARTITION_ROWS):
            size = min(PARTITION_ROWS, count - start)
            rows = centres[rng.integers(20, size=size)] + 0.6 * rng.normal(size=(size, FEATURES))
            rows.astype(np.float32).tofile(file)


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


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, default=20_000_000)
    parser.add_argument("--cap-mb", type=int, default=1100)
    parser.add_argument("--folder", help="where the data is written for the length of the run")
    parser.add_argument("--case", choices=CASES, help=argparse.SUPPRESS)
    parser.add_argument("--file", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    count, cap_mb = options.rows, options.cap_mb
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
