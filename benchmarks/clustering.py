"""The quality and speed of `sw.cluster`, beside Ward, k-means and HDBSCAN.

    python benchmarks/clustering.py [public] [images] [development] [held-out] [tables] [speed]

"public" needs SOMWIDGETS_DATA. Scores are adjusted Rand indices, averaged over the seeds. The
exit status is 1 if a target is missed.
"""

import argparse
import os
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from cluster_sets import DEVELOPMENT, HELD_OUT, Labelled
from scipy.io import loadmat
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

import somwidgets as sw

FCPS = ("Atom", "Chainlink", "Hepta", "Lsun")
Maker = Callable[[np.random.Generator], Labelled]


def worst_class(truth: np.ndarray, found: np.ndarray) -> float:
    """The lowest F1 score of any class with its best cluster. A lost rare class scores near 0."""
    table = contingency_matrix(truth, found)
    return (2 * table / (table.sum(axis=0) + table.sum(axis=1)[:, None])).max(axis=1).min()


def score(
    make: Maker, args: argparse.Namespace, measure: Any = adjusted_rand_score, **options: Any
) -> dict[str, Any]:
    runs = []
    for seed in range(args.seeds):
        rows, truth = make(np.random.default_rng(1000 + seed))
        som = sw.SOM(random_state=seed, init=args.init, progress=False, **options)
        mapping, k = som.fit(rows).map(rows), len(np.unique(truth))
        chosen = sw.cluster(mapping)
        found = {"CONN": sw.cluster(mapping, k=k).samples, "CONN, no k": chosen.samples}
        if not args.conn_only:
            found["Ward"] = sw.cluster(mapping, "ward", k).samples
            found["k-means"] = sw.cluster(mapping, "kmeans", k, random_state=seed).samples
            scaled = rows / rows.std(axis=0) if som.scale else rows
            with warnings.catch_warnings(action="ignore", category=FutureWarning):
                found["HDBSCAN, no k"] = HDBSCAN().fit_predict(scaled)
        runs.append({name: measure(truth, one) for name, one in found.items()} | {"k": chosen.k})
    table = pd.DataFrame(runs)
    return table.drop(columns="k").mean().to_dict() | {"k chosen": " ".join(map(str, table["k"]))}


def show(title: str, results: dict[str, dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame.from_dict(results, orient="index")
    with_mean = pd.concat([table, table.mean(numeric_only=True).to_frame("mean").T])
    print(f"\n{title}\n{with_mean.to_string(float_format='%.3f', na_rep='')}", flush=True)
    return table


def fixed(rows: Any, truth: Any) -> Maker:
    return lambda _: (np.asarray(rows, dtype=float), np.asarray(truth))


def public(args: argparse.Namespace) -> dict[str, bool]:
    if not os.environ.get("SOMWIDGETS_DATA"):
        sys.exit('"public" needs SOMWIDGETS_DATA to name the folder with esom/ and salinas/.')
    folder = Path(os.environ["SOMWIDGETS_DATA"])
    frames = {name: sw.read_data(folder / "esom" / f"{name}.lrn") for name in FCPS}
    sets = {name: fixed(at.drop(columns="label"), at["label"]) for name, at in frames.items()}
    fcps = show("FCPS", {name: score(make, args) for name, make in sets.items()})
    cube = loadmat(folder / "salinas/SalinasA_corrected.mat")["salinasA_corrected"]
    truth = loadmat(folder / "salinas/SalinasA_gt.mat")["salinasA_gt"]
    pixels = fixed(cube[truth > 0], truth[truth > 0])
    results = {f"scale={scale}": score(pixels, args, scale=scale) for scale in (None, "standard")}
    salinas = show("Salinas-A, labelled pixels", results)
    return {
        "each FCPS set, given k: 0.95": fcps["CONN"].min() >= 0.95,
        "FCPS, no k: 0.90": fcps["CONN, no k"].mean() >= 0.9,
        "Salinas-A, given k: 0.75": salinas["CONN"].min() >= 0.75,
    }


def images(args: argparse.Namespace) -> dict[str, bool]:
    def pixels(classes: int) -> Maker:
        def make(rng: np.random.Generator) -> Labelled:
            image = sw.datasets.spectral_image(classes, int(rng.integers(2**31)))
            return image.cube.reshape(-1, 6), image.classes.ravel()

        return make

    results = {
        f"{n} classes": score(pixels(n), args, worst_class, shape=(20, 20)) for n in (11, 20)
    }
    table = show("Generated images on 20×20: F1 of the worst class", results)
    return {"every class of the images: F1 0.90": table["CONN"].min() >= 0.9}


def generated(title: str, sets: dict[str, Maker], args: argparse.Namespace) -> dict[str, bool]:
    table = show(title, {name: score(make, args) for name, make in sets.items()})
    return {f"{title}, no k: 0.90": table["CONN, no k"].mean() >= 0.9}


def tables(args: argparse.Namespace) -> dict[str, bool]:
    results = {}
    for name, scale in (("iris", None), ("wine", "standard"), ("digits", None)):
        frame = getattr(sw.datasets, name)()
        results[name] = score(fixed(frame.iloc[:, :-1], frame.iloc[:, -1]), args, scale=scale)
    show("Tables (no target)", results)
    return {}


def speed(args: argparse.Namespace) -> dict[str, bool]:
    rows = sw.datasets.gaussian_clusters(200_000, clusters=20, features=16).drop(columns="label")
    som, seconds = sw.SOM((100, 100), random_state=0, progress=False).fit(rows), {}
    print("\n200,000 × 16 on 100×100")
    for method in ("conn", "ward", "kmeans"):
        # Each run gets a new mapping, which has no tree yet.
        mapping, start = som.map(rows), time.perf_counter()
        k = sw.cluster(mapping, method).k
        seconds[method], mapping = time.perf_counter() - start, som.map(rows)
        tracemalloc.start()
        sw.cluster(mapping, method)
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        print(f"{method:7} {seconds[method]:.2f} s, {peak:.0f} MiB, k = {k}")
    return {"CONN on 100×100: 3 s": seconds["conn"] < 3}


PARTS = {
    "public": public,
    "images": images,
    "development": lambda args: generated("Development sets", DEVELOPMENT, args),
    "held-out": lambda args: generated("Held-out sets", HELD_OUT, args),
    "tables": tables,
    "speed": speed,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--init", choices=["pca", "random"], default="pca")
    parser.add_argument("--conn-only", action="store_true", help="leave out the other methods")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()!r}: choose from {', '.join(PARTS)}")
    targets = {name: met for part in args.parts or PARTS for name, met in PARTS[part](args).items()}
    print()
    for name, met in targets.items():
        print("met   " if met else "MISSED", name)
    return int(not all(targets.values()))


if __name__ == "__main__":
    sys.exit(main())
