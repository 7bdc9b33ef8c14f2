"""A view as a matplotlib figure, on the user's axes or in a file."""

import os
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from somwidgets.checks import check_flag, check_positive, suggest
from somwidgets.export.figures.primitives.legend import Item
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.sheet import Sheet
from somwidgets.export.figures.primitives.text import PIXELS_PER_INCH
from somwidgets.io.atomic import atomic_write
from somwidgets.widgets.explorer import Explorer
from somwidgets.widgets.player import TrainingPlayer
from somwidgets.widgets.view import View

_PRINT_DPI = 300
# In inches, by the number of panels in a row.
_WIDTHS = {1: 6.5, 2: 9.5, 3: 12}
_DRAFT_WIDTH = 8.5
_MOST_DOTS = 200_000_000
# Journals refuse matplotlib's usual Type 3 fonts, and a tight box would change the size.
_FILE_SETTINGS: Any = {"pdf.fonttype": 42, "savefig.bbox": "standard", "svg.hashsalt": "somwidgets"}
# With no date in it, the same view gives the same file.
_METADATA: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def _scenes(view: View) -> list[Scene]:
    panels = view._panels()
    if isinstance(view, Explorer) and view.enlarged is not None:
        panels = panels[view.enlarged : view.enlarged + 1] or panels
    return [Scene(panel, roomy=len(panels) == 1) for panel in panels]


def _sheet(view: View, scenes: list[Scene], legend: bool, with_notes: bool = True) -> Sheet:
    notes = []
    if isinstance(view, TrainingPlayer) and legend and with_notes:
        notes = [Item(note=scenes[0].feed("recording")["captions"][view.frame])]
    return Sheet(scenes, isinstance(view, Explorer), legend, notes)


def _inches(sheet: Sheet, size: Any, draft: bool = False) -> tuple[float, float]:
    if isinstance(size, tuple | list | np.ndarray):
        if len(size) != 2:
            raise ValueError(f"size must be a width or (width, height) in inches, not {size!r}.")
        return check_positive("size's width", size[0]), check_positive("size's height", size[1])
    usual = min(_WIDTHS[sheet.across], _DRAFT_WIDTH if draft else np.inf)
    width = usual if size is None else check_positive("size", size)
    return width, sheet.natural_height(width * PIXELS_PER_INCH) / PIXELS_PER_INCH


def _check_axes(ax: Any, n_panels: int) -> list[Axes]:
    given = list(np.ravel(np.array(ax, dtype=object)))
    if not all(isinstance(one, Axes) for one in given):
        raise ValueError(
            f"ax must be a matplotlib Axes or a list of them, not {type(ax).__name__}."
        )
    if len(given) not in (1, n_panels):
        raise ValueError(
            f"There are {len(given)} axes, but the view shows {n_panels}. Pass one Axes for each "
            "panel, or a single one for all."
        )
    return given


def plot(view: View, ax: Any = None, legend: bool = True) -> Any:
    """The axes that the view was drawn on: one, or for an Explorer an array."""
    legend, ratio = check_flag("legend", legend), _PRINT_DPI / PIXELS_PER_INCH
    with view._lock:
        scenes = _scenes(view)
        given = [] if ax is None else _check_axes(ax, len(scenes))
        groups = [[scene] for scene in scenes] if len(given) > 1 else [scenes]
        sheets = [_sheet(view, group, legend, group is groups[0]) for group in groups]
        if not given:
            from matplotlib import pyplot

            size, paper = _inches(sheets[0], None), sheets[0].theme.paper
            given = [pyplot.figure(figsize=size, facecolor=paper, layout="constrained").gca()]
            # Until the layout engine runs, the axes should already have about their final size.
            given[0].set_position((0, 0, 1, 1))
            given[0].set_in_layout(True)
        axes = [a for sheet, one in zip(sheets, given, strict=True) for a in sheet.draw(one, ratio)]
    return np.array(axes, dtype=object) if isinstance(view, Explorer) else axes[0]


def figure_of(
    view: View, size: Any = None, dpi: float = _PRINT_DPI, legend: bool = True, draft: bool = False
) -> Figure:
    """A figure that pyplot knows nothing of. A ``draft`` gives up detail for speed."""
    dpi, legend = check_positive("dpi", dpi), check_flag("legend", legend)
    with view._lock:
        sheet = _sheet(view, _scenes(view), legend)
        width, height = _inches(sheet, size, draft)
        if not 1 <= min(width, height) * dpi <= width * height * dpi**2 <= _MOST_DOTS:
            raise ValueError(
                f"{width:g}×{height:.3g} inches at {dpi:g} dpi are {width * dpi:,.0f}×"
                f"{height * dpi:,.0f} pixels. size is in inches: try size=6.5 and dpi=300."
            )
        figure = Figure((width, height), dpi, facecolor=sheet.theme.paper)
        figure.set_layout_engine("none")
        sheet.draw(figure.add_axes((0, 0, 1, 1)), dpi / PIXELS_PER_INCH, draft)
    return figure


def save_figure(view: View, path: str | os.PathLike[str], kind: str, **options: Any) -> None:
    """Write "png", "svg" or "pdf", with the options ``size``, ``dpi`` and ``legend``."""
    known = ("size", "dpi", "legend")
    for name in options.keys() - known:
        raise TypeError(f"A figure has no option {name!r}. {suggest(name, known)}")
    figure = figure_of(view, **options)
    with atomic_write(path) as file, matplotlib.rc_context(_FILE_SETTINGS):
        figure.savefig(
            file, format=kind, dpi="figure", facecolor="auto", metadata=_METADATA[kind] or None
        )
