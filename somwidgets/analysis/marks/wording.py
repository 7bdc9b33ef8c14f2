"""A mark, how it is said, and short names from marks."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

Kind = Literal["low", "medium", "high", "category", "missing", "term"]

_LEVELS = {"low": ("low", "early"), "medium": ("medium", "middle"), "high": ("high", "late")}
_DAY = 86_400
_LONGEST_NAME, _LONGEST_BESIDE_PICTURE = 44, 24
# Many names crowd a picture, so a category that all but defines its group then stands alone.
_MANY_GROUPS, _DEFINING = 12, 0.9
# A level stands without its column if it is a name: "Gentoo" does, and "never" does not.
_NAMES_KINDS = re.compile("kind|type|class|species|category|label|group|name|topic|cultivar", re.I)
_VAGUE = re.compile(
    r"true|false|none|never|always|other|unknown|high|medium|low|first|second|third|[-\d.]+", re.I
)


@dataclass(frozen=True)
class Mark:
    """One thing that sets a group apart from all other rows."""

    column: str
    kind: Kind
    #: From 0 to 1: the share of the group's rows that it fits, less that of the other rows.
    strength: float
    #: Of the group and of the others: the share of rows, or for a range the median.
    value: float
    rest: float
    category: str = ""
    #: Where the medians are equal, the values are means.
    is_mean: bool = False
    #: A date's values are seconds since 1970.
    is_date: bool = False

    @property
    def level(self) -> str:
        """ "high", or for a date "late". Empty for a mark that is no range."""
        return _LEVELS.get(self.kind, ("", ""))[self.is_date]

    @property
    def word(self) -> str:
        """As short as it can be said: "low petal length", "setosa"."""
        column = _without_brackets(self.column)
        if self.kind == "category" and self.category in ("True", "False"):
            return column if self.category == "True" else f"not {column}"
        if self.kind == "category":
            is_name = self.category[:1].isupper() or _NAMES_KINDS.search(column)
            speaks = is_name and len(self.category) > 3 and not _VAGUE.fullmatch(self.category)
            return _without_brackets(self.category) if speaks else f"{column} = {self.category}"
        return self.column if self.kind == "term" else f"{self.level or self.kind} {column}"

    @property
    def subject(self) -> str:
        """What is measured or counted: "petal length", "species = setosa"."""
        subjects = {
            "category": f"{self.column} = {self.category}",
            "term": f'"{self.column}"',
            "missing": f"missing {self.column}",
        }
        return subjects.get(self.kind, self.column)

    @property
    def amounts(self) -> tuple[str, str]:
        """The group's and the others'. A medium value has nothing to be held against."""
        write = _date if self.is_date else written_beside
        if self.kind == "medium":
            return write(self.value, self.value), ""
        if self.kind in ("low", "high"):
            value = "mean " * self.is_mean + write(self.value, self.rest)
            return value, write(self.rest, self.value)
        return f"{self.value:.0%}", f"{self.rest:.0%}"

    def __str__(self) -> str:
        subject = f"{self.level} {self.subject}" if self.level else self.subject
        return f"{subject}: {' against '.join(filter(None, self.amounts))}"


def short_names(
    marks: list[list[Mark]], *, has_picture: bool = False, numbered: Collection[str] = ()
) -> list[str]:
    """A name for each group, or "" for one with no marks.

    Where two would be the same, each ends in a word that the other lacks, if it has one.
    """
    words = [_words(own) for own in marks]
    longest = _LONGEST_BESIDE_PICTURE if has_picture else _LONGEST_NAME
    names = []
    for own in (_worth_saying(found, numbered) for found in marks):
        own_words = _words(own)
        most = 3 if any(mark.kind == "term" for mark in own) else 2
        if len(marks) > _MANY_GROUPS and own and _defines(own[0]):
            most = 1
        fits = (len(", ".join(own_words[:n])) <= longest for n in range(2, most + 1))
        names.append(own_words[: 1 + sum(fits)])
    said = [frozenset(name) for name in names]
    for at, name in enumerate(names):
        twins = [words[other] for other, own in enumerate(said) if own == said[at] and other != at]
        unshared = [word for word in words[at] if not any(word in twin for twin in twins)]
        if twins and unshared:
            name[max(len(name) - 1, 1) :] = unshared[:1]
    return [", ".join(name) for name in names]


def _worth_saying(marks: list[Mark], numbered: Collection[str]) -> list[Mark]:
    """One pixel or band at most, and none beside a category that most of the rows have."""
    others = [mark for mark in marks if mark.column not in numbered]
    if any(mark.kind == "category" and mark.value > 0.5 for mark in others):
        return others
    later = [mark for mark in marks if mark.column in numbered][1:]
    return [mark for mark in marks if mark not in later]


def _defines(mark: Mark) -> bool:
    return mark.kind == "category" and mark.strength >= _DEFINING


def _words(marks: list[Mark]) -> list[str]:
    """The strongest first, but a second category after the measurements, which made the group."""
    later = [mark for mark in marks if mark.kind == "category"][1:]
    lacked = {mark.column for mark in marks if mark.kind == "missing"}
    ranged = {mark.column for mark in marks if mark.kind in ("low", "medium", "high")} & lacked
    words = (
        # Rows that lack a number must not be called low or high in it.
        mark.word.replace(" ", " or missing ", 1) if mark.column in ranged else mark.word
        for mark in sorted(marks, key=lambda mark: mark in later)
        if not (mark.kind == "missing" and mark.column in ranged)
    )
    return list(dict.fromkeys(words))


def _without_brackets(text: str) -> str:
    return re.sub(r"(?<=\S)\s+\([^()]*\)$", "", text)


def against(value: float, other: float) -> str:
    return f"{written_beside(value, other)} against {written_beside(other, value)}"


def _date(seconds: float, other: float) -> str:
    """With the time of day where the other is near."""
    moment = np.datetime64(round(seconds), "s")
    is_near = 0 < abs(seconds - other) < 2 * _DAY
    return str(np.datetime_as_string(moment, "m" if is_near else "D")).replace("T", " ")


def written_beside(value: float, other: float) -> str:
    """With enough digits to tell it from the other."""
    digits = next((n for n in range(3, 16) if f"{value:.{n}g}" != f"{other:.{n}g}"), 3)
    if not 100 <= abs(value) < 1e9:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")
    decimals = max(digits - len(f"{abs(value):.0f}"), 0)
    # Four digits may be a year.
    return f"{value:{',' * (abs(value) >= 1e4)}.{decimals}f}"
