"""What the text formats of SOM_PAK, SOMLib and ESOM share: counts, vectors and lattices."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from somwidgets.core.grid import Grid
from somwidgets.io.messages import fault, quoted
from somwidgets.limits import MAX_FEATURES, check_codebook_size

Lines = Iterable[tuple[int, str]]
#: What stands for a missing value, beside NaN.
MISSING = ("x", "X", "?", "NA", "")


@dataclass(frozen=True)
class Vectors:
    #: (rows, features), with NaN for a missing value.
    values: np.ndarray
    #: For each row, the words after its numbers.
    tails: list[str]
    lines: list[int]


@dataclass(frozen=True)
class ForeignMap:
    """As much of a map as another program's file can hold."""

    grid: Grid
    codebook: np.ndarray
    names: tuple[str, ...] | None = None


def read_count(path: Path, line: int, what: str, word: str | None, most: int = 10**12) -> int:
    if word is None:
        raise fault(path, line, f"the header lacks {what}. Add it, or export the file again.")
    if not (word.isascii() and word.isdigit() and len(word) < 100 and int(word) > 0):
        raise fault(path, line, f"{what} must be a whole number above 0, not {quoted(word)}.")
    if int(word) > most:
        raise fault(path, line, f"{what} is {int(word):,}, which is past the limit of {most:,}.")
    return int(word)


def read_dimension(path: Path, line: int, what: str, word: str | None) -> int:
    return read_count(path, line, what, word, MAX_FEATURES)


def read_grid(
    path: Path, line: int, shape: tuple[int, int], lattice: str, toroid: bool, features: int
) -> Grid:
    try:
        grid = Grid(shape, lattice, toroid)
        check_codebook_size(grid.n_units, features)
    except ValueError as error:
        raise fault(path, line, str(error)) from None
    return grid


def read_vectors(
    path: Path,
    lines: Lines,
    dimension: int,
    count: int | None = None,
    missing: frozenset[str] = frozenset(),
) -> Vectors:
    """One vector a line. Memory grows with what the file holds, not with what it claims."""
    values, tails, numbers = array("d"), [], []
    for line, text in counted(path, lines, count):
        words = text.split(maxsplit=dimension)
        if len(words) < dimension:
            raise fault(
                path,
                line,
                f"there are {len(words):,} values, but the header says {dimension:,}. "
                "Complete the line, or correct the header.",
            )
        values.extend(read_numbers(path, line, words[:dimension], missing))
        tails.append(words[dimension].strip() if len(words) > dimension else "")
        numbers.append(line)
    return Vectors(np.frombuffer(values).reshape(-1, dimension), tails, numbers)


def counted(path: Path, lines: Lines, count: int | None) -> Iterator[tuple[int, str]]:
    """The lines, checked to be as many as the header says, and at least one."""
    found, line = 0, 1
    for found, (line, text) in enumerate(lines, 1):
        if count is not None and found > count:
            raise fault(path, line, f"the header says {count:,} rows, but more follow. Correct it.")
        yield line, text
    if found < (count or 1):
        claim = "the header needs at least 1" if count is None else f"the header says {count:,}"
        advice = "It may be cut short: copy it again."
        raise fault(path, line, f"the file ends after {found:,} rows, but {claim}. {advice}")


def read_numbers(path: Path, line: int, words: list[str], missing: frozenset[str]) -> list[float]:
    try:
        return list(map(float, words))
    except ValueError:
        return [np.nan if word in missing else _read_number(path, line, word) for word in words]


def _read_number(path: Path, line: int, word: str) -> float:
    try:
        return np.nan if word in MISSING else float(word)
    except ValueError:
        advice = "Replace it with one, or with x if the value is missing."
        raise fault(path, line, f"{quoted(word)} is not a number. {advice}") from None


def read_codebook(path: Path, lines: Lines, grid: Grid, dimension: int) -> Vectors:
    vectors = read_vectors(path, lines, dimension, grid.n_units)
    broken = np.flatnonzero(~np.isfinite(vectors.values).all(axis=1))
    if broken.size:
        advice = "Every weight must be a finite number."
        raise fault(path, vectors.lines[broken[0]], f"a weight is missing or infinite. {advice}")
    return vectors


def written_rows(codebook: np.ndarray, gap: str = " ") -> Iterator[str]:
    """Each prototype with the digits that give it back exactly."""
    return (gap.join(map(repr, prototype.tolist())) for prototype in codebook)


def distinct_names(names: Iterable[str]) -> list[str]:
    """Column names with the blank ones numbered (x0, x1 …) and repeats marked (a, a.1 …)."""
    given = list(names)
    taken, repeats, result = set(given), dict[str, int](), []
    for number, written in enumerate(given):
        name = stem = written or f"x{number}"
        if stem in repeats or not written:
            while name in taken:
                repeats[stem] = repeats.get(stem, 0) + 1
                name = f"{stem}.{repeats[stem]}"
        repeats.setdefault(stem, 0)
        taken.add(name)
        result.append(name)
    return result


def vector_table(
    values: np.ndarray,
    names: Iterable[str] | None = None,
    row_names: list[str] | None = None,
    labels: Iterable[str | None] = (),
) -> pd.DataFrame:
    """A frame with row names as the index and classes in a categorical ``label``."""
    classes = [label or None for label in labels]
    columns = distinct_names([""] * values.shape[1] if names is None else names)
    if any(classes):
        columns = distinct_names(["label", *columns])[1:]
    table = pd.DataFrame(values, index=row_names, columns=columns, copy=False)
    if any(classes):
        table["label"] = pd.Categorical(classes)
    return table
