"""Whether a first row of numbers is a header, and whether one of words is data."""

import re

import numpy as np

from somwidgets.io.tables.cells import is_missing, is_number, is_word, plain_number
from somwidgets.io.tables.records import Record

_JUDGED_ROWS, _JUDGED_COLUMNS = 50, 200


def numbers_in(row: Record, numeric: frozenset[int]) -> np.ndarray:
    cells = (cell for at, cell in enumerate(row.cells) if at in numeric)
    spelt = (plain_number(cell, ".") or plain_number(cell, ",") for cell in cells)
    return np.clip([float(number) for number in spelt if number], -1e300, 1e300)


def is_monotonic(values: np.ndarray) -> bool:
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())


def names_are_numbers(row: Record, below: list[Record], numeric: frozenset[int]) -> bool:
    """Whether a row of numbers is a header: years, wavelengths, ids, or pandas' 0, 1, 2 …"""
    values = numbers_in(row, numeric)
    if len(values) < 2 or not below:
        return False
    others = [numbers_in(other, numeric) for other in below[:_JUDGED_ROWS]]
    rest = np.array([other for other in others if len(other) == len(values)] or [values * np.nan])
    named = [cell for cell in row.cells if is_number(cell)]
    low, high = rest.min(axis=0), rest.max(axis=0)
    stands_out = (values < 2 * low - high) | (values > 2 * high - low)
    are_ids = all(map(str.isdecimal, named)) and len(set(named)) == len(named) > 2
    if are_ids and stands_out.all() and len(rest) >= 4 and (rest % 1 > 0).mean() > 0.5:
        return True
    if not is_monotonic(values):
        return False
    if not row.cells[0] and all(other.cells[0] for other in below):
        return True  # An empty corner above the rows' names.
    are_years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in named)
    if are_years and len(values) > 2 and np.ptp(np.diff(values)) == 0:
        return not (np.abs(rest - values) < 100).all()
    if named == [str(number) for number in range(len(named))]:
        has_fractions = any("." in cell for other in below[:_JUDGED_ROWS] for cell in other.cells)
        return has_fractions or (len(values) > 3 and not any(map(is_monotonic, rest)))
    return bool(stands_out.all() and (are_years or (len(values) > 2 and len(rest) >= 5)))


def lacks_only_corner(row: Record, below: list[Record], numeric: frozenset[int]) -> bool:
    """Whether a row has a distinct name for each column but the first, which names the rows."""
    corner, *names = row.cells
    if corner or not below or any(map(is_missing, names)) or len(set(names)) < len(names):
        return False
    firsts = [other.cells[0] for other in below]
    if not all(firsts) or any(recurring_words(row, below).values()):
        return False
    if 0 not in numeric:
        return True
    is_count = all(map(str.isdecimal, firsts)) and firsts[:2] in (["0", "1"], ["1", "2"])
    return is_count or names_are_numbers(Record(row.line, ["name", *names]), below, numeric - {0})


def resembles_data(row: Record, below: list[Record], numeric: frozenset[int]) -> bool:
    """Whether a row's numbers are written like those below, and are of their size."""
    numeric -= {0}
    values = numbers_in(row, numeric)
    rest = np.concatenate([numbers_in(other, numeric) for other in below[:_JUDGED_ROWS]])
    if not values.size or not rest.size or (values % 1).any() != (rest % 1).any():
        return False
    if values.size > 2 and np.array_equal(values, values[0] + np.arange(values.size)):
        return False
    return bool((np.abs(values - np.median(rest)) <= 2 * np.ptp(rest)).all())


def recurring_words(row: Record, below: list[Record]) -> dict[int, bool]:
    """For each word of a row, by column, whether it comes again in that column."""
    # Files that were joined end to end repeat their whole header.
    rows = [other.cells for other in below if other.cells != row.cells or len(row.cells) == 1]
    found = {}
    for at, word in enumerate(row.cells[:_JUDGED_COLUMNS]):
        if is_word(word):
            column = [cells[at] for cells in rows if at < len(cells)]
            others = set(column) - {word}
            # A ticked box is often exported as its column's name, and an unticked one as nothing.
            is_box = bool(others) and all(is_missing(cell) or cell == "0" for cell in others)
            # Among words that nearly all differ, any one may turn up.
            is_chance = len(others) >= (0.5 if len(row.cells) == 1 else 0.75) * len(column)
            found[at] = word in column and not is_box and not is_chance
    return found
