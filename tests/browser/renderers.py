"""One view as both renderers draw it, at the same size and place, and how far they differ."""

import base64
import io
from contextlib import contextmanager
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from PIL import Image
from scipy.ndimage import gaussian_filter

import somwidgets as sw
from somwidgets.export.figures.primitives.scene import Scene
from somwidgets.export.figures.primitives.sheet import Sheet
from somwidgets.export.figures.primitives.text import PIXELS_PER_INCH, POINTS_PER_PIXEL, Style
from tests.browser.lab import TIMEOUT_MS, console_errors
from tests.export.figures import pixels

#: Dots for one pixel. With two, antialiasing is a smaller part of a thin line.
RATIO = 2
#: In pixels: the blur that evens out antialiasing, and edges that were rounded differently.
BLUR = 1.5
NO_CHOICES = {"backgrounds": [], "kernels": [], "clusterings": [], "layers": []}
# The page gets matplotlib's font under the name that it asks for first.
ADD_FONT = """async ([weight, data, sizeAdjust]) => {
    const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
    document.fonts.add(await new FontFace("Inter", bytes, { weight, sizeAdjust }).load());
}"""
# matplotlib centres a line of text on its tall letters, and a canvas on the font's whole height.
CENTRE_TEXT_ON_LETTERS = """() => {
    const canvas = CanvasRenderingContext2D.prototype;
    for (const name of ["fillText", "strokeText"]) {
        const write = canvas[name];
        canvas[name] = function (text, x, y) {
            this.textRendering = "geometricPrecision";
            this.textBaseline = "alphabetic";
            write.call(this, text, x, y + this.measureText("l").actualBoundingBoxAscent / 2);
        };
    }
}"""
# Writing a document anew keeps its fonts, which loading another would not.
DRAW = """async (html) => {
    const fonts = [...document.fonts];
    document.open();
    document.write(html);
    document.close();
    for (const font of fonts) document.fonts.add(font);
    while (!document.querySelector("canvas")?.style.height) {
        const alert = document.querySelector(".waiting[role=alert]");
        if (alert) throw new Error(alert.textContent);
        await new Promise(requestAnimationFrame);
    }
    await new Promise(requestAnimationFrame);
    return document.querySelector("canvas").toDataURL().split(",")[1];
}"""


@contextmanager
def canvas_renderer(browser, folder):
    """Gives a function that returns the pixels of a view's canvas, by way of a saved report."""
    screen = {"viewport": {"width": 440, "height": 900}, "device_scale_factor": RATIO}
    with browser.new_context(offline=True, **screen) as context:
        context.set_default_timeout(TIMEOUT_MS)
        page = context.new_page()
        errors = console_errors(page)
        page.evaluate(CENTRE_TEXT_ON_LETTERS)
        size = f"{Style(100).points / POINTS_PER_PIXEL}%"
        for weights, weight in (("100 500", "normal"), ("600 900", "bold")):
            with open(findfont(FontProperties(weight=weight)), "rb") as font:
                page.evaluate(ADD_FONT, [weights, base64.b64encode(font.read()).decode(), size])

        def draw(view):
            path = sw.Report(methods=False, **NO_CHOICES).add(view).save(folder / "view.html")
            picture = base64.b64decode(page.evaluate(DRAW, path.read_text(encoding="utf-8")))
            assert errors == []
            return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"))

        yield draw


def figure_pixels(view, shape):
    """A view's only panel with no title or legend, in as many dots as its canvas has."""
    dpi = RATIO * PIXELS_PER_INCH
    (panel,) = view._panels()
    sheet = Sheet([Scene(panel, roomy=True)], titled=False, legend=False, notes=[])
    figure = Figure((shape[1] / dpi, shape[0] / dpi), dpi, facecolor=sheet.theme.paper)
    axes = sheet.draw(FigureCanvasAgg(figure).figure.add_axes((0, 0, 1, 1)), RATIO)
    with matplotlib.rc_context({"text.hinting": "no_hinting"}):
        return pixels(axes).astype(np.uint8)


@dataclass(frozen=True)
class Mismatch:
    """How far two changes to a picture differ, as shares of those changes, from 0 to 2.

    What neither changes does not count, so a blank area cannot hide a wrong mark.
    """

    #: Of the whole change, pixel by pixel: marks of another place, shape or colour.
    overall: float
    #: Of the whole change, summed before it is compared: another size or opacity.
    amount: float
    #: At the worst pixel, of the change where it is strongest: one mark more or less.
    local: float


def mismatch(one, other):
    """Each is a picture less the picture before it, of shape (rows, columns, 3)."""
    one, other = _blurred(one), _blurred(other)
    gap, size = np.abs(one - other), np.maximum(np.abs(one), np.abs(other))
    assert size.max() > 4, "Neither picture shows a change."
    amounts = np.abs(one).sum(), np.abs(other).sum()
    return Mismatch(
        overall=float(gap.sum() / size.sum()),
        amount=float(1 - min(amounts) / max(amounts)),
        local=float(gap.max() / size.max()),
    )


def _blurred(change):
    parts = [change[row::RATIO, col::RATIO] for row in range(RATIO) for col in range(RATIO)]
    return gaussian_filter(sum(parts) / len(parts), (BLUR, BLUR, 0))
