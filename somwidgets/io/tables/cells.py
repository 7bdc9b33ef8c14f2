"""What the text of one cell means: a number in some country's spelling, or a missing value."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

#: Missing in any column.
MISSING = frozenset(
    ["", "?", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "#N/A", "#NV", "<NA>", "\\N"]
)
# Missing among numbers, in any letter case. Among words these may be meant.
_MISSING_NUMBER = frozenset(
    ["na", "n/a", "n.a.", "nan", "-nan", "null", "none", "-", "--", "–", "—", ".", "..", "..."]
)
# A spreadsheet's error, in any language, or Eurostat's colon with its flags.
_CERTAIN_MARK = re.compile(r"#[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0_]+[!?]|#N/[AD]|Err:\d{3}|: ?[a-z]{0,2}")
# Also what statistical offices print for a value that is unknown or withheld.
_MARK = re.compile(
    rf"{_CERTAIN_MARK.pattern}|[-–—.…*?_/]+|##+|\((NA|X|D)\)|\[[xcz]\]"
    r"|(?i:n\.a|n\. a\.|n\.d\.?|n/d|k\. ?a\.)"
)
_SIGNS = "$€£¥₹₩₽₺₪₫₱₴₦₡₵₸฿"
_UNITS = "%" + _SIGNS
# Without the space, CAD1 would be money, and it is a gene.
_CURRENCY_NAME = (
    "USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|HKD|SGD|INR|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|HUF|RUB"
    r"|KRW|IDR|AED|[Kk]r\.?|Rs\.?|Rp\.?|Fr\.|zł|Kč|руб\.?"
)
_LETTERED_CURRENCY = re.compile(
    rf"(?<![^-+( ])(?:(?:US|U|R|A|AU|C|CA|Can|NZ|HK|S|SG|NT|MX|Mex|AR|CL|COL|RD)\$|(?:CN|JP)¥"
    rf"|\$ ?(?:US|CA)\b|(?:{_CURRENCY_NAME}) )"
    rf"|(?<=[\d)])(?: (?:{_CURRENCY_NAME})|zł|Kč|元|円)(?=\)?$)"
)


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
_ZERO_AMOUNT = re.compile(rf"[{_SIGNS}] *[-–—]|[-–—] *[{_SIGNS}]")
_CURRENCY = re.compile(rf"[A-Za-z]*[{_SIGNS}元円]|{_CURRENCY_NAME}")
# On a price tag, 5,- is five and no cents.
_NO_CENTS = re.compile(r"(?<=\d[.,])[-–—]{1,2}$")
_NO_DIGITS = str.maketrans("", "", "0123456789")
_LONGEST_NUMBER = 80


class DeclaredMissing(str):
    """A cell that the user has called missing. It keeps its text, in case it names a column."""


def is_missing(cell: str) -> bool:
    """Whether a trimmed cell in a column of numbers stands for a missing value."""
    return is_plainly_missing(cell) or is_mark(cell)


def is_plainly_missing(cell: str) -> bool:
    return cell in MISSING or cell.lower() in _MISSING_NUMBER or isinstance(cell, DeclaredMissing)


def is_mark(cell: str) -> bool:
    """Whether a cell is a sign such as ***, which among numbers probably means "no value"."""
    return _MARK.fullmatch(cell) is not None


def is_missing_without_numbers(cell: str) -> bool:
    """Whether a cell is missing even in a column with no number, where stars may be a rating."""
    return is_plainly_missing(cell) or _CERTAIN_MARK.fullmatch(cell) is not None


def plain_number(cell: str, decimal: str) -> str | None:
    """The number in a trimmed cell as Python spells it, or None if there is none."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    spelling, bare = _SPELLINGS[decimal], cell.strip(_UNITS)
    if not spelling.fullmatch(bare):
        bare = _without_units(cell)
        if not spelling.fullmatch(bare):
            return None
    return bare.translate(_TO_PLAIN[decimal])


def _in_ascii(cell: str) -> str:
    if cell.isascii():
        return cell
    # Not NFKC throughout, which would turn 10² into 102.
    cell = re.sub(r"[\uff00-\uff5e\s]", lambda m: unicodedata.normalize("NFKC", m[0]), cell)
    return cell.replace("−", "-")


def _without_units(cell: str) -> str:
    cell = _LETTERED_CURRENCY.sub("$", _in_ascii(cell), count=1)
    if _ZERO_AMOUNT.fullmatch(cell):
        return "0"
    cell = _NO_CENTS.sub("0", cell.strip(_UNITS + " "))
    if negative := _NEGATIVE.fullmatch(cell):
        return "-" + "".join(filter(None, negative.groups())).strip(_UNITS + " ")
    return cell


def currencies_of(numbers: Iterable[str]) -> set[str]:
    # Without their digits, most numbers are alike.
    shapes = set("\n".join(numbers).translate(_NO_DIGITS).split("\n"))
    return set(map(currency_of, shapes)) - {""}


def currency_of(number: str) -> str:
    """The currency that a number is written with, or "" if it has none."""
    found = _CURRENCY.search(number)
    return found[0] if found else ""


def has_lettered_currency(cell: str) -> bool:
    if cell.lstrip("-").replace(".", "").isdecimal():
        return False
    return _LETTERED_CURRENCY.search(_in_ascii(cell)) is not None


def is_number(cell: str) -> bool:
    return len(cell) <= _LONGEST_NUMBER and _is_short_number(cell)


# The search for a separator and a header asks about the same cells many times.
@lru_cache(maxsize=4096)
def _is_short_number(cell: str) -> bool:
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
