"""The sky's neighbour recall, speed and memory: python benchmarks/stars.py

Chainlink, Phonetic and 20 Newsgroups are read from the folder that SOMWIDGETS_DATA names.
UMAP is measured where umap-learn is installed; --no-peers leaves it and t-SNE out.
"""

import sys
import warnings
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measuring import (
    begin_table,
    clustered_rows,
    optional_data_folder,
    peak_mebibytes,
    report,
    seconds,
)
from sklearn.datasets import load_digits
from sklearn.manifold import TSNE
from sklearn.neighbors import NearestNeighbors

import somwidgets as sw
from somwidgets.analysis.sky.naming import region_names
from somwidgets.analysis.sky.stars import PLACEMENTS, star_offsets
from somwidgets.data.door import describe
from somwidgets.data.features import Features
from somwidgets.data.inputs.texts import vectorise

SEEDS = range(3)
QUICK_PLACEMENTS = ("forces", "smooth")


def recall(rows: Any, stars: np.ndarray) -> float:
    """The share of a row's 10 nearest rows that are also its 10 nearest stars."""
    true, seen = (NearestNeighbors(n_neighbors=10).fit(of).kneighbors()[1] for of in (rows, stars))
    return (true[:, :, None] == seen[:, None]).sum() / true.size


def report_recall(name: str, rows: np.ndarray, shape: tuple[int, int], *targets: float) -> None:
    maps = [sw.SOM(shape, random_state=seed).fit(rows).map(rows) for seed in SEEDS]
    for placement, target in zip(QUICK_PLACEMENTS, targets, strict=True):
        plain, repelled = (
            np.mean([recall(rows, sw.star_positions(m, 0.25, repel, placement)) for m in maps])
            for repel in (False, True)
        )
        met = "yes" if repelled >= target else "**no**"
        what = f"{name}, {shape[0]}×{shape[1]}, {placement}"
        print(f"| {what} | {target} | {repelled:.3f} | {plain:.3f} | {met} |", flush=True)


def peer_recall(peer: str, rows: Any, metric: str) -> str:
    if "--no-peers" in sys.argv or (peer == "UMAP" and not find_spec("umap")):
        return ""
    if peer == "UMAP":
        from umap import UMAP

        model = UMAP(metric=metric, random_state=0)
    else:
        start = "pca" if isinstance(rows, np.ndarray) else "random"
        model = TSNE(metric=metric, init=start, random_state=0)
    with warnings.catch_warnings(action="ignore"):
        return f"{recall(rows, model.fit_transform(rows)):.3f}"


def report_beside_peers(name: str, rows: Any, target: float | None, maps: list[sw.Mapping]) -> None:
    own = [
        np.mean([recall(rows, sw.star_positions(m, placement=placement)) for m in maps])
        for placement in PLACEMENTS
    ]
    peers = [peer_recall(peer, rows, maps[0].som.metric) for peer in ("UMAP", "t-SNE")]
    met = "" if target is None else "yes" if own[-1] >= target else "**no**"
    cells = [name, *(f"{one:.3f}" for one in own), *peers, str(target or ""), met]
    print(f"| {' | '.join(cells)} |", flush=True)


def default_maps(rows: np.ndarray) -> list[sw.Mapping]:
    return [sw.SOM(random_state=seed, progress=False).fit(rows).map(rows) for seed in SEEDS]


def report_growth() -> None:
    costs = []
    for count, limit in ((20_000, 1.5), (200_000, None)):
        rows = clustered_rows(count, 16)
        mapping = sw.SOM(random_state=0, progress=False).fit(rows).map(rows)
        place = partial(sw.star_positions, mapping, placement="neighbors")
        costs.append((seconds(place, 3), peak_mebibytes(place)))
        report(f"{count:,} × 16, neighbors", limit, costs[-1][0], "s")
        report("their memory", None, costs[-1][1], "MiB")
    for what, few, many in zip(("time", "memory"), *costs, strict=True):
        report(f"ten times the rows, {what}", 15, many / few, "×")


def coinciding(mapping: sw.Mapping) -> int:
    offsets = star_offsets(mapping).astype(np.float32)
    return int(pd.DataFrame(offsets).assign(unit=mapping.bmu).duplicated().sum())


def report_million() -> None:
    rows = clustered_rows(10**6, 16)
    som = sw.SOM((50, 50), random_state=0, progress=False).fit(rows[:50_000])
    mapping = som.map(rows)
    for placement in QUICK_PLACEMENTS:

        def place(placement: str = placement) -> np.ndarray:
            return sw.star_positions(mapping, placement=placement)

        report(f"a million stars, {placement}", None, seconds(place, 3), "s")
        report("their memory", None, peak_mebibytes(place), "MiB")
    report("coinciding among a million", 0, coinciding(mapping), "stars")
    report("coinciding among 1,000 equal rows", 0, coinciding(som.map(rows[[0] * 1000])), "stars")


def newsgroups(folder: Path) -> sw.Mapping:
    posts = pd.read_json(folder / "newsgroups.jsonl.gz", lines=True, dtype=False)
    weights, terms = vectorise(posts["subject"] + "\n" + posts["body"])
    samples = replace(describe(weights), features=Features.named(terms, "term"))
    som = sw.SOM((40, 50), metric="cosine", random_state=0, progress=False).fit(samples)
    return som.map(samples)


def report_names(phonetic: pd.DataFrame, texts: sw.Mapping) -> None:
    mapping = (
        sw.SOM((30, 40), scale="standard", random_state=0).fit(phonetic).map(phonetic, "label")
    )
    report("region names, Phonetic", None, seconds(lambda: region_names(mapping), 10), "s")
    report("region names, 20 Newsgroups", None, seconds(lambda: region_names(texts), 3), "s")


def main() -> None:
    folder = optional_data_folder()
    print("| neighbour recall | at least | result | without repulsion | met |")
    print("|---|---|---|---|---|")
    report_recall("digits", load_digits().data, (12, 16), 0.38, 0.40)
    if folder:
        chainlink = sw.read_data(folder / "esom/Chainlink.lrn").select_dtypes("number").to_numpy()
        report_recall("Chainlink", chainlink, (12, 18), 0.64, 0.71)
        phonetic = sw.read_data(folder / "som_pak/phonetic.dat")
        rows = phonetic.drop(columns="label").to_numpy()
        standardised = (rows - rows.mean(0)) / rows.std(0)
        report_recall("Phonetic", standardised, (13, 17), 0.25, 0.26)

    print(f"\n| neighbour recall | {' | '.join(PLACEMENTS)} | UMAP | t-SNE | at least | met |")
    print("|---" * 8 + "|")
    report_beside_peers("digits", load_digits().data, 0.55, default_maps(load_digits().data))
    if folder:
        report_beside_peers("Phonetic", rows, 0.42, default_maps(rows))
        report_beside_peers(
            "Phonetic, standardised", standardised, None, default_maps(standardised)
        )
        texts = newsgroups(folder)
        weights = texts.samples.matrix[texts.mapped]
        report_beside_peers("20 Newsgroups, 40×50", weights, 0.36, [texts.som.map(weights)])
    print()
    begin_table()
    report_growth()
    report_million()
    if folder:
        place = partial(sw.star_positions, texts, placement="neighbors")
        report("20 Newsgroups, neighbors", None, seconds(place), "s")
        report_names(phonetic, texts)
    else:
        print("\nSOMWIDGETS_DATA is not set, so the public data sets were left out.")


if __name__ == "__main__":
    main()
