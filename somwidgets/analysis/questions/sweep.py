"""Maps of several sizes and seeds, measured on rows that they did not learn from."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.checks import check_count, check_positive, suggest
from somwidgets.core.grid import Grid, default_shape
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import READING_PARAMETERS, SOM
from somwidgets.core.space import Moments
from somwidgets.core.training.config import TrainingConfig
from somwidgets.data.door import describe
from somwidgets.data.request import Request
from somwidgets.data.samples import Samples
from somwidgets.parallel import workers

# Multiples of the rows for which the default shape is chosen. They give ⅛ to 2 times its units.
_USUAL_SIZES = (1 / 64, 1 / 16, 1 / 4, 1, 4)
_MOST_HELD_OUT = 20_000
_PAIRS = 20_000
_OF_THE_DATA = ("labels", "features", "text", "sample_weight", "mask", "nodata")


def sweep(
    data: Any,
    shapes: Iterable[tuple[int, int]] | None = None,
    seeds: Iterable[int] = (0, 1, 2),
    *,
    holdout: float = 0.2,
    **options: Any,
) -> pd.DataFrame:
    """Train a map for each shape and seed, and measure them all.

    Parameters
    ----------
    data : as for :func:`explore`, in memory; or a Mapping
        Features and scaling are chosen as ``explore`` does. A Mapping gives its rows, and the
        parameters of its map.
    shapes : list of (rows, cols), optional
        By default five, with an eighth to twice the units of the default map.
    seeds : list of int
        A seed is a map's ``random_state``, and also draws the rows that it does not learn from.
    holdout : float
        The share of those rows, of which there are at most 20,000.
    **options
        ``labels``, ``features``, ``text``, ``sample_weight``, ``mask`` and ``nodata`` as for
        ``explore``, and any other parameter of :class:`SOM`.

    Returns
    -------
    DataFrame
        A row for each map, with its ``shape``, ``units`` and ``seed``.

        - ``quantization_error``, ``topographic_error``: of the held-out rows.
        - ``explained_variance``: the share of their variance that their prototypes account for.
        - ``empty_share``: the share of units that win none of all the rows.
        - ``agreement``: with the maps of the same shape and other seeds, the mean correlation
          of how far apart pairs of rows lie. A turned or mirrored map gives 1; one seed, NaN.
        - ``som``: the map.
    """
    if check_positive("holdout", holdout) >= 1:
        raise ValueError(f"holdout must be a share below 1, such as 0.2, not {holdout!r}.")
    seeds = list(dict.fromkeys(check_count("A seed", s, 0) for s in _listed("seeds", seeds)))
    samples, parameters = _read(data, options)
    grids = _grids(shapes, parameters, len(samples))
    splits = [_split(samples, holdout, seed) for seed in seeds]
    counted, found = np.sort(np.concatenate(splits[0])), []
    with workers(1, "Sweep" if parameters["progress"] else None) as pool:
        pool.total = len(seeds) * sum(grid.n_units for grid in grids)
        for grid in grids:
            measured, places = [], []
            for seed, (learned, held) in zip(seeds, splits, strict=True):
                som = SOM(**parameters).set_params(shape=grid.shape, random_state=seed)
                som.set_params(progress=False).fit(samples.subset(learned))
                mapping = Mapping(som, samples)
                measured.append(
                    {"shape": grid.shape, "units": grid.n_units, "seed": seed}
                    | _errors(Mapping(som, samples.subset(held)))
                    | {"empty_share": np.mean(mapping.hits == 0), "agreement": np.nan, "som": som}
                )
                places.append(mapping.bmu[counted])
                som.progress = parameters["progress"]
                pool.advance(grid.n_units)
            for row, alike in zip(measured, agreement(grid, places), strict=True):
                found.append(row | {"agreement": alike})
    return pd.DataFrame(found)


def readable_sweep(table: pd.DataFrame) -> pd.DataFrame:
    """A sweep for print: without its maps, and with shapes such as 6×8. Other tables are kept."""
    maps = table.get("som")
    if not (isinstance(maps, pd.Series) and len(maps) and isinstance(maps.iloc[0], SOM)):
        return table
    shapes = {"shape": ["{}×{}".format(*som.grid_.shape) for som in maps]}
    return table.drop(columns="som").assign(**shapes if "shape" in table else {})


def _listed(name: str, given: Any) -> list[Any]:
    values = list(given) if np.iterable(given) and not isinstance(given, str) else []
    if not values or (name == "shapes" and any(np.ndim(shape) != 1 for shape in values)):
        example = "[(5, 8), (10, 16)]" if name == "shapes" else "[0, 1, 2]"
        raise ValueError(f"{name} must be a list such as {example}, not {given!r}.")
    return values


def _read(data: Any, options: dict[str, Any]) -> tuple[Samples, dict[str, Any]]:
    """The rows, and the parameters that all maps share."""
    usual = SOM().get_params()
    for name, cure in (("shape", "shapes"), ("random_state", "seeds")):
        if name in options:
            raise TypeError(f"sweep takes a list of {cure}= instead of {name}=.")
    known = [*usual, *(() if isinstance(data, Mapping) else _OF_THE_DATA)]
    for name in options.keys() - set(known):
        raise TypeError(f"sweep has no argument {name!r} for this data. {suggest(name, known, 30)}")
    parameters = {name: value for name, value in options.items() if name in usual}
    if isinstance(data, Mapping):
        return data.samples, data.som.get_params() | parameters
    asked: dict[str, Any] = {
        name: options.get(name) for name in (*_OF_THE_DATA, *READING_PARAMETERS)
    }
    samples = describe(data, Request(**asked, automatic=True))
    if not isinstance(samples, Samples):
        raise ValueError("sweep needs data in memory. Pass data.compute(), or a sample of it.")
    return samples, usual | samples.usual_training() | parameters


def _grids(shapes: Any, parameters: dict[str, Any], n_rows: int) -> list[Grid]:
    """All are checked before the first map is trained."""
    if shapes is None:
        even_rows = parameters["lattice"] == "hex" and bool(parameters["toroid"])
        sizes = (max(round(n_rows * factor), 1) for factor in _USUAL_SIZES)
        shapes = [default_shape(size, even_rows=even_rows) for size in sizes]
    soms = (SOM(**parameters).set_params(shape=tuple(one)) for one in _listed("shapes", shapes))
    return list(dict.fromkeys(TrainingConfig.of(som).grid_for(n_rows) for som in soms))


def _split(samples: Samples, holdout: float, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows to learn from, and those to measure on."""
    rows = np.arange(len(samples)) if samples.weights is None else np.flatnonzero(samples.weights)
    if len(rows) < 2:
        raise ValueError("sweep holds some rows out, so it needs two or more. Pass more data.")
    held = int(np.clip(round(holdout * len(rows)), 1, min(len(rows) - 1, _MOST_HELD_OUT)))
    rows = np.random.default_rng(seed).permutation(rows)
    return np.sort(rows[held:]), np.sort(rows[:held])


def _errors(held: Mapping) -> dict[str, float]:
    return {
        "quantization_error": held.quantization_error,
        "topographic_error": held.topographic_error,
        "explained_variance": explained_variance(held),
    }


def explained_variance(mapping: Mapping) -> float:
    """1 - (squared distances to the prototypes) / (those to the mean), as the map measures."""
    trained, used = mapping.som.trained, np.flatnonzero(mapping.mapped)
    if not len(used):
        return np.nan
    rows = trained.space.prepare(mapping.samples.matrix[used])
    weights = None if mapping.samples.weights is None else mapping.samples.weights[used]
    if sparse.issparse(rows):
        errors = mapping.errors[used].astype(float)
        left = 2 * errors if trained.space.metric == "cosine" else errors**2
    else:
        left = np.nansum((rows - trained.prototypes[mapping.bmu[used]]) ** 2, axis=1)
    total = Moments.of(rows, weights).squares.sum()
    return (
        float(1 - (left if weights is None else left * weights).sum() / total) if total else np.nan
    )


def agreement(grid: Grid, places: list[np.ndarray]) -> np.ndarray:
    """(maps,): from each map's units for the same rows, with -1 for a row that has none."""
    units = np.array(places)
    units = units[:, (units >= 0).all(axis=0)]
    if len(units) < 2 or units.shape[1] < 2:
        return np.full(len(units), np.nan)
    first, second = np.random.default_rng(0).integers(units.shape[1], size=(2, _PAIRS))
    apart = grid.distances(units[:, first[first != second]], units[:, second[first != second]])
    with np.errstate(divide="ignore", invalid="ignore"):
        alike = np.corrcoef(apart)
    return (alike.sum(axis=1) - alike.diagonal()) / (len(units) - 1)
