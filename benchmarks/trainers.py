"""How each library is asked to train a map. Every function returns (rows, cols, features)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import Any

import numpy as np

PEER_EPOCHS = 10


@dataclass(frozen=True)
class Task:
    shape: tuple[int, int]
    #: The last σ, for peers whose default would give a map of quite another smoothness.
    end_radius: float
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def metric(self) -> str:
        return str(self.options.get("metric", "euclidean"))


def _ours(**settings: Any) -> Callable[[Any, Task], np.ndarray]:
    def train(rows: Any, task: Task) -> np.ndarray:
        import somwidgets as sw

        som = sw.SOM(task.shape, random_state=0, progress=False, **task.options, **settings)
        return som.fit(rows).codebook_.reshape(*task.shape, -1)

    return train


def _fastersom(rows: np.ndarray, task: Task) -> np.ndarray:
    import fastersom

    som = fastersom.SOM(*task.shape, n_epochs=PEER_EPOCHS, metric=task.metric, random_state=0)
    return np.asarray(som.fit(rows).weights_).reshape(*task.shape, -1)


def _ubukit(rows: np.ndarray, task: Task) -> np.ndarray:
    import ubukit

    found = ubukit.batch_som(rows, task.shape, epochs=PEER_EPOCHS, sigma_end=task.end_radius)
    return found.centers.reshape(*task.shape, -1)


def _somoclu(rows: np.ndarray, task: Task) -> np.ndarray:
    import somoclu

    som = somoclu.Somoclu(
        *task.shape[::-1],
        maptype="toroid" if task.options.get("toroid") else "planar",
        gridtype="hexagonal" if task.options.get("lattice") == "hex" else "rectangular",
        compactsupport=False,
    )
    # Its radius, like XPySom's, is twice the Gaussian's σ.
    som.train(rows, PEER_EPOCHS, radiusN=2 * task.end_radius, radiuscooling="exponential")
    return som.codebook


def _xpysom(rows: np.ndarray, task: Task) -> np.ndarray:
    from xpysom import XPySom

    som = XPySom(
        *task.shape,
        rows.shape[1],
        sigmaN=2 * task.end_radius,
        activation_distance=task.metric,
        random_seed=0,
    )
    som.train(rows, PEER_EPOCHS)
    return np.asarray(som.get_weights())


def _minisom(rows: np.ndarray, task: Task) -> np.ndarray:
    from minisom import MiniSom

    som = MiniSom(
        *task.shape,
        rows.shape[1],
        sigma=max(task.shape) / 4,
        sigma_decay_function="inverse_decay_to_one",
        random_seed=0,
    )
    som.random_weights_init(rows)
    som.train(rows, PEER_EPOCHS * len(rows), random_order=True)
    return som.get_weights()


def _sparse_som(rows: Any, task: Task) -> np.ndarray:
    from sparse_som import BSom, topology

    som = BSom(*task.shape, rows.shape[1], topology.RECT)
    som.train(rows, epochs=15)
    # A copy, because the array does not keep its map alive.
    return np.array(som.codebook)


OURS, OURS_EVERY_ROW = "somwidgets", "somwidgets, every row"
TRAINERS = {
    OURS: _ours(),
    OURS_EVERY_ROW: _ours(subsample=False, epochs=PEER_EPOCHS),
    "fastersom": _fastersom,
    "ubukit": _ubukit,
    "XPySom": _xpysom,
    "Somoclu": _somoclu,
    "MiniSom": _minisom,
    "sparse-som": _sparse_som,
}


def is_installed(peer: str) -> bool:
    return find_spec(peer.lower().replace("-", "_")) is not None
