"""Where a table lies among titles, notes and units, and whether it has a header."""

import re
import statistics
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from somwidgets.io.messages import fault, placed, quoted, warn
from somwidgets.io.tables import first_row, stacked
from somwidgets.io.tables.cells import (
    has_lettered_currency,
    is_missing,
    is_number,
    is_word,
    mostly_numbers,
)
from somwidgets.io.tables.notes import above_footer
from somwidgets.io.tables.records import Record

# No header is looked for below this row.
_DEEPEST_HEADER = 60
_JUDGED_COLUMNS = 200
_MOST_HEADER_ROWS = 4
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
    #: The first rows of data.
    first_rows: list[Record] = field(default_factory=list)


@dataclass(frozen=True)
class _Body:
    """What the rows of data look like, judging by the later of the first rows."""

    width: int
    reach: int
    filled: int
    numeric: frozenset[int]
    #: The columns with amounts such as "USD 20". Above any other, "USD 2020" is a name.
    priced: frozenset[int]

    @classmethod
    def of(cls, head: list[Record]) -> "_Body":
        rows = [row for row in head if not row.is_comment] or head
        rows = [row for row in rows if row.filled > 1] if _is_wide(rows) else rows
        rows = rows[max(1, len(rows) // 3) :] or rows
        width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
        rows = [row for row in rows if len(row.cells) == width]
        columns = list(zip(*(row.cells[:_JUDGED_COLUMNS] for row in rows[-60:]), strict=True))
        numeric = frozenset(at for at, cells in enumerate(columns) if mostly_numbers(cells))
        filled = statistics.median_low(row.filled for row in rows)
        priced = frozenset(
            at for at in numeric if any(map(has_lettered_currency, columns[at][-12:]))
        )
        return cls(width, max(row.reach for row in rows), filled, numeric, priced)

    def counts(self, row: Record) -> tuple[int, int]:
        """How many words, and how many numbers, a row has in the columns of numbers."""
        cells = [(at, cell) for at, cell in enumerate(row.cells) if at in self.numeric]
        numbers = [(at, cell) for at, cell in cells if is_number(cell)]
        names = sum(at not in self.priced and has_lettered_currency(cell) for at, cell in numbers)
        return sum(is_word(cell) for _, cell in cells) + names, len(numbers) - names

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
    head = above_footer(head)
    layout = _layout(path, head, header)
    return replace(layout, first_rows=[row for row in head if row.line >= layout.first_line])


def _layout(path: Path, head: list[Record], header: bool | int | str | None) -> Layout:
    body = _Body.of(head)
    if type(header) is int:
        return _with_header(path, head, 0, body, may_stack=False)
    if not body.numeric:
        first = next((at for at, row in enumerate(head) if _may_name(row, body)), 0)
        if not header or (header == "auto" and _words_are_data(path, head[first:], body)):
            return _bare(head[first:], body)
        return _with_header(path, head, first, body)
    head = head[_after_preamble(head, body) :]
    is_full = [
        body.fits(row) and row.filled >= body.filled and body.is_data(row)
        for row in head[:_DEEPEST_HEADER]
    ]
    first_full = is_full.index(True) if any(is_full) else len(is_full)
    top = _header_row(head[:first_full], body)
    if not header:
        return _bare(head, body)
    if top is None:
        top = _sparse_header_row(head, first_full, body)
    elif header == "auto":
        if _words_are_data(path, head[top:], body):
            return _bare(head, body)
        _refuse_doubtful_header(path, head[top], body)
    if top is None:
        top = _row_of_numbered_names(path, head, first_full if any(is_full) else 0, body, header)
    return _bare(head, body) if top is None else _with_header(path, head, top, body)


def _words_are_data(path: Path, rows: list[Record], body: _Body) -> bool:
    """Whether the first row's words come again in their columns, as names would not."""
    recurs = first_row.recurring_words(rows[0], rows[1:])
    count = sum(recurs.values())
    if not count or not all(again for at, again in recurs.items() if at in body.numeric):
        return False
    if 2 * count == len(recurs) or 2 * count < len(recurs) <= 3 * count:
        word = quoted(rows[0].cells[max(recurs, key=recurs.__getitem__)])
        problem = f"this row is read as the header, although {word} comes again below it"
        warn(placed(path, rows[0].line, f"{problem}. Pass header=True or header=False."))
    return 2 * count > len(recurs)


def _sparse_header_row(head: list[Record], first_full: int, body: _Body) -> int | None:
    """A row with too few names to be a header by itself, which the next row completes."""
    for at, row in enumerate(head[: min(first_full, len(head) - 2)]):
        may_head = row.filled > 1 and not row.is_comment and not body.counts(row)[1]
        if may_head and stacked.continues(row, head[at + 1], head[at + 2 :], body.numeric):
            return at
    return None


def _row_of_numbered_names(
    path: Path, head: list[Record], first_full: int, body: _Body, header: bool | int | str
) -> int | None:
    """The header, where no row has words above the numbers."""
    for at in range(max(0, first_full - 1), first_full + 1):
        row, below = head[at], head[at + 1 :]
        if (
            len(row.cells) == body.width - 1 > 1
            and 0 not in body.numeric
            and is_number(row.cells[0])
        ):
            row = Record(row.line, ["", *row.cells])  # R leaves the corner out.
        if row.is_comment or not body.fits(row) or row.filled < 2:
            continue
        if header is True and row.filled >= body.filled - 1 and not is_word(row.cells[0]):
            return at
        row = Record(row.line, row.cells[: body.reach])
        if at < first_full and first_row.lacks_only_corner(row, below, body.numeric):
            if not first_row.resembles_data(row, below, body.numeric):
                return at
            are_ids = all(map(str.isdecimal, row.cells[1:]))
            problem = (
                f"this row with an empty first cell is read as {'names' if are_ids else 'data'}"
            )
            warn(placed(path, row.line, f"{problem}. Pass header=True or header=False."))
            return at if are_ids else None
    row, below = head[first_full], head[first_full + 1 :]
    is_header = header is True or first_row.names_are_numbers(row, below, body.numeric)
    return first_full if is_header else None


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
    values = first_row.numbers_in(row, body.numeric)
    if words >= numbers or (len(values) > 1 and first_row.is_monotonic(values)):
        return
    own = [cell for at, cell in enumerate(row.cells) if at in body.numeric]
    word = next(cell for cell in own if is_word(cell) or has_lettered_currency(cell))
    raise fault(
        path,
        row.line,
        f"this row holds numbers and the text {quoted(word)}, so it may be the header or data. "
        "Pass header=True or header=False.",
    )


def _bare(head: list[Record], body: _Body) -> Layout:
    def starts_data(row: Record) -> bool:
        words, numbers = body.counts(row)
        if row.is_comment and not body.is_data(row):
            return False
        if body.fits(row) and (row.filled >= body.filled or not body.numeric):
            return True
        return not words and (numbers > 0 or all(map(is_missing, row.cells)))

    first = next(filter(starts_data, head), head[0])
    return Layout([""] * body.width, first.line, body.numeric)


def _with_header(
    path: Path, head: list[Record], top: int, body: _Body, *, may_stack: bool = True
) -> Layout:
    rows, below = [_uncommented(head[top], body)], head[top + 1 :]
    while may_stack and top and len(rows) < _MOST_HEADER_ROWS:
        if not stacked.heads(head[top - 1], Record(rows[0].line, stacked.joined_names(rows))):
            break
        top -= 1
        rows.insert(0, head[top])
    left_out = [head[top - 1]] if top and _is_group_names(head[top - 1], rows[0], body) else []
    while len(below) > 1:
        row, rest = below[0], below[1:]
        is_units = _is_units(row, body) or _is_rule(below)
        if stacked.describes_storage(row, body.numeric):
            left_out.append(row)
        elif may_stack and _is_more_header(rows, row, rest, body, is_units=is_units):
            rows.append(row)
        elif is_units:
            left_out.append(row)
        else:
            break
        below = rest
    if not below:
        raise fault(path, rows[0].line, "there is a header, but no row of data. Export it again.")
    names = stacked.joined_names(rows) if len(rows) > 1 else rows[0].cells
    if len(rows) > 1 and stacked.names_index(below[0], below[1:], names):
        names[0], below = below[0].cells[0], below[1:]
    names = [str(re.sub(r"^'(.*)'$", r"\1", name)) for name in names]
    if len(names) == body.reach - 1 == body.width - 1 and _starts_with_row_names(below, body):
        names = ["", *names]  # R leaves the corner out.
    _report_header(path, rows, left_out, names)
    return Layout(names, below[0].line, body.numeric, rows[0].line)


def _is_more_header(
    rows: list[Record], row: Record, rest: list[Record], body: _Body, *, is_units: bool
) -> bool:
    if len(rows) == _MOST_HEADER_ROWS or row.reach > body.width:
        return False
    upper = Record(rows[-1].line, stacked.joined_names(rows))
    if is_units:
        # Below names that stand by themselves, units would only make them longer.
        return not _is_rule([row, *rest]) and stacked.completes(upper, row)
    return stacked.continues(upper, row, rest, body.numeric)


def _is_group_names(row: Record, header: Record, body: _Body) -> bool:
    """Fewer than three cells are a title, or a detail and its value."""
    is_aligned = len(row.cells) == body.width and row.filled < body.width
    return is_aligned and row.filled > 2 and header.follows(row) and not row.is_comment


def _report_header(
    path: Path, rows: list[Record], left_out: list[Record], names: list[str]
) -> None:
    remarks = []
    if len(rows) > 1:
        example = quoted(max(names, key=lambda name: name.count(stacked.JOINER)))
        remarks.append(
            f"the header has {len(rows)} rows, which are joined into names such as {example}. "
            f"If line {rows[-1].line} is data, pass header={rows[-2].line - 1}."
        )
    if left_out:
        example = quoted(next(filter(None, left_out[0].cells)))
        which = f"In line {left_out[0].line}, a row" if remarks else "this row"
        others = f", as are {len(left_out) - 1} more" if len(left_out) > 1 else ""
        remarks.append(f"{which} of units or notes ({example} …) is left out{others}.")
    if remarks:
        warn(placed(path, (rows if len(rows) > 1 else left_out)[0].line, " ".join(remarks)))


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
