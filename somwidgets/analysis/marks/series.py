"""Features whose names differ only in a number."""

import re
from collections import defaultdict

# So many features whose names differ only in a number are a series, as pixels and bands are.
_LEAST_SERIES = 8


def series_of(features: list[str]) -> dict[str, tuple[str, float]]:
    """For each feature of a series: the name without its numbers, and its place from 0 to 1."""
    return {
        name: (stem, at / len(names))
        for stem, names in _by_stem(features).items()
        for at, name in enumerate(names)
    }


def numbered(features: list[str]) -> set[str]:
    """Those of a series that counts up, as bands do. In CD4 and CD19 the number is a name."""
    found: set[str] = set()
    for names in _by_stem(features).values():
        last = {int(digits) for name in names for digits in re.findall(r"\d+", name)[-1:]}
        if last and max(last) - min(last) < len(last):
            found.update(names)
    return found


def _by_stem(features: list[str]) -> dict[str, list[str]]:
    by_stem = defaultdict(list)
    for name in features:
        by_stem[re.sub(r"[\d.]+", "#", name)].append(name)
    return {stem: names for stem, names in by_stem.items() if len(names) >= _LEAST_SERIES}
