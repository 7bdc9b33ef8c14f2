"""CSV, TSV and space-separated tables.

Our own code judges the first rows, and pandas reads the rest. Only if those turn out irregular
is every row looked at.
"""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api import types

from somwidgets.io.messages import fault, placed, warn
from somwidgets.io.tables import cells, codes
from somwidgets.io.tables.layout import Layout, find_layout
from somwidgets.io.tables.missing import with_declared
from somwidgets.io.tables.notes import without_notes
from somwidgets.io.tables.records import (
    SINGLE,
    SPACES,
    Record,
    find_separator,
    head_of,
    split_records,
)
from somwidgets.io.tables.tidy import Origin, ambiguous_number, tidy_table
from somwidgets.io.text import skip_lines
from somwidgets.io.unpack import check_padding

_SEP_LINE = re.compile(rb'"?sep=([\x01-\x09\x0b-\x21\x23-\x7f])"?[,; \t]*(?=\n)', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """What the user has said about a table."""

    sep: str | None = None
    decimal: str | None = None
    header: bool | int | str | None = "auto"
    missing: frozenset[str] = frozenset()


def read_table(path: Path, data: bytes, dialect: Dialect) -> pd.DataFrame:
    sep = dialect.sep
    if declared := _SEP_LINE.match(data):
        sep, data = sep or declared[1].decode(), data[declared.end() :]
    sep = sep or find_separator(path, data)
    head = with_declared(head_of(split_records(path, data, sep)), dialect.missing)
    layout = find_layout(path, head, dialect.header)
    if sep == SPACES:
        layout = _with_spaced_names(path, data, head, layout)

    def body() -> Iterator[Record]:
        return (row for row in split_records(path, data, sep) if row.line >= layout.first_line)

    unseen, lines = body(), list[int]()

    def line_of(row: int) -> int:
        lines.extend(record.line for record in islice(unseen, max(0, row + 1 - len(lines))))
        return lines[row]

    origin = Origin(path, line_of, missing=dialect.missing)
    origin = _with_decimal(origin, head, layout, sep, dialect.decimal)
    check_padding(path, data.count(b"\n") * len(layout.names), len(data))
    # Given a row that is too long, pandas would take its first cells for an index.
    is_regular = all(len(r.cells) == len(layout.names) for r in head if r.line >= layout.first_line)
    raw = _parse_regular(data, layout, sep, origin) if is_regular else None
    if raw is None:
        return _from_rows(body(), layout, origin)
    return tidy_table(raw, layout.names, origin)


def table_from_records(path: Path, records: list[Record], dialect: Dialect) -> pd.DataFrame:
    """The table among rows that are already split, and whose numbers have decimal points."""
    head = with_declared(head_of(iter(records)), dialect.missing)
    layout = find_layout(path, head, dialect.header)
    rows = [row for row in records if row.line >= layout.first_line]
    origin = Origin(path, lambda row: rows[row].line, ".", True, missing=dialect.missing)
    return _from_rows(rows, layout, origin)


def _with_spaced_names(path: Path, data: bytes, head: list[Record], layout: Layout) -> Layout:
    """In an aligned table, a name may hold single spaces."""
    width = max(len(row.cells) for row in head if row.line >= layout.first_line)
    if len(layout.names) <= width:
        return layout
    start = skip_lines(data, layout.header_line - 1)
    written = data[start : data.find(b"\n", start)].decode()
    names = re.split(r"\s{2,}|\t", written.strip().lstrip("# "))
    if len(names) != width:
        problem = f"there are {len(layout.names)} names for {width} values"
        advice = "Put quotes around a name that holds a space, or pass sep=."
        raise fault(path, layout.header_line, f"{problem}. {advice}")
    return replace(layout, names=names)


def _with_decimal(
    origin: Origin, head: list[Record], layout: Layout, sep: str, given: str | None
) -> Origin:
    if given is not None:
        return replace(origin, decimal=given, is_decimal_given=True)
    numbers = [
        (row.line, cell)
        for row in head
        if row.line >= layout.first_line
        for at, cell in enumerate(row.cells)
        if at in layout.numeric
    ]
    decimal = cells.decimal_mark(cell for _, cell in numbers)
    if decimal is None and sep == ";":
        # Semicolons come from countries in which 1.234 is a thousand and more.
        for line, cell in numbers:
            if cells.is_ambiguous(cell):
                raise ambiguous_number(origin.path, line, cell)
    return replace(origin, decimal=decimal, usual_decimal="." if sep == "," else None)


def _parse(data: bytes, start: int, layout: Layout, sep: str, origin: Origin) -> pd.DataFrame:
    def read(**options: Any) -> pd.DataFrame:
        source = io.BytesIO(data)
        source.seek(start)
        return pd.read_csv(
            source,
            sep=r"\s+" if sep == SPACES else sep,
            header=None,
            names=range(len(layout.names)),
            decimal=origin.decimal or ".",
            keep_default_na=False,
            na_values=list(cells.MISSING | origin.missing),
            skipinitialspace=True,
            **options,
        )

    coded, lengths = codes.survey_digits(layout.names, [row.cells for row in layout.first_rows])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        try:
            raw = read(dtype=dict.fromkeys(coded, str) or None)
        except OverflowError:
            return read(dtype=str)
    # pandas reads in chunks, and may have taken a column's numbers in some and its text in others.
    loose = [at for at, dtype in raw.dtypes.items() if types.is_object_dtype(dtype)]
    mixed = [at for at in loose if types.infer_dtype(raw[at]) not in ("string", "boolean")]
    mixed = sorted(mixed + codes.lost_zeros(raw, layout.names, lengths, data, sep))
    if mixed:
        raw[mixed] = read(usecols=mixed, dtype=str)
    return raw


def _parse_regular(data: bytes, layout: Layout, sep: str, origin: Origin) -> Any:
    """The rows as pandas reads them, or None if any is empty, ragged or a note."""
    if sep in (SINGLE, origin.decimal):
        return None
    width, start = len(layout.names), skip_lines(data, layout.first_line - 1)
    try:
        raw = _parse(data, start, layout, sep, origin)
    except ValueError:
        return None
    if raw.empty or _may_be_note(raw.iloc[-1], layout):
        return None
    last = raw[width - 1]
    if not last.hasnans:
        return raw
    # A row that ends in a missing value may be short, which pandas pads without a word, or empty.
    if sep == SPACES or raw[last.isna()].isna().all(axis=1).any():
        return None
    marks = data.count(sep.encode(), start) - len(raw) * (width - 1)
    if marks > 0 and data.find(b'"', start) >= 0:
        texts = [raw[at].dropna() for at in raw.select_dtypes(exclude=["number", "bool"])]
        marks -= sum("".join(map(str, text.tolist())).count(sep) for text in texts)
    return raw if marks == 0 else None


def _may_be_note(row: pd.Series, layout: Layout) -> bool:
    own = [str(row.iloc[at]).strip() for at in layout.numeric if 0 < at < len(row)]
    if row.count() <= 1 or (row.count() == 2 and cells.is_mark(str(row.iloc[0]))):
        return True
    if any(map(cells.is_number, own)):
        return False
    return any(map(cells.is_word, own)) or (bool(own) and row.count() == 2 < len(row))


def _from_rows(rows: Iterable[Record], layout: Layout, origin: Origin) -> pd.DataFrame:
    """Write the rows of data out again as regular text, and let pandas read that."""
    width, lines, short = len(layout.names), [], []
    named = max((at + 1 for at, name in enumerate(layout.names) if name), default=width)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in without_notes(origin.path, rows, width, layout.numeric):
        if len(row.cells) > width and row.reach > width:
            raise fault(
                origin.path,
                row.line,
                f"this row has {row.reach} values, but the table has {width} columns. Put quotes "
                "around a text that holds the separator, or pass sep=, decimal= or header=.",
            )
        if len(row.cells) < named:
            short.append(row.line)
        lines.append(row.line)
        writer.writerow(row.cells[:width] + [""] * (width - len(row.cells)))
    if not lines:
        raise fault(origin.path, layout.first_line, "there is no row of data. Export it again.")
    if short:
        others = f" (as have {len(short) - 1:,} more)" if len(short) > 1 else ""
        problem = f"this row has fewer than {width} values{others}"
        warn(placed(origin.path, short[0], f"{problem}; the last ones are read as missing."))
    raw = _parse(text.getvalue().encode(errors="replace"), 0, layout, "\t", origin)
    return tidy_table(raw, layout.names, replace(origin, line_of=lines.__getitem__))
