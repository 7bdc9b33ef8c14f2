"""From data to an Explorer in one line."""

import copy
import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.analysis.texts import vectorise
from somwidgets.core.checks import suggest
from somwidgets.core.distributed import is_dask
from somwidgets.core.features import feature_numbers
from somwidgets.core.frames import as_table, is_frame
from somwidgets.core.mapping import Mapping, is_column_name, label_values, read_labels
from somwidgets.core.samples import Samples, as_samples, check_shape
from somwidgets.core.som import SOM
from somwidgets.io.columns import choose_features
from somwidgets.io.maps import load
from somwidgets.io.tables import read_input
from somwidgets.widgets.explorer import Explorer

_TRAINING = tuple(SOM().get_params())
_MOST_NAMED = 8
_PROBED_PARTITIONS, _PROBED_ROWS = 4, 2500


def explore(
    data: Any,
    labels: Any = None,
    *,
    som: Any = None,
    shape: tuple[int, int] | None = None,
    features: Any = None,
    text: Any = None,
    mask: Any = None,
    nodata: float | None = None,
    **options: Any,
) -> Explorer:
    """Train a map, or take a given one, and show the four views side by side.

    Tables are standardised, and the labels, ids and other non-features are left out, which one
    printed line says. Images are not scaled. Texts, embeddings with texts and sparse matrices
    use the cosine metric.

    Parameters
    ----------
    data : frame, array, sparse matrix, image cube, list of texts, or a file's path
    labels : a column's name, or one value for each row, optional
    som : SOM, another library's model, or a map file's path, optional
        A trained map is never rescaled or retrained. An untrained SOM is trained as it is set up.
    shape : (rows, cols), optional
    features : list of columns, or an array of embeddings with one row for each row, optional
    text : a column's name, or one text for each row, optional
        The map is trained on the texts' tf-idf, unless there are ``features`` or ``data`` is an
        array. Then the texts are only for reading and for naming regions.
    mask, nodata : as for :meth:`SOM.fit`
    **options
        Parameters of :class:`SOM`, such as ``lattice``, and traits of :class:`Explorer`.
        ``random_state`` is 0 by default. ``kernel`` is the gradient field's.

    Returns
    -------
    Explorer
        Its ``mapping`` has the map and each row's unit.
    """
    traits = [name for name in Explorer.class_trait_names(setting=True) if name[0] != "_"]
    for name in options.keys() - {*traits, *_TRAINING, "layout"}:
        raise TypeError(f"explore has no argument {name!r}. {suggest(name, [*_TRAINING, *traits])}")
    training = {
        name: options.pop(name) for name in list(options) if name not in [*traits, "layout"]
    }
    if shape is not None:
        training["shape"] = shape
    mapping = map_data(
        data, labels, som=som, features=features, text=text, mask=mask, nodata=nodata, **training
    )
    if mapping._samples.image_shape:
        options.setdefault("panels", ["gradient_field", "conn", "image", "sky"])
    return Explorer(mapping, **options)


def map_data(
    data: Any,
    labels: Any = None,
    *,
    som: Any = None,
    features: Any = None,
    text: Any = None,
    mask: Any = None,
    nodata: float | None = None,
    **training: Any,
) -> Mapping:
    """The Mapping that :func:`explore` shows."""
    som = _open(som)
    if training and (som is not None or isinstance(data, Mapping)):
        raise ValueError(
            f"{next(iter(training))} is for training a new map, but a map was given. "
            "Leave out one of them."
        )
    reading = {"labels": labels, "som": som, "features": features, "text": text}
    gaps = {"mask": mask, "nodata": nodata}
    if isinstance(data, Mapping):
        for name in (name for name, value in (reading | gaps).items() if value is not None):
            raise ValueError(f"A Mapping is shown as it is. Leave out {name}, or pass the data.")
        return data
    if isinstance(data, str | os.PathLike):
        data = read_input(data)
    if isinstance(data, dict) or (isinstance(data, list) and data and isinstance(data[0], dict)):
        data = pd.DataFrame(data)
    trained = som if hasattr(som, "codebook_") else None
    if is_dask(data):
        if text is not None:
            raise ValueError("text needs data in memory. Pass data.compute(), or a sample of it.")
        return _map_dask(data, labels, som, features, training, gaps)
    samples = _read(data, labels, trained, features, text, gaps)
    if trained is None:
        som = copy.copy(som) if som else SOM(**_defaults_for(samples) | training)
        # Labels of the wrong length should not cost a training run.
        read_labels(labels, samples)
        som.fit(samples)
    return som.map(samples, labels)


def _open(som: Any) -> Any:
    if som is None or isinstance(som, SOM):
        return som
    return load(som) if isinstance(som, str | os.PathLike) else SOM.from_model(som)


def _defaults_for(samples: Samples) -> dict[str, Any]:
    is_embedding = samples.text is not None and samples.names is None
    if sparse.issparse(samples.matrix) or is_embedding:
        return {"metric": "cosine", "random_state": 0}
    return {"scale": None if samples.image_shape else "standard", "random_state": 0}


def _map_dask(
    data: Any, labels: Any, som: Any, features: Any, training: dict[str, Any], gaps: dict[str, Any]
) -> Mapping:
    if features is not None and not hasattr(data, "columns"):
        data = data[..., feature_numbers(features, [f"x{i}" for i in range(data.shape[-1])])]
    if not hasattr(som, "codebook_"):
        rows = data
        if hasattr(data, "columns"):
            names = _choose(_first_rows(data), labels, features)
            rows = data[
                [column for name in names for column in data.columns if str(column) == name]
            ]
        scale = "standard" if data.ndim == 2 else None
        defaults: dict[str, Any] = {"scale": scale, "random_state": 0}
        som = copy.copy(som) if som else SOM(**defaults | training)
        som.fit(rows, **gaps)
    return som.map(data, labels, **gaps)


def _first_rows(frame: Any) -> pd.DataFrame:
    """Of several partitions: in one alone a column may be constant or empty."""
    spread = np.unique(np.linspace(0, frame.npartitions - 1, _PROBED_PARTITIONS).astype(int))
    heads = frame.partitions[spread.tolist()].map_partitions(pd.DataFrame.head, _PROBED_ROWS)
    return as_table(heads.compute())


def _is_texts(data: Any) -> bool:
    if not isinstance(data, list | tuple | pd.Series | np.ndarray) and not hasattr(data, "to_list"):
        return False
    if getattr(data, "ndim", 1) != 1:
        return False
    return isinstance(next((item for item in data if item is not None and item == item), 0), str)


def _read(
    data: Any, labels: Any, som: SOM | None, features: Any, text: Any, gaps: dict[str, Any]
) -> Samples:
    if _is_texts(data):
        index = data.index if isinstance(data, pd.Series) else None
        table, text = pd.DataFrame({"text": list(data)}, index=index), "text"
    elif is_frame(data):
        table = as_table(data)
    else:
        samples = as_samples(data, **gaps)
        if features is not None:
            numbers = feature_numbers(features, [f"x{i}" for i in range(samples.matrix.shape[1])])
            names = tuple(f"x{number}" for number in numbers)
            samples = replace(samples, matrix=samples.matrix[:, numbers], names=names)
        if text is None:
            return samples
        table, text = _with_text(pd.DataFrame(index=range(len(samples))), text)
        return replace(samples, table=table, text=text)

    check_shape((len(table), 1))
    if text is not None:
        table, text = _with_text(table, text)
    if sparse.issparse(features) or np.ndim(features) == 2:
        samples = as_samples(features, **gaps)
        if len(samples) != len(table):
            raise ValueError(
                f"features has {len(samples):,} rows, but the data has {len(table):,}. "
                "Pass one embedding for each row."
            )
    elif text is not None and features is None and (som is None or som.metric == "cosine"):
        matrix, terms = vectorise(table[text].tolist())
        _check_terms(som, terms)
        samples = Samples(matrix, data, tuple(terms), has_terms=True)
    else:
        if features is None and hasattr(som, "feature_names_in_"):
            known = list(som.feature_names_in_)  # type: ignore[union-attr]
            features = known if set(known) <= set(table.columns) else None
        samples = as_samples(table, features=_choose(table, labels, features, text, som), **gaps)
    return replace(samples, source=data, table=table, text=text)


def _with_text(table: pd.DataFrame, text: Any) -> tuple[pd.DataFrame, str]:
    if is_column_name(text):
        _check_columns(table, [str(text)], "text")
        return table, str(text)
    if len(text) != len(table):
        raise ValueError(f"There are {len(text):,} texts for {len(table):,} rows. Pass one a row.")
    name = "text"
    while name in table.columns:
        name += " (given)"
    return table.assign(**{name: list(text)}), name


def _check_terms(som: SOM | None, terms: Any) -> None:
    if som is not None and list(getattr(som, "feature_names_in_", ())) != list(terms):
        raise ValueError(
            "The given map was not trained on the terms of these texts. Pass the texts' vectors "
            "as features=, made in the same way as those that the map was trained on."
        )


def _check_columns(table: pd.DataFrame, names: list[str], argument: str) -> None:
    for name in names:
        if name not in table.columns:
            raise ValueError(
                f"The table has no column {name!r} for {argument}. {suggest(name, table.columns)}"
            )


def _label_columns(table: pd.DataFrame, labels: Any) -> list[str]:
    """The column that the labels name or were taken from, which must not be trained on."""
    if labels is None:
        return []
    if is_column_name(labels):
        _check_columns(table, [str(labels)], "labels")
        return [str(labels)]
    if is_dask(labels) or np.size(labels) != len(table):
        return [str(labels.name)] if hasattr(labels, "name") else []
    values = pd.Series(label_values(labels, len(table), None))
    return [name for name in table.columns if values.equals(pd.Series(np.asarray(table[name])))]


def _choose(
    table: pd.DataFrame, labels: Any, features: Any, text: str | None = None, som: Any = None
) -> list[str]:
    if features is not None:
        names = [str(features)] if is_column_name(features) else [str(name) for name in features]
        _check_columns(table, names, "features")
        return list(dict.fromkeys(names))
    exclude = _label_columns(table, labels) + ([] if text is None else [text])
    choice = choose_features(table, exclude)
    names, left_out = list(choice.features), dict(choice.left_out)
    if som is not None and len(names) != som.n_features_in_:
        # Another program may have trained on a column that we would leave out.
        names = list(as_samples(table, exclude=exclude).names or ())
        left_out = {name: why for name, why in left_out.items() if name not in names}
    if left_out:
        told = [f"{name} ({why})" for name, why in left_out.items()]
        more = f" and {len(told) - _MOST_NAMED} more" if len(told) > _MOST_NAMED else ""
        print(f"Using {len(names)} features. Left out: {', '.join(told[:_MOST_NAMED])}{more}.")
    return names
