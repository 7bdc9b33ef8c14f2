"""What the columns of a matrix are, and finding them by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from somwidgets.checks import suggest

#: A measurement, a band of an image, or the weight of a term in a text.
Kind = Literal["number", "band", "term"]


@dataclass(frozen=True)
class Features:
    """The columns of a matrix, in order."""

    kinds: tuple[Kind, ...]
    #: None where the data gave them no names.
    names: tuple[str, ...] | None = None

    @classmethod
    def named(cls, names: Sequence[str], kind: Kind = "number") -> Self:
        return cls((kind,) * len(names), tuple(names))

    @classmethod
    def unnamed(cls, count: int, kind: Kind = "number") -> Self:
        return cls((kind,) * count)

    def __len__(self) -> int:
        return len(self.kinds)

    def shown_names(self) -> list[str]:
        """Their names, or else x0, x1 … and for an image band 0, band 1 …"""
        if self.names is not None:
            return list(self.names)
        return [f"{'band ' if kind == 'band' else 'x'}{at}" for at, kind in enumerate(self.kinds)]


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
