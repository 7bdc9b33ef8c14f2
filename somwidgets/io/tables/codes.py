"""Codes with leading zeros, such as 00712, which are names and not amounts."""

import re
from collections.abc import Iterable
from functools import reduce
from itertools import islice

import numpy as np
import pandas as pd

from somwidgets.io.tables import cells

#: A whole number with a leading zero.
PADDED = re.compile(r"0[0-9]+")

_PADDED_AMOUNT = re.compile(
    r"(year|month|week|day|hour|minute|second|time|age|bearing|heading|direction)s?"
    r"|doy|jday|hhmm|hhmmss|dir|wdir|deg|amount|count|qty|quantity"
)
_CODE_WORD = re.compile(
    r"\w*(code|fips)|cod|codigo|cd|id|key|zip|state|statefp|county|region|district|province"
    r"|dep|dept|department|sector|prefix|postal|plz|zcta|phone"
)
_SCAN_BYTES = 1 << 18
_MANY_COLUMNS = 200
_MOST_DIGITS = 20


def are_codes(name: str, texts: Iterable[str]) -> bool:
    """Whether some texts have leading zeros, and all the numbers among them are bare digits."""
    texts = list(texts)
    longest = max(map(len, filter(PADDED.fullmatch, texts)), default=0)
    if not _may_be_code(name, longest):
        return False
    # A padded zero is an amount written to a fixed width.
    if "0" * longest in texts and not _is_named_as_code(name):
        return False
    return all(text.isdecimal() or not cells.is_number(text) for text in texts)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()) or [""]


def _is_named_as_code(name: str) -> bool:
    return _CODE_WORD.fullmatch(_words(name)[-1]) is not None


def _may_be_code(name: str, digits: int) -> bool:
    if digits > 1 and _is_named_as_code(name):
        return True
    # Months, hours and the like are padded too, most often to two digits.
    return digits > 2 and not any(map(_PADDED_AMOUNT.fullmatch, _words(name)))


def survey_digits(names: list[str], rows: list[list[str]]) -> tuple[list[int], dict[int, int]]:
    """From the first rows: the columns of codes, and those whose zeros may be yet to come.

    The latter hold whole numbers of one length, which is given for each.
    """
    codes, lengths = [], {}
    columns = zip(*(row for row in rows if len(row) >= len(names)), strict=False)
    for at, column in enumerate(islice(columns, len(names))):
        digits = list(filter(str.isdecimal, column))
        if not digits:
            continue
        sizes = set(map(len, digits))
        if min(digits)[0] == "0" and any(map(PADDED.fullmatch, digits)):
            codes += [at] if are_codes(names[at], column) else []
        elif len(sizes) == 1 and 1 < len(digits[0]) <= _MOST_DIGITS:
            lengths[at] = len(digits[0])
    # Some instruments pad every number that they write.
    is_all_padded = not any(names) and len(codes) > max(2, len(names) / 2)
    return ([], {}) if is_all_padded else (codes, lengths)


def lost_zeros(
    raw: pd.DataFrame, names: list[str], lengths: dict[int, int], data: bytes, sep: str
) -> list[int]:
    """The parsed columns that hold a shorter number than at first, if the text has padded ones."""

    def is_shorter(at: int) -> bool:
        column = raw[at]
        return column.dtype.kind in "iuf" and 0 <= float(column.min()) < 10 ** (lengths[at] - 1)

    # Either test can clear a column. Looking at its numbers is quicker unless columns are many.
    suspects = list(lengths if len(lengths) > _MANY_COLUMNS else filter(is_shorter, lengths))
    padded = _padded_lengths(data, {lengths[at] for at in suspects}, sep) if suspects else set()
    suspects = [at for at in suspects if lengths[at] in padded]
    return [at for at in suspects if _may_be_code(names[at], lengths[at]) and is_shorter(at)]


def _padded_lengths(data: bytes, lengths: set[int], sep: str) -> set[int]:
    """The lengths at which some cell has a leading zero. It is far quicker than parsing again."""
    edges = {sep, "\n", '"'} if b'"' in data else {sep, "\n"}
    if sep == " " or f"{sep} ".encode() in data[:_SCAN_BYTES]:
        edges |= {" ", "\t"}
    is_edge = np.isin(np.arange(256), list(map(ord, edges)))
    found, overlap = set[int](), max(lengths) + 2
    for start in range(0, len(data), _SCAN_BYTES):
        text = np.frombuffer(data[start : start + _SCAN_BYTES + overlap] + b"\n" * overlap, "u1")
        # Bytes wrap around, so only digits are less than 10 above "0".
        opens = (text[1:-1] == ord("0")) & (text[2:] - ord("0") < 10)
        opens &= reduce(np.logical_or, (text[:-2] == ord(edge) for edge in edges))
        zeros = np.flatnonzero(opens[:_SCAN_BYTES]) + 1
        found |= {length for length in lengths if is_edge[text[zeros + length]].any()}
    return found
