"""Training beside other libraries: make bench, or python benchmarks/peers.py [WORKLOAD ...]

Each library trains in a process of its own with all cores, after a small run that warms it up.
One routine then measures the errors of every codebook. With no arguments, every workload runs
and the chart in docs/images is drawn again.
"""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from measuring import clustered_rows, data_folder, seconds
from trainers import OURS, OURS_EVERY_ROW, TRAINERS, Task, is_installed

_MEASURED_ROWS = 100_000
_REPEAT_UNDER_SECONDS = 2


@dataclass(frozen=True)
class Workload:
    title: str
    rows: Callable[[], Any]
    shape: tuple[int, int]
    #: The others lack the feature, or would take many minutes.
    peers: tuple[str, ...]
    options: dict[str, Any] = field(default_factory=dict)
    labels: Callable[[], Any] | None = None


@dataclass(frozen=True)
class Result:
    library: str
    seconds: float
    mebibytes: float
    quantization_error: float
    topographic_error: float
    purity: float | None


def _with_gaps() -> np.ndarray:
    rows = clustered_rows(100_000, 32)
    rows[np.random.default_rng(1).random(rows.shape) < 0.1] = np.nan
    return rows


def _salinas() -> np.ndarray:
    import somwidgets as sw

    rows = sw.read_data(data_folder() / "salinas" / "SalinasA_corrected.mat").to_numpy(np.float32)
    return np.ascontiguousarray((rows - rows.mean(axis=0)) / rows.std())


def _posts() -> Any:
    import somwidgets as sw

    return sw.read_data(data_folder() / "newsgroups.jsonl.gz")


def _post_terms() -> Any:
    from sklearn.feature_extraction.text import TfidfVectorizer

    posts = _posts()
    terms = TfidfVectorizer(
        max_features=2896, stop_words="english", sublinear_tf=True, max_df=0.5, dtype=np.float32
    )
    return terms.fit_transform(
        posts["subject"].fillna("") + " " + posts["body"].fillna("")
    ).sorted_indices()


def _clusters(
    n_rows: int,
    n_features: int,
    shape: tuple[int, int],
    *peers: str,
    kind: str = "",
    **options: Any,
) -> Workload:
    title = f"{n_rows:,} × {n_features:,}, {shape[0]}×{shape[1]}{kind}"
    return Workload(title, lambda: clustered_rows(n_rows, n_features), shape, peers, options)


_QUICK = ("fastersom", "ubukit")
WORKLOADS = {
    "small": _clusters(1962, 20, (30, 40), *_QUICK, "XPySom", "Somoclu", "MiniSom"),
    "thousands": _clusters(5000, 20, (30, 40), *_QUICK),
    "medium": _clusters(100_000, 32, (30, 40), *_QUICK, "XPySom", "Somoclu"),
    "image": _clusters(262_144, 8, (40, 40), *_QUICK),
    "million": _clusters(1_000_000, 16, (50, 50), *_QUICK),
    "wide": _clusters(5000, 20_000, (4, 5), *_QUICK),
    "toroid": _clusters(
        100_000, 32, (30, 40), "Somoclu", kind=" hexagonal toroid", lattice="hex", toroid=True
    ),
    "cosine": _clusters(
        50_000, 384, (30, 40), "fastersom", "XPySom", kind=", cosine", metric="cosine"
    ),
    "gaps": Workload("100,000 × 32, 30×40, a tenth missing", _with_gaps, (30, 40), ()),
    "salinas": Workload("Salinas-A, 7,138 × 204, 30×40", _salinas, (30, 40), (*_QUICK, "XPySom")),
    "texts": Workload(
        "20 Newsgroups, 19,997 × 2,896 sparse, 40×50, cosine",
        _post_terms,
        (40, 50),
        ("sparse-som",),
        {"metric": "cosine"},
        lambda: _posts()["group"],
    ),
}


def _train(library: str, rows: Any, task: Task) -> tuple[np.ndarray, float, float]:
    """In a fresh process: the codebook, the time, and the most memory added while training."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    train, process, done = TRAINERS[library], psutil.Process(), threading.Event()
    train(rows[:200], replace(task, shape=(4, 4)))
    used, codebooks = [process.memory_info().rss], []

    def watch() -> None:
        while not done.wait(0.01):
            used.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    time = seconds(lambda: codebooks.append(train(rows, task)))
    done.set()
    if time < _REPEAT_UNDER_SECONDS:
        time = min(time, seconds(lambda: train(rows, task), 4 if time < 0.5 else 1))
    return codebooks[0], time, (max(used) - used[0]) / 2**20


def measure(library: str, workload: Workload, rows: Any) -> Result:
    import pandas as pd

    import somwidgets as sw
    from somwidgets.core.training.batch import default_radii

    end_radius = default_radii(sw.Grid(workload.shape), rows.shape[0])[1]
    task = Task(workload.shape, end_radius, workload.options)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        codebook, time, memory = pool.submit(_train, library, rows, task).result()
    parity = "even" if library == "Somoclu" else "odd"
    som = sw.SOM.from_codebook(codebook, shifted_rows=parity, **workload.options)
    mapping = som.set_params(progress=False).map(rows[:_MEASURED_ROWS])
    purity = None
    if workload.labels is not None:
        counts = pd.crosstab(mapping.bmu, workload.labels().to_numpy())
        purity = counts.max(axis=1).sum() / len(mapping)
    errors = mapping.quantization_error, mapping.topographic_error
    return Result(library, time, memory, *errors, purity)


def print_lines(workload: Workload, results: list[Result]) -> None:
    fastest = min((r.seconds for r in results if r.library in workload.peers), default=None)
    for number, r in enumerate(results):
        speed = (
            f"**{fastest / r.seconds:.1f}×**" if fastest and r.library not in workload.peers else ""
        )
        purity = "" if r.purity is None else f", purity {r.purity:.3f}"
        cells = ["" if number else workload.title, r.library, f"{r.seconds:.3g}", speed]
        cells += [
            f"{r.mebibytes:.0f}",
            f"{r.quantization_error:.4g}{purity}",
            f"{r.topographic_error:.3f}",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


def draw_chart(table: dict[str, list[Result]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 4.8), layout="constrained")
    axes = figure.subplots()
    colors = [
        "#0072b2",
        "#56b4e9",
        "#d55e00",
        "#e69f00",
        "#009e73",
        "#cc79a7",
        "#6f55b5",
        "#555555",
    ]
    for library, color, marker in zip(TRAINERS, colors, "oosXD^vP", strict=True):
        points = [
            (result.seconds, line)
            for line, results in enumerate(table.values())
            for result in results
            if result.library == library
        ]
        if points:
            x, y = zip(*points, strict=True)
            axes.scatter(x, y, s=45, c=color, marker=marker, label=library, zorder=3)
    axes.set(xscale="log", xlabel="seconds to train (less is better)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_yticks(range(len(table)), table)
    axes.invert_yaxis()
    axes.grid(color="#e3e7ec")
    axes.tick_params(which="both", length=0)
    axes.spines[:].set_visible(False)
    figure.legend(
        loc="outside upper center", ncols=4, frameon=False, handletextpad=0, columnspacing=1
    )
    figure.savefig(path, dpi=140)


def main() -> None:
    print("| data, map | library | seconds | speed-up | MiB | quantisation | topographic error |")
    print("|---|---|--:|--:|--:|--:|--:|")
    table = {}
    for workload in (WORKLOADS[name] for name in sys.argv[1:] or WORKLOADS):
        rows, libraries = workload.rows(), [OURS, OURS_EVERY_ROW]
        libraries += filter(is_installed, workload.peers)
        table[workload.title] = [measure(library, workload, rows) for library in libraries]
        print_lines(workload, table[workload.title])
    lacking = [name for name in list(TRAINERS)[2:] if not is_installed(name)]
    if lacking:
        print(f"\nNot installed, and so left out: {', '.join(lacking)}.")
    if not sys.argv[1:] and lacking in ([], ["ubukit"]):
        draw_chart(table, Path(__file__).parents[1] / "docs" / "images" / "training.png")


if __name__ == "__main__":
    main()
