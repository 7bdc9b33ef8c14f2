"""The prototypes projected to the plane, with the lattice as a net."""

from collections.abc import Iterator
from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.projection import principal_projector, project_prototypes
from somwidgets.analysis.sampling import prepared_rows, some_of
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.feeds import Change, Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, choice
from somwidgets.widgets.tables import Column

LAYERS = (LayerSpec("net", 200, is_space=True),)

_MOST_SAMPLES = 3000
# A report offers Sammon's mapping unasked up to so many units.
_MOST_UNITS_FOR_SAMMON = 300


class ProjectedRows(TypedDict, total=False):
    #: Some of the rows and their places, where the plane is the data's.
    rows: np.ndarray
    samples: np.ndarray


class Net(ProjectedRows):
    #: (units, 2)
    points: np.ndarray


def project_among_samples(mapping: Mapping) -> tuple[Any, ProjectedRows]:
    """The function that projects to the data's own plane, and some rows projected by it."""
    rows = some_of(np.flatnonzero(mapping.mapped), _MOST_SAMPLES)
    prepared = prepared_rows(mapping, rows)
    if prepared.shape[1] == 2 and isinstance(prepared, np.ndarray):
        # Two features are best seen as they are, with y up.
        def project(points: np.ndarray) -> np.ndarray:
            return points * [1, -1]
    else:
        project = principal_projector(mapping).project
    return project, {"rows": rows, "samples": project(prepared)}


def net_data(mapping: Mapping, projection: str) -> Net:
    som = mapping.som
    if projection != "data":
        return {"points": project_prototypes(som, projection)}
    project, samples = project_among_samples(mapping)
    return {"points": project(som.trained.prototypes), **samples}


def _projection_choices(
    scope: ReportScope, settings: dict[str, Any], offered: list[Column]
) -> Iterator[Change]:
    if scope.has_small_codebook and not scope.is_player:
        yield from ({"projection": name} for name in ("pca", "data"))
        if scope.units <= _MOST_UNITS_FOR_SAMMON:
            yield {"projection": "sammon"}


def _without_rows(scope: ReportScope, data: Net) -> Net:
    return data if scope.has_features else {"points": data["points"]}


class NetLayer(Layer):
    projection = Setting(
        "pca",
        choice(("pca", "sammon", "data")),
        'str: the prototypes by "pca" or "sammon", or among the rows on the principal plane of '
        'the "data".',
    )

    _net = Feed(
        net_data,
        "projection",
        when=showing("net"),
        cost=Cost(lambda scope: scope.has_small_codebook, _projection_choices),
        privacy=Privacy(redact=_without_rows),
    )
