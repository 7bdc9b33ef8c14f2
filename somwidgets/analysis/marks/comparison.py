"""How strongly a column marks each group, and which marks are worth saying."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import kl_div

from somwidgets.analysis.marks.wording import Kind, Mark, written_beside
from somwidgets.data.categories import Level

_BINS = 32
_WEAKEST = 0.25
# As a share of the best term's score. Below that, a term must show that it is no chance.
_WEAKEST_TERM = 0.05
# Even the smallest group is marked by a difference of this size.
_CERTAIN = 0.9
# "High" and "low" are easier to grasp than "medium", which counts this much.
_MEDIUM = 0.75
# Columns that agree more closely than this say the same.
_SAME = 0.95
_CANDIDATES = 60


class Comparison:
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
            self.add_categories(
                name, codes, [written_beside(*levels), written_beside(*levels[::-1])]
            )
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
            is_strong = score > _WEAKEST_TERM * score.max(initial=0)
            best = np.flatnonzero(is_strong | ((score > 0) & self._exceeds_chance(group, p, q)))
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

    def _exceeds_chance(self, group: int, inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
        """For each term, by Chernoff's bound at 5% for the best of them all."""
        rows = self._rows[group]
        overall = outside + (inside - outside) * rows / len(self._groups)
        return rows * kl_div(inside, overall) > np.log(20 * max(len(inside), 1))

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
        pair = (values, earlier_values) if values.dtype == bool else (earlier_values, values)
        return pair[0].dtype == bool and _is_coded_by(*pair)
    both = ~(np.isnan(values) | np.isnan(earlier_values))
    first, second = (
        at[both] - at[both].sum() / max(both.sum(), 1) for at in (values, earlier_values)
    )
    return bool(abs(first @ second) > _SAME * np.linalg.norm(first) * np.linalg.norm(second))


def _is_coded_by(has_level: np.ndarray, numbers: np.ndarray) -> bool:
    """Whether one of the numbers stands for the level, as 1 may for "First"."""
    if not np.array_equal(has_level, numbers == numbers[has_level.argmax()]):
        return False
    # Codes count 1, 2, 3. A country's income is the same in all its rows too, but says more.
    codes = np.unique(numbers[~np.isnan(numbers)])
    return bool(codes[0] in (0, 1) and (np.diff(codes) == 1).all())
