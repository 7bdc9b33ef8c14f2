"""Headers of several rows: questions above their answers, or groups above their members."""

import re

from somwidgets.io.tables.cells import is_missing, is_number, is_word
from somwidgets.io.tables.records import Record

#: Between the parts of a name.
JOINER = " - "

# What survey tools write below a question that has no parts.
_FILLER = re.compile(r"(open-ended )?response", re.IGNORECASE)
_UNNAMED = re.compile(r"Unnamed: \d+_level_\d+")
_TYPE = re.compile(
    r"continuous|discrete|string|numeric|nominal|text|date|time|real|double|integer|bool(ean)?"
    r"|(int|float)\d*|object|category|[cdst]",
    re.IGNORECASE,
)
# A measurement such as <0.1, which is a value although it is no number.
_LIMIT = re.compile(r"[<>≤≥~=]+ ?[\d.]")
_YEAR = re.compile(r"(19|20)\d\d")


def describes_storage(row: Record, numeric: frozenset[int]) -> bool:
    """Whether a row gives each column's type, or a survey tool's own key for it."""
    if _is_survey_keys(row):
        return True
    return bool(numeric) and len(row.cells) > 1 and all(map(_TYPE.fullmatch, row.cells))


def _is_survey_keys(row: Record) -> bool:
    return all(re.match(r"""\{["']ImportId["']""", cell) for cell in row.cells if cell)


def _gaps(names: list[str]) -> int:
    """How many columns have no name of their own."""
    return len(names) - len({name for name in names if name and not _FILLER.fullmatch(name)})


def completes(upper: Record, lower: Record) -> bool:
    """Whether the lower row tells apart columns that the upper one does not."""
    if all(re.fullmatch(r"[(\[].*[)\]]|-*", cell) for cell in lower.cells):
        return False  # Units.
    start = 0 if upper.cells[0] else 1  # The rows' names need no name.
    alone, joined = _padded(upper, len(lower.cells)), joined_names([upper, lower])
    return _gaps(joined[start:]) < _gaps(alone[start:])


def heads(upper: Record, header: Record) -> bool:
    """Whether the row above a header gives names that the header lacks."""
    is_title = upper.filled < 2 or upper.reach <= 2 < len(header.cells)
    if is_title or upper.is_comment or not header.follows(upper) or upper.reach > len(header.cells):
        return False
    if not all(is_word(cell) or _YEAR.fullmatch(cell) for cell in upper.cells if cell):
        return False
    return _gaps(joined_names([upper, header])) < _gaps(header.cells)


def continues(upper: Record, row: Record, below: list[Record], numeric: frozenset[int]) -> bool:
    """Whether the row below a header is more of it, and not the first row of data."""
    if not below or row.is_comment:
        return False
    if _is_survey_keys(below[0]):
        return True
    columns = dict(enumerate(zip(*(_padded(r, len(row.cells)) for r in below), strict=False)))
    words = {at: cell for at, cell in enumerate(row.cells) if is_word(cell)}
    unique = {at: cell for at, cell in words.items() if cell not in columns[at]}
    numbers = _numbers(row, numeric)
    has_empty_corner = not row.cells[0] and all(columns[0])
    if any(map(_FILLER.fullmatch, unique.values())) and (has_empty_corner or not numbers):
        return True
    if len(unique) < 0.75 * len(words):
        return False
    if len(numbers) > 1 and all(map(_YEAR.fullmatch, numbers)):
        has_years = any(_YEAR.fullmatch(cell) for cell in _numbers(below[0], numeric))
        return not has_years and completes(upper, row)
    if has_empty_corner and completes(upper, row):
        return len(words) > len(numbers)
    return not numbers and _are_names(upper, row, unique, columns, numeric)


def _are_names(
    upper: Record,
    row: Record,
    words: dict[int, str],
    columns: dict[int, tuple[str, ...]],
    numeric: frozenset[int],
) -> bool:
    """Whether the words of a row without numbers are unlike the values below them."""
    questions = [
        at for at, cell in words.items() if "?" in cell and "?" not in "".join(columns[at])
    ]
    if len(questions) > 1 and 2 * len(questions) >= row.filled:
        return True
    misplaced = [cell for at, cell in words.items() if at in numeric and not _LIMIT.match(cell)]
    if not misplaced:
        return False
    if any(_lacks_digits(cell, columns[at]) for at, cell in words.items() if at not in numeric):
        return len(misplaced) == len(numeric) and len(words) > 2
    # One word, however often, is more likely a mark for a missing value.
    return len(set(misplaced)) > 1 and (2 * len(misplaced) > len(numeric) or completes(upper, row))


def names_index(row: Record, below: list[Record], names: list[str]) -> bool:
    """Whether a row holds only the first column's name, as pandas writes below stacked names."""
    if row.filled > 1 or not is_word(row.cells[0]) or not below:
        return False
    return not names[0] or _lacks_digits(row.cells[0], tuple(other.cells[0] for other in below))


def _numbers(row: Record, numeric: frozenset[int]) -> list[str]:
    return [cell for at, cell in enumerate(row.cells) if at in numeric and is_number(cell)]


def _lacks_digits(cell: str, column: tuple[str, ...]) -> bool:
    """Whether a cell is a plain word above dates or codes."""
    present = [other for other in column[1:] if not is_missing(other)]
    return (
        bool(present) and not re.search(r"\d", cell) and all(re.search(r"\d", c) for c in present)
    )


def _padded(row: Record, width: int) -> list[str]:
    return [*row.cells, *[""] * (width - len(row.cells))]


def joined_names(rows: list[Record]) -> list[str]:
    """One name a column. A name reaches over the empty cells to its right."""
    width = max(len(row.cells) for row in rows)
    names, left = [], [""] * len(rows)
    for written in zip(*(_padded(row, width) for row in rows), strict=True):
        column = ["" if _UNNAMED.fullmatch(cell) else cell for cell in written]
        first = next((level for level, cell in enumerate(column) if cell), None)
        if first is None:
            names.append("")
            continue
        # Only a name that had parts below it reaches on.
        left = [*left[:first], *column[first:]] if any(left[first:]) else column
        names.append(_joined(left))
    return names


def _joined(parts: list[str]) -> str:
    kept: dict[str, str] = {}
    for part in filter(None, parts):
        if not (kept and _FILLER.fullmatch(part)):
            kept.setdefault(re.sub(r"[\s_]", "", part).lower(), " ".join(part.split()))
    return JOINER.join(kept.values())
