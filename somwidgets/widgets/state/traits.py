"""Traits that check their value at the boundary, once."""

from collections.abc import Callable, Iterable
from typing import Any

import traitlets

from somwidgets.checks import check_choice, check_count, check_flag, check_positive

#: (view, the trait's name, a value) to the value in its plain form, or a ValueError.
Check = Callable[[Any, str, Any], Any]


class BadValue(traitlets.TraitError, ValueError):
    """A rejected trait value. The view stays as it was."""


class Setting(traitlets.TraitType[Any, Any]):
    """A documented parameter of a view, synced with the browser unless ``sync`` is False."""

    def __init__(self, default: Any, check: Check, doc: str, *, sync: bool = True) -> None:
        super().__init__(help=doc)
        self._default, self._check = default, check
        self.__doc__ = doc
        self.tag(sync=sync, setting=True)

    def default(self, obj: Any = None) -> Any:
        return self._default

    def set(self, obj: Any, value: Any) -> None:
        old = obj._trait_values.get(self.name, traitlets.Undefined)
        super().set(obj, value)
        if old == obj._trait_values[self.name]:
            obj._set_again(self.name)

    def _validate(self, obj: Any, value: Any) -> Any:
        try:
            value = self._check(obj, str(self.name), value)
        except ValueError as error:
            raise BadValue(str(error)) from None
        return super()._validate(obj, value) if value is not None else None


def flag(_view: Any, name: str, value: Any) -> bool:
    return check_flag(name, value)


def choice(options: Iterable[str]) -> Check:
    def check(_view: Any, name: str, value: Any) -> str:
        check_choice(name, value, options)
        return str(value)

    return check


def whole_number(least: int, most: int | None = None) -> Check:
    def check(_view: Any, name: str, value: Any) -> int:
        # A linked FloatSlider gives 3.0.
        is_whole_float = isinstance(value, float) and value.is_integer()
        count = check_count(name, int(value) if is_whole_float else value, least)
        _check_most(name, count, most)
        return count

    return check


def number(*, or_zero: bool = False, most: float | None = None) -> Check:
    def check(_view: Any, name: str, value: Any) -> float:
        checked = check_positive(name, value, or_zero=or_zero)
        _check_most(name, checked, most)
        return checked

    return check


def _check_most(name: str, value: float, most: float | None) -> None:
    if most is not None and value > most:
        raise ValueError(f"{name} can be at most {most}, not {value}.")


def text(_view: Any, name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be a string, not {value!r}.")
    return value


def optional(check: Check) -> Check:
    return lambda view, name, value: None if value is None else check(view, name, value)


def as_list(name: str, value: Any) -> list[Any]:
    if isinstance(value, str | dict) or not isinstance(value, Iterable):
        raise ValueError(f"{name} must be a list, not {value!r}.")
    return list(value)
