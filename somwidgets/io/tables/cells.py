"""What the text of one cell means: a number in some country's spelling, or a missing value."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

#: Missing in any column.
MISSING = frozenset(
    ["", "?", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "#NV", "<NA>", "\\N"]
)
# Missing among numbers, in any letter case. Among words these may be meant.
_MISSING_NUMBER = frozenset(
    ["na", "n/a", "n.a.", "nan", "-nan", "null", "none", "-", "--", "–", "—", ".", "..", "..."]
)
_UNITS = "%$€£¥₹₩₽"


def _spelling(point: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '’])\d{{3}}(?:(?P=gap)\d{{3}})*"
    in_lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    digits = rf"(?:\d+|{grouped}{in_lakhs})(?:[{point}]\d*)?|[{point}]\d+"
    return re.compile(
        rf"[+-]?(?:(?:{digits})(?:e[+-]?\d+)?|inf|infinity)", re.ASCII | re.IGNORECASE
    )


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
# As accountants write it too: -$5, (5) or 5-.
_NEGATIVE = re.compile(r"-(.+)|\((.+)\)|(.+)-")
_LONGEST_NUMBER = 80


def is_missing(cell: str) -> bool:
    """Whether a trimmed cell in a column of numbers stands for a missing value."""
    return cell in MISSING or cell.lower() in _MISSING_NUMBER


def plain_number(cell: str, decimal: str) -> str | None:
    """The number in a trimmed cell as Python spells it, or None if there is none."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    if not cell.isascii():
        # Not NFKC throughout, which would turn 10² into 102.
        cell = re.sub(r"[\uff00-\uff5e\s]", lambda m: unicodedata.normalize("NFKC", m[0]), cell)
        cell = cell.replace("−", "-")
    if negative := _NEGATIVE.fullmatch(cell):
        cell = "-" + "".join(filter(None, negative.groups())).strip(_UNITS + " ")
    cell = cell.strip(_UNITS + " ")
    return cell.translate(_TO_PLAIN[decimal]) if _SPELLINGS[decimal].fullmatch(cell) else None


def is_number(cell: str) -> bool:
    return plain_number(cell, ".") is not None or plain_number(cell, ",") is not None


def is_word(cell: str) -> bool:
    return not (is_missing(cell) or is_number(cell))


def is_ambiguous(cell: str) -> bool:
    """Whether the value depends on the decimal mark, as that of 1,234 does."""
    by_point, by_comma = plain_number(cell, "."), plain_number(cell, ",")
    return by_point is not None and by_comma is not None and by_point != by_comma


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most cells need in order to be numbers, or None if none needs either."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if "," in cell or "." in cell:
            fitting = [mark for mark in ".," if plain_number(cell, mark) is not None]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
    return max(".,", key=votes.__getitem__) if votes else None


def mostly_numbers(cells: Iterable[str]) -> bool:
    present = [is_number(cell) for cell in cells if not is_missing(cell)]
    return 2 * sum(present) > len(present)
