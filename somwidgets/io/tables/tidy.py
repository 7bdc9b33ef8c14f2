"""From a parsed frame to the one that a clean file would give."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api import types

from somwidgets.io.messages import fault, listed, placed, quoted, warn
from somwidgets.io.som_tools.vectors import distinct_names
from somwidgets.io.tables import cells
from somwidgets.io.tables.codes import are_codes
from somwidgets.io.tables.strays import CODE_COLUMNS, STRAY_LINES, holds_numbers, stray_text

_PROBE = 300
_TOTAL = re.compile(
    r"(grand |sub)?(totals?|totale|totaal|sum|summe|gesamt|somme|suma|mean|average"
    r"|итого|合计|合計):?",
    re.IGNORECASE,
)
_BOOLEANS = {"true": True, "false": False, "wahr": True, "falsch": False}
_BOOLEANS |= {"vrai": True, "faux": False}


@dataclass(frozen=True)
class Findings:
    """What was noticed in each column, to be told once for the whole file."""

    #: The first row with a mark for a missing value, and the marks.
    marks: dict[str, tuple[int, list[str]]] = field(default_factory=dict)
    #: The currencies of a column that has several.
    currencies: dict[str, list[str]] = field(default_factory=dict)
    codes: set[str] = field(default_factory=set)

    def renamed(self, names: dict[str, str]) -> "Findings":
        return Findings(
            {names[old]: found for old, found in self.marks.items() if old in names},
            {names[old]: found for old, found in self.currencies.items() if old in names},
            {names[old] for old in self.codes if old in names},
        )


@dataclass(frozen=True)
class Origin:
    """The file that a frame came from."""

    path: Path
    #: The line on which a row starts. It may be slow, and is asked only for a message.
    line_of: Callable[[int], int]
    #: The decimal mark, where the user or the first rows have told it.
    decimal: str | None = None
    #: Whether the user has, so that no column may differ.
    is_decimal_given: bool = False
    #: The mark to assume where nothing tells it; None to ask.
    usual_decimal: str | None = "."
    #: The words that the user has called missing.
    missing: frozenset[str] = frozenset()
    findings: Findings = field(default_factory=Findings)


def is_textual(column: pd.Series) -> bool:
    return types.is_object_dtype(column.dtype) or isinstance(column.dtype, pd.StringDtype)


def tidy_table(raw: pd.DataFrame, names: list[str], origin: Origin) -> pd.DataFrame:
    """Name the columns, read their numbers, and set aside the index and a row of totals."""
    raw.columns = pd.Index(distinct_names(names))
    table = _converted(raw, origin)
    if _ends_with_totals(raw, table):
        warn(placed(origin.path, origin.line_of(len(raw) - 1), "this row of totals is left out."))
        origin = replace(origin, findings=Findings())
        table = _converted(raw.iloc[:-1], origin)
    unnamed = [column for column, name in zip(raw.columns, names, strict=True) if not name]
    is_empty = table[unnamed].isna().all()
    if any(names):
        table = table.drop(columns=is_empty.index[is_empty])
        if not names[0] and not is_empty.iloc[0]:
            table = _with_index(table)
    else:
        used = np.flatnonzero(~is_empty)
        table = table.iloc[:, used[0] : used[-1] + 1] if used.size else table
        renamed = dict(zip(table.columns, distinct_names([""] * table.shape[1]), strict=True))
        table.columns = pd.Index(list(renamed.values()))
        origin = replace(origin, findings=origin.findings.renamed(renamed))
    return report_findings(table, origin)


def _converted(raw: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    table = raw.copy(deep=False)
    for name in raw.select_dtypes(exclude=["number", "bool"]).columns:
        table[name] = _tidy_column(raw[name], origin)
    return table


def _tidy_column(column: pd.Series, origin: Origin) -> pd.Series:
    if types.infer_dtype(column) == "boolean":
        return column.astype("boolean" if column.hasnans else bool)
    if origin.missing:
        column = column.mask(column.str.strip().isin(origin.missing))
    numbers = as_numbers(column, origin)
    if numbers is not None:
        return numbers
    trimmed = column.str.strip()
    trimmed = trimmed.mask(trimmed.isin(cells.MISSING))
    if all(cell.lower() in _BOOLEANS for cell in _probe(trimmed)):
        flags = trimmed.str.lower().map(_BOOLEANS)
        if flags.count() == trimmed.count():
            return flags.astype("boolean" if flags.hasnans else bool)
    return trimmed


def _probe(column: pd.Series) -> list[str]:
    spread = column.iloc[:: max(1, len(column) // _PROBE)].dropna()
    if len(spread) < _PROBE // 10:
        present = column.dropna()
        spread = present.iloc[:: max(1, len(present) // _PROBE)]
    return [str(cell).strip() for cell in spread]


def as_numbers(column: pd.Series, origin: Origin) -> pd.Series | None:
    """A column of text as numbers, or None if it is codes or mostly words.

    With a stray word among the numbers it stays text, the numbers spelt as Python spells them.
    """
    probe = _probe(column)
    if not cells.mostly_numbers(probe) and not all(map(cells.is_missing_without_numbers, probe)):
        return None
    codes, distinct = pd.factorize(column)
    texts = [str(cell).strip() for cell in distinct.tolist()]
    if are_codes(str(column.name), texts):
        origin.findings.codes.add(str(column.name))
        return None
    decimal = _decimal_of(texts, codes, origin)
    # Among decimal commas, 2.5 can mean only one thing.
    plain = [cells.plain_number(text, decimal) or cells.plain_number(text, ".") for text in texts]
    strays = {at for at, n in enumerate(plain) if n is None and not cells.is_missing(texts[at])}
    _note_marks_and_currencies(str(column.name), texts, plain, codes, origin.findings)
    if strays:
        kept = [texts[at] if at in strays else number for at, number in enumerate(plain)]
        return pd.Series(np.array([*kept, None], dtype=object)[codes], index=column.index)
    is_whole = all(n and len(n) < 19 and n.lstrip("+-").isdecimal() for n in plain)
    if is_whole and (codes >= 0).all():
        return pd.Series(np.array(plain, dtype=np.int64)[codes], index=column.index)
    values = np.array([*(float(number or "nan") for number in plain), np.nan])
    return pd.Series(values[codes], index=column.index)


def _note_marks_and_currencies(
    name: str, texts: list[str], plain: list[str | None], codes: np.ndarray, findings: Findings
) -> None:
    unread = (at for at, number in enumerate(plain) if number is None)
    marks = [at for at in unread if cells.is_mark(texts[at])]
    marks = [at for at in marks if not cells.is_plainly_missing(texts[at])]
    if marks:
        findings.marks[name] = int(np.argmax(codes == marks[0])), [texts[at] for at in marks]
    currencies = cells.currencies_of(compress(texts, plain))
    if len(currencies) > 1:
        findings.currencies[name] = sorted(currencies)


def _decimal_of(texts: list[str], codes: np.ndarray, origin: Origin) -> str:
    if origin.is_decimal_given and origin.decimal:
        return origin.decimal
    decimal = cells.decimal_mark(texts[:: max(1, len(texts) // 20_000)]) or origin.decimal
    if decimal is None and origin.usual_decimal is None:
        for at, text in enumerate(texts):
            if cells.is_ambiguous(text):
                raise ambiguous_number(
                    origin.path, origin.line_of(int(np.argmax(codes == at))), text
                )
    return decimal or origin.usual_decimal or "."


def ambiguous_number(path: Path, line: int, text: str) -> ValueError:
    readings = " or ".join(str(cells.plain_number(text, mark)) for mark in ".,")
    return fault(
        path,
        line,
        f"{quoted(text)} may mean {readings}: nothing tells a decimal mark from a thousands "
        "separator. Pass decimal='.' or decimal=','.",
    )


def _ends_with_totals(raw: pd.DataFrame, table: pd.DataFrame) -> bool:
    """A word alone is not enough: Total is also a company."""
    if len(raw) < 3 or not any(_TOTAL.fullmatch(str(cell).strip()) for cell in raw.iloc[-1, :5]):
        return False
    numbers = table.select_dtypes("number").replace([np.inf, -np.inf], np.nan)
    last, rest = numbers.iloc[-1], numbers.iloc[:-1]
    agrees = np.isclose(last, rest.sum(), rtol=2e-3) | np.isclose(last, rest.mean(), rtol=2e-3)
    return bool(2 * agrees.sum() >= last.count())


def _with_index(table: pd.DataFrame) -> pd.DataFrame:
    """A first column without a name is the index, if it can name rows."""
    first = table.iloc[:, 0]
    if table.shape[1] == 1 or first.hasnans or (first.dtype.kind == "f" and (first % 1).any()):
        return table
    index = pd.Index(first).rename(None)
    # Frames that were stacked before saving count from 0 several times.
    if not index.is_unique and not (index.dtype.kind == "i" and (first.diff() == 1).mean() > 0.5):
        return table
    rest = table.iloc[:, 1:]
    return rest if index.equals(rest.index) else rest.set_axis(index)


def report_findings(table: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    """Warn once of each kind of doubt, and note codes and stray words in the table."""
    findings = origin.findings
    if findings.marks:
        line = origin.line_of(min(row for row, _ in findings.marks.values()))
        marks = list(dict.fromkeys(mark for _, found in findings.marks.values() for mark in found))
        problem = f"missing values were read for {listed(marks)} in {listed(findings.marks)}"
        advice = "Replace a mark that stands for a number. Name the others with missing=."
        warn(placed(origin.path, line, f"{problem}. {advice}"))
    if findings.currencies:
        signs = listed(next(iter(findings.currencies.values())))
        problem = (
            f"the amounts in {listed(findings.currencies)} are in several currencies ({signs})"
        )
        warn(placed(origin.path, None, f"{problem}, and are read as written. Convert them to one."))
    if codes := [name for name in table.columns if name in findings.codes]:
        table.attrs[CODE_COLUMNS] = codes
    return _note_strays(table, origin)


def note_codes(table: pd.DataFrame) -> pd.DataFrame:
    """List the columns of codes, for a format that stores them as text by itself."""
    codes = [
        name
        for name, column in table.select_dtypes(exclude=["number", "bool"]).items()
        if isinstance(name, str)
        and types.infer_dtype(column) == "string"
        and cells.mostly_numbers(_probe(column))
        and are_codes(name, column.dropna().unique())
    ]
    if codes:
        table.attrs[CODE_COLUMNS] = codes
    return table


def _note_strays(table: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    """Keep the line of the first stray word in each column of numbers, for later messages."""
    notes = {}
    for name in table.select_dtypes(exclude=["number", "bool"]).columns:
        column = table[name]
        if is_textual(column) and cells.mostly_numbers(_probe(column)) and holds_numbers(column):
            for row in stray_text(column)[:1]:
                notes[name] = [str(column.iloc[row]), origin.line_of(int(row))]
    if notes:
        table.attrs[STRAY_LINES] = notes
    return table
