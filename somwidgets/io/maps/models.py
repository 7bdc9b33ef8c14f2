"""Maps trained by other libraries, which are recognised by their attributes and never imported."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from somwidgets.core.som import SOM
from somwidgets.io.messages import warn


@dataclass(frozen=True)
class _Model:
    #: The prototypes row by row, or None before training.
    weights: Any
    shape: tuple[int, int]
    distance: str = "euclidean"
    is_hex: bool = False
    toroid: bool = False
    shifted_rows: str = "odd"


def _minisom(model: Any) -> _Model:
    # Its weights are (x, y, features), and every other row from the last one shifts left.
    weights = np.swapaxes(model.get_weights(), 0, 1)
    rows, cols, _ = weights.shape
    function = getattr(model, "_activation_distance", None)
    name = "euclidean" if function is None else getattr(function, "__name__", "custom")
    # MiniSom's "_cosine_distance", XPySom's "euclidean_squared_distance_part", and so on.
    distance = name.strip("_").partition("_")[0] if "_distance" in name else name
    is_hex = model.topology == "hexagonal"
    return _Model(weights, (rows, cols), distance, is_hex, False, "odd" if rows % 2 else "even")


def _somoclu(model: Any) -> _Model:
    shape = (model._n_rows, model._n_columns)
    distance = getattr(model, "_vect_distance", "euclidean").replace("norm-2", "euclidean")
    is_hex, toroid = model._grid_type == "hexagonal", model._map_type == "toroid"
    return _Model(model.codebook, shape, distance, is_hex, toroid, "even")


def _susi(model: Any) -> _Model:
    weights = getattr(model, "unsuper_som_", None)
    return _Model(weights, (model.n_rows, model.n_columns), model.distance_metric)


def _sklearn_som(model: Any) -> _Model:
    return _Model(model.weights if getattr(model, "_trained", True) else None, (model.m, model.n))


def _torchsom(model: Any) -> _Model:
    weights = model.weights
    if hasattr(weights, "detach"):
        weights = weights.detach().cpu().numpy()
    distance = getattr(model, "distance_fn_name", "euclidean")
    is_hex, toroid = model.topology == "hexagonal", bool(getattr(model, "pbc", False))
    return _Model(weights, weights.shape[:2], distance, is_hex, toroid)


def _fastersom(model: Any) -> _Model:
    distance = getattr(model, "metric", "euclidean")
    return _Model(getattr(model, "weights_", None), (model.n_rows, model.n_cols), distance)


_READERS = {
    ("get_weights", "topology"): _minisom,
    ("codebook", "_grid_type", "_map_type"): _somoclu,
    ("n_rows", "n_columns", "distance_metric"): _susi,
    ("weights", "m", "n"): _sklearn_som,
    ("weights", "topology"): _torchsom,
    ("n_rows", "n_cols"): _fastersom,
}


def from_model(model: Any) -> SOM:
    """A fitted map with a copy of the model's prototypes. A somwidgets map is returned as it is."""
    if isinstance(model, SOM):
        check_is_fitted(model)
        return model
    kind = type(model).__name__
    matching = (read for marks, read in _READERS.items() if all(hasattr(model, m) for m in marks))
    reader = next(matching, None)
    if reader is None:
        raise ValueError(
            f"{kind} is not a model of MiniSom, XPySom, Somoclu, susi, sklearn-som, torchsom or "
            "fastersom. Pass prototypes of shape (rows, cols, features) to SOM.from_codebook, or "
            "a map's file to load."
        )
    found = reader(model)
    if found.weights is None:
        raise ValueError(f"This {kind} is not trained. Train it first.")
    rows, cols = found.shape
    metric, toroid = found.distance, found.toroid
    if metric not in ("euclidean", "cosine"):
        warn(
            f"This {kind} uses the distance {metric!r}, but the map will use the Euclidean one, "
            "so some rows may land on other units."
        )
        metric = "euclidean"
    if toroid and found.is_hex and rows % 2 and rows > 1:
        warn(
            f"This {kind} is a hexagonal toroid of {rows} rows, whose top and bottom do not fit "
            "together, so it is read as flat. Train it with an even number of rows."
        )
        toroid = False
    return SOM.from_codebook(
        np.reshape(found.weights, (rows, cols, -1)),
        "hex" if found.is_hex else "rect",
        toroid,
        metric=metric,
        shifted_rows=found.shifted_rows if found.is_hex else "odd",
    )
