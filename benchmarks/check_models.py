"""Check SOM.from_model against the real libraries.

    python benchmarks/check_models.py

For every model, each row must land on the unit that the library itself picks, and all distances
on our lattice must equal those on the library's, so that neighbours stay neighbours. The exit
status is 1 if a check fails or a library is not installed.
"""

import importlib.metadata
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any
from unittest import mock

import numpy as np
from scipy.spatial.distance import cdist

import somwidgets as sw

ROWS = np.random.default_rng(0).normal(size=(400, 5)).astype(np.float32)
SHAPES = [(6, 8), (7, 4), (4, 7), (5, 5)]
ROW_HEIGHT = np.sqrt(3) / 2
TOPOLOGIES = ["rectangular", "hexagonal"]


@dataclass(frozen=True)
class Case:
    settings: str
    model: Any
    #: (units, features), in the library's own order, as are the next two.
    prototypes: np.ndarray
    winners: np.ndarray
    #: (units, units): distances on the library's lattice. None where it does not tell them.
    distances: np.ndarray | None


def flat(pairs: Any, shape: tuple[int, int]) -> np.ndarray:
    return np.ravel_multi_index(tuple(np.asarray(pairs).T), shape)


def apart(points: Any, period: Any = None) -> np.ndarray:
    """Distances between points, the shorter way round if the plane repeats."""
    gaps = np.abs(np.asarray(points)[:, None] - np.asarray(points))
    return np.linalg.norm(gaps if period is None else np.minimum(gaps, period - gaps), axis=2)


def minisom_cases() -> Iterator[Case]:
    from minisom import MiniSom

    for shape, topology, metric in product(SHAPES, TOPOLOGIES, ["euclidean", "cosine"]):
        model = MiniSom(*shape, 5, 2, topology=topology, activation_distance=metric, random_seed=0)
        model.train(ROWS, 1000)
        points = np.column_stack([axis.ravel() for axis in model.get_euclidean_coordinates()])
        winners = flat([model.winner(row) for row in ROWS], shape)
        settings = f"{shape} {topology} {metric}"
        yield Case(settings, model, model.get_weights(), winners, apart(points))


def xpysom_cases() -> Iterator[Case]:
    from xpysom import XPySom

    for shape, topology in product(SHAPES, TOPOLOGIES):
        model = XPySom(*shape, 5, topology=topology, random_seed=0, xp=np)
        model.train(ROWS, 5)
        x, y = (axis.ravel() for axis in model.get_euclidean_coordinates())
        # It leaves hexagonal rows 1 apart, not √3/2.
        points = np.column_stack([x, y * (ROW_HEIGHT if topology == "hexagonal" else 1)])
        winners = flat(model.winner(ROWS), shape)
        yield Case(f"{shape} {topology}", model, model.get_weights(), winners, apart(points))


def somoclu_cases() -> Iterator[Case]:
    from somoclu import Somoclu
    from somoclu.train import _hexplot

    for (rows, cols), grid, kind in product(SHAPES, TOPOLOGIES, ["planar", "toroid"]):
        if (grid, kind) == ("hexagonal", "toroid") and rows % 2:
            continue  # Its edges do not fit together; from_model warns and reads it as flat.
        options = {"gridtype": grid, "maptype": kind}
        model = Somoclu(cols, rows, **options)
        model.train(ROWS)
        # Its bmus date from before the last update, so ask it again.
        winners = flat(model.get_bmus(model.get_surface_state(ROWS))[:, ::-1], (rows, cols))
        distances = None
        if grid == "hexagonal":
            # It trains on distances that fit neither parity, so go by the lattice that it draws.
            with mock.patch("somoclu.train.mcoll"):
                drawn = _hexplot(model.umatrix, mock.Mock(), "viridis") * [1, ROW_HEIGHT / 2]
            distances = apart(drawn, [cols, rows * ROW_HEIGHT] if kind == "toroid" else None)
        yield Case(f"{rows, cols} {grid} {kind}", model, model.codebook, winners, distances)


def somoclu_neighbours_agree(case: Case, som: sw.SOM) -> bool:
    """Its geometry is compiled, but its U-matrix is the mean distance to a unit's neighbours."""
    neighbours, codebook = som.grid_.neighbors, som.codebook_
    gaps = np.linalg.norm(codebook[neighbours] - codebook[:, None], axis=2)
    return np.allclose(gaps.mean(axis=1, where=neighbours >= 0), case.model.umatrix.ravel(), 1e-3)


def susi_cases() -> Iterator[Case]:
    from susi import SOMClustering

    for shape in SHAPES:
        model = SOMClustering(*shape, n_iter_unsupervised=500, random_state=0).fit(ROWS)
        winners = flat(model.get_bmus(ROWS), shape)
        yield Case(str(shape), model, model.unsuper_som_, winners, apart(model.node_list_))


def sklearn_som_cases() -> Iterator[Case]:
    from sklearn_som.som import SOM

    for shape in SHAPES:
        model = SOM(*shape, dim=5, random_state=0)
        model.fit(ROWS)
        yield Case(str(shape), model, model.weights, model.predict(ROWS), apart(model._locations))


def torchsom_cases() -> Iterator[Case]:
    import torch
    from torchsom import SOM
    from torchsom.utils.hexagonal_coordinates import grid_to_display_coords

    rows = torch.from_numpy(ROWS)
    for shape, topology, pbc, metric in product(
        SHAPES, TOPOLOGIES, [False, True], ["euclidean", "cosine"]
    ):
        if topology == "hexagonal" and pbc and shape[0] % 2:
            continue
        options = {"topology": topology, "pbc": pbc, "distance_function": metric}
        model = SOM(*shape, 5, epochs=2, batch_size=50, device="cpu", **options)
        model.fit(rows, verbose=False)
        winners = flat(model.identify_bmus(rows).numpy(), shape)
        distances = model.coord_distances_sq.sqrt().numpy()
        if topology == "hexagonal":
            # It trains with odd rows shifted down, not across, so go by the lattice that it draws.
            drawn = np.array([grid_to_display_coords(*unit) for unit in np.ndindex(shape)])
            period = [shape[1], shape[0] * ROW_HEIGHT] if pbc else None
            distances = apart(drawn / (drawn[1, 0] - drawn[0, 0]), period)
        settings = f"{shape} {topology} {metric} pbc={pbc}"
        yield Case(settings, model, model.weights.numpy(), winners, distances)


def fastersom_cases() -> Iterator[Case]:
    from fastersom import SOM

    for shape, metric in product(SHAPES, ["euclidean", "cosine"]):
        model = SOM(*shape, metric=metric, random_state=0, device="cpu").fit(ROWS)
        distances = apart(model._coords.numpy())
        yield Case(f"{shape} {metric}", model, model.weights_, model.predict(ROWS), distances)


LIBRARIES = {
    "MiniSom": minisom_cases,
    "XPySom": xpysom_cases,
    "somoclu": somoclu_cases,
    "susi": susi_cases,
    "sklearn-som": sklearn_som_cases,
    "torchsom": torchsom_cases,
    "fastersom": fastersom_cases,
}


def faults(case: Case) -> Iterator[str]:
    som = sw.SOM.from_model(case.model)
    # Units are matched by their prototypes, so nothing here assumes an order.
    gaps = cdist(np.reshape(case.prototypes, (-1, ROWS.shape[1])), som.codebook_)
    ours = gaps.argmin(axis=1)
    if gaps.min(axis=1).max() > 0:
        yield "the prototypes differ"
    if differing := (som.predict(ROWS) != ours[case.winners]).sum():
        yield f"{differing} of {len(ROWS)} winners differ"
    if case.distances is None:
        if not somoclu_neighbours_agree(case, som):
            yield "the neighbours differ"
    elif not np.allclose(som.grid_.distances(ours[:, None], ours), case.distances, atol=1e-3):
        yield "distances on the lattice differ"


def main() -> int:
    failed = False
    for name, make_cases in LIBRARIES.items():
        try:
            cases = list(make_cases())
        except ImportError as error:
            print(f"{name}: not checked ({error})")
            failed = True
            continue
        found = {case.settings: list(faults(case)) for case in cases}
        wrong = {settings: problems for settings, problems in found.items() if problems}
        version = importlib.metadata.version(name)
        print(f"{name} {version}: {len(cases) - len(wrong)} of {len(cases)} models agree")
        for settings, problems in wrong.items():
            print(f"  {settings}: {'; '.join(problems)}")
        failed |= bool(wrong)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
