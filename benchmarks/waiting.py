"""How long a user waits, each time as a ratio to its yardstick in the same run.

    python -m benchmarks.waiting [help] [texts] [sizes] [long] [controls] [--rows 1000000]

The texts need SOMWIDGETS_DATA.
"""

import argparse
import subprocess
import sys
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.feature_extraction.text import TfidfVectorizer

import somwidgets as sw
from benchmarks.measuring import begin_table, clustered_rows, data_folder, report, seconds
from somwidgets.parallel import blocks, workers

FEATURES = 16
# The quickest counts: which that is depends on the processor's caches.
PRODUCT_STEPS = (16, 32, 64, 128, 256, 512)
SIZES = ((200, 10), (2000, 20), (10_000, 16), (100_000, 32), (50_000, 384))
CONTROL_ROWS = 100_000
#: What the browser sends for the controls that need Python, and whether it shows that it waits.
CONTROLS: list[tuple[str, dict[str, Any], bool]] = [
    ("σ, released", {"sigma": 6.5}, False),
    ("kernel", {"kernel": "bubble"}, True),
    ("the field's features", {"features": ["x0", "x1"]}, True),
    ("k", {"k": 7}, True),
    ("Ward's clusters", {"cluster_method": "ward"}, True),
    ("k-means", {"cluster_method": "kmeans"}, True),
    ("colour by a column", {"color_by": "x3"}, True),
    ("size by a column", {"size_by": "x3"}, True),
    ("the stars' placement", {"placement": "forces"}, True),
    ("search", {"search": "7"}, True),
    ("open a row", {"opened": 5}, False),
    ("the columns' panel", {"side_panel": "columns"}, True),
]


def ratio(what: str, limit: float | None, took: float, yardstick: float) -> None:
    report(f"{what}: {took:.2f} s against {yardstick:.2f} s", limit, took / yardstick, "×")


def command_help(args: argparse.Namespace) -> None:
    command = [sys.executable, "-m", "somwidgets", "--help"]
    took = seconds(partial(subprocess.run, command, capture_output=True, check=True), 5)
    ratio("`somwidgets --help`", 1, took, 0.3)


def texts(args: argparse.Namespace) -> None:
    bodies = sw.read_data(data_folder() / "newsgroups.jsonl.gz")[["body"]]
    took = seconds(lambda: sw.explore(bodies, text="body", progress=False).close(), args.runs)
    tfidf = seconds(lambda: TfidfVectorizer().fit_transform(bodies["body"]), args.runs)
    ratio("`explore` of 20 Newsgroups, to scikit-learn's tf-idf", 1.3, took, tfidf)


def product(rows: np.ndarray, codebook: np.ndarray, step: int) -> None:
    """In float32 on all cores, ``step`` rows at a time."""
    weights = np.ascontiguousarray(codebook.T, np.float32)

    def of_block(block: slice) -> None:
        scores = np.empty((step, len(codebook)), np.float32)
        for start in range(block.start, block.stop, step):
            part = rows[start : min(start + step, block.stop)]
            np.matmul(part, weights, out=scores[: len(part)])

    with workers() as pool:
        list(pool.map(of_block, blocks(len(rows), 1 << 16)))


def sizes(args: argparse.Namespace) -> None:
    for count, features in SIZES:
        rows = clustered_rows(count, features)
        took = seconds(lambda rows=rows: sw.explore(rows, progress=False).close(), args.runs)
        report(f"`explore` of {count:,} × {features}", None, took, "s")


def long_data(args: argparse.Namespace) -> None:
    rows, what = clustered_rows(args.rows, FEATURES), f"{args.rows:,} × {FEATURES}"
    took = seconds(lambda: sw.explore(rows, progress=False).close(), args.runs)
    som = sw.SOM(scale="standard", random_state=0, progress=False)
    fit, mappings = seconds(partial(som.fit, rows), args.runs), []
    mapping = seconds(lambda: mappings.append(som.map(rows)), args.runs)
    one = min(seconds(partial(product, rows, som.codebook_, step)) for step in PRODUCT_STEPS)
    ratio(f"`explore` of {what}, to one product with the codebook", 4, took, one)
    ratio("of that, `fit`", None, fit, one)
    ratio("of that, `map`", None, mapping, one)
    views = []
    # A mapping remembers its views' arrays, so each run gets a new one.
    ratio(
        "of that, the views",
        None,
        seconds(lambda: views.append(sw.Explorer(mappings.pop())), args.runs),
        one,
    )
    ratio("all but `fit` and `map`", 1, took - fit - mapping, 1)
    ratio("then the static picture", None, seconds(views[0]._repr_mimebundle_, args.runs), one)
    ratio(
        "then the slider's radii",
        None,
        seconds(partial(views[0].set_state, {"_defers": False})),
        one,
    )


def controls(args: argparse.Namespace) -> None:
    count = min(args.rows, CONTROL_ROWS)
    table = pd.DataFrame(clustered_rows(count, FEATURES)).add_prefix("x")
    table["name"] = [f"row {number}" for number in range(count)]
    view = sw.Explorer(sw.SOM((40, 50), random_state=0, progress=False).fit(table).map(table))
    for what, change, shows_busy in CONTROLS:
        before = {name: getattr(view, name) for name in change}
        took = seconds(partial(view.set_state, change))
        if view._error:
            sys.exit(f"{what}: {view._error}")
        view.set_state(before)
        note = ", shown as busy" * shows_busy
        ratio(f"40×50, {what}{note}", None if shows_busy else 1, took, 0.2)
    ratio("40×50, select half", 1, seconds(partial(setattr, view, "selection", range(1000))), 0.2)


PARTS = {
    "help": command_help,
    "texts": texts,
    "sizes": sizes,
    "long": long_data,
    "controls": controls,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--rows", type=int, default=1_000_000, help="of the long data")
    parser.add_argument("--runs", type=int, default=3, help="the best counts")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()!r}: choose from {', '.join(PARTS)}")
    # The first view of a session loads the libraries, which is not what is measured here.
    sw.explore(clustered_rows(500, FEATURES), progress=False)._repr_mimebundle_()
    begin_table()
    for part in args.parts or PARTS:
        PARTS[part](args)


if __name__ == "__main__":
    main()
