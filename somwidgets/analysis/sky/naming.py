"""Names for the regions of the sky: their classes, or else what marks them, as for groups."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from somwidgets.analysis.columns import other_columns
from somwidgets.analysis.marks.finding import marks_of
from somwidgets.analysis.marks.series import series_of
from somwidgets.analysis.marks.wording import Mark, short_names
from somwidgets.analysis.sky.classes import DOMINANT, ClassRegions, class_regions
from somwidgets.analysis.sky.regions import Patches, densest_places, nested_regions, patches_of
from somwidgets.core.mapping import Mapping
from somwidgets.core.som import check_mapping
from somwidgets.data.categories import POOLED

# Finer regions differ in their terms, but their measurements only say the same again.
_MEASURED_LEVELS = 2
_WEAKEST = 0.5
_RAREST_TERM = 0.1
_FEWEST_ROWS = 3
# A region with this share of its rows under the names of classes needs no other.
_COVERED = 0.1
# Within this share of a series, such as 10 of 200 bands, features say the same.
_NEAR_IN_SERIES = 0.05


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


class _Name(NamedTuple):
    text: str
    place: np.ndarray
    level: int
    weight: float


def region_names(mapping: Mapping, columns: Sequence[str] | None = None) -> RegionNames:
    """Name the map's regions at up to four levels of detail.

    Classes name the overview where the map keeps them apart, and terms the rest of texts.
    A name repeats nothing of the regions that it lies in, and a region that nothing sets apart
    has none. Beside the features only ``columns`` are used, by default all.
    """
    names = []
    mapping = check_mapping(mapping).counted()
    if mapping.mapped.any():
        with mapping.som.trained.workers("Names"):
            names = sorted(_names(mapping, columns), key=lambda name: (name.level, -name.weight))
    x, y, level, weight = np.array([(*one.place, *one[2:]) for one in names]).reshape(-1, 4).T
    return RegionNames([one.text for one in names], x, y, level.astype(int), weight.astype(int))


def _names(mapping: Mapping, columns: Sequence[str] | None) -> Iterator[_Name]:
    patches = patches_of(mapping)
    levels = nested_regions(patches, int(mapping.mapped.sum()))
    classes = class_regions(mapping, patches, levels[-1], columns)
    if classes:
        places, weights = _places_and_weights(patches, classes.region)
        for number, (text, level) in classes.names.items():
            yield _Name(text, places[number], level, weights[number])
    namer = _Namer(mapping, patches)
    by_terms = list(namer.by_terms(levels, classes, columns))
    yield from by_terms or namer.by_columns(levels[:_MEASURED_LEVELS], classes, columns)


class _Namer:
    """Goes down the levels, and keeps for each patch what the regions around it have said."""

    def __init__(self, mapping: Mapping, patches: Patches) -> None:
        self._mapping, self._patches = mapping, patches
        self._series = {} if mapping.samples.has_terms else series_of(mapping.feature_names)
        self._said: list[list[Mark]] = [[] for _ in patches.hits]

    def by_terms(
        self, levels: list[np.ndarray], classes: ClassRegions | None, columns: Sequence[str] | None
    ) -> Iterator[_Name]:
        """Nothing where there are no texts, or they are names or ids that describe no region."""
        samples = self._mapping.samples
        texts = [] if samples.text is None or samples.table is None else [samples.text]
        texts = [name for name in texts if columns is None or name in columns]
        for level, region in enumerate(levels if texts or samples.has_terms else ()):
            marks = [list(filter(_is_common_term, own)) for own in self._marks(region, texts)]
            if level == 0 and not samples.has_terms and 2 * sum(map(bool, marks)) <= len(marks):
                return
            if level == 0 and classes:
                # Terms fill only the parts of the overview that the classes leave open.
                hits = self._patches.hits
                covered = np.bincount(region, hits * classes.in_overview) / np.bincount(
                    region, hits
                )
                marks = [own if covered[at] < _COVERED else [] for at, own in enumerate(marks)]
            yield from self._named(region, level, marks)

    def by_columns(
        self, levels: list[np.ndarray], classes: ClassRegions | None, columns: Sequence[str] | None
    ) -> Iterator[_Name]:
        others = other_columns(self._mapping)
        rest = {*self._mapping.feature_names, *others.numbers, *others.categories}
        rest -= {*self._series, classes and classes.column}
        if classes and rest and len(levels) > 1:
            # What holds for a whole class need not be said of each of its parts.
            of_class = self._marks(classes.region, columns)
            self._said = [of_class[at] if at in classes.names else [] for at in classes.region]
        for level, region in enumerate(levels):
            # A pixel or a band is never worth the largest type, nor a place beside classes.
            most_numbered = int(level > 0 and not classes)
            if (classes and level == 0) or not (rest or most_numbered):
                continue
            marks = []
            for own in self._marks(region, columns):
                own = [
                    one for one in own if _holds(one) and one.column != (classes and classes.column)
                ]
                left_out = [one for one in own if one.column in self._series][most_numbered:]
                # A second category tends to be the first in other words.
                left_out += [one for one in own if one.kind == "category"][1:]
                marks.append([one for one in own if one not in left_out])
            yield from self._named(region, level, marks)

    def _marks(self, region: np.ndarray, columns: Sequence[str] | None) -> list[list[Mark]]:
        # A row without a unit gets any region here, and marks_of leaves it out.
        of_row = region[self._patches.of_unit[self._mapping.bmu]]
        return marks_of(self._mapping, of_row, region.max() + 1, columns)

    def _named(self, region: np.ndarray, level: int, marks: list[list[Mark]]) -> Iterator[_Name]:
        """The regions that their marks fit best come first, and keep a name that two share."""
        places, weights = _places_and_weights(self._patches, region)
        said = [self._said[patch] for patch in np.unique(region, return_index=True)[1]]
        marks = [self._new(own, around) for own, around in zip(marks, said, strict=True)]
        marks = [own * int(rows >= _FEWEST_ROWS) for own, rows in zip(marks, weights, strict=True)]
        texts = short_names(marks)
        # Only names with a mark of the same family can repeat each other.
        given: dict[tuple[str, str], list[list[Mark]]] = defaultdict(list)
        for number in np.argsort(-_sure_strengths(marks, weights), kind="stable"):
            used = [mark for mark in marks[number] if _is_in(mark, texts[number])]
            said[number] = said[number] + used
            families = set(map(self._family, used))
            others = (other for family in families for other in given[family])
            if used and not any(self._mostly_said(used, other) for other in others):
                for family in families:
                    given[family].append(used)
                yield _Name(texts[number], places[number], level, weights[number])
        self._said = [said[number] for number in region]

    def _new(self, marks: list[Mark], said: list[Mark]) -> list[Mark]:
        kept: list[Mark] = []
        for mark in marks:
            if not any(self._same(mark, other) for other in said + kept):
                kept.append(mark)
        return kept

    def _mostly_said(self, marks: list[Mark], other: list[Mark]) -> bool:
        return 2 * sum(any(self._same(mark, to) for to in other) for mark in marks) > len(marks)

    def _family(self, mark: Mark) -> tuple[str, str]:
        """Equal for any two marks that are the same."""
        return mark.kind, "" if self._series else mark.column[:3]

    def _same(self, first: Mark, second: Mark) -> bool:
        if first.kind != second.kind:
            return False
        if first.column in self._series and second.column in self._series:
            (stem, place), (other_stem, to) = (self._series[one.column] for one in (first, second))
            return stem == other_stem and abs(place - to) < _NEAR_IN_SERIES
        if first.kind == "term" and first.column.isalpha():
            return first.column == second.column or _same_stem(first.column, second.column)
        return (first.column, first.category) == (second.column, second.category)


def _places_and_weights(patches: Patches, region: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return densest_places(patches, region), np.bincount(region, patches.hits)


def _sure_strengths(marks: list[list[Mark]], rows: np.ndarray) -> np.ndarray:
    """Of each region's first mark, less a standard error. Among terms only the rows decide."""
    strengths = [own[0].strength if own and own[0].kind != "term" else 1 for own in marks]
    return np.asarray(strengths) - 0.5 / np.sqrt(rows)


def _is_common_term(mark: Mark) -> bool:
    return mark.kind == "term" and mark.value >= _RAREST_TERM


def _holds(mark: Mark) -> bool:
    """Whether it is true of enough of a region to stand over it. "Medium" tells too little."""
    if mark.kind in ("category", "missing"):
        return mark.value >= DOMINANT and mark.strength >= _WEAKEST and mark.category != POOLED
    return _is_common_term(mark) or (mark.kind != "medium" and mark.strength >= _WEAKEST)


def _is_in(mark: Mark, name: str) -> bool:
    """A name may say "low or missing age" for the marks "low age" and "missing age"."""
    forms = mark.word, mark.word.replace(" ", " or missing ", 1)
    return any(f", {form}, " in f", {name}, " for form in forms)


def _same_stem(first: str, second: str) -> bool:
    """Whether two words look like forms of one, as "car" and "cars" or "atheist" and "atheism"."""
    if first[:3] != second[:3] or not second.isalpha():
        return False
    shorter, longer = sorted((first, second), key=len)
    shared = next((at for at, letter in enumerate(shorter) if letter != longer[at]), len(shorter))
    return longer in (shorter, shorter + "s") or shared >= max(4, len(shorter) - 2, len(longer) - 4)
