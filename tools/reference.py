"""Writes docs/api.md from the docstrings: python -m tools.reference"""

import inspect
import json
import re
import textwrap
from functools import cached_property
from pathlib import Path
from typing import Any

from numpydoc.docscrape import NumpyDocString, Parameter

import somwidgets as sw
from somwidgets.widgets.panels import PRESETS
from somwidgets.widgets.reference import describe_setting
from somwidgets.widgets.view import View
from somwidgets.widgets.views import SingleView

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
HEAD = """# API reference

Every public name, after `import somwidgets as sw`. `help()` gives the same text, and
`make reference` writes this page from it."""

#: Views, and whatever else is not named here, have parts of their own.
PARTS = {
    "Exploring and sharing": ("explore", "Explorer", "link", "Report"),
    "Maps": ("SOM", "Mapping", "Grid", "SOMClassifier", "SOMRegressor", "sweep"),
    "Files": ("read_data", "load"),
}
#: The layers whose class's name would not tell a reader what their settings are for.
LAYER_TITLES = {
    "View": "Camera and theme",
    "SingleView": "Views with one panel",
    "FieldLayer": "Gradient field",
    "LatticeLayer": "Colour by a column",
    "LinksLayer": "CONN links",
    "NetLayer": "Projection",
    "ReadingLayer": "Reading rows",
}


def inline(text: str) -> str:
    """A docstring's text as Markdown."""
    text = re.sub(r":(?:meth|func|class):", "", text).replace("``", "`")
    return re.sub(r"`[^`]*`|[*<]", lambda hit: hit[0] if len(hit[0]) > 1 else f"\\{hit[0]}", text)


def sentence(text: str) -> str:
    return re.sub(r"^[a-z]", lambda first: first[0].upper(), text)


def item(name: str, kind: str, meaning: str) -> str:
    head = " ".join(filter(None, (name and f"**`{name}`**", kind and f"*{inline(kind)}*")))
    if not meaning:
        return f"- {head}"
    # The backslash breaks the line.
    return f"- {head}\\\n{textwrap.indent(inline(meaning), '  ')}"


def parameter(one: Parameter, defaults: dict[str, Any]) -> str:
    kind, default = one.type, defaults.get(one.name)
    if default is not None:
        kind += f", default {json.dumps(default) if isinstance(default, str) else default}"
    return item(one.name, kind, "\n".join(one.desc))


def prose(docstring: str | None, defaults: dict[str, Any]) -> list[str]:
    doc = NumpyDocString(inspect.cleandoc(docstring or ""))
    blocks = [inline("\n".join(doc[part])) for part in ("Summary", "Extended Summary")]
    for title in ("Parameters", "Attributes", "Returns", "Raises"):
        if doc[title]:
            blocks += [f"{title}:", "\n".join(parameter(one, defaults) for one in doc[title])]
    if doc["Examples"]:
        blocks.append("\n".join(["```pycon", *doc["Examples"], "```"]))
    if doc["References"]:
        blocks.append("See " + inline("\n".join(doc["References"])))
    return blocks


def signature(name: str, function: Any) -> tuple[str, dict[str, Any]]:
    """As a block of code, and the defaults in it."""
    parameters = [
        one.replace(annotation=one.empty)
        for one in inspect.signature(function).parameters.values()
        # Settings are listed by themselves.
        if one.name != "self" and one.name[0] != "_" and one.default is not ...
    ]
    call = f"{name}{inspect.Signature(parameters)}".replace("'", '"')
    defaults = {one.name: one.default for one in parameters if one.default is not one.empty}
    return f"```python no-run\n{textwrap.fill(call, 80, subsequent_indent='    ')}\n```", defaults


def members(owner: type, prefix: str, level: str = "####") -> list[str]:
    blocks = []
    for name in sorted(dir(owner)):
        home = next(base for base in (*owner.__mro__, type(owner), object) if name in vars(base))
        member = vars(home)[name]
        if name[0] == "_" or not home.__module__.startswith("somwidgets"):
            continue
        is_of_every_view = owner is not View and home in View.__mro__
        if is_of_every_view or (member.__doc__ or "").startswith("Internal:"):
            continue
        title = f"{level} `{prefix}.{name}`"
        if isinstance(member, property | cached_property):
            blocks += [title, *prose(member.__doc__, {})]
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            function = getattr(owner, name)
            if function.__doc__ and function.__module__.startswith("somwidgets"):
                code, defaults = signature(f"{prefix}.{name}", function)
                blocks += [title, code, *prose(function.__doc__, defaults)]
    return blocks


def settings(owner: type) -> str:
    """Those that this very class declares."""
    own = [name for name in owner.class_traits(setting=True) if name in vars(owner)]
    public = sorted(name for name in own if name[0] != "_")
    described = ((name, *describe_setting(owner, name)) for name in public)
    return "\n".join(item(name, kind, sentence(meaning)) for name, kind, meaning in described)


def layer_title(layer: type) -> str:
    words = " ".join(re.findall(r"[A-Z][a-z]*", layer.__name__.removesuffix("Layer")))
    return LAYER_TITLES.get(layer.__name__, words.capitalize())


def view_entry(view: Any) -> list[str]:
    blocks = prose(view.__doc__.partition("\n\nParameters\n")[0], {})
    opening = dict(view._defaults)
    if issubclass(view, SingleView) and (preset := PRESETS[view._preset]).space == "lattice":
        opening |= {"background": preset.background, "layers": list(preset.layers)}
    if opening:
        listed = ", ".join(f"`{name}={value!r}`" for name, value in opening.items())
        blocks.append(f"It opens with {listed}.".replace("'", '"'))
    titles = [layer_title(one) for one in view._documented if one not in (view, SingleView)]
    links = ", ".join(f"[{one}](#{one.lower().replace(' ', '-')})" for one in titles)
    if own := settings(view):
        return [*blocks, "Beside [those of every view](#settings), it has these settings:", own]
    return [*blocks, f"Its main [settings](#settings): {links}."]


def is_view(thing: Any) -> bool:
    return inspect.isclass(thing) and issubclass(thing, View)


def entry(prefix: str, name: str, thing: Any) -> list[str]:
    code, defaults = signature(f"{prefix}.{name}", thing)
    about = view_entry(thing) if is_view(thing) else prose(thing.__doc__, defaults)
    inner = members(thing, name) if inspect.isclass(thing) else []
    return [f"### `{prefix}.{name}`", code, *about, *inner]


def entries(prefix: str, module: Any, names: Any) -> list[str]:
    return [block for name in names for block in entry(prefix, name, getattr(module, name))]


def public_names(module: Any) -> list[str]:
    names = [name for name in module.__all__ if not inspect.ismodule(getattr(module, name))]
    return sorted(names, key=str.lower)


def page() -> str:
    placed = {name for names in PARTS.values() for name in names}
    rest = [name for name in public_names(sw) if name not in placed]
    views = [name for name in rest if is_view(getattr(sw, name))]
    analysis = [name for name in rest if name not in views]
    blocks = [HEAD]
    for title, names in (PARTS | {"Analysis": analysis, "Views": views}).items():
        blocks += [f"## {title}", *entries("sw", sw, names)]
    blocks += ["## What every view has", *members(View, "view", "###")]
    blocks += ["## Settings", "Each is an argument of a view, and an attribute that you can set."]
    for layer in sorted(SingleView.__mro__, key=layer_title):
        if hasattr(layer, "class_traits") and (listed := settings(layer)):
            blocks += [f"### {layer_title(layer)}", listed]
    for prefix, module in (("sw.charts", sw.charts), ("sw.datasets", sw.datasets)):
        blocks += [f"## `{prefix}`", *entries(prefix, module, public_names(module))]
    return "\n\n".join(filter(None, blocks)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
