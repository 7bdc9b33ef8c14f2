"""Tables as CSV that a spreadsheet opens as data, never as formulas."""

import csv
import os
import re
from typing import Any

import pandas as pd

from somwidgets.io.atomic import atomic_write
from somwidgets.widgets.columns import is_measurement

# The same rule as in js/src/maths/csv.ts.
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")


def _inert(value: Any) -> Any:
    if isinstance(value, int | float):
        return value
    return f"'{value}" if _FORMULA.match(str(value)) else str(value)


def write_csv(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write the columns atomically. A text that would start a formula gets an apostrophe."""
    columns = {
        _inert(str(name)): column
        if is_measurement(column)
        else column.astype(object).map(_inert, na_action="ignore")
        for name, column in table.items()
    }
    texts = [column.dropna() for column in columns.values() if not is_measurement(column)]
    words = "".join([*columns, *("".join(map(str, column.unique())) for column in texts)])
    with atomic_write(path) as file:
        pd.DataFrame(columns).to_csv(
            file,
            index=False,
            # Excel needs the byte-order mark for anything but ASCII; other readers trip over it.
            encoding="utf-8" if words.isascii() else "utf-8-sig",
            errors="replace",
            # Where a spreadsheet splits at semicolons, the rest of a bare text is a new cell.
            quoting=csv.QUOTE_NONNUMERIC if re.search(r"[;\t]", words) else csv.QUOTE_MINIMAL,
            lineterminator="\r\n",
        )
