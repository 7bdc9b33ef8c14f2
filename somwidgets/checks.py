"""Checks of single arguments, with messages that name the cure."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np


def suggest(wrong: object, known: Iterable[object], most: int = 12) -> str:
    """The sentence that ends an error about an unknown name."""
    names = [str(name) for name in known]
    close = difflib.get_close_matches(str(wrong), names[:5000], n=1)
    listed = ", ".join(map(repr, names[:most])) + (", …" if len(names) > most else "")
    hint = f"Did you mean {close[0]!r}? " if close else ""
    return hint + (f"Choose from {listed}." if names else "There are none to choose from.")


def check_choice(name: str, value: Any, choices: Iterable[str | None]) -> None:
    known = list(choices)
    if not (value is None or isinstance(value, str)) or value not in known:
        named = [choice for choice in known if choice is not None]
        raise ValueError(f"Unknown {name} {value!r}. {suggest(value, named, most=20)}")


def check_count(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def check_positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and (value > 0 or (or_zero and value == 0))):
        bound = "of 0 or more" if or_zero else "above 0"
        raise ValueError(f"{name} must be a finite number {bound}, not {value!r}.")
    return float(value)


def check_flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def check_numbers(name: str, value: Any, total: int) -> np.ndarray:
    """Sorted, distinct numbers below ``total``, from such numbers or a boolean mask."""
    given = np.asarray(list(value) if isinstance(value, set | frozenset) else value)
    if given.size == 0:
        return np.empty(0, dtype=np.intp)
    if given.dtype == bool:
        if given.size != total:
            raise ValueError(f"{name} as a mask needs {total} values, but has {given.size}.")
        return np.flatnonzero(given)
    if given.dtype.kind not in "iu" or given.ndim > 1:
        raise ValueError(f"{name} must be a list of whole numbers or a boolean mask.")
    outside = given[(given < 0) | (given >= total)]
    if outside.size:
        raise ValueError(f"{name} holds {outside[0]}, but its numbers run from 0 to {total - 1}.")
    chosen = np.zeros(total, dtype=bool)
    chosen[given] = True
    return np.flatnonzero(chosen)
