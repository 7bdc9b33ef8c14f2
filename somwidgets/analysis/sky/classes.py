"""Where on the map each class lies: of the labels, or of the category that the map parts best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from somwidgets.analysis.columns import other_columns
from somwidgets.analysis.marks.wording import Mark
from somwidgets.analysis.sampling import some_of
from somwidgets.analysis.sky.regions import Patches, joined
from somwidgets.core.mapping import Mapping
from somwidgets.data.categories import Level, factorized

#: The least share of a region that names it.
DOMINANT = 0.6

_MOST_ROWS = 30_000
# The overview names so many classes, and some in a second place while it has fewer names than that.
_MOST_IN_OVERVIEW, _MOST_WITH_REPEATS = 48, 24
_CHANCE = 0.001
# Knowing the region must save this share of wrong guesses, for a column other than the labels.
_LEAST_GAIN = 0.5
# Beside its largest place, a class is named in those with these shares of that one's rows.
_IN_OVERVIEW, _ON_ZOOM = 0.4, 0.05
_MOST_PLACES = 4


@dataclass(frozen=True)
class ClassRegions:
    column: str
    #: (patches,): those of one class that lie side by side are one region.
    region: np.ndarray
    #: For the regions that have a name: the name, and the level from which it shows.
    names: dict[int, tuple[str, int]]

    @property
    def in_overview(self) -> np.ndarray:
        """(patches,): whether the region's name shows from the start."""
        return np.isin(self.region, [at for at, (_, level) in self.names.items() if level == 0])


def class_regions(
    mapping: Mapping, patches: Patches, fine: np.ndarray, columns: Sequence[str] | None
) -> ClassRegions | None:
    """From each patch's ``fine`` region. None if the map keeps apart no column's classes."""
    rows = some_of(np.flatnonzero(mapping.mapped), _MOST_ROWS)
    region_of_row = fine[patches.of_unit[mapping.bmu[rows]]]
    label = None if mapping.labels is None else mapping.samples.label_name
    candidates = []
    for name, column in other_columns(mapping).categories.items():
        if columns is None or name in columns:
            codes, levels = factorized(column.iloc[rows])
            counts = np.zeros((fine.max() + 1, len(levels) + 1))
            np.add.at(counts, (region_of_row, codes), 1)
            counts = counts[:, :-1]  # A missing value has the code -1.
            if _is_located(counts) and (name == label or _gain(counts) >= _LEAST_GAIN):
                # Of two categories that the map parts, that with more classes tells more.
                rank = (
                    name == label,
                    _gain(counts) * np.log(len(set(_dominant(counts)) - {-1}) or 1),
                )
                candidates.append((rank, name, levels, _dominant(counts)))
    if not candidates:
        return None
    _, name, levels, dominant = max(candidates, key=lambda candidate: candidate[0])
    region = joined(patches, fine, dominant)
    code_of = dominant[fine[np.unique(region, return_index=True)[1]]]
    weights = pd.Series(np.bincount(region, patches.hits))[code_of >= 0]
    by_class = weights.groupby(code_of[code_of >= 0])
    shares, ranks = weights / by_class.transform("max"), by_class.rank("first", ascending=False)
    names: dict[int, tuple[str, int]] = {}
    for number in weights.index[np.lexsort((-weights, ranks > 1))]:
        if shares[number] < _ON_ZOOM or ranks[number] > _MOST_PLACES:
            continue
        in_overview = sum(level == 0 for _, level in names.values())
        is_main = shares[number] >= _IN_OVERVIEW and ranks[number] <= 2
        is_main &= in_overview < (_MOST_IN_OVERVIEW if ranks[number] == 1 else _MOST_WITH_REPEATS)
        names[number] = _word(name, levels[code_of[number]], name == label), int(not is_main)
    return ClassRegions(name, region, names) if names else None


def _is_located(counts: np.ndarray) -> bool:
    """Whether the classes, (regions, classes), lie less evenly than chance would put them."""
    from scipy.special import chdtrc

    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(counts.shape) < 2:
        return False
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    freedom = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    return bool(chdtrc(freedom, ((counts - expected) ** 2 / expected).sum()) < _CHANCE)


def _gain(counts: np.ndarray) -> float:
    """Goodman and Kruskal's λ."""
    commonest = counts.sum(axis=0).max()
    return float((counts.max(axis=1).sum() - commonest) / (counts.sum() - commonest))


def _dominant(counts: np.ndarray) -> np.ndarray:
    """(regions,): the class of most of a region's rows that have one, or -1."""
    is_clear = counts.max(axis=1) >= np.maximum(DOMINANT * counts.sum(axis=1), 2)
    return np.where(is_clear, counts.argmax(axis=1), -1)


def _word(column: str, level: Level, is_label: bool) -> str:
    word = Mark(column, "category", 1, 1, 0, str(level)).word
    is_word = isinstance(level, str) and not level.lstrip("-").replace(".", "").isdigit()
    # The legend says what the labels are, so only a bare number needs its column.
    return word.removeprefix(f"{column} = ") if is_label and is_word else word
