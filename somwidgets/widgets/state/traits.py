"""Traits that check their value at the boundary, once."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_type_hints

import traitlets

from somwidgets.checks import check_choice, check_count, check_flag, check_positive
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.trait_internals import stored_value

Value = TypeVar("Value")

#: (view, the trait's name, value) to the value in its plain form, or a ValueError. The annotation
#: of ``value`` is what editors offer, and that of the result is the trait's type.
Check = Callable[[Any, str, Any], Value]


class BadValue(traitlets.TraitError, ValueError):
    """A rejected trait value. The view stays as it was."""


if TYPE_CHECKING:
    _Trait = traitlets.TraitType
else:

    class _Trait(traitlets.TraitType):
        """Colab's traitlets is older than the generic TraitType."""

        def __class_getitem__(cls, types: Any) -> type:
            return cls


class Setting(_Trait[Value, Any]):
    """A documented parameter of a view, synced with the browser unless ``sync`` is False.

    ``redact`` gives its value in a report that leaves columns out, if it can name or quote them.
    """

    def __init__(
        self,
        default: Any,
        check: Check[Value],
        doc: str,
        *,
        sync: bool = True,
        redact: Callable[[ReportScope, Any], Any] = lambda scope, value: value,
    ) -> None:
        super().__init__(help=doc)
        self._default, self._check, self.redact = default, check, redact
        self.__doc__ = doc
        self.tag(sync=sync, setting=True)

    @property
    def accepted_type(self) -> Any:
        return get_type_hints(self._check)["value"]

    @property
    def plain_type(self) -> Any:
        return get_type_hints(self._check)["return"]

    def default(self, obj: Any = None) -> Any:
        return self._default

    def checked(self, view: Any, value: Any) -> Value:
        """The value in its plain form for this view, which does not take it. Else a ValueError."""
        return self._check(view, str(self.name), value)

    def set(self, obj: Any, value: Any) -> None:
        old = stored_value(obj, str(self.name))
        super().set(obj, value)
        if old == stored_value(obj, str(self.name)):
            obj._set_again(self.name)

    def _validate(self, obj: Any, value: Any) -> Any:
        try:
            value = self.checked(obj, value)
        except ValueError as error:
            raise BadValue(str(error)) from None
        return super()._validate(obj, value) if value is not None else None


def flag(_view: Any, name: str, value: bool) -> bool:
    return check_flag(name, value)


def choice(options: Iterable[str]) -> Check[str]:
    def check(_view: Any, name: str, value: Any) -> str:
        check_choice(name, value, options)
        return str(value)

    check.__annotations__ |= dict.fromkeys(("value", "return"), Literal[tuple(options)])
    return check


def whole_number(least: int, most: int | None = None) -> Check[int]:
    def check(_view: Any, name: str, value: int) -> int:
        # A linked FloatSlider gives 3.0.
        is_whole_float = isinstance(value, float) and value % 1 == 0
        count = check_count(name, int(value) if is_whole_float else value, least)
        _check_most(name, count, most)
        return count

    return check


def number(*, or_zero: bool = False, most: float | None = None) -> Check[float]:
    def check(_view: Any, name: str, value: float) -> float:
        checked = check_positive(name, value, or_zero=or_zero)
        _check_most(name, checked, most)
        return checked

    return check


def _check_most(name: str, value: float, most: float | None) -> None:
    if most is not None and value > most:
        raise ValueError(f"{name} can be at most {most}, not {value}.")


def text(_view: Any, name: str, value: str) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be a string, not {value!r}.")
    return value


def optional(check: Check[Value]) -> Check[Value | None]:
    def or_none(view: Any, name: str, value: Any) -> Value | None:
        return None if value is None else check(view, name, value)

    hints = get_type_hints(check)
    or_none.__annotations__ |= {
        key: Any if hints[key] is Any else hints[key] | None for key in ("value", "return")
    }
    return or_none


def as_list(name: str, value: Any) -> list[Any]:
    if isinstance(value, str | dict) or not isinstance(value, Iterable):
        raise ValueError(f"{name} must be a list, not {value!r}.")
    return list(value)
