"""The quality and speed of `sw.cluster`, beside Genie, k-means, a Gaussian mixture and HDBSCAN.

    python -m benchmarks.clustering [shapes] [tables] [spectra] [texts] [traps] [images] ...

The first four parts need SOMWIDGETS_DATA. Scores are adjusted Rand indices, on the default map.
"""

import argparse
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat
from sklearn.cluster import HDBSCAN, KMeans
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix
from sklearn.mixture import GaussianMixture

import somwidgets as sw
from benchmarks.clustering.sets import DEVELOPMENT, HELD_OUT, TRAPS, Sets
from benchmarks.measuring import begin_table, data_folder, peak_mebibytes, report, seconds

GIVEN, CHOSEN = "given k", "no k"
Scores = dict[str, Any]
Measure = Callable[[np.ndarray, np.ndarray], float]


def worst_class(truth: np.ndarray, found: np.ndarray) -> float:
    """The lowest F1 score of any class with its best cluster. A lost rare class scores near 0."""
    table = contingency_matrix(truth, found)
    return (2 * table / (table.sum(axis=0) + table.sum(axis=1)[:, None])).max(axis=1).min()


def peers(rows: np.ndarray) -> dict[str, Callable[[int], np.ndarray]]:
    """Other methods, on the rows themselves. Gaps are filled with the mean."""
    from genieclust import Genie

    rows = np.where(np.isnan(rows), np.nanmean(rows, axis=0), rows)
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        by_density = HDBSCAN(max(5, len(rows) // 100)).fit_predict(rows)
    # Genie refuses a single feature. A constant one changes no distance.
    added = int(rows.shape[1] == 1)
    return {
        "Genie": lambda k: Genie(k).fit_predict(np.pad(rows, [(0, 0), (0, added)])),
        "k-means": lambda k: KMeans(k, n_init=10, random_state=0).fit_predict(rows),
        "mixture": lambda k: GaussianMixture(k, n_init=10, random_state=0).fit_predict(rows),
        "HDBSCAN, no k": lambda _: by_density,
    }


def score(
    mapping: sw.Mapping,
    labelings: Sequence[np.ndarray],
    others: dict[str, Callable[[int], np.ndarray]],
    measure: Measure = adjusted_rand_score,
) -> Scores:
    """Each method's best score over the labelings, in which a negative label is noise."""
    chosen = sw.cluster(mapping)
    methods = {GIVEN: lambda k: sw.cluster(mapping, k=k).samples, CHOSEN: lambda _: chosen.samples}
    scores: Scores = {}
    for truth in labelings:
        known = (truth >= 0) & mapping.mapped
        k = len(np.unique(truth[known]))
        scores.setdefault("classes", str(k))
        scores["k chosen"] = str(chosen.k)
        for name, method in (methods | others).items():
            scores[name] = max(scores.get(name, -1), measure(truth[known], method(k)[known]))
    return scores


def mapped(rows: Any, seed: int = 0, **options: Any) -> sw.Mapping:
    return sw.SOM(random_state=seed, progress=False, **options).fit(rows).map(rows)


def over_seeds(runs: list[Scores]) -> Scores:
    table = pd.DataFrame(runs)
    return (
        runs[0]
        | {"k chosen": " ".join(table["k chosen"])}
        | table.mean(numeric_only=True).to_dict()
    )


def show(title: str, results: dict[str, Scores]) -> pd.DataFrame:
    table = pd.DataFrame.from_dict(results, orient="index")
    with_mean = pd.concat([table, table.mean(numeric_only=True).to_frame("mean").T])
    print(f"\n{title}\n{with_mean.to_string(float_format='%.3f', na_rep='')}\n", flush=True)
    return table


def public(kind: str, given: float, chosen: float, args: argparse.Namespace) -> None:
    results = {}
    for path in sorted((data_folder() / "clustering" / kind).glob("*.data.gz")):
        name, rows = path.name.removesuffix(".data.gz"), np.loadtxt(path, ndmin=2)
        rows = rows[:, np.ptp(rows, axis=0) > 0]
        if kind == "tables":
            rows = (rows - rows.mean(axis=0)) / rows.std(axis=0)
        files = sorted(path.parent.glob(f"{name}.labels*.gz"))
        labelings = [np.loadtxt(file, dtype=int) - 1 for file in files]
        results[name] = score(mapped(rows), labelings, peers(rows) if args.peers else {})
    table = show(f"{len(results)} public {kind}", results)
    begin_table()
    report(f"{kind}, given k", given, table[GIVEN].mean(), least=True)
    report(f"{kind}, no k", chosen, table[CHOSEN].mean(), least=True)


def spectra(args: argparse.Namespace) -> None:
    results = {}
    for name in ("Atom", "Chainlink", "Hepta", "Lsun"):
        frame = sw.read_data(data_folder() / "esom" / f"{name}.lrn")
        rows, truth = frame.drop(columns="label").to_numpy(), pd.factorize(frame["label"])[0]
        results[name] = score(mapped(rows), [truth], peers(rows) if args.peers else {})
    fcps, results = show("FCPS", results), {}
    cube = loadmat(data_folder() / "salinas/SalinasA_corrected.mat")["salinasA_corrected"]
    truth = loadmat(data_folder() / "salinas/SalinasA_gt.mat")["salinasA_gt"]
    pixels = cube[truth > 0].astype(float)
    for name, rows in (("raw", pixels), ("standardised", pixels / pixels.std(axis=0))):
        results[name] = score(mapped(rows), [truth[truth > 0]], peers(rows) if args.peers else {})
    salinas = show("Salinas-A, labelled pixels", results)
    begin_table()
    report("the worst FCPS set, no k", 0.95, fcps[CHOSEN].min(), least=True)
    report("Salinas-A, given k", 0.75, salinas[GIVEN].min(), least=True)


def texts(args: argparse.Namespace) -> None:
    posts = sw.read_data(data_folder() / "newsgroups.jsonl.gz")
    mapping = sw.explore(posts[["body"]], text="body").mapping
    terms = mapping.samples.matrix
    others = {"k-means": lambda k: KMeans(k, n_init=3, random_state=0).fit_predict(terms)}
    truth = pd.factorize(posts["group"])[0]
    show("20 Newsgroups", {"all posts": score(mapping, [truth], others if args.peers else {})})
    print(sw.cluster(mapping).describe()[["name", "rows"]].to_string())


def images(args: argparse.Namespace) -> None:
    results = {}
    for classes in (11, 20):
        runs = []
        for seed in range(args.seeds):
            image = sw.datasets.spectral_image(classes, seed)
            mapping = mapped(image.cube, seed, shape=(20, 20))
            runs.append(score(mapping, [image.classes.ravel()], {}, worst_class))
        results[f"{classes} classes"] = over_seeds(runs)
    table = show("Generated images on 20×20: F1 of the worst class", results)
    begin_table()
    report("the worst class, given k", 0.9, table[GIVEN].min(), least=True)


def generated(title: str, sets: Sets, args: argparse.Namespace) -> None:
    results = {}
    for name, make in sets.items():
        runs = []
        for seed in range(args.seeds):
            rows, truth = make(np.random.default_rng(1000 + seed))
            others = peers(rows) if args.peers and sets is not TRAPS else {}
            runs.append(score(mapped(rows, seed), [truth], others))
        results[name] = over_seeds(runs)
    table = pd.DataFrame.from_dict(results, orient="index")
    for part, chosen in (("with", table["classes"] != "1"), ("without", table["classes"] == "1")):
        show(f"{title} {part} clusters", {name: results[name] for name in table.index[chosen]})


def speed(args: argparse.Namespace) -> None:
    begin_table()
    for count, shape, limit in ((10_000, None, 0.3), (200_000, (100, 100), 3), (10**6, None, 3)):
        rows = sw.datasets.gaussian_clusters(count, clusters=20, features=16).drop(columns="label")
        som = sw.SOM(shape, random_state=0, progress=False).fit(rows)
        # A mapping remembers its clusters, so each run gets a new one.
        fresh = [som.map(rows) for _ in range(4)]
        what = "{:,} × 16 on {}×{}".format(count, *som.grid_.shape)
        report(
            f"cluster, {what}", limit, seconds(lambda fresh=fresh: sw.cluster(fresh.pop()), 3), "s"
        )
        report("its memory", None, peak_mebibytes(partial(sw.cluster, fresh[0])), "MiB")
        report("describe", None, seconds(sw.cluster(fresh[0]).describe, 3), "s")
        plain, told = (
            seconds(lambda: sw.Explorer(som.map(rows), **settings).close(), 3)  # noqa: B023
            for settings in ({"side_panel": None, "show_clusters": False}, {})
        )
        report("the groups add to an Explorer", 0.3 if count == 10_000 else None, told - plain, "s")


PARTS = {
    "shapes": partial(public, "shapes", 0.9, 0.8),
    "tables": partial(public, "tables", 0.55, 0.35),
    "spectra": spectra,
    "texts": texts,
    "traps": partial(generated, "Traps", TRAPS),
    "images": images,
    "development": partial(generated, "Development sets", DEVELOPMENT),
    "held-out": partial(generated, "Held-out sets", HELD_OUT),
    "speed": speed,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--seeds", type=int, default=3, help="for generated data")
    parser.add_argument("--no-peers", dest="peers", action="store_false", help="only sw.cluster")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()!r}: choose from {', '.join(PARTS)}")
    for part in args.parts or PARTS:
        PARTS[part](args)


if __name__ == "__main__":
    main()
