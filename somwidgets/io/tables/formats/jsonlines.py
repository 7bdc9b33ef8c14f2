"""JSON Lines, and JSON files that hold a list of rows."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api import types

from somwidgets.io.messages import fault, quoted
from somwidgets.io.som_tools.vectors import distinct_names
from somwidgets.io.tables.delimited import Dialect
from somwidgets.io.tables.formats.json_rows import rows_within
from somwidgets.io.tables.records import check_width
from somwidgets.io.tables.tidy import Origin, as_numbers, report_findings
from somwidgets.io.unpack import check_padding

_GAP = re.compile(r"(?:[\s,]+|(?://|#|```)[^\n]*)*+")
_LIST_OF_ROWS = re.compile(r"\[\s*[\[{]")


def read_table(path: Path, data: bytes, dialect: Dialect, variable: str | None) -> pd.DataFrame:
    found = list(_values(path, data.decode()))
    if len(found) == 2 and _is_page(found[0][1], found[1][1]):
        found = [(found[1][0], row) for row in found[1][1]]
    elif len(found) == 1:
        found = [(found[0][0], row) for row in rows_within(path, found[0][1], variable)]
    if not found:
        raise fault(path, 1, "there is no row of data. Export it again.")
    rows = [_row(path, line, value) for line, value in found]
    names = list({name: None for row in rows for name in row})
    check_width(path, found[0][0], len(names))
    check_padding(path, len(names) * len(rows), len(data))
    if not names:
        raise fault(path, found[0][0], "the rows hold no values. Export them again.")
    is_given = dialect.decimal is not None
    origin = Origin(
        path, lambda row: found[row][0], dialect.decimal, is_given, None, dialect.missing
    )
    columns = {
        name: _column(name, [row.get(key) for row in rows], origin)
        for name, key in zip(distinct_names(map(_clean, names)), names, strict=True)
    }
    return report_findings(pd.DataFrame(columns), origin)


def _is_page(first: Any, second: Any) -> bool:
    """Some services answer with [details of the page, [rows]]."""
    is_rows = isinstance(second, list) and all(isinstance(row, dict) for row in second)
    return isinstance(first, dict) and is_rows and bool(second)


def _values(path: Path, text: str) -> Iterator[tuple[int, Any]]:
    """Each value with the line on which it starts, be they in one list or one after another."""

    def after_gap(at: int) -> int:
        gap = _GAP.match(text, at)
        return gap.end() if gap else at

    decoder = json.JSONDecoder(strict=False)
    at, line, counted = after_gap(0), 1, 0
    in_list = bool(_LIST_OF_ROWS.match(text, at))
    at = after_gap(at + in_list)
    while at < len(text) or in_list:
        line, counted = line + text.count("\n", counted, at), at
        if in_list and text[at : at + 1] == "]":
            at, in_list = after_gap(at + 1), False
            continue
        try:
            value, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "too deep or too long a value")
            raise fault(path, line, f"this is not JSON ({cause}). Mend this row.") from None
        yield line, value
        at = after_gap(at)


def _row(path: Path, line: int, value: Any) -> dict[str, Any]:
    if isinstance(value, list):
        return {f"x{at}": cell for at, cell in enumerate(value)}
    if not isinstance(value, dict):
        raise fault(path, line, f'a row must be like {{"a": 1}} or [1, 2], not {quoted(value)}.')
    row: dict[str, Any] = {}
    for name, cell in value.items():
        if isinstance(cell, dict):
            row |= {f"{name}.{inner}": part for inner, part in cell.items()}
        else:
            row[name] = cell
    return row


def _column(name: str, values: list[Any], origin: Origin) -> pd.Series:
    if origin.missing:
        values = [None if isinstance(v, str) and v.strip() in origin.missing else v for v in values]
    column = pd.Series(values, dtype=object, name=name)
    kind = types.infer_dtype(column)
    if kind == "boolean":
        return column.astype("boolean" if column.hasnans else bool)
    if any(isinstance(value, list | dict) for value in values):
        return column
    if kind in ("integer", "floating", "mixed-integer-float"):
        try:
            return pd.to_numeric(column)
        except (OverflowError, ValueError):
            pass  # Whole numbers of hundreds of digits.
    numbers = as_numbers(column, origin)
    if numbers is not None:
        return numbers
    return pd.Series([_clean(value) if isinstance(value, str) else value for value in values])


def _clean(text: str) -> str:
    # Half an emoji, left by a program that cut a text short, cannot be stored as UTF-8.
    return text.strip().encode(errors="replace").decode()
