"""bqplot charts that follow a view, and drive it.

Each takes a view and returns a widget for ipywidgets boxes. bqplot is loaded with the first.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from somwidgets.charts.dendrogram_chart import dendrogram
    from somwidgets.charts.k_scores_chart import k_scores
    from somwidgets.charts.kernels_chart import kernels
    from somwidgets.charts.scatter_chart import scatter
    from somwidgets.charts.signatures_chart import signatures
    from somwidgets.charts.strengths_chart import strengths
    from somwidgets.charts.sweep_chart import sweep
    from somwidgets.charts.training_chart import training

__all__ = [
    "dendrogram",
    "k_scores",
    "kernels",
    "scatter",
    "signatures",
    "strengths",
    "sweep",
    "training",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"There is no chart {name!r}. Choose from {', '.join(__all__)}.")
    return getattr(import_module(f"{__name__}.{name}_chart"), name)


def __dir__() -> list[str]:
    return __all__
