"""Where a table lies among titles, notes and units, and whether it has a header."""

import re
import statistics
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from somwidgets.io.messages import fault, placed, quoted, warn
from somwidgets.io.tables.cells import is_missing, is_number, is_word, mostly_numbers, plain_number
from somwidgets.io.tables.records import Record

# No header is looked for below this row.
_DEEPEST_HEADER = 60
_JUDGED_COLUMNS = 200
_UNIT = re.compile(r"[(\[].*[)\]]|-*|units?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    #: One for each column; empty where the file gives none.
    names: list[str]
    #: The line of the first row of data.
    first_line: int
    #: Those of the first columns that hold numbers in the first rows.
    numeric: frozenset[int]
    #: 0 where there is no header.
    header_line: int = 0


@dataclass(frozen=True)
class _Body:
    """What the rows of data look like, judging by the later of the first rows."""

    width: int
    reach: int
    filled: int
    numeric: frozenset[int]

    @classmethod
    def of(cls, head: list[Record]) -> "_Body":
        rows = [row for row in head if not row.is_comment] or head
        rows = [row for row in rows if row.filled > 1] if _is_wide(rows) else rows
        rows = rows[max(1, len(rows) // 3) :] or rows
        width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        rows = [row for row in rows if len(row.cells) == width]
        columns = zip(*(row.cells[:_JUDGED_COLUMNS] for row in rows[-60:]), strict=True)
        numeric = frozenset(at for at, cells in enumerate(columns) if mostly_numbers(cells))
        filled = statistics.median_low(row.filled for row in rows)
        return cls(width, max(row.reach for row in rows), filled, numeric)

    def counts(self, row: Record) -> tuple[int, int]:
        """How many words, and how many numbers, a row has in the columns of numbers."""
        cells = [cell for at, cell in enumerate(row.cells) if at in self.numeric]
        return sum(map(is_word, cells)), sum(map(is_number, cells))

    def fits(self, row: Record) -> bool:
        return len(row.cells) >= self.reach and row.reach <= self.width

    def is_data(self, row: Record) -> bool:
        if row.is_comment and is_word(row.cells[0]) and (0 in self.numeric or not self.fits(row)):
            return False
        return self.counts(row)[0] == 0


def _is_wide(rows: list[Record]) -> bool:
    return 2 * sum(row.filled > 1 for row in rows) >= len(rows)


def find_layout(path: Path, head: list[Record], header: bool | int | str | None) -> Layout:
    """``header`` is "auto", True, False or None, or the number of lines above the header."""
    if type(header) is int:
        head = [row for row in head if row.line > header]
    if not head:
        raise fault(path, 1, "there is no table here. Export it again, or check header=.")
    body = _Body.of(head)
    if type(header) is int:
        return _with_header(path, head, 0, body)
    if not body.numeric:
        first = next((at for at, row in enumerate(head) if _may_name(row, body)), 0)
        return _with_header(path, head, first, body) if header else _bare(head[first:], body)
    head = head[_after_preamble(head, body) :]
    is_full = [
        body.fits(row) and row.filled >= body.filled and body.is_data(row)
        for row in head[:_DEEPEST_HEADER]
    ]
    first_full = is_full.index(True) if any(is_full) else len(is_full)
    top = _header_row(head[:first_full], body)
    if not header:
        return _bare(head, body)
    if top is not None:
        if header == "auto":
            _refuse_doubtful_header(path, head[top], body)
        return _with_header(path, head, top, body)
    top = first_full if any(is_full) else 0
    if header is True or _names_are_numbers(head[top], head[top + 1 :], body):
        return _with_header(path, head, top, body)
    return _bare(head, body)


def _may_name(row: Record, body: _Body) -> bool:
    return 2 * row.filled >= body.filled and (row.filled > 1 or body.reach == 1 or not row.cells[0])


def _after_preamble(head: list[Record], body: _Body) -> int:
    """Details such as "Rows, 30" can look like data; a gap and a full header end them."""
    rows_of_data = 0
    for at, row in enumerate(head[:_DEEPEST_HEADER]):
        follows_gap = at > 0 and row.line > head[at - 1].line + 1
        is_header = row.filled >= body.reach and body.counts(row)[0] == len(body.numeric)
        if follows_gap and is_header and body.fits(row) and head[at + 1 :]:
            above = head[at - 1]
            # Rows may be double-spaced, or hold texts of several lines.
            if head[at + 1].line == row.line + 1 and "\n" not in "".join(above.cells):
                # Right below one other row, a name and one stray word are more likely data.
                return 0 if at == len(body.numeric) == 1 < row.filled else at
        rows_of_data += body.fits(row) and row.filled >= body.filled and body.is_data(row)
        if rows_of_data > 2:
            break
    return 0


def _uncommented(row: Record, body: _Body) -> Record:
    """A header as numpy.savetxt writes it, after a #."""
    first, *rest = row.cells
    if first in ("#", "%") and len(rest) == body.width:
        return Record(row.line, rest)
    return Record(row.line, [first[1:].strip() or first, *rest]) if first[:1] == "#" else row


def _header_row(above: list[Record], body: _Body) -> int | None:
    """Among the rows above the data, the one that names the columns best."""
    ranks = {}
    for at, written in enumerate(above):
        row = _uncommented(written, body)
        words, numbers = body.counts(row)
        lacks_corner = len(row.cells) == body.width - 1 > 1
        fits = body.fits(row) or lacks_corner
        if written.is_comment and not (body.fits(row) and at == len(above) - 1):
            continue
        if words and _may_name(row, body) and (fits or not numbers):
            ranks[at] = (fits, not written.is_comment, words > numbers, body.fits(row), row.filled)
    return max(ranks, key=ranks.__getitem__) if ranks else None


def _refuse_doubtful_header(path: Path, row: Record, body: _Body) -> None:
    words, numbers = body.counts(row)
    values = _numbers(row, body)
    if words >= numbers or (len(values) > 1 and _is_monotonic(values)):
        return
    word = next(c for at, c in enumerate(row.cells) if at in body.numeric and is_word(c))
    raise fault(
        path,
        row.line,
        f"this row holds numbers and the text {quoted(word)}, so it may be the header or data. "
        "Pass header=True or header=False.",
    )


def _numbers(row: Record, body: _Body) -> np.ndarray:
    cells = (cell for at, cell in enumerate(row.cells) if at in body.numeric)
    spelt = (plain_number(cell, ".") or plain_number(cell, ",") for cell in cells)
    return np.clip([float(number) for number in spelt if number], -1e300, 1e300)


def _is_monotonic(values: np.ndarray) -> bool:
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())


def _names_are_numbers(row: Record, below: list[Record], body: _Body) -> bool:
    """Whether a row of numbers is a header: years, wavelengths, or pandas' 0, 1, 2 …"""
    values = _numbers(row, body)
    if len(values) < 2 or not below or not _is_monotonic(values):
        return False
    others = [_numbers(other, body) for other in below[:50]]
    rest = np.array([other for other in others if len(other) == len(values)] or [values * np.nan])
    named = [cell for cell in row.cells if is_number(cell)]
    counts_up = named == [str(number) for number in range(len(named))]
    are_years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in named)
    low, high = rest.min(axis=0), rest.max(axis=0)
    stands_out = (values < 2 * low - high) | (values > 2 * high - low)
    if not row.cells[0] and all(other.cells[0] for other in below):
        return True  # An empty corner above the rows' names.
    if are_years and len(values) > 2 and np.ptp(np.diff(values)) == 0:
        return not (np.abs(rest - values) < 100).all()
    if counts_up:
        has_fractions = any("." in cell for other in below[:50] for cell in other.cells)
        return has_fractions or (len(values) > 3 and not any(map(_is_monotonic, rest)))
    return bool(stands_out.all() and (are_years or (len(values) > 2 and len(rest) >= 5)))


def _bare(head: list[Record], body: _Body) -> Layout:
    def starts_data(row: Record) -> bool:
        words, numbers = body.counts(row)
        if row.is_comment and not body.is_data(row):
            return False
        if body.fits(row) and row.filled >= body.filled:
            return True
        return not words and (numbers > 0 or all(map(is_missing, row.cells)))

    first = next(filter(starts_data, head), head[0])
    return Layout([""] * body.width, first.line, body.numeric)


def _with_header(path: Path, head: list[Record], top: int, body: _Body) -> Layout:
    header, below = _uncommented(head[top], body), head[top + 1 :]
    names = [re.sub(r"^'(.*)'$", r"\1", name) for name in header.cells]
    if len(names) == body.reach - 1 == body.width - 1 and _starts_with_row_names(below, body):
        names = ["", *names]  # R leaves the corner out.
    while len(below) > 1 and (_is_units(below[0], body) or _is_rule(below)):
        example = quoted(next(filter(None, below[0].cells)))
        warn(placed(path, below[0].line, f"this row of units or notes ({example} …) is left out."))
        below = below[1:]
    if not below:
        raise fault(path, header.line, "there is a header, but no row of data. Export it again.")
    return Layout(names, below[0].line, body.numeric, header.line)


def _starts_with_row_names(rows: list[Record], body: _Body) -> bool:
    firsts = [row.cells[0] for row in rows]
    is_distinct = len(set(firsts)) == len(firsts) and all(len(r.cells) == body.width for r in rows)
    if 0 not in body.numeric:
        return is_distinct
    return is_distinct and all(map(str.isdecimal, firsts)) and firsts[:1] in (["0"], ["1"])


def _is_rule(rows: list[Record]) -> bool:
    """Whether the first row is only dashes, in a table that has no other use for them."""
    others = (cell for row in rows[1:] for cell in row.cells)
    return not "".join(rows[0].cells).strip("-") and "-" not in others


def _is_units(row: Record, body: _Body) -> bool:
    words, numbers = body.counts(row)
    judged = row.cells[:_JUDGED_COLUMNS]
    others = [cell for at, cell in enumerate(judged) if at not in body.numeric]
    own = [cell for at, cell in enumerate(judged) if at in body.numeric]
    is_telling = words > 1 or bool(others) or all(map(_UNIT.fullmatch, own))
    return words > 0 and not numbers and is_telling and all(map(_UNIT.fullmatch, others))
