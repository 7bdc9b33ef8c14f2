"""What the columns of a matrix are, and finding them by name."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from somwidgets.checks import suggest
from somwidgets.data.categories import Category, level_name
from somwidgets.data.fields.field import Field
from somwidgets.data.row_shape import RowShape

#: A measurement, a band of an image, the weight of a term in a text, or a category's indicator.
Kind = Literal["number", "band", "term", "level"]


@dataclass(frozen=True, eq=False)
class Encoding:
    """How words, texts and pictures become a row of numbers. A map keeps it for later rows."""

    categories: tuple[Category, ...] = ()
    #: Where the features are terms: their inverse document frequencies, and the texts' column.
    term_weights: np.ndarray | None = None
    text: str | None = None
    row_shape: RowShape | None = None
    #: Where the rows came from xarray: which variable and cell each feature is.
    field: Field | None = None

    @property
    def category_names(self) -> list[str]:
        return [category.name for category in self.categories]


NO_ENCODING = Encoding()


@dataclass(frozen=True)
class Features:
    """The features in order, and the columns of the matrix that they fill.

    A category fills one for each of its levels, and any other feature fills one.
    """

    #: One for each column of the matrix.
    kinds: tuple[Kind, ...]
    #: One for each feature, or None where the data gave them no names.
    names: tuple[str, ...] | None = None
    encoding: Encoding = NO_ENCODING

    @classmethod
    def named(
        cls, names: Sequence[str], kind: Kind = "number", encoding: Encoding = NO_ENCODING
    ) -> Self:
        kinds = (kind,) * len(names)
        if encoding.categories:
            parts: dict[str, list[Kind]] = {name: [kind] for name in names}
            parts |= {one.name: ["level"] * len(one.shown_levels) for one in encoding.categories}
            kinds = tuple(chain(*parts.values()))
        return cls(kinds, tuple(names), encoding)

    @classmethod
    def unnamed(cls, count: int, kind: Kind = "number", encoding: Encoding = NO_ENCODING) -> Self:
        return cls((kind,) * count, None, encoding)

    @property
    def row_shape(self) -> RowShape | None:
        """Where each feature lies, if a row is a picture or a curve."""
        return self.encoding.row_shape

    def with_row_shape(self, row_shape: RowShape | None) -> Self:
        return replace(self, encoding=replace(self.encoding, row_shape=row_shape))

    def __len__(self) -> int:
        return len(self.kinds if self.names is None else self.names)

    def column_names(self) -> list[str]:
        """The features' names, or else x0, x1 … and for an image band 0, band 1 …"""
        if self.names is not None:
            return list(self.names)
        return [f"{'band ' if kind == 'band' else 'x'}{at}" for at, kind in enumerate(self.kinds)]

    def shown_names(self) -> list[str]:
        """One for each column of the matrix, such as "age" and "sex = female"."""
        if not self.encoding.categories:
            return self.column_names()
        shown = {name: [name] for name in self.column_names()}
        for one in self.encoding.categories:
            shown[one.name] = [level_name(one.name, level) for level in one.shown_levels]
        return list(chain(*shown.values()))

    def owners(self) -> np.ndarray:
        """For each column of the matrix, the number of its feature."""
        widths = {one.name: len(one.shown_levels) for one in self.encoding.categories}
        repeats = [widths.get(name, 1) for name in self.column_names()] if widths else 1
        return np.repeat(np.arange(len(self)), repeats)

    def columns_of(self, category: Category) -> np.ndarray:
        return np.flatnonzero(self.owners() == self.column_names().index(category.name))

    def numbers(self, features: Any) -> np.ndarray:
        """The columns of the matrix for features given by name, by number or as a mask.

        A category's name gives all its levels, and a name such as "sex = female" gives one.
        """
        if not self.encoding.categories:
            return feature_numbers(features, self.column_names())
        given: list[Any] = (
            [features] if isinstance(features, str | int | np.integer) else list(features)
        )
        shown = self.shown_names()
        levels = [shown.index(one) for one in given if one in shown]
        others = [one for one in given if one not in shown]
        owners: Any = feature_numbers(others, self.column_names()) if others or not levels else []
        return np.union1d(np.flatnonzero(np.isin(self.owners(), owners)), levels).astype(np.intp)

    def decoded(self, matrix: np.ndarray, *, pooled: bool = True) -> pd.DataFrame:
        """A column for each feature. A category has its commonest level, ``pooled`` or not."""
        firsts = np.unique(self.owners(), return_index=True)[1]
        table = pd.DataFrame(matrix[:, firsts], columns=self.column_names())
        for one in self.encoding.categories:
            levels = one.shown_levels if pooled else one.levels
            shares = matrix[:, self.columns_of(one)[: len(levels)]]
            codes = shares.argmax(axis=1) if levels else np.full(len(matrix), -1)
            table[one.name] = pd.Categorical.from_codes(codes, levels)
        return table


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
