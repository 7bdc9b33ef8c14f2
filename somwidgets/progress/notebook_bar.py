"""A progress bar as plain HTML. A widget that closes before it is drawn makes JupyterLab fail."""

import html
import io
from typing import Any

from IPython.display import display
from tqdm.std import tqdm

_BAR = "|{bar}|"
_STYLE = "width: 16em; vertical-align: middle"


class NotebookBar(tqdm):
    def __init__(self, **options: Any) -> None:
        self._output = display({"text/plain": ""}, raw=True, display_id=True)
        super().__init__(file=io.StringIO(), **options)

    def display(self, msg: str | None = None, pos: int | None = None) -> None:
        """tqdm passes an empty message to take the bar away."""
        shown = {"text/plain": ""}
        if msg is None:
            before, after = (
                html.escape(self.format_meter(**self.format_dict | {"bar_format": part or " "}))
                for part in self.bar_format.split(_BAR)
            )
            bar = f'<progress value="{self.n:.3f}" style="{_STYLE}"></progress>'
            shown["text/html"] = f"{bar} {before}{after}"
        self._output.update(shown, raw=True)

    def clear(self, nolock: bool = False) -> None:
        """Printed lines have an output of their own, so there is nothing to clear."""
