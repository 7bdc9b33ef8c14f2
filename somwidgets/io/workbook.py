"""Excel workbooks. A sheet becomes rows of text, and is then read as a CSV file is."""

import datetime
import unicodedata
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from somwidgets.core.checks import suggest
from somwidgets.io.cells import is_number
from somwidgets.io.delimited import Dialect, table_from_records
from somwidgets.io.messages import fault, placed, reading, warn
from somwidgets.io.records import Record
from somwidgets.io.unpack import check_padding, open_zip

_JUDGED_ROWS = 200
_LAST_ROW = 1 << 20


def read_table(path: Path, sheet: str | int | None, dialect: Dialect) -> pd.DataFrame:
    from openpyxl import load_workbook

    with path.open("rb") as file, reading(path, "an xlsx workbook"):
        open_zip(path, file).close()
        with warnings.catch_warnings():
            # It warns of styles and extensions that it skips, none of which we need.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = load_workbook(
                file, read_only=True, data_only=True, keep_links=False
            ).worksheets
            chosen = _choose(path, sheets) if sheet is None else _named(path, sheets, sheet)
            records = _records(path, chosen, _LAST_ROW)
    return table_from_records(path, records, dialect)


def _named(path: Path, sheets: list[Any], wanted: str | int) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted in titles:
        return sheets[titles.index(wanted)]
    if str(wanted).isdecimal() and int(wanted) < len(sheets):
        return sheets[int(wanted)]
    raise fault(path, None, f"there is no sheet {wanted!r}. {suggest(wanted, titles)}")


def _choose(path: Path, sheets: list[Any]) -> Any:
    """The first visible sheet that holds a table, as opposed to notes."""
    sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(sheets) == 1:
        return sheets[0]
    heads = [_records(path, sheet, _JUDGED_ROWS) for sheet in sheets]
    sizes = [sum(is_number(cell) for row in head for cell in row.cells) for head in heads]
    if not any(sizes):
        sizes = [sum(row.filled for row in head) for head in heads]
    chosen = next(at for at, size in enumerate(sizes) if size >= max(sizes) / 5)
    others = [sheets[at].title for at, size in enumerate(sizes) if at != chosen and size >= 4]
    if others:
        which = f"the sheet {sheets[chosen].title!r} was read, not {', '.join(map(repr, others))}"
        warn(placed(path, None, f"{which}. Choose another with sheet=."))
    return sheets[chosen]


def _records(path: Path, sheet: Any, last_row: int) -> list[Record]:
    # The size that a sheet declares is often wrong.
    sheet.reset_dimensions()
    records, width, size = [], 0, path.stat().st_size
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > last_row:
            break
        if row.count(None) < len(row):
            record = Record(line, [_text(value) for value in row])
            if record.filled:
                records.append(record)
                width = max(width, record.reach)
        check_padding(path, len(records) * max(width, len(row)), size)
    margin = min((next(at for at, c in enumerate(r.cells) if c) for r in records), default=0)
    return [Record(line, (cells + [""] * width)[margin:width]) for line, cells in records]


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, float) and repr(value)[-4:-3] == ".":
        return f"{value!r}0"  # A stored 1.234 must not pass for a thousand and more.
    return "" if value is None else unicodedata.normalize("NFC", str(value)).strip()
