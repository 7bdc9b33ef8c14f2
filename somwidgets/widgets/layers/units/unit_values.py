"""A value for each unit that the map does not hold: a column's statistic, or the user's own.

Each goes by a name, such as "age", "median of age" or "sex = male", so that it can be a panel's
background, an entry of a menu and a key of the colour limits just as "u_matrix" can.
"""

import hashlib
from dataclasses import dataclass
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from somwidgets.analysis.columns import other_columns
from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.core.summaries import column_of, counted_rows, refuse_times
from somwidgets.data.categories import level_name
from somwidgets.io.tables.strays import holds_numbers
from somwidgets.widgets import columns
from somwidgets.widgets.layers import common
from somwidgets.widgets.layers.units.color_scale import FEW, Heat, heat_of

#: Each with its word in a title.
STATS = {
    "mean": "Mean",
    "median": "Median",
    "std": "Deviation",
    "sum": "Sum",
    "count": "Count",
    "commonest": "Commonest",
}
_OTHER_SPELLINGS = {"deviation": "std"}
_MOST_LEVELS = 200
_MOST_REMEMBERED = 32


@dataclass(frozen=True)
class Question:
    """A statistic of a column, or with a ``level`` the share of the rows that have it."""

    column: str
    stat: str
    level: str | None = None

    @property
    def title(self) -> str:
        if self.level is not None:
            return f"Share of {level_name(self.column, self.level)}"
        return f"{STATS[self.stat]}{'' if self.stat == 'commonest' else ' of'} {self.column}"


def stat_name(column: str, stat: str) -> str:
    return f"{_OTHER_SPELLINGS.get(stat, stat)} of {column}"


def is_column(mapping: Mapping, name: str) -> bool:
    return name in columns.columns_of(mapping) or name in mapping.feature_names


def untrained_columns(mapping: Mapping) -> list[str]:
    """Those worth offering, which ids, dates and free text are not."""
    others, trained = other_columns(mapping), mapping.features.encoding.category_names
    return [name for name in (*others.categories, *others.numbers) if name not in trained]


def usual_stat(mapping: Mapping, column: str) -> str:
    classes = columns.classes(mapping) if column == mapping.samples.label_name else None
    # The mean of 0 and 1 is a share, but that of the digits 0 to 9 is nothing.
    are_classes = classes is not None and len(classes["categories"]) > 2
    return "mean" if holds_numbers(column_of(mapping, column)) and not are_classes else "commonest"


def question_of(mapping: Mapping, name: str) -> Question | None:
    """What a name asks, or None if it names no column."""
    if is_column(mapping, name):
        return Question(name, usual_stat(mapping, name))
    stat, _, column = name.partition(" of ")
    if stat in STATS and is_column(mapping, column):
        return Question(column, stat)
    for at in (at for at, letter in enumerate(name) if letter == "="):
        column = name[:at].removesuffix(" ")
        if is_column(mapping, column):
            return Question(column, "mean", name[at + 1 :].removeprefix(" "))
    return None


def name_of_pair(mapping: Mapping, column: Any, stat: Any) -> str:
    if not is_column(mapping, str(column)):
        known = columns.columns_of(mapping)
        raise ValueError(f"There is no column {column!r}. {suggest(column, known)}")
    if not isinstance(stat, str) or _OTHER_SPELLINGS.get(stat, stat) not in STATS:
        raise ValueError(
            f"Unknown statistic {stat!r}. {suggest(stat, STATS)} For the share of one value, "
            f'write "{level_name(str(column), "value")}".'
        )
    return stat_name(str(column), stat)


def levels_of(mapping: Mapping, column: str) -> columns.Categories:
    return columns.categories(column_of(mapping, column))


def has_level(mapping: Mapping, column: str, level: str) -> bool:
    return _has_levels(mapping, column) and level in levels_of(mapping, column)["categories"]


def _has_levels(mapping: Mapping, column: str) -> bool:
    values = column_of(mapping, column)
    return usual_stat(mapping, column) == "commonest" or columns.has_few_codes(values)


def check_question(mapping: Mapping, asked: Question) -> None:
    name, column = asked.column, column_of(mapping, asked.column)
    count = f'("{name}", "count")'
    if asked.level is not None:
        levels = levels_of(mapping, name)["categories"]
        if asked.level not in levels:
            hint = suggest(asked.level, levels[:_MOST_LEVELS])
            raise ValueError(f"Column {name!r} has no value {asked.level!r}. {hint}")
    elif asked.stat == "commonest":
        if (total := len(levels_of(mapping, name)["categories"])) > _MOST_LEVELS:
            refuse_times(column)
            raise ValueError(
                f"Column {name!r} has {total:,} different values, too many to colour by. Group "
                f'them first, show the share of one as "{level_name(name, "value")}", '
                f"or pass {count}."
            )
    elif asked.stat != "count" and not holds_numbers(column):
        refuse_times(column)
        raise ValueError(
            f'Column {name!r} holds no numbers, so it has no {asked.stat}. Pass "{name}" for its '
            f'commonest value, "{level_name(name, "value")}" for the share of one, or {count}.'
        )


def heat(mapping: Mapping, asked: Question) -> Heat:
    """The statistic of each unit, and NaN for one without a value."""
    if asked.level is None:
        values = np.array(mapping.summarize(asked.column, asked.stat), dtype=float)
        is_share = asked.stat == "mean" and bool(
            column_of(mapping, asked.column).dropna().isin((0, 1)).all()
        )
        return heat_of(np.where(mapping.hits > 0, values, np.nan), None if is_share else FEW)
    known = levels_of(mapping, asked.column)
    is_level = known["codes"] == known["categories"].index(asked.level)
    shares = mapping.summarize(np.where(known["codes"] < 0, np.nan, is_level))
    return heat_of(np.array(shares), None)


def rows_behind(mapping: Mapping, asked: Question) -> np.ndarray | None:
    """(units,): how many rows a value rests on. A sum or a count is exact, however few."""
    if asked.stat in ("sum", "count"):
        return None
    used, _ = counted_rows(mapping, column_of(mapping, asked.column).notna().to_numpy())
    return np.bincount(mapping.bmu[used], minlength=len(mapping.hits))


def other_questions(mapping: Mapping, column: str) -> list[tuple[str, str]]:
    """The name and the title of all that a menu offers to ask of this column."""
    values, usual = column_of(mapping, column), usual_stat(mapping, column)
    is_number, is_feature = holds_numbers(values), column in mapping.features.column_names()
    levels = levels_of(mapping, column)["categories"] if _has_levels(mapping, column) else []
    stats = [*(list(STATS)[:4] if is_number else ()), "count"]
    stats += ["commonest"] if 0 < len(levels) <= _MOST_LEVELS else []
    shares = levels if len(levels) <= common.Look.most_keys else []
    return [
        *(
            (column if one == usual and not is_feature else stat_name(column, one), STATS[one])
            for one in stats
        ),
        *((level_name(column, level), f"Share of {level}") for level in shares),
    ]


def checked_name(mapping: Mapping, given: Any) -> str:
    """The name of a question, from itself or from (column, statistic)."""
    is_pair = isinstance(given, tuple | list) and len(given) == 2
    name = name_of_pair(mapping, *given) if is_pair else str(given)
    if (asked := question_of(mapping, name)) is None:
        known = columns.columns_of(mapping)
        raise ValueError(f"There is no column {given!r}. {suggest(given, known)}")
    check_question(mapping, asked)
    return name


class OwnValues(str):
    """The name of the user's own values, one a unit, which it carries along."""

    label: str
    values: pd.Series

    @classmethod
    def of(cls, mapping: Mapping, given: Any) -> Self:
        values = _by_unit(mapping, given)
        if holds_numbers(values):
            values = pd.Series(columns.numbers(values))
        elif len(columns.categories(values)["categories"]) > _MOST_LEVELS:
            raise ValueError(f"background has over {_MOST_LEVELS} different words. Pass numbers.")
        label = "Values" if getattr(given, "name", None) is None else str(given.name)
        # Other values must get another name, since caches and the browser go by names.
        digest = hashlib.sha256(repr(values.tolist()).encode()).hexdigest()
        named = cls(f"{label} #{digest[:10]}")
        named.label, named.values = label, values
        return named


# The browser knows only an array's name, so each view keeps those that it has shown last.
_remembered: WeakKeyDictionary[Any, dict[str, OwnValues]] = WeakKeyDictionary()


def own_values(view: Any, given: Any) -> OwnValues | None:
    """From an array, or from the name of one that this view has shown. Otherwise None."""
    known = _remembered.setdefault(view, {})
    if isinstance(given, OwnValues):
        own = given
    elif not np.isscalar(given):
        own = OwnValues.of(view.mapping, given)
    elif isinstance(given, str) and given in known:
        own = known[given]
    else:
        return None
    known[own] = known.pop(own, own)
    for name in list(known)[:-_MOST_REMEMBERED]:
        del known[name]
    return own


def _by_unit(mapping: Mapping, given: Any) -> pd.Series:
    grid = mapping.som.grid_
    wanted = f"background needs one value for each of the {grid.n_units:,} units"
    if isinstance(given, pd.DataFrame):
        raise ValueError(f"{wanted}, not a table. Pass one of its columns.")
    if isinstance(given, pd.Series) and (given.index.name == "unit" or len(given) == grid.n_units):
        if not (given.index.is_unique and given.index.isin(range(grid.n_units)).all()):
            raise ValueError(
                f"{wanted}, but the index of this Series is not the units' numbers. Pass "
                "values.to_numpy() if they are in the units' order."
            )
        return given.reindex(range(grid.n_units))
    is_flat = isinstance(given, pd.Series | pd.Index | pd.api.extensions.ExtensionArray)
    array = given if is_flat else np.ma.asarray(given)
    if array.shape not in ((grid.n_units,), grid.shape):
        cure = (
            "For one value a row, pass m.summarize(values)."
            if array.size == mapping.n_rows
            else f"Pass an array of shape ({grid.n_units},) or {grid.shape}, a Series whose index "
            'is named "unit", or the name of a column.'
        )
        raise ValueError(f"{wanted}, not values of shape {array.shape}. {cure}")
    if is_flat:
        return pd.Series(given)
    return pd.Series(array.data.ravel()).mask(np.ma.getmaskarray(array).ravel()).infer_objects()
