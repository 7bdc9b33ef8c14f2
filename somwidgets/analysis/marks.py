"""What marks each of some groups of rows, in the user's own terms, and short names from it."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Literal

import numpy as np
from scipy import sparse

from somwidgets.analysis.columns import other_columns, seconds_of
from somwidgets.analysis.sampling import rows_of_groups
from somwidgets.checks import suggest
from somwidgets.core.mapping import Mapping
from somwidgets.data.categories import Level, factorized
from somwidgets.data.fields.regions import regions_of
from somwidgets.data.frames import column_values
from somwidgets.data.inputs.texts import vectorise

Kind = Literal["low", "medium", "high", "category", "missing", "term"]

_MOST_MARKS = 4
_MOST_ROWS = 10_000
_MOST_VALUES = 1 << 20
_LEAST_PER_GROUP = 30
_MOST_CHARACTERS = 1_500_000
# Sparse data with more features than this is read as terms, by which of them a row has.
_MOST_DENSE = 200
_BINS = 32
_WEAKEST = 0.25
# Even the smallest group is marked by a difference of this size.
_CERTAIN = 0.9
# "High" and "low" are easier to grasp than "medium", which counts this much.
_MEDIUM = 0.75
# Columns that agree more closely than this say the same.
_SAME = 0.95
_CANDIDATES = 60
_LEVELS = {"low": ("low", "early"), "medium": ("medium", "middle"), "high": ("high", "late")}
_DAY = 86_400
_LONGEST_NAME, _LONGEST_BESIDE_PICTURE = 44, 24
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
        write = _date if self.is_date else _number
        if self.kind == "medium":
            return write(self.value, self.value), ""
        if self.kind in ("low", "high"):
            value = "mean " * self.is_mean + write(self.value, self.rest)
            return value, write(self.rest, self.value)
        return f"{self.value:.0%}", f"{self.rest:.0%}"

    def __str__(self) -> str:
        subject = f"{self.level} {self.subject}" if self.level else self.subject
        return f"{subject}: {' against '.join(filter(None, self.amounts))}"


def marks_of(
    mapping: Mapping,
    groups: np.ndarray,
    count: int,
    columns: Sequence[str] | None = None,
    *,
    only: Collection[str] | None = None,
) -> list[list[Mark]]:
    """For each of ``count`` groups its few strongest marks, none of which repeats another.

    ``groups`` is (rows,), and -1 for a row in none. The features can always mark a group, and
    of the table's other columns and the labels those in ``columns``, by default all. With
    ``only``, no other column marks a group, even if it is a feature.
    """
    samples, matrix, others = mapping.samples, mapping.samples.matrix, other_columns(mapping)
    allowed = _allowed(mapping, columns)
    allowed = allowed if only is None else allowed.intersection(only)
    is_terms = samples.has_terms or (sparse.issparse(matrix) and matrix.shape[1] > _MOST_DENSE)
    about = _MOST_ROWS if is_terms else np.clip(_MOST_VALUES // matrix.shape[1], 500, _MOST_ROWS)
    # The rows in no group are one more group, which only counts among the others.
    groups = np.where(mapping.mapped, np.where(groups < 0, count, groups), -1)
    rows, weights = rows_of_groups(mapping, groups, int(about), _LEAST_PER_GROUP)
    if len(np.unique(groups[rows])) < 2:
        return [[] for _ in range(count)]
    comparison = _Comparison(groups[rows], weights, count)
    kinds = {} if samples.table is None else samples.table.dtypes
    flags = {name for name, dtype in kinds.items() if dtype.kind == "b"}

    if is_terms:
        if only is None or (samples.has_terms and samples.text in only):
            comparison.add_terms(matrix[rows], mapping.feature_names)
    # The axes of a text's embedding mean nothing to a reader.
    elif samples.text is None or samples.features.names is not None:
        values = matrix[rows].toarray() if sparse.issparse(matrix) else np.asarray(matrix[rows])
        names = mapping.feature_names
        is_single = np.array(mapping.features.kinds) != "level"
        # "High pixel_3_4" tells nobody anything. A group's card has its picture instead.
        is_single[_pixels(mapping)] = False
        for name, places in _regions(mapping):
            is_single[places] = False
            if only is None or all(names[at] in only for at in places):
                comparison.add_numbers(name, _mean_over(values[:, places]))
        for at in np.flatnonzero(is_single):
            if only is None or names[at] in only:
                own = values[:, at].astype(float)
                comparison.add_numbers(names[at], own, is_flag=names[at] in flags)
    if samples.table is not None and samples.text in allowed and not is_terms:
        length, texts = _MOST_CHARACTERS // len(rows), samples.table[samples.text].iloc[rows]
        with suppress(ValueError):  # no text has a word
            starts = (text[:length] if isinstance(text, str) else text for text in texts)
            comparison.add_terms(*vectorise(starts))
    for name, column in others.numbers.items():
        if name in allowed:
            comparison.add_numbers(name, column_values(column.iloc[rows]), is_flag=name in flags)
    for name, column in others.dates.items():
        if name in allowed:
            comparison.add_ranges(name, seconds_of(column.iloc[rows]), is_date=True)
    for name, column in others.categories.items():
        if name in allowed:
            comparison.add_categories(name, *factorized(column.iloc[rows]))
    return [list(islice(comparison.marks(group), _MOST_MARKS)) for group in range(count)]


def _pixels(mapping: Mapping) -> np.ndarray:
    row_shape = mapping.features.row_shape
    images = [p for p in (row_shape.pictures if row_shape else ()) if p.kind in ("grey", "color")]
    return np.concatenate([np.empty(0, np.intp), *(p.columns[p.columns >= 0] for p in images)])


def _regions(mapping: Mapping) -> Iterator[tuple[str, np.ndarray]]:
    """A field is spoken of by its parts, and not by single cells."""
    row_shape = mapping.features.row_shape
    for picture in row_shape.pictures if row_shape else ():
        if picture.kind == "field":
            yield from regions_of(picture)


def _mean_over(cells: np.ndarray) -> np.ndarray:
    counts = (~np.isnan(cells)).sum(axis=1)
    return np.nansum(cells, axis=1, dtype=float) / np.where(counts > 0, counts, np.nan)


def short_names(marks: list[list[Mark]], *, has_picture: bool = False) -> list[str]:
    """A name for each group, or "" for one with no marks.

    Where two would be the same, each ends in a word that the other lacks, if it has one.
    """
    words = [_words(own) for own in marks]
    longest = _LONGEST_BESIDE_PICTURE if has_picture else _LONGEST_NAME
    names = []
    for own, own_words in zip(marks, words, strict=True):
        most = 3 if any(mark.kind == "term" for mark in own) else 2
        fits = (len(", ".join(own_words[:n])) <= longest for n in range(2, most + 1))
        names.append(own_words[: 1 + sum(fits)])
    said = [frozenset(name) for name in names]
    for at, name in enumerate(names):
        twins = [words[other] for other, own in enumerate(said) if own == said[at] and other != at]
        unshared = [word for word in words[at] if not any(word in twin for twin in twins)]
        if twins and unshared:
            name[max(len(name) - 1, 1) :] = unshared[:1]
    return [", ".join(name) for name in names]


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


def _allowed(mapping: Mapping, columns: Sequence[str] | None) -> set[str]:
    samples = mapping.samples
    known = [] if samples.table is None else list(samples.table.columns)
    known += [] if samples.labels is None else [samples.label_name]
    chosen = known if columns is None else [columns] if isinstance(columns, str) else columns
    for name in chosen:
        if name not in known:
            raise ValueError(f"The data has no column {name!r}. {suggest(name, known)}")
    return {*chosen, *mapping.features.encoding.category_names}


class _Comparison:
    """Compares each group with all other rows, a column at a time.

    Every mark is a set of values, and its strength is Youden's J: how much more of the group
    than of the others lies in the set. That puts numbers and categories on one scale, and
    outliers cannot sway it.
    """

    def __init__(self, groups: np.ndarray, weights: np.ndarray, count: int) -> None:
        self._groups, self._weights, self._count = groups, weights, count
        self._sizes = np.bincount(groups, weights, count + 1)[:count, None]
        self._rows = np.bincount(groups, minlength=count + 1)[:count]
        #: For each group: a score to rank by, the mark, and a value a row to find repeats by.
        self._found: list[list[tuple[float, Mark, np.ndarray | None]]] = [[] for _ in range(count)]
        self._compared = 0
        #: For the values in ``_found``, by their id: the rows that have one, lowest first.
        self._orders: dict[int, np.ndarray] = {}

    def add_numbers(self, name: str, values: np.ndarray, *, is_flag: bool = False) -> None:
        present = np.isfinite(values)
        if np.isin(values[present], (0, 1)).all():
            levels = [False, True] if is_flag else [0, 1]
            self.add_categories(name, np.where(present, values, -1).astype(int), levels)
        elif len(levels := np.unique(values[present]).tolist()) == 2:
            # "High sex" would make a quantity of a code.
            codes = np.where(present, values == levels[1], -1)
            self.add_categories(name, codes, [_number(*levels), _number(*levels[::-1])])
        else:
            self.add_ranges(name, np.where(present, values, np.nan))
            self._add_missing(name, ~present)

    def add_categories(self, name: str, codes: np.ndarray, levels: Sequence[Level]) -> None:
        """A code of -1 is a missing value."""
        self._add_levels(name, codes, levels, "category")
        self._add_missing(name, codes < 0)

    def add_terms(self, weights: Any, terms: list[str]) -> None:
        """A term ranks by its share p in the group and q elsewhere, as p · log(p / q)."""
        members = (self._weights, (self._groups, np.arange(len(self._groups))))
        add_up = sparse.csr_array(members, (self._count + 1, len(self._groups)))
        inside, outside = self._shares((add_up @ (weights != 0).astype(float)).toarray())
        one = 1 / len(self._groups)
        is_shared = (inside * self._rows[:, None] > 1.5) & (inside > 2 * outside)
        scores = inside * np.log((inside + one) / (outside + one)) * is_shared
        for group, (p, q, score) in enumerate(zip(inside, outside, scores, strict=True)):
            best = np.flatnonzero(score > 0)
            best = best[np.argsort(-score[best], kind="stable")[:_CANDIDATES]]
            for at in best:
                mark = Mark(terms[at], "term", p[at] - q[at], p[at], q[at])
                # Among texts the terms lead, unless a column marks the group very clearly.
                self._found[group].append((_CERTAIN * score[at] / score[best[0]], mark, None))

    def marks(self, group: int) -> Iterator[Mark]:
        """Strongest first, without those that chance could give or that repeat an earlier one."""
        rows = max(self._rows[group], 1), max(len(self._groups) - self._rows[group], 1)
        # Kolmogorov and Smirnov's bound at 5%, for the best of this many columns.
        chance = np.sqrt(np.log(40 * max(self._compared, 1)) / 2 * (1 / rows[0] + 1 / rows[1]))
        found = [
            candidate
            for candidate in self._found[group]
            if candidate[1].kind == "term" or candidate[1].strength >= min(chance, _CERTAIN)
        ]
        said: list[tuple[Mark, np.ndarray | None]] = []
        for _, mark, values in sorted(found, key=lambda candidate: -candidate[0])[:_CANDIDATES]:
            if not any(_repeats(mark, values, *earlier) for earlier in said):
                said.append((mark, values))
                yield mark if values is None else self._with_medians(mark, group, values)

    def _counts(self, codes: np.ndarray, levels: int) -> np.ndarray:
        """(groups + 1, levels). A code of -1 is left out."""
        places = self._groups * (levels + 1) + codes + 1
        counts = np.bincount(places, self._weights, (self._count + 1) * (levels + 1))
        return counts.reshape(-1, levels + 1)[:, 1:]

    def _shares(self, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(groups, levels) twice: of each group's rows, and of all others."""
        others = np.maximum(self._weights.sum() - self._sizes, 1e-9)
        return counts[:-1] / np.maximum(self._sizes, 1e-9), (counts.sum(0) - counts[:-1]) / others

    def _add_missing(self, name: str, is_missing: np.ndarray) -> None:
        if is_missing.any():
            self._add_levels(name, is_missing - 1, [""], "missing")

    def _add_levels(
        self, name: str, codes: np.ndarray, levels: Sequence[Level], kind: Kind
    ) -> None:
        if not levels:
            return
        self._compared += 1
        inside, outside = self._shares(self._counts(codes, len(levels)))
        for group, best in enumerate((inside - outside).argmax(axis=1)):
            p, q = inside[group, best], outside[group, best]
            if p - q >= _WEAKEST:
                # A category says more than a number that is about as strong, and a gap less.
                score = (p - q) * (1.1 if kind == "category" else _MEDIUM)
                mark = Mark(name, kind, p - q, p, q, str(levels[best]))
                self._found[group].append((score, mark, codes == best))

    def add_ranges(self, name: str, values: np.ndarray, *, is_date: bool = False) -> None:
        present = ~np.isnan(values)
        if not present.any():
            return
        self._compared += 1
        ordered = np.sort(values[present])
        edges = ordered[np.arange(1, _BINS) * len(ordered) // _BINS]
        # A value on an edge has a bin of its own, so that no tie hides what lies beside it.
        codes = np.searchsorted(edges, values) + np.searchsorted(edges, values, "right")
        counts = self._counts(np.where(present, codes, -1), 2 * _BINS)
        inside, outside = (shares.cumsum(axis=1) for shares in self._shares(counts))
        # Only the values that are present are compared, and a group that has few is marked less.
        seen = np.maximum(inside[:, -1:], 1e-9), np.maximum(outside[:, -1:], 1e-9)
        excess = (inside / seen[0] - outside / seen[1]) * seen[0] * (seen[1] > 1e-9)
        low, high = excess.max(axis=1), -excess.min(axis=1)
        medium = (excess - np.minimum.accumulate(excess, axis=1)).max(axis=1)
        # Of features that part a group equally well, that with the most room to spare leads.
        scores = np.array([low, _MEDIUM * medium, high]) + 0.01 * np.abs(excess).mean(axis=1)
        kinds: tuple[Kind, ...] = ("low", "medium", "high")
        for group, best in enumerate(scores.argmax(axis=0)):
            strength = (low, medium, high)[best][group]
            if strength >= _WEAKEST:
                mark = Mark(name, kinds[best], strength, np.nan, np.nan, is_date=is_date)
                self._found[group].append((scores[best, group], mark, values))

    def _with_medians(self, mark: Mark, group: int, values: np.ndarray) -> Mark:
        if mark.kind not in ("low", "medium", "high"):
            return mark
        if id(values) not in self._orders:
            self._orders[id(values)] = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
        order = self._orders[id(values)]
        is_inside = self._groups[order] == group
        sides = order[is_inside], order[~is_inside]
        value, rest = (_median(values[at], self._weights[at]) for at in sides)
        if is_mean := value == rest and mark.kind != "medium":
            value, rest = (float(np.average(values[at], weights=self._weights[at])) for at in sides)
        return replace(mark, value=value, rest=rest, is_mean=is_mean)


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    """Of sorted values. Where the weights part evenly, halfway between the two middle ones."""
    if weights.min() == weights.max():
        return float(values[(len(values) - 1) // 2 : len(values) // 2 + 1].mean())
    below = np.cumsum(weights)
    middle = [np.searchsorted(below, below[-1] / 2, side) for side in ("left", "right")]
    return float(np.mean(values.take(middle, mode="clip"), dtype=float))


def _repeats(
    mark: Mark, values: np.ndarray | None, earlier: Mark, earlier_values: np.ndarray | None
) -> bool:
    """Whether two marks are forms of one word, or of columns that go closely together."""
    if values is None or earlier_values is None:
        shorter, longer = sorted((mark.column, earlier.column), key=len)
        return mark.kind == earlier.kind and longer in (shorter + "s", shorter + "es")
    if values.dtype != earlier_values.dtype:
        return False
    both = ~(np.isnan(values) | np.isnan(earlier_values))
    first, second = (
        at[both] - at[both].sum() / max(both.sum(), 1) for at in (values, earlier_values)
    )
    return bool(abs(first @ second) > _SAME * np.linalg.norm(first) * np.linalg.norm(second))


def _without_brackets(text: str) -> str:
    return re.sub(r"(?<=\S)\s+\([^()]*\)$", "", text)


def against(value: float, other: float) -> str:
    return f"{_number(value, other)} against {_number(other, value)}"


def _date(seconds: float, other: float) -> str:
    """With the time of day where the other is near."""
    moment = np.datetime64(round(seconds), "s")
    is_near = 0 < abs(seconds - other) < 2 * _DAY
    return str(np.datetime_as_string(moment, "m" if is_near else "D")).replace("T", " ")


def _number(value: float, other: float) -> str:
    """With enough digits to tell it from the other."""
    digits = next((n for n in range(3, 16) if f"{value:.{n}g}" != f"{other:.{n}g}"), 3)
    if not 100 <= abs(value) < 1e9:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")
    decimals = max(digits - len(f"{abs(value):.0f}"), 0)
    # Four digits may be a year.
    return f"{value:{',' * (abs(value) >= 1e4)}.{decimals}f}"
