"""Categories as features: one indicator for each level, with the rare levels pooled."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

MOST_LEVELS = 50
#: A level of a smaller share of the rows is rare.
RARE_SHARE = 0.005
POOLED = "(other)"

Level = str | int | float | bool


def plain_level(value: Any) -> Level:
    """As JSON can hold it. 3.0 is 3, since a gap turns a column of whole numbers into floats."""
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, float) and np.isfinite(value):
        return int(value) if value.is_integer() else value
    return value if isinstance(value, str | int) else str(value)


def factorized(column: pd.Series) -> tuple[np.ndarray, list[Level]]:
    """Each row's code, -1 where it is missing, and the levels in their own order or sorted."""
    try:
        codes, values = pd.factorize(column, sort=True)
    except (TypeError, NotImplementedError):  # lists, or values of mixed types
        codes, values = pd.factorize(column.astype(object).map(str, na_action="ignore"), sort=True)
    return codes, [plain_level(value) for value in values]


def level_counts(column: pd.Series, weights: np.ndarray | None = None) -> Counter[Level]:
    """In the levels' order. A pandas category has all its declared levels, even with no rows."""
    codes, levels = factorized(column)
    is_declared = isinstance(column.dtype, pd.CategoricalDtype)
    declared = map(plain_level, column.cat.categories) if is_declared else ()
    counts: Counter[Level] = Counter(dict.fromkeys(declared, 0))
    counts.update(dict(zip(levels, np.bincount(codes + 1, weights)[1:].tolist(), strict=True)))
    return counts


def _common_levels(counts: Counter[Level]) -> list[Level]:
    least = RARE_SHARE * counts.total()
    common = {level for level, count in counts.most_common(MOST_LEVELS) if count >= least}
    return [level for level in counts if level in common]


def groups_rows(counts: Counter[Level]) -> bool:
    """Whether many rows share their level with many others, unlike names, ids or free text."""
    common = sum(counts[level] for level in _common_levels(counts))
    in_use = sum(count > 0 for count in counts.values())
    return 1 < in_use <= counts.total() / 2 and common >= counts.total() / 4


@dataclass(frozen=True)
class Category:
    name: str
    levels: tuple[Level, ...]
    #: Whether one more indicator stands for every other level. Else any other level is a gap.
    pools: bool = False

    @classmethod
    def learned(cls, name: str, counts: Counter[Level], *, pool_rare: bool = True) -> Self:
        common = _common_levels(counts)
        # One rare level may as well keep its name.
        is_short = len(counts) <= MOST_LEVELS and (not pool_rare or len(counts) <= len(common) + 1)
        if is_short and counts:
            return cls(name, tuple(counts))
        return cls(name, tuple(level for level in common if level != POOLED), pools=True)

    @property
    def shown_levels(self) -> list[Level]:
        return [*self.levels, *[POOLED] * self.pools]

    def places_of(self, levels: list[Level]) -> list[int]:
        """Each one's place among the known levels, or their number where it is none of them."""
        exact = {str(level): place for place, level in enumerate(self.levels)}
        loose = {_untyped(level): place for place, level in enumerate(self.levels)}
        loose = loose if len(loose) == len(exact) else {}
        return [exact.get(str(one), loose.get(_untyped(one), len(self.levels))) for one in levels]

    def indicators(self, column: pd.Series) -> np.ndarray:
        """(rows, shown levels): 1 for a row's level and 0 for the others, or all NaN for a gap."""
        codes, found = factorized(column)
        width = len(self.shown_levels)
        places = np.array([*self.places_of(found), width])
        table = np.eye(width + 1, width, dtype=np.float32)
        table[width] = np.nan
        return table[places[codes]]


def _untyped(level: Level) -> str:
    """The same for a level that a file gives in another type: "03" and 3, True and 1."""
    text = str(level).removesuffix(" 00:00:00")
    text = {"True": "1", "False": "0"}.get(text, text)
    return text.lstrip("0") if text.isdecimal() else text


def level_name(column: str, level: Level) -> str:
    return f"{column} = {level}"
