"""The public surface of the installed package, as plain data."""

import argparse
import contextlib
import inspect
import io
import json
import re

import numpy as np

import somwidgets as sw
from somwidgets import cli

MODULES = {"sw": sw, "sw.charts": sw.charts, "sw.datasets": sw.datasets}
VIEWS = [name for name in sw.__all__ if hasattr(getattr(sw, name), "class_traits")]


def example_mapping():
    """An image with classes, which every view can show."""
    cube = np.random.default_rng(0).random((5, 6, 3))
    return sw.SOM((3, 4), random_state=0).fit(cube).map(cube, np.arange(30) % 2)


def make_view(name, mapping, **traits):
    if name == "TrainingPlayer":
        rows = np.random.default_rng(0).random((30, 3))
        return sw.TrainingPlayer(sw.SOM((3, 4), epochs=2), rows, np.arange(30) % 2, **traits)
    return getattr(sw, name)(mapping, **traits)


def parameters(function):
    """[name, kind, default] for each, where the default is None if one must be given."""
    return [
        [name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for name, one in inspect.signature(function).parameters.items()
        if name != "self"
    ]


def examples():
    """An object of each class that users get, some of which have no public name."""
    mapping = example_mapping()
    views = {name: make_view(name, mapping) for name in VIEWS}
    named = sw.SOM((2, 2)).fit(sw.datasets.iris())
    return views | {
        "SOM": named,
        "Grid": named.grid_,
        "Mapping": mapping,
        "Clustering": sw.cluster(mapping),
        "Report": sw.Report(),
        "link()": sw.link(sw.HeatmapView(mapping), sw.HeatmapView(mapping)),
        "chart": sw.charts.strengths(views["ConnView"]),
        "SpectralImage": sw.datasets.spectral_image(),
    }


def members(example):
    """Public attributes, with the parameters of methods. Other libraries' are left out."""
    found = dict.fromkeys(getattr(example, "__dict__", ()))
    for owner in reversed(type(example).__mro__):
        for name, member in vars(owner).items() if "somwidgets" in owner.__module__ else ():
            is_method = inspect.isfunction(member) or isinstance(member, classmethod)
            found[name] = parameters(getattr(example, name)) if is_method else None
    theirs = {"notify_change", "set_state"}
    return {name: found[name] for name in sorted(found) if name[0] != "_" and name not in theirs}


def trait_values(name, mapping):
    """For each trait: its default, and every word of its documentation that it accepts."""
    view, found = make_view(name, mapping), {}
    for trait_name, trait in sorted(view.traits(setting=True).items()):
        if trait_name[0] == "_":
            continue
        default = getattr(view, trait_name)
        values = [default, not default] if isinstance(default, bool) else [default]
        words = [] if trait_name in ("search", "name_filter", "isolated") else trait.help
        for word in dict.fromkeys(re.findall(r"\w+", str(words))):
            value = [word] if trait_name in ("layers", "panels") else word
            with contextlib.suppress(ValueError, TypeError):
                setattr(view, trait_name, value)
                values.append(value)
        setattr(view, trait_name, default)
        found[trait_name] = list({json.dumps(value): value for value in values}.values())
    return found


def _arguments(parser):
    positional = [action for action in parser._actions if not action.option_strings]
    actions = {f"argument {place}": action for place, action in enumerate(positional)}
    actions |= {flag: action for action in parser._actions for flag in action.option_strings}
    return {
        name: {"value": one.nargs != 0, "required": one.required, "choices": [*(one.choices or ())]}
        for name, one in actions.items()
    }


def commands():
    """For each command, its arguments: positional ones by place, and flags by spelling."""
    parser = cli._parser()
    (choices,) = (a.choices for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {name: _arguments(one) for name, one in ({"somwidgets": parser} | choices).items()}


def surface():
    mapping = example_mapping()
    with contextlib.redirect_stdout(io.StringIO()):
        return {
            "names": {
                f"{prefix}.{name}": parameters(item) if callable(item) else None
                for prefix, module in MODULES.items()
                for name in module.__all__
                for item in [getattr(module, name)]
            },
            "members": {name: members(example) for name, example in examples().items()},
            "traits": {name: trait_values(name, mapping) for name in VIEWS},
            "commands": commands(),
        }
