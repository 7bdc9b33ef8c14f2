"""What the benchmarks share: data, clocks and the table of targets."""

import os
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np


def clustered_rows(n_rows: int, n_features: int) -> np.ndarray:
    """Twenty overlapping clusters whose centres span six dimensions, as float32."""
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(20, 6)) @ rng.normal(size=(6, n_features))
    rows = centres[rng.integers(20, size=n_rows)] + 0.6 * rng.normal(size=(n_rows, n_features))
    return rows.astype(np.float32)


def optional_data_folder() -> Path | None:
    return Path(os.environ["SOMWIDGETS_DATA"]) if os.environ.get("SOMWIDGETS_DATA") else None


def data_folder() -> Path:
    return optional_data_folder() or sys.exit(
        "Set SOMWIDGETS_DATA to the folder of public data. See docs/development/contributing.md."
    )


def seconds(work: Callable[[], object], runs: int = 1) -> float:
    """The best of some runs."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_mebibytes(work: Callable[[], object]) -> float:
    """The most memory that the work allocates at once, NumPy's arrays included."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def begin_table() -> None:
    print("| what | target | result | |\n|---|---|---|---|")


def report(
    what: str, limit: float | None, result: float, unit: str = "", *, least: bool = False
) -> None:
    """A line of the table. The limit is an upper one, unless it is the ``least`` that will do."""
    target = verdict = ""
    if limit is not None:
        target = f"{'≥' if least else '≤'} {limit:g} {unit}".strip()
        verdict = "met" if (result >= limit if least else result <= limit) else "missed"
    shown = f"{result:,.0f}" if result >= 1000 else f"{result:.3g}"
    print(f"| {what} | {target} | {f'{shown} {unit}'.strip()} | {verdict} |", flush=True)
