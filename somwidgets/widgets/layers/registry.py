"""All layers, found by their files, so that no list has to name them."""

import pkgutil
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from traitlets import TraitType

from somwidgets.widgets import layers
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.feeds import Feed

_PREFIX = f"{layers.__name__}."

#: By their path within the package of layers, such as "units.field".
MODULES: dict[str, ModuleType] = {
    found.name.removeprefix(_PREFIX): import_module(found.name)
    for found in pkgutil.walk_packages(layers.__path__, _PREFIX)
    if not found.ispkg and found.name not in (__name__, Layer.__module__)
}
_DECLARED = sorted(
    ((spec, path) for path, module in MODULES.items() for spec in getattr(module, "LAYERS", ())),
    key=lambda pair: pair[0].level,
)
#: From the bottom of the stack to the top.
SPECS: dict[str, LayerSpec] = {spec.name: spec for spec, _ in _DECLARED}
MODULE_OF: dict[str, str] = {spec.name: path for spec, path in _DECLARED}
#: Those that can be named in ``layers=``.
LAYER_NAMES = tuple(sorted(n for n, spec in SPECS.items() if not (spec.always or spec.is_space)))


def mixins_in(module: ModuleType) -> list[type[Layer]]:
    classes = (item for item in vars(module).values() if isinstance(item, type))
    return [one for one in classes if issubclass(one, Layer) and one.__module__ == module.__name__]


def feeds_of(layer: str) -> list[Feed]:
    """The feeds that are declared in the same file as a layer."""
    members = (
        one for mixin in mixins_in(MODULES[MODULE_OF[layer]]) for one in vars(mixin).values()
    )
    return [member for member in members if isinstance(member, Feed)]


def check_distinct(modules: dict[str, ModuleType]) -> None:
    """All layers share one view, where the first to take a name would hide the others."""
    owners: dict[str, str] = {}
    for path, module in modules.items():
        names = [f"layer {spec.name}" for spec in getattr(module, "LAYERS", ())]
        names += [f"file name {path.rpartition('.')[2]}"]
        for mixin in mixins_in(module):
            names += [f"trait {n}" for n, one in vars(mixin).items() if isinstance(one, TraitType)]
        for name in names:
            if owners.setdefault(name, path) != path:
                raise TypeError(f"{owners[name]} and {path} both have the {name}. Rename one.")


check_distinct(MODULES)
MIXINS = tuple(mixin for module in MODULES.values() for mixin in mixins_in(module))

if TYPE_CHECKING:
    from somwidgets.widgets.generated.all_layers import AllLayers as AllLayers
else:

    class AllLayers(*MIXINS):
        """Any layer can lie over any view, so every view has the traits of all."""
