"""Rows in groups, by a column's values or by the month, season or year of its dates."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from somwidgets.checks import check_choice, suggest
from somwidgets.data.categories import Level, factorized, plain_level

#: From the longest to the shortest.
PERIODS = ("year", "season", "month")
MOST_GROUPS = 60

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# Named by their months, which are the same in both hemispheres.
_SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_ISO_DATE = re.compile(r"\d{4}-(0[1-9]|1[0-2])-\d\d([ T]\d.*)?")


@dataclass(frozen=True)
class Groups:
    #: (rows,): each row's place among the names, or -1.
    codes: np.ndarray
    names: list[Level]
    #: That by which dates were grouped.
    period: str | None = None

    def only(self, places: Any) -> "Groups":
        """These groups, in this order. The rows of the others are in none."""
        renumbered = np.full(len(self.names) + 1, -1)
        renumbered[places] = np.arange(len(places))
        return Groups(renumbered[self.codes], [self.names[at] for at in places], self.period)

    def named(self, names: Any, argument: str) -> "Groups":
        known = [str(name) for name in self.names]
        is_list = np.iterable(names) and not isinstance(names, str)
        wanted = [str(plain_level(name)) for name in names] if is_list else []
        if len(set(wanted)) < max(len(wanted), 2):
            raise ValueError(
                f"{argument} must list two or more different groups, such as {self.names[:2]}."
            )
        for name in wanted:
            if name not in known:
                raise ValueError(f"No row is in the group {name!r}. {suggest(name, known)}")
        return self.only([known.index(name) for name in wanted])


def grouped(column: pd.Series, counted: np.ndarray, period: str | None = None) -> Groups:
    """The groups that have some of the ``counted`` rows.

    With no period, dates go by the longest that parts them into a fair number of groups.
    """
    check_choice("period", period, (None, *PERIODS))
    are_spans = isinstance(column.dtype, pd.PeriodDtype)
    if period is None and are_spans and column.dt.freq.rule_code[0] in "YQMW":
        # Years, quarters, months or weeks are groups that the caller has made already.
        own = _in_use(Groups(*factorized(column)), counted)
        if len(own.names) <= MOST_GROUPS:
            return own
    dates = _years_and_months(column)
    if dates is None and period is not None:
        raise ValueError(
            f"period={period!r} needs dates, and {column.name!r} holds none. Convert it with "
            "pandas.to_datetime, or leave period out."
        )
    if dates is not None:
        for each in [period] if period else PERIODS:
            groups = _in_use(_by_period(*dates, each), counted)
            if period or 1 < len(groups.names) <= MOST_GROUPS:
                return groups
    return _in_use(Groups(*factorized(column)), counted)


def check_group_count(groups: Groups, column: Any) -> Groups:
    count, by = len(groups.names), f" by {groups.period}" if groups.period else ""
    if count < 2:
        found = f"only one group{by}, {groups.names[0]!r}," if count else "no values"
        cure = "another period" if groups.period else "a column that has two or more values"
        raise ValueError(f"{column!r} has {found} among the rows on the map. Compare by {cure}.")
    if count > MOST_GROUPS:
        raise ValueError(
            f"{column!r} has {count:,} groups{by}, and at most {MOST_GROUPS} can be compared. "
            "Pool them into a few, as with pandas.cut or Series.where, and pass those as by. "
            "Dates in text need pandas.to_datetime."
        )
    return groups


def _in_use(groups: Groups, counted: np.ndarray) -> Groups:
    sizes = np.bincount(groups.codes + 1, counted, len(groups.names) + 1)[1:]
    return groups if sizes.all() else groups.only(np.flatnonzero(sizes))


def _years_and_months(column: pd.Series) -> tuple[np.ndarray, np.ndarray] | None:
    """For each row, with 0 as the month of a missing date. None if these are not dates."""
    if column.dtype.kind == "M":
        parts = (column.dt.year, column.dt.month)
        years, months = (part.to_numpy(np.intp, na_value=0) for part in parts)
        return years, months
    if column.dtype.kind != "O":
        return None
    probe = column.iloc[:: 1 + len(column) // 100].dropna()
    if not all(map(_year_and_month, probe)):
        return None
    codes, values = pd.factorize(column)
    found = [_year_and_month(value) for value in values]
    if not found or not all(found):
        return None
    years, months = np.array([*found, (0, 0)])[codes].T
    return years, months


def _year_and_month(value: Any) -> tuple[int, int] | None:
    """Of any library's date, or of text such as 2024-03-01. Text such as 3/1/24 is ambiguous."""
    if isinstance(value, str):
        return (int(value[:4]), int(value[5:7])) if _ISO_DATE.fullmatch(value) else None
    return (value.year, value.month) if hasattr(value, "month") else None


def _by_period(years: np.ndarray, months: np.ndarray, period: str) -> Groups:
    if period == "month":
        return Groups(months - 1, list(_MONTHS), period)
    if period == "season":
        return Groups(np.r_[-1, np.arange(1, 13) % 12 // 3][months], list(_SEASONS), period)
    known = years[months > 0]
    first, last = (int(known.min()), int(known.max())) if known.size else (0, 0)
    return Groups(np.where(months > 0, years - first, -1), list(range(first, last + 1)), period)
