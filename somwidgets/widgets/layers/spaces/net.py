"""The prototypes projected to the plane, with the lattice as a net."""

from typing import Any

import numpy as np

from somwidgets.analysis.projection import principal_projector, project_prototypes
from somwidgets.analysis.sampling import prepared_rows, some_of
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.layer import Layer
from somwidgets.widgets.state.feeds import Feed, showing
from somwidgets.widgets.state.traits import Setting, choice

_MOST_SAMPLES = 3000


def project_among_samples(mapping: Mapping) -> tuple[Any, dict[str, Any]]:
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


def net_data(mapping: Mapping, projection: str) -> dict[str, Any]:
    som = mapping.som
    if projection != "data":
        return {"points": project_prototypes(som, projection)}
    project, samples = project_among_samples(mapping)
    return {"points": project(som.trained.prototypes)} | samples


class NetLayer(Layer):
    projection = Setting(
        "pca",
        choice(("pca", "sammon", "data")),
        'str: the prototypes by "pca" or "sammon", or among the rows on the principal plane of '
        'the "data".',
    )

    _net = Feed(net_data, "projection", when=showing("net"))
