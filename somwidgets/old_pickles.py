"""Lets the pickles of earlier releases load, which name things by the modules they were in."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any


class _FlatSamples:
    """Samples that had ``names``, ``image_shape`` and ``has_terms`` in place of a description."""

    def __setstate__(self, old: dict[str, Any]) -> None:
        from somwidgets.data.features import Features, Kind
        from somwidgets.data.layouts import ImageLayout, Layout
        from somwidgets.data.samples import Samples

        image = old["image_shape"]
        kind: Kind = "term" if old["has_terms"] else "band" if image else "number"
        samples = Samples(
            features=Features((kind,) * old["matrix"].shape[1], old["names"]),
            layout=ImageLayout(*image) if image else Layout(),
            **{name: old[name] for name in ("matrix", "source", "table", "text")},
        )
        vars(self).update(vars(samples))
        # Pickle has handed this object out already, so it must become the new one in place.
        self.__class__ = Samples  # type: ignore[assignment]


#: For each former module, where its names are now.
_MOVED = {
    "analysis.clustering": {
        "Clustering": "analysis.clustering.methods.Clustering",
        "cluster": "analysis.clustering.methods.cluster",
    },
    "analysis.gradient_field": {"gradient_field": "analysis.field.gradient_field.gradient_field"},
    "analysis.stars": {"star_positions": "analysis.sky.stars.star_positions"},
    "core.incremental": {"Stream": "core.training.incremental.Stream"},
    "core.sampled_mapping": {"SampledMapping": "core.dask.sampled_mapping.SampledMapping"},
    "core.samples": {"Samples": "old_pickles._FlatSamples"},
    "core.search": {"Nearest": "core.search.nearest.Nearest"},
    "core.training": {"Totals": "core.training.batch.Totals"},
    "io.maps": {"load": "io.maps.files.load"},
    "io.tables": {"read_data": "io.tables.files.read_data"},
}


def _find(former: str, name: str) -> Any:
    if name not in _MOVED[former]:
        raise AttributeError(f"module 'somwidgets.{former}' has no attribute {name!r}")
    module, _, name = f"somwidgets.{_MOVED[former][name]}".rpartition(".")
    return getattr(import_module(module), name)


def register_moved_classes() -> None:
    """Make each findable under its old path, in a stand-in where the module is gone.

    None is imported until a pickle asks for it.
    """
    for former in _MOVED:
        path = f"somwidgets.{former}"
        try:
            module = import_module(path)
        except ModuleNotFoundError:
            module = sys.modules[path] = ModuleType(path)
        vars(module)["__getattr__"] = partial(_find, former)
