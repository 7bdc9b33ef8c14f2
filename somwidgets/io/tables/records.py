"""Splitting delimited text into rows of cells, and finding what separates them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from somwidgets.io.messages import fault
from somwidgets.io.tables.cells import is_number, is_word
from somwidgets.limits import MAX_LINE_BYTES, MAX_TABLE_COLUMNS

#: As a separator: any run of spaces and tabs.
SPACES = " "
#: As a separator: none, the table has one column.
SINGLE = "\x1f"

_MARKS = "\t;|,"
_HEAD_ROWS, _HEAD_CELLS = 300, 20_000
_SNIFF_ROWS, _SNIFF_BYTES = 100, 1 << 16
_END = "\x00"
_TWO_NUMBERS = re.compile(r"(?:^|\s)-?[\d.]+\s+-?[\d.]+(?:\s|$)")


class Record(NamedTuple):
    """A row of trimmed cells, not all empty, and the line on which it starts."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def reach(self) -> int:
        """The number of cells up to the last that is not empty."""
        return next(end for end in range(len(self.cells), 0, -1) if self.cells[end - 1])

    @property
    def is_comment(self) -> bool:
        return self.cells[0].startswith(("#", "//", "%", "```"))

    def follows(self, above: "Record") -> bool:
        """Whether no empty line lies between the two rows."""
        gap = self.line - above.line - 1
        return gap == 0 or gap <= "".join(above.cells).count("\n")


def check_width(path: Path, line: int | None, width: int) -> None:
    if width > MAX_TABLE_COLUMNS:
        problem = f"there are more columns than the limit of {MAX_TABLE_COLUMNS:,}"
        raise fault(path, line, f"{problem}. Save one row a line, or use a sparse .npz file.")


def split_records(path: Path, data: bytes, sep: str) -> Iterator[Record]:
    # The module's own limit is shorter than many a text.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    lines: Iterator[str] = map(bytes.decode, io.BytesIO(data))
    if sep == SPACES:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    # An unclosed quote swallows the end mark, and so gives itself away.
    reader = csv.reader(chain(lines, [_END]), delimiter=sep, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            check_width(path, line, len(row))
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield Record(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise fault(path, line, 'a quote (") opens here and never closes. Close it, or remove it.')


def head_of(records: Iterator[Record]) -> list[Record]:
    """Enough of the first rows to judge a table by."""
    head, cells = [], 0
    for record in islice(records, _HEAD_ROWS):
        head.append(record)
        cells += len(record.cells)
        if cells > _HEAD_CELLS and len(head) >= 12:
            break
    return head


@dataclass(frozen=True)
class _Trial:
    """How the first rows look when split at one separator."""

    sep: str
    rows: list[list[str]]
    width: int
    #: The share of rows with that width.
    regular: float
    #: The number of characters in cells that are numbers.
    numeric: int

    @classmethod
    def of(cls, path: Path, data: bytes, sep: str) -> "_Trial":
        rows, size = [], 0
        try:
            for record in islice(split_records(path, data, sep), _SNIFF_ROWS):
                rows.append(record)
                size += sum(map(len, record.cells)) + len(record.cells)
                if size > _SNIFF_BYTES and len(rows) >= 5:
                    break
        except ValueError:
            if not rows and sep.encode() in data[:_SNIFF_BYTES].partition(b"\n")[0]:
                return cls(sep, [], 2, 0.4, 0)  # If this one wins, its fault is reported.
        cells = [row.cells for row in [row for row in rows if not row.is_comment] or rows]
        widths = Counter(len(row) for row in cells if len(row) > 1)
        width, count = widths.most_common(1)[0] if widths else (1, 0)
        numeric = sum(len(cell) for row in cells for cell in row[:100] if is_number(cell))
        return cls(sep, cells, width, count / max(len(cells), 1), numeric)


def find_separator(path: Path, data: bytes) -> str:
    probe = data[: 16 * _SNIFF_BYTES]
    trials = [_Trial.of(path, data, mark) for mark in _MARKS if mark.encode() in probe]
    best = _best(trials)
    spaces = _Trial.of(path, data, SPACES)
    if best is None:
        # Lines of prose may have equally many words by chance.
        is_table = spaces.regular > 0.5 and (spaces.numeric > 0 or spaces.regular == 1)
        return SPACES if is_table else SINGLE
    if _spaces_fit_better(spaces, best):
        return SPACES
    if best.sep == "," and len(best.rows) > 1:
        # One column with decimal commas: the header has no comma, and each line is one number.
        header, *body = best.rows
        if len(header) == 1 and is_word(header[0]) and not any(is_word(",".join(r)) for r in body):
            return SINGLE
    return best.sep


def _best(trials: list[_Trial]) -> _Trial | None:
    """Among the separators that give regular rows, the one that leaves most numbers whole."""
    most_regular = max((trial.regular for trial in trials), default=0)
    if most_regular < 0.3:
        return None
    # A separator that splits nearly every row is in the running even if the rows are ragged.
    trials = [t for t in trials if t.regular >= most_regular - 0.2 or _share_split(t) > 0.9]
    most_numeric = max(trial.numeric for trial in trials)
    trials = [trial for trial in trials if trial.numeric >= 0.8 * most_numeric]
    return max(trials, key=lambda trial: trial.regular)


def _share_split(trial: _Trial) -> float:
    return sum(len(row) > 1 for row in trial.rows) / max(len(trial.rows), 1)


def _spaces_fit_better(spaces: _Trial, mark: _Trial) -> bool:
    if spaces.regular < max(0.5, mark.regular) or spaces.numeric < mark.numeric:
        return False
    if spaces.regular == 1 > mark.regular:
        return spaces.numeric > 0
    run_together = sum(
        any(_TWO_NUMBERS.search(cell[:80]) and not is_number(cell) for cell in row[:100])
        for row in mark.rows
    )
    return 2 * run_together > len(mark.rows) and spaces.numeric > 1.2 * mark.numeric
