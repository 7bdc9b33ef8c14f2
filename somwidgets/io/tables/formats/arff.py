"""Weka's ARFF files, through liac-arff."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from somwidgets.io.messages import fault, quoted
from somwidgets.io.som_tools.vectors import distinct_names
from somwidgets.io.tables.records import check_width
from somwidgets.io.tables.tidy import note_codes
from somwidgets.io.unpack import check_padding

_START = re.compile(rb"(?:\s|%[^\n]*)*+@relation\s", re.IGNORECASE)
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_LEVELS = re.compile(rf"\{{((?:{_QUOTED}|[^}}])*+)\}}")
_LEVEL = re.compile(rf"({_QUOTED})|([^,\s][^,]*)")
_PROBLEMS = {
    "BadDataFormat": "this row does not have one value for each attribute",
    "BadNominalValue": "this row has a value that its attribute does not list",
    "BadNumericalValue": "this row has a word in place of a number",
}


def is_arff(data: bytes) -> bool:
    return _START.match(data) is not None


def read_table(path: Path, data: bytes, missing: frozenset[str]) -> pd.DataFrame:
    try:
        from arff import DENSE_GEN, ArffDecoder, ArffException
    except ImportError:
        raise fault(
            path, None, "reading ARFF needs liac-arff. Run: pip install liac-arff"
        ) from None
    names, kinds, line = list[str](), list[str](), 1
    lines = enumerate(map(bytes.decode, io.BytesIO(data)), 1)
    for line, text in lines:
        if text.strip().lower().startswith("@data"):
            break
        if text.strip().lower().startswith("@attribute"):
            name, kind = _attribute(path, line, text.strip())
            names.append(name)
            kinds.append(kind)
            check_width(path, line, len(names))
    if not names:
        raise fault(path, line, "there is no @attribute line above @data. Export it again.")
    # A sparse row leaves its zeros unwritten.
    check_padding(path, (data.count(b"\n") + 1 - line) * len(names), len(data))

    def plain_lines() -> Iterator[str]:
        nonlocal line
        yield "@relation table"
        for number, kind in enumerate(kinds):
            yield f"@attribute a{number} {'string' if kind == 'numeric' and missing else kind}"
        yield "@data"
        for number, text in lines:
            line = number
            yield _with_commas(text, len(names))

    try:
        found = ArffDecoder().decode(plain_lines(), return_type=DENSE_GEN)
        rows = [_without_words(row, kinds, missing) if missing else row for row in found["data"]]
    except (ArffException, ValueError, csv.Error) as error:
        problem = _PROBLEMS.get(type(error).__name__, "this is not ARFF")
        advice = "Mend it: write ? for a missing value, and put quotes around a text with spaces."
        raise fault(path, line, f"{problem}. {advice}") from None
    if not rows:
        raise fault(path, line, "there is no row of data below @data. Export it again.")
    columns = map(_column, zip(*rows, strict=True), kinds, found["attributes"])
    return note_codes(pd.DataFrame(dict(zip(distinct_names(names), columns, strict=True))))


def _attribute(path: Path, line: int, text: str) -> tuple[str, str]:
    """An attribute's name, and its type as the library understands it.

    The library refuses dates, tabs and comments, and cuts the fractions off an "integer".
    """
    found = _ATTRIBUTE.fullmatch(text)
    name, kind = found.groups() if found else ("", "")
    if len(name) > 1 and name[0] == name[-1] and name[0] in "'\"":
        name = re.sub(r"\\(.)", r"\1", name[1:-1])
    if (listed := _LEVELS.match(kind)) and (levels := _LEVEL.findall(listed[1])):
        spelt = (
            known or "'" + re.sub(r"(['\\])", r"\\\1", bare.strip()) + "'" for known, bare in levels
        )
        return name, "{" + ",".join(spelt) + "}"
    if re.match(r"(numeric|real|integer)\b", kind, re.IGNORECASE):
        return name, "numeric"
    if re.match(r"(string|date)\b", kind, re.IGNORECASE):
        return name, "string"
    advice = "Its type must be numeric, string, date or a list such as {a,b}."
    raise fault(path, line, f"the attribute {quoted(name)} cannot be read. {advice}")


def _with_commas(row: str, width: int) -> str:
    """Weka also takes tabs or spaces between values, and a comment after them."""
    if "'" in row or '"' in row or "{" in row:
        return row
    row = re.sub(r"(^|\s)%.*", "", row).strip() if "%" in row else row.strip()
    if "," not in row:
        return ",".join(row.split())
    return row.removesuffix(",") if row.count(",") == width else row


def _without_words(row: list[Any], kinds: list[str], missing: frozenset[str]) -> list[Any]:
    return [
        None if cell is None or cell in missing else float(cell) if kind == "numeric" else cell
        for cell, kind in zip(row, kinds, strict=True)
    ]


def _column(values: tuple[Any, ...], kind: str, declared: tuple[str, Any]) -> Any:
    if kind == "numeric":
        return np.array(values, dtype=float)
    if kind == "string":
        return pd.Series(values)
    return pd.Categorical(values, categories=list(dict.fromkeys(declared[1])))
