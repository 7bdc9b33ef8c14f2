"""Lets the pickles of earlier releases load, which name things by the modules they were in."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

from somwidgets.analysis.clustering.methods import Clustering, cluster
from somwidgets.analysis.field.gradient_field import gradient_field
from somwidgets.analysis.sky.stars import star_positions
from somwidgets.core.dask.sampled_mapping import SampledMapping
from somwidgets.core.search.nearest import Nearest
from somwidgets.core.training.batch import Totals
from somwidgets.core.training.incremental import Stream
from somwidgets.data.features import Features, Kind
from somwidgets.data.layouts import ImageLayout, Layout
from somwidgets.data.samples import Samples
from somwidgets.io.maps.files import load
from somwidgets.io.tables.files import read_data


class _FlatSamples:
    """Samples that had ``names``, ``image_shape`` and ``has_terms`` in place of a description."""

    def __setstate__(self, old: dict[str, Any]) -> None:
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


_MOVED = {
    "analysis.clustering.Clustering": Clustering,
    "analysis.clustering.cluster": cluster,
    "analysis.gradient_field.gradient_field": gradient_field,
    "analysis.stars.star_positions": star_positions,
    "core.incremental.Stream": Stream,
    "core.sampled_mapping.SampledMapping": SampledMapping,
    "core.samples.Samples": _FlatSamples,
    "core.search.Nearest": Nearest,
    "core.training.Totals": Totals,
    "io.maps.load": load,
    "io.tables.read_data": read_data,
}


def register_moved_classes() -> None:
    """Make each findable under its old path, in a stand-in where the module is gone."""
    for path, moved in _MOVED.items():
        module_name, _, name = f"somwidgets.{path}".rpartition(".")
        try:
            module = import_module(module_name)
        except ModuleNotFoundError:
            module = sys.modules[module_name] = ModuleType(module_name)
        setattr(module, name, moved)
