"""Reading a figure as its reader would: by its pixels and its texts."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text


def new_figure(size=(5, 4), **options):
    return FigureCanvasAgg(Figure(size, dpi=96, **options)).figure


def drawn(view, size=(5, 4), **options):
    """The axes of a view on a figure of its own."""
    return view.plot(new_figure(size).add_axes((0, 0, 1, 1)), **options)


def pixels(ax):
    canvas = np.ravel(ax)[0].figure.canvas
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].astype(int)


def colors_at(ax, places):
    image = pixels(ax)
    x, y = ax.transData.transform(np.reshape(places, (-1, 2))).T
    return image[(len(image) - y).astype(int), x.astype(int)]


def rgb(color):
    return np.rint(np.multiply(to_rgb(color), 255))


def shown_texts(ax):
    pixels(ax)
    figure = np.ravel(ax)[0].figure
    found = (
        text for one in figure.axes for a in (*one.artists, *one.texts) for text in a.findobj(Text)
    )
    return [text for text in found if text.get_visible() and text.get_text()]


def words(ax):
    return [text.get_text() for text in shown_texts(ax)]
