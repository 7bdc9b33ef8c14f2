"""Comments between the rows of a table, and notes and legends below it."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from somwidgets.io.messages import placed, quoted, warn
from somwidgets.io.tables import cells
from somwidgets.io.tables.records import Record

_NOTE_START = re.compile(
    r"(data )?(sources?|(foot)?notes?|legend|key|quelle|fuente|fonte|bron) ?:|©|\*+ \w",
    re.IGNORECASE,
)


def without_notes(
    path: Path, rows: Iterable[Record], width: int, numeric: frozenset[int]
) -> Iterator[Record]:
    """Leave out comments anywhere, and notes that no row of data follows."""
    above, is_double_spaced = None, False
    held: list[Record] = []
    for row in rows:
        is_misfit = len(row.cells) != width or 0 in numeric
        if row.is_comment and is_misfit and re.match(r"(#+|//|%)( |$)|```", row.cells[0]):
            continue
        follows_gap = above is not None and not row.follows(above)
        starts_block = follows_gap and not is_double_spaced
        above, is_double_spaced = row, follows_gap
        if width > 1 and (
            ((held or follows_gap or is_misfit) and _is_prose(row, width, numeric))
            or ((held or starts_block) and _is_legend(row, numeric, is_first=not held))
            or (_starts_as_note(row) and _is_words(row, numeric))
        ):
            held.append(row)
            continue
        yield from held
        held.clear()
        yield row
    if held:
        note = quoted(" ".join(filter(None, held[0].cells)))
        warn(placed(path, held[0].line, f"the notes from here on ({note}) are left out."))


def _is_prose(row: Record, width: int, numeric: frozenset[int]) -> bool:
    if row.filled == 1:
        return cells.is_word("".join(row.cells))
    # A sentence that was split at its commas or spaces.
    return len(row.cells) != width and bool(numeric) and all(map(cells.is_word, row.cells))


def _starts_as_note(row: Record) -> bool:
    first = row.cells[0]
    is_explained_mark = cells.is_mark(first) and not cells.is_plainly_missing(first)
    return row.filled <= 2 and bool(
        _NOTE_START.match(first) or (is_explained_mark and row.filled == 2)
    )


def _is_words(row: Record, numeric: frozenset[int]) -> bool:
    return bool(numeric) and not any(map(cells.is_number, row.cells))


def _is_legend(row: Record, numeric: frozenset[int], *, is_first: bool) -> bool:
    """A sign and its meaning, or any other row with words where the numbers should be."""
    if row.filled == 2 and cells.is_mark(row.cells[0]) and cells.is_word(row.cells[1]):
        return True
    own = [cell for at, cell in enumerate(row.cells) if at in numeric]
    # A footnote may start with its number.
    if any(map(cells.is_number, own[1:] if 0 in numeric else own)):
        return False
    if any(map(cells.is_word, own)):
        return True
    return not is_first and _is_words(row, numeric) and any(map(cells.is_word, row.cells))


def above_footer(head: list[Record]) -> list[Record]:
    """The first rows without a legend at their end, which would outvote a short table."""
    for at in range(len(head) - 1, 1, -1):
        if any(map(cells.is_number, head[at].cells[:200])):
            below = range(at + 1, len(head))
            starts = (n for n in below if head[n].filled == 1 or not head[n].follows(head[n - 1]))
            end = next(starts, len(head))
            # Numbers may also be details above a table of words.
            is_table = sum(any(map(cells.is_number, row.cells[:200])) for row in head[:at]) > 1
            is_widest = all(row.filled <= head[at].filled for row in head[end:])
            return head[:end] if is_table and is_widest else head
    return head
