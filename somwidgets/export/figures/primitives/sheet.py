"""Panels with their titles and legends, laid out inside the room of one Axes.

Nothing reaches beyond that room, so a view needs no help from a layout engine and works with
any. The layout is worked out again at each drawing, since the room may have changed.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox, IdentityTransform

from somwidgets.export.figures.primitives.frame import MARGIN, Box, Frame
from somwidgets.export.figures.primitives.layer import layers_of
from somwidgets.export.figures.primitives.legend import Item, Legend, distinct
from somwidgets.export.figures.primitives.scene import Scene, theme_of
from somwidgets.export.figures.primitives.text import LITERAL, PIXELS_PER_INCH, Style

_TITLE, _GAP, _PAD = 22, 8, 6
_SMALLEST_SIDE, _LEAST_ROOM = 120, 3 * MARGIN
# A legend shrinks rather than take more of a panel's height than this.
_LEGEND_SHARE = 0.42
_HOME = (0.5, 0.5, 1)


def _legend_items(scene: Scene) -> list[Item]:
    return distinct(item for layer in layers_of(scene.panel) for item in layer.legend(scene))


def _box(scene: Scene, width: float, height: float) -> Box:
    return next(d.box(scene, width, height) for d in layers_of(scene.panel) if d.box)


def _picture_size(scene: Scene, width: float, height: float) -> tuple[float, float]:
    """The part of this room that the world fills."""
    room = np.maximum([width, height], _LEAST_ROOM)
    box = _box(scene, *room)
    sides = np.subtract(box[2:], box[:2])
    filled = sides * ((room - 2 * MARGIN) / sides).min() + 2 * MARGIN
    wide, high = np.clip(filled, np.minimum(_SMALLEST_SIDE, room), room)
    return wide, high


def _natural_height(scene: Scene, width: float) -> float:
    tallest = (0.9 if scene.panel.preset.space == "planes" else 0.85) * width
    return scene.view.height or _picture_size(scene, width, tallest)[1]


@dataclass(frozen=True)
class _Cell:
    """A panel's share of the sheet, in pixels from the sheet's top left."""

    left: float
    top: float
    width: float
    height: float
    picture_height: float
    legend_height: float
    shrink: float


class Sheet:
    """``titled`` says whether the panels carry their names; ``notes`` lead the legend."""

    def __init__(self, scenes: list[Scene], titled: bool, legend: bool, notes: list[Item]) -> None:
        self.scenes, self._title = scenes, _TITLE if titled else 0
        self.theme = scenes[0].theme if len(scenes) == 1 else theme_of(scenes[0].view)
        items = [_legend_items(scene) if legend else [] for scene in scenes]
        if len(scenes) == 1:
            own, shared = [notes + items[0]], []
        else:
            own = [[item for item in some if not item.shared] for some in items]
            shared = notes + distinct(item for some in items for item in some if item.shared)
        self._legends = [Legend(some, s.theme) for some, s in zip(own, scenes, strict=True)]
        self._shared = Legend(shared, self.theme)
        self.across = math.ceil(math.sqrt(len(scenes))) if len(scenes) != 3 else 3
        self.axes: list[Axes] = []

    def _cell_width(self, width: float) -> float:
        return max((width + _GAP) / self.across - _GAP, _LEAST_ROOM)

    def _rows(self) -> list[range]:
        total = len(self.scenes)
        return [range(i, min(i + self.across, total)) for i in range(0, total, self.across)]

    def _shared_height(self, width: float, tallest: float = np.inf) -> tuple[float, float]:
        height, shrink = self._shared.fit(width - 2 * _PAD, tallest)
        return height and height + 2 * _PAD, shrink

    def _legend_height(self, number: int, width: float, tallest: float) -> tuple[float, float]:
        height, shrink = self._legends[number].fit(width - 2 * _PAD, tallest)
        return height and height + _PAD, shrink

    def _row_heights(self, width: float) -> np.ndarray:
        wide = self._cell_width(width)
        return np.array(
            [
                self._title
                + max(_natural_height(self.scenes[number], wide) for number in row)
                + max(self._legend_height(number, wide, np.inf)[0] for number in row)
                for row in self._rows()
            ]
        )

    def natural_height(self, width: float) -> float:
        return float((self._row_heights(width) + _GAP).sum() - _GAP + self._shared_height(width)[0])

    def _cells(self, width: float, height: float) -> list[_Cell]:
        wide, cells, top = self._cell_width(width), [], 0.0
        natural = self._row_heights(width)
        room = height - self._shared_height(width, height / 4)[0] - _GAP * (len(natural) - 1)
        for row, wanted in zip(self._rows(), natural, strict=True):
            high = wanted * room / natural.sum()
            tallest = np.inf if high > 0.9 * wanted else _LEGEND_SHARE * high
            fits = [self._legend_height(number, wide, tallest) for number in row]
            picture = max(high - self._title - max(fit[0] for fit in fits), _LEAST_ROOM)
            if len(self.scenes) > 1:
                used = max(_picture_size(self.scenes[number], wide, picture)[1] for number in row)
                high, picture = high - (picture - used), used
            cells += [
                _Cell(place * (wide + _GAP), top, wide, high, picture, *fit)
                for place, fit in enumerate(fits)
            ]
            top += high + _GAP
        spare = room - (top - _GAP * len(natural))
        return [replace(cell, top=cell.top + spare / 2) for cell in cells]

    def _region(self, renderer: Any) -> tuple[Bbox, float]:
        """The sheet's room on the display, and the display's dots for one pixel."""
        ax: Any = self.axes[0]
        room = self._outer(ax, renderer) if self._outer else ax.get_position(original=True)
        return room.transformed(ax.figure.transSubfigure), ax.figure.dpi / PIXELS_PER_INCH

    def draw(self, ax: Axes, ratio: float, draft: bool = False) -> list[Axes]:
        """Draw the first panel on ``ax``, and the others on new axes within its room."""
        self._outer: Any = ax.get_axes_locator()
        if isinstance(self._outer, _Card):
            self._outer = self._outer.sheet._outer
            if any(isinstance(artist, _Card) for artist in ax.artists):
                ax.clear()
        figure: Any = ax.figure
        self.axes = [ax]
        region, dots = self._region(None)
        size = np.divide(region.size, dots)
        if len(self.scenes) > 1 and not math.isclose(
            self.natural_height(size[0]), size[1], abs_tol=16
        ):
            self.across = self._best_across(*size)
        for _ in self.scenes[1:]:
            spec = ax.get_subplotspec()
            place = ax.get_position(original=True).bounds
            self.axes.append(figure.add_subplot(spec) if spec else figure.add_axes(place))
        for number, cell in enumerate(self._cells(*size)):
            self._draw_panel(number, cell, ratio, draft)
        return self.axes

    def _best_across(self, width: float, height: float) -> int:
        """The number of panels in a row that makes them largest."""
        total = len(self.scenes)
        return max(range(1, total + 1), key=lambda n: min(width / n, height / math.ceil(total / n)))

    def _draw_panel(self, number: int, cell: _Cell, ratio: float, draft: bool) -> None:
        ax, scene = self.axes[number], self.scenes[number]
        ax.set_axis_off()
        ax.set_aspect("equal", adjustable="box")
        if self._title:
            style = Style(12.5, bold=True)
            font: Any = {
                "fontsize": style.points,
                "fontweight": style.weight,
                "color": scene.theme.ink,
            }
            ax.set_title(scene.panel.preset.title, y=1, pad=2, **font, **LITERAL)
        card = _Card(self, number)
        ax.add_artist(card)
        card.set_clip_on(False)
        ax.set_axes_locator(card)
        room = (cell.width, cell.picture_height)
        box, size = _box(scene, *room), _picture_size(scene, *room)
        # In an Explorer only the lattices share the camera.
        follows = scene.panel.preset.space == "lattice" or not hasattr(scene.view, "panels")
        camera = scene.view.camera if follows else _HOME
        frame = Frame(ax, scene.theme, box, room, size, camera, ratio, draft)
        for layer in layers_of(scene.panel):
            layer.draw(scene, frame)


class _Card(Artist):
    """A panel's paper and legend. It is also the locator that places the panel's axes."""

    zorder = -1

    def __init__(self, sheet: Sheet, number: int) -> None:
        super().__init__()
        self.sheet, self._number, self._ax = sheet, number, sheet.axes[number]
        self._paper, self._ground = (
            Rectangle((0, 0), 0, 0, facecolor=theme.paper, lw=0, transform=IdentityTransform())
            for theme in (sheet.scenes[number].theme, sheet.theme)
        )
        self._parts = [self._paper, *sheet._legends[number].artists]
        self._has_ground = number == 0 and len(sheet.scenes) > 1
        if self._has_ground:
            self._parts = [self._ground, *self._parts, *sheet._shared.artists]
        for part in self._parts:
            part.set_figure(self._ax.figure)

    def get_children(self) -> list[Artist]:
        return list(self._parts)

    def get_subplotspec(self) -> Any:
        """tight_layout asks a locator for this."""
        return self._ax.get_subplotspec()

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        return self.sheet._region(renderer)[0]

    def _arrange(self, renderer: Any) -> Bbox:
        """Place the paper and the legends, and return the picture's place on the display."""
        sheet = self.sheet
        region, dots = sheet._region(renderer)
        width, height = np.divide(region.size, dots)
        cells = sheet._cells(width, height)
        cell = cells[self._number]

        def on_display(left: float, top: float, wide: float, high: float) -> Bbox:
            x, y = region.x0 + left * dots, region.y1 - (top + high) * dots
            return Bbox.from_bounds(x, y, wide * dots, high * dots)

        aspect = self._ax.get_data_ratio()
        high = min(cell.picture_height, cell.width * aspect)
        spare = cell.picture_height - high
        # Alone, a panel lies in the middle of its room; in a row, titles and legends line up.
        is_alone = len(sheet.scenes) == 1
        top = cell.top + (spare / 2 if is_alone else 0)
        paper = (top, cell.height - spare) if is_alone else (cell.top, cell.height)
        self._paper.set_bounds(on_display(cell.left, paper[0], cell.width, paper[1]).bounds)
        picture = on_display(
            cell.left + (cell.width - high / aspect) / 2, top + sheet._title, high / aspect, high
        )
        below = picture.y0 - (0 if is_alone else spare * dots)
        middle = (picture.x0 + picture.x1) / 2
        sheet._legends[self._number].place(middle, below, cell.width - 2 * _PAD, cell.shrink, dots)
        if self._has_ground:
            tall, shrink = sheet._shared_height(width, height / 4)
            bottom = cells[-1].top + cells[-1].height + tall
            ground = on_display(0, cell.top, width, bottom - cell.top)
            self._ground.set_bounds(ground.bounds)
            middle, below = (region.x0 + region.x1) / 2, ground.y0 + (tall - _PAD) * dots
            sheet._shared.place(middle, below, width - 2 * _PAD, shrink, dots)
        return picture

    def __call__(self, ax: Any, renderer: Any) -> Bbox:
        # Clearing the axes removes the card, but not the locator.
        place = self._arrange(renderer) if self in ax.artists else self.get_window_extent(renderer)
        return place.transformed(ax.figure.transSubfigure.inverted())

    def draw(self, renderer: Any) -> None:
        self._arrange(renderer)
        for part in self._parts:
            part.draw(renderer)
