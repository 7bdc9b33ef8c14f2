"""Which columns of a table are measurements, and why the others are not."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api import types

from somwidgets.data.categories import groups_rows, level_counts
from somwidgets.data.frames import column_values
from somwidgets.io.messages import warn
from somwidgets.io.tables.strays import CODE_COLUMNS, STRAY_LINES, holds_numbers, stray_text

# Last words of a name that mark whole numbers as identifiers, even where they repeat.
_ID_WORD = re.compile(
    r"(user|customer|cust|client|patient|subject|sample|item|product|order|object|obj|record|row"
    r"|case|student|employee|passenger|movie|account|person|u|gu|uu|p|f)?id"
    r"|identifier|zip|zipcode|postcode|phone|isbn|ssn"
)
# Words that measurements carry too ("atomic number", "UV index"), so the values must agree.
_COUNTER_WORD = re.compile(
    r"#|n[or]|num|number|nummer|index|idx|key|row|rownames|rownum|rowno|obs|serial|code|rank|sno"
)
# A whole name, without its spaces, that marks whole numbers as codes.
_CODE_NAME = re.compile(
    r".+code|.*(order|invoice|customer|client|account|serial|ticket|part|item|phone|patient)"
    r"(number|num|n[or])"
)
_KIND_WORD = re.compile(
    r"code|type|kind|category|cat|group|region|district|zone|country|state|status|colou?r|race"
    r"|occupation|brand|species|site|store|department|dept"
)
_TIME_WORD = re.compile(r"years?|age|time|days?|weeks?|months?|hours?")
# Fewer rows than this may count upwards by chance.
_TELLING_ROWS = 10
# So many rows tell a category from free text.
_COUNTED_ROWS = 20_000


#: The reason for leaving out a column that could be trained on as a category.
CATEGORY = "category"
_STRAY = "the text "


@dataclass(frozen=True)
class FeatureChoice:
    """The columns to train on, and for each other column the reason in a few words."""

    features: tuple[str, ...]
    left_out: dict[str, str]
    #: Those of the features that are categories.
    categories: tuple[str, ...] = ()


def choose_features(
    table: pd.DataFrame,
    exclude: Iterable[str] = (),
    categories: Sequence[str] = (),
    *,
    all_categories: bool = False,
) -> FeatureChoice:
    """Split a table from ``data.frames.as_table`` into features and the rest.

    The features are its measurements and the named ``categories``, or else all its categories.
    Columns in ``exclude`` appear in neither part. Raises ValueError if no column is left.
    """
    skipped = set(exclude).difference(categories)
    reasons = {
        name: None if name in categories else _reason(table, name)
        for name in table.columns
        if name not in skipped
    }
    _warn_of_strays({name: why for name, why in reasons.items() if why and why.startswith(_STRAY)})
    first = (None, CATEGORY) if all_categories else (None,)
    # A map of constants, or of a lone counter, is better than none.
    for accepted in (first, (CATEGORY,), ("constant",), ("row number",)):
        features = tuple(name for name, reason in reasons.items() if reason in accepted)
        if features:
            left_out = {name: str(why) for name, why in reasons.items() if why not in accepted}
            found = (name for name in features if name in categories or reasons[name] == CATEGORY)
            return FeatureChoice(features, left_out, tuple(found))
    listed = ", ".join(f"{name!r} ({why})" for name, why in list(reasons.items())[:12])
    raise ValueError(
        f"The table has no numeric column to use as a feature{': ' + listed if listed else ''}. "
        "Convert one to numbers, name the columns with features=, or for texts pass text=."
    )


def _reason(
    table: pd.DataFrame,
    name: str,
) -> str | None:
    column = table[name]
    if not column.notna().any():
        return "empty"
    if types.is_complex_dtype(column.dtype):
        return "complex numbers"
    words = _words(name)
    if not holds_numbers(column):
        return _kind_of_text(column, words)
    stray = stray_text(column)
    if stray.size:
        if _named_as_id(words):
            return "id"
        return _stray_reason(table, name, int(stray[0]))
    values = column_values(column)
    values = values[~np.isnan(values)]
    if not values.size:
        return "empty"
    if np.array_equal(values, np.rint(values)) and not types.is_bool_dtype(column.dtype):
        role = _role_of_whole_numbers(values, words, is_first=name == table.columns[0])
        if role:
            return role
    return "constant" if values.min() == values.max() else None


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|#", spaced.lower()) or [""]


def _named_as_id(words: list[str]) -> bool:
    return bool(_ID_WORD.fullmatch(words[-1])) or words[0] in ("id", "zip", "postal")


def _kind_of_text(column: pd.Series, words: list[str]) -> str:
    probe = column.dropna().iloc[:100]
    kind = types.infer_dtype(probe)
    if column.dtype.kind in "mM" or kind.startswith(("date", "time", "period")):
        return "date"
    if kind == "bytes" or not probe.astype(object).map(types.is_scalar).astype(bool).all():
        return "bytes" if kind == "bytes" else "lists"
    if probe.astype(str).str.match(r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d{2,4}\b").all():
        return "date"
    if _named_as_id(words):
        return "id"
    if column.name in column.attrs.get(CODE_COLUMNS, ()):
        return "code"
    counts = level_counts(column.iloc[:: 1 + len(column) // _COUNTED_ROWS])
    return CATEGORY if groups_rows(counts) else "text"


def role_of(table: pd.DataFrame, name: str) -> str | None:
    """None for a measurement, CATEGORY for a category, or else what the column is."""
    return _reason(table, name)


def is_named_as_code(name: str) -> bool:
    """Whether a column's name says that its numbers stand for kinds, not amounts."""
    return bool(_KIND_WORD.fullmatch(_words(name)[-1]))


def _stray_reason(table: pd.DataFrame, name: str, row: int) -> str:
    text = str(table[name].iloc[row])
    noted_text, line = table.attrs.get(STRAY_LINES, {}).get(name, (None, None))
    return f"{_STRAY}{text[:40]!r} in " + (f"line {line}" if noted_text == text else f"row {row}")


def _warn_of_strays(reasons: dict[str, str]) -> None:
    if not reasons:
        return
    (name, reason), *others = reasons.items()
    more = f" Words spoil {len(others):,} more of the columns." if others else ""
    warn(
        f"Column {name!r} is left out: it holds numbers, but also {reason}.{more} Replace that "
        "with a number, or if it means no value, pass it to read_data as missing=."
    )


def _role_of_whole_numbers(values: np.ndarray, words: list[str], *, is_first: bool) -> str | None:
    if _named_as_id(words):
        return "id"
    # "Lines of code" are an amount.
    if _CODE_NAME.fullmatch("".join(words)) and "of" not in words and np.ptp(values) > 1:
        return "code" if words[-1].endswith("code") else "id"
    count, low, high = len(values), values.min(), values.max()
    if count < 2 or not np.isfinite(high - low):
        return None
    share_counting = np.mean(np.diff(values) == 1)
    if words in (["unnamed"], [""], ["index"], ["level"]) and share_counting == 1:
        return "row number"
    if words == ["unnamed"] and is_first and pd.Index(values).is_unique:
        return "row number"
    if _COUNTER_WORD.fullmatch(words[-1]):
        if share_counting >= 0.8:
            return "row number"
        # An index or a rank in no order is a measurement, as is "number" in a later column.
        is_key = words[-1] not in ("index", "rank") or words == ["index"]
        if is_key and is_first and count >= _TELLING_ROWS and pd.unique(values).size > 0.9 * count:
            return "id"
    if count < _TELLING_ROWS or any(_TIME_WORD.fullmatch(word) for word in words):
        return None
    if share_counting == 1 and (is_first or low in (0, 1)):
        return "row number"
    is_shuffled_count = high - low + 1 == count and pd.Index(values).is_unique
    return "id" if is_first and is_shuffled_count else None
