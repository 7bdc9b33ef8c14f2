"""Labels that never overlap, however large the axes turn out to be."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.text import Text

from somwidgets.export.figures.primitives.text import PIXELS_PER_INCH
from somwidgets.widgets.layers import common


@dataclass
class Claim:
    """A box around a point of the world, for a label or to keep labels off a mark."""

    at: np.ndarray
    #: Half its width and height, and the room to keep around it, or beside and above it.
    half: np.ndarray
    gap: float | tuple[float, float] = 0
    #: How far below the point it may lie, the best first.
    drops: tuple[float, ...] = (0,)
    is_label: bool = True
    text: Text | None = None


class Room:
    """The boxes taken in a picture, in pixels from its top left."""

    def __init__(self, size: Any, to_pixels: Callable[[np.ndarray], np.ndarray]) -> None:
        self._size, self._to_pixels = np.asarray(size), to_pixels
        self._centres, self._reaches = np.empty((0, 2)), np.empty((0, 2))

    def take(self, claim: Claim) -> np.ndarray | None:
        """The centre that the claim gets, moved inside the picture; None if there is no room."""
        point, reach = self._to_pixels(claim.at), claim.half + claim.gap
        edge = claim.half + common.Look.label_inset
        if ((point < 0) | (point > self._size) | (2 * edge > self._size)).any():
            return None
        for drop in claim.drops:
            centre = point
            if claim.is_label:
                centre = np.clip(np.add(point, (0, drop)), edge, self._size - edge)
                if (np.abs(self._centres - centre) < self._reaches + reach).all(axis=1).any():
                    continue
            self._centres = np.vstack([self._centres, centre])
            self._reaches = np.vstack([self._reaches, reach])
            return centre
        return None


class Labels(Artist):
    """Draws nothing. It is drawn first, and places or hides each label for the axes' final size."""

    zorder = 0

    def __init__(self) -> None:
        super().__init__()
        self.claims: list[Claim] = []
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        corner = np.array([ax.bbox.x0, ax.bbox.y1])
        dots = np.array([1, -1]) * ax.figure.dpi / PIXELS_PER_INCH
        room = Room(ax.bbox.size / dots[0], lambda at: (ax.transData.transform(at) - corner) / dots)
        to_world = ax.transData.inverted()
        for claim in self.claims:
            centre = room.take(claim)
            if claim.text is None:
                continue
            # Telling the figure that it is stale would make an interactive one draw for ever.
            callback, claim.text.stale_callback = claim.text.stale_callback, None
            claim.text.set_visible(centre is not None)
            if centre is not None:
                claim.text.set_position(to_world.transform(corner + centre * dots))
            claim.text.stale_callback = callback
