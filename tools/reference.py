"""Writes docs/api.md from the docstrings: python -m tools.reference"""

import inspect
from functools import cached_property
from pathlib import Path
from typing import Any

import somwidgets as sw
from somwidgets.widgets.view import View
from somwidgets.widgets.views import SingleView

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
HEAD = """# API reference

Every public name, with its docstring. `make reference` writes this page.
"""


def signature(name: str, function: Any) -> str:
    parameters = [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
        and not parameter.name.startswith("_")
        # Traits have tables of their own.
        and parameter.default is not ...
    ]
    return f"{name}{inspect.Signature(parameters)}"


def prose(docstring: str | None) -> str:
    """The summary as a paragraph, and NumPy-style sections as they are written."""
    text = inspect.cleandoc(docstring or "")
    for role in (":meth:", ":func:", ":class:"):
        text = text.replace(role, "")
    summary, _, rest = text.partition("\n\n")
    return summary.replace("``", "`") + (f"\n\n```text\n{rest}\n```" if rest else "")


def members(owner: type, prefix: str) -> list[str]:
    lines = []
    for name in sorted(dir(owner)):
        home = next(base for base in (*owner.__mro__, type(owner), object) if name in vars(base))
        member = vars(home)[name]
        inherited_by_view = owner is not View and home in View.__mro__
        if name[0] == "_" or not home.__module__.startswith("somwidgets") or inherited_by_view:
            continue
        if (member.__doc__ or "").startswith("Internal:"):
            continue
        if isinstance(member, property | cached_property):
            lines.append(f"#### `{prefix}.{name}`\n\n{prose(member.__doc__)}")
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            function = getattr(owner, name)
            if function.__doc__ and function.__module__.startswith("somwidgets"):
                title = signature(f"{prefix}.{name}", function)
                lines.append(f"#### `{title}`\n\n{prose(function.__doc__)}")
    return lines


def traits(owner: type, known: type | None = None) -> str:
    lines = ["| trait | type | meaning |", "|---|---|---|"]
    for name, trait in sorted(owner.class_traits(setting=True).items()):
        if name[0] != "_" and not hasattr(known, name):
            kind, _, meaning = trait.help.partition(": ")
            lines.append(f"| `{name}` | {kind} | {meaning} |")
    return "\n".join(lines) if len(lines) > 2 else ""


def entry(name: str, item: Any) -> list[str]:
    title = f"### `{signature(name, item)}`"
    if not inspect.isclass(item):
        return [title, prose(item.__doc__)]
    if not issubclass(item, View):
        return [title, prose(item.__doc__), *members(item, name.rpartition(".")[2])]
    own = traits(item, SingleView if issubclass(item, SingleView) else item.__mro__[1])
    about = (item.__doc__ or "").partition("\n\nParameters\n")[0]
    return [title, prose(about), own, *members(item, name.rpartition(".")[2])]


def page() -> str:
    parts = [HEAD.strip()]
    for prefix, module in (("sw", sw), ("sw.charts", sw.charts), ("sw.datasets", sw.datasets)):
        parts.append(f"## `{prefix}`")
        for name in sorted(module.__all__, key=str.lower):
            if not inspect.ismodule(getattr(module, name)):
                parts += entry(f"{prefix}.{name}", getattr(module, name))
    parts += ["## What every view has", traits(View)]
    parts += ["A view with one panel also has:", traits(SingleView, View), *members(View, "view")]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
