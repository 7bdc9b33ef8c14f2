"""The files of SOM_PAK and the Matlab SOM Toolbox: .dat, .data and .cod."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile, zip_longest
from pathlib import Path

import pandas as pd

from somwidgets.io.messages import fault, placed, quoted, warn
from somwidgets.io.som_tools import vectors
from somwidgets.io.som_tools.vectors import ForeignMap
from somwidgets.io.text import line_at, numbered_lines
from somwidgets.io.unpack import check_padding, format_suffix

_HEADER = re.compile(r"\s*\d+(\s+(rect|hexa|lvq|data)\b.*)?\s*", re.IGNORECASE)
_NAMES = re.compile(rb"^#n[ \t]+(.*)", re.MULTILINE)
_LABEL_NAMES = re.compile(rb"^#l[ \t]+(.*)", re.MULTILINE)
_LATTICES = {"rect": "rect", "hexa": "hex"}


def _content(data: bytes) -> Iterator[tuple[int, str]]:
    # Anywhere but in the first column, "#" is a label.
    return ((line, text) for line, text in numbered_lines(data) if not text.startswith("#"))


def is_sompak(data: bytes) -> bool:
    """Whether the first line is a dimension, and not the first value of a single column."""
    head = [text for _, text in islice(_content(data), 20)]
    if not head or not _HEADER.fullmatch(head[0]):
        return False
    if head[0].split() == ["1"]:
        return any(len(text.split()) > 1 for text in head[1:]) or bool(_NAMES.search(data[:4096]))
    return any(len(text.split()) > 1 for text in head)


def implied_dimension(path: Path, data: bytes, missing: frozenset[str]) -> int | None:
    """The dimension of a SOM Toolbox file that names its columns but has no dimension line."""
    comments = takewhile(lambda text: text.startswith("#"), (t for _, t in numbered_lines(data)))
    declared = {words[0]: words[1:] for words in map(str.split, comments)}
    if not (declared.get("#n") or declared.get("#l")):
        return None
    rows = [text.split() for _, text in islice(_content(data), 20)]
    counts = [len(list(takewhile(lambda word: _is_value(word, missing), row))) for row in rows]
    has_words = counts != list(map(len, rows))
    dimension = len(declared.get("#n", ())) or (min(counts) if has_words else 0)
    if not rows or not 0 < dimension <= min(counts):
        return None
    if "#l" in declared or has_words or any(count != dimension + 1 for count in counts):
        return dimension
    # It may as well be a commented header whose first column is called n.
    is_toolbox = format_suffix(path) == ".data"
    problem = "the last column is read as labels" if is_toolbox else "#n is read as a column's name"
    advice = (
        f"If n is a column, pass header=True. If #n names {dimension} features, as in the SOM "
        "Toolbox, write that number in a first line."
    )
    warn(placed(path, None, f"{problem}. {advice}"))
    return dimension if is_toolbox else None


def _is_value(word: str, missing: frozenset[str]) -> bool:
    try:
        float(word)
    except ValueError:
        return word in vectors.MISSING or word in missing
    return True


def _names(path: Path, data: bytes, dimension: int) -> tuple[str, ...] | None:
    found = _NAMES.search(data)
    if found is None:
        return None
    names = found[1].decode().split()
    if len(names) != dimension:
        problem = f"#n gives {len(names):,} names for {dimension:,} features, and is ignored"
        advice = "Give each feature one name without spaces."
        warn(placed(path, line_at(data, found.start()), f"{problem}. {advice}"))
        return None
    return tuple(vectors.distinct_names(names))


def read_table(
    path: Path, data: bytes, missing: frozenset[str], dimension: int | None = None
) -> pd.DataFrame:
    """``dimension`` is for a file whose first line does not give it."""
    lines = _content(data)
    if dimension is None:
        line, header = next(lines, (1, ""))
        first = next(iter(header.split()), None)
        dimension = vectors.read_dimension(path, line, "the dimension", first)
    rows = vectors.read_vectors(path, lines, dimension, missing=missing)
    names, labels = _names(path, data, dimension), list(map(_label, rows.tails))
    declared = _LABEL_NAMES.search(data)
    label_names = declared[1].decode().split() if declared else []
    if len(label_names) < 2:
        return vectors.vector_table(rows.values, names, labels=labels)
    check_padding(path, len(labels) * len(label_names), len(data))
    table = vectors.vector_table(rows.values, names)
    columns = zip_longest(*(label.split(maxsplit=len(label_names) - 1) for label in labels))
    distinct = vectors.distinct_names([*table, *label_names])[dimension:]
    parts = dict(zip(distinct, map(pd.Categorical, columns), strict=False))
    return pd.concat([table, pd.DataFrame(parts, index=table.index)], axis=1)


def _label(tail: str) -> str:
    return " ".join(word for word in tail.split() if not word.startswith(("weight=", "fixed=")))


def read_map(path: Path, data: bytes) -> ForeignMap:
    lines = _content(data)
    line, header = next(lines, (1, ""))
    words = header.lower().split()
    if len(words) < 4 or words[1] not in _LATTICES:
        raise fault(
            path,
            line,
            f"a map starts like '4 hexa 12 8 bubble', not {quoted(header)}. For data without a "
            "lattice use read_data.",
        )
    dimension = vectors.read_dimension(path, line, "the dimension", words[0])
    cols, rows = (vectors.read_count(path, line, "each side", word) for word in words[2:4])
    grid = vectors.read_grid(path, line, (rows, cols), _LATTICES[words[1]], False, dimension)
    codebook = vectors.read_codebook(path, lines, grid, dimension).values
    return ForeignMap(grid, codebook, _names(path, data, dimension))


def map_lines(som: ForeignMap) -> Iterator[str]:
    rows, cols = som.grid.shape
    lattice = "hexa" if som.grid.lattice == "hex" else "rect"
    yield f"{som.codebook.shape[1]} {lattice} {cols} {rows} gaussian"
    if som.names:
        yield "#n " + " ".join(som.names)
    yield from vectors.written_rows(som.codebook)
