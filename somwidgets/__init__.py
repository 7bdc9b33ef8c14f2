"""Jupyter widgets that show what a self-organising map has learned.

The names in ``__all__`` are the public API. The subpackages behind them are private, except
``somwidgets.charts`` and ``somwidgets.datasets``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from somwidgets.old_pickles import register_moved_classes as _register_moved_classes

if TYPE_CHECKING:
    from somwidgets import charts, datasets
    from somwidgets.analysis.clustering.methods import Clustering, cluster
    from somwidgets.analysis.conn import cadj, conn, violations
    from somwidgets.analysis.density import p_matrix, u_star_matrix
    from somwidgets.analysis.explain import explain
    from somwidgets.analysis.field.gradient_field import gradient_field
    from somwidgets.analysis.histogram import smoothed_histogram
    from somwidgets.analysis.questions.comparison import compare
    from somwidgets.analysis.questions.sweep import sweep
    from somwidgets.analysis.sky.stars import star_positions
    from somwidgets.analysis.u_matrix import u_matrix
    from somwidgets.core.grid import Grid
    from somwidgets.core.mapping import Mapping
    from somwidgets.core.prediction.estimators import SOMClassifier, SOMRegressor
    from somwidgets.core.som import SOM
    from somwidgets.export.reports.report import Report
    from somwidgets.io.maps.files import load
    from somwidgets.io.tables.files import read_data
    from somwidgets.widgets.explore import explore
    from somwidgets.widgets.explorer import Explorer
    from somwidgets.widgets.link import link
    from somwidgets.widgets.player import TrainingPlayer
    from somwidgets.widgets.views import (
        BorderLineView,
        CompareView,
        ComponentPlanes,
        ConnView,
        GradientFieldView,
        HeatmapView,
        ImageView,
        ProjectionView,
        PrototypeView,
        SkyView,
    )

__version__ = "0.1.0"

_register_moved_classes()

__all__ = [
    "SOM",
    "BorderLineView",
    "Clustering",
    "CompareView",
    "ComponentPlanes",
    "ConnView",
    "Explorer",
    "GradientFieldView",
    "Grid",
    "HeatmapView",
    "ImageView",
    "Mapping",
    "ProjectionView",
    "PrototypeView",
    "Report",
    "SOMClassifier",
    "SOMRegressor",
    "SkyView",
    "TrainingPlayer",
    "cadj",
    "charts",
    "cluster",
    "compare",
    "conn",
    "datasets",
    "explain",
    "explore",
    "gradient_field",
    "link",
    "load",
    "p_matrix",
    "read_data",
    "smoothed_histogram",
    "star_positions",
    "sweep",
    "u_matrix",
    "u_star_matrix",
    "violations",
]

# A name is imported when it is first used. The libraries behind them all take seconds to load.
_NAMES_IN = {
    "analysis.clustering.methods": ["Clustering", "cluster"],
    "analysis.conn": ["cadj", "conn", "violations"],
    "analysis.density": ["p_matrix", "u_star_matrix"],
    "analysis.explain": ["explain"],
    "analysis.field.gradient_field": ["gradient_field"],
    "analysis.histogram": ["smoothed_histogram"],
    "analysis.questions.comparison": ["compare"],
    "analysis.questions.sweep": ["sweep"],
    "analysis.sky.stars": ["star_positions"],
    "analysis.u_matrix": ["u_matrix"],
    "core.grid": ["Grid"],
    "core.mapping": ["Mapping"],
    "core.prediction.estimators": ["SOMClassifier", "SOMRegressor"],
    "core.som": ["SOM"],
    "export.reports.report": ["Report"],
    "io.maps.files": ["load"],
    "io.tables.files": ["read_data"],
    "widgets.explore": ["explore"],
    "widgets.explorer": ["Explorer"],
    "widgets.link": ["link"],
    "widgets.player": ["TrainingPlayer"],
    "widgets.views": ["ComponentPlanes", *(name for name in __all__ if name.endswith("View"))],
}


def __getattr__(name: str) -> Any:
    if name in ("charts", "datasets"):
        return import_module(f"{__name__}.{name}")
    for module, names in _NAMES_IN.items():
        if name in names:
            return globals().setdefault(name, getattr(import_module(f"{__name__}.{module}"), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
