"""The files of the Databionic ESOM Tools: .lrn with its .cls, and .wts."""

import re
from array import array
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from somwidgets.io.messages import fault, placed, quoted, warn
from somwidgets.io.som_tools import vectors
from somwidgets.io.som_tools.vectors import ForeignMap
from somwidgets.io.text import line_at, numbered_lines, read_text
from somwidgets.io.unpack import find_beside

_Line = tuple[int, str]
_KEY, _FEATURE, _CLASS = "9", "1", "3"
_TOROID = re.compile(rb"^#\s*g\s*=.*Toroid", re.MULTILINE)
_DISTANCE = re.compile(rb"^#[ \t]*d[ \t]*=[ \t]*(\w+)", re.MULTILINE)


def _split(path: Path, data: bytes, needed: tuple[str, ...]) -> tuple[list[_Line], Iterator[_Line]]:
    """The header lines without their ``%``, and the lines that follow them."""
    body: Iterator[_Line] = (pair for pair in numbered_lines(data) if not pair[1].startswith("#"))
    header, line = [], 1
    for line, text in body:
        if not text.startswith("%"):
            body = chain([(line, text)], body)
            break
        header.append((line, text[1:]))
    if len(header) < len(needed):
        advice = "Add it after a %, or export the file again."
        raise fault(path, line, f"the header lacks {needed[len(header)]}. {advice}")
    return header, body


def _word(header: _Line, position: int = 0) -> str | None:
    words = header[1].split()
    return words[position] if position < len(words) else None


def _cells(text: str, width: int) -> list[str]:
    """Tabs part the cells, so that names may hold spaces; some writers use spaces all the same."""
    cells = [cell.strip() for cell in text.split("\t")]
    if len(cells) >= width and not any(cells[width:]):
        return cells[:width]
    by_tabs = [cell for cell in cells if cell]
    return by_tabs if len(by_tabs) == width else text.split()


def read_table(
    path: Path, data: bytes, encoding: str | None, missing: frozenset[str]
) -> pd.DataFrame:
    needed = ("the number of rows", "the number of columns", "the columns' types")
    header, body = _split(path, data, needed)
    count = vectors.read_count(path, header[0][0], needed[0], _word(header[0]))
    width = vectors.read_dimension(path, header[1][0], needed[1], _word(header[1]))
    kinds = header[2][1].split()
    if len(kinds) != width or _FEATURE not in kinds:
        legend = "9 for the key, 1 for a feature (at least one), 0 to ignore"
        raise fault(path, header[2][0], f"expected {width:,} column types: {legend}.")
    names = _cells(header[3][1].strip(), width) if len(header) > 3 else [""] * width
    if len(names) != width:
        raise fault(path, header[3][0], f"expected {width:,} names, parted by tabs.")
    features = [column for column, kind in enumerate(kinds) if kind == _FEATURE]
    words: dict[str, list[str]] = {kind: [] for kind in (_KEY, _CLASS) if kind in kinds}
    places = {kind: kinds.index(kind) for kind in words}
    values = array("d")
    for line, text in vectors.counted(path, body, count):
        cells = _cells(text, width)
        if len(cells) != width:
            problem = f"there are {len(cells):,} values, but the header says {width:,}"
            raise fault(path, line, f"{problem}. Correct the line or the header.")
        values.extend(
            vectors.read_numbers(path, line, [cells[column] for column in features], missing)
        )
        for kind, column in places.items():
            words[kind].append(cells[column])
    keys = words.get(_KEY)
    labels = _labels(path, keys or [str(row + 1) for row in range(count)], encoding)
    matrix = np.frombuffer(values).reshape(count, -1)
    feature_names = [names[column] for column in features]
    return vectors.vector_table(matrix, feature_names, keys, labels or words.get(_CLASS, ()))


def _labels(data_path: Path, keys: list[str], encoding: str | None) -> list[str | None]:
    path = find_beside(data_path, ".cls")
    if path is None:
        return []
    header, body = _split(path, read_text(path, encoding, warn_of_guess=False), ())
    # After the row count, a header line may give a class's number, name and colour.
    legends = [text.strip().split("\t") for _, text in header[1:]]
    legends = [cells if len(cells) > 1 else cells[0].split() for cells in legends]
    names = {cells[0].strip(): cells[1].strip() for cells in legends if len(cells) in (2, 5)}
    classes = {}
    for line, text in body:
        words = text.split()
        if len(words) < 2:
            raise fault(path, line, f"expected a row's key and its class, not {quoted(text)}.")
        classes[words[0]] = names.get(words[1], words[1])
    if not any(key in classes for key in keys):
        warn(placed(path, None, f"it names no row of {data_path.name}, so there are no labels."))
    return [classes.get(key) for key in keys]


def read_map(path: Path, data: bytes) -> ForeignMap:
    header, body = _split(path, data, ("the rows and columns", "the dimension"))
    line = header[0][0]
    rows = vectors.read_count(path, line, "the number of rows", _word(header[0]))
    cols = vectors.read_count(path, line, "the number of columns", _word(header[0], 1))
    dimension = vectors.read_dimension(path, header[1][0], "the dimension", _word(header[1]))
    comments = data[:65536]
    toroid = bool(_TOROID.search(comments))
    grid = vectors.read_grid(path, line, (rows, cols), "rect", toroid, dimension)
    prototypes = vectors.read_codebook(path, body, grid, dimension)
    for line, tail in zip(prototypes.lines, prototypes.tails, strict=True):
        if tail:
            problem = f"there are more values than the {dimension:,} that the header says"
            raise fault(path, line, f"{problem}. Correct the line or the header.")
    distance = _DISTANCE.search(comments)
    if distance and distance[1] != b"euc":
        problem = f"the map was trained with the distance {quoted(distance[1].decode())}"
        warn(placed(path, line_at(data, distance.start()), f"{problem}, but is read as Euclidean."))
    return ForeignMap(grid, prototypes.values)


def map_lines(som: ForeignMap) -> Iterator[str]:
    rows, cols = som.grid.shape
    dimension = som.codebook.shape[1]
    yield f"# g = databionics.esom.grid.{'Toroid' if som.grid.toroid else 'Planar'}EuclideanGrid"
    yield from (f"%{rows} {cols}", f"%{dimension}", "%" + "\t".join("1" * dimension))
    yield from vectors.written_rows(som.codebook, "\t")
