"""The files of the Java SOMToolbox: .vec with its .tv and .cls, and .wgt."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from somwidgets.io.messages import fault, placed, quoted, warn
from somwidgets.io.som_tools import vectors
from somwidgets.io.som_tools.vectors import ForeignMap
from somwidgets.io.text import numbered_lines, read_text
from somwidgets.io.unpack import find_beside

_START = re.compile(rb"(?:\s|#[^\n]*)*+\$(?:TYPE|[XY]DIM|VEC_?DIM)[ \t]", re.IGNORECASE)
_POSITION = re.compile(r"\((\d{1,9})/(\d{1,9})(?:/\d+)?\)$")


@dataclass(frozen=True)
class _File:
    """``$KEY value`` lines, each with its line number, and the lines that follow them."""

    path: Path
    header: dict[str, tuple[int, str]]
    body: Iterator[tuple[int, str]]

    @classmethod
    def of(cls, path: Path, data: bytes) -> "_File":
        lines = ((line, text) for line, text in numbered_lines(data) if not text.startswith("#"))
        header: dict[str, tuple[int, str]] = {}
        for line, text in lines:
            if not text.startswith("$"):
                return cls(path, header, chain([(line, text)], lines))
            # A class may be called C# or #1.
            comment = r"\s#\s+\S.*" if text.upper().startswith("$CLASS_NAMES") else "#.*"
            key, *value = re.sub(comment, "", text).split(maxsplit=1)
            header[key.upper().replace("$VECDIM", "$VEC_DIM")] = (line, "".join(value).strip())
        return cls(path, header, lines)

    def line(self, key: str) -> int:
        return self.header.get(key, (1, ""))[0]

    def word(self, key: str) -> str | None:
        return self.header[key][1] if key in self.header else None

    def count(self, key: str) -> int:
        return vectors.read_count(self.path, self.line(key), key, self.word(key))

    @property
    def dimension(self) -> int:
        key = "$VEC_DIM"
        return vectors.read_dimension(self.path, self.line(key), key, self.word(key))


def is_somlib(data: bytes) -> bool:
    return _START.match(data) is not None


def read_table(
    path: Path, data: bytes, encoding: str | None, missing: frozenset[str]
) -> pd.DataFrame:
    file = _File.of(path, data)
    rows = vectors.read_vectors(path, file.body, file.dimension, file.count("$XDIM"), missing)
    template, class_file = find_beside(path, ".tv"), find_beside(path, ".cls")
    names = _read_names(template, file.dimension, encoding) if template else None
    classes = _read_classes(class_file, encoding) if class_file else {}
    if class_file and not any(name in classes for name in rows.tails):
        warn(placed(class_file, None, f"it names no row of {path.name}, so there are no labels."))
    row_names = rows.tails if any(rows.tails) else None
    return vectors.vector_table(rows.values, names, row_names, map(classes.get, rows.tails))


def _read_names(path: Path, dimension: int, encoding: str | None) -> list[str]:
    names = []
    for line, text in vectors.counted(
        path, _File.of(path, read_text(path, encoding)).body, dimension
    ):
        words = text.split()
        if len(words) < 2:
            raise fault(path, line, f"expected a number and a feature's name, not {quoted(text)}.")
        names.append(words[1])
    return names


def _read_classes(path: Path, encoding: str | None) -> dict[str, str]:
    file = _File.of(path, read_text(path, encoding))
    names = {str(at): name for at, name in enumerate((file.word("$CLASS_NAMES") or "").split())}
    classes = {}
    for line, text in file.body:
        # Without a header, a tab parts the row's name from its class's name.
        words = text.strip().split("\t", 1) if "\t" in text.strip() else text.rsplit(maxsplit=1)
        if len(words) < 2 or (names and words[1].strip() not in names):
            expected = f"a class number below {len(names)}" if names else "its class"
            raise fault(path, line, f"expected a row's name and {expected}, not {quoted(text)}.")
        name, label = map(str.strip, words)
        classes[name] = names.get(label, label)
    return classes


def read_map(path: Path, data: bytes) -> ForeignMap:
    file = _File.of(path, data)
    if "$ZDIM" in file.header and file.count("$ZDIM") > 1:
        advice = "Only maps of two dimensions can be shown: train one with $ZDIM 1."
        raise fault(path, file.line("$ZDIM"), f"$ZDIM is {file.count('$ZDIM')}. {advice}")
    shape = file.count("$YDIM"), file.count("$XDIM")
    lattice = "hex" if (file.word("$GRID_LAYOUT") or "").lower().startswith("hex") else "rect"
    topology = (file.word("$GRID_TOPOLOGY") or "planar").lower()
    toroid = topology.startswith("tor")
    if not toroid and topology != "planar":
        line = file.line("$GRID_TOPOLOGY")
        warn(placed(path, line, f"the topology {quoted(topology)} is read as a flat map."))
    grid = vectors.read_grid(path, file.line("$XDIM"), shape, lattice, toroid, file.dimension)
    prototypes = vectors.read_codebook(path, file.body, grid, file.dimension)
    return ForeignMap(grid, prototypes.values[_unit_order(prototypes.tails, shape)])


def _unit_order(names: list[str], shape: tuple[int, int]) -> np.ndarray:
    """Go by the (x/y/z) in the prototypes' names where these cover the map, else by the lines."""
    in_order = np.arange(len(names))
    found = [match for match in map(_POSITION.search, names) if match]
    units = np.array([int(match[2]) * shape[1] + int(match[1]) for match in found])
    return np.argsort(units) if np.array_equal(np.sort(units), in_order) else in_order


def map_lines(som: ForeignMap) -> Iterator[str]:
    rows, cols = som.grid.shape
    yield "$TYPE som"
    if som.grid.lattice == "hex" or som.grid.toroid:
        yield f"$GRID_LAYOUT {'hexagonal' if som.grid.lattice == 'hex' else 'rectangular'}"
        yield f"$GRID_TOPOLOGY {'toroid' if som.grid.toroid else 'planar'}"
    yield from (f"$XDIM {cols}", f"$YDIM {rows}", "$ZDIM 1", f"$VEC_DIM {som.codebook.shape[1]}")
    for unit, numbers in enumerate(vectors.written_rows(som.codebook)):
        yield f"{numbers} SOM_MAP_somwidgets_({unit % cols}/{unit // cols}/0)"
