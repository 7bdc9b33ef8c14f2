"""The prototypes projected to the plane, with the lattice as a net."""

from collections.abc import Iterator
from typing import Any, TypedDict

import numpy as np

from somwidgets.analysis.projection import principal_projector, project_prototypes
from somwidgets.analysis.sampling import prepared_rows, some_of
from somwidgets.core.mapping import Mapping
from somwidgets.widgets.layers.common import Clamped
from somwidgets.widgets.layers.layer import Layer, LayerSpec
from somwidgets.widgets.state.feeds import Change, Cost, Feed, Privacy, showing
from somwidgets.widgets.state.report_scope import ReportScope
from somwidgets.widgets.state.traits import Setting, choice
from somwidgets.widgets.tables import Column

LAYERS = (LayerSpec("net", 200, is_space=True),)

_MOST_SAMPLES = 3000
# A report offers Sammon's mapping unasked up to so many units.
_MOST_UNITS_FOR_SAMMON = 300


class Look:
    #: The room around the points, as a share of their longer extent.
    padding = 0.05
    #: The least height, as a share of the width.
    least_aspect = 0.7
    #: In pixels. Falls as 1 / √rows.
    row_diameter = Clamped(130, 2.5, 6)
    row_opacity = 0.5
    selected_row_opacity = 0.9
    unselected_row_opacity = 0.12
    line_opacity = 0.5
    line_opacity_among_rows = 0.75
    #: In pixels: up to ``most_units_for_wide_lines``, and beyond.
    line_width = 1
    thin_line_width = 0.7
    most_units_for_wide_lines = 600
    #: In pixels. Grows as the picture's width × √(zoom / units).
    unit_diameter = Clamped(0.22, 2.5, 8)
    #: Multiply that diameter.
    unit_among_rows = 0.75
    unit_without_hits = 0.5
    #: Of units that are not selected, or not of the isolated class.
    faded_unit_opacity = 0.2
    #: What the accent around a selected unit adds to its diameter, in pixels.
    selected_growth = 3
    #: Diameters in the legend, in pixels.
    unit_key = 8
    row_key = 6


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
