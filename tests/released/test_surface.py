"""A program written against a release keeps working."""

import json
import pickle

import ipywidgets
import numpy as np
import pytest

import somwidgets as sw
from somwidgets import cli
from tests.released import surface
from tests.released.record import FIXTURES

RELEASES = {
    path.parent.name: json.loads(path.read_text()) for path in FIXTURES.glob("*/surface.json")
}
BY_PLACE = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES)
def released(request):
    yield RELEASES[request.param]
    ipywidgets.Widget.close_all()


def breaks(old, new):
    """How a call that fitted the old parameters could fail, or mean something else."""
    found, now = [], {name: (kind, default) for name, kind, default in new}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR_"):
            found += [] if kind in [one[1] for one in new] else [f"{kind} is gone"]
        elif name not in now:
            found.append(f"{name} is gone")
        elif kind in BY_PLACE and [one[:2] for one in new[place : place + 1]] != [[name, kind]]:
            found.append(f"{name} has moved")
        elif default not in (None, now[name][1]):
            found.append(f"{name} has another default")
    added = now.keys() - {one[0] for one in old}
    is_needed = (n for n in added if now[n][1] is None and not now[n][0].startswith("VAR_"))
    return found + [f"{name} is new and needed" for name in is_needed]


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (lambda a, b=1, c=0, *, d=2, e=3, **rest: 0, []),
        (lambda a, *, d=2, **rest: 0, ["b is gone"]),
        (lambda a, c=0, b=1, *, d=2, **rest: 0, ["b has moved"]),
        (lambda a, *, b=1, d=2, **rest: 0, ["b has moved"]),
        (lambda a, b=1, *, d=3, **rest: 0, ["d has another default"]),
        (lambda a, b=1, *, d=2, e, **rest: 0, ["e is new and needed"]),
        (lambda a, b=1, *, d=2: 0, ["VAR_KEYWORD is gone"]),
    ],
)
def test_the_comparison_knows_a_break_from_an_addition(new, expected):
    old = surface.parameters(lambda a, b=1, *, d=2, **rest: 0)
    assert breaks(old, surface.parameters(new)) == expected


def test_every_name_takes_its_arguments(released):
    for path, old in released["names"].items():
        prefix, _, name = path.rpartition(".")
        assert name in surface.MODULES[prefix].__all__
        item = getattr(surface.MODULES[prefix], name)
        assert old is None or breaks(old, surface.parameters(item)) == [], path


def test_every_object_has_its_attributes_and_methods(released):
    examples = surface.examples()
    for owner, members in released["members"].items():
        for name, old in members.items():
            assert name in dir(examples[owner]), f"{owner}.{name}"
            new = old and surface.parameters(getattr(examples[owner], name))
            assert old is None or breaks(old, new) == [], f"{owner}.{name}"


@pytest.mark.parametrize("name", surface.VIEWS)
def test_every_trait_takes_its_values(released, name):
    traits = released["traits"].get(name, {})
    defaults = {trait: values[0] for trait, values in traits.items()}
    view = surface.make_view(name, surface.example_mapping(), **defaults)
    for trait, values in traits.items():
        assert view.has_trait(trait), trait
        for value in [*values[1:], values[0]]:
            setattr(view, trait, value)
            assert trait == "panels" or getattr(view, trait) == value, trait


def test_explore_takes_the_maps_parameters_and_the_explorers_traits(released):
    options = {name: values[0] for name, values in released["traits"]["Explorer"].items()}
    options |= {name: getattr(sw.SOM(), name) for name, *_ in released["names"]["sw.SOM"]}
    cube = np.random.default_rng(0).random((5, 6, 3))
    explorer = sw.explore(cube, np.arange(30) % 2, **options | {"shape": (3, 4), "pull": 0.5})
    assert (explorer.mapping.som.grid_.shape, explorer.pull) == ((3, 4), 0.5)


def test_every_command_takes_its_flags(released):
    now = surface.commands()
    for command, arguments in released["commands"].items():
        for name, old in arguments.items():
            new = now[command][name]
            assert new["value"] == old["value"], (command, name)
            assert not new["choices"] or set(old["choices"] or [None]) <= set(new["choices"])
        needed = {name for name, one in now[command].items() if one["required"]}
        assert needed <= {name for name, one in arguments.items() if one["required"]}


def test_a_flag_that_could_be_shortened_still_can(released, capsys):
    for command, arguments in released["commands"].items():
        flags = [name for name in arguments if name.startswith("--")]
        for short in {flag[:end] for flag in flags for end in range(3, len(flag))}:
            if sum(flag.startswith(short) for flag in [*flags, "--help"]) == 1:
                with pytest.raises(SystemExit):
                    cli.main([command, short, "1"])
                assert "ambiguous" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "path",
    [
        "analysis.clustering cluster",
        "analysis.gradient_field gradient_field",
        "analysis.stars star_positions",
        "io.maps load",
        "io.tables read_data",
    ],
)
def test_a_pickled_reference_to_a_function_that_has_moved_loads(path):
    module, name = path.split()
    assert pickle.loads(f"csomwidgets.{module}\n{name}\n.".encode()) is getattr(sw, name)
