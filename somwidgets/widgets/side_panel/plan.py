"""What a person can change about a map in the side panel, and its meaning for explore."""

import math
from collections.abc import Mapping as AnyDict
from typing import Any, TypedDict

import numpy as np
from scipy import sparse

from somwidgets.core.mapping import Mapping
from somwidgets.data.advice import Advice
from somwidgets.data.feature_choice import CATEGORY, role_of
from somwidgets.data.samples import Samples
from somwidgets.widgets.side_panel.recipe import Recipe

#: Beside the names of ``scale``, what a column can be taken as.
UNSCALED = "none"
_MOST_CANDIDATES = 1000
_PROBED_ROWS = 2000


class Plan(TypedDict):
    #: The columns to train on.
    features: list[str]
    #: For each column that could be one: a scale, "none" or "category".
    scales: dict[str, str]
    labels: str | None
    rows: int
    cols: int
    lattice: str


class Steering(TypedDict):
    #: That of the map on show.
    plan: Plan
    #: The candidates that hold words, and so can only be categories.
    words: list[str]
    #: Whether columns of numbers can be taken as categories.
    hasTable: bool
    labelChoices: list[str]


def _is_of_columns(samples: Samples, recipe: Recipe) -> bool:
    """Whether the features are columns of the data, unlike terms, embeddings and fields."""
    given: Any = recipe.arguments.get("features")
    is_embedding = sparse.issparse(given) or np.ndim(given) == 2
    return not (is_embedding or sparse.issparse(samples.matrix) or samples.features.encoding.field)


def _has_table(samples: Samples) -> bool:
    """An array that came with texts has a table, but only of those."""
    table, names = samples.table, samples.features.names
    return table is not None and names is not None and set(names) <= set(table.columns)


def _roles(samples: Samples, recipe: Recipe) -> dict[str, str | None]:
    """For each column of the data: None for a measurement, or else what it is."""
    if samples.table is not None and (_has_table(samples) or not _is_of_columns(samples, recipe)):
        if len(samples.table.columns) > _MOST_CANDIDATES:
            return {}
        probe = samples.table.iloc[:: 1 + len(samples) // _PROBED_ROWS]
        return {name: role_of(probe, name) for name in probe.columns if name != samples.text}
    shape = np.shape(recipe.data) if _is_of_columns(samples, recipe) else (0,)
    width = math.prod(shape[1:]) if samples.features.row_shape and shape[1:] else shape[-1]
    if samples.features.names is None:
        return dict.fromkeys(
            samples.features.column_names() if 0 < width <= _MOST_CANDIDATES else ()
        )
    return dict.fromkeys(f"x{at}" for at in range(width if width <= _MOST_CANDIDATES else 0))


def steering_of(mapping: Mapping, recipe: Recipe) -> Steering:
    samples, grid, scale = mapping.samples, mapping.som.grid_, mapping.som.scale
    roles, features = _roles(samples, recipe), samples.features.column_names()
    if not (roles and _is_of_columns(samples, recipe)):
        features, candidates = [], []
    else:
        usable = (None, CATEGORY)
        candidates = [name for name, role in roles.items() if role in usable or name in features]
    categories = samples.features.encoding.category_names
    by_name = {}
    if isinstance(scale, AnyDict):
        by_name = {_feature_name(key, features): kind for key, kind in scale.items()}
    usual = "standard" if isinstance(scale, AnyDict) else scale

    def taken_as(name: str) -> str:
        is_category = name in categories if name in features else roles[name] == CATEGORY
        return CATEGORY if is_category else by_name.get(name, usual) or UNSCALED

    labels = None if samples.labels is None else samples.label_name
    in_table = [] if samples.table is None else samples.table.columns
    choices = [
        name for name, role in roles.items() if name in in_table and role in (None, CATEGORY)
    ]
    return {
        "plan": {
            "features": features,
            "scales": {name: taken_as(name) for name in candidates},
            "labels": labels,
            "rows": grid.shape[0],
            "cols": grid.shape[1],
            "lattice": grid.lattice,
        },
        "words": [n for n in candidates if taken_as(n) == CATEGORY and roles[n] is not None],
        "hasTable": _has_table(samples),
        "labelChoices": list(
            dict.fromkeys([*recipe.given_labels(), *filter(None, [labels]), *choices])
        ),
    }


def _feature_name(key: Any, features: list[str]) -> str:
    """A dict by feature may have their numbers as its keys."""
    is_number = str(key) not in features and isinstance(key, int) and key < len(features)
    return features[key] if is_number else str(key)


def with_advice(plan: Plan, advice: Advice) -> Plan:
    features = [name for name in plan["features"] if name not in advice.leave_out]
    added = [name for name in advice.scales if name in plan["scales"] and name not in features]
    scales = {name: advice.scales.get(name, kind) for name, kind in plan["scales"].items()}
    return {**plan, "features": features + added, "scales": scales}


def arguments_for(plan: Plan, recipe: Recipe, mapping: Mapping) -> dict[str, Any]:
    """The arguments of explore that must change to get from the map on show to this plan."""
    now, first = steering_of(mapping, recipe), recipe.first
    assert first is not None
    old, arguments = now["plan"], dict[str, Any]()
    if (plan["rows"], plan["cols"]) != (old["rows"], old["cols"]):
        arguments["shape"] = plan["rows"], plan["cols"]
    if plan["lattice"] != old["lattice"]:
        arguments["lattice"] = plan["lattice"]
    if plan["labels"] != old["labels"]:
        arguments["labels"] = recipe.given_labels().get(plan["labels"] or "", plan["labels"])
    if not old["features"]:
        return arguments
    for name in set(plan["features"]) - old["scales"].keys():
        raise ValueError(f"There is no column {name!r} to train on.")
    if not plan["features"]:
        raise ValueError("No column is ticked. Tick at least one to train on.")
    # In the order that the map has them, and new ones in that of the data.
    features = [
        n for n in dict.fromkeys([*old["features"], *old["scales"]]) if n in plan["features"]
    ]
    scales = {name: plan["scales"].get(name, old["scales"][name]) for name in features}
    categories = [name for name in features if scales[name] == CATEGORY]
    was_category = mapping.features.encoding.category_names
    # Other labels would make explore choose other features by itself.
    names_features = (
        features != old["features"] or categories != was_category or "labels" in arguments
    )
    if names_features and now["hasTable"]:
        codes = [name for name in categories if name not in now["words"]]
        arguments |= {"features": features, "categorical": codes or None}
    elif features != old["features"]:
        # An array's columns are given by number, and then called x0, x1 …
        numbers = {name: int(name.lstrip("xband ")) for name in features}
        arguments["features"] = sorted(numbers.values())
        scales = {f"x{numbers[name]}": kind for name, kind in scales.items()}
    is_by_name = isinstance(mapping.som.scale, AnyDict)
    is_rescaled = any(plan["scales"].get(name) != old["scales"][name] for name in features)
    if is_rescaled or (is_by_name and "features" in arguments):
        arguments["scale"] = _scale(scales)
    if "features" in arguments and (weights := first.arguments.get("feature_weights")) is not None:
        arguments["feature_weights"] = _weights(weights, first.features, features, list(scales))
    return arguments


def _scale(scales: dict[str, str]) -> Any:
    """One word where all numbers are scaled alike, else those that are not standardised."""
    kinds = {
        name: None if kind == UNSCALED else kind
        for name, kind in scales.items()
        if kind != CATEGORY
    }
    if len(set(kinds.values())) <= 1:
        return next(iter(kinds.values()), "standard")
    return {name: kind for name, kind in kinds.items() if kind != "standard"}


def _weights(given: Any, old: list[str], kept: list[str], names: list[str]) -> Any:
    pairs = given.items() if isinstance(given, AnyDict) else zip(old, given, strict=True)
    by_name = {_feature_name(key, old): float(weight) for key, weight in pairs}
    return {
        new: by_name[was] for was, new in zip(kept, names, strict=True) if was in by_name
    } or None
