"""The files of SOM_PAK and the Matlab SOM Toolbox: .dat, .data and .cod."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from somwidgets.io.messages import fault, placed, quoted, warn
from somwidgets.io.som_tools import vectors
from somwidgets.io.som_tools.vectors import ForeignMap
from somwidgets.io.text import line_at, numbered_lines

_HEADER = re.compile(r"\s*\d+(\s+(rect|hexa|lvq|data)\b.*)?\s*", re.IGNORECASE)
_NAMES = re.compile(rb"^#n[ \t]+(.*)", re.MULTILINE)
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


def read_table(path: Path, data: bytes) -> pd.DataFrame:
    lines = _content(data)
    line, header = next(lines, (1, ""))
    dimension = vectors.read_dimension(
        path, line, "the dimension", next(iter(header.split()), None)
    )
    rows = vectors.read_vectors(path, lines, dimension)
    names = _names(path, data, dimension)
    return vectors.vector_table(rows.values, names, labels=map(_label, rows.tails))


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
