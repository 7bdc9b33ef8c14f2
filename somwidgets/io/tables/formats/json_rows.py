"""Finding the rows inside a JSON object."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from somwidgets.checks import suggest
from somwidgets.io.messages import fault, listed, placed, quoted, warn

_DEEPEST = 5
_NAME_KEYS = ("columns", "fields", "column_names", "header", "headers")
# Lists under these keys describe the rows, and are not rows.
_DESCRIPTIONS = {*_NAME_KEYS, "schema", "meta", "metadata", "links", "_links", "errors", "warnings"}
_ROW_KEYS = {"data", "results", "records", "rows", "items", "features"}


def rows_within(path: Path, value: Any, variable: str | None) -> list[Any]:
    """The rows of a lone object: a list somewhere in it, or its columns, or else itself."""
    if not isinstance(value, dict) or not value:
        return [value]
    tables = dict(_tables(value, ()))
    if variable is not None:
        named = {".".join(keys): rows for keys, rows in [*_keyed_tables(value), *tables.items()]}
        if variable not in named:
            advice = suggest(variable, named)
            raise fault(path, None, f"there is no list of rows named {variable!r}. {advice}")
        return named[variable]
    columns = _from_columns(value)
    is_wrapper = len(value) == 1 or all((key,) in tables for key in value)
    has_names = any(key in value for key in _NAME_KEYS)
    if columns and _is_keyed_by_row(value):
        return [{"key": name} | record for name, record in value.items()]
    if columns and not (tables and (is_wrapper or has_names)) and len(value) > 1:
        return columns
    rows = {keys: found for keys, found in tables.items() if _DESCRIPTIONS.isdisjoint(keys)}
    tables = rows or tables or dict(_keyed_tables(value))
    if not tables:
        return columns or [value]
    chosen = max(tables, key=lambda keys: sum(map(len, tables[keys])))
    if others := [".".join(keys) for keys in tables if keys != chosen]:
        which = f"the list {quoted('.'.join(chosen))} was read, not {listed(others)}"
        warn(placed(path, None, f"{which}. Choose another with variable=."))
    return tables[chosen]


def _is_keyed_by_row(value: dict[str, Any]) -> bool:
    """Whether each part mixes texts and numbers in the same way, as rows do and columns don't."""
    if len(value) < 2 or not all(isinstance(part, dict) for part in value.values()):
        return False
    cells = (cell for part in value.values() for cell in part.items())
    kinds = {(name, isinstance(cell, str)) for name, cell in cells if cell is not None}
    is_text = dict(kinds)
    is_numbered = any(map(str.isdecimal, is_text))
    return len(kinds) == len(is_text) and len(set(is_text.values())) == 2 and not is_numbered


def _tables(value: dict[str, Any], keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each list of rows, with the keys that lead to it."""
    for key, part in value.items():
        if isinstance(part, dict) and len(keys) < _DEEPEST:
            yield from _tables(part, (*keys, key))
        elif isinstance(part, list) and part:
            if all(isinstance(row, dict) for row in part):
                yield (*keys, key), part
            elif key in {*_ROW_KEYS, "values"} and all(isinstance(row, list) for row in part):
                yield (*keys, key), _with_names(part, value)


def _keyed_tables(value: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each object in this one that holds a list for each column, or a record under each key."""
    for key, part in value.items():
        if isinstance(part, dict) and len(part) > 1 and (rows := _from_columns(part)):
            if isinstance(next(iter(part.values())), dict):
                rows = [{key: name} | record for name, record in part.items()]
            yield (key,), rows


def _with_names(rows: list[list[Any]], parent: dict[str, Any]) -> list[Any]:
    """Rows that are lists, under the names that lie beside them."""
    for given in map(parent.get, _NAME_KEYS):
        if isinstance(given, list) and all(len(row) == len(given) for row in rows):
            names = [str(one.get("name") if isinstance(one, dict) else one) for one in given]
            if len(set(names)) == len(names):
                return [dict(zip(names, row, strict=True)) for row in rows]
    return rows


def _from_columns(value: dict[str, Any]) -> list[Any]:
    parts = list(value.values())
    if all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        return [dict(zip(value, row, strict=True)) for row in zip(*parts, strict=True)]
    if all(isinstance(part, dict) and part.keys() == parts[0].keys() for part in parts):
        return [{name: column[key] for name, column in value.items()} for key in parts[0]]
    return []
