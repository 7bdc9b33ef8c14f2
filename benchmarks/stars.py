"""The sky's neighbour recall, speed and memory: python benchmarks/stars.py

Chainlink, Phonetic and 20 Newsgroups are read from the folder that SOMWIDGETS_DATA names.
"""

from dataclasses import replace
from pathlib import Path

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
from sklearn.neighbors import NearestNeighbors

import somwidgets as sw
from somwidgets.analysis.sky.naming import region_names
from somwidgets.analysis.sky.stars import PLACEMENTS, star_offsets
from somwidgets.data.door import describe
from somwidgets.data.features import Features
from somwidgets.data.inputs.texts import vectorise

SEEDS = range(3)


def recall(rows: np.ndarray, stars: np.ndarray) -> float:
    """The share of a row's 10 nearest rows that are also its 10 nearest stars."""
    true, seen = (NearestNeighbors(n_neighbors=10).fit(of).kneighbors()[1] for of in (rows, stars))
    return (true[:, :, None] == seen[:, None]).sum() / true.size


def report_recall(name: str, rows: np.ndarray, shape: tuple[int, int], *targets: float) -> None:
    maps = [sw.SOM(shape, random_state=seed).fit(rows).map(rows) for seed in SEEDS]
    for placement, target in zip(PLACEMENTS, targets, strict=True):
        plain, repelled = (
            np.mean([recall(rows, sw.star_positions(m, 0.25, repel, placement)) for m in maps])
            for repel in (False, True)
        )
        met = "yes" if repelled >= target else "**no**"
        what = f"{name}, {shape[0]}×{shape[1]}, {placement}"
        print(f"| {what} | {target} | {repelled:.3f} | {plain:.3f} | {met} |", flush=True)


def coinciding(mapping: sw.Mapping) -> int:
    offsets = star_offsets(mapping).astype(np.float32)
    return int(pd.DataFrame(offsets).assign(unit=mapping.bmu).duplicated().sum())


def report_million() -> None:
    rows = clustered_rows(10**6, 16)
    som = sw.SOM((50, 50), random_state=0, progress=False).fit(rows[:50_000])
    mapping = som.map(rows)
    for placement in PLACEMENTS:

        def place(placement: str = placement) -> np.ndarray:
            return sw.star_positions(mapping, placement=placement)

        report(f"a million stars, {placement}", None, seconds(place, 3), "s")
        report("their memory", None, peak_mebibytes(place), "MiB")
    report("coinciding among a million", 0, coinciding(mapping), "stars")
    report("coinciding among 1,000 equal rows", 0, coinciding(som.map(rows[[0] * 1000])), "stars")


def report_names(folder: Path, phonetic: pd.DataFrame) -> None:
    mapping = (
        sw.SOM((30, 40), scale="standard", random_state=0).fit(phonetic).map(phonetic, "label")
    )
    report("region names, Phonetic", None, seconds(lambda: region_names(mapping), 10), "s")
    posts = pd.read_json(folder / "newsgroups.jsonl.gz", lines=True, dtype=False)
    weights, terms = vectorise(posts["subject"] + "\n" + posts["body"])
    samples = replace(describe(weights), features=Features.named(terms, "term"))
    som = sw.SOM((40, 50), metric="cosine", random_state=0, progress=False).fit(samples)
    texts = som.map(samples)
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
        report_recall("Phonetic", (rows - rows.mean(0)) / rows.std(0), (13, 17), 0.25, 0.26)
    print()
    begin_table()
    report_million()
    if folder:
        report_names(folder, phonetic)
    else:
        print("\nSOMWIDGETS_DATA is not set, so the public data sets were left out.")


if __name__ == "__main__":
    main()
