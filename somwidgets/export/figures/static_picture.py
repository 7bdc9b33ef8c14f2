"""The picture that a notebook shows where the live view cannot be.

A view is one MIME bundle, as any widget is, and that holds a PNG for GitHub, nbconvert and an
untrusted notebook. JupyterLab does not take it: its widget renderer outranks every other, and with
no model writes "Loading widget..." or "Error displaying widget: model not found". So a cell whose
value is a view ends with a stand-in: the picture again, as a style sheet that shows it only while
the output before it has neither a view nor an image. What `display` shows gets none.
"""

import base64
import hashlib
import html
import io
import json
import logging
import os
import sys
import warnings
from itertools import chain
from typing import Any

from somwidgets.widgets.view import View

_PNG = "image/png"
_DPI = 96
_OUTPUT = ".jp-OutputArea-child"
_RESULT = ".jp-OutputArea-executeResult"


def _png(view: View) -> bytes:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    from somwidgets.export.figures.figure import figure_of

    canvas, file = FigureCanvasAgg(figure_of(view, dpi=_DPI, draft=True)), io.BytesIO()
    canvas.draw()
    picture = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    _in_256_colors(picture.convert("RGB")).save(file, "png")
    return file.getvalue()


def _in_256_colors(picture: Any) -> Any:
    """A quarter of the size. A sample of the pixels chooses the colours as well, and far sooner."""
    from PIL import Image

    from somwidgets.export.figures.primitives.theme import DARK, LIGHT

    # A rare class or rank can be missing from the sample, and must keep its colour.
    codes = {
        color
        for theme in (LIGHT, DARK)
        for color in (*theme.categories, *chain(*theme.ranks.values()), theme.accent)
    }
    kept = list(bytes.fromhex("".join(sorted(codes)).replace("#", "")))
    sample = picture.resize([1 + side // 5 for side in picture.size], Image.Resampling.NEAREST)
    chosen = sample.quantize(256 - len(codes))
    chosen.putpalette(chosen.getpalette() + kept)
    reduced = picture.quantize(palette=chosen, dither=Image.Dither.NONE)
    # Pillow matches colours to six bits, which would leave white paper a little grey.
    palette, paper = reduced.getpalette(), 3 * reduced.getpixel((0, 0))
    palette[paper : paper + 3] = picture.getpixel((0, 0))
    reduced.putpalette(palette)
    return reduced


def _host_has_use_for_it() -> bool:
    """marimo and Voilà always run the code, and save no outputs."""
    marimo = sys.modules.get("marimo")
    if marimo is not None and marimo.running_in_notebook():
        return False
    return not os.environ.get("SERVER_SOFTWARE", "").startswith("voila")


def picture_bundle(view: View, include: Any = None, exclude: Any = None) -> dict[str, str]:
    """The picture for a MIME bundle. Whatever goes wrong, the live view does without it."""
    if (include and _PNG not in include) or _PNG in (exclude or ()):
        return {}
    try:
        if not _host_has_use_for_it():
            return {}
        # A letter that the font lacks is no reason for a warning under the live view.
        with warnings.catch_warnings(action="ignore"):
            picture = base64.b64encode(_png(view)).decode()
        _add_stand_in_after_cell(view, picture)
        return {_PNG: picture}
    except Exception:
        logging.getLogger(__name__).debug("No static picture of %r", view, exc_info=True)
        return {}


def _stand_in_html(picture: str, description: str) -> str:
    """From the PNG in base 64."""
    name = f"sw-static-picture-{hashlib.sha256(picture.encode()).hexdigest()[:12]}"
    own = f"{_OUTPUT}:has(.{name})"
    # A view that was closed leaves its renderer hidden.
    without_view = f"{_RESULT}:not(:has(.sw-root, img, .jp-OutputArea-output.lm-mod-hidden))"
    message = f"{_RESULT}:has(+ {_OUTPUT} .{name}) > .lm-Panel.jp-OutputArea-output:not(:has(*))"
    return (
        f'<div class="sw-static-picture {name}" role="img" '
        f'aria-label="{html.escape(description)}"></div>'
        f"<style>{own}:not({without_view} + *), {message} {{ display: none !important }}\n"
        f"{without_view} + {_OUTPUT} .{name} {{ max-width: 100%; "
        f"content: url(data:{_PNG};base64,{picture}) }}</style>"
    )


def _add_stand_in_after_cell(view: View, picture: str) -> None:
    """Only where the view is being shown as the cell's value, in a host that may be JupyterLab."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    # A kernel's display hook has a message only while it formats a cell's value.
    if not shell or not getattr(shell.displayhook, "msg", None) or "google.colab" in sys.modules:
        return
    markup = json.dumps(_stand_in_html(picture, repr(view).strip("<>")))
    # As HTML it would land in a Markdown export. Exporters take the empty text instead.
    script = f'if (typeof element === "object" && element) element.innerHTML = {markup};'

    def add(outcome: Any) -> None:
        shell.events.unregister("post_run_cell", add)
        if outcome is not None and outcome.result is view:
            shell.display_pub.publish({"application/javascript": script, "text/plain": ""})

    shell.events.register("post_run_cell", add)
