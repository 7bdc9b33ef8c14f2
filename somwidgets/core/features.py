"""Naming a map's features."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from somwidgets.core.checks import suggest


def feature_numbers(features: Any, names: Sequence[str]) -> np.ndarray:
    """The columns of the codebook that ``features`` gives by name, by number or as a mask."""
    chosen = [features] if isinstance(features, str | int | np.integer) else list(features)
    if chosen and all(isinstance(feature, bool | np.bool_) for feature in chosen):
        if len(chosen) != len(names):
            raise ValueError(f"features as a mask needs {len(names)} values, not {len(chosen)}.")
        chosen = [number for number, used in enumerate(chosen) if used]
    if not chosen:
        raise ValueError("features is empty. Name at least one, or pass None for all.")
    number_of = {name: number for number, name in enumerate(names)}
    numbers = []
    for feature in chosen:
        if isinstance(feature, int | np.integer) and 0 <= feature < len(names):
            numbers.append(int(feature))
        elif isinstance(feature, str) and feature in number_of:
            numbers.append(number_of[feature])
        else:
            raise ValueError(
                f"The map has no feature {feature!r}. Give a number from 0 to {len(names) - 1}, "
                f"or a name. {suggest(feature, names)}"
            )
    return np.unique(numbers)
