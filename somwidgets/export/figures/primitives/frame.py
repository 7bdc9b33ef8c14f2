"""One drawing of a panel: axes whose data are the world's coordinates, with y down."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, PathCollection
from matplotlib.image import AxesImage
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from somwidgets.export.figures.primitives.labels import Claim, Labels, Room
from somwidgets.export.figures.primitives.text import POINTS_PER_PIXEL, Style
from somwidgets.export.figures.primitives.theme import Theme, rgba
from somwidgets.widgets.layers import common

#: Left, top, right, bottom.
Box = tuple[float, float, float, float]

MARGIN = common.Look.margin
#: The line around touching tiles that hides their seams, in points.
TILE_EDGE = 0.5
# Past this many marks a layer becomes an image in SVG and PDF.
_MOST_VECTORS = 20_000
_MOST_PATHS, _MOST_DRAFT_PATHS = 2000, 100
_LARGEST_RATIO = 6.25


class _Picture(AxesImage):
    """Keeps all its pixels in SVG and PDF, whatever the dpi."""

    _interpolation: str

    def can_composite(self) -> bool:
        return False

    def draw(self, renderer: Any) -> None:
        smooth = self._interpolation
        self._interpolation = "none" if renderer.option_scale_image() else smooth
        try:
            super().draw(renderer)
        finally:
            self._interpolation = smooth


class Frame:
    """Places are in the world, and sizes in pixels. What is drawn later lies on top.

    Attributes
    ----------
    room : (width, height)
        What the panel was offered. The picture is the part of it that the world fills.
    scale : float
        Pixels for one unit of the world: on a lattice, the size of a cell.
    ratio : float
        The resolution of images, in dots for one pixel.
    draft : bool
        Speed matters more than detail.
    """

    def __init__(
        self,
        ax: Axes,
        theme: Theme,
        box: Box,
        room: tuple[float, float],
        size: tuple[float, float],
        camera: Any,
        ratio: float,
        draft: bool,
    ) -> None:
        self.ax, self.theme, self.box, self.zoom = ax, theme, box, camera[2]
        self.room, (self.width, self.height) = room, size
        self.ratio, self.draft = min(ratio, _LARGEST_RATIO), draft
        low, sides = np.array(box[:2]), np.subtract(box[2:], box[:2])
        self.scale = float(self.zoom * (np.subtract(size, 2 * MARGIN) / sides).min())
        centre, half = low + camera[:2] * sides, np.divide(size, 2 * self.scale)
        self.low, self.high = centre - half, centre + half
        ax.set_xlim(self.low[0], self.high[0])
        ax.set_ylim(self.high[1], self.low[1])
        self._labels, self._taken = Labels(), Room(size, self.pixels)
        self._count = 0
        ax.add_artist(self._labels)

    def pixels(self, points: np.ndarray) -> np.ndarray:
        return (points - self.low) * self.scale

    def sees(self, points: np.ndarray, margin: float = 0) -> np.ndarray:
        """Which points lie in the picture or within ``margin`` pixels of it. NaN does not."""
        extra = margin / self.scale
        x, y = points[..., 0], points[..., 1]
        (left, top), (right, bottom) = self.low - extra, self.high + extra
        return (x >= left) & (x <= right) & (y >= top) & (y <= bottom)

    def _stack(self, artist: Artist) -> None:
        # Below 1, so that whatever the user adds to the axes lies on top.
        self._count += 1
        artist.set_zorder(1 - 1 / (1 + self._count))
        artist.set_in_layout(False)

    def add(self, collection: Collection, marks: int) -> Collection:
        self._stack(collection)
        collection.set_rasterized(marks > _MOST_VECTORS)
        collection.set_snap(False)
        return self.ax.add_collection(collection, autolim=False)

    def _bundles(
        self, shapes: np.ndarray, looks: np.ndarray, closed: bool, most: int | None = None
    ) -> tuple[list[Path], np.ndarray]:
        """Shapes that look alike, joined into few paths: a path costs far more than a shape."""
        if closed:
            shapes = np.concatenate([shapes, shapes[:, :1]], axis=1)
        codes = np.full(shapes.shape[:2], Path.LINETO)
        codes[:, 0], codes[:, -1] = Path.MOVETO, Path.CLOSEPOLY if closed else Path.LINETO
        size = math.ceil(len(shapes) / (most or (_MOST_DRAFT_PATHS if self.draft else _MOST_PATHS)))
        levels = 16 if self.draft and not closed else 255
        keys = np.rint(looks * levels) @ 1021.0 ** np.arange(looks.shape[1])
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        order = np.argsort(first[group], kind="stable")
        breaks = (np.diff(group[order]) != 0) | (np.arange(1, len(order)) % size == 0)
        parts = np.split(order, 1 + np.flatnonzero(breaks))
        paths = [Path(shapes[part].reshape(-1, 2), codes[part].ravel()) for part in parts]
        return paths, looks[[part[0] for part in parts]]

    def _seen(self, shapes: np.ndarray, colors: np.ndarray) -> np.ndarray:
        extra = MARGIN / self.scale
        beside = (shapes.max(axis=1) > self.low - extra) & (shapes.min(axis=1) < self.high + extra)
        return beside.all(axis=1) & (colors[:, 3] > 0)

    def lines(
        self,
        start: Any,
        end: Any,
        colors: Any,
        widths: Any,
        dashes: Any = None,
        blunt: bool = False,
    ) -> Collection | None:
        """Straight lines, with round ends unless ``blunt``. ``dashes`` is a dash and a gap."""
        shapes = np.stack([start, end], axis=1).astype(float)
        looks = np.empty((len(shapes), 5))
        looks[:, 1:], looks[:, 0] = rgba(colors), np.divide(widths, 4)
        seen = self._seen(shapes, looks[:, 1:])
        if not seen.any():
            return None
        paths, looks = self._bundles(shapes[seen], looks[seen], closed=False)
        is_blunt = blunt or dashes is not None or (self.draft and len(shapes) > _MOST_PATHS * 4)
        lines = PathCollection(
            paths,
            facecolors="none",
            edgecolors=looks[:, 1:],
            linewidths=looks[:, 0] * 4 * POINTS_PER_PIXEL,
            linestyles="solid" if dashes is None else [(0, tuple(np.divide(dashes, widths)))],
            capstyle="butt" if is_blunt else "round",
        )
        return self.add(lines, seen.sum())

    def polygons(self, shapes: np.ndarray, colors: Any, tiles: bool = False) -> Collection | None:
        """Filled shapes of (n, corners, 2). ``tiles`` touch, and must show no seams."""
        colors = np.broadcast_to(rgba(colors), (len(shapes), 4))
        seen = self._seen(shapes, colors)
        if not seen.any():
            return None
        paths, colors = self._bundles(shapes[seen], colors[seen], True, 1 if tiles else None)
        hair = TILE_EDGE if tiles and (colors[:, 3] == 1).all() else 0
        filled = PathCollection(
            paths, facecolors=colors, edgecolors=colors, linewidths=hair, joinstyle="round"
        )
        return self.add(filled, seen.sum())

    def dots(
        self,
        points: Any,
        diameters: Any,
        fill: Any = "none",
        edge: Any = "none",
        width: Any = 1,
        marker: str = "o",
    ) -> None:
        """Discs, or with only an ``edge`` rings."""
        points = np.reshape(points, (-1, 2))
        seen = self.sees(points, 20)
        if not seen.any():
            return
        fills, edges = rgba(fill), rgba(edge)
        style = MarkerStyle(marker)
        dots = PathCollection(
            [style.get_path().transformed(style.get_transform())],
            sizes=(np.broadcast_to(diameters, len(points))[seen] * POINTS_PER_PIXEL) ** 2,
            facecolors=fills[seen] if len(fills) > 1 else fills,
            edgecolors=edges[seen] if len(edges) > 1 else edges,
            linewidths=width * POINTS_PER_PIXEL if edges[:, 3].any() else 0,
            offsets=points[seen],
            offset_transform=self.ax.transData,
        )
        dots.set_transform(IdentityTransform())
        self.add(dots, seen.sum())

    def blank_image(self) -> np.ndarray:
        """(rows, columns, 4): transparent bytes that cover the picture, to pass to ``image``."""
        rows, columns = (max(1, round(side * self.ratio)) for side in (self.height, self.width))
        return np.zeros((rows, columns, 4), dtype=np.uint8)

    def image(self, colors: np.ndarray, box: Box | None = None, smooth: bool = False) -> None:
        """(rows, columns, 4), over a box of the world or the whole picture."""
        left, top, right, bottom = box or (*self.low, *self.high)
        picture = _Picture(
            self.ax,
            interpolation="hanning" if smooth else "nearest",
            origin="upper",
            resample=smooth,
        )
        picture.set_data(colors)
        picture.set_extent((left, right, bottom, top))
        self._stack(picture)
        picture.set_clip_path(self.ax.patch)
        self.ax.add_image(picture)

    def text(self, text: str, at: Any, style: Style, drop: float = 0) -> Text:
        """Text at a point of the world, or ``drop`` pixels below it."""
        artist = style.artist(text, self.theme.ink)
        artist.set_position((at[0], at[1] + drop / self.scale))
        if style.halo:
            halo = rgba(self.theme.paper, common.Look.halo_opacity)[0]
            width = common.Look.halo_width * POINTS_PER_PIXEL
            artist.set_path_effects([withStroke(linewidth=width, foreground=halo)])
        self._stack(artist)
        self.ax.add_artist(artist)
        return artist

    def label(
        self,
        text: str,
        at: Any,
        style: Style,
        gap: float | tuple[float, float] = common.Look.label_gap,
        drops: tuple[float, ...] = (0,),
    ) -> bool:
        """Text centred on a point and kept inside the picture, if there is room for it."""
        half = np.array([style.width(text) / 2, style.size * common.Look.label_half_height])
        claim = Claim(np.asarray(at, dtype=float), half, gap, drops)
        centre = self._taken.take(claim)
        if centre is not None:
            claim.text = self.text(text, self.low + centre / self.scale, style)
            self._labels.claims.append(claim)
        return centre is not None

    def keep_clear(self, at: np.ndarray, radius: float) -> None:
        """Keep later labels off a mark."""
        claim = Claim(at, np.full(2, radius), is_label=False)
        self._taken.take(claim)
        self._labels.claims.append(claim)
