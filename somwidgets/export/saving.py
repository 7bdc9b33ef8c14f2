"""Saving a view in the format that the file's extension names."""

import os
from pathlib import Path
from typing import Any

from somwidgets.widgets.view import View

_PAGES = (".html", ".htm")
_FIGURES = (".png", ".svg", ".pdf")


def save(view: View, path: str | os.PathLike[str], **options: Any) -> None:
    """Write an interactive page or a figure. A failure leaves the old file whole."""
    extension = Path(path).suffix.lower()
    if extension in _PAGES:
        from somwidgets.export.reports.report import save_view

        save_view(view, path, **options)
    elif extension in _FIGURES:
        from somwidgets.export.figures.figure import save_figure

        save_figure(view, path, extension[1:], **options)
    else:
        raise ValueError(
            f"A view cannot be saved as {Path(path).name!r}. End the name with .html for an "
            "interactive page, or with .png, .svg or .pdf for a figure."
        )
