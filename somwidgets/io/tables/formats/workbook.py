"""Excel workbooks. A sheet becomes rows of text, and is then read as a CSV file is."""

import datetime
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from somwidgets.checks import suggest
from somwidgets.io.messages import fault, placed, reading, warn
from somwidgets.io.tables import cells
from somwidgets.io.tables.delimited import Dialect, table_from_records
from somwidgets.io.tables.records import Record
from somwidgets.io.tables.tidy import ambiguous_number
from somwidgets.io.unpack import check_padding, open_zip
from somwidgets.limits import MAX_TABLE_COLUMNS

_JUDGED_ROWS = 200
_LAST_ROW = 1 << 20


@dataclass(frozen=True)
class Sheet:
    title: str
    is_visible: bool
    #: The values of each row from the top, with None for an empty cell.
    rows: Callable[[], Iterator[Sequence[Any]]]


def read_table(path: Path, sheet: str | int | None, dialect: Dialect) -> pd.DataFrame:
    from openpyxl import load_workbook

    with path.open("rb") as file, reading(path, "an xlsx workbook"):
        open_zip(path, file).close()
        with warnings.catch_warnings():
            # It warns of styles and extensions that it skips, none of which we need.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets = [
                Sheet(one.title, one.sheet_state == "visible", partial(_values, one))
                for one in book.worksheets
            ]
            rows = chosen_rows(path, sheets, sheet)
    return table_from_rows(path, rows, dialect)


def _values(worksheet: Any) -> Iterator[Sequence[Any]]:
    # The size that a sheet declares is often wrong.
    worksheet.reset_dimensions()
    return worksheet.iter_rows(values_only=True)


def chosen_rows(path: Path, sheets: list[Sheet], wanted: str | int | None) -> dict[int, list[Any]]:
    chosen = _choose(path, sheets) if wanted is None else _named(path, sheets, wanted)
    return _rows(path, chosen, _LAST_ROW)


def table_from_rows(path: Path, rows: dict[int, list[Any]], dialect: Dialect) -> pd.DataFrame:
    _respell_numbers(path, rows, dialect.decimal)
    records = [Record(line, [_text(value) for value in row]) for line, row in rows.items()]
    return table_from_records(path, records, dialect)


def _named(path: Path, sheets: list[Sheet], wanted: str | int) -> Sheet:
    titles = [sheet.title for sheet in sheets]
    if wanted in titles:
        return sheets[titles.index(wanted)]
    if str(wanted).isdecimal() and int(wanted) < len(sheets):
        return sheets[int(wanted)]
    raise fault(path, None, f"there is no sheet {wanted!r}. {suggest(wanted, titles)}")


def _choose(path: Path, sheets: list[Sheet]) -> Sheet:
    """The first visible sheet that holds a table, as opposed to notes."""
    sheets = [sheet for sheet in sheets if sheet.is_visible] or sheets
    if len(sheets) == 1:
        return sheets[0]
    heads = [_rows(path, sheet, _JUDGED_ROWS).values() for sheet in sheets]
    counts = [[sum(map(cells.is_number, map(str, row))) for row in head] for head in heads]
    # A lone row with numbers is a date or a version among notes.
    sizes = [sum(count) - max(count, default=0) for count in counts]
    if not any(sizes):
        sizes = [sum(value is not None for row in head for value in row) for head in heads]
    chosen = next(at for at, size in enumerate(sizes) if size >= max(sizes) / 5)
    others = [sheets[at].title for at, size in enumerate(sizes) if at != chosen and size >= 2]
    if others:
        which = f"the sheet {sheets[chosen].title!r} was read, not {', '.join(map(repr, others))}"
        warn(placed(path, None, f"{which}. Choose another with sheet=."))
    return sheets[chosen]


def _rows(path: Path, sheet: Sheet, last_row: int) -> dict[int, list[Any]]:
    """The rows that have values, by their number, without the empty margins."""
    rows, size, seen = {}, path.stat().st_size, 0
    left, right = MAX_TABLE_COLUMNS, 0
    for line, row in enumerate(islice(sheet.rows(), last_row), 1):
        used = [at for at, value in enumerate(row) if value is not None and str(value).strip()]
        if used:
            rows[line] = row
            left, right = min(left, used[0]), max(right, used[-1] + 1)
        seen += len(row)
        check_padding(path, max(seen, len(rows) * right), size)
    return {line: [*row, *[None] * (right - len(row))][left:right] for line, row in rows.items()}


def _respell_numbers(path: Path, rows: dict[int, list[Any]], decimal: str | None) -> None:
    """Give a decimal point to the numbers that were stored as text, in any spelling."""
    stored_as_text = {
        at: {
            line: value.strip()
            for line, value in zip(rows, column, strict=True)
            if isinstance(value, str) and ("." in value or "," in value)
        }
        for at, column in enumerate(zip(*rows.values(), strict=True))
        if cells.mostly_numbers(map(_text, column[:: max(1, len(column) // _JUDGED_ROWS)]))
    }
    usual = cells.decimal_mark(text for texts in stored_as_text.values() for text in texts.values())
    for at, texts in stored_as_text.items():
        mark = decimal or cells.decimal_mark(texts.values()) or usual
        for line, text in texts.items():
            if mark is None and cells.is_ambiguous(text):
                raise ambiguous_number(path, line, text)
            if number := cells.plain_number(text, mark or "."):
                priced = f"{cells.currency_of(text)} {number}".strip()
                rows[line][at] = priced if cells.is_number(priced) else number


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
