"""Names for the regions of the sky, from their terms, classes or features."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from somwidgets.analysis.columns import wild_value_filter
from somwidgets.analysis.sampling import some_of
from somwidgets.analysis.sky.regions import (
    Patches,
    densest_places,
    group_sums,
    joined,
    nested_regions,
    patches_of,
)
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.data.categories import POOLED
from somwidgets.data.inputs.texts import vectorise
from somwidgets.parallel import single_threaded_blas

_MOST_ROWS = 30_000
_MOST_VALUES = 1 << 22
_MOST_COLUMNS = 5000
# Texts that are not yet terms: so many characters are read in all, of at most so many texts.
_MOST_CHARACTERS = 1_500_000
_MOST_TEXTS = 5000
_CANDIDATES = 12
_LONGEST_NAME = 34
# A later word must be this telling, beside the first.
_WEAKEST_WORD = 0.4
# The least share of a region that names it, and the least shift of a feature, in deviations.
_DOMINANT = 0.6
# Of the share of all rows that have a feature, a region needs this part to be named by it.
_LEAST_PRESENT = 0.7
_LEAST_SHIFT = 0.4

#: For each region, words and their scores, best first.
Ranking = list[list[tuple[str, float]]]


@dataclass(frozen=True)
class RegionNames:
    """One entry a name, coarse levels first, and within a level the heaviest first."""

    text: list[str]
    x: np.ndarray
    y: np.ndarray
    #: 0 for the overview. Each further level has about three times as many regions.
    level: np.ndarray
    #: The number of rows in the region.
    weight: np.ndarray


def region_names(mapping: Mapping) -> RegionNames:
    """Name the map's regions at up to four levels of detail.

    A region takes its most distinctive terms where there are texts, else its dominant class, else
    its distinctive features. It never repeats a word of the regions that it lies in, and stays
    unnamed where nothing else sets it apart.
    """
    names = []
    mapping = check_mapping(mapping).counted()
    if mapping.mapped.any():
        with single_threaded_blas:
            names = list(_names(mapping))
    x, y, level, weight = np.array([name[1:] for name in names]).reshape(-1, 4).T
    return RegionNames([name[0] for name in names], x, y, level.astype(int), weight.astype(int))


def _names(mapping: Mapping) -> Iterator[tuple[str, float, float, int, float]]:
    patches = patches_of(mapping)
    terms = _read_terms(mapping, patches)
    wording = terms or _Features(mapping, patches)
    classes = None if terms or mapping.labels is None else _Classes(mapping, patches)
    parent = np.zeros(len(patches.hits), dtype=np.intp)
    words_above: list[list[str]] = [[]]
    for level, region in enumerate(nested_regions(patches, wording.n_rows)):
        if classes and level == 0:
            region = joined(patches, region, classes.dominant(region))
        parent_of = parent[np.unique(region, return_index=True)[1]]
        ranking = wording.ranked(region, parent_of)
        dominant = classes.dominant(region) if classes else None
        weights, places = np.bincount(region, patches.hits), densest_places(patches, region)
        words_above = [words_above[number] for number in parent_of]
        given: set[frozenset[str]] = set()
        for number in np.argsort(-weights, kind="stable"):
            words = _phrase(ranking[number], words_above[number], wording.most_words)
            repeats = frozenset(words) in given
            if classes and dominant is not None and dominant[number] >= 0:
                name = classes.names[dominant[number]]
                if name not in words_above[number]:
                    # A class can name two regions, since its rows may lie in two places.
                    words, repeats = [name], level > 0 and frozenset([name]) in given
            words_above[number] = words_above[number] + words
            if words and not repeats:
                given.add(frozenset(words))
                yield ", ".join(words), places[number, 0], places[number, 1], level, weights[number]
        parent = region


def _phrase(ranked: list[tuple[str, float]], taken: list[str], most: int) -> list[str]:
    """The best few words that say something new."""
    words: list[str] = []
    least = 0.0
    for word, score in ranked:
        if score < least or len(words) == most:
            break
        if word in taken or (word.isalpha() and any(_same_stem(word, to) for to in taken + words)):
            continue
        if words and len(", ".join([*words, word])) > _LONGEST_NAME:
            break
        least = least or _WEAKEST_WORD * score
        words.append(word)
    return words


def _same_stem(first: str, second: str) -> bool:
    """Whether two words look like forms of one, as "car" and "cars" or "atheist" and "atheism"."""
    if first[:3] != second[:3] or not second.isalpha():
        return False
    shorter, longer = sorted((first, second), key=len)
    shared = next((at for at, letter in enumerate(shorter) if letter != longer[at]), len(shorter))
    return longer in (shorter, shorter + "s") or shared >= max(4, len(shorter) - 2, len(longer) - 4)


def _best(scores: np.ndarray) -> Iterator[list[tuple[int, float]]]:
    """For each row, the columns with the highest scores above 0."""
    count = min(_CANDIDATES, scores.shape[1])
    columns = np.argpartition(-scores, count - 1, axis=1)[:, :count]
    values = np.take_along_axis(scores, columns, axis=1)
    order = np.lexsort((columns, -values), axis=1)
    columns, values = (np.take_along_axis(table, order, axis=1) for table in (columns, values))
    for own, best, end in zip(columns.tolist(), values.tolist(), (values > 0).sum(1), strict=True):
        yield list(zip(own[:end], best[:end], strict=True))


def _commonest_columns(matrix: Any, names: list[str]) -> tuple[Any, list[str]]:
    if not sparse.issparse(matrix) or len(names) <= _MOST_COLUMNS:
        return matrix, names
    kept = np.argsort(-np.bincount(matrix.indices), kind="stable")[:_MOST_COLUMNS]
    return matrix[:, kept], [names[column] for column in kept]


def _by_region(sums: Any, region: np.ndarray) -> np.ndarray:
    total = group_sums(region, region.max() + 1).astype(sums.dtype) @ sums
    return total.toarray() if sparse.issparse(total) else total


class _Terms:
    """A term is distinctive where its mean weight p is high, and far above its q elsewhere."""

    most_words = 3

    def __init__(self, weights: Any, terms: list[str], patch: np.ndarray, count: int) -> None:
        weights, self._terms = _commonest_columns(sparse.csr_array(weights), terms)
        add_up = group_sums(patch, count)
        self.n_rows, self._sizes = len(patch), np.bincount(patch, minlength=count)[:, None]
        self._weights, self._texts = (
            (add_up @ values).toarray().astype(np.float32) for values in (weights, weights.sign())
        )

    def are_shared(self) -> bool:
        """False for a column of names or ids, whose words describe no region."""
        spread = self._texts.sum(axis=0)
        return bool(spread[spread > 1].sum() >= self.n_rows / 2)

    def ranked(self, region: np.ndarray, parent_of: np.ndarray) -> Ranking:
        weights, sizes = _by_region(self._weights, region), _by_region(self._sizes, region)
        texts = _by_region(self._texts, region)
        # Counting one more text with the term keeps a rare word's score finite.
        elsewhere = weights.sum(axis=0) - weights + weights.sum() / texts.sum()
        p, q = weights / np.maximum(sizes, 1), elsewhere / (self.n_rows - sizes + 1)
        scores = p * np.log1p(p / q) * (texts >= 2) * ((p > q) | (len(sizes) == 1))
        return [[(self._terms[term], score) for term, score in best] for best in _best(scores)]


def _read_terms(mapping: Mapping, patches: Patches) -> _Terms | None:
    samples, mapped = mapping.samples, np.flatnonzero(mapping.mapped)
    if samples.has_terms:
        rows = some_of(mapped, _MOST_ROWS)
        weights, terms = samples.matrix[rows], mapping.feature_names
    elif samples.text is not None and samples.table is not None:
        rows = some_of(mapped, _MOST_TEXTS)
        texts, length = samples.table[samples.text].iloc[rows], _MOST_CHARACTERS // len(rows)
        try:
            weights, terms = vectorise(_start(text, length) for text in texts)
        except ValueError:  # no text has a word
            return None
    else:
        return None
    found = _Terms(weights, terms, patches.of_unit[mapping.bmu[rows]], len(patches.hits))
    return found if samples.has_terms or found.are_shared() else None


def _start(text: Any, length: int) -> Any:
    """The first characters of a text, without half a word at the end."""
    if isinstance(text, str) and len(text) > length:
        return text[:length].rsplit(" ", 1)[0]
    return text


class _Features:
    """A feature is distinctive where it is off the overall mean, and more so than all around."""

    most_words = 2

    def __init__(self, mapping: Mapping, patches: Patches) -> None:
        matrix = mapping.samples.matrix
        most = _MOST_ROWS if sparse.issparse(matrix) else _MOST_VALUES // matrix.shape[1]
        rows = some_of(np.flatnonzero(mapping.mapped), min(_MOST_ROWS, max(most, 1000)))
        values = wild_value_filter(mapping)(matrix[rows]).astype(float)
        values, self._names = _commonest_columns(values, mapping.feature_names)
        add_up = group_sums(patches.of_unit[mapping.bmu[rows]], len(patches.hits))
        self.n_rows = len(rows)
        named = zip(mapping.feature_names, mapping.features.kinds, strict=True)
        levels = {name for name, kind in named if kind == "level"}
        self._is_level = np.array([name in levels for name in self._names])
        self._can_name = np.array([not name.endswith(f"= {POOLED}") for name in self._names])
        if sparse.issparse(values):
            self._counts = add_up @ np.ones((len(rows), 1))
        else:
            present = ~np.isnan(values)
            # Measured from the lowest value, a constant feature is exactly 0.
            values = np.where(present, values - np.fmin.reduce(values), 0)
            self._counts = add_up @ present.astype(float)
        self._sums = add_up @ values
        total = np.maximum(self._counts.sum(axis=0), 1)
        self._present = total / total.max()
        self._mean = values.sum(axis=0) / total
        variance = (values * values).sum(axis=0) / total - self._mean**2
        self._deviation = np.sqrt(np.where(variance > 1e-12 * self._mean**2, variance, np.inf))

    def _shifts(self, region: np.ndarray) -> np.ndarray:
        sums, counts = _by_region(self._sums, region), _by_region(self._counts, region)
        # One more row at the mean keeps a single outlier from naming a region.
        shifts = (sums - counts * self._mean) / (counts + 1) / self._deviation
        # The few rows that have a number do not speak for the many that lack it.
        shares = counts / np.maximum(counts.max(axis=1, keepdims=True), 1)
        return shifts * (shares >= _LEAST_PRESENT * self._present)

    def _phrase(self, column: int, shift: float) -> str:
        direction = "" if self._is_level[column] else "high " if shift > 0 else "low "
        return f"{direction}{self._names[column]}"

    def ranked(self, region: np.ndarray, parent_of: np.ndarray) -> Ranking:
        shift, around = self._shifts(region), self._shifts(parent_of[region])[parent_of]
        scores = np.sign(shift) * (shift - around / 2) * (np.abs(shift) >= _LEAST_SHIFT)
        # A region is named for the level that it has, not for those that it lacks.
        scores *= self._can_name & ((shift > 0) | ~self._is_level)
        return [
            [(self._phrase(at, own[at]), score) for at, score in best]
            for own, best in zip(shift.tolist(), _best(scores), strict=True)
        ]


class _Classes:
    def __init__(self, mapping: Mapping, patches: Patches) -> None:
        try:
            codes, classes = pd.factorize(np.asarray(mapping.labels))
        except TypeError:  # lists of tags, say
            codes, classes = pd.factorize(pd.Series(mapping.labels).map(str, na_action="ignore"))
        known = (codes >= 0) & mapping.mapped
        # A bare number says nothing in the sky; "digit 3" does.
        is_number = classes.dtype.kind in "biuf"
        self.names = [
            f"{mapping.samples.label_name} {str(name).removesuffix('.0')}"
            if is_number
            else str(name)
            for name in classes
        ]
        cells = patches.of_unit[mapping.bmu[known]], codes[known]
        shape = len(patches.hits), max(len(classes), 1)
        self._counts = sparse.csr_array((np.ones(known.sum()), cells), shape)

    def dominant(self, region: np.ndarray) -> np.ndarray:
        """(regions,): the class of most of a region's labelled rows, or -1."""
        counts = group_sums(region, region.max() + 1) @ self._counts
        most = counts.max(axis=1).toarray().ravel()
        clear = most >= np.maximum(_DOMINANT * counts.sum(axis=1), 2)
        return np.where(clear, counts.argmax(axis=1), -1)
