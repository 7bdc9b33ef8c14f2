"""Jupyter widgets that show what a self-organising map has learned.

The names in ``__all__`` are the public API. The subpackages behind them are private, except
``somwidgets.charts`` and ``somwidgets.datasets``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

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
from somwidgets.io.maps.files import load
from somwidgets.io.tables.files import read_data
from somwidgets.old_pickles import register_moved_classes as _register_moved_classes

if TYPE_CHECKING:
    from somwidgets.export.reports.report import Report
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

# These bring IPython with them, which a script that only trains should not wait for.
_LOADED_ON_USE = {
    "Report": "export.reports.report",
    "explore": "widgets.explore",
    "Explorer": "widgets.explorer",
    "link": "widgets.link",
    "TrainingPlayer": "widgets.player",
    "ComponentPlanes": "widgets.views",
} | {name: "widgets.views" for name in __all__ if name.endswith("View")}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LOADED_ON_USE[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
