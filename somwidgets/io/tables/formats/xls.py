"""Workbooks of Excel 2003 and before, through xlrd."""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from somwidgets.io.messages import fault, reading
from somwidgets.io.tables.delimited import Dialect
from somwidgets.io.tables.formats.workbook import Sheet, chosen_rows, table_from_rows

_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
# Excel 2 to 4 wrote their records with no container around them.
_BARE_MARKS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
_LOCKED = "this workbook has a password. Save it without one."


def is_xls(suffix: str, mark: bytes) -> bool:
    return mark == _OFFICE_MARK or (suffix == ".xls" and mark in _BARE_MARKS)


def read_table(path: Path, sheet: str | int | None, dialect: Dialect) -> pd.DataFrame:
    try:
        import xlrd
    except ImportError:
        problem = "reading an old Excel workbook (xls) needs xlrd"
        raise fault(path, None, f"{problem}. Run: pip install xlrd") from None
    data = path.read_bytes()
    with reading(path, "an xls workbook", "Save it as plain xlsx or as CSV."):
        if data.startswith(_OFFICE_MARK):
            _check_container(path, xlrd.compdoc.CompDoc(data, logfile=io.StringIO()))
        try:
            # One sheet at a time: the format keeps each below our limit of cells.
            book = xlrd.open_workbook(
                file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
            )
        except xlrd.XLRDError as error:
            if "encrypted" in str(error):
                raise fault(path, None, _LOCKED) from None
            raise
        with book:
            sheets = [_sheet(book, number) for number in range(book.nsheets)]
            rows = chosen_rows(path, sheets, sheet)
    return table_from_rows(path, rows, dialect)


def _check_container(path: Path, container: Any) -> None:
    if any(entry.name == "EncryptedPackage" for entry in container.dirlist):
        raise fault(path, None, _LOCKED)
    # xlrd would follow a circular chain of small sectors until memory ran out.
    for entry in container.dirlist:
        is_small = entry.tot_size < container.min_size_std_stream
        if is_small and entry.name.lower() in ("workbook", "book"):
            sector, steps = entry.first_SID, 0
            while 0 <= sector < len(container.SSAT):
                sector, steps = container.SSAT[sector], steps + 1
                if steps > len(container.SSAT):
                    raise ValueError("its sectors form a circle")


def _sheet(book: Any, number: int) -> Sheet:
    found = book.sheet_by_index(number)
    _unload(book, number)
    return Sheet(found.name, not found.visibility, partial(_values, book, number))


def _unload(book: Any, number: int) -> None:
    if book.on_demand:  # The oldest formats cannot load a sheet again.
        book.unload_sheet(number)


def _values(book: Any, number: int) -> Iterator[list[Any]]:
    sheet = book.sheet_by_index(number)
    _unload(book, number)
    for row in range(sheet.nrows):
        typed = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        yield [_value(kind, value, book.datemode) for kind, value in typed]


def _value(kind: int, value: Any, datemode: int) -> Any:
    """A cell as openpyxl would give it."""
    import xlrd

    if kind == xlrd.XL_CELL_NUMBER:
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if kind == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(value, "#N/A")
    if kind == xlrd.XL_CELL_DATE:
        try:
            moment = xlrd.xldate_as_datetime(value, datemode)
        except (OverflowError, ValueError):
            return value
        return moment.time() if 0 <= value < 1 else moment
    return value or None
