"""A view's traits as documentation, so that help(view) is the reference."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar, get_args

from somwidgets.widgets.state.traits import Setting

Function = TypeVar("Function", bound=Callable[..., Any])


def lists_keywords(function: Function) -> Function:
    """Spell out ``**settings: Unpack[...]`` in the signature, which Jupyter's completion reads."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=...)
        for name in sorted(get_args(rest.annotation)[0].__annotations__)
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*named, *keywords, rest])
    return function


def describe_setting(view: Any, name: str) -> tuple[str, str]:
    """Its type with its default, and its meaning."""
    setting = getattr(view, name)
    kind, _, meaning = setting.help.partition(": ")
    default = getattr(view, "_defaults", {}).get(name, setting.default())
    # A default that depends on the data is given in words.
    if "By default" in meaning:
        return kind, meaning
    plain = list(default) if isinstance(default, tuple) else default
    return f"{kind}, default {plain!r}".replace("'", '"'), meaning


def trait_reference(view: Any) -> str:
    # While a class is being made, class_traits does not yet list its own.
    members = {name: one for base in view.__mro__[::-1] for name, one in vars(base).items()}
    settings = {n: one for n, one in members.items() if isinstance(one, Setting) and n[0] != "_"}
    own = [name for layer in (view, *view._documented) for name in vars(layer) if name in settings]
    lines = [
        "Parameters",
        "----------",
        *view._signature,
        "**settings",
        "    Any of the traits below. Setting one redraws the view, and the controls set them.",
    ]
    for title, names in (("Attributes", own), ("Other Parameters", settings.keys() - set(own))):
        lines += ["", title, "-" * len(title)]
        for name in dict.fromkeys(names) if names is own else sorted(names):
            kind, meaning = describe_setting(view, name)
            lines += [f"{name} : {kind}", textwrap.indent(textwrap.fill(meaning, 90), "    ")]
    return "\n".join(lines)
