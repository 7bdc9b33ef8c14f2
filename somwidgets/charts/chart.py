"""What every chart has in common: a caption over a figure, tied to a view until it is closed."""

from collections.abc import Callable, Iterable
from html import escape
from itertools import cycle
from typing import Any, ClassVar, TypeVar, cast

import bqplot
import ipywidgets
import numpy as np

from somwidgets.analysis.clustering.methods import Clustering
from somwidgets.charts.rule import Rule
from somwidgets.charts.style import INK, MUTED, STYLE, category, with_css_colors
from somwidgets.widgets.cluster_colors import NEUTRAL
from somwidgets.widgets.view import View

Part = TypeVar("Part", bound=ipywidgets.Widget)

_THEMES = ("auto", "light", "dark")
#: Feeds that change when a view shows another map, and the trait that does in a player.
_OF_THE_MAP = ("_map", "_recording", "frame")
#: The traits that decide which colours a view has left for its clusters.
OF_CLUSTER_COLORS = ("background", "layers", "panels", "color_by", "side_panel")


class Chart(ipywidgets.VBox):
    """A chart that redraws when its view's traits change.

    Attributes
    ----------
    view : the view that it follows
    figure : bqplot.Figure
    """

    _title: ClassVar[str]
    #: The view's traits that the picture depends on.
    _follows: ClassVar[tuple[str, ...]] = ()
    _margin: ClassVar[dict[str, int]] = {}

    def __init__(self, view: View) -> None:
        self._parts: list[ipywidgets.Widget] = []
        self._observed: list[str] = []
        self.view = check_view(view)
        self._x, self._y = self._scale(), self._scale()
        self._x_axis = self._axis(self._x, "bottom", label_offset="34px")
        self._y_axis = self._axis(self._y, "left", label_offset="40px")
        self._caption = self._own(ipywidgets.HTML())
        self.figure = self._own(
            bqplot.Figure(
                axes=[self._x_axis, self._y_axis],
                fig_margin={"top": 12, "bottom": 44, "left": 58, "right": 18} | self._margin,
                padding_y=0,
                display_toolbar=False,
                layout={"width": "auto", "height": "300px", "margin": "0"},
            )
        )
        self._parts += [self.figure.scale_x, self.figure.scale_y]
        sheet = self._own(ipywidgets.HTML(STYLE, layout={"display": "none"}))
        layout = {"min_width": "300px", "margin": "6px", "overflow": "hidden"}
        super().__init__([sheet, self._caption, self.figure], layout=layout)
        self.add_class("sw-chart")
        self._build()
        self._observed = [
            name for name in (*self._follows, *_OF_THE_MAP, "theme", "comm") if view.has_trait(name)
        ]
        self._on_change()
        view.observe(self._on_change, self._observed)

    def __repr__(self) -> str:
        return f"<{self._title} chart of {self.view!r}>"

    def _build(self) -> None:
        """Make the marks, once."""
        raise NotImplementedError

    def _draw(self) -> None:
        """Bring the marks in step with the view."""
        raise NotImplementedError

    def _on_change(self, change: Any = None) -> None:
        # A view that is closing empties its feeds first, and there is no use in drawing that.
        if self.view.comm is None or (change and change["name"] == "_map" and not change["new"]):
            self.close()
            return
        for theme in _THEMES:
            (self.add_class if theme == self.view.theme else self.remove_class)(f"sw-chart-{theme}")
        self._draw()

    def _cluster_colors(self, clusters: Clustering) -> list[str]:
        """As in the view. If that colours no cluster, the chart takes the palette in order."""
        codes = self.view.cluster_codes(clusters)
        if (codes == NEUTRAL).all():
            codes = np.arange(clusters.k)
        return [MUTED if code == NEUTRAL else category(code) for code in codes]

    def _drive(self, **values: Any) -> None:
        """Set the view's traits. Errors in a comm handler are shown nowhere, so they go here."""
        try:
            self.view._set_together(values)
        except ValueError as error:
            self._say(str(error))

    def _say(
        self, state: str, hint: str = "", keys: Iterable[tuple[str, str]] = (), symbols: str = "●"
    ) -> None:
        legend = "".join(
            f'<span><i style="color:{color};font-style:normal">{symbol}</i> {escape(name)}</span> '
            for (name, color), symbol in zip(keys, cycle(symbols))
        )
        self._caption.value = (
            f'<div class="sw-chart-caption"><p><b>{self._title}</b> {escape(state)}</p>'
            f"<p>{legend}{escape(hint)}</p></div>"
        )

    def _own(self, part: Part) -> Part:
        self._parts.append(part)
        return part

    def _scale(self) -> bqplot.LinearScale:
        return self._own(bqplot.LinearScale(min=0, max=1, allow_padding=False))

    def _axis(self, scale: bqplot.LinearScale, side: str, **options: Any) -> bqplot.Axis:
        return self._own(bqplot.Axis(scale=scale, side=side, grid_lines="none", **options))

    def _mark(self, kind: type[Part], **options: Any) -> Part:
        """A new mark, over the earlier ones."""
        made: type[Part] = with_css_colors(cast(Any, kind))
        mark = self._own(made(**{"scales": {"x": self._x, "y": self._y}} | options))
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def _add_rule(self, axis: str, moved: Callable[[float], None]) -> Rule:
        scales = {"x": self._x, "y": self._y} | {"y" if axis == "x" else "x": self._scale()}
        return Rule(axis, scales, self._mark, moved)

    def _text(self, **options: Any) -> bqplot.Label:
        """Labels that may lie in the margin."""
        usual = {"text": np.array([], dtype=str), "colors": [INK], "font_weight": "normal"}
        return self._mark(bqplot.Label, default_size=11, apply_clip=False, **usual | options)

    def close(self) -> None:
        """Remove the chart from the page, and stop following the view."""
        if self._observed:
            self.view.unobserve(self._on_change, self._observed)
        parts, self._parts, self._observed = self._parts, [], []
        if not parts:
            return
        super().close()
        for part in [self, *parts]:
            for name in ("layout", "style"):
                if part.has_trait(name):
                    getattr(part, name).close()
        for part in parts:
            part.close()


def check_view(view: Any) -> View:
    if not isinstance(view, View):
        raise TypeError(
            f"A chart follows a view, not a {type(view).__name__}. "
            "Make one first, such as sw.ConnView(som.map(data))."
        )
    if view.comm is None:
        raise ValueError("This view is closed. Make a new one for the chart to follow.")
    return view
