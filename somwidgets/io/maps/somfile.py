"""Our own .som file: a ZIP of one JSON document and NumPy arrays. See docs/som-format.md."""

import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from numpy.lib import format as npy_format

from somwidgets.core.grid import Grid
from somwidgets.core.prediction.estimators import Predictor, SOMClassifier, SOMRegressor
from somwidgets.core.som import SOM, fitted_copy
from somwidgets.core.space import METRICS, Space
from somwidgets.core.trained import TrainedMap
from somwidgets.core.warp import QUANTILES, Warp
from somwidgets.data.categories import Category
from somwidgets.data.features import NO_ENCODING, Encoding
from somwidgets.io import npy
from somwidgets.io.maps.stored_layout import read_field, read_row_shape, stored_layout
from somwidgets.io.messages import fault, reading
from somwidgets.io.unpack import open_zip
from somwidgets.limits import check_codebook_size

FORMAT = "somwidgets-map"
VERSION = 3
# Earlier releases can read every map that is not of a field.
_VERSION_WITHOUT_FIELD = 2

_DOCUMENT = "map.json"
_BIT_GENERATORS = ("PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64")
_ROUNDING = 1e-3


def write(som: SOM, file: BinaryIO, predictor: Predictor | None = None) -> None:
    grid, space = som.grid_, som.trained.space
    names = getattr(som, "feature_names_in_", None)
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION if som.trained.encoding.field else _VERSION_WITHOUT_FIELD,
        "grid": {
            "shape": grid.shape,
            "lattice": grid.lattice,
            "toroid": grid.toroid,
            "shifted_rows": grid.shifted_rows,
        },
        "metric": space.metric,
        "scaled": space.offset is not None,
        "feature_names": None if names is None else list(names),
        "parameters": {name: _listed(value) for name, value in som.get_params(deep=False).items()},
    }
    encoding = som.trained.encoding
    document |= {
        "categories": [asdict(category) for category in encoding.categories],
        "text": encoding.text,
        "log_columns": [] if space.warp is None else space.warp.log_columns,
        "rank_columns": [] if space.warp is None else space.warp.rank_columns,
    }
    arrays = {"codebook": som.codebook_, "history": som.history_.to_numpy(dtype=float)}
    if space.offset is not None:
        arrays |= {"offset": space.offset, "divisor": space.divisor}
    if space.warp is not None:
        arrays |= {"knees": space.warp.knees, "quantiles": space.warp.quantiles}
    if encoding.term_weights is not None:
        arrays["term_weights"] = encoding.term_weights
    if predictor is not None:
        # A reader of version 2 would give the bare map, whose predict gives units, not classes.
        document["version"] = VERSION
        classes = getattr(predictor, "classes_", None)
        document["predictor"] = {
            "classes": None if classes is None else classes.tolist(),
            "radius": predictor.get_params()["radius"],
            "unlabeled": None if pd.isna(predictor.unlabeled) else predictor.unlabeled,
        }
        values = predictor.unit_values_.reshape(grid.n_units, -1)
        arrays |= {"unit_values": values, "prior": predictor.prior_}
    layout, more_arrays = stored_layout(encoding)
    document, arrays = document | layout, arrays | more_arrays
    # A bare ZipInfo carries a fixed date, so one map always gives the same bytes.
    with zipfile.ZipFile(file, "w") as archive:
        text = json.dumps(document, indent=2, allow_nan=False, default=_as_json)
        archive.writestr(zipfile.ZipInfo(_DOCUMENT), text)
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                npy_format.write_array(member, np.asarray(array, order="C"), allow_pickle=False)


def _listed(parameter: Any) -> Any:
    """A dict as pairs, since JSON would turn keys that are numbers into strings."""
    if hasattr(parameter, "items"):
        return {"type": "dict", "items": list(parameter.items())}
    return list(parameter) if isinstance(parameter, pd.Index | set | range) else parameter


def _as_json(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, np.random.Generator):
        return {"type": "Generator", "state": value.bit_generator.state}
    if isinstance(value, np.random.RandomState):
        return {"type": "RandomState", "state": value.get_state(legacy=False)}
    raise ValueError(f"The parameter {value!r} cannot be saved. Set it to a number or to None.")


def _parameter(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(value)
    if not isinstance(value, dict):
        return value
    if value["type"] == "dict":
        return dict(value["items"])
    state = value["state"]
    _require(state["bit_generator"] in _BIT_GENERATORS, "unknown random generator")
    # NumPy indexes its buffers with these positions, unchecked.
    positions = (state["state"].get("pos", 0), state.get("buffer_pos", 0))
    _require(0 <= positions[0] <= 624 and 0 <= positions[1] <= 4, "impossible random state")
    bits = getattr(np.random, state["bit_generator"])()
    if value["type"] == "Generator":
        bits.state = state
        return np.random.Generator(bits)
    legacy = np.random.RandomState(bits)
    legacy.set_state(state)
    return legacy


def read(path: Path) -> SOM | Predictor:
    with path.open("rb") as file, reading(path, "a .som file"), open_zip(path, file) as archive:
        with archive.open(_DOCUMENT) as member:
            document = json.loads(member.read(archive.getinfo(_DOCUMENT).file_size))
        _require(document["format"] == FORMAT, "another format")
        version = document["version"]
        _require(type(version) is int and version > 0, "no version")
        if version > VERSION:
            raise fault(
                path,
                None,
                f"it has format version {version}, from a newer somwidgets; this one reads up to "
                f"version {VERSION}. Upgrade with: pip install --upgrade somwidgets",
            )
        return _build(path, archive, document)


def _build(path: Path, archive: zipfile.ZipFile, document: dict[str, Any]) -> SOM | Predictor:
    def array(name: str, shape: tuple[int | None, ...]) -> np.ndarray:
        found, dtype = npy.member_shape(path, archive, name)
        fits = len(found) == len(shape) and all(
            wanted in (None, side) for wanted, side in zip(shape, found, strict=True)
        )
        _require(fits and dtype.str[1:] in ("f4", "f8"), f"{name} is {dtype} of shape {found}")
        values = npy.read_member(path, archive, name)
        _require(name == "history" or np.isfinite(values).all(), f"{name} is not finite")
        return np.ascontiguousarray(values, dtype=dtype.newbyteorder("="))

    grid = Grid(**document["grid"])
    codebook = array("codebook", (grid.n_units, None))
    features = codebook.shape[1]
    _require(features > 0, "no features")
    check_codebook_size(grid.n_units, features)
    _require(document["metric"] in METRICS, "unknown metric")
    space = Space(document["metric"])
    if document["scaled"]:
        divisor = array("divisor", (features,))
        _require((divisor > 0).all(), "a divisor is not above 0")
        space = Space(space.metric, array("offset", (features,)), divisor)
    names = document["feature_names"]
    if names is not None:
        are_words = isinstance(names, list) and all(isinstance(name, str) for name in names)
        _require(are_words and len(names) == len(set(names)), "wrong feature names")
        names = tuple(names)
    trained = TrainedMap(codebook, grid, space, names)
    if document["version"] >= 2:
        space = replace(space, warp=_warp(document, array, features))
        member = partial(npy.read_member, path, archive)
        encoding = replace(
            _encoding(document, array, features),
            row_shape=read_row_shape(document.get("row_shape"), member, features),
            field=read_field(document.get("field"), member, features),
        )
        _require(encoding.field is None or names, "wrong field")
        trained = TrainedMap(codebook, grid, space, names, encoding)
    _require(len(trained.features.kinds) == features, "wrong feature names")
    history = [(radius, int(rows), error) for radius, rows, error in array("history", (None, 3))]
    known = SOM().get_params()
    saved = document["parameters"]
    som = SOM(**{name: _parameter(saved[name]) for name in known if name in saved})
    som = fitted_copy(som, trained, history)
    return _predictor(som, document["predictor"], array) if "predictor" in document else som


def _predictor(som: SOM, saved: dict[str, Any], array: Callable[..., np.ndarray]) -> Predictor:
    classes = saved["classes"]
    if classes is not None:
        kinds = {type(one) for one in classes}
        are_plain = isinstance(classes, list) and kinds in ({str}, {int}, {float}, {bool})
        _require(are_plain and len(set(classes)) == len(classes), "wrong classes")
        classes = np.array(classes, dtype=object if kinds == {str} else None)
    width = 1 if classes is None else len(classes)
    values, prior = array("unit_values", (som.grid_.n_units, width)), array("prior", (width,))
    shares = np.vstack([values, prior])
    are_shares = (shares > -_ROUNDING).all() and np.allclose(shares.sum(axis=1), 1, atol=_ROUNDING)
    _require(classes is None or are_shares, "impossible probabilities")
    kind = SOMRegressor if classes is None else SOMClassifier
    own = {name: _parameter(saved[name]) for name in ("radius", "unlabeled")}
    predictor = kind(**som.get_params(deep=False) | own)
    return predictor.adopt(som, values, prior, classes)


def _warp(document: dict[str, Any], array: Callable[..., np.ndarray], width: int) -> Warp | None:
    logs, ranks = document["log_columns"], document["rank_columns"]
    if not logs and not ranks:
        return None
    columns = [*logs, *ranks]
    are_columns = all(type(column) is int and 0 <= column < width for column in columns)
    _require(
        document["scaled"] and are_columns and len(set(columns)) == len(columns), "wrong scales"
    )
    knees, quantiles = array("knees", (len(logs),)), array("quantiles", (len(ranks), QUANTILES))
    _require((knees > 0).all() and (np.diff(quantiles) >= 0).all(), "impossible scales")
    return Warp(np.array(logs, np.intp), knees, np.array(ranks, np.intp), quantiles)


def _encoding(document: dict[str, Any], array: Callable[..., np.ndarray], width: int) -> Encoding:
    names, text = document["feature_names"] or [], document["text"]
    if text is not None:
        _require(isinstance(text, str) and names, "wrong terms")
        return Encoding(term_weights=array("term_weights", (width,)), text=text)
    categories = tuple(
        Category(one["name"], tuple(one["levels"]), one["pools"]) for one in document["categories"]
    )
    for one in categories:
        are_plain = all(isinstance(level, str | int | float) for level in one.levels)
        are_distinct = len(set(one.shown_levels)) == len(one.shown_levels) > 0
        _require(one.name in names and are_plain and are_distinct, "wrong categories")
    return Encoding(categories) if categories else NO_ENCODING


def _require(holds: object, problem: str) -> None:
    if not holds:
        raise ValueError(problem)
